// The editor's dialogs. Each closes once the server has accepted its edit.
import { ApiError } from "../lib/api.js";
import { byId, setOptions } from "../lib/dom.js";
import { describeLink } from "../map/stored-network.js";
import { formDialog } from "../ui/dialogs.js";
import * as edit from "./edits.js";

const field = (dialog, name) => dialog.querySelector(`[name=${name}]`);

/** A network without metrics is routed by delay, which one link's metric would not change. */
function offerMetric(dialog, { hasMetrics }) {
  const input = field(dialog, "igp_cost");
  input.closest("label").hidden = input.disabled = !hasMetrics;
}

function removeButton(dialog, draft, getEdits) {
  dialog.querySelector("[data-removes]").addEventListener("click", () => {
    dialog.close();
    draft.force(getEdits());
  });
}

export function linkDialog(draft) {
  const dialog = byId("link-dialog");
  let link;
  const open = formDialog(dialog, (values) => {
    // Only what was typed goes to the other direction, which may differ in the rest.
    const typed = edit.LINK_FIELDS.filter((name) => values[name] !== (link[name] ?? null));
    const changes = Object.fromEntries(typed.map((name) => [name, values[name]]));
    const added = draft.addition(link);
    if (added) return draft.apply(edit.changeAddedLink(draft.edits, added, changes));
    const ids = values.both && link.reverse ? [link.id, link.reverse] : [link.id];
    return draft.apply(edit.changeLinks(draft.edits, ids.map(draft.original), changes));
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
    open({ igp_cost: null, ...link, both: Boolean(back) });
    field(dialog, "capacity_mbps").select();
  };
}

export function newLinkDialog(draft) {
  const dialog = byId("new-link-dialog");
  const open = formDialog(dialog, (link) => draft.apply(edit.addLink(draft.edits, link)));
  return (source = "") => {
    const { names, base } = draft;
    const nodes = names.siteOptions().filter(([id]) => !names.nodes.get(id).removed);
    for (const end of ["source", "target"])
      setOptions(field(dialog, end), [["", "Choose…"], ...nodes]);
    Object.assign(field(dialog, "delay_ms"), {
      required: !base.geographic,
      placeholder: base.geographic ? "From the distance" : "",
    });
    offerMetric(dialog, draft);
    const core = base.links.filter((link) => !names.isAccess(link));
    const usualMbps = core.length ? d3.mode(core, (link) => link.capacity_mbps) : null;
    open({ source, target: "", capacity_mbps: usualMbps, delay_ms: null, igp_cost: null });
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
    return draft.apply(edit.addNode(draft.edits, { id, ...(draft.base.geographic && { x, y }) }));
  });
  /** On a geographic map, the node is offered at this [longitude, latitude]. */
  return (place) => {
    const [x = null, y = null] = place?.map((degrees) => Number(degrees.toFixed(2))) ?? [];
    byId("node-place").hidden = byId("node-place").disabled = !draft.base.geographic;
    open({ name: "", x, y });
  };
}

export function scaleDialog(draft) {
  const open = formDialog(byId("scale-dialog"), (values) =>
    draft.apply({ ...draft.edits, ...values }),
  );
  return () => open(draft.edits);
}
