// Which of a link's figures colours the map.
import { capitalised } from "../lib/format.js";
import { paintLoads } from "../map/loads.js";

/** The layers that have a meaning for these findings, as {name, label, title, figure}. */
export function layersOf({ hasTimes, hasNow, hasFailures, noFailure }) {
  const layer = (name, label, title, figure = name) => ({ name, label, title, figure });
  return [
    hasNow && layer("now", "Latest sample", "Load at the latest sample"),
    hasTimes && layer("p95", "95th percentile", "95th percentile of the load"),
    hasTimes ? layer("peak", "Peak", "Peak load") : layer("peak", capitalised(noFailure), "Load"),
    hasFailures && layer("worst", "Worst under failure", "Worst under failure", "utilisation"),
  ].filter(Boolean);
}

export const layerLoads = (findings, { figure }) => findings.links.map((link) => link[figure]);

/**
 * `down` are the ids of links that have failed, beside the outage's. Those in `blamed` are marked
 * as failed, and keep the shade of their load. Other options are those of `paintLoads`.
 */
export function paintFindings(map, findings, title, utilisations, options = {}) {
  const { links } = findings;
  const [down, blamed] = [new Set(options.down), new Set(options.blamed)];
  paintLoads(map, title, utilisations, {
    ...options,
    isDown: (index) => links[index].isDown || down.has(links[index].id),
    isDrained: (index) => links[index].isDrained,
    isBlamed: (index) => blamed.has(links[index].id),
    more: (index) => [
      links[index].cause && `Worst failure: ${findings.failureName(links[index].cause)}`,
    ],
  });
}
