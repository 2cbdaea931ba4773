// Which of a link's figures colours the map.
import { percent, rate } from "../lib/format.js";
import { loadLegend, loadShade } from "../map/scales.js";
import { describeLink } from "../map/stored-network.js";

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
export function paintLoads(map, findings, title, utilisations, down = new Set()) {
  const { links } = findings;
  const { entries } = loadLegend(title);
  map.paint({
    legend: { title, entries: entries.filter(([shade]) => shade !== "down" || down.size) },
    shade: (index) => loadShade(utilisations[index]),
    sign: (index) => down.has(links[index].id) && "down",
    describe: (index) => {
      const link = links[index];
      return [
        `${percent(utilisations[index])} used: ${rate(utilisations[index] * link.capacity_mbps)}`,
        describeLink(link),
        link.cause && `Worst failure: ${findings.failureName(link.cause)}`,
      ];
    },
  });
}
