// The home page: the risk of each watched network, what is approved, then the runs and batches.
import { get, list } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { byId, fill, h } from "../lib/dom.js";
import { moment, plural } from "../lib/format.js";
import { whenDifferent } from "../lib/latest.js";
import { canOperate } from "../lib/session.js";
import {
  launchHref,
  ownFirst,
  solutionFigures,
  solutionHref,
  topologyHref,
} from "../lib/wording.js";
import { loadShade } from "../map/scales.js";
import { fetchNetwork } from "../map/stored-network.js";
import { thumbnail } from "../map/thumbnail.js";
import { followRisks } from "../risk/board.js";
import { deployedNotice } from "../topology/approvals.js";
import * as column from "../ui/columns.js";
import { badge, emptyState, hint } from "../ui/displays.js";
import { JOB_COLUMNS, LiveTable, sortedBy } from "../ui/live-table.js";
import { liveRunTable } from "../ui/run-table.js";

const MOST_CARDS = 4;
const MOST_PICTURED_NODES = 2000;

async function picture(topology, approved) {
  if (!approved)
    return thumbnail(await fetchNetwork(`topologies/${topology.id}`, topology.id), () => "plain");
  const [stored, allocation] = await Promise.all([
    fetchNetwork(`runs/${approved.run}`, topology.id),
    get(`solutions/${approved.id}/allocation/`),
  ]);
  return thumbnail(stored, (index) => loadShade(allocation.link_utilisations[index]));
}

function topologyCard({ topology, approved, deployed }) {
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
    deployed,
  );
}

followRisks(byId("risks"));

new LiveTable(
  byId("batches"),
  "batches/",
  {},
  {
    title: "Batches",
    pageSize: 5,
    hideIfEmpty: true,
    columns: [
      sortedBy(
        "name",
        column.link(
          "Batch",
          (batch) => batch.name,
          (batch) => `/batches/${batch.id}/`,
        ),
      ),
      column.count("Runs", (batch) => d3.sum(Object.values(batch.counts))),
      column.count("Succeeded", (batch) => batch.counts.succeeded),
      JOB_COLUMNS.launched,
      JOB_COLUMNS.by,
    ],
  },
);

liveRunTable(
  byId("runs"),
  {},
  emptyState(
    "No runs yet",
    "A run finds every best trade-off in routing a set of flows. You then choose one, simulate it and export it.",
    canOperate && h("a", { class: "button primary", href: "/runs/new/" }, "Launch the first run"),
  ),
);

async function factsOf(topology, solutions) {
  const solution = solutions.find(({ id }) => id === topology.approved_solution);
  const [found, deployed] = await Promise.all([
    solution && get(`solutions/${solution.id}/cautions/`),
    deployedNotice(topology),
  ]);
  const approved = solution && { ...solution, cautions: found.cautions };
  // An element's text does not show in JSON, by which the cards are compared.
  return { topology, approved, deployed, deployedText: deployed?.textContent };
}

function offerDemo(demo) {
  byId("try-demo").hidden = !demo;
  if (demo)
    byId("try-demo").href = canOperate ? launchHref({ topology: demo.id }) : topologyHref(demo.id);
}

const show = whenDifferent((cards) => fill(byId("topologies"), cards.map(topologyCard)));

onChange("records", async () => {
  const [topologies, solutions] = await Promise.all([
    list("topologies/"),
    list("solutions/", { approved: true }),
  ]);
  offerDemo(topologies.find((topology) => topology.is_demo));
  const first = d3
    .sort(ownFirst(topologies), (topology) => !topology.approved_solution)
    .slice(0, MOST_CARDS);
  show(await Promise.all(first.map((topology) => factsOf(topology, solutions))));
});
