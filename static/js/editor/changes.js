// The edits in words, one entry for each thing that can be undone.
import { delay, number, rate } from "../lib/format.js";
import { capacityWith, MEMBER_FIELDS, removeNode, revertField, strike, valueOf } from "./edits.js";

const FIELDS = {
  capacity_mbps: ["capacity", rate],
  delay_ms: ["delay", delay],
  igp_cost: ["IGP cost", (cost) => String(cost ?? "none")],
  members: ["members", String],
  min_members: ["minimum of members", String],
};

/** Both directions are one entry where they change from and to the same value. */
function linkChanges({ edits, names, original }) {
  return Object.entries(edits.links).flatMap(([id, fields]) =>
    Object.entries(fields).flatMap(([field, value]) => {
      const link = original(id);
      // It only keeps the capacity from growing with the members.
      if (field === "capacity_mbps" && fields.members && value === link?.[field]) return [];
      const back = original(link?.reverse);
      const isTwice =
        back && back[field] === link[field] && edits.links[back.id]?.[field] === value;
      if (isTwice && names.circuitId(link) !== id) return [];
      const isBoth = isTwice || (back && MEMBER_FIELDS.includes(field));
      const [label, write] = FIELDS[field];
      const name = link ? names.link(link, isBoth ? "↔" : "→") : `Link ${id}`;
      const mbps =
        link && field === "members" && (fields.capacity_mbps ?? capacityWith(link, value));
      const so = mbps ? `, of ${rate(mbps / value)} each` : "";
      return {
        text: `${name}: ${label} from ${write(valueOf(link, field))} to ${write(value)}${so}`,
        undo: (now) => revertField(now, isBoth ? [id, back.id] : [id], field),
      };
    }),
  );
}

function growthText({ source, target, factor, added_mbps: mbps }, names) {
  const ends = [source && `from ${names.node(source)}`, target && `to ${names.node(target)}`];
  const which = ends.filter(Boolean).join(" ");
  return mbps
    ? `Add ${rate(mbps)} to the traffic ${which}`
    : `Multiply the traffic ${which} by ${number(factor)}`;
}

function flowText({ name, source, target, demand_mbps: mbps }, names) {
  const ends = `${names.node(source)} → ${names.node(target)}`;
  return `Add ${name ? `“${name}”` : "a flow"}, ${ends}, ${rate(mbps)}`;
}

/** Entries are {text, undo(edits)}. */
export function changesOf(draft) {
  const { edits, names, base } = draft;
  const listed = (list, describe, undo = (now, item) => strike(now, list, item)) =>
    edits[list].map((item) => ({ text: describe(item), undo: (now) => undo(now, item) }));
  // Edits that the server refuses have made no link, so theirs has no id yet.
  const ends = (added) => {
    const [id] = [...draft.additions].find(([, addition]) => addition === added) ?? [];
    const which = id === undefined ? "" : names.which(names.linkById(id));
    return `${names.node(added.source)} ↔ ${names.node(added.target)}${which}`;
  };
  // A newer version may have a node of the same name, which undoing must leave alone.
  const unaddNode = (now, node) =>
    draft.baseNames.nodes.has(node.id)
      ? strike(now, "added_nodes", node)
      : removeNode(now, node.id, base.links);
  return [
    ...linkChanges(draft),
    ...listed("added_nodes", (node) => `Add the node ${node.label || node.id}`, unaddNode),
    ...listed("added_links", (link) => `Add the link ${ends(link)}, ${rate(link.capacity_mbps)}`),
    ...listed("removed_links", (id) => `Remove the link ${names.circuit(id)}`),
    ...listed("removed_nodes", (id) => `Remove the node ${names.node(id)} and its links`),
    ...listed("growth", (growth) => growthText(growth, names)),
    ...listed("added_flows", (flow) => flowText(flow, names)),
    edits.demand_scale !== 1 && {
      text: `Multiply all traffic by ${number(edits.demand_scale)}`,
      undo: (now) => ({ ...now, demand_scale: 1 }),
    },
  ].filter(Boolean);
}
