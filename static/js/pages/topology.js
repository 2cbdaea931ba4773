// One topology: its loads, counters, flow sets, assessments, variants, runs, links, risk groups and approvals.
import { CountersCard } from "../counters/card.js";
import { showCollection } from "../counters/collection.js";
import { get, list, patch } from "../lib/api.js";
import { button, byId, enable, fill } from "../lib/dom.js";
import { count, plural, rate } from "../lib/format.js";
import { isActive } from "../lib/jobs.js";
import { Names } from "../lib/names.js";
import { isSeries, seriesText } from "../lib/series.js";
import { objectId, objectName } from "../lib/session.js";
import { flowSetHref, flowSetName } from "../lib/wording.js";
import { NetworkMap } from "../map/network-map.js";
import { fetchNetwork, showNetwork } from "../map/stored-network.js";
import { openWatchSetting } from "../risk/setting.js";
import { followApprovals } from "../topology/approvals.js";
import { Loads } from "../topology/loads.js";
import { showPolicies } from "../topology/policies.js";
import { showAssessments, showVariants } from "../topology/studies.js";
import { openAssess } from "../ui/assess-dialog.js";
import * as column from "../ui/columns.js";
import { ask, deleteWithConsent } from "../ui/dialogs.js";
import { emptyState, tile } from "../ui/displays.js";
import { flowSetDialogs } from "../ui/flow-set-picker.js";
import { liveRunTable } from "../ui/run-table.js";
import { DataTable } from "../ui/table.js";
import { toast } from "../ui/toast.js";
import { warningList } from "../ui/warnings.js";

const path = `topologies/${objectId}`;

async function showSummary() {
  const topology = await get(`${path}/`);
  const assumed = topology.assumed_capacity_count;
  fill(
    byId("tiles"),
    [
      { label: "Nodes", value: count(topology.node_count) },
      { label: "One-way links", value: count(topology.link_count) },
      { label: "Total capacity", value: rate(topology.total_capacity_mbps) },
      { label: "Links with an assumed capacity", value: count(assumed), tone: assumed && "warn" },
    ].map(tile),
  );
  fill(
    byId("warnings"),
    warningList(topology.warnings, "An administrator has these controls under “Import again”."),
  );
  enable("delete", () => deleteWithConsent(`${path}/`, topology.name, "/topologies/"));
}

/** `loadsReady` resolves with the map's loads. Returns a function that lists the flow sets anew. */
function showFlowSets(loadsReady) {
  const table = new DataTable(byId("flow-sets"), {
    title: "Flow sets",
    empty: emptyState("No flow sets yet", "Upload flows or counters, or generate some flows."),
    columns: [
      column.link("Flow set", flowSetName, (set) => flowSetHref(set.id)),
      column.count("Flows", (set) => set.flow_count),
      column.rate("Demand", (set) => set.total_demand_mbps),
      column.text("Over time", (set) => (isSeries(set) ? seriesText(set) : "One matrix")),
      column.text("Origin", (set) => set.origin),
      column.moment("Added", (set) => set.created_at),
      column.text("By", (set) => set.created_by),
    ],
  });
  const load = async (added) => {
    const flowSets = await list("flow-sets/", { topology: objectId });
    table.setRows(flowSets);
    byId("first-traffic").hidden = flowSets.length > 0 || !byId("counters-tiles").hidden;
    const loads = await loadsReady;
    loads.setFlowSets(flowSets);
    if (added) loads.choose(added.id);
  };
  load();
  return load;
}

/** The flow sets and the map follow the estimate, each time that it has come to rest. */
function showCounters(loads, listFlowSets) {
  let seen;
  return new CountersCard(objectId, loads.names, {
    assess: (flowSet) => openAssess({ title: "Assess the network", topology: objectId, flowSet }),
    compare: (flowSet) => loads.compare(flowSet),
    async state({ job, sample_count: samples, flow_set: flowSet }) {
      loads.offerCounters(samples > 0);
      if (samples) byId("first-traffic").hidden = true;
      const [earlier, isAtRest] = [seen, !(job && isActive(job))];
      if (earlier && !isAtRest) return;
      seen = { flowSet, mark: JSON.stringify([flowSet, samples, job?.id, isAtRest]) };
      if (earlier?.mark === seen.mark) return;
      if (!earlier && (!flowSet || loads.has(flowSet))) return;
      await listFlowSets(earlier && flowSet && flowSet !== earlier.flowSet && { id: flowSet });
      if (earlier) loads.reload();
    },
  });
}

