// The topology as it is drawn: terminals folded into their switch, links paired into circuits.

export const nodeName = (node) => node.label || node.id;

/** For each terminal joined to exactly one switch, that switch's id. */
export function terminalHosts({ nodes, links }) {
  const terminals = new Map(
    nodes.filter((node) => node.terminal && !node.overloaded).map((node) => [node.id, new Set()]),
  );
  for (const { source, target } of links) {
    terminals.get(source)?.add(target);
    terminals.get(target)?.add(source);
  }
  const hosts = new Map();
  for (const [id, neighbours] of terminals) {
    const [first] = neighbours;
    if (neighbours.size === 1 && !terminals.has(first)) hosts.set(id, first);
  }
  return hosts;
}

/**
 * `sites` are the drawn nodes and `siteOf` finds one by any node's id. A circuit joins sites
 * `a` and `b`, in its own `lane` of their `bundle`. `arrows` name their link by its index in the
 * topology.
 */
export function drawnGraph(topology) {
  const hosts = terminalHosts(topology);
  const sites = topology.nodes
    .filter((node) => !hosts.has(node.id))
    .map((node, order) => ({ node, order, name: nodeName(node), neighbours: [], terminals: [] }));
  const siteOf = new Map(sites.map((site) => [site.node.id, site]));
  for (const node of topology.nodes.filter(({ id }) => hosts.has(id))) {
    siteOf.set(node.id, siteOf.get(hosts.get(node.id)));
    siteOf.get(node.id).terminals.push(node);
  }

  const [circuits, arrows, circuitOf] = [[], [], new Map()];
  topology.links.forEach((link, index) => {
    const [from, to] = [siteOf.get(link.source), siteOf.get(link.target)];
    if (from === to) return;
    let circuit = circuitOf.get(link.reverse);
    if (!circuit) {
      const [a, b] = from.order < to.order ? [from, to] : [to, from];
      circuit = { a, b };
      circuits.push(circuit);
      a.neighbours.push(b);
      b.neighbours.push(a);
    }
    circuitOf.set(link.id, circuit);
    arrows.push({ index, link, from, to, circuit });
  });
  const bundles = d3
    .groups(arrows, ({ circuit: { a, b } }) => `${a.order} ${b.order}`)
    .map(([, own]) => bundleOf(own));
  return { sites, siteOf, circuits, bundles, arrows };
}

function bundleOf(arrows) {
  const circuits = [...new Set(arrows.map((arrow) => arrow.circuit))];
  const bundle = { a: circuits[0].a, b: circuits[0].b, circuits, arrows };
  circuits.forEach((circuit, place) =>
    Object.assign(circuit, { bundle, lane: place - (circuits.length - 1) / 2 }),
  );
  return bundle;
}
