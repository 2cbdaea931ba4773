// How an outage is marked on a map.
import { bundleOf, entriesOf, riskGroupsOf } from "../lib/scenario.js";

/**
 * `links` are options for `paintLoads`, by a link's index in `names`, and `nodes` are for the map's
 * `emphasise`. `groups` has the ids of each risk group's links.
 */
export function outageMarks(outage, names, groups = riskGroupsOf(names)) {
  const bothWays = (ids) => ids.flatMap((id) => [id, names.linkById(id)?.reverse]);
  const { failed_nodes: failedNodes = [], drained_nodes: drainedNodes = [] } = outage;
  const inGroups = Object.entries(groups)
    .filter(([name]) => outage.failed_risk_groups?.includes(name))
    .flatMap(([, ids]) => ids);
  const down = new Set(bothWays([...(outage.failed_links ?? []), ...inGroups]));
  const drained = new Set(bothWays(outage.drained_links ?? []));
  const shares = new Map();
  for (const { id, count } of entriesOf({ failed_members: outage.failed_members }, names)) {
    const { members = 1, least = 1 } = bundleOf(names, id) ?? {};
    for (const way of bothWays([id]))
      if (members - count < least) down.add(way);
      else shares.set(way, 1 - count / members);
  }
  const isDown = ({ id, source, target }) =>
    down.has(id) || failedNodes.includes(source) || failedNodes.includes(target);
  return {
    links: {
      isDown: (index) => isDown(names.links[index]),
      isDrained: (index) => drained.has(names.links[index].id),
      capacityShare: (index) => shares.get(names.links[index].id) ?? 1,
    },
    nodes: { failedNodes, drainedNodes },
  };
}
