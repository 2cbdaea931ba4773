// The list of topologies. With `step=risk` it asks which one to assess.
import { list } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { ownFirst, topologyHref } from "../lib/wording.js";
import { assessHref } from "../path/steps.js";
import * as column from "../ui/columns.js";
import { emptyState } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";

const isToAssess = new URLSearchParams(location.search).get("step") === "risk";
const hrefOf = ({ id }) => (isToAssess ? assessHref(id) : topologyHref(id));

const table = new DataTable(byId("topologies"), {
  title: "All topologies",
  pageSize: 20,
  empty: emptyState(
    "No topologies yet",
    "An administrator imports one from a file, or picks one from the built-in library.",
  ),
  columns: [
    column.link("Topology", (topology) => topology.name, hrefOf),
    column.count("Nodes", (topology) => topology.node_count),
    column.count("One-way links", (topology) => topology.link_count),
    column.rate("Total capacity", (topology) => topology.total_capacity_mbps),
    column.count("Flow sets", (topology) => topology.flow_set_count),
    column.count("Runs", (topology) => topology.run_count),
    column.moment("Added", (topology) => topology.created_at),
    column.text("By", (topology) => topology.created_by),
  ],
});

list("topologies/").then((topologies) => {
  const own = topologies.filter((topology) => !topology.is_demo);
  const likely = own.length ? own : topologies;
  if (isToAssess && likely.length === 1) return location.replace(hrefOf(likely[0]));
  table.setRows(ownFirst(topologies));
  byId("topologies").hidden = false;
});
