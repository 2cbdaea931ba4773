// The links that a replan does without: those that failed, and those that its starting point had.
import { get } from "../lib/api.js";
import { withRemoved } from "../map/removed.js";

async function failedLinks({ topology, basis, parameters }) {
  const ids = basis.without_links ?? parameters.removed_links ?? [];
  if (!ids.length) return [];
  const { links } = await get(`topologies/${topology}/network/`);
  return links.filter(({ id, reverse }) => ids.includes(id) || ids.includes(reverse));
}

async function earlierLinks({ kind, parent_run: parent, topology }) {
  if (kind !== "replan" || !parent || (await get(`runs/${parent}/`)).topology !== topology)
    return [];
  return (await get(`runs/${parent}/network/`)).links;
}

/** The run's network, followed by its lost links, each marked `removed`. */
export async function withLostLinks(run, network) {
  const found = (await Promise.all([failedLinks(run), earlierLinks(run)])).flat();
  const links = [...new Map(found.map((link) => [link.id, link])).values()];
  return links.length ? withRemoved(network, { nodes: [], links }) : network;
}
