// Putting a stored topology on a map, with the node positions that the team has saved.
import { get, patch, put } from "../lib/api.js";
import { delay, rate } from "../lib/format.js";
import { canOperate } from "../lib/session.js";

const CAPACITY_LEGEND = {
  title: "Capacity",
  entries: [
    ["plain", "Stated; wider is more"],
    ["assumed", "Assumed"],
  ],
};

/** `owner` is the API path of a topology or a variant, or of a job for the snapshot that it ran on. */
export async function fetchNetwork(owner, topologyId, signal) {
  const path = `topologies/${topologyId}/positions/`;
  const [network, { positions }] = await Promise.all([
    get(`${owner}/network/`, null, signal),
    get(path, null, signal),
  ]);
  const store = {
    // A node that only a variant or an older version has cannot be saved, and just stays put here.
    move: (id, position) =>
      patch(path, { positions: { [id]: position } }).catch((error) => {
        if (error.status !== 400) throw error;
      }),
    reset: () => put(path, { positions: {} }),
  };
  return { network, positions, store: canOperate ? store : null };
}

function describeMembers({ members, min_members: least, capacity_mbps: mbps }) {
  if (!(members > 1)) return "";
  return ` as ${members} × ${rate(mbps / members)}${least > 1 ? ` (down with fewer than ${least})` : ""}`;
}

export function describeLink(link) {
  const capacity = `${rate(link.capacity_mbps)}${link.capacity_assumed ? " (assumed)" : ""}`;
  return `${capacity}${describeMembers(link)}, ${delay(link.delay_ms)}${link.delay_inferred ? " (inferred)" : ""}`;
}

export function paintCapacities(map) {
  const { links } = map.topology;
  map.paint({
    shade: (index) =>
      links[index].removed ? "down" : links[index].capacity_assumed ? "assumed" : "plain",
    severity: (index) => Number(Boolean(links[index].capacity_assumed)),
    describe: (index) => [describeLink(links[index])],
    legend: CAPACITY_LEGEND,
  });
}

/** Draw the network with no traffic on it, and return it. */
export function showNetwork(map, stored) {
  map.setNetwork(stored);
  paintCapacities(map);
  return stored.network;
}
