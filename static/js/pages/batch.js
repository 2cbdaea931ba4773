// A batch's runs side by side: their fronts on one chart, their figures in one table.
import { figureAxis, padded } from "../charts/frame.js";
import { linePlot } from "../charts/plots.js";
import { get, post } from "../lib/api.js";
import { onChange, onProgress } from "../lib/changes.js";
import { byId, fill, h } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { goalOf, hasGap, pointText } from "../lib/goals.js";
import { isActive } from "../lib/jobs.js";
import { whenChanged } from "../lib/latest.js";
import { canManage, objectId } from "../lib/session.js";
import { runHref, variantNameOf } from "../lib/wording.js";
import * as column from "../ui/columns.js";
import { emptyState, swatch } from "../ui/displays.js";
import { highlightColumns, losesTraffic, RUN_COLUMNS } from "../ui/run-table.js";
import { DataTable } from "../ui/table.js";

const path = `batches/${objectId}/`;

/** Runs that differ only in their seed share a colour. */
function colourRuns(runs) {
  const severalSets = new Set(runs.map((run) => run.flow_set)).size > 1;
  const family = (run) => (severalSets ? `${run.method}, ${run.flow_set_name}` : run.method);
  const families = [...new Set(runs.map(family))];
  return runs.map((run) => ({
    ...run,
    family: family(run),
    colour: families.indexOf(family(run)),
  }));
}

function drawFronts(runs) {
  const solved = runs.filter((run) => run.front?.length);
  if (!solved.length)
    return fill(byId("fronts"), emptyState("No front yet", "Each run appears here when it ends."));
  const points = solved.flatMap((run) => run.front);
  const goal = goalOf(solved[0]);
  const { x, y } = goal;
  const better = `${y.higher_is_better ? "Higher" : "Lower"} and further ${x.higher_is_better ? "right" : "left"}`;
  linePlot(byId("fronts"), {
    title: "Fronts",
    about: `${better} is better.${solved.some((run) => run.is_baseline) && x.baseline_label ? " A baseline is drawn at the traffic it offers, which may overload links." : ""}`,
    tall: true,
    x: figureAxis(x, padded(d3.extent(points, (point) => point[0]))),
    y: figureAxis(y, padded(d3.extent(points, (point) => point[1]))),
    series: solved.map((run) => ({ name: run.family, colour: run.colour, points: run.front })),
    describe: (point) => [pointText(goal, point)],
  });
}

const { variant, flowSet, status, cutOff, gap } = RUN_COLUMNS;
const runTable = (goal, hasVariant, hasCutOff, hasStarved) =>
  new DataTable(byId("runs"), {
    title: "Runs",
    pageSize: 20,
    columns: [
      column.text("Run", (run) => run.method, {
        cell: (run) => [swatch(run.colour), h("a", { href: runHref(run.id) }, run.method)],
      }),
      hasVariant && variant,
      flowSet,
      !goal?.fixed.algorithm && column.count("Seed", (run) => run.settings.seed),
      status,
      hasCutOff && cutOff,
      ...(goal ? highlightColumns(goal, { all: true }) : []),
      goal && hasGap(goal) && gap,
      hasStarved && column.count("Starved", (run) => run.summary.starved_at_best),
      column.seconds("Time", (run) => run.summary.seconds),
    ].filter(Boolean),
  });

byId("cancel-batch").addEventListener("click", () => post(`${path}cancel/`));

let [table, runs] = [null, []];
const buildTable = whenChanged((goal, ...shown) => (table = runTable(goal, ...shown)));
const stopFollowing = onChange("jobs", async () => {
  const batch = await get(path);
  runs = colourRuns(d3.sort(batch.runs, (run) => run.id));
  const states = Object.entries(batch.counts)
    .filter(([, amount]) => amount)
    .map(([state, amount]) => `${amount} ${state}`);
  byId("batch-state").textContent = `${plural(runs.length, "run")}: ${states.join(", ")}`;
  byId("cancel-batch").hidden = !runs.some(isActive) || !canManage(batch);
  drawFronts(runs);
  const starves = (run) => run.summary.starved_at_best > 0;
  const shown = [variantNameOf, losesTraffic, starves].map((test) => runs.some(test));
  buildTable(runs[0] && goalOf(runs[0]), ...shown);
  table.setRows(runs);
  if (!runs.some(isActive)) stopFollowing();
});
onProgress(
  () => runs,
  () => table.setRows(runs),
);
