// Placing names so that none covers another name, a node or an overloaded link. Those that cannot
// fit wait for a zoom.

const CELL_PX = 3;
const HEIGHT_PX = 12;
const [LONGEST_NAME, KEPT_ENDING] = [24, 6];
// Among hundreds of nodes, all but the foremost names keep well apart.
const [FOREMOST, CROWDED_SPACING_PX] = [12, 22];
// The foremost names may stand this much further off, at the end of a line.
const LEADERS_PX = [12, 24, 38];
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `520 11px ${getComputedStyle(document.body).fontFamily}`;

export const textWidth = (text) => ruler.measureText(text).width;

/** Routers at one site often differ only in how their names end. */
const shortened = (name) =>
  name.length > LONGEST_NAME
    ? `${name.slice(0, LONGEST_NAME - KEPT_ENDING - 1)}…${name.slice(-KEPT_ENDING)}`
    : name;

const around = ([x, y], reach) => [x - reach, y - reach, x + reach, y + reach];
const widened = ([left, top, right, bottom], by) => [left - by, top - by, right + by, bottom + by];

/** A coarse bitmap of the screen space that is taken. Boxes are [left, top, right, bottom]. */
class Occupancy {
  constructor(width, height) {
    [this.columns, this.rows] = [Math.ceil(width / CELL_PX), Math.ceil(height / CELL_PX)];
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  #strips(box) {
    const [left, top, right, bottom] = box.map((px) => Math.floor(px / CELL_PX));
    if (right < 0) return [];
    return d3.range(Math.max(0, top), Math.min(bottom + 1, this.rows)).map((row) => {
      const start = row * this.columns;
      const end = start + Math.min(right + 1, this.columns);
      return this.cells.subarray(start + Math.max(0, left), end);
    });
  }

  isFree = (box) => this.#strips(box).every((strip) => !strip.includes(1));
  take = (box) => this.#strips(box).forEach((strip) => strip.fill(1));

  /** Zoomed in, most of a line is off the screen: halve it until each piece is short or unseen. */
  takeLine(from, to, reach) {
    const [[left, right], [top, bottom]] = d3.transpose([from, to]).map((ends) => d3.extent(ends));
    const box = widened([left, top, right, bottom], reach);
    const [width, height] = [this.columns * CELL_PX, this.rows * CELL_PX];
    if (box[2] < 0 || box[3] < 0 || box[0] > width || box[1] > height) return;
    if (Math.min(right - left, bottom - top) <= CELL_PX) return this.take(box);
    const middle = [(left + right) / 2, (top + bottom) / 2];
    for (const end of [from, to]) this.takeLine(end, middle, reach);
  }
}

/** Hubs and the ends of long hauls first: by their links' number times their length. */
export function byImportance(sites) {
  const importance = ({ x, y, neighbours }) =>
    neighbours.length * d3.sum(neighbours, (other) => Math.hypot(other.x - x, other.y - y));
  return d3.sort(
    sites,
    (site) => Boolean(site.node.junction),
    (site) => -importance(site),
  );
}

/** Beside, above, below and then at the corners; those clear of the site's own links first. */
function boxesBeside(site, length, gap) {
  const [x, y] = site.at;
  const [right, left, middle] = [x + gap, x - gap - length, x - length / 2];
  const [above, below, level] = [y - gap - HEIGHT_PX, y + gap, y - HEIGHT_PX / 2];
  const sides = [
    [right, level],
    [left, level],
    [middle, above],
    [middle, below],
  ];
  const corners = d3.cross([x, x - length], [above, below]);
  return [sides, corners].flatMap((places) =>
    d3.sort(
      places.map(([start, top]) => [start, top, start + length, top + HEIGHT_PX]),
      (box) => crossings(site, box),
    ),
  );
}

/** `sites` come most important first. Returns {site, text, x, y, leader} for each name that fits. */
export function placeLabels(sites, { width, height, radius, crowded, keptClear }) {
  const isOnScreen = ([left, top, right, bottom]) =>
    left >= 0 && top >= 0 && right < width && bottom < height;
  const visible = sites.filter((site) => isOnScreen(around(site.at, 0)));
  const [taken, spaced, nodes] = d3.range(3).map(() => new Occupancy(width, height));
  keptClear?.lines.forEach((line) => taken.takeLine(...line));
  keptClear?.boxes.forEach(taken.take);
  // Among hundreds of tiny nodes, names have to cover some, or none would be shown.
  if (!crowded) visible.forEach((site) => nodes.take(around(site.at, radius - 1)));

  return visible.flatMap((site, rank) => {
    const text = shortened(site.name);
    const isForemost = rank < FOREMOST;
    if (!isForemost && !spaced.isFree(around(site.at, 0))) return [];
    site.labelWidth ??= textWidth(text);
    const freeAt = (leader) =>
      boxesBeside(site, site.labelWidth, radius + 4 + leader).filter(
        (box) => isOnScreen(box) && taken.isFree(box),
      );
    const near = freeAt(0);
    const box = isForemost
      ? ([...near, ...LEADERS_PX.flatMap(freeAt)].find(nodes.isFree) ?? near[0])
      : near.find((each) => nodes.isFree(each) && spaced.isFree(each));
    if (!box) return [];
    taken.take(widened(box, 1));
    if (crowded) spaced.take(widened(box, CROWDED_SPACING_PX));
    // A later name must not hide the node that this one names.
    taken.take(around(site.at, radius - 1));
    const leader = !near.includes(box) && [site.at, nearestIn(box, site.at)];
    if (leader) taken.takeLine(...leader, 0);
    return [{ site, text, x: box[0], y: box[3] - 2, leader }];
  });
}

const nearestIn = ([left, top, right, bottom], [x, y]) => [
  Math.min(Math.max(x, left), right),
  Math.min(Math.max(y, top), bottom),
];

/** The path data of the lines to the names that stand apart from their sites. */
export const leaderLines = (labels) =>
  labels.map(({ leader }) => (leader ? d3.line()(leader) : "")).join("");

/** How much the site's own links point toward a label's box. */
function crossings({ at: [x, y], neighbours }, [left, top, right, bottom]) {
  const toward = Math.atan2((top + bottom) / 2 - y, (left + right) / 2 - x);
  return d3.sum(
    neighbours,
    ({ at }) => Math.max(0, Math.cos(Math.atan2(at[1] - y, at[0] - x) - toward)) ** 4,
  );
}
