// Parallel circuits. Without room to fan out they are drawn as one, in the shade of the worst.
import { svg } from "../lib/dom.js";
import { exitOf } from "./seam.js";

const LANE_PX = 16;
const WIDEST_FAN_PX = 130;
// On a roomy map, a fan opens once its link is this many times as long as the fan is wide.
const SLENDERNESS = 7;
const COUNTED_FROM_PX = 36;
const [COUNT_HEIGHT_PX, DIGIT_PX] = [12, 5.5];

const laneWidth = ({ circuits }) => Math.min(LANE_PX, WIDEST_FAN_PX / circuits.length);

/** Give each bundle its `tips`, where the halves from its two sites end on screen, and `hasRoom`. */
export function placeBundles(bundles, layout, toScreen, isRoomy) {
  for (const bundle of bundles) {
    const { a, b, circuits } = bundle;
    const exits = [exitOf(layout, a, b), exitOf(layout, b, a)];
    const middle = d3.interpolate(a.at, b.at)(0.5);
    bundle.leaves = Boolean(exits[0]);
    bundle.tips = bundle.leaves ? exits.map(toScreen) : [middle, middle];
    bundle.lengthPx = d3.sum([a, b], ({ at: [x, y] }, end) =>
      Math.hypot(bundle.tips[end][0] - x, bundle.tips[end][1] - y),
    );
    const widthPx = (circuits.length - 1) * laneWidth(bundle);
    bundle.hasRoom = !widthPx || (isRoomy && bundle.lengthPx >= SLENDERNESS * widthPx);
  }
}

/** Where the half of a circuit that starts at `site` ends. An open bundle fans out to both sides. */
export function tipOf({ bundle, lane }, site) {
  const { a, b, tips, isOpen, leaves } = bundle;
  const [x, y] = tips[site === a ? 0 : 1];
  const aside = isOpen ? lane * laneWidth(bundle) : 0;
  const [dx, dy] = leaves ? [1, 0] : [b.at[0] - a.at[0], b.at[1] - a.at[1]];
  const length = Math.hypot(dx, dy) || 1;
  return [x - (dy * aside) / length, y + (dx * aside) / length];
}

/** [bundle, box] for the counts that fit on their links, clear of each other and of any sign. */
export function placeCounts(bundles, hasSign) {
  const placed = [];
  const meets =
    (box) =>
    ([, other]) =>
      box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3];
  const roomy = bundles.filter(({ lengthPx }) => lengthPx >= COUNTED_FROM_PX);
  for (const bundle of d3.sort(roomy, ({ circuits }) => -circuits.length)) {
    const { a, b, tips, circuits, leaves } = bundle;
    const halfWidth = (String(circuits.length).length + 1) * (DIGIT_PX / 2) + 3;
    const shares = hasSign(bundle) || leaves ? [0.7, 0.4] : [1, 0.8, 0.6];
    const box = d3
      .cross(shares, [0, 1], (share, end) => d3.interpolate([a, b][end].at, tips[end])(share))
      .map(([x, y]) => [
        x - halfWidth,
        y - COUNT_HEIGHT_PX / 2,
        x + halfWidth,
        y + COUNT_HEIGHT_PX / 2,
      ])
      .find((each) => !placed.some(meets(each)));
    if (box) placed.push([bundle, box]);
  }
  return placed;
}

export function countMark([{ circuits }, [left, top, right, bottom]]) {
  return svg(
    "g",
    { class: "bundle-count" },
    svg("rect", { x: left, y: top, width: right - left, height: bottom - top, rx: 4 }),
    svg("text", { x: (left + right) / 2, y: bottom - 3 }, `×${circuits.length}`),
  );
}
