// The table of runs on the overview, topology and batch pages.
import { axisOfFigure, buysPorts, GOALS, writer } from "../lib/goals.js";
import { runHref, variantNameOf } from "../lib/wording.js";
import * as column from "./columns.js";
import { JOB_COLUMNS, LiveTable, sortedBy } from "./live-table.js";

export const RUN_COLUMNS = {
  ...JOB_COLUMNS,
  name: sortedBy(
    "name",
    column.link(
      "Run",
      (run) => run.name,
      (run) => runHref(run.id),
    ),
  ),
  topology: column.text("Topology", (run) => run.topology_name, { order: "topology_name" }),
  variant: column.text("Variant", variantNameOf, { order: "variant_name" }),
  cutOff: column.rate("No path", (run) => run.summary.cut_off_mbps || null, {
    order: "summary.cut_off_mbps",
  }),
  gap: column.share("Mean gap", (run) => run.summary.mean_gap),
};

export const losesTraffic = (run) => run.summary.cut_off_mbps > 0;

/** A column for each of a goal's highlights. It is empty for the runs of other goals. */
export function highlightColumns(goal, { all = false } = {}) {
  return goal.highlights
    .filter(({ listed }) => all || listed)
    .map(({ key, label, figure }) => {
      const axis = axisOfFigure(goal, figure);
      // A baseline buys nothing, whatever its links need.
      const isListed = (run) => run.goal === goal.name && !(run.is_baseline && buysPorts(goal));
      const value = (run) => (isListed(run) ? run.summary[key] : null);
      const cell = (run) => {
        const remark = value(run) != null && run.is_baseline && axis.baseline_label;
        return writer(axis)(value(run)) + (remark ? ` ${remark.toLowerCase()}` : "");
      };
      return column.onAxis(axis, label, value, { cell, order: `summary.${key}` });
    });
}

/** Several goals' columns side by side would not fit, and would be mostly empty. */
function resultColumn(goals) {
  const columns = new Map(goals.map((goal) => [goal.name, highlightColumns(goal)]));
  const words = (run) =>
    columns
      .get(run.goal)
      .filter(({ value }) => value(run) != null)
      .map(({ title, cell }) => `${title} ${cell(run)}`)
      .join(" · ");
  return column.text("Result", words);
}

/** Keep a table of the runs that match `query` up to date. */
export function liveRunTable(container, query) {
  const { name, status, topology, variant, flowSet, cutOff, launched, by } = RUN_COLUMNS;
  const columnsFor = (runs) => {
    const goals = GOALS.filter((goal) => runs.some((run) => run.goal === goal.name));
    const highlights =
      goals.length > 1 ? [resultColumn(goals)] : goals.flatMap((goal) => highlightColumns(goal));
    return [
      name,
      status,
      !query.topology && topology,
      runs.some(variantNameOf) && variant,
      flowSet,
      runs.some(losesTraffic) && cutOff,
      ...highlights,
      launched,
      by,
    ].filter(Boolean);
  };
  new LiveTable(container, "runs/", query, { title: "Runs", columnsFor, hideIfEmpty: true });
}
