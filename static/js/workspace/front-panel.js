// The finished front, and the ways to choose a point on it.
import { get } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { percent, plural, rate } from "../lib/format.js";
import {
  goalOf,
  hasGap,
  isProven,
  landmarksOf,
  proofWords,
  roundedEnd,
  shownUnit,
  valueOn,
} from "../lib/goals.js";
import { whenChanged } from "../lib/latest.js";
import { afterMetrics, changeCounts, solutionFigures } from "../lib/wording.js";
import { hint } from "../ui/displays.js";
import { alertOf, onSubmit } from "../ui/forms.js";
import { Segments } from "../ui/segments.js";

const SHOWN_DIGITS = 7;
const COMPROMISE =
  "Best compromise is where the curve bends most: beyond it, a small gain costs a lot.";
const SPLITS = { figure: "split_flows", hint: "Paler points split more flows over several paths." };
/** What a replan's solution can also be chosen by. */
const LIMITS = [
  { target: "at_most_churn_mbps", label: "Move at most", figure: "churn_mbps", unit: "Mbps" },
  {
    target: "at_most_new_routes",
    label: "New routes at most",
    figure: "new_routes",
    unit: "count",
  },
];

/** A replan's named points: the least change, its recommendation, and its goal's usual one. */
function replanLandmarks({ axes }, goal, { solutions, landmarks }) {
  const changes = [axes.x, axes.y].find((axis) => axis.least_label);
  const usual = goal.landmarks.find(({ name }) => name === goal.default_landmark);
  const points = [
    [changes.least_label, d3.minIndex(solutions, (solution) => valueOn(changes, solution))],
    ["Recommended", landmarks.recommended],
    [usual.label, landmarks[usual.name]],
  ];
  return changes === axes.x ? points : points.reverse();
}

/** What is drawn: the axes, the bound, the landmarks' indices by label, and a figure that fades. */
function viewOf(run, front) {
  const [goal, { axes }, { report }] = [goalOf(run), run, front];
  const isReplan = run.kind === "replan";
  const named = isReplan
    ? replanLandmarks(run, goal, front)
    : landmarksOf(goal, front).map(({ label, index }) => [label, index]);
  // The report's bounds lie along the goal's own x axis.
  const bounds = axes.x.figure === goal.x.figure && {
    bound: report.bound,
    igp: isReplan ? null : (report.in_place ?? report.igp),
    igpLabel: report.in_place && "In place",
    leastX: report.utilisation_bound,
    anyPathsX: report.any_path_bound,
  };
  const fading = axes.fading
    ? { ...axes.fading, hint: `Paler points have more ${axes.fading.label.toLowerCase()}.` }
    : run.settings.objectives?.includes("flows_split") && SPLITS;
  return { axes, ...bounds, landmarks: new Map(named), fading };
}

const flowCounts = ({ starved_flows: starved, split_flows: split }) =>
  starved
    ? `${plural(starved, "flow gets", "flows get")} nothing, ${split} split`
    : `${plural(split, "flow")} split`;

function describe(solution) {
  return [
    solution.name,
    solutionFigures(solution),
    changeCounts(solution),
    solution.churn_mbps != null && `Moves ${rate(solution.churn_mbps)}`,
    solution.figures.new_routes != null && plural(solution.figures.new_routes, "new route"),
    solution.figures.policies_needed != null
      ? `Needs ${plural(solution.figures.policies_needed, "policy", "policies")}`
      : !goalOf(solution).edits_network && flowCounts(solution),
    proofWords(solution),
    hasGap(goalOf(solution)) &&
      solution.gap != null &&
      `Within ${percent(solution.gap)} of the bound`,
  ];
}

