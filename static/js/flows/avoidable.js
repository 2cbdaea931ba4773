// What the entries of a flow's `avoid` name, read as the server reads them.

const KINDS = ["node", "link", "group"];

export class Avoidable {
  constructor(names) {
    this.names = names;
    const memberships = names.links.flatMap((link, index) =>
      (link.risk_groups ?? []).map((group) => [group, index]),
    );
    this.groups = d3.rollup(
      memberships,
      (own) => own.map(([, index]) => index),
      ([group]) => group,
    );
    this.known = { node: names.nodes, link: names.linkIndex, group: this.groups };
  }

  /** [kind, id], or [] for what the network lacks. A bare name is a node, a link or a group. */
  #element(name) {
    const [, ...stated] = name.match(/^(node|link|group):(.*)$/s) ?? [];
    const readings = [...KINDS.map((kind) => [kind, name]), stated];
    return readings.find(([kind, id]) => this.known[kind]?.has(id)) ?? [];
  }

  /** The one spelling that the pages use. Both directions of a circuit share it. */
  spelt = (name) => {
    const [kind, id] = this.#element(name);
    if (kind === "link") return this.circuit(this.names.linkById(id));
    return kind === "group" ? `group:${id}` : (id ?? name);
  };

  circuit = (link) => `link:${this.names.circuitId(link)}`;

  label = (name) => {
    const [kind, id] = this.#element(name);
    if (kind === "node") return this.names.node(id);
    if (kind === "link") return this.names.circuit(id);
    return kind ? `Risk group ${id}` : `${name} (not in the network)`;
  };

  /** [name, label] for all that is on the map. */
  options() {
    return [
      ...d3.sort(this.groups.keys()).map((group) => `group:${group}`),
      ...this.names.siteOptions().map(([id]) => id),
      ...this.names.circuitOptions().map(([id]) => `link:${id}`),
    ].map((name) => [name, this.label(name)]);
  }

  nodesOf(avoid) {
    return avoid
      .map((name) => this.#element(name))
      .filter(([kind]) => kind === "node")
      .map(([, id]) => id);
  }

  /** The indices of the links that these names close, in both directions. */
  linksOf(avoid) {
    const { links, linkIndex } = this.names;
    const nodes = new Set(this.nodesOf(avoid));
    const named = avoid.flatMap((name) => {
      const [kind, id] = this.#element(name);
      return kind === "link" ? linkIndex.get(id) : kind === "group" ? this.groups.get(id) : [];
    });
    const atNodes = d3
      .range(links.length)
      .filter((index) => nodes.has(links[index].source) || nodes.has(links[index].target));
    const reverses = named.flatMap((index) => linkIndex.get(links[index].reverse) ?? []);
    return new Set([...named, ...reverses, ...atNodes]);
  }

  /** The nodes that a flow cannot avoid: its ends, and the switches of those that are terminals. */
  endsOf = ({ source, target }) => [source, target].flatMap((id) => [id, this.names.siteId(id)]);
}
