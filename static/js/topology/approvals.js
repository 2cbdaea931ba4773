// A topology's approvals, kept up to date.
import { list } from "../lib/api.js";
import { moment } from "../lib/format.js";
import { whenDifferent } from "../lib/latest.js";
import { repeat } from "../lib/timing.js";
import { runHref } from "../lib/wording.js";
import * as column from "../ui/columns.js";
import { badge, emptyState } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";

const REFRESH_MS = 4000;

const state = ({ withdrawn_at: until }) => (until ? `Until ${moment(until)}` : "In force");

export function followApprovals(container, topology) {
  const table = new DataTable(container, {
    title: "Approvals",
    empty: emptyState("Nothing has been approved", "Open a run, choose a solution and approve it."),
    columns: [
      column.link(
        "Solution",
        (entry) => entry.name || `${entry.run_name}, solution ${entry.index}`,
        (entry) => runHref(entry.run, { solution: entry.index }),
      ),
      column.text("State", state, {
        cell: (entry) => (entry.withdrawn_at ? state(entry) : badge(state(entry), "good")),
      }),
      column.text("By", (entry) => entry.by),
      column.moment("Approved", (entry) => entry.at),
    ],
  });
  const show = whenDifferent((approvals) => table.setRows(approvals));
  repeat(async () => {
    show(await list("approvals/", { topology }));
    return REFRESH_MS;
  });
}
