// Colouring a map by its links' loads, on the usual scale or the finer one.
import { count, percent, rate } from "../lib/format.js";
import { edited, editFacts, editSign, editSigns } from "./link-edits.js";
import { allAssumed, assumedBottlenecks, LOAD_SCALES, loadShade } from "./scales.js";
import { describeLink } from "./stored-network.js";

// More marks than this would bury the links that they are on.
const MOST_DOUBTS = 12;
const SAVED_AS = "flowfront-scale";
const OUTAGE_SIGNS = { down: "Down", thinned: "Members down", drained: "Drained" };

/** `marks` are the `links` of `outageMarks`. */
export function outageSign(marks, index) {
  if (marks.isDown(index)) return "down";
  return marks.capacityShare(index) < 1 ? "thinned" : marks.isDrained(index) && "drained";
}

/** The legend's entries for the signs that these links have. */
export function outageSigns(marks, links) {
  const used = new Set(links.map((_, index) => outageSign(marks, index)));
  return Object.entries(OUTAGE_SIGNS).filter(([sign]) => used.has(sign));
}

/** Lines for a link's tooltip. */
export function outageWords(marks, index) {
  if (marks.isDown(index)) return ["Down"];
  const share = marks.capacityShare(index);
  return [
    share < 1 && `Members down: ${percent(share)} of that capacity is left`,
    marks.isDrained(index) && "Drained",
  ];
}

/**
 * `utilisations` follow the map's links; any past their end are marked `removed`, and are down.
 * A link that `isDown` has no load. One that `isBlamed` keeps its shade and is marked as down.
 * One that `isDrained` is marked so, and a bundle's utilisation is of its `capacityShare`.
 * Where each link's is from a failure of its own, it is of its `shareInUse`, which is not marked.
 * A solution's `edits` are marked, and its utilisations are of the capacities that they leave.
 */
export function paintLoads(map, title, utilisations, options = {}) {
  const { isDown = () => false, isBlamed = () => false, more = () => [] } = options;
  const { isDrained = () => false, capacityShare = () => 1, shareInUse = capacityShare } = options;
  const { edits = {} } = options;
  const before = map.topology.links;
  const links = before.map((link) => edited(link, edits));
  const isFine = localStorage.getItem(SAVED_AS) === "fine";
  const scale = LOAD_SCALES[isFine ? "fine" : "usual"];
  const isOut = (index) => links[index].removed || isDown(index);
  const marks = { isDown: (index) => isOut(index) || isBlamed(index), isDrained, capacityShare };
  const warning = allAssumed(links) && "Every capacity is assumed";
  const assumed = warning ? [] : assumedBottlenecks(links, utilisations);
  const doubtful = new Set(assumed.slice(0, MOST_DOUBTS));
  const unmarked =
    assumed.length > MOST_DOUBTS ? ` (worst ${MOST_DOUBTS} of ${count(assumed.length)})` : "";
  const entries = [
    ["idle", "Idle"],
    ...scale.map(([shade, below]) => [shade, `< ${percent(below)}`]),
    ["load-5", `Full, from ${percent(scale.at(-1)[1])}`],
    ["overloaded", "Overloaded"],
    ...outageSigns(marks, links),
    ...editSigns(links, edits),
    doubtful.size > 0 && ["doubtful", `Assumed bottleneck${unmarked}`],
  ];
  const switchScale = () => {
    localStorage.setItem(SAVED_AS, isFine ? "usual" : "fine");
    paintLoads(map, title, utilisations, options);
  };
  map.paint({
    legend: { title, warning, entries: entries.filter(Boolean) },
    choice: { label: "Finer scale", isOn: isFine, onChange: switchScale },
    shade: (index) => (isOut(index) ? "down" : loadShade(utilisations[index], scale)),
    sign: (index) =>
      outageSign(marks, index) ||
      editSign(links[index], edits) ||
      (doubtful.has(index) && "doubtful"),
    severity: (index) => (isOut(index) ? -1 : utilisations[index]),
    describe: (index) =>
      isOut(index)
        ? ["Down", describeLink(links[index])]
        : [
            `${percent(utilisations[index])} used: ${rate(utilisations[index] * links[index].capacity_mbps * shareInUse(index))}`,
            describeLink(links[index]),
            ...editFacts(before[index], edits).map((fact) => fact.join(": ")),
            ...outageWords({ ...marks, isDown: isOut }, index),
            ...more(index),
          ],
  });
}
