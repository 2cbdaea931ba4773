// A variant's edits, as the API takes them. Each function returns new edits and alters none.

export const LINK_FIELDS = ["capacity_mbps", "delay_ms", "igp_cost"];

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
  demand_scale: 1,
  ...entriesWhere(edits ?? {}, (key, value) => value != null),
});

const withoutChangesTo = (edits, ids) => entriesWhere(edits.links, (id) => !ids.includes(id));

/** Set fields of the topology's own `links`. A value that a link already has there is no edit. */
export function changeLinks(edits, links, values) {
  const changes = links.map((link) => {
    const wanted = { ...edits.links[link.id], ...values };
    return [link.id, entriesWhere(wanted, (key, value) => value != null && value !== link[key])];
  });
  const all = { ...edits.links, ...Object.fromEntries(changes) };
  return { ...edits, links: entriesWhere(all, (id, fields) => Object.keys(fields).length > 0) };
}

export function revertField(edits, ids, field) {
  const links = ids.map((id) => ({ id }));
  return changeLinks(edits, links, { [field]: null });
}

export const removeLink = (edits, { id, reverse }) => ({
  ...edits,
  links: withoutChangesTo(edits, [id, reverse]),
  removed_links: [...edits.removed_links, id],
});

export function addLink(edits, link) {
  return { ...edits, added_links: [...edits.added_links, entriesWhere(link, (_, v) => v != null)] };
}

export function changeAddedLink(edits, added, values) {
  const changed = entriesWhere({ ...added, ...values }, (key, value) => value != null);
  return { ...edits, added_links: edits.added_links.map((l) => (l === added ? changed : l)) };
}

export const addNode = (edits, node) => ({ ...edits, added_nodes: [...edits.added_nodes, node] });

/** Edits to its links go with it. `links` are the topology's own. */
export function removeNode(edits, id, links) {
  const touches = ({ source, target }) => source === id || target === id;
  const ownLinkIds = links.filter(touches).map((link) => link.id);
  const added = edits.added_nodes.find((node) => node.id === id);
  return {
    ...edits,
    links: withoutChangesTo(edits, ownLinkIds),
    removed_links: edits.removed_links.filter((link) => !ownLinkIds.includes(link)),
    added_links: edits.added_links.filter((link) => !touches(link)),
    added_nodes: without(edits.added_nodes, added),
    removed_nodes: added ? edits.removed_nodes : [...edits.removed_nodes, id],
  };
}

/** Take one item off one of the lists, such as "removed_links". */
export const strike = (edits, list, item) => ({ ...edits, [list]: without(edits[list], item) });
