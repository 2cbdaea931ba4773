// What is out of service. An outage is the API's lists of ids by field; any of them may be absent.
import { plural } from "./format.js";

/** A bundle's link is in `failed_members` once for each member that it loses. */
export const OUTAGE_FIELDS = {
  failed_links: { kind: "link", state: "down", query: "fail_link" },
  failed_nodes: { kind: "node", state: "down", query: "fail_node" },
  failed_risk_groups: { kind: "risk_group", state: "down", query: "fail_group" },
  failed_members: { kind: "link", state: "members", query: "fail_member" },
  drained_links: { kind: "link", state: "drained", query: "drain_link" },
  drained_nodes: { kind: "node", state: "drained", query: "drain_node" },
};
export const KIND_NOUNS = { link: "Link", node: "Node", risk_group: "Risk group" };

/** {kind, id, state, count} for each thing that is out. A circuit is one, by either of its ids. */
export function entriesOf(outage, names) {
  return Object.entries(OUTAGE_FIELDS).flatMap(([field, { kind, state }]) => {
    const own = (id) =>
      kind === "link" && names.linkById(id) ? names.circuitId(names.linkById(id)) : id;
    return d3
      .groups(outage[field] ?? [], own)
      .map(([id, same]) => ({ kind, id, state, count: state === "members" ? same.length : 1 }));
  });
}

/** Every field is given, in the order in which the server keeps it. */
export function outageOf(entries) {
  const idsOf = ({ kind, state }) => {
    const own = entries.filter((entry) => entry.kind === kind && entry.state === state);
    const ids = own.flatMap(({ id, count = 1 }) => Array(count).fill(id));
    return d3.sort(state === "members" ? ids : new Set(ids));
  };
  return Object.fromEntries(Object.entries(OUTAGE_FIELDS).map(([name, x]) => [name, idsOf(x)]));
}

export const isAnythingOut = (outage) =>
  Object.keys(OUTAGE_FIELDS).some((field) => outage[field]?.length);

export const elementName = (names, { kind, id }) =>
  ({ link: names.circuit, node: (node) => names.node(node), risk_group: String })[kind](id);

export function entryName(names, entry) {
  const name = elementName(names, entry);
  if (entry.state === "members") return `${plural(entry.count, "member")} of ${name}`;
  return entry.state === "drained" ? `${name} drained` : name;
}

/** {members, least} of a circuit that has several. Either direction may state them. */
export function bundleOf(names, id) {
  const ways = [id, names.linkById(id)?.reverse].map(names.linkById).filter(Boolean);
  const members = ways.find((link) => link.members)?.members ?? 1;
  return members > 1 ? { members, least: d3.max(ways, (link) => link.min_members ?? 1) } : null;
}

/** The ids of each risk group's links, by its name. */
export function riskGroupsOf({ links }) {
  const memberships = links.flatMap(({ id, risk_groups: groups = [] }) =>
    groups.map((group) => [group, id]),
  );
  return Object.fromEntries(
    d3.rollup(
      memberships,
      (own) => own.map(([, id]) => id),
      ([group]) => group,
    ),
  );
}

/**
 * The same outage on another version of the network, whose ids may mean other links, and the
 * names of what has no sure counterpart there.
 */
export function carriedOutage(outage, earlier, later) {
  const groups = riskGroupsOf(later);
  const counterpart = ({ kind, id, state }) => {
    if (kind === "node") return later.nodes.has(id) ? id : null;
    if (kind === "risk_group") return Object.hasOwn(groups, id) ? id : null;
    const { source, target } = earlier.linkById(id) ?? {};
    const between = later.links.filter((link) => link.source === source && link.target === target);
    const isOnly = between.length === 1 && earlier.parallels.get(source).get(target) === 1;
    const link = isOnly ? between[0] : between.find((each) => each.id === id);
    return link && (state !== "members" || bundleOf(later, link.id)) ? link.id : null;
  };
  const pairs = entriesOf(outage, earlier).map((entry) => [entry, counterpart(entry)]);
  return {
    outage: outageOf(pairs.filter(([, id]) => id !== null).map(([x, id]) => ({ ...x, id }))),
    missing: pairs.filter(([, id]) => id === null).map(([entry]) => entryName(earlier, entry)),
  };
}
