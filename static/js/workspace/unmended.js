// The traffic that a failure leaves with no path, whatever metrics and ports a solution has.
import { byId, h } from "../lib/dom.js";
import { plural, rate } from "../lib/format.js";
import { buysPorts } from "../lib/goals.js";
import * as column from "../ui/columns.js";
import { hint } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";

const remedyOf = (goal) => (buysPorts(goal) ? "port" : "metric");

/** It leads the tiles, as the loads look better for it. */
export function unmendedTile({ goal, front: { report } }) {
  const failures = (report.cut_off ?? []).filter(({ failure }) => failure);
  const others = failures.length > 1 ? `; ${plural(failures.length, "failure")} cut some off` : "";
  return (
    failures.length > 0 && {
      label: `No ${remedyOf(goal)} can mend`,
      value: rate(failures[0].mbps),
      detail: `No path without ${failures[0].name}${others}`,
      tone: "bad",
    }
  );
}

export function showUnmended({ goal, front: { report } }) {
  if (!report.cut_off?.length) return;
  const title = `What no ${remedyOf(goal)} can mend`;
  new DataTable(byId("unmended"), {
    title,
    heading: h("div", null, h("h2", null, title), hint("This traffic needs another circuit.")),
    pageSize: 5,
    columns: [
      column.text("Failure", ({ failure, name }) => (failure ? name : "Nothing failed")),
      column.rate("Today’s traffic with no path", ({ mbps }) => mbps),
    ],
  }).setRows(report.cut_off);
  byId("unmended").hidden = false;
}
