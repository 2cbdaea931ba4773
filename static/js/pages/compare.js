// Any two solutions or baselines: a difference map, and the flows that gain and lose.
import { Address } from "../lib/address.js";
import { get, list, post } from "../lib/api.js";
import { byId, fill } from "../lib/dom.js";
import { count, delay, percent, rate, signed } from "../lib/format.js";
import { goalOf, tradesThroughput } from "../lib/goals.js";
import { whenChanged } from "../lib/latest.js";
import { Names } from "../lib/names.js";
import { supersedingSignals } from "../lib/timing.js";
import { ALGORITHMS, casesOf, isBaseline } from "../lib/wording.js";
import { capacityChange, paintDifference, utilisationChange } from "../map/difference.js";
import { NetworkMap } from "../map/network-map.js";
import { withRemoved } from "../map/removed.js";
import { fetchNetwork } from "../map/stored-network.js";
import * as column from "../ui/columns.js";
import { emptyState, tile } from "../ui/displays.js";
import { awaitResult } from "../ui/job-progress.js";
import { SolutionPicker } from "../ui/solution-picker.js";
import { DataTable } from "../ui/table.js";

const address = new Address(show);
const nextSignal = supersedingSignals();
const map = new NetworkMap(byId("map"));
let [pickers, names, mappedRuns, flowTable, linkTable] = [];

const rateGain = (row) => (row.b_mbps ?? 0) - (row.a_mbps ?? 0);
const outcome = (row) =>
  Math.abs(rateGain(row)) < 1e-6 ? "Same rate" : rateGain(row) > 0 ? "Gains" : "Loses";

const delayChange = (row) => row.b_delay_ms - row.a_delay_ms;

/** Between two solutions that both carry everything, only the routes differ. */
const ratesMatter = ({ a, b, flows_gaining: gaining, flows_losing: losing }) =>
  gaining + losing > 0 || [a, b].some((solution) => tradesThroughput(goalOf(solution)));

const RATE_COLUMNS = [
  column.text("Outcome", outcome),
  column.rate("Reference", (row) => row.a_mbps),
  column.rate("Candidate", (row) => row.b_mbps),
  column.rateChange("Change", rateGain),
];
const DELAY_COLUMNS = [
  column.text("Outcome", (row) => (delayChange(row) < 0 ? "Quicker" : "Slower")),
  column.rate("Rate", (row) => row.b_mbps),
  column.delay("Change", delayChange, { format: signed(delay) }),
];

const buildFlowTable = whenChanged((byRate) => {
  flowTable = new DataTable(byId("flows"), {
    title: "Flows that gain and lose",
    empty: emptyState("Every flow is treated the same"),
    columns: [
      column.text("Flow", (row) => `${row.id}: ${names.ends(row)}`),
      ...(byRate ? RATE_COLUMNS : DELAY_COLUMNS),
      column.delay("Reference delay", (row) => row.a_delay_ms),
      column.delay("Candidate delay", (row) => row.b_delay_ms),
    ],
  });
});

const NETWORK_COLUMNS = [
  column.change((row) => row.change),
  column.rate("Capacity", (row) => row.b_capacity_mbps ?? row.a_capacity_mbps, {
    cell: capacityChange,
  }),
];

const buildLinkTable = whenChanged((networksDiffer) => {
  linkTable = new DataTable(byId("links"), {
    title: "Links",
    onSelect: (row) => {
      map.emphasise({ links: [names.linkIndex.get(row.id)], nodes: [row.source, row.target] });
      byId("map").scrollIntoView({ block: "nearest" });
    },
    columns: [
      column.text("Link", (row) => names.link(row)),
      ...(networksDiffer ? NETWORK_COLUMNS : []),
      column.utilisation("Reference", (row) => row.a_utilisation),
      column.utilisation("Candidate", (row) => row.b_utilisation),
      column.rateChange("Change in load", rateGain),
    ],
  });
});

/** The candidate's network, with what it has lost of the reference's. */
async function fetchBothNetworks(comparison, runA, runB, signal) {
  const stored = await fetchNetwork(`runs/${runB.id}`, runB.topology, signal);
  if (!comparison.links.some((row) => row.change === "removed")) return stored;
  const { nodes, links } = await get(`runs/${runA.id}/network/`, null, signal);
  // Another topology's nodes have no place on this one's map.
  const lost = { links, nodes: runA.topology === runB.topology ? nodes : [] };
  return { ...stored, network: withRemoved(stored.network, lost) };
}

