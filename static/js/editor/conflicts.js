// Why a variant did not carry over to a newer version, edit by edit.
import { MEMBER_FIELDS, revertField, strike } from "./edits.js";

/** Those whose edits the draft still has, as {text, undo(edits)}. */
export function conflictsOf({ edits, problem, original }, variant) {
  return variant.conflicts.flatMap(({ text, part, position, link, field }) => {
    if (!part) return problem ? { text } : [];
    if (part === "links") {
      const isThere = field ? field in (edits.links[link] ?? {}) : link in edits.links;
      // Members are both directions', so the other's would bring them back.
      const back = MEMBER_FIELDS.includes(field) && original(link)?.reverse;
      const ids = back ? [link, back] : [link];
      return isThere ? { text, undo: (now) => revertField(now, ids, field) } : [];
    }
    const item = variant.edits[part][position];
    return edits[part].includes(item) ? { text, undo: (now) => strike(now, part, item) } : [];
  });
}
