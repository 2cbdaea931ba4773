// Changing fields of flows. Only what differs is sent, so that others' edits of the rest stay.
import { patch } from "../lib/api.js";
import { objectId } from "../lib/session.js";

const orUnset = (value) => (value?.length === 0 ? null : (value ?? null));
const differ = (one, other) => JSON.stringify(orUnset(one)) !== JSON.stringify(orUnset(other));

/** `edits` are [flow as it was seen, new values] pairs. Resolves with how many flows changed. */
export async function saveFlows(edits) {
  const [changes, seen] = [[], []];
  for (const [flow, values] of edits) {
    const fields = Object.keys(values).filter((name) => differ(values[name], flow[name]));
    const of = (source) => Object.fromEntries(fields.map((name) => [name, orUnset(source[name])]));
    if (!fields.length) continue;
    changes.push([flow.id, of(values)]);
    seen.push([flow.id, of(flow)]);
  }
  if (changes.length > 0)
    await patch(`flow-sets/${objectId}/flows/`, {
      changes: Object.fromEntries(changes),
      seen: Object.fromEntries(seen),
    });
  return changes.length;
}
