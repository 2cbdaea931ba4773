// The edits in words, one entry for each thing that can be undone.
import { delay, number, rate } from "../lib/format.js";
import { removeNode, revertField, strike } from "./edits.js";

const FIELDS = {
  capacity_mbps: ["capacity", rate],
  delay_ms: ["delay", delay],
  igp_cost: ["IGP cost", (cost) => String(cost ?? "none")],
};

/** Both directions are one entry where they change from and to the same value. */
function linkChanges({ edits, names, original }) {
  return Object.entries(edits.links).flatMap(([id, fields]) =>
    Object.entries(fields).flatMap(([field, value]) => {
      const link = original(id);
      const back = original(link?.reverse);
      const isBoth = back && back[field] === link[field] && edits.links[back.id]?.[field] === value;
      if (isBoth && names.circuitId(link) !== id) return [];
      const [label, write] = FIELDS[field];
      const name = link ? names.link(link, isBoth ? "↔" : "→") : `Link ${id}`;
      return {
        text: `${name}: ${label} from ${write(link?.[field])} to ${write(value)}`,
        undo: (now) => revertField(now, isBoth ? [id, back.id] : [id], field),
      };
    }),
  );
}

/** Entries are {text, undo(edits)}. */
export function changesOf(draft) {
  const { edits, names, base } = draft;
  const listed = (list, describe, undo = (now, item) => strike(now, list, item)) =>
    edits[list].map((item) => ({ text: describe(item), undo: (now) => undo(now, item) }));
  const ends = ({ source, target }) => `${names.node(source)} ↔ ${names.node(target)}`;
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
    edits.demand_scale !== 1 && {
      text: `Multiply all traffic by ${number(edits.demand_scale)}`,
      undo: (now) => ({ ...now, demand_scale: 1 }),
    },
  ].filter(Boolean);
}
