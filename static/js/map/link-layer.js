// A map's links: a half-arrow for each direction, their marks, and the routes drawn over them.
import { seriesClass } from "../ui/displays.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { countMark, placeBundles, placeCounts, tipOf } from "./bundles.js";
import { halfArrow, hasMark, mark, MARK_RADIUS_PX } from "./shapes.js";

const WIDTHS_PX = [2.6, 5.8];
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
  /** What no name may cover: [from, to, reach] for each overloaded link and each mark, and boxes. */
  keptClear = { lines: [], boxes: [] };

  constructor(canvas, onClick) {
    this.onClick = onClick;
    this.wires = canvas.append("path").attr("class", "map-wire");
    const group = (name) => canvas.append("g").attr("class", `map-${name}`);
    [this.arrows, this.routes, this.counts] = ["arrows", "routes", "counts"].map(group);
    [this.marks, this.signs] = [group("marks"), group("marks")];
  }

  bind({ bundles, circuits, arrows }) {
    const capacity = ({ link }) => Math.max(link.capacity_mbps, LEAST_CAPACITY_MBPS);
    const width = d3.scaleLog(d3.extent(arrows, capacity), WIDTHS_PX);
    this.widthOf = (arrow) => width(capacity(arrow));
    // Long links go underneath, so that they do not hide the short ones they pass over.
    const longestFirst = d3.sort(
      arrows,
      ({ from, to }) => -Math.hypot(from.x - to.x, from.y - to.y),
    );
    Object.assign(this, { bundles, circuits });
    this.arrowOf = new Map(arrows.map((arrow) => [arrow.index, arrow]));
    this.arrows
      .selectChildren()
      .data(longestFirst)
      .join("path")
      .attr("data-link", ({ link }) => link.id)
      .on("click", (event, { index }) => this.onClick(index))
      .on("pointermove", (event, arrow) => showTooltip(event, this.#describe(arrow)))
      .on("pointerleave", hideTooltip);
  }

  /** Follow the sites' places on screen. `size` scales the symbols, from 0 to 1. */
  draw(size, layout, toScreen) {
    this.#size = size;
    placeBundles(this.bundles, layout, toScreen, size === 1);
    this.#open(this.#emphasis, true);
  }

  paint(colouring) {
    this.colouring = colouring;
    const selected = new Set(this.#emphasis.links);
    const covered = this.#coveredArrows();
    const [overloads, signs] = [[], new Map()];
    this.arrows.selectChildren().each((arrow, place, elements) => {
      const { index, circuit } = arrow;
      const shade = colouring.shade(index);
      const state = covered.has(arrow) ? " covered" : selected.has(index) ? " selected" : "";
      const [element, classes] = [elements[place], `arrow ${shade}${state}`];
      if (element.getAttribute("class") !== classes) {
        element.setAttribute("class", classes);
        // In a tangle, the few links that matter would lie buried under the rest.
        if (elements.length >= TANGLED_FROM_ARROWS && HOT_SHADES.has(shade))
          element.parentNode.append(element);
      }
      // A circuit fails or is edited as a whole, while each direction is overloaded on its own.
      if (shade === "overloaded" && !covered.has(arrow)) overloads.push(arrow);
      const sign = colouring.sign?.(index) || shade;
      const owner = circuit.bundle.isOpen ? circuit : circuit.bundle;
      if (sign !== "overloaded" && hasMark(sign) && signs.get(owner)?.sign !== "down")
        signs.set(owner, { sign, at: tipOf(circuit, circuit.a) });
    });
    this.#drawMarks(overloads, signs);
  }

  emphasise(emphasis) {
    this.#open(emphasis, false);
  }

  /** Forget what was shown of another network. */
  clear() {
    this.#emphasis = {};
    this.colouring = { shade: () => "idle", describe: () => [] };
  }

  #describe({ index, from, to, circuit: { bundle } }) {
    return [
      `${from.name} → ${to.name}`,
      ...this.colouring.describe(index),
      !bundle.isOpen && `One of ${bundle.circuits.length} parallel links. Zoom in to see them all.`,
    ];
  }

  /** A bundle opens where it has room, or holds a selected link. */
  #open(emphasis, hasMoved) {
    this.#emphasis = emphasis;
    const chosen = new Set(emphasis.links?.map((index) => this.arrowOf.get(index)?.circuit.bundle));
    for (const bundle of this.bundles) {
      const isOpen = bundle.hasRoom || chosen.has(bundle);
      hasMoved ||= isOpen !== bundle.isOpen;
      bundle.isOpen = isOpen;
    }
    if (hasMoved) this.#drawArrows();
    this.#drawRoutes(emphasis.routes ?? []);
    this.paint(this.colouring);
  }

  #course(circuit) {
    return [circuit.a, circuit.b].map((site) => `M${site.at}L${tipOf(circuit, site)}`).join("");
  }

  #drawArrows() {
    this.wires.attr("d", this.circuits.map((circuit) => this.#course(circuit)).join(""));
    this.arrows.selectChildren().attr("d", (arrow) => {
      const { from, circuit } = arrow;
      const { isOpen, circuits } = circuit.bundle;
      // Links in a wide fan are thinner, or they would merge where they meet.
      const thinning = isOpen ? Math.min(1, (2 / circuits.length) ** 0.4) : 1;
      return halfArrow(from.at, tipOf(circuit, from), this.widthOf(arrow) * thinning * this.#size);
    });
  }

  #drawRoutes(routes) {
    const coloured = routes.map((route, colour) => ({ ...route, colour }));
    // A route may fork, so each link is a line of its own.
    const arrowsOf = (links) => links.map((index) => this.arrowOf.get(index)).filter(Boolean);
    this.arrows.classed("dimmed", routes.length > 0);
    // The widest goes underneath, so that paths which share a link all stay visible.
    this.routes
      .selectChildren()
      .data(d3.sort(coloured, (route) => -route.share))
      .join("path")
      .attr("class", ({ colour }) => `route ${seriesClass(colour)}`)
      .attr("stroke-width", ({ share }) => 2 + 6 * share)
      .attr("d", ({ links }) =>
        arrowsOf(links)
          .map(({ circuit }) => this.#course(circuit))
          .join(""),
      );
  }

  /** In a closed bundle, all but the worst in each direction. */
  #coveredArrows() {
    const { severity = () => 0 } = this.colouring;
    const directions = this.bundles
      .filter((bundle) => !bundle.isOpen)
      .flatMap((bundle) => [...d3.group(bundle.arrows, (arrow) => arrow.from).values()]);
    return new Set(
      directions.flatMap((arrows) => d3.sort(arrows, ({ index }) => -severity(index)).slice(1)),
    );
  }

  #drawMarks(overloads, signs) {
    const size = this.#size;
    const lines = overloads.map(({ from, circuit }) => [from.at, tipOf(circuit, from), 3 * size]);
    const places = lines.map(([from, tip]) => d3.interpolate(from, tip)(0.55));
    const closed = this.bundles.filter((bundle) => !bundle.isOpen);
    const counts = placeCounts(closed, (bundle) => signs.has(bundle));
    const signSize = Math.max(0.75, size);
    this.counts.node().replaceChildren(...counts.map(countMark));
    this.marks.node().replaceChildren(...places.map((at) => mark("overloaded", at, size)));
    this.signs
      .node()
      .replaceChildren(...[...signs.values()].map(({ sign, at }) => mark(sign, at, signSize)));
    const discs = [...places, ...[...signs.values()].map(({ at }) => at)];
    lines.push(...discs.map((at) => [at, at, MARK_RADIUS_PX * signSize - 1]));
    this.keptClear = { lines, boxes: counts.map(([, box]) => box) };
  }
}
