// A map's nodes, which can be dragged, and their names.
import { plural } from "../lib/format.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { nodeName } from "./graph.js";
import { byImportance, leaderLines, placeLabels } from "./labels.js";

const RADIUS_PX = 5.5;
const CLICK_SLACK_PX = 4;

function describe({ name, node, neighbours, terminals }) {
  return [
    name,
    plural(neighbours.length, "link"),
    terminals.length && `Terminals: ${terminals.map(nodeName).join(", ")}`,
    node.position_inferred && "Position inferred from its neighbours",
  ];
}

/** Where links leave by the world's edge: one name on each side, for where they lead. */
function exits(bundles) {
  const all = bundles
    .filter((bundle) => bundle.leaves)
    .flatMap(({ a, b, tips }) => [
      { at: tips[0], from: a, to: b },
      { at: tips[1], from: b, to: a },
    ]);
  return d3
    .groups(all, ({ at, from }) => at[0] > from.at[0])
    .map(([, side]) => {
      const names = [...new Set(side.map(({ to }) => to.name))];
      const name = `to ${names[0]}${names.length > 1 ? ` +${names.length - 1}` : ""}`;
      return { name, at: side[0].at, neighbours: [side[0].from] };
    });
}

export class NodeLayer {
  #emphasis = {};
  #labelled = null;

  /** `onDrag(site, point)` follows the pointer, and `onDrop(site)` ends a drag. */
  constructor(canvas, { onClick, onDrag, onDrop }) {
    this.onClick = onClick;
    this.leaders = canvas.append("path").attr("class", "map-leaders");
    this.nodes = canvas.append("g");
    this.labels = canvas.append("g").attr("class", "map-labels");
    this.drag = d3
      .drag()
      .clickDistance(CLICK_SLACK_PX)
      .touchable(false)
      .subject((event, { at: [x, y] }) => ({ x, y, moved: false }))
      .on("drag", ({ x, y, subject }, site) => {
        subject.moved ||= Math.hypot(x - subject.x, y - subject.y) > CLICK_SLACK_PX;
        if (subject.moved) onDrag(site, [x, y]);
      })
      .on("end", ({ subject }, site) => subject.moved && onDrop(site));
  }

  bind({ sites, siteOf, bundles }) {
    Object.assign(this, { sites: byImportance(sites), siteOf, bundles });
    this.nodes
      .selectChildren()
      .data(sites)
      .join("circle")
      .attr("class", "node")
      .attr("data-node", ({ node }) => node.id)
      .classed("has-terminals", (site) => site.terminals.length)
      .classed("inferred", (site) => site.node.position_inferred)
      .on("click", (event, { node }) => this.onClick(node.id))
      .on("pointermove", (event, site) => showTooltip(event, describe(site)))
      .on("pointerleave", hideTooltip)
      .call(this.drag);
  }

  /** `frame` has the map's `width` and `height`, the symbols' `size`, and `crowded`. */
  draw(frame) {
    this.frame = frame;
    this.#labelled = null;
    this.nodes
      .selectChildren()
      .attr("cx", (site) => site.at[0])
      .attr("cy", (site) => site.at[1]);
  }

  emphasise(emphasis) {
    this.#emphasis = emphasis;
  }

  /** Mark the emphasised nodes, and place the names around what the links want `keptClear`. */
  label(keptClear) {
    const { nodes = [], failedNodes = [], drainedNodes = [] } = this.#emphasis;
    // Placing names is the slow part of a large map, and most changes leave them as they are.
    const key = JSON.stringify([nodes, failedNodes, drainedNodes, keptClear]);
    if (key === this.#labelled) return;
    this.#labelled = key;

    const [selected, failed, drained] = [nodes, failedNodes, drainedNodes].map(
      (ids) => new Set(ids.map((id) => this.siteOf.get(id))),
    );
    const standsOut = (site) => selected.has(site) || failed.has(site) || drained.has(site);
    const radius = this.frame.crowded ? 1 : RADIUS_PX * this.frame.size;
    this.nodes
      .selectChildren()
      .classed("selected", (site) => selected.has(site))
      .classed("failed", (site) => failed.has(site))
      .classed("drained", (site) => drained.has(site))
      .attr("r", (site) =>
        standsOut(site) ? RADIUS_PX : site.node.junction ? radius / 2 : radius,
      );
    const ranked = d3.sort([...exits(this.bundles), ...this.sites], (site) => !standsOut(site));
    const labels = placeLabels(ranked, { ...this.frame, radius, keptClear });
    this.leaders.attr("d", leaderLines(labels));
    this.labels
      .selectChildren()
      .data(labels)
      .join("text")
      .attr("class", ({ site }) => (site.node ? "map-label" : "map-label exit"))
      .attr("x", ({ x }) => x)
      .attr("y", ({ y }) => y)
      .text(({ text }) => text);
  }

  clear() {
    this.#emphasis = {};
  }
}
