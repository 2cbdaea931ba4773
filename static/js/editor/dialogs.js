// The editor's dialogs. Each closes once the server has accepted its edit.
import { ApiError } from "../lib/api.js";
import { byId, setOptions } from "../lib/dom.js";
import { rate } from "../lib/format.js";
import { describeLink } from "../map/stored-network.js";
import { formDialog } from "../ui/dialogs.js";
import * as edit from "./edits.js";

const field = (dialog, name) => dialog.querySelector(`[name=${name}]`);

/** A network without metrics is routed by delay, which one link's metric would not change. */
function offerMetric(dialog, { hasMetrics }) {
  const input = field(dialog, "igp_cost");
  input.closest("label").hidden = input.disabled = !hasMetrics;
}

function offerEnds(dialog, options, names, blank) {
  const nodes = options.filter(([id]) => !names.nodes.get(id).removed);
  for (const end of ["source", "target"]) setOptions(field(dialog, end), [["", blank], ...nodes]);
}

function removeButton(dialog, draft, getEdits) {
  dialog.querySelector("[data-removes]").addEventListener("click", () => {
    dialog.close();
    draft.force(getEdits());
  });
}

/** Each member brings its capacity, until another capacity is typed. Returns what starts afresh. */
function followMembers(dialog) {
  const [members, capacity] = ["members", "capacity_mbps"].map((name) => field(dialog, name));
  const hint = dialog.querySelector("[data-members]");
  let followed;
  const describe = () => {
    const [count, mbps] = [members.valueAsNumber, capacity.valueAsNumber];
    hint.textContent = count > 1 && mbps > 0 ? `${count} × ${rate(mbps / count)}. ` : "";
  };
  members.addEventListener("input", () => {
    if (followed && members.validity.valid)
      capacity.value = edit.capacityWith(followed, members.valueAsNumber);
    describe();
  });
  capacity.addEventListener("input", () => {
    followed = null;
    describe();
  });
  return (link) => {
    followed = link;
    describe();
  };
}

/** Members are both directions'. If their number changes, both capacities move as this one does. */
function withMembers(draft, link, { members, min_members, capacity_mbps: mbps }) {
  const isRecounted = members !== edit.valueOf(link, "members");
  const directions = [link, draft.names.linkById(link.reverse)].filter(Boolean);
  return directions.reduce((edits, { id, capacity_mbps: own }) => {
    const moved = own === link.capacity_mbps ? mbps : (own * mbps) / link.capacity_mbps;
    const values = { members, min_members, capacity_mbps: isRecounted ? moved : own };
    return edit.changeLinks(edits, [draft.original(id)], values);
  }, draft.edits);
}

export function linkDialog(draft) {
  const dialog = byId("link-dialog");
  const follow = followMembers(dialog);
  let link;
  const open = formDialog(dialog, (values) => {
    // Only what was typed goes to the other direction, which may differ in the rest.
    const typed = edit.LINK_FIELDS.filter((name) => values[name] !== edit.valueOf(link, name));
    const changes = Object.fromEntries(typed.map((name) => [name, values[name]]));
    const added = draft.addition(link);
    if (added) return draft.apply(edit.changeAddedLink(draft.edits, added, changes));
    const ids = values.both && link.reverse ? [link.id, link.reverse] : [link.id];
    const { members, min_members: least, ...figures } = changes;
    const edits = members || least ? withMembers(draft, link, values) : draft.edits;
    if (members) delete figures.capacity_mbps;
    return draft.apply(edit.changeLinks(edits, ids.map(draft.original), figures));
  });
  removeButton(dialog, draft, () =>
    draft.addition(link)
      ? edit.strike(draft.edits, "added_links", draft.addition(link))
      : edit.removeLink(draft.edits, link),
  );
  return (chosen) => {
    link = chosen;
    const back = draft.names.linkById(link.reverse);
    const differs = back && edit.LINK_FIELDS.some((name) => back[name] !== link[name]);
    const metric = back?.igp_cost == null ? "" : `, IGP cost ${back.igp_cost}`;
    byId("link-title").textContent = draft.names.link(link);
    byId("link-reverse").textContent = differs
      ? `The other direction has ${describeLink(back)}${metric}. Only what you change is copied to it.`
      : "";
    field(dialog, "both").disabled = !back || Boolean(draft.addition(link));
    offerMetric(dialog, draft);
    open({ igp_cost: null, members: 1, min_members: 1, ...link, both: Boolean(back) });
    follow(link);
    field(dialog, "capacity_mbps").select();
  };
}

