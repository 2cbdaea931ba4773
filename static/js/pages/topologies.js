// The list of topologies.
import { list } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { topologyHref } from "../lib/wording.js";
import * as column from "../ui/columns.js";
import { emptyState } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";

const table = new DataTable(byId("topologies"), {
  title: "All topologies",
  pageSize: 20,
  empty: emptyState(
    "No topologies yet",
    "An administrator imports one from a file, or picks one from the built-in library.",
  ),
  columns: [
    column.link(
      "Topology",
      (topology) => topology.name,
      (topology) => topologyHref(topology.id),
    ),
    column.count("Nodes", (topology) => topology.node_count),
    column.count("One-way links", (topology) => topology.link_count),
    column.rate("Total capacity", (topology) => topology.total_capacity_mbps),
    column.count("Flow sets", (topology) => topology.flow_set_count),
    column.count("Runs", (topology) => topology.run_count),
    column.moment("Added", (topology) => topology.created_at),
    column.text("By", (topology) => topology.created_by),
  ],
});

list("topologies/").then((topologies) => table.setRows(topologies));
