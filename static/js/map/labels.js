// Placing names so that none covers another name or a node. Those that cannot fit wait for a zoom.

const CELL_PX = 4;
const HEIGHT_PX = 12;
const LONGEST_NAME = 24;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `520 11px ${getComputedStyle(document.body).fontFamily}`;

export const textWidth = (text) => ruler.measureText(text).width;

/** A coarse bitmap of the screen space that is taken. Boxes are [left, top, right, bottom]. */
class Occupancy {
  constructor(width, height) {
    [this.columns, this.rows] = [Math.ceil(width / CELL_PX), Math.ceil(height / CELL_PX)];
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  #strips(box) {
    const [left, top, right, bottom] = box.map((px) => Math.max(0, Math.floor(px / CELL_PX)));
    return d3.range(top, Math.min(bottom + 1, this.rows)).map((row) => {
      const start = row * this.columns;
      return this.cells.subarray(start + left, start + Math.min(right + 1, this.columns));
    });
  }

  isFree = (box) => this.#strips(box).every((strip) => !strip.includes(1));
  take = (box) => this.#strips(box).forEach((strip) => strip.fill(1));
}

/** `sites` come most important first. Returns {text, x, y} for each name that fits. */
export function placeLabels(sites, { width, height, radius, crowded }) {
  const isOnScreen = ([left, top, right, bottom]) =>
    left >= 0 && top >= 0 && right < width && bottom < height;
  const around = ([x, y], reach) => [x - reach, y - reach, x + reach, y + reach];
  const visible = sites.filter((site) => isOnScreen(around(site.at, 0)));
  const space = new Occupancy(width, height);
  // Among hundreds of tiny nodes a few well-spaced names may cover some, or none would be shown.
  if (!crowded) visible.forEach((site) => space.take(around(site.at, radius - 1)));
  const [gap, spacing] = [radius + CELL_PX, crowded ? 34 : 1];

  return visible.flatMap((site) => {
    const text =
      site.name.length > LONGEST_NAME ? `${site.name.slice(0, LONGEST_NAME - 1)}…` : site.name;
    site.labelWidth ??= textWidth(text);
    const [[x, y], length] = [site.at, site.labelWidth];
    const box = [
      [x + gap, y - HEIGHT_PX / 2],
      [x - gap - length, y - HEIGHT_PX / 2],
      [x - length / 2, y - gap - HEIGHT_PX],
      [x - length / 2, y + gap],
    ]
      .map(([left, top]) => [left, top, left + length, top + HEIGHT_PX])
      .filter(isOnScreen)
      .sort((a, b) => crossings(site, a) - crossings(site, b))
      .find(space.isFree);
    if (!box) return [];
    space.take([box[0] - spacing, box[1] - spacing, box[2] + spacing, box[3] + spacing]);
    return [{ text, x: box[0], y: box[3] - 2 }];
  });
}

/** How much the site's own links point toward a label's box. */
function crossings({ at: [x, y], neighbours }, [left, top, right, bottom]) {
  const toward = Math.atan2((top + bottom) / 2 - y, (left + right) / 2 - x);
  return d3.sum(
    neighbours,
    ({ at }) => Math.max(0, Math.cos(Math.atan2(at[1] - y, at[0] - x) - toward)) ** 4,
  );
}
