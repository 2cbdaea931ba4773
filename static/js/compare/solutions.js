// Any two solutions or baselines: a difference map, and the flows that gain and lose.
import { Address } from "../lib/address.js";
import { get, post } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { delay, signed } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { Names } from "../lib/names.js";
import { supersedingSignals } from "../lib/timing.js";
import { ALGORITHMS, networkNameOf } from "../lib/wording.js";
import { capacityChange, paintDifference, utilisationChange } from "../map/difference.js";
import { NetworkMap } from "../map/network-map.js";
import { withRemoved } from "../map/removed.js";
import { fetchNetwork } from "../map/stored-network.js";
import { showStepsOf } from "../path/steps.js";
import * as column from "../ui/columns.js";
import { bullets, emptyState, hint, tile } from "../ui/displays.js";
import { awaitResult } from "../ui/job-progress.js";
import { SolutionPicker } from "../ui/solution-picker.js";
import { DataTable } from "../ui/table.js";
import { comparisonTiles, delayChange, ratesMatter, SIDES } from "./tiles.js";

const nextSignal = supersedingSignals();
let [address, map, pickers, names, mappedRuns, flowTable, linkTable] = [];

const rateGain = (row) => (row.b_mbps ?? 0) - (row.a_mbps ?? 0);
const outcome = (row) =>
  Math.abs(rateGain(row)) < 1e-6 ? "Same rate" : rateGain(row) > 0 ? "Gains" : "Loses";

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
      column.loadedLink(names, (row) => ({ ...names.linkById(row.id), ...row })),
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

function showEdits(comparison) {
  const sides = Object.entries(SIDES).map(([side, title]) => [title, comparison[`${side}_edits`]]);
  const card = ([title, edits]) =>
    h(
      "section",
      { class: "card" },
      h("h2", null, `${title}’s metrics and ports`),
      edits.length
        ? [bullets(edits), hint("Its figures count these as made.")]
        : hint("No change."),
    );
  fill(byId("edits"), sides.map(card)).hidden = sides.every(([, edits]) => !edits.length);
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
  if (!a || !b) return showStepsOf((a || b) && (await get(`runs/${(a || b).run}/`, null, signal)));
  byId("comparison").ariaBusy = "true";
  const [comparison, runA, runB] = await Promise.all(
    [`solutions/${a.id}/compare/${b.id}/`, `runs/${a.run}/`, `runs/${b.run}/`].map((path) =>
      get(path, null, signal),
    ),
  );
  showStepsOf(runB);
  const networksDiffer = comparison.links.some((row) => row.change);
  const runs = networksDiffer ? `${runA.id} ${runB.id}` : runB.id;
  if (mappedRuns !== runs) {
    map.setNetwork(await fetchBothNetworks(comparison, runA, runB, signal));
    map.networkName = networkNameOf(runB);
    [names, mappedRuns] = [new Names(map.topology), runs];
  }
  fill(byId("caution"), comparison.cautions.length > 0 && bullets(comparison.cautions));
  const hasBaseline = [runA, runB].some((run) => run.is_baseline);
  fill(byId("tiles"), comparisonTiles(comparison, names, hasBaseline).map(tile));
  showEdits(comparison);
  paintDifference(map, comparison);
  const byRate = ratesMatter(comparison);
  buildFlowTable(byRate);
  flowTable.setRows(
    d3.sort(comparison.flows, (row) => -Math.abs((byRate ? rateGain : delayChange)(row))),
  );
  buildLinkTable(networksDiffer, names);
  linkTable.setRows(
    d3.sort(
      comparison.links,
      (row) => !row.change,
      (row) => -Math.abs(utilisationChange(row)),
    ),
  );
  byId("comparison").ariaBusy = "false";
}

const listRuns = () => Promise.all(pickers.map((picker) => picker.runs.list()));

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

export function compareSolutions() {
  [address, map] = [new Address(show), new NetworkMap(byId("map"))];
  pickers = Object.entries(SIDES).map(
    ([side, title]) =>
      new SolutionPicker(byId(`picker-${side}`), title, (id) => address.set({ [side]: id })),
  );
  for (const button of document.querySelectorAll("[data-baseline]")) {
    button.addEventListener("click", () => compareWithBaseline(button.dataset.baseline));
  }
  byId("swap").addEventListener("click", () =>
    address.set({ a: address.get("b"), b: address.get("a") }),
  );
  listRuns().then(show);
}
