// The Pareto front above its proven bound. Once it can be chosen from, it acts as a slider.
import { percentFloor } from "../lib/format.js";
import { writer } from "../lib/goals.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { addDot, addLine, drawAxes, figureAxis, mountChart, padded } from "./frame.js";
import { drawLabel, LabelLayout } from "./mark-labels.js";

const TRAIL_LENGTH = 12;
// The IGP's point may stretch an axis to this many times the front's own span.
const MOST_STRETCH = 2.5;
const [EDGE_PX, ROOMY_PX, ABOVE_PLOT_PX] = [7, 450, 9];
const KEY_STEPS = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -Infinity,
  End: Infinity,
};

const isWithin = ([low, high], value) => value >= low && value <= high;
const samePixel = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) < 1;

/** The extent of `values`, with `other` in it unless that would squash them. */
function extentWith(values, other) {
  const [own, all] = [d3.extent(values), d3.extent([...values, other])];
  const span = ([low, high]) => high - low;
  return !span(own) || span(all) <= MOST_STRETCH * span(own) ? all : own;
}

/** Where the same direction is better on both axes, the front falls to the right. */
const falls = ({ x, y }) => Boolean(x.higher_is_better) === Boolean(y.higher_is_better);

export class FrontChart {
  #data = { points: [] };
  #trail = [];
  #places = [];
  #chosen = null;
  #hovered = null;
  #cursor = null;

  /** `axes` are the {x, y} of a goal. */
  constructor(container, axes) {
    Object.assign(this, { container, axes });
  }

  /** Show a front that is still moving, over a faint trail of the ones before it. */
  advance(points, { proven, ...floors }) {
    this.#trail = [...this.#trail.slice(1 - TRAIL_LENGTH), this.#data.points];
    const known = Object.entries(floors).filter(([, value]) => value != null);
    this.#mount({ ...this.#data, ...Object.fromEntries(known), points, proven });
  }

  /**
   * `points` and `bound` are [x, y] pairs; `marks` are {index, label, kind}.
   * `igp` is the [x, y] of the IGP, or of what `igpLabel` names;
   * `leastX` a proven floor under x, and `anyPathsX` one for any paths.
   * `weights`, from 0 to 1, fade points by a third objective. `axes` replaces the goal's.
   * `proven` says of each point whether it is proven best. The others are hollow.
   */
  show(data) {
    this.#trail = [];
    this.#mount(data);
  }

