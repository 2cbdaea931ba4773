// Which part of the laid-out world is on screen: fitting, zooming and panning.

const PADDING_PX = [48, 34];
const DEEPEST_ZOOM = 400;
const KEY_PAN_PX = 60;
const KEY_PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_ZOOMS = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 };

export class Viewport {
  #fit = d3.zoomIdentity;
  #zoom = d3.zoomIdentity;

  constructor(canvas, onChange) {
    this.canvas = d3.select(canvas);
    // At full view the wheel and one finger scroll the page, so the map never traps them.
    this.behaviour = d3.zoom().scaleExtent([1, DEEPEST_ZOOM]).clickDistance(4)
      .extent(() => [[0, 0], [this.width, this.height]])
      .filter((event) => !event.button && (event.touches?.length !== 1 || this.#zoom.k > 1))
      .on("zoom", ({ transform }) => {
        this.#zoom = transform;
        this.canvas.classed("zoomed", transform.k > 1);
        onChange();
      });
    this.canvas.call(this.behaviour).on("dblclick.zoom", null).on("keydown", (event) => this.#onKey(event));
  }

  /** World to screen. */
  get transform() {
    return this.#zoom.translate(this.#fit.x, this.#fit.y).scale(this.#fit.k);
  }

  fit([[left, top], [right, bottom]], width, height) {
    Object.assign(this, { width, height });
    const [padX, padY] = width < 500 ? [20, 44] : PADDING_PX;
    const scale = Math.min((width - 2 * padX) / (right - left || 1), (height - 2 * padY) / (bottom - top || 1));
    this.#fit = d3.zoomIdentity.translate(width / 2, height / 2).scale(scale).translate(-(left + right) / 2, -(top + bottom) / 2);
  }

  zoomBy(factor) {
    this.behaviour.scaleBy(this.canvas, factor);
  }

  reset() {
    this.behaviour.transform(this.canvas, d3.zoomIdentity);
  }

  centreOn({ x, y }, leastZoom) {
    this.behaviour.scaleTo(this.canvas, Math.max(this.#zoom.k, leastZoom));
    this.behaviour.translateTo(this.canvas, ...this.#fit.apply([x, y]));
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
