// Which of a batch's runs did best, among those that answer the same question.
import { rate } from "../lib/format.js";
import { axisOfFigure, goalOf, writer } from "../lib/goals.js";

const NO_PATH = { key: "cut_off_mbps", sign: 1, write: rate };

/** The figures that rank a goal's runs, the weightiest first. Lower is better, times `sign`. */
function measuresOf(goal) {
  return goal.highlights
    .filter(({ listed }) => listed)
    .map(({ key, label, figure }) => {
      const axis = axisOfFigure(goal, figure);
      return { key, label, sign: axis.higher_is_better ? -1 : 1, write: writer(axis) };
    });
}

/** Why a baseline's figures do not mean what those of the planned `others` do, if they do not. */
function whyApart(run, others) {
  const { x, y } = goalOf(run);
  if (x.baseline_label) return "it sends all the traffic, whether or not the links can carry it";
  if (y.baseline_label) return "it buys nothing, whatever the links need";
  if (run.summary.flows_past_rules) return "it breaks rules on paths";
  if (others.some(({ basis }) => basis.samples)) return "it is for one sample of the series";
  if (others.some(({ settings }) => settings.set_aside?.length)) return "it exempts no link";
}

/** Figures that read the same are a tie, so that the table shows why a run has won. */
function leaders(runs, { key, sign, write }) {
  const figure = (run) => run.summary[key] ?? 0;
  const best = write(figure(d3.least(runs, (run) => sign * figure(run))));
  return runs.filter((run) => write(figure(run)) === best);
}

/** The ids of the `best` runs of each flow set, and sentences `about` how they were chosen. */
export function ranking(runs) {
  const [best, reasons] = [new Set(), new Set()];
  const goal = runs.length > 0 && goalOf(runs[0]);
  const measures = goal ? measuresOf(goal) : [];
  if (!measures.length) return { best, about: [] };
  const ended = runs.filter((run) => run.status === "succeeded");
  const byFlowSet = d3.group(ended, (run) => run.flow_set);
  for (const own of byFlowSet.values()) {
    const planned = own.filter((run) => !run.is_baseline);
    const reason = (run) => run.is_baseline && whyApart(run, planned);
    for (const run of own.filter(reason)) reasons.add(reason(run));
    const rivals = own.filter((run) => !reason(run));
    if (rivals.length < 2) continue;
    for (const { id } of [NO_PATH, ...measures].reduce(leaders, rivals)) best.add(id);
  }
  const order = measures.map(
    ({ label, sign }) => `the ${sign > 0 ? "lowest" : "highest"} “${label}”`,
  );
  const about = [
    best.size > 0 &&
      `Best${byFlowSet.size > 1 ? " for each flow set" : ""}: the least traffic with no path, then ${order.join(", then ")}.`,
    reasons.size > 0 && `A baseline is not ranked where ${[...reasons].join(", or where ")}.`,
  ];
  return { best, about: about.filter(Boolean) };
}
