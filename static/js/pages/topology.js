// One topology: its map, flow sets, runs, links, risk groups and approvals.
import { get, list, put } from "../lib/api.js";
import { button, byId, fill } from "../lib/dom.js";
import { count, rate } from "../lib/format.js";
import { Names } from "../lib/names.js";
import { objectId } from "../lib/session.js";
import { flowSetHref, runHref } from "../lib/wording.js";
import { NetworkMap } from "../map/network-map.js";
import { fetchNetwork, showNetwork } from "../map/stored-network.js";
import * as column from "../ui/columns.js";
import { ask, deleteWithConsent } from "../ui/dialogs.js";
import { bullets, emptyState, tile } from "../ui/displays.js";
import { flowSetDialogs } from "../ui/flow-set-picker.js";
import { liveRunTable } from "../ui/run-table.js";
import { DataTable } from "../ui/table.js";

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
  fill(byId("warnings"), topology.warnings.length > 0 && bullets(topology.warnings));
  byId("delete")?.addEventListener("click", () =>
    deleteWithConsent(`${path}/`, topology.name, "/topologies/"),
  );
}

function showFlowSets() {
  const table = new DataTable(byId("flow-sets"), {
    title: "Flow sets",
    empty: emptyState("No flow sets yet", "Generate one, or upload the demands you have measured."),
    columns: [
      column.link(
        "Flow set",
        (set) => set.name,
        (set) => flowSetHref(set.id),
      ),
      column.count("Flows", (set) => set.flow_count),
      column.rate("Demand", (set) => set.total_demand_mbps),
      column.text("Origin", (set) => set.origin),
      column.moment("Added", (set) => set.created_at),
      column.text("By", (set) => set.created_by),
    ],
  });
  const load = async () => table.setRows(await list("flow-sets/", { topology: objectId }));
  flowSetDialogs(() => objectId, load);
  load();
}

async function showRiskGroups(names) {
  const { risk_groups: groups } = await get(`${path}/risk-groups/`);
  const removeGroup = (name) =>
    ask({
      title: `Remove the risk group “${name}”?`,
      action: "Remove",
      run: async () => {
        await put(`${path}/risk-groups/`, {
          risk_groups: Object.fromEntries(
            Object.entries(groups).filter(([other]) => other !== name),
          ),
        });
        await showRiskGroups(names);
      },
    });
  new DataTable(byId("risk-groups"), {
    title: "Shared-risk groups",
    empty: emptyState(
      "No risk groups",
      "Links that fail together, such as those in one duct. Fail them in a run’s Break view and save them as a group.",
    ),
    columns: [
      column.text("Group", ([name]) => name),
      column.text("Links", ([, ids]) => ids.map(names.circuit).join(", "), { wraps: true }),
      column.controls("Actions", ([name]) =>
        button("Remove", () => removeGroup(name), { class: "small", "data-needs": "operator" }),
      ),
    ],
  }).setRows(Object.entries(groups));
}

async function showLinks() {
  const map = new NetworkMap(byId("map"));
  const network = showNetwork(map, await fetchNetwork(path, objectId));
  const names = new Names(network);
  new DataTable(byId("links"), {
    title: "Links",
    onSelect: (link) => {
      map.emphasise({ links: [names.linkIndex.get(link.id)], nodes: [link.source, link.target] });
      byId("map").scrollIntoView({ block: "nearest" });
    },
    columns: [
      column.text("Link", (link) => names.link(link)),
      column.text("Id", (link) => link.id),
      column.rate("Capacity", (link) => link.capacity_mbps),
      column.delay("Delay", (link) => link.delay_ms),
      column.count("IGP cost", (link) => link.igp_cost),
      column.text("Assumed", (link) =>
        [link.capacity_assumed && "capacity", link.delay_inferred && "delay"]
          .filter(Boolean)
          .join(", "),
      ),
    ],
  }).setRows(network.links);
  await showRiskGroups(names);
}

async function showApprovals() {
  new DataTable(byId("approvals"), {
    title: "Approvals",
    empty: emptyState("Nothing has been approved", "Open a run, choose a solution and approve it."),
    columns: [
      column.link(
        "Solution",
        (entry) => entry.name || `Run ${entry.run}`,
        (entry) => runHref(entry.run, { solution: entry.index }),
      ),
      column.text("By", (entry) => entry.by),
      column.moment("Approved", (entry) => entry.at),
    ],
  }).setRows(await list("approvals/", { topology: objectId }));
}

showSummary();
showFlowSets();
showLinks();
showApprovals();
liveRunTable(byId("runs"), { topology: objectId }, emptyState("No runs on this topology yet"));
