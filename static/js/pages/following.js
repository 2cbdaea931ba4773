// A series that was followed: what replanning carries over time, beside OSPF and solving afresh.
import { figureAxis, padded } from "../charts/frame.js";
import { TimeChart } from "../charts/time-chart.js";
import { get } from "../lib/api.js";
import { byId, dotted, fill, h } from "../lib/dom.js";
import { delay, moment, number, rate } from "../lib/format.js";
import { writer } from "../lib/goals.js";
import { isoTime, sampleTime } from "../lib/series.js";
import { canManage, objectId } from "../lib/session.js";
import {
  basisFacts,
  basisWords,
  flowSetHref,
  networkNameOf,
  newRouteLimit,
  runHref,
  topologyHref,
  trafficNameOf,
} from "../lib/wording.js";
import { offerTopologysNext } from "../path/standing.js";
import * as column from "../ui/columns.js";
import { deleteWithConsent } from "../ui/dialogs.js";
import { bullets, cautionList, facts, tile } from "../ui/displays.js";
import { awaitResult } from "../ui/job-progress.js";
import { DataTable } from "../ui/table.js";

const path = `followed-series/${objectId}/`;
// In the order of drawing, so that the replans lie on top.
const WAYS = [
  { key: "ospf", name: "OSPF", colour: 1 },
  { key: "afresh", name: "Solved afresh", colour: 2 },
  { key: "replanned", name: "Replanned", colour: 0 },
];

const link = (href, text) => h("a", { href }, text);
const unixSeconds = (sample) => Date.parse(sample.time) / 1000;
const shareOfMost = (point, { most_mbps: most }) => (most > 0 ? point.throughput_mbps / most : 1);
/** Two decimals, as limits differ by hundredths of a point. */
const fineShare = (share) => `${(100 * share).toFixed(2)}%`;

function showHeading(followed) {
  const startHref = runHref(followed.run, { solution: followed.solution_index, view: "replan" });
  const { created_by: by, created_at: at } = followed;
  fill(
    byId("context"),
    dotted([
      link(topologyHref(followed.topology), networkNameOf(followed)),
      link(flowSetHref(followed.flow_set), trafficNameOf(followed)),
      link(startHref, "The solution it started from"),
      basisWords(followed),
      `Launched ${by ? `by ${by}, ` : ""}${moment(at)}`,
    ]),
  );
  byId("delete").hidden = !canManage(followed);
  byId("delete").addEventListener("click", () =>
    deleteWithConsent(path, byId("title").textContent, startHref),
  );
}

function showTiles(followed, { samples, mean_share_of_most: mean, worst_share_of_most: worst }) {
  const meanOf = (key, figure) => d3.mean(samples, (sample) => sample[key][figure]);
  const ospfShares = samples.map((sample) => shareOfMost(sample.ospf, sample));
  const hardest = d3.least(samples, (sample) => shareOfMost(sample.replanned, sample));
  const beside = (write, figure) =>
    `Afresh ${write(meanOf("afresh", figure))}, OSPF ${write(meanOf("ospf", figure))}`;
  const tiles = [
    {
      label: "Mean share of the most",
      value: fineShare(mean),
      detail: `OSPF ${fineShare(d3.mean(ospfShares))}`,
    },
    { label: "Worst share", value: fineShare(worst), detail: sampleTime(unixSeconds(hardest)) },
    {
      label: "Carried, on average",
      value: rate(meanOf("replanned", "throughput_mbps")),
      detail: `Of ${rate(d3.mean(samples, (sample) => sample.demand_mbps))} asked for`,
    },
    {
      label: "Mean delay",
      value: delay(meanOf("replanned", "delay_ms")),
      detail: beside(delay, "delay_ms"),
    },
    {
      label: "New routes a sample",
      value: number(d3.mean(samples, (sample) => sample.replanned.new_routes)),
      detail: `${newRouteLimit(followed)}; afresh ${number(meanOf("afresh", "new_routes"))}`,
    },
  ];
  fill(byId("tiles"), tiles.map(tile));
}

function showCharts({ samples, max_new_routes: limit }) {
  const charts = [];
  const moveCursors = (sample) => charts.forEach((chart) => chart.moveCursor(sample));
  const lines = (value, ways = WAYS) =>
    ways.map((way) => ({ ...way, values: samples.map((each) => value(each[way.key], each)) }));
  const plot = (id, figure, series, { fromZero, ...words }) => {
    const values = [...series.flatMap((each) => each.values), words.guide, fromZero ? 0 : null];
    const axis = figureAxis(figure, padded(d3.extent(values)));
    const chart = new TimeChart(byId(id), samples.map(unixSeconds), moveCursors);
    chart.plot(series, { axis, write: writer(figure), ...words });
    charts.push(chart);
  };
  const demand = { name: "Demand", colour: 6, values: samples.map((each) => each.demand_mbps) };
  plot(
    "carried",
    { label: "Traffic", unit: "Mbps" },
    [demand, ...lines((point) => point.throughput_mbps)],
    { title: "Carried traffic", about: "OSPF’s is what gets through its overloaded links." },
  );
  plot("share", { label: "Share", unit: "fraction" }, lines(shareOfMost), {
    title: "Share of the most",
    about: "Of the most that the candidate paths can carry at that time.",
    write: fineShare,
  });
  plot(
    "delay",
    { label: "Mean delay", unit: "ms" },
    lines((point) => point.delay_ms),
    {
      title: "Delay",
      about: "Of the traffic that is carried: each flow at its slowest path, with no queues.",
    },
  );
  plot(
    "new-routes",
    { label: "New routes", unit: "count" },
    lines((point) => point.new_routes),
    {
      title: "New routes",
      about: `Paths that come into use.${limit == null ? "" : " The dashed line is the limit."}`,
      guide: limit,
      fromZero: true,
    },
  );
}

function showSamples({ samples }) {
  const [ospf, afresh, replanned] = WAYS;
  const figure = (kind, title, { key }, name) => kind(title, (sample) => sample[key][name]);
  new DataTable(byId("samples"), {
    title: "Samples",
    columns: [
      column.text("Time", (sample) => isoTime(unixSeconds(sample)), {
        cell: (sample) => sampleTime(unixSeconds(sample)),
      }),
      column.rate("Demand", (sample) => sample.demand_mbps),
      figure(column.rate, "Carried", replanned, "throughput_mbps"),
      figure(column.rate, "Afresh", afresh, "throughput_mbps"),
      figure(column.rate, "OSPF", ospf, "throughput_mbps"),
      figure(column.delay, "Delay", replanned, "delay_ms"),
      figure(column.delay, "Delay afresh", afresh, "delay_ms"),
      figure(column.delay, "OSPF’s delay", ospf, "delay_ms"),
      figure(column.count, "New routes", replanned, "new_routes"),
      figure(column.count, "New afresh", afresh, "new_routes"),
    ],
  }).setRows(samples);
}

async function start() {
  const followed = await get(path);
  showHeading(followed);
  offerTopologysNext(followed.topology, followed.flow_set);
  byId("progress").hidden = false;
  const hasResult = await awaitResult(byId("progress"), followed, { label: "Following" });
  byId("progress").hidden = hasResult;
  if (!hasResult) return;
  const result = await get(`${path}result/`);
  byId("findings").hidden = false;
  fill(byId("cautions"), cautionList(result.cautions)).hidden = !result.cautions.length;
  showTiles(followed, result);
  showCharts(result);
  showSamples(result);
  fill(
    byId("notes"),
    h("h2", null, "What it rests on"),
    facts(basisFacts(followed)),
    result.notes.length > 0 && bullets(result.notes),
  );
}

start();
