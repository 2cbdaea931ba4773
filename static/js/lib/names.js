// Looking up a network's nodes and links, and naming them for people.
import { nodeName, terminalHosts } from "../map/graph.js";

export class Names {
  constructor(network) {
    this.links = network.links;
    this.nodes = new Map(network.nodes.map((node) => [node.id, node]));
    this.linkIndex = new Map(network.links.map((link, index) => [link.id, index]));
    this.hosts = terminalHosts(network);
    this.repeats = d3.rollup(network.nodes, (same) => same.length, nodeName);
    this.parallels = d3.rollup(
      network.links,
      (same) => same.length,
      (link) => link.source,
      (link) => link.target,
    );
  }

  /** A label that several nodes share gets the node's id. */
  node(id) {
    const name = this.nodes.has(id) ? nodeName(this.nodes.get(id)) : id;
    return this.repeats.get(name) > 1 ? `${name} (${id})` : name;
  }

  /** The node that stands for this one on the map: a terminal's switch, or the node itself. */
  siteId = (id) => this.hosts.get(id) ?? id;
  site = (id) => this.node(this.siteId(id));
  ends = ({ source, target }) => `${this.site(source)} → ${this.site(target)}`;
  /** With the ids of its links, a hop that could take several says which. */
  route = (nodeIds, linkIds = []) =>
    nodeIds
      .map((id, place) => [id, this.linkById(linkIds[place - 1])])
      .filter(([id]) => !this.hosts.has(id))
      .map(([id, arrival]) => this.node(id) + (arrival ? this.which(arrival) : ""))
      .join(" → ");
  isAccess = ({ source, target }) => this.hosts.has(source) || this.hosts.has(target);

  /** What tells a link from others with the same ends, as on the server; "" if it has none. */
  which({ id, source, target, interface: port }) {
    const isParallel = this.parallels.get(source)?.get(target) > 1;
    return isParallel ? ` (link ${id}${port ? `, ${port}` : ""})` : "";
  }

  link(link, arrow = "→") {
    const end = (node) => (this.hosts.has(node) ? `terminal ${this.node(node)}` : this.node(node));
    return `${end(link.source)} ${arrow} ${end(link.target)}${this.which(link)}`;
  }

  linkById = (id) => this.links[this.linkIndex.get(id)];
  circuit = (id) => (this.linkIndex.has(id) ? this.link(this.linkById(id), "↔") : id);

  /** A link and its reverse fail together, and are known by whichever comes first. */
  circuitId({ id, reverse }) {
    return this.linkIndex.get(reverse) < this.linkIndex.get(id) ? reverse : id;
  }

  /** [id, name] for each circuit on the map, by name. */
  circuitOptions() {
    const circuits = this.links.filter(
      (link) => !link.removed && !this.isAccess(link) && this.circuitId(link) === link.id,
    );
    return byName(circuits.map(({ id }) => [id, this.circuit(id)]));
  }

  /** [id, name] for each one-way link, by name. */
  linkOptions() {
    return byName(this.links.map((link) => [link.id, this.link(link)]));
  }

  siteOptions() {
    return byName(
      [...this.nodes.keys()].filter((id) => !this.hosts.has(id)).map((id) => [id, this.node(id)]),
    );
  }
}

function byName(options) {
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return options.sort(([, a], [, b]) => compare(a, b));
}
