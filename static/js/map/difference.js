// Colouring a map by how each link's load differs between two solutions or assessments.
import { percent, rate } from "../lib/format.js";
import { CHANGE_LEGEND, changeShade } from "./scales.js";

const MARKS = {
  added: ["added", "Added"],
  removed: ["removed", "Removed"],
  resized: ["changed", "Resized"],
};

export const utilisationChange = (row) => (row.b_utilisation ?? 0) - (row.a_utilisation ?? 0);

export const capacityChange = (row) =>
  row.change === "resized"
    ? `${rate(row.a_capacity_mbps)} → ${rate(row.b_capacity_mbps)}`
    : rate(row.b_capacity_mbps ?? row.a_capacity_mbps);

/**
 * The map shows solution B's network, perhaps with the links that only A has marked `removed`.
 * `comparison` is the API's answer for A against B.
 */
export function paintDifference(map, comparison) {
  // Where two networks give one id to different links, B's is the one on the map.
  const byId = new Map(
    d3.sort(comparison.links, (row) => row.b_mbps != null).map((row) => [row.id, row]),
  );
  const rows = map.topology.links.map(
    ({ id, removed, capacity_mbps: mbps }) =>
      byId.get(id) ?? (removed ? { change: "removed", a_capacity_mbps: mbps } : {}),
  );
  paintChanges(map, rows, { more: (row) => [`${rate(row.a_mbps)} → ${rate(row.b_mbps)}`] });
}

/**
 * `rows` follow the map's links, with a `change` and each side's utilisation and capacity. One
 * that is out has one of the `signs`, which are [sign, label] pairs, and `more(row)` describes it.
 */
export function paintChanges(map, rows, { more, signs = [], ...legend }) {
  const marks = Object.keys(MARKS).filter((change) => rows.some((row) => row.change === change));
  map.paint({
    legend: {
      ...CHANGE_LEGEND,
      ...legend,
      entries: [...CHANGE_LEGEND.entries, ...marks.map((change) => MARKS[change]), ...signs],
    },
    shade: (index) =>
      map.topology.links[index].removed ? "removed" : changeShade(utilisationChange(rows[index])),
    sign: (index) => rows[index].sign ?? MARKS[rows[index].change]?.[0],
    severity: (index) => Math.abs(utilisationChange(rows[index])),
    describe: (index) => {
      const row = rows[index];
      return [
        row.change && `${MARKS[row.change][1]}: ${capacityChange(row)}`,
        `${percent(row.a_utilisation)} → ${percent(row.b_utilisation)}`,
        ...more(row),
      ];
    },
  });
}
