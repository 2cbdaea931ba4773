// The home page: each topology with its approved solution, then the runs and batches.
import { get, list } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { moment, plural } from "../lib/format.js";
import { whenDifferent } from "../lib/latest.js";
import { canOperate } from "../lib/session.js";
import { repeat } from "../lib/timing.js";
import { ownFirst, solutionFigures, solutionHref, topologyHref } from "../lib/wording.js";
import { loadShade } from "../map/scales.js";
import { fetchNetwork } from "../map/stored-network.js";
import { thumbnail } from "../map/thumbnail.js";
import * as column from "../ui/columns.js";
import { badge, emptyState, hint } from "../ui/displays.js";
import { liveRunTable } from "../ui/run-table.js";
import { DataTable } from "../ui/table.js";

const MOST_CARDS = 4;
const MOST_PICTURED_NODES = 2000;
const REFRESH_MS = 15_000;

async function picture(topology, approved) {
  if (!approved)
    return thumbnail(await fetchNetwork(`topologies/${topology.id}`, topology.id), () => "plain");
  const [stored, allocation] = await Promise.all([
    fetchNetwork(`runs/${approved.run}`, topology.id),
    get(`solutions/${approved.id}/allocation/`),
  ]);
  return thumbnail(stored, (index) => loadShade(allocation.link_utilisations[index]));
}

function topologyCard(topology, approved) {
  const placeholder = h("div", { class: "thumbnail" });
  if (topology.node_count <= MOST_PICTURED_NODES)
    picture(topology, approved).then((drawn) => placeholder.replaceWith(drawn));
  const plan =
    canOperate &&
    h(
      "a",
      { class: "button", href: `/runs/new/?topology=${topology.id}` },
      "Plan on this topology",
    );
  return h(
    "section",
    { class: "card" },
    placeholder,
    h(
      "div",
      null,
      h(
        "h2",
        { class: "row" },
        h("a", { href: topologyHref(topology.id) }, topology.name),
        topology.is_demo && badge("Demo"),
      ),
      hint(
        [
          plural(topology.node_count, "node"),
          plural(topology.flow_set_count, "flow set"),
          plural(topology.run_count, "run"),
        ].join(" · "),
      ),
    ),
    approved
      ? h(
          "div",
          { class: `notice ${approved.cautions.length ? "warn" : "good"}` },
          h(
            "a",
            { href: solutionHref(approved) },
            h("strong", null, approved.name || solutionFigures(approved)),
          ),
          approved.cautions.map((caution) => h("p", null, caution)),
          h("p", null, `Approved by ${approved.approval.by}, ${moment(approved.approval.at)}`),
        )
      : [hint("No solution is approved yet."), plan],
  );
}

const batches = new DataTable(byId("batches"), {
  title: "Batches",
  pageSize: 5,
  columns: [
    column.link(
      "Batch",
      (batch) => batch.name,
      (batch) => `/batches/${batch.id}/`,
    ),
    column.count("Runs", (batch) => d3.sum(Object.values(batch.counts))),
    column.count("Succeeded", (batch) => batch.counts.succeeded),
    column.moment("Launched", (batch) => batch.created_at),
    column.text("By", (batch) => batch.created_by),
  ],
});

liveRunTable(
  byId("runs"),
  {},
  emptyState(
    "No runs yet",
    "A run finds every best trade-off in routing a set of flows. You then choose one, simulate it and export it.",
    canOperate && h("a", { class: "button primary", href: "/runs/new/" }, "Launch the first run"),
  ),
);

const knownCautions = new Map();

/** Working them out reads the whole plan, so they are asked for once for each version. */
async function withCautions(solution, topologies) {
  const { version } = topologies.find((each) => each.approved_solution === solution.id) ?? {};
  const key = `${solution.id} ${version}`;
  if (!knownCautions.has(key))
    knownCautions.set(key, (await get(`solutions/${solution.id}/cautions/`)).cautions);
  return { ...solution, cautions: knownCautions.get(key) };
}

const show = whenDifferent(([topologies, approved, allBatches]) => {
  const first = d3
    .sort(ownFirst(topologies), (topology) => !topology.approved_solution)
    .slice(0, MOST_CARDS);
  fill(
    byId("topologies"),
    first.map((topology) =>
      topologyCard(
        topology,
        approved.find(({ id }) => id === topology.approved_solution),
      ),
    ),
  );
  batches.setRows(allBatches);
  byId("batches").hidden = !allBatches.length;
});

repeat(async () => {
  const [topologies, solutions, allBatches] = await Promise.all([
    list("topologies/"),
    list("solutions/", { approved: true }),
    list("batches/"),
  ]);
  const approved = await Promise.all(solutions.map((each) => withCautions(each, topologies)));
  show([topologies, approved, allBatches]);
  return REFRESH_MS;
});
