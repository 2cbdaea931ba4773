// Where a front's labels go: inside the plot, off each other, and off the points if there is room.

// The widest that the labels' font runs on average, and its line.
const [LETTER_PX, LINE_PX] = [7.2, 13];
const DISTANCES_PX = [10, 24, 38, 52, 72, 96, 124];
// What each fault costs, in pixels of distance from the label's own point.
const [COVERED_LABEL, COVERED_SYMBOL, COVERED_POINT, WORSE_SIDE] = [1e4, 300, 45, 2];
const [MISTAKABLE, MOST_POINTS_COUNTED, LEADER_FROM_PX] = [60, 3, 20];

const around = ([x, y], reach) => ({
  left: x - reach,
  right: x + reach,
  top: y - reach,
  bottom: y + reach,
});
export const overlap = (a, b) =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const within = (low, high, value) => Math.max(low, Math.min(high, value));
const nearestOf = (box, [x, y]) => [within(box.left, box.right, x), within(box.top, box.bottom, y)];

function distanceTo(box, at) {
  const [x, y] = nearestOf(box, at);
  return Math.hypot(x - at[0], y - at[1]);
}

/** Names share a line while it is short, and else take one each. */
function linesOf(names, roomPx) {
  const line = names.join(" · ");
  return line.length * LETTER_PX <= roomPx / 2 ? [line] : names;
}

export class LabelLayout {
  #labels = [];

  /**
   * `plot` is a box: {left, right, top, bottom}. `points` and the larger `symbols` are [x, y].
   * A front that `falls` to the right has room to its upper right; a rising one, to its upper left.
   */
  constructor(plot, { points, symbols, falls }) {
    this.plot = plot;
    this.points = points.map((at) => around(at, 3));
    this.centres = symbols;
    this.symbols = symbols.map((at) => around(at, 8));
    const x = falls ? 1 : -1;
    // prettier-ignore
    this.sides = [[x, -1], [x, 0], [0, -1], [-x, 1], [-x, 0], [0, 1], [-x, -1], [x, 1]];
  }

  /** {lines, box, leader} for the names of the point `at`. A leader joins them where that is not plain. */
  beside(names, at) {
    const lines = linesOf(names, this.plot.right - this.plot.left);
    const choices = DISTANCES_PX.flatMap((distance) =>
      this.sides.map((side, rank) => {
        const reach = side[0] && side[1] ? distance * Math.SQRT1_2 + 1 : distance;
        const box = this.#box(lines, [at[0] + side[0] * reach, at[1] + side[1] * reach], side);
        const away = distanceTo(box, at);
        const isMistakable = this.centres.some((other) => distanceTo(box, other) < away);
        return {
          box,
          cost: away + rank * WORSE_SIDE + isMistakable * MISTAKABLE,
          leader: (isMistakable || away > LEADER_FROM_PX) && nearestOf(box, at),
        };
      }),
    );
    return { lines, ...this.#takeBest(choices) };
  }

  /**
   * {lines, box} for a caption that starts (`side` 1) or ends (-1) at `x`, at the foot of the plot.
   * One that `mayRise` goes as low as there is room.
   */
  caption({ text, x, side, mayRise }) {
    const foot = this.plot.bottom - 2;
    const heights = mayRise ? d3.range(foot, this.plot.top, -LINE_PX) : [foot];
    const choices = heights.map((y, step) => ({
      box: this.#box([text], [x, y], [side, -1]),
      cost: step * WORSE_SIDE,
    }));
    return { lines: [text], ...this.#takeBest(choices) };
  }

  /** On that `side` of a place, and moved as far as it takes to be inside the plot. */
  #box(lines, [x, y], side) {
    const [width, height] = [
      LETTER_PX * d3.max(lines, (line) => line.length),
      LINE_PX * lines.length,
    ];
    const { plot } = this;
    const left = within(plot.left, plot.right - width, x + ((side[0] - 1) * width) / 2);
    const top = within(plot.top, plot.bottom - height, y + ((side[1] - 1) * height) / 2);
    return { left, right: left + width, top, bottom: top + height };
  }

  #takeBest(choices) {
    const covered = (boxes, box) => d3.sum(boxes, (other) => overlap(box, other));
    const { box, leader } = d3.least(
      choices,
      ({ box, cost }) =>
        cost +
        COVERED_LABEL * covered(this.#labels, box) +
        COVERED_SYMBOL * covered(this.symbols, box) +
        COVERED_POINT * Math.min(MOST_POINTS_COUNTED, covered(this.points, box)),
    );
    this.#labels.push(box);
    return { box, leader };
  }
}

/** Write a placed label. It keeps to the side of its box that is nearest to `x`. */
export function drawLabel(root, className, { lines, box }, x) {
  const anchor = x <= box.left ? "start" : x >= box.right ? "end" : "middle";
  const from = { start: box.left, middle: (box.left + box.right) / 2, end: box.right }[anchor];
  lines.forEach((line, row) => {
    root
      .append("text")
      .attr("class", className)
      .attr("x", from)
      .attr("y", box.top + (row + 1) * LINE_PX - 3)
      .attr("text-anchor", anchor)
      .text(line);
  });
}
