// A map's nodes, which can be dragged, and their names.
import { plural } from "../lib/format.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { nodeName } from "./graph.js";
import { placeLabels } from "./labels.js";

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

export class NodeLayer {
  #emphasis = {};
  #labelled = null;

  /** `onDrag(site, point)` follows the pointer, and `onDrop(site)` ends a drag. */
  constructor(canvas, { onClick, onDrag, onDrop }) {
    this.onClick = onClick;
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

  bind({ sites, siteOf }) {
    Object.assign(this, { sites, siteOf });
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
    this.emphasise(this.#emphasis);
  }

  emphasise(emphasis) {
    const { nodes = [], failedNodes = [] } = (this.#emphasis = emphasis);
    // Placing names is the slow part of a large map, and most changes leave them as they are.
    const key = JSON.stringify([nodes, failedNodes]);
    if (key === this.#labelled) return;
    this.#labelled = key;

    const [selected, failed] = [nodes, failedNodes].map(
      (ids) => new Set(ids.map((id) => this.siteOf.get(id))),
    );
    const standsOut = (site) => selected.has(site) || failed.has(site);
    const radius = this.frame.crowded ? 1 : RADIUS_PX * this.frame.size;
    this.nodes
      .selectChildren()
      .classed("selected", (site) => selected.has(site))
      .classed("failed", (site) => failed.has(site))
      .attr("r", (site) =>
        standsOut(site) ? RADIUS_PX : site.node.junction ? radius / 2 : radius,
      );
    const ranked = d3.sort(
      this.sites,
      (site) => !standsOut(site),
      (site) => -site.neighbours.length,
    );
    this.labels
      .selectChildren()
      .data(placeLabels(ranked, { ...this.frame, radius }))
      .join("text")
      .attr("class", "map-label")
      .attr("x", ({ x }) => x)
      .attr("y", ({ y }) => y)
      .text(({ text }) => text);
  }

  clear() {
    this.#emphasis = {};
  }
}
