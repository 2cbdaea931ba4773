// Which part of the laid-out world is on screen: fitting, zooming and panning.

const PADDING_PX = [44, 26];
const MOST_STRETCH = 1.7;
const DEEPEST_ZOOM = 400;
const KEY_PAN_PX = 60;
const KEY_PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_ZOOMS = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 };

export class Viewport {
  #fit = d3.zoomIdentity;
  #zoom = d3.zoomIdentity;
  #stretch = 1;

  constructor(canvas, onChange) {
    this.canvas = d3.select(canvas);
    // At full view the wheel and one finger scroll the page, so the map never traps them.
    this.behaviour = d3
      .zoom()
      .scaleExtent([1, DEEPEST_ZOOM])
      .clickDistance(4)
      .extent(() => [
        [0, 0],
        [this.width, this.height],
      ])
      .filter((event) => !event.button && (event.touches?.length !== 1 || this.#zoom.k > 1))
      .on("zoom", ({ transform }) => {
        this.#zoom = transform;
        this.canvas.classed("zoomed", transform.k > 1);
        onChange();
      });
    this.canvas
      .call(this.behaviour)
      .on("dblclick.zoom", null)
      .on("keydown", (event) => this.#onKey(event));
  }

  toScreen = ({ x, y }) => this.transform.apply([x, y * this.#stretch]);
  shows = ([x, y]) => x >= 0 && y >= 0 && x < this.width && y < this.height;

  toWorld(point) {
    const [x, y] = this.transform.invert(point);
    return [x, y / this.#stretch];
  }

  /** World to screen, for a map that is not stretched. */
  get transform() {
    return this.#zoom.translate(this.#fit.x, this.#fit.y).scale(this.#fit.k);
  }

  /** A schematic has no true proportions, so it `mayStretch` to fill the space. */
  fit([[left, top], [right, bottom]], width, height, mayStretch) {
    Object.assign(this, { width, height });
    const [padX, padY] = width < 500 ? [22, 22] : PADDING_PX;
    const [across, down] = [
      (width - 2 * padX) / (right - left || 1),
      (height - 2 * padY) / (bottom - top || 1),
    ];
    this.#stretch = mayStretch
      ? Math.max(1 / MOST_STRETCH, Math.min(MOST_STRETCH, down / across))
      : 1;
    this.#fit = d3.zoomIdentity
      .translate(width / 2, height / 2)
      .scale(Math.min(across, down / this.#stretch))
      .translate(-(left + right) / 2, (-(top + bottom) / 2) * this.#stretch);
  }

  zoomBy(factor) {
    this.behaviour.scaleBy(this.canvas, factor);
  }

  reset() {
    if (this.#zoom !== d3.zoomIdentity) this.behaviour.transform(this.canvas, d3.zoomIdentity);
  }

  centreOn({ x, y }, leastZoom) {
    this.behaviour.scaleTo(this.canvas, Math.max(this.#zoom.k, leastZoom));
    this.behaviour.translateTo(this.canvas, ...this.#fit.apply([x, y * this.#stretch]));
  }

  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const pan = KEY_PANS[event.key]?.map((sign) => (sign * KEY_PAN_PX) / this.#zoom.k);
    if (pan) this.behaviour.translateBy(this.canvas, ...pan);
    else if (event.key in KEY_ZOOMS) this.zoomBy(KEY_ZOOMS[event.key]);
    else if (event.key === "0") this.reset();
    else return;
    event.preventDefault();
  }
}
