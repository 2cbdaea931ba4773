// The table of runs on the overview, topology and batch pages.
import { list } from "../lib/api.js";
import { GOALS, writer } from "../lib/goals.js";
import { isActive } from "../lib/jobs.js";
import { whenChanged, whenDifferent } from "../lib/latest.js";
import { repeat } from "../lib/timing.js";
import { runHref, variantNameOf } from "../lib/wording.js";
import * as column from "./columns.js";
import { statusBadge } from "./job-progress.js";
import { DataTable } from "./table.js";

const [BUSY_REFRESH_MS, IDLE_REFRESH_MS] = [1500, 10_000];

export const RUN_COLUMNS = {
  name: column.link(
    "Run",
    (run) => run.name,
    (run) => runHref(run.id),
  ),
  status: column.text("Status", (run) => run.status, { cell: statusBadge }),
  topology: column.text("Topology", (run) => run.topology_name),
  variant: column.text("Variant", variantNameOf),
  flowSet: column.text("Flow set", (run) => run.flow_set_name),
  cutOff: column.rate("No path", (run) => run.summary.cut_off_mbps || null),
  gap: column.share("Mean gap", (run) => run.summary.mean_gap),
  launched: column.moment("Launched", (run) => run.created_at),
  by: column.text("By", (run) => run.created_by),
};

export const losesTraffic = (run) => run.summary.cut_off_mbps > 0;

/** A column for each of a goal's highlights. It is empty for the runs of other goals. */
export function highlightColumns(goal, { all = false } = {}) {
  return goal.highlights
    .filter(({ listed }) => all || listed)
    .map(({ key, label, figure }) => {
      const axis = figure === goal.x.figure ? goal.x : goal.y;
      const value = (run) => (run.goal === goal.name ? run.summary[key] : null);
      const cell = (run) => {
        const remark = value(run) != null && run.is_baseline && axis.baseline_label;
        return writer(axis)(value(run)) + (remark ? ` ${remark.toLowerCase()}` : "");
      };
      return column.onAxis(axis, label, value, { cell });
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
export function liveRunTable(container, query, empty) {
  const { name, status, topology, variant, flowSet, cutOff, launched, by } = RUN_COLUMNS;
  let table;
  const buildTable = whenChanged((goalNames, hasVariants, hasCutOff) => {
    const goals = GOALS.filter((goal) => goalNames.split(" ").includes(goal.name));
    const highlights =
      goals.length > 1 ? [resultColumn(goals)] : goals.flatMap((goal) => highlightColumns(goal));
    const columns = [
      name,
      status,
      !query.topology && topology,
      hasVariants && variant,
      flowSet,
      hasCutOff && cutOff,
      ...highlights,
      launched,
      by,
    ];
    table = new DataTable(container, { title: "Runs", columns: columns.filter(Boolean), empty });
  });
  buildTable("", false, false);
  const show = whenDifferent((runs) => table.setRows(runs));
  repeat(async () => {
    const runs = await list("runs/", query);
    buildTable(
      d3.sort(new Set(runs.map((run) => run.goal))).join(" "),
      runs.some(variantNameOf),
      runs.some(losesTraffic),
    );
    show(runs);
    return runs.some(isActive) ? BUSY_REFRESH_MS : IDLE_REFRESH_MS;
  });
}
