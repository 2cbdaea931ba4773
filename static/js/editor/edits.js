// A variant's edits, as the API takes them. Each function returns new edits and alters none.

export const MEMBER_FIELDS = ["members", "min_members"];
export const LINK_FIELDS = ["capacity_mbps", "delay_ms", "igp_cost", ...MEMBER_FIELDS];

/** A link that is no bundle has one member, and needs it. */
export const valueOf = (link, field) => link?.[field] ?? (MEMBER_FIELDS.includes(field) ? 1 : null);

/** Its capacity with this many members of the speed that it has. */
export const capacityWith = (link, members) =>
  (link.capacity_mbps * members) / valueOf(link, "members");

const without = (items, item) => items.filter((other) => other !== item);
const entriesWhere = (object, keep) =>
  Object.fromEntries(Object.entries(object).filter(([key, value]) => keep(key, value)));

/** Every key present, so that nothing else has to ask. */
export const complete = (edits) => ({
  links: {},
  removed_links: [],
  removed_nodes: [],
  added_nodes: [],
  added_links: [],
  growth: [],
  added_flows: [],
  demand_scale: 1,
  ...entriesWhere(edits ?? {}, (key, value) => value != null),
});

const withoutChangesTo = (edits, ids) => entriesWhere(edits.links, (id) => !ids.includes(id));

function withChanges(edits, changes) {
  const all = { ...edits.links, ...Object.fromEntries(changes) };
  return { ...edits, links: entriesWhere(all, (id, fields) => Object.keys(fields).length > 0) };
}

/** Set fields of the topology's own `links`. A value that a link would have anyway is no edit. */
export function changeLinks(edits, links, values) {
  const changes = links.map((link) => {
    const wanted = { ...edits.links[link.id], ...values };
    const mbps = wanted.members ? capacityWith(link, wanted.members) : link.capacity_mbps;
    const anyway = (key) => (key === "capacity_mbps" ? mbps : valueOf(link, key));
    return [link.id, entriesWhere(wanted, (key, value) => value != null && value !== anyway(key))];
  });
  return withChanges(edits, changes);
}

/** With no `field`, all that is changed on these links. Members go with their capacity. */
export function revertField(edits, ids, field) {
  const gone = field === "members" ? [...MEMBER_FIELDS, "capacity_mbps"] : [field];
  const kept = (id) => entriesWhere(edits.links[id] ?? {}, (key) => field && !gone.includes(key));
  return withChanges(
    edits,
    ids.map((id) => [id, kept(id)]),
  );
}

export const removeLink = (edits, { id, reverse }) => ({
  ...edits,
  links: withoutChangesTo(edits, [id, reverse]),
  removed_links: [...edits.removed_links, id],
});

/** Put items on one of the lists, such as "added_links", less their fields that are empty. */
export function add(edits, list, ...items) {
  const stated = (item) => entriesWhere(item, (_, value) => value != null && value !== "");
  return { ...edits, [list]: [...edits[list], ...items.map(stated)] };
}

export function changeAddedLink(edits, added, values) {
  const changed = entriesWhere({ ...added, ...values }, (key, value) => value != null);
  return { ...edits, added_links: edits.added_links.map((l) => (l === added ? changed : l)) };
}

/** Edits to its links and to its traffic go with it. `links` are the topology's own. */
export function removeNode(edits, id, links) {
  const touches = ({ source, target }) => source === id || target === id;
  const ownLinkIds = links.filter(touches).map((link) => link.id);
  const added = edits.added_nodes.find((node) => node.id === id);
  return {
    ...edits,
    links: withoutChangesTo(edits, ownLinkIds),
    removed_links: edits.removed_links.filter((link) => !ownLinkIds.includes(link)),
    added_links: edits.added_links.filter((link) => !touches(link)),
    growth: edits.growth.filter((growth) => !touches(growth)),
    added_flows: edits.added_flows.filter((flow) => !touches(flow)),
    added_nodes: without(edits.added_nodes, added),
    removed_nodes: added ? edits.removed_nodes : [...edits.removed_nodes, id],
  };
}

/** Take one item off one of the lists, such as "removed_links". */
export const strike = (edits, list, item) => ({ ...edits, [list]: without(edits[list], item) });
