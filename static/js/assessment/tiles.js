// An assessment's headline figures, each beside what it was before if there is a baseline.
import { h } from "../lib/dom.js";
import { count, percent, plural, rate } from "../lib/format.js";
import { isOver } from "../lib/threshold.js";
import { isOverloaded } from "../map/scales.js";
import { ceilingTile } from "./ceilings.js";

export const loadTone = (utilisation, threshold) =>
  isOverloaded(utilisation) ? "bad" : isOver(utilisation, threshold) && "warn";

export function headlineTiles({ findings, before, threshold }) {
  const { hasTimes, hasFailures, cuts, noFailure } = findings;
  const figure = (label, measure, write, detail, tone) => {
    const value = measure(findings);
    const earlier = before && h("strong", { class: "before" }, `Before: ${write(measure(before))}`);
    return { label, value: write(value), detail: [detail, earlier], tone: tone(value) };
  };
  const load = (label, key) => {
    const link = findings.highest(key);
    return figure(
      label,
      (each) => each.highest(key)?.[key],
      percent,
      link && findings.linkName(link.id),
      (value) => loadTone(value, threshold),
    );
  };
  const above = (key) => (each) => d3.sum(each.links, (link) => isOver(link[key], threshold));
  const warnIfAny = (amount) => amount > 0 && "warn";
  const unreachable = (each) => each.result.unreachable.peak_mbps;
  const { policed, flows_with_rules: ruled, total_mbps: totals } = findings.result;
  const always = new Set(
    findings.breaches.flatMap(({ id, failures }) => (failures[0] ? [] : [id])),
  );
  return [
    [findings, before].some((each) => each && unreachable(each) > 0) &&
      figure(
        "No path",
        unreachable,
        rate,
        `Of ${rate(d3.max(totals))}`,
        (mbps) => mbps > 0 && "bad",
      ),
    hasFailures &&
      figure(
        "Failures that cut traffic off",
        (each) => each.cuts.length,
        count,
        [
          `Of ${plural(findings.failures.length, "failure")}`,
          cuts.length > 0 && `; up to ${rate(d3.max(cuts, (each) => each.cut_off.peak_mbps))}`,
        ],
        warnIfAny,
      ),
    ruled > 0 &&
      figure(
        "Flows that break rules",
        (each) => each.result.flows_past_rules,
        count,
        [
          `Of ${count(ruled)} with rules`,
          hasFailures &&
            findings.breaches.length > 0 &&
            `; ${count(always.size)} with ${noFailure}`,
        ],
        (flows) => (always.size > 0 ? "bad" : warnIfAny(flows)),
      ),
    policed &&
      figure(
        "Held back",
        (each) => each.result.held_back_mbps,
        rate,
        "Demand above the planned rates, which is not let in",
        warnIfAny,
      ),
    load(hasTimes ? "Busiest link at its peak" : "Busiest link", "peak"),
    hasFailures && load("Worst under failure", "utilisation"),
    ceilingTile({ findings, threshold }),
    figure(
      `Links above ${percent(threshold)}`,
      above("utilisation"),
      count,
      hasFailures && `${count(above("peak")(findings))} of them with ${noFailure}`,
      warnIfAny,
    ),
  ].filter(Boolean);
}
