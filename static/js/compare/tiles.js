// The headline figures of a comparison: how the candidate, b, differs from the reference, a.
import { count, delay, percent, points, rate, signed } from "../lib/format.js";
import { busiestIsAssumed } from "../map/scales.js";

export const SIDES = { a: "Reference", b: "Candidate" };

export const delayChange = (row) => row.b_delay_ms - row.a_delay_ms;

/** Between two solutions that both carry everything, only the routes differ. */
export const ratesMatter = ({ a, b, flows_gaining: gaining, flows_losing: losing }) =>
  gaining + losing > 0 || a.policed || b.policed;

export function comparisonTiles(comparison, names, hasBaseline) {
  const { links, flows, flows_gaining: gaining, flows_losing: losing } = comparison;
  // A solution's own figure may be its worst over many cases, which the other never met.
  const [a, b] = ["a", "b"].map((side) => ({
    ...comparison[side],
    max_utilisation: d3.max(links, (row) => row[`${side}_utilisation`]),
    starved_flows: comparison[`${side}_starved_flows`],
    cut_off_mbps: comparison[`${side}_cut_off_mbps`],
  }));
  // With other traffic, or more of it lost, a better figure is not a better routing.
  const mayPraise = comparison.same_traffic && !(b.cut_off_mbps > a.cut_off_mbps);
  const change = (label, key, write, better, writeChange = write) => ({
    label,
    value: signed(writeChange)(b[key] - a[key]),
    detail: `${write(a[key])} → ${write(b[key])}`,
    tone:
      write(a[key]) !== write(b[key]) &&
      (Math.sign(b[key] - a[key]) === better ? mayPraise && "good" : "warn"),
  });
  const lost = change("No path", "cut_off_mbps", rate, -1);
  if (b.cut_off_mbps > 0) lost.tone = "bad";
  const cutOff = a.cut_off_mbps + b.cut_off_mbps > 0 ? [lost] : [];
  const busiest = change("Busiest link", "max_utilisation", percent, -1, points);
  const drawn = links.map((row) => names.linkById(row.id) ?? {});
  const loadsOf = (side) => links.map((row) => row[`${side}_utilisation`]);
  if (["a", "b"].some((side) => busiestIsAssumed(drawn, loadsOf(side))))
    busiest.detail += "; on an assumed capacity";
  if (!ratesMatter(comparison)) {
    const quicker = d3.sum(flows, (row) => delayChange(row) < 0);
    return [
      ...cutOff,
      busiest,
      change("Mean delay", "delay_ms", delay, -1),
      { ...change("Split flows", "split_flows", count, -1), tone: null },
      {
        label: "Flows",
        value: `${count(quicker)} quicker`,
        detail: `${count(flows.length - quicker)} slower`,
      },
    ];
  }
  // A baseline offers traffic that it cannot carry, so these figures are neither good nor bad.
  const offered = hasBaseline && { tone: null };
  return [
    ...cutOff,
    {
      ...change(hasBaseline ? "Traffic sent" : "Throughput", "throughput_mbps", rate, 1),
      ...offered,
    },
    { ...change("Mean delay", "delay_ms", delay, -1), ...offered },
    { ...change("Flows that get nothing", "starved_flows", count, -1), ...offered },
    busiest,
    { label: "Flows", value: `${count(gaining)} gain`, detail: `${count(losing)} lose` },
  ];
}