  /** `onPreview(index or null)` follows the pointer; `describe(index)` gives a tooltip's lines. */
  allowChoice({ onChoose, onPreview, describe }) {
    const nearest = (event) => {
      const [px, py] = d3.pointer(event, this.container);
      return d3.minIndex(this.#places, ([x, y]) => Math.hypot(x - px, (y - py) / 2));
    };
    const hover = (index) => {
      if (index === this.#hovered) return;
      this.#hovered = index;
      this.#drawCursor();
      onPreview(index);
    };
    d3.select(this.container)
      .attr("role", "slider")
      .attr("tabindex", 0)
      .attr("aria-valuemin", 0)
      .on("click", (event) => onChoose(nearest(event)))
      .on("pointermove", (event) => {
        hover(nearest(event));
        showTooltip(event, describe(this.#hovered));
      })
      .on("pointerleave", () => {
        hover(null);
        hideTooltip();
      })
      .on("keydown", (event) => {
        if (!(event.key in KEY_STEPS)) return;
        event.preventDefault();
        hover(null);
        onChoose(
          Math.max(0, Math.min(this.#data.points.length - 1, this.#chosen + KEY_STEPS[event.key])),
        );
      });
  }

  choose(index, spoken) {
    this.#chosen = index;
    const { points } = this.#data;
    d3.select(this.container)
      .attr("aria-valuemax", points.length - 1)
      .attr("aria-valuenow", index)
      .attr("aria-valuetext", spoken);
    this.#drawCursor();
  }

  #mount(data) {
    this.#data = data;
    mountChart(this.container, (root, width, height) => this.#draw(root, width, height));
  }

  #draw(root, width, height) {
    const {
      points,
      bound,
      igp,
      leastX,
      anyPathsX,
      weights,
      proven,
      marks = [],
      axes = this.axes,
    } = this.#data;
    if (!points.length) return;
    const xDomain = padded(
      extentWith(
        extentWith(
          points.map((point) => point[0]),
          anyPathsX,
        ),
        igp?.[0],
      ),
    );
    // A level bound along a count holds for any number.
    const isLevel = axes.x.unit === "count" && new Set(bound?.map((point) => point[1])).size === 1;
    const floor = isLevel
      ? xDomain.map((at) => [at, bound[0][1]])
      : (bound ?? []).filter((point) => isWithin(xDomain, point[0]));
    const yDomain = padded(
      extentWith(
        [...points, ...floor].map((point) => point[1]),
        igp?.[1],
      ),
      0.12,
    );
    const { x, y } = drawAxes(
      root,
      width,
      height,
      figureAxis(axes.x, xDomain),
      figureAxis(axes.y, yDomain),
    );
    const place = (point) => [x(point[0]), y(point[1])];
    const isInside = (point) => isWithin(xDomain, point[0]) && isWithin(yDomain, point[1]);
    this.#places = points.map(place);
    this.corner = [x.range()[0], y.range()[0]];

    const ranges = [x.range(), y.range()];
    const captions = [];
    if (floor.length > 1) {
      const wall = isWithin(xDomain, leastX ?? NaN) && [leastX, yDomain[1]];
      const edge = wall ? [wall, [leastX, floor[0][1]], ...floor] : floor;
      const behind = wall ? [[xDomain[0], yDomain[1]]] : [];
      captions.push(this.#drawOutOfReach(root, edge.map(place), behind.map(place), falls(axes)));
    } else if (anyPathsX > xDomain[0]) {
      const wall = [xDomain[0], anyPathsX].map((at) => place([at, yDomain[1]]));
      this.#shadeUnder(root, wall);
    }
    for (const earlier of this.#trail) {
      root
        .append("path")
        .attr("class", "trail")
        .attr("d", d3.line()(earlier.filter(isInside).map(place)));
    }
    const radius = proven ? 4 : points.length > 150 ? 1.7 : 2.8;
    this.#places.forEach((at, index) => {
      addDot(root, `point ${this.#proofOf(index)}`.trim(), at, radius).attr(
        "fill-opacity",
        weights ? 1 - 0.8 * weights[index] : null,
      );
    });
    if (anyPathsX != null) captions.push(this.#drawAnyPaths(root, x(anyPathsX), ranges));
    const symbols = igp ? [this.#drawIgp(root, place(igp), ranges)] : [];
    // A landmark that is the IGP has its label already, and a second would hide the points near it.
    const isIgp = ({ index }) => igp && samePixel(place(igp), this.#places[index]);
    const named = marks.filter((mark) => mark.kind !== "landmark" || !isIgp(mark));
    for (const [index, group] of d3.group(named, (mark) => mark.index)) {
      // A ring leaves the point's own sign in view.
      const { kind } = group.at(-1);
      addDot(root, proven ? `${kind} ring` : kind, this.#places[index], proven ? 7 : 4.5);
      symbols.push({ names: group.map((mark) => mark.label), at: this.#places[index] });
    }
    this.#drawLabels(root, width, ranges, { symbols, captions, falls: falls(axes) });
    this.#cursor = root.append("g");
    this.#drawCursor();
  }

  /** `symbols` are {names, at}, and `captions` {text, x, side, mayRise, className}. */
  #drawLabels(root, width, [[left], [bottom, top]], { symbols, captions, falls }) {
    const layout = new LabelLayout(
      { left: left + 2, right: width - 2, top: top - ABOVE_PLOT_PX, bottom },
      { points: this.#places, symbols: symbols.map(({ at }) => at), falls },
    );
    for (const caption of captions)
      drawLabel(root, caption.className, layout.caption(caption), caption.x);
    for (const { names, at } of symbols) {
      const label = layout.beside(names, at);
      if (label.leader) addLine(root, "leader", at, label.leader).lower();
      drawLabel(root, "mark-label", label, at[0]);
    }
  }

  #proofOf(index) {
    const { proven } = this.#data;
    return proven ? (proven[index] ? "proven" : "found") : "";
  }

  #shadeUnder(root, outline) {
    const under = d3
      .area()
      .y1(this.corner[1])
      .y0((at) => at[1]);
    root.append("path").attr("class", "impossible").attr("d", under(outline));
  }

  /** Shade everything under `behind` and `edge`, and draw `edge` as the bound. Returns its caption. */
  #drawOutOfReach(root, edge, behind, isFalling) {
    this.#shadeUnder(root, [...behind, ...edge]);
    root.append("path").attr("class", "bound").attr("d", d3.line()(edge));
    const [x, side] = isFalling ? [edge[0][0] + 6, 1] : [edge.at(-1)[0] - 6, -1];
    return { text: "Proven out of reach", x, side };
  }

  /** Off the chart, it stands at the edge with an arrow that points the way. Returns its caption. */
  #drawAnyPaths(root, at, [[left], [bottom, top]]) {
    const { anyPathsX } = this.#data;
    if (at >= left) addLine(root, "any-paths", [at, top], [at, bottom]);
    const text = `${at < left ? "← " : ""}Any paths: ${percentFloor(anyPathsX)} or more`;
    return {
      text,
      x: Math.max(at, left) + 6,
      side: 1,
      mayRise: true,
      className: "any-paths-label",
    };
  }

  /** Off the chart, it is an arrowhead at the edge that points the way. Returns its label. */
  #drawIgp(root, at, ranges) {
    const { igp, igpLabel = "IGP", axes = this.axes } = this.#data;
    const shown = at.map((px, axis) => {
      const [low, high] = d3.extent(ranges[axis]);
      return px < low ? low + EDGE_PX : px > high ? high - EDGE_PX : px;
    });
    const [dx, dy] = at.map((px, axis) => Math.sign(px - shown[axis]));
    const isOff = Boolean(dx || dy);
    root
      .append("path")
      .attr("class", "igp")
      .attr("d", isOff ? "M6,0L-5,5.5L-5,-5.5Z" : "M5.5,0L0,5.5L-5.5,0L0,-5.5Z")
      .attr("transform", `translate(${shown}) rotate(${(Math.atan2(dy, dx) * 180) / Math.PI})`);
    const figures = `${writer(axes.x)(igp[0])}, ${writer(axes.y)(igp[1])}`;
    const isRoomy = ranges[0][1] >= ROOMY_PX;
    return { names: [isOff || isRoomy ? `${igpLabel}: ${figures}` : igpLabel], at: shown };
  }

  #drawCursor() {
    if (!this.#cursor) return;
    this.#cursor.selectChildren().remove();
    const [chosen, hovered] = [this.#places[this.#chosen], this.#places[this.#hovered]];
    if (chosen) {
      addLine(this.#cursor, "guide", chosen, [chosen[0], this.corner[1]]).attr("opacity", 0.5);
      addDot(this.#cursor, "halo", chosen, 11);
      addDot(this.#cursor, `chosen ${this.#proofOf(this.#chosen)}`.trim(), chosen, 6);
    }
    if (hovered) addDot(this.#cursor, "hovered", hovered, 6);
  }
}
