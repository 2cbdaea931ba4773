// A small still picture of a network.
import { svg } from "../lib/dom.js";
import { drawnGraph } from "./graph.js";
import { layOut } from "./layout.js";

const CROWDED_FROM_SITES = 150;

/** `shade(index)` names each link's class. */
export function thumbnail({ network, positions }, shade) {
  const graph = drawnGraph(network);
  const [[left, top], [right, bottom]] = layOut(graph, network.geographic, positions).bounds;
  const margin = 0.07 * Math.max(right - left, bottom - top) || 1;
  const half = ({ from, to }) =>
    `M${from.x},${from.y}L${(from.x + to.x) / 2},${(from.y + to.y) / 2}`;
  const crowded = graph.sites.length >= CROWDED_FROM_SITES;
  return svg(
    "svg",
    {
      class: crowded ? "thumbnail crowded" : "thumbnail",
      viewBox: [
        left - margin,
        top - margin,
        right - left + 2 * margin,
        bottom - top + 2 * margin,
      ].join(" "),
      "aria-hidden": "true",
    },
    d3
      .groups(graph.arrows, ({ index }) => shade(index))
      .map(([name, arrows]) => svg("path", { class: name, d: arrows.map(half).join("") })),
    !crowded &&
      svg("path", { class: "sites", d: graph.sites.map(({ x, y }) => `M${x},${y}h0`).join("") }),
  );
}
