// The table of runs on the overview, topology and batch pages.
import { list } from "../lib/api.js";
import { rate } from "../lib/format.js";
import { isActive } from "../lib/jobs.js";
import { repeat } from "../lib/timing.js";
import { isBaseline, runHref } from "../lib/wording.js";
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
  flowSet: column.text("Flow set", (run) => run.flow_set_name),
  throughput: column.rate("Best throughput", (run) => run.summary.best_throughput_mbps, {
    cell: ({ settings, summary: { best_throughput_mbps: mbps } }) =>
      mbps != null && isBaseline(settings.algorithm) ? `${rate(mbps)} offered` : rate(mbps),
  }),
  delay: column.delay("Delay there", (run) => run.summary.delay_at_best_ms),
  gap: column.share("Mean gap", (run) => run.summary.mean_gap),
  launched: column.moment("Launched", (run) => run.created_at),
  by: column.text("By", (run) => run.created_by),
};

/** Keep a table of the runs that match `query` up to date. */
export function liveRunTable(container, query, empty) {
  const { name, status, topology, flowSet, throughput, delay, launched, by } = RUN_COLUMNS;
  const columns = [
    name,
    status,
    !query.topology && topology,
    flowSet,
    throughput,
    delay,
    launched,
    by,
  ];
  const table = new DataTable(container, {
    title: "Runs",
    columns: columns.filter(Boolean),
    empty,
  });
  let shown;
  repeat(async () => {
    const runs = await list("runs/", query);
    // Redrawing an unchanged table would take the keyboard's focus away.
    if (shown !== (shown = JSON.stringify(runs))) table.setRows(runs);
    return runs.some(isActive) ? BUSY_REFRESH_MS : IDLE_REFRESH_MS;
  });
}
