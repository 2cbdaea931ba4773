// Drawing what a network no longer has, beside what it has.

/**
 * `network` with the `links` and `nodes` that it lacks appended, each marked `removed`, so that
 * its own keep their indices. A link with no node to end at cannot be drawn, and is left out.
 */
export function withRemoved(network, { nodes, links }) {
  const lacking = (own, others) => {
    const ids = new Set(own.map(({ id }) => id));
    return others.filter(({ id }) => !ids.has(id)).map((item) => ({ ...item, removed: true }));
  };
  const allNodes = [...network.nodes, ...lacking(network.nodes, nodes)];
  const ends = new Set(allNodes.map(({ id }) => id));
  const drawable = links.filter(({ source, target }) => ends.has(source) && ends.has(target));
  return {
    ...network,
    nodes: allNodes,
    links: [...network.links, ...lacking(network.links, drawable)],
  };
}
