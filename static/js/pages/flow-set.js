// One flow set, with each flow's own priority, guarantee, path settings and rules on its paths.
import { Avoidable } from "../flows/avoidable.js";
import { FlowChoice } from "../flows/choice.js";
import { flowDialog } from "../flows/flow-dialog.js";
import { RulesPanel } from "../flows/rules-panel.js";
import { Tunnels } from "../flows/tunnels.js";
import { get } from "../lib/api.js";
import { button, byId, fill } from "../lib/dom.js";
import { count, plural, rate } from "../lib/format.js";
import { Names } from "../lib/names.js";
import { isSeries, seriesSpan } from "../lib/series.js";
import { canManage, canOperate, objectId } from "../lib/session.js";
import { NetworkMap } from "../map/network-map.js";
import { fetchNetwork, showNetwork } from "../map/stored-network.js";
import { offerTopologysNext } from "../path/standing.js";
import { stepHref } from "../path/steps.js";
import * as column from "../ui/columns.js";
import { deleteWithConsent } from "../ui/dialogs.js";
import { tile } from "../ui/displays.js";
import { keptText, retentionDialog } from "../ui/retention.js";
import { DataTable } from "../ui/table.js";
import { warningList } from "../ui/warnings.js";

const path = `flow-sets/${objectId}/`;

function showSummary(flowSet) {
  fill(
    byId("warnings"),
    warningList(flowSet.warnings, "These controls are under “Upload flows”, in the Traffic step."),
  );
  if (isSeries(flowSet)) {
    byId("series").textContent =
      `A series of ${plural(flowSet.sample_count, "sample")}, ${seriesSpan(flowSet)}. The demands below are those of its busiest sample, and cannot be edited. ${keptText(flowSet)}`;
    // The busiest sample may have gone.
    const askKept = retentionDialog(path, () => location.reload());
    byId("keep").hidden = !canManage(flowSet);
    byId("keep").addEventListener("click", () => askKept(flowSet));
    byId("flow-dialog").querySelector("[name=demand_mbps]").disabled = true;
  }
  byId("delete").hidden = !canManage(flowSet);
  byId("delete").addEventListener("click", () =>
    deleteWithConsent(path, flowSet.name, stepHref(flowSet.topology, "traffic")),
  );
}

function showTiles(flows) {
  fill(
    byId("tiles"),
    [
      { label: "Flows", value: count(flows.length) },
      { label: "Total demand", value: rate(d3.sum(flows, (flow) => flow.demand_mbps)) },
      { label: "Median flow", value: rate(d3.median(flows, (flow) => flow.demand_mbps)) },
      { label: "Largest flow", value: rate(d3.max(flows, (flow) => flow.demand_mbps)) },
    ].map(tile),
  );
}

const basisOf = (flow) => (flow.estimated ? "Estimated" : "Measured");

function flowTable(avoidable, choice, edit, isEstimated) {
  const { names } = avoidable;
  const editButton = (flow) =>
    button("Edit", () => edit(flow), { class: "small", "aria-label": `Edit flow ${flow.id}` });
  return new DataTable(byId("flows"), {
    title: "Flows",
    pageSize: 15,
    columns: [
      column.controls("Chosen", choice.tickBox),
      column.text("Flow", (flow) => flow.id),
      column.text("From", (flow) => names.site(flow.source)),
      column.text("To", (flow) => names.site(flow.target)),
      column.text("Protocol", (flow) => flow.protocol.toUpperCase()),
      column.rate("Demand", (flow) => flow.demand_mbps),
      ...(isEstimated ? [column.text("Basis", basisOf)] : []),
      column.count("Priority", (flow) => flow.priority ?? 0),
      column.delay("Delay at most", (flow) => flow.max_delay_ms),
      column.text("Avoids", (flow) => flow.avoid?.map(avoidable.label).join("; ")),
      column.share("Guarantee", (flow) => flow.min_share),
      column.count("k", (flow) => flow.k),
      column.text("Path algorithm", (flow) => flow.path_algorithm?.toUpperCase()),
      ...(canOperate ? [column.controls("Actions", editButton)] : []),
    ],
  });
}

async function start() {
  const flowSet = await get(path);
  showSummary(flowSet);
  offerTopologysNext(flowSet.topology, flowSet.id);
  const [stored, first] = await Promise.all([
    fetchNetwork(`topologies/${flowSet.topology}`, flowSet.topology),
    get(`${path}flows/`),
  ]);
  const map = new NetworkMap(byId("map"));
  map.networkName = stored.network.name || map.networkName;
  const avoidable = new Avoidable(new Names(showNetwork(map, stored)));
  const reload = async () => show(await get(`${path}flows/`));
  const choice = new FlowChoice(avoidable.names, () => rules.draw());
  choice.attach(flowTable(avoidable, choice, flowDialog(avoidable, reload), flowSet.estimated));
  const rules = new RulesPanel({ map, avoidable, choice, reload });
  const tunnels = new Tunnels({ map, avoidable, reload });
  function show({ flows }) {
    showTiles(flows);
    choice.setFlows(flows);
    tunnels.setFlows(flows);
  }
  show(first);
  byId("rules").hidden = false;
}

start();
