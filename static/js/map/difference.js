// Colouring a map by how each link's load differs between two solutions.
import { percent, rate } from "../lib/format.js";
import { CHANGE_LEGEND, changeShade } from "./scales.js";

export const utilisationChange = (row) => (row.b_utilisation ?? 0) - (row.a_utilisation ?? 0);

/** The map shows solution B's network; `comparison` is the API's answer for A against B. */
export function paintDifference(map, comparison) {
  const rows = new Map(
    comparison.links.filter((row) => row.b_mbps != null).map((row) => [row.id, row]),
  );
  const rowOf = (index) => rows.get(map.topology.links[index].id) ?? {};
  map.paint({
    legend: CHANGE_LEGEND,
    shade: (index) => changeShade(utilisationChange(rowOf(index))),
    describe: (index) => {
      const row = rowOf(index);
      return [
        `${percent(row.a_utilisation)} → ${percent(row.b_utilisation)}`,
        `${rate(row.a_mbps)} → ${rate(row.b_mbps)}`,
      ];
    },
  });
}
