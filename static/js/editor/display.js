// The draft on the editor's map and in its tables.
import { byId } from "../lib/dom.js";
import { capitalised } from "../lib/format.js";
import { NetworkMap } from "../map/network-map.js";
import { describeLink } from "../map/stored-network.js";
import * as column from "../ui/columns.js";
import { DataTable } from "../ui/table.js";

const LEGEND = {
  title: "Edits",
  entries: [
    ["unchanged", "Unchanged; wider is more capacity"],
    ["changed", "Changed"],
    ["added", "Added"],
    ["removed", "Removed"],
  ],
};

export class DraftDisplay {
  /** `onLink` and `onNode` hear what is chosen, on the map or in a table; they may be left out. */
  constructor(draft, positions, { onLink, onNode }) {
    Object.assign(this, { draft, positions });
    this.map = new NetworkMap(byId("map"));
    this.map.handlers.onLink = (index) => onLink?.(draft.network.links[index]);
    this.map.handlers.onNode = (id) => onNode?.(draft.names.nodes.get(id));
    this.links = new DataTable(byId("links"), {
      title: "Links",
      onSelect: onLink,
      columns: [
        column.text("Link", (link) => draft.names.link(link)),
        column.change((link) => draft.changeOf(link)),
        column.rate("Capacity", (link) => link.capacity_mbps),
        column.count("Members", (link) => link.members),
        column.delay("Delay", (link) => link.delay_ms),
        column.count("IGP cost", (link) => link.igp_cost),
      ],
    });
    this.nodes = new DataTable(byId("nodes"), {
      title: "Nodes",
      onSelect: onNode,
      columns: [
        column.text("Node", (node) => draft.names.node(node.id)),
        column.change((node) => this.#changeOfNode(node)),
      ],
    });
  }

  #changeOfNode({ id, removed }) {
    return removed ? "removed" : this.draft.baseNames.nodes.has(id) ? null : "added";
  }

  draw() {
    const { draft, map, positions } = this;
    const { network } = draft;
    if (!map.topology) map.setNetwork({ network: draft.base, positions, store: null });
    map.updateNetwork(network);
    map.paint({
      legend: LEGEND,
      shade: (index) => draft.changeOf(network.links[index]) ?? "unchanged",
      severity: (index) => Number(Boolean(draft.changeOf(network.links[index]))),
      describe: (index) => {
        const link = network.links[index];
        return [describeLink(link), capitalised(draft.changeOf(link) ?? "")];
      },
    });
    const nodesThatAre = (change) =>
      network.nodes.filter((node) => this.#changeOfNode(node) === change).map(({ id }) => id);
    map.emphasise({ nodes: nodesThatAre("added"), failedNodes: nodesThatAre("removed") });
    this.links.setRows(d3.sort(network.links, (link) => !draft.changeOf(link)));
    this.nodes.setRows(d3.sort(network.nodes, (node) => !this.#changeOfNode(node)));
  }
}
