// The Pareto front above its proven bound. Once it can be chosen from, it acts as a slider.
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { addDot, addLine, drawAxes, figureAxis, mountChart, padded } from "./frame.js";

const TRAIL_LENGTH = 12;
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
  advance(points, bound) {
    this.#trail = [...this.#trail.slice(1 - TRAIL_LENGTH), this.#data.points];
    this.#mount({ points, bound: bound ?? this.#data.bound });
  }

  /**
   * `points` and `bound` are [x, y] pairs; `marks` are {index, label, kind}.
   * `weights`, from 0 to 1, fade points by a third objective. `axes` replaces the goal's.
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
    const { points, bound, weights, marks = [], axes = this.axes } = this.#data;
    if (!points.length) return;
    const xDomain = padded(d3.extent(points, (point) => point[0]));
    const floor = (bound ?? []).filter((point) => isWithin(xDomain, point[0]));
    const yDomain = padded(
      d3.extent([...points, ...floor], (point) => point[1]),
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

    if (floor.length > 1) {
      root
        .append("path")
        .attr("class", "impossible")
        .attr(
          "d",
          d3
            .area()
            .y1(this.corner[1])
            .y0((p) => p[1])(floor.map(place)),
        );
      root
        .append("path")
        .attr("class", "bound")
        .attr("d", d3.line()(floor.map(place)));
      root
        .append("text")
        .attr("x", place(floor.at(-1))[0] - 6)
        .attr("y", this.corner[1] - 22)
        .attr("text-anchor", "end")
        .text("Proven out of reach");
    }
    for (const earlier of this.#trail) {
      root
        .append("path")
        .attr("class", "trail")
        .attr("d", d3.line()(earlier.filter(isInside).map(place)));
    }
    const radius = points.length > 150 ? 1.7 : 2.8;
    this.#places.forEach((at, index) => {
      addDot(root, "point", at, radius).attr(
        "fill-opacity",
        weights ? 1 - 0.8 * weights[index] : null,
      );
    });
    this.#drawMarks(root, marks, width);
    this.#cursor = root.append("g");
    this.#drawCursor();
  }

  /** The front rises to the right, so there is room to its upper left and lower right. */
  #drawMarks(root, marks, width) {
    const taken = [];
    for (const [index, group] of d3.group(marks, (mark) => mark.index)) {
      const [x, y] = this.#places[index];
      addDot(root, group.at(-1).kind, [x, y], 4.5);
      const text = group.map((mark) => mark.label).join(" · ");
      const length = text.length * 6.2;
      const fitsLeft = x - 9 - length >= this.corner[0];
      const left = fitsLeft ? x - 9 - length : Math.min(width - length, x + 13);
      let top = fitsLeft ? y - 7 : Math.min(y + 15, this.corner[1] - 2);
      const collides = (other) =>
        Math.abs(other.top - top) < 13 &&
        left < other.left + other.length &&
        other.left < left + length;
      while (taken.some(collides)) top += fitsLeft ? -13 : 13;
      taken.push({ left, top, length });
      root
        .append("text")
        .attr("class", "mark-label")
        .attr("x", fitsLeft ? left + length : left)
        .attr("y", top)
        .attr("text-anchor", fitsLeft ? "end" : "start")
        .text(text);
    }
  }

  #drawCursor() {
    if (!this.#cursor) return;
    this.#cursor.selectChildren().remove();
    const [chosen, hovered] = [this.#places[this.#chosen], this.#places[this.#hovered]];
    if (chosen) {
      addLine(this.#cursor, "guide", chosen, [chosen[0], this.corner[1]]).attr("opacity", 0.5);
      addDot(this.#cursor, "halo", chosen, 11);
      addDot(this.#cursor, "chosen", chosen, 6);
    }
    if (hovered) addDot(this.#cursor, "hovered", hovered, 6);
  }
}
