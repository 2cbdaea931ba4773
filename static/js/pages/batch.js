// A batch's runs side by side: their fronts on one chart, their figures in one table.
import { ranking } from "../batch/ranking.js";
import { figureAxis, padded } from "../charts/frame.js";
import { linePlot } from "../charts/plots.js";
import { get, post } from "../lib/api.js";
import { onChange, onProgress } from "../lib/changes.js";
import { byId, fill, h } from "../lib/dom.js";
import { plural, rate } from "../lib/format.js";
import { goalOf, hasGap, pointText } from "../lib/goals.js";
import { isActive } from "../lib/jobs.js";
import { whenChanged } from "../lib/latest.js";
import { canManage, objectId } from "../lib/session.js";
import { networkName, runHref, trafficNameOf, variantNameOf } from "../lib/wording.js";
import * as column from "../ui/columns.js";
import { badge, emptyState, swatch } from "../ui/displays.js";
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
  byId("fronts").hidden = !solved.length && !runs.some(isActive);
  if (!solved.length)
    return fill(byId("fronts"), emptyState("No front yet", "Each run appears here when it ends."));
  const points = solved.flatMap((run) => run.front);
  const goal = goalOf(solved[0]);
  const { x, y } = goal;
  const better = `${y.higher_is_better ? "Higher" : "Lower"} and further ${x.higher_is_better ? "right" : "left"}`;
  const isShared = new Set(solved.map((run) => run.colour)).size < solved.length;
  const remarks = [
    `${better} is better.`,
    isShared && "Runs that differ only in their seed look alike.",
    solved.some((run) => run.is_baseline) &&
      x.baseline_label &&
      "A baseline is drawn at the traffic it offers, which may overload links.",
  ];
  linePlot(byId("fronts"), {
    title: "Fronts",
    about: remarks.filter(Boolean).join(" "),
    tall: true,
    x: figureAxis(x, padded(d3.extent(points, (point) => point[0]))),
    y: figureAxis(y, padded(d3.extent(points, (point) => point[1]))),
    series: solved.map((run) => ({ name: run.family, colour: run.colour, points: run.front })),
    describe: (point) => [pointText(goal, point)],
  });
}

/** What all the runs have in common, which the table then leaves out. */
function basisText(runs) {
  const shared = (nameOf) => new Set(runs.map(nameOf)).size === 1 && nameOf(runs[0]);
  const network = (run) => networkName(run.topology_name, variantNameOf(run));
  return [shared(network), shared(trafficNameOf)].filter(Boolean).join(" · ");
}

/** It loads no link, so the other figures look better for it. */
function lossText(runs) {
  const losing = runs.filter(losesTraffic);
  const most = rate(d3.max(losing, (run) => run.summary.cut_off_mbps));
  return losing.length
    ? `Up to ${most} has no path in ${plural(losing.length, "run")}. The other figures leave that traffic out.`
    : "";
}

const { flowSet, status, cutOff, gap } = RUN_COLUMNS;
const rank = column.text("Rank", (run) => run.rank, {
  cell: (run) => run.rank && badge(run.rank, losesTraffic(run) ? "warn" : "accent"),
});
const outcome = column.text("Status", (run) => [run.status, run.error].filter(Boolean).join(": "), {
  cell: (run) => [status.cell(run), run.error && h("p", { class: "hint" }, run.error)],
});
const runTable = (goal, hasRank, hasFlowSets, hasSeeds, hasCutOff, hasStarved) =>
  new DataTable(byId("runs"), {
    title: "Runs",
    pageSize: 20,
    sortBy: rank.title,
    columns: [
      column.text("Run", (run) => run.method, {
        cell: (run) => [swatch(run.colour), h("a", { href: runHref(run.id) }, run.method)],
      }),
      hasRank && rank,
      hasFlowSets && flowSet,
      hasSeeds && column.count("Seed", (run) => (run.is_baseline ? null : run.settings.seed)),
      outcome,
      hasCutOff && cutOff,
      ...(goal ? highlightColumns(goal, { all: true }) : []),
      goal && hasGap(goal) && gap,
      hasStarved && column.count("Get nothing", (run) => run.summary.starved_at_best),
      column.seconds("Time", (run) => run.summary.seconds),
    ].filter(Boolean),
  });

byId("cancel-batch").addEventListener("click", () => post(`${path}cancel/`));

let [table, runs] = [null, []];
const buildTable = whenChanged((goal, ...shown) => (table = runTable(goal, ...shown)));
const stopFollowing = onChange("jobs", async () => {
  const batch = await get(path);
  runs = colourRuns(d3.sort(batch.runs, (run) => run.id));
  const { best, about } = ranking(runs);
  const title = runs.some(isActive) ? "Best so far" : "Best";
  for (const run of runs) run.rank = best.has(run.id) ? title : null;
  fill(byId("ranking"), about.join(" ")).hidden = !about.length;
  byId("batch-loss").textContent = lossText(runs);
  const states = Object.entries(batch.counts)
    .filter(([, amount]) => amount)
    .map(([state, amount]) => `${amount} ${state}`);
  byId("batch-state").textContent = `${plural(runs.length, "run")}: ${states.join(", ")}`;
  byId("batch-basis").textContent = basisText(runs);
  byId("cancel-batch").hidden = !runs.some(isActive) || !canManage(batch);
  drawFronts(runs);
  const starves = (run) => run.summary.starved_at_best > 0;
  const isReseeded = (run) => run.settings.seed !== runs[0].settings.seed;
  const isOtherTraffic = (run) => run.flow_set !== runs[0].flow_set;
  const tests = [(run) => run.rank, isOtherTraffic, isReseeded, losesTraffic, starves];
  const shown = tests.map((test) => runs.some(test));
  buildTable(runs[0] && goalOf(runs[0]), ...shown);
  table.setRows(runs);
  if (!runs.some(isActive)) stopFollowing();
});
onProgress(
  () => runs,
  () => table.setRows(runs),
);