export class FrontPanel {
  constructor(workspace) {
    const { front, chart, run } = (this.workspace = workspace);
    this.view = viewOf(run, front);
    this.landmarks = this.view.landmarks;
    byId("front-title").textContent = run.axes.title;
    this.buttons = new Segments(
      "Named solutions",
      [...this.landmarks.keys()].map((label) => [label, label]),
      (label) => workspace.choose(this.landmarks.get(label)),
    );
    byId("landmarks").append(this.buttons.element);
    if (run.kind !== "replan" && "knee" in front.landmarks)
      byId("landmarks").append(hint(COMPROMISE));
    byId("front-size").textContent = plural(front.solutions.length, "solution");
    byId("front-controls").hidden = front.solutions.length === 1;
    byId("third-objective").textContent =
      this.view.fading?.hint ??
      (afterMetrics(front.solutions[0]) && "The grey area holds for these metrics alone.");
    chart.allowChoice({
      onChoose: (index) => workspace.choose(index),
      onPreview: (index) => workspace.pointAt(index),
      describe: (index) => describe(front.solutions[index]),
    });
    this.#wireTarget(byId("target-form"));
  }

  #wireTarget(form) {
    const { front, run } = this.workspace;
    const { x, y } = goalOf(run);
    const limits = LIMITS.filter((limit) => valueOn(limit, front.solutions[0]) != null);
    form.elements.kind.append(
      ...limits.map(({ target, label }) => h("option", { value: target }, label)),
    );
    const axisOf = (target) => [x, y, ...limits].find((each) => each.target === target);
    const valuesOf = (target) => front.solutions.map((each) => valueOn(axisOf(target), each));
    const unitOf = (target) => shownUnit(axisOf(target), d3.max(valuesOf(target)));
    const showUnit = () => {
      byId("target-unit").textContent = unitOf(form.elements.kind.value)[0];
      alertOf(form).textContent = "";
    };
    form.elements.kind.addEventListener("change", showUnit);
    showUnit();
    onSubmit(form, async ({ kind, amount }) => {
      const [unit, size] = unitOf(kind);
      const end = roundedEnd(axisOf(kind), valuesOf(kind), amount * size);
      fill(byId("target-note"));
      const { index } = await get(`runs/${run.id}/choose/`, { [kind]: end ?? amount * size });
      this.workspace.choose(index);
      const exact = end === undefined ? amount : Number((end / size).toPrecision(SHOWN_DIGITS));
      if (exact !== amount)
        fill(
          byId("target-note"),
          `The nearest is ${exact}${unit === "%" ? "" : " "}${unit}, which rounds to that.`,
        );
    });
  }

  #drawFront = whenChanged((approvedIndex) => {
    const { solutions } = this.workspace.front;
    const { axes, bound, igp, igpLabel, leastX, anyPathsX, fading } = this.view;
    const marks =
      solutions.length > 1
        ? [...this.landmarks].map(([label, index]) => ({ label, index, kind: "landmark" }))
        : [];
    if (approvedIndex >= 0)
      marks.push({ label: "Approved", index: approvedIndex, kind: "approved" });
    const thirds = fading && solutions.map((solution) => valueOn(fading, solution));
    const proven = isProven(solutions[0]) === undefined ? undefined : solutions.map(isProven);
    if (proven) byId("proof-legend").hidden = false;
    this.workspace.chart.show({
      points: solutions.map((solution) => [valueOn(axes.x, solution), valueOn(axes.y, solution)]),
      axes,
      bound,
      igp,
      igpLabel,
      leastX,
      anyPathsX,
      marks,
      proven,
      weights: thirds && thirds.map(d3.scaleLinear(d3.extent(thirds), [0, 1])),
    });
  });

  #clearNote = whenChanged(() => fill(byId("target-note")));

  draw() {
    const { chart, front, solution } = this.workspace;
    this.#clearNote(solution.index);
    this.#drawFront(front.solutions.findIndex(({ approval }) => approval));
    chart.choose(solution.index, solutionFigures(solution));
    this.buttons.press(
      ...[...this.landmarks.keys()].filter((label) => this.landmarks.get(label) === solution.index),
    );
  }
}
