// A solution's edits to links: the links as it leaves them, and how a map marks them.
import { rate } from "../lib/format.js";

const SIGNS = { added: "New ports", changed: "New metric", "added-changed": "Ports and metric" };
const metricDigits = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });

/** A metric is typed into a router, so every digit counts. */
export const metric = (value) => metricDigits.format(value);

/** The link as the solution leaves it. */
export const edited = (link, edits) => (edits[link.id] ? { ...link, ...edits[link.id] } : link);

export function editSign({ id }, edits) {
  if (!edits[id]) return undefined;
  const { igp_cost: cost, ...ports } = edits[id];
  return cost == null ? "added" : Object.keys(ports).length ? "added-changed" : "changed";
}

/** The legend's entries for the signs that these links have. */
export function editSigns(links, edits) {
  const used = new Set(links.map((link) => editSign(link, edits)));
  return Object.entries(SIGNS).filter(([sign]) => used.has(sign));
}

/** [term, value] for each thing that is changed. Without IGP costs, a link's metric is its delay. */
export function editFacts(link, edits) {
  const { igp_cost: cost, capacity_mbps: mbps } = edits[link.id] ?? {};
  return [
    mbps != null && [SIGNS.added, `${rate(link.capacity_mbps)} → ${rate(mbps)}`],
    cost != null && [SIGNS.changed, `${metric(link.igp_cost ?? link.delay_ms)} → ${metric(cost)}`],
  ].filter(Boolean);
}
