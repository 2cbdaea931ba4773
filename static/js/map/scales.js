// How a link's figure becomes a shade. A legend is a title, [shade, label] entries and any warning.

// Loads arrive rounded, and a link filled exactly to its capacity is not overloaded.
const OVERLOADED_ABOVE = 1.001;
const NEARLY_BUSIEST = 0.995;
export const FULL_FROM = 0.95;
export const isOverloaded = (utilisation) => utilisation > OVERLOADED_ABOVE;

/** [shade, the utilisation that it stays below]. The warning colours mean the same in both. */
export const LOAD_SCALES = {
  usual: [
    ...[0.25, 0.5, 0.75].map((below, at) => [`load-${at + 1}`, below]),
    ["load-4", FULL_FROM],
  ],
  fine: [
    ...[0.02, 0.05, 0.1, 0.2, 0.4, 0.75].map((below, at) => [`fine-${at + 1}`, below]),
    ["load-4", FULL_FROM],
  ],
};

export function loadShade(utilisation, scale = LOAD_SCALES.usual) {
  if (!(utilisation > 1e-6)) return "idle";
  if (isOverloaded(utilisation)) return "overloaded";
  return scale.find(([, below]) => utilisation < below)?.[0] ?? "load-5";
}

export const allAssumed = (links) => links.every((link) => link.capacity_assumed);

/** The indices of the links that are full or the busiest, on a capacity that was only assumed. */
export function assumedBottlenecks(links, utilisations) {
  const from = Math.min(FULL_FROM, d3.max(utilisations) * NEARLY_BUSIEST);
  const limits = (index) => utilisations[index] > 0 && utilisations[index] >= from;
  const found = d3.range(links.length).filter((at) => links[at].capacity_assumed && limits(at));
  return d3.sort(found, (index) => -utilisations[index]);
}

export const busiestIsAssumed = (links, utilisations) =>
  utilisations[assumedBottlenecks(links, utilisations)[0]] >= d3.max(utilisations) * NEARLY_BUSIEST;

export function changeShade(change) {
  if (!(Math.abs(change) >= 0.01)) return "idle";
  return `${change > 0 ? "more" : "less"}-${Math.abs(change) >= 0.2 ? 2 : 1}`;
}

export const CHANGE_LEGEND = {
  title: "Change in load",
  entries: [
    ["less-2", "Lower by 20 points or more"],
    ["less-1", "Lower"],
    ["idle", "Within 1 point"],
    ["more-1", "Higher"],
    ["more-2", "Higher by 20 points or more"],
  ],
};
