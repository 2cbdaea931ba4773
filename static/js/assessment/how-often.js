// How often the busiest link, and each link, is over the threshold: normally and under failure.
import { byId, fill, h } from "../lib/dom.js";
import { count, duration, percent, plural } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import * as column from "../ui/columns.js";
import { headedTable, hint } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";

const PERCENTILES = [
  ["Median", "p50"],
  ["95th percentile", "p95"],
  ["99th percentile", "p99"],
  ["Peak", "peak"],
];

const timeOver = (seconds) => (seconds === 0 ? "Never" : duration(seconds));
/** A lone sample has no step, so the time that it stands for is not known. */
const secondsOf = (samples, { step_s: step }) => samples && (samples * step || null);

/** One link's seconds over the threshold, as [normally, under failure]. Null is not known. */
function secondsOver({ links, how_often: often }, index) {
  const { samples_over: normally, samples_over_under_failure: underFailure } = links[index];
  return [normally, underFailure].map((samples) => secondsOf(samples, often));
}

const figureTable = (label, headings, rows) =>
  headedTable(label, headings, rows, { table: "figures", cell: "numeric" });

/** One link's figures in a series, for the panel beside the map. */
export function linkOverTime({ findings, answer, threshold }, link) {
  const width = findings.hasFailures && findings.isWhole ? 2 : 1;
  const index = findings.names.linkIndex.get(link.id);
  const seconds = answer ? secondsOver(answer.result, index) : [null, null];
  const rows = [
    ["95th percentile", percent(link.p95), percent(link.p95_under_failure)],
    [`Over ${percent(threshold)}`, ...seconds.map(timeOver)],
  ];
  return figureTable(
    "How often, for this link",
    ["Normally", "Under failure"].slice(0, width),
    rows.map((row) => row.slice(0, width + 1)),
  );
}

function linksTable(view) {
  const { names, hasFailures, isWhole } = view.findings;
  const hasWorst = hasFailures && isWhole;
  const time = (title, place) =>
    column.seconds(title, (row) => row.seconds[place], {
      cell: (row) => timeOver(row.seconds[place]),
    });
  return new DataTable(byId("links-over-time").lastElementChild, {
    title: "Time over the threshold",
    sortBy: hasWorst ? "Over, under failure" : "Over, normally",
    descending: true,
    onSelect: ({ id }) => view.showLink(id),
    columns: [
      column.loadedLink(names),
      time("Over, normally", 0),
      hasWorst && time("Over, under failure", 1),
      column.share("95th, normally", (link) => link.p95),
      hasWorst && column.share("95th, under failure", (link) => link.p95_under_failure),
      column.share("Peak", (link) => link.peak),
      hasFailures && column.share("Worst", (link) => link.utilisation),
    ].filter(Boolean),
  });
}

export class HowOften {
  constructor(view) {
    this.view = view;
    this.links = linksTable(view);
    byId("links-over-time").hidden = false;
  }

  #show = whenChanged((answer) => {
    for (const id of ["how-often", "links-over-time"]) byId(id).ariaBusy = String(!answer);
    if (!answer) return;
    const { how_often: often, verdict } = answer.result;
    const cases = [often.normal, often.under_failure].filter(Boolean);
    const row = (label, write) => [label, ...cases.map(write)];
    fill(
      byId("how-often"),
      h(
        "div",
        null,
        h("h2", null, "How often"),
        hint(`The busiest link in each of ${plural(often.samples, "sample")}.`),
      ),
      figureTable("How often", ["Normally", "Under failure"].slice(0, cases.length), [
        ...PERCENTILES.map(([label, key]) => row(label, (each) => percent(each[key]))),
        row(`Samples over ${percent(verdict.threshold)}`, (each) => count(each.samples_over)),
        row("Time over it", (each) => timeOver(secondsOf(each.samples_over, often))),
      ]),
    );
    const rows = this.view.findings.links.map((link, index) => ({
      ...link,
      seconds: secondsOver(answer.result, index),
    }));
    this.links.setRows(d3.sort(rows, (link) => -link.utilisation));
  });

  draw() {
    this.#show(this.view.answer);
  }
}