function showFigures(comparison, hasBaseline) {
  const { links, flows, flows_gaining: gaining, flows_losing: losing } = comparison;
  // A solution's own figure may be its worst over many cases, which the other never met.
  const [a, b] = ["a", "b"].map((side) => ({
    ...comparison[side],
    max_utilisation: d3.max(links, (row) => row[`${side}_utilisation`]),
  }));
  const change = (label, key, write, better) => ({
    label,
    value: signed(write)(b[key] - a[key]),
    detail: `${write(a[key])} → ${write(b[key])}`,
    tone:
      write(a[key]) !== write(b[key]) && (Math.sign(b[key] - a[key]) === better ? "good" : "warn"),
  });
  if (!ratesMatter(comparison)) {
    const quicker = d3.sum(flows, (row) => delayChange(row) < 0);
    const tiles = [
      change("Busiest link", "max_utilisation", percent, -1),
      change("Mean delay", "delay_ms", delay, -1),
      { ...change("Split flows", "split_flows", count, -1), tone: null },
      {
        label: "Flows",
        value: `${count(quicker)} quicker`,
        detail: `${count(flows.length - quicker)} slower`,
      },
    ];
    return fill(byId("tiles"), tiles.map(tile));
  }
  // A baseline offers traffic that it cannot carry, so these figures are neither good nor bad.
  const offered = hasBaseline && { tone: null };
  fill(
    byId("tiles"),
    [
      {
        ...change(hasBaseline ? "Traffic sent" : "Throughput", "throughput_mbps", rate, 1),
        ...offered,
      },
      { ...change("Mean delay", "delay_ms", delay, -1), ...offered },
      { ...change("Starved flows", "starved_flows", count, -1), ...offered },
      change("Busiest link", "max_utilisation", percent, -1),
      { label: "Flows", value: `${count(gaining)} gain`, detail: `${count(losing)} lose` },
    ].map(tile),
  );
}

const trafficOf = ({ basis }) => `${basis.sample ?? "busiest"} ${basis.demand_scale ?? 1}`;

function caution(runA, runB) {
  const baseline = [runA, runB].map((run) => run.settings.algorithm).find(isBaseline);
  return [
    runA.topology !== runB.topology &&
      "These runs are on different topologies; the map shows the candidate’s.",
    runA.flow_set !== runB.flow_set &&
      "These runs have different flow sets, so flows are matched by their ends.",
    runA.flow_set === runB.flow_set &&
      trafficOf(runA) !== trafficOf(runB) &&
      "These runs plan for different samples or scales of their flow set.",
    [runA, runB].some(casesOf) &&
      "Loads here are of one matrix with nothing failed. Assess a solution to see it over time and through failures.",
    baseline &&
      `${ALGORITHMS[baseline]}’s figures are what it offers the links, with no loss or queueing. Simulate it to see what arrives.`,
  ]
    .filter(Boolean)
    .join(" ");
}

async function show() {
  const signal = nextSignal();
  const [a, b] = await Promise.all(
    ["a", "b"].map(
      (side) => address.get(side) && get(`solutions/${Number(address.get(side))}/`, null, signal),
    ),
  );
  pickers[0].show(a);
  pickers[1].show(b);
  byId("shortcuts").hidden = !b;
  byId("swap").hidden = byId("comparison").hidden = !(a && b);
  fill(
    byId("waiting"),
    emptyState(
      "Choose two solutions",
      "They may come from different runs, or be a baseline such as OSPF.",
    ),
  ).hidden = Boolean(a && b);
  if (!a || !b) return;
  byId("comparison").ariaBusy = "true";
  const [comparison, runA, runB] = await Promise.all(
    [`solutions/${a.id}/compare/${b.id}/`, `runs/${a.run}/`, `runs/${b.run}/`].map((path) =>
      get(path, null, signal),
    ),
  );
  const networksDiffer = comparison.links.some((row) => row.change);
  const runs = networksDiffer ? `${runA.id} ${runB.id}` : runB.id;
  if (mappedRuns !== runs) {
    map.setNetwork(await fetchBothNetworks(comparison, runA, runB, signal));
    [names, mappedRuns] = [new Names(map.topology), runs];
  }
  byId("caution").textContent = caution(runA, runB);
  showFigures(
    comparison,
    [runA, runB].some((run) => isBaseline(run.settings.algorithm)),
  );
  paintDifference(map, comparison);
  const byRate = ratesMatter(comparison);
  buildFlowTable(byRate);
  flowTable.setRows(
    d3.sort(comparison.flows, (row) => -Math.abs((byRate ? rateGain : delayChange)(row))),
  );
  buildLinkTable(networksDiffer);
  linkTable.setRows(
    d3.sort(
      comparison.links,
      (row) => !row.change,
      (row) => -Math.abs(utilisationChange(row)),
    ),
  );
  byId("comparison").ariaBusy = "false";
}

async function listRuns() {
  const runs = (await list("runs/")).filter((run) => run.has_result);
  pickers = [
    ["a", "Reference"],
    ["b", "Candidate"],
  ].map(
    ([side, title]) =>
      new SolutionPicker(byId(`picker-${side}`), title, runs, (id) => address.set({ [side]: id })),
  );
}

async function compareWithBaseline(algorithm) {
  const run = await post(`solutions/${Number(address.get("b"))}/baseline/`, { algorithm });
  fill(byId("waiting")).hidden = false;
  if (
    !(await awaitResult(byId("waiting"), run, { label: `Routing with ${ALGORITHMS[algorithm]}` }))
  )
    return;
  const [{ solutions }] = await Promise.all([get(`runs/${run.id}/front/`), listRuns()]);
  address.set({ a: solutions[0].id });
}

for (const button of document.querySelectorAll("[data-baseline]")) {
  button.addEventListener("click", () => compareWithBaseline(button.dataset.baseline));
}
byId("swap").addEventListener("click", () =>
  address.set({ a: address.get("b"), b: address.get("a") }),
);
listRuns().then(show);
