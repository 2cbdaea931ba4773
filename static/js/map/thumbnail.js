// A small still picture of a network.
import { svg } from "../lib/dom.js";
import { drawnGraph } from "./graph.js";
import { layOut } from "./layout.js";
import { halfway } from "./seam.js";

const CROWDED_FROM_SITES = 150;

/** `shade(index)` names each link's class. */
export function thumbnail({ network, positions }, shade) {
  const graph = drawnGraph(network);
  const layout = layOut(graph, network.geographic, positions);
  const [[left, top], [right, bottom]] = layout.bounds;
  const margin = 0.07 * Math.max(right - left, bottom - top) || 1;
  const half = ({ from, to }) => {
    const { x, y } = halfway(layout, from, to);
    return `M${from.x},${from.y}L${x},${y}`;
  };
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
