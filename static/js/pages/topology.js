// One topology, step by step: its network, traffic, risk, changes, approvals and the way to export.
import { CountersCard } from "../counters/card.js";
import { showCollection } from "../counters/collection.js";
import { Address } from "../lib/address.js";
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
import { followApproved } from "../topology/approved-card.js";
import { ByStep } from "../topology/by-step.js";
import { Loads } from "../topology/loads.js";
import { showPolicies } from "../topology/policies.js";
import { showAssessments, showVariants } from "../topology/studies.js";
import { openAssess } from "../ui/assess-dialog.js";
import * as column from "../ui/columns.js";
import { ask, deleteWithConsent } from "../ui/dialogs.js";
import { tile } from "../ui/displays.js";
import { flowSetDialogs } from "../ui/flow-set-picker.js";
import { liveRunTable } from "../ui/run-table.js";
import { DataTable } from "../ui/table.js";
import { toast } from "../ui/toast.js";
import { warningList } from "../ui/warnings.js";

const path = `topologies/${objectId}`;
// Undefined until the map is in.
let mapLoads;
const address = new Address(() => {
  steps.draw();
  mapLoads?.draw();
});
const steps = new ByStep(address, { flowSet: () => mapLoads?.flowSet?.id, assess });

async function assess(asked = { title: "Assess the network" }) {
  await trafficReady;
  if (!mapLoads.hasTraffic) return toast("There is no traffic to assess yet.");
  await openAssess({ ...asked, topology: objectId, flowSet: mapLoads.flowSet?.id });
}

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
    warningList(
      topology.warnings,
      "An administrator has these controls under “Import again”, in the Network step.",
    ),
  );
  enable("delete", () => deleteWithConsent(`${path}/`, topology.name, "/topologies/"));
}

/** `loadsReady` resolves with the map's loads. Returns a function that lists the flow sets anew. */
function showFlowSets(loadsReady) {
  const table = new DataTable(byId("flow-sets"), {
    title: "Flow sets",
    hideIfEmpty: true,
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
  return async (added) => {
    const flowSets = await list("flow-sets/", { topology: objectId });
    table.setRows(flowSets);
    byId("first-traffic").hidden = flowSets.length > 0 || !byId("counters-tiles").hidden;
    const loads = await loadsReady;
    loads.setFlowSets(flowSets);
    if (added) loads.choose(added.id);
    steps.draw();
  };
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
  steps.go("traffic");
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
    hideIfEmpty: true,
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
    hideIfEmpty: true,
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
  const loads = new Loads(map, names, address, (findings) => showLinks(map, names, findings));
  showRiskGroups(names);
  showCollection(path, names);
  showPolicies(path, map, names, () => loads.reload());
  return (mapLoads = loads);
}

byId("watch").addEventListener("click", () => openWatchSetting(objectId));
byId("assess").addEventListener("click", () => assess());
byId("plan-maintenance")?.addEventListener("click", () =>
  assess({ title: "Plan maintenance", takesOut: true }),
);
steps.draw();
showSummary();
const loadsReady = showMap();
const listFlowSets = showFlowSets(loadsReady);
const trafficReady = listFlowSets();
const cardReady = loadsReady.then((loads) => showCounters(loads, listFlowSets));
flowSetDialogs(
  () => objectId,
  (added) => {
    steps.go("traffic");
    return listFlowSets(added);
  },
  async (counters) => announceCounters(await cardReady, counters),
);
showAssessments(byId("assessments"), objectId);
showVariants(byId("variants"), objectId);
followApprovals(byId("approvals"), objectId);
followApproved(byId("approved"), objectId);
liveRunTable(byId("runs"), { topology: objectId });
if (address.get("open") === "assess") {
  // Coming back to this page must not open the dialog again.
  address.set({ open: null });
  assess();
}
