// Which of a link's figures colours the map.
import { paintLoads } from "../map/loads.js";

/** The layers that have a meaning for these findings, as {name, label, title, figure}. */
export function layersOf({ hasTimes, hasFailures }) {
  const layer = (name, label, title, figure = name) => ({ name, label, title, figure });
  return [
    hasTimes && layer("now", "Now", "Load at the latest sample"),
    hasTimes && layer("p95", "95th percentile", "95th percentile of the load"),
    hasTimes ? layer("peak", "Peak", "Peak load") : layer("peak", "No failure", "Load"),
    hasFailures && layer("worst", "Worst under failure", "Worst under failure", "utilisation"),
  ].filter(Boolean);
}

export const layerLoads = (findings, { figure }) => findings.links.map((link) => link[figure]);

/** `down` holds the ids of the links to mark as failed; they keep the shade of their load. */
export function paintFindings(map, findings, title, utilisations, down = new Set()) {
  const { links } = findings;
  paintLoads(map, title, utilisations, {
    isBlamed: (index) => down.has(links[index].id),
    more: (index) => [
      links[index].cause && `Worst failure: ${findings.failureName(links[index].cause)}`,
    ],
  });
}