async function announceCounters(card, { added }) {
  await card.reload();
  byId("counters").scrollIntoView();
  const changed = added.changed ? `, and ${count(added.changed)} changed` : "";
  toast(`Read the counters: ${plural(added.new, "new sample")}${changed}.`);
}

async function showRiskGroups(names) {
  const { risk_groups: groups } = await get(`${path}/risk-groups/`);
  const removeGroup = (name) =>
    ask({
      title: `Remove the risk group “${name}”?`,
      action: "Remove",
      run: async () => {
        const removal = { risk_groups: { [name]: null }, seen: groups };
        await patch(`${path}/risk-groups/`, removal).catch((error) => {
          // The refusal lists the group's links, so it has now been seen.
          if (error.body?.risk_groups) groups[name] = error.body.risk_groups[name];
          throw error;
        });
        await showRiskGroups(names);
      },
    });
  new DataTable(byId("risk-groups"), {
    title: "Shared-risk groups",
    empty: emptyState(
      "No risk groups",
      "Links that fail together, such as those in one duct. Pick them under “Plan maintenance” and save them as a group.",
    ),
    columns: [
      column.text("Group", ([name]) => name),
      column.text("Links", ([, ids]) => ids.map(names.circuit).join(", ")),
      column.controls("Actions", ([name]) =>
        button("Remove", () => removeGroup(name), { class: "small", "data-needs": "operator" }),
      ),
    ],
  }).setRows(Object.entries(groups));
}

function showLinks(map, names, findings) {
  const load = (title) => column.utilisation(title, (link) => findings.link(link.id).peak);
  new DataTable(byId("links"), {
    title: "Links",
    onSelect: (link) => {
      map.emphasise({ links: [names.linkIndex.get(link.id)], nodes: [link.source, link.target] });
      byId("map").scrollIntoView({ block: "nearest" });
    },
    columns: [
      findings ? column.loadedLink(names) : column.text("Link", (link) => names.link(link)),
      ...(findings ? [load(findings.hasTimes ? "Peak load" : "Load")] : []),
      column.text("Id", (link) => link.id),
      column.rate("Capacity", (link) => link.capacity_mbps),
      ...(names.links.some((link) => link.members > 1)
        ? [column.count("Members", (link) => link.members)]
        : []),
      column.delay("Delay", (link) => link.delay_ms),
      column.count("IGP cost", (link) => link.igp_cost),
      column.text("Assumed", (link) =>
        [link.capacity_assumed && "capacity", link.delay_inferred && "delay"]
          .filter(Boolean)
          .join(", "),
      ),
    ],
  }).setRows(d3.sort(names.links, (link) => -(findings?.link(link.id).peak ?? 0)));
}

async function showMap() {
  const map = new NetworkMap(byId("map"));
  map.networkName = objectName;
  const names = new Names(showNetwork(map, await fetchNetwork(path, objectId)));
  const loads = new Loads(map, names, (findings) => showLinks(map, names, findings));
  const open = (asked) => openAssess({ ...asked, topology: objectId, flowSet: loads.flowSet?.id });
  byId("assess").addEventListener("click", () => open({ title: "Assess the network" }));
  byId("plan-maintenance").addEventListener("click", () =>
    open({ title: "Plan maintenance", takesOut: true }),
  );
  showRiskGroups(names);
  showCollection(path, names);
  showPolicies(path, map, names, () => loads.reload());
  return loads;
}

byId("watch").addEventListener("click", () => openWatchSetting(objectId));
showSummary();
const loadsReady = showMap();
const listFlowSets = showFlowSets(loadsReady);
const cardReady = loadsReady.then((loads) => showCounters(loads, listFlowSets));
flowSetDialogs(
  () => objectId,
  listFlowSets,
  async (counters) => announceCounters(await cardReady, counters),
);
showAssessments(byId("assessments"), objectId);
showVariants(byId("variants"), objectId);
followApprovals(byId("approvals"), objectId);
liveRunTable(byId("runs"), { topology: objectId }, emptyState("No runs on this topology yet"));