export function newLinkDialog(draft) {
  const dialog = byId("new-link-dialog");
  const follow = followMembers(dialog);
  const open = formDialog(dialog, (link) => {
    for (const name of edit.MEMBER_FIELDS) if (link[name] === 1) link[name] = null;
    return draft.apply(edit.add(draft.edits, "added_links", link));
  });
  return (source = "") => {
    const { names, base } = draft;
    offerEnds(dialog, names.siteOptions(), names, "Choose…");
    Object.assign(field(dialog, "delay_ms"), {
      required: !base.geographic,
      placeholder: base.geographic ? "From the distance" : "",
    });
    offerMetric(dialog, draft);
    const core = base.links.filter((link) => !names.isAccess(link));
    const usualMbps = core.length ? d3.mode(core, (link) => link.capacity_mbps) : null;
    const link = { capacity_mbps: usualMbps, members: 1, min_members: 1 };
    open({ source, target: "", ...link, delay_ms: null, igp_cost: null });
    follow(usualMbps && link);
  };
}

export function nodeDialog(draft, addLinkFrom) {
  const dialog = byId("node-dialog");
  let id;
  dialog.querySelector("[data-closes]").addEventListener("click", () => dialog.close());
  removeButton(dialog, draft, () => edit.removeNode(draft.edits, id, draft.base.links));
  byId("link-from-node").addEventListener("click", () => {
    dialog.close();
    addLinkFrom(id);
  });
  return (node) => {
    ({ id } = node);
    byId("node-title").textContent = draft.names.node(id);
    byId("link-from-node").hidden = draft.names.hosts.has(id);
    dialog.showModal();
  };
}

export function newNodeDialog(draft) {
  const dialog = byId("new-node-dialog");
  const open = formDialog(dialog, ({ name, x, y }) => {
    const id = name.trim();
    if (draft.names.nodes.has(id) || draft.names.repeats.has(id))
      throw new ApiError(`There is already a node called “${id}”.`, 400);
    const node = { id, ...(draft.base.geographic && { x, y }) };
    return draft.apply(edit.add(draft.edits, "added_nodes", node));
  });
  /** On a geographic map, the node is offered at this [longitude, latitude]. */
  return (place) => {
    const [x = null, y = null] = place?.map((degrees) => Number(degrees.toFixed(2))) ?? [];
    byId("node-place").hidden = byId("node-place").disabled = !draft.base.geographic;
    open({ name: "", x, y });
  };
}

/** Traffic may start at a host or a router, but not where circuits merely meet. */
function trafficEnds({ names }) {
  const nodes = [...names.nodes.values()].filter((node) => !node.junction);
  return d3.sort(
    nodes.map(({ id }) => [id, names.node(id)]),
    ([, name]) => name.toLowerCase(),
  );
}

const withReturn = (item, both) =>
  both ? [item, { ...item, source: item.target, target: item.source }] : [item];

export function customerDialog(draft) {
  const dialog = byId("customer-dialog");
  const open = formDialog(dialog, ({ both, ...flow }) =>
    draft.apply(edit.add(draft.edits, "added_flows", ...withReturn(flow, both))),
  );
  return () => {
    offerEnds(dialog, trafficEnds(draft), draft.names, "Choose…");
    open({ source: "", target: "" });
  };
}

export function growthDialog(draft) {
  const dialog = byId("growth-dialog");
  const open = formDialog(dialog, ({ source, target, by, amount, both }) => {
    if (!source && !target)
      throw new ApiError(
        "Choose a node at one end at least. “Scale traffic” grows all of it.",
        400,
      );
    const growth = { source, target, [by]: amount };
    return draft.apply(edit.add(draft.edits, "growth", ...withReturn(growth, both)));
  });
  return () => {
    offerEnds(dialog, trafficEnds(draft), draft.names, "Any node");
    open({ source: "", target: "" });
  };
}

export function scaleDialog(draft) {
  const open = formDialog(byId("scale-dialog"), (values) =>
    draft.apply({ ...draft.edits, ...values }),
  );
  return () => open(draft.edits);
}
