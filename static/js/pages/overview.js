// The home page: ways to start, each watched network's risk, each topology's steps, and the runs.
import { get, list } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { byId, fill, h } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { whenDifferent } from "../lib/latest.js";
import { ownFirst, topologyHref } from "../lib/wording.js";
import { loadShade } from "../map/scales.js";
import { fetchNetwork } from "../map/stored-network.js";
import { thumbnail } from "../map/thumbnail.js";
import { nextForTopology } from "../path/next.js";
import { nextStepIn } from "../path/offer.js";
import { fetchStanding, USER, whenStandingChanges } from "../path/standing.js";
import { stepHref, stepList } from "../path/steps.js";
import { followRisks } from "../risk/board.js";
import { approvedNotice, fetchInForce } from "../topology/in-force.js";
import * as column from "../ui/columns.js";
import { badge, hint } from "../ui/displays.js";
import { JOB_COLUMNS, LiveTable, sortedBy } from "../ui/live-table.js";
import { liveRunTable } from "../ui/run-table.js";

const MOST_CARDS = 4;
const MOST_PICTURED_NODES = 2000;

const featured = (topologies) =>
  d3.sort(ownFirst(topologies), (topology) => !topology.approved_solution).slice(0, MOST_CARDS);

// A next step changes more often than its card, which is slow to draw; so it outlives the card.
const nextSteps = new Map();

function nextStepOf({ id }) {
  if (!nextSteps.has(id)) {
    const element = h("div", { class: "next-step" });
    nextSteps.set(id, { element, offer: nextStepIn(element) });
  }
  return nextSteps.get(id);
}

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
    stepList(topology),
    approved && approvedNotice(approved),
    deployed,
    nextStepOf(topology).element,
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

liveRunTable(byId("runs"), {});

function offerStart(topologies) {
  // Of the demos, the one with a series of traffic has the most to show.
  const demo = d3.greatest(
    topologies.filter((topology) => topology.is_demo),
    (topology) => topology.flow_set_count,
  );
  const hasOwn = topologies.some((topology) => !topology.is_demo);
  byId("start").hidden = hasOwn;
  byId("demo-offer").hidden = !demo;
  byId("assess-any").hidden = !topologies.length;
  byId("assess-any").classList.toggle("primary", hasOwn);
  byId("to-runs").hidden = !topologies.some((topology) => topology.run_count);
  if (demo) byId("try-demo").href = stepHref(demo.id, "risk");
}

const show = whenDifferent((cards) => fill(byId("topologies"), cards.map(topologyCard)));

onChange("records", async () => {
  const [topologies, solutions] = await Promise.all([
    list("topologies/"),
    list("solutions/", { approved: true }),
  ]);
  offerStart(topologies);
  show(await Promise.all(featured(topologies).map((each) => fetchInForce(each, solutions))));
});

whenStandingChanges(
  async () => {
    const [topologies, risks] = await Promise.all([list("topologies/"), get("risks/")]);
    return Promise.all(featured(topologies).map((each) => fetchStanding(each, risks)));
  },
  (standings) => {
    for (const standing of standings)
      nextStepOf(standing.topology).offer(nextForTopology(standing, undefined, USER));
  },
);
