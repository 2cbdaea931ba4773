// How a link's figure becomes a shade. A legend is a title and [shade, label] entries.

// Loads arrive rounded, and a link filled exactly to its capacity is not overloaded.
const OVERLOADED_ABOVE = 1.001;
export const FULL_FROM = 0.95;
export const isOverloaded = (utilisation) => utilisation > OVERLOADED_ABOVE;

export function loadShade(utilisation) {
  if (!(utilisation > 1e-6)) return "idle";
  if (isOverloaded(utilisation)) return "overloaded";
  return `load-${1 + d3.bisectRight([0.25, 0.5, 0.75, FULL_FROM], utilisation)}`;
}

export const loadLegend = (title) => ({
  title,
  entries: [
    ["idle", "Idle"],
    ["load-1", "< 25%"],
    ["load-2", "< 50%"],
    ["load-3", "< 75%"],
    ["load-4", "< 95%"],
    ["load-5", "Full, from 95%"],
    ["overloaded", "Overloaded"],
    ["down", "Down"],
  ],
});

export function changeShade(change) {
  if (!(Math.abs(change) >= 0.01)) return "idle";
  return `${change > 0 ? "more" : "less"}-${Math.abs(change) >= 0.2 ? 2 : 1}`;
}

export const CHANGE_LEGEND = {
  title: "Change in load",
  entries: [
    ["less-2", "Lower by 20% of capacity or more"],
    ["less-1", "Lower"],
    ["idle", "Within 1%"],
    ["more-1", "Higher"],
    ["more-2", "Higher by 20% or more"],
  ],
};
