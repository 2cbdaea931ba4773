// What a run's goal says about its front: axes, named points, bound and wording. The server sends
// the goals with the page, as `goals/` in the API gives them.
import { count, delay, percent, plural, rate, rateUnit } from "./format.js";

export const GOALS = JSON.parse(document.getElementById("goals").textContent);

// `shown(largest)` is the [name, size] of the unit in which to draw or type such values.
const UNITS = {
  Mbps: { write: rate, shown: rateUnit },
  ms: { write: delay, shown: () => ["ms", 1] },
  fraction: { write: percent, shown: () => ["%", 0.01] },
  count: { write: count, shown: () => ["", 1] },
  cost: { write: count, shown: () => ["", 1] },
};

/** The goal of a run, a solution or a run's settings. */
export function goalOf({ goal, from_policies: fromPolicies, figures }) {
  const found = GOALS.find(({ name }) => name === goal);
  const countsChanges = fromPolicies || figures?.policies_added != null;
  return (countsChanges && found?.from_policies) || found;
}

/** Whether a goal has this setting, beyond the ones that every goal has. */
export const reads = ({ settings }, name) => settings?.includes(name) ?? true;

export const buysPorts = ({ own_settings: own }) => own.some(({ name }) => name === "port_cost");

/** Whether its solutions can be given to "refine", "replan" or "upgrades". */
export const offers = (goal, action) => goal.offers.includes(action);

/** Whether the front's own axes show this figure, so that a page need not show it again. */
export const hasAxis = ({ x, y }, figure) => x.figure === figure || y.figure === figure;
export const BUSIEST = "busiest_utilisation";

const RUNS_OWN_LANDMARKS = [
  { name: "target", label: "Target" },
  { name: "recommended", label: "Recommended" },
];

/** A front's named points as {name, label, index}: its goal's, and any that its run adds. */
export function landmarksOf(goal, { landmarks }) {
  return [...goal.landmarks, ...RUNS_OWN_LANDMARKS]
    .filter(({ name }) => name in landmarks)
    .map((landmark) => ({ ...landmark, index: landmarks[landmark.name] }));
}

/** The index of a front's target, or else of its goal's default point. */
export const usualIndex = (goal, { landmarks }) =>
  landmarks.target ?? landmarks[goal.default_landmark];

/** The index of the solution that a run opens on, unless the address names one. */
export const openingIndex = (goal, front) =>
  front.solutions.find(({ approval }) => approval)?.index ??
  front.report.replan?.recommended ??
  usualIndex(goal, front);

/** An [x, y] pair on a goal's axes, in words. */
export const pointText = ({ x, y, headline }, point) =>
  headline.replace("{x}", spoken(x, point[0])).replace("{y}", spoken(y, point[1]));

/** A solution's value on an axis, or its bound. */
export const valueOn = ({ figure }, solution) => solution.figures[figure] ?? solution[figure];

/** Whether it is proven best, or only the best found; undefined where its goal does not say. */
export function isProven(solution) {
  const flag = solution.figures[goalOf(solution).proven_figure];
  return flag == null ? undefined : flag > 0;
}
/** A goal that marks its proven points has a bound for any routing, which even those may be far from. */
export const hasGap = (goal) => goal.has_bound && !goal.proven_figure;
export const proofWords = (solution) =>
  isProven(solution) !== undefined && (isProven(solution) ? "Proven best" : "Best found");

export const writer = ({ unit }) => UNITS[unit].write;
const spoken = (axis, value) =>
  axis.nouns.length ? plural(value, ...axis.nouns) : writer(axis)(value);
export const shownUnit = ({ unit }, largest) => UNITS[unit].shown(largest);

/**
 * The best of `values` on an axis, if it misses `wanted` by so little that both are written alike.
 * A figure that was read off the page then finds its solution.
 */
export function roundedEnd(axis, values, wanted) {
  const best = axis.higher_is_better ? d3.max(values) : d3.min(values);
  const misses = axis.higher_is_better ? best < wanted : best > wanted;
  return misses && writer(axis)(best) === writer(axis)(wanted) ? best : undefined;
}

/** A solution's proven bound, in words; undefined if it has none. */
export function boundText(solution) {
  const { y, bound } = goalOf(solution);
  const value = valueOn(bound, solution);
  return value == null ? undefined : writer(y)(value);
}

/** One of the goal's sentences, with a solution's `{x}`, `{y}` and `{bound}` filled in. */
export function worded(sentence, solution) {
  const goal = goalOf(solution);
  return sentence.replace(/{(x|y|bound)}/g, (_, name) =>
    spoken(name === "bound" ? goal.y : goal[name], valueOn(goal[name], solution)),
  );
}

/** The axis on which one of a goal's highlights is read. */
export const axisOfFigure = (goal, figure) => (figure === goal.x.figure ? goal.x : goal.y);
