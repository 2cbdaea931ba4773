// A solution's changed metrics, router by router, in the order in which to load them.
import { h } from "../lib/dom.js";
import { percent } from "../lib/format.js";
import { metric } from "../map/link-edits.js";
import * as column from "../ui/columns.js";
import { bullets, cautionList, hint, notice } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";

const TITLE = "Order of changes";

/** A circuit is changed at two routers: 1a and then 1b, as the exported files are named. */
function rowsOf(steps) {
  return steps.flatMap(({ circuit, ends }, step) =>
    ends.map((end, place) => ({ ...end, circuit, step: `${step + 1}${"ab"[place]}` })),
  );
}

function summary({ start_utilisation: start, worst_utilisation: worst, is_exact: isExact }) {
  const claim = isExact ? "No order does better." : "This is the best order found.";
  return `The busiest link starts at ${percent(start)}, and is at most ${percent(worst)} after any step. ${claim} To roll back, go in reverse.`;
}

/** The elements for an answer of `solutions/ID/metrics/`. */
export function metricOrderView(order) {
  const container = h("div", { class: "stack" });
  new DataTable(container, {
    title: TITLE,
    heading: h("h3", null, TITLE),
    columns: [
      column.text("Step", (row) => row.step),
      column.text("Circuit", (row) => row.circuit),
      column.text("At router", (row) => row.router),
      column.count("Old metric", (row) => row.old_metric, { format: metric }),
      column.count("New metric", (row) => row.new_metric, { format: metric }),
      column.utilisation("Busiest link after", (row) => row.busiest_utilisation),
    ],
  }).setRows(rowsOf(order.steps));
  const warnings = order.steps.flatMap(({ warning }, step) =>
    warning ? [`Step ${step + 1}: ${warning}`] : [],
  );
  return [
    cautionList(order.cautions),
    warnings.length > 0 && notice(bullets(warnings), "bad"),
    container,
    hint(summary(order)),
  ];
}
