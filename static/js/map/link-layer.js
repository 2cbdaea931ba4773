// A map's links: a half-arrow for each direction, their marks, and the routes drawn over them.
import { seriesClass } from "../ui/displays.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { halfArrow, hasMark, mark, meetingPoint } from "./shapes.js";

const WIDTHS_PX = [2.6, 5.8];
const LANE_PX = 16;
const TANGLED_FROM_ARROWS = 500;
const HOT_SHADES = new Set([
  "load-4",
  "load-5",
  "overloaded",
  "more-2",
  "less-2",
  "added",
  "changed",
]);
// A logarithmic scale has no place for a link without capacity.
const LEAST_CAPACITY_MBPS = 1e-3;

export class LinkLayer {
  #size = 1;
  #emphasis = {};

  constructor(canvas, onClick) {
    this.onClick = onClick;
    this.wires = canvas.append("path").attr("class", "map-wire");
    const group = (name) => canvas.append("g").attr("class", `map-${name}`);
    [this.arrows, this.routes, this.marks] = ["arrows", "routes", "marks"].map(group);
    this.signs = group("marks");
  }

  bind({ circuits, arrows }) {
    const capacity = ({ link }) => Math.max(link.capacity_mbps, LEAST_CAPACITY_MBPS);
    const width = d3.scaleLog(d3.extent(arrows, capacity), WIDTHS_PX);
    // Links in a thick bundle are thinner, or they would merge into one band.
    this.widthOf = (arrow) =>
      width(capacity(arrow)) * Math.min(1, (2 / arrow.circuit.lanes) ** 0.6);
    // Long links go underneath, so that they do not hide the short ones they pass over.
    const longestFirst = d3.sort(
      arrows,
      ({ from, to }) => -Math.hypot(from.x - to.x, from.y - to.y),
    );
    this.circuits = circuits;
    this.arrowOf = new Map(arrows.map((arrow) => [arrow.index, arrow]));
    this.arrows
      .selectChildren()
      .data(longestFirst)
      .join("path")
      .attr("data-link", ({ link }) => link.id)
      .on("click", (event, { index }) => this.onClick(index))
      .on("pointermove", (event, { index, from, to }) =>
        showTooltip(event, [`${from.name} → ${to.name}`, ...this.colouring.describe(index)]),
      )
      .on("pointerleave", hideTooltip);
  }

  /** Follow the sites' places on screen. `size` scales the symbols, from 0 to 1. */
  draw(size) {
    this.#size = size;
    for (const circuit of this.circuits) circuit.middle = meetingPoint(circuit, LANE_PX * size);
    this.wires.attr(
      "d",
      this.circuits.map(({ a, middle, b }) => `M${a.at}L${middle}L${b.at}`).join(""),
    );
    this.arrows
      .selectChildren()
      .attr("d", (arrow) =>
        halfArrow(arrow.from.at, arrow.circuit.middle, this.widthOf(arrow) * size),
      );
    this.emphasise(this.#emphasis);
  }

  paint(colouring) {
    this.colouring = colouring;
    const selected = new Set(this.#emphasis.links);
    const [overloads, signs] = [[], new Map()];
    this.arrows.selectChildren().each((arrow, place, elements) => {
      const shade = colouring.shade(arrow.index);
      const classes = `arrow ${shade}${selected.has(arrow.index) ? " selected" : ""}`;
      const element = elements[place];
      if (element.getAttribute("class") !== classes) {
        element.setAttribute("class", classes);
        // In a tangle, the few links that matter would lie buried under the rest.
        if (elements.length >= TANGLED_FROM_ARROWS && HOT_SHADES.has(shade))
          element.parentNode.append(element);
      }
      const { from, circuit } = arrow;
      // A circuit fails or is edited as a whole, while each direction is overloaded on its own.
      if (shade === "overloaded")
        overloads.push(mark(shade, d3.interpolate(from.at, circuit.middle)(0.55), this.#size));
      const sign = colouring.sign?.(arrow.index) || shade;
      if (sign !== "overloaded" && hasMark(sign))
        signs.set(circuit, mark(sign, circuit.middle, Math.max(0.75, this.#size)));
    });
    this.marks.node().replaceChildren(...overloads);
    this.signs.node().replaceChildren(...signs.values());
  }

  emphasise(emphasis) {
    this.#emphasis = emphasis;
    const coloured = (emphasis.routes ?? []).map((route, colour) => ({ ...route, colour }));
    // A route may fork, so each link is a line of its own.
    const course = (links) =>
      links
        .map((index) => this.arrowOf.get(index))
        .filter(Boolean)
        .map(({ from, circuit, to }) => d3.line()([from.at, circuit.middle, to.at]))
        .join("");
    this.arrows.classed("dimmed", coloured.length > 0);
    // The widest goes underneath, so that paths which share a link all stay visible.
    this.routes
      .selectChildren()
      .data(d3.sort(coloured, (route) => -route.share))
      .join("path")
      .attr("class", ({ colour }) => `route ${seriesClass(colour)}`)
      .attr("stroke-width", ({ share }) => 2 + 6 * share)
      .attr("d", ({ links }) => course(links));
    this.paint(this.colouring);
  }

  /** Forget what was shown of another network. */
  clear() {
    this.#emphasis = {};
    this.colouring = { shade: () => "idle", describe: () => [] };
  }
}
