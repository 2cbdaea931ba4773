// The names of a front's marked points, kept off the front and off each other.

const [LETTER_PX, LINE_PX, SYMBOL_PX] = [6.8, 13, 12];

export class MarkLabels {
  #taken = [];

  /** `corner` is the plot's lower left; `falls` says that the front falls to the right. */
  constructor(root, { width, corner, falls }) {
    Object.assign(this, { root, width, corner, falls });
  }

  /** A falling front has room to its upper right; a rising one, to its upper left and lower right. */
  add(text, [x, y]) {
    const length = text.length * LETTER_PX;
    const [plotLeft, bottom] = this.corner;
    if (this.falls) {
      const fits = x + 11 + length <= this.width;
      if (fits) this.#write(text, x + 11, y - 7, "start", y < 5 * LINE_PX ? 1 : -1);
      else this.#write(text, this.width - 2, y - 14, "end", -1);
    } else if (x - 9 - length >= plotLeft) this.#write(text, x - 9, y - 7, "end", -1);
    else {
      const left = Math.min(this.width - length, x + 13);
      // Near the axis there is no room to step down.
      this.#write(
        text,
        left,
        Math.min(y + 15, bottom - 2),
        "start",
        y + 15 + LINE_PX < bottom ? 1 : -1,
      );
    }
  }

  /** Keep later labels off a symbol that is not on the front. */
  reserve([x, y]) {
    this.#taken.push({ left: x - SYMBOL_PX / 2, y: y + 4, length: SYMBOL_PX });
  }

  /** For a point that is not on the front: on whichever side has more room. */
  addBeside(text, [x, y]) {
    const length = text.length * LETTER_PX;
    const away = y < this.corner[1] / 2 ? 1 : -1;
    if (x + 10 + length <= this.width) this.#write(text, x + 10, y + 4, "start", away);
    else if (x - 10 - length >= 0) this.#write(text, x - 10, y + 4, "end", away);
    else this.#write(text, this.width - 2, y + 4 + away * LINE_PX, "end", away);
  }

  /** `away` is 1 to step down from a label that is in the way, and -1 to step up. */
  #write(text, x, wantedY, anchor, away) {
    const length = text.length * LETTER_PX;
    const left = anchor === "end" ? x - length : x;
    let y = wantedY;
    const collides = (other) =>
      Math.abs(other.y - y) < LINE_PX &&
      left < other.left + other.length &&
      other.left < left + length;
    while (this.#taken.some(collides)) y += away * LINE_PX;
    this.#taken.push({ left, y, length });
    this.root
      .append("text")
      .attr("class", "mark-label")
      .attr("x", x)
      .attr("y", y)
      .attr("text-anchor", anchor)
      .text(text);
  }
}
