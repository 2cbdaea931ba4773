// An assessment's tables: its links, its failures, the traffic that is cut off, and broken rules.
import { capitalised, rate } from "../lib/format.js";
import * as column from "../ui/columns.js";
import { badge } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";
import { ceilingColumn } from "./ceilings.js";
import { failureKey } from "./findings.js";

function capacityColumn(before) {
  if (!before) return column.capacity();
  const cell = ({ id, capacity_mbps: mbps }) => {
    const earlierMbps = before.link(id)?.capacity_mbps;
    if (earlierMbps === undefined) return `new, ${rate(mbps)}`;
    return earlierMbps === mbps ? rate(mbps) : `${rate(earlierMbps)} → ${rate(mbps)}`;
  };
  return column.rate("Capacity", (link) => link.capacity_mbps, { cell });
}

function linkColumn(names) {
  const plain = column.loadedLink(names);
  const state = ({ isDown, isDrained }) => (isDown ? "Down" : isDrained && "Drained");
  return { ...plain, cell: (link) => [plain.cell(link), state(link) && [" ", badge(state(link))]] };
}

function filled(container, rows, { columns, ...options }) {
  const table = new DataTable(container, {
    descending: true,
    columns: columns.filter(Boolean),
    ...options,
  });
  table.setRows(rows);
  return table;
}

export function linkTable(container, { findings, before }, onSelect) {
  const { hasTimes, hasFailures, names } = findings;
  const peak = hasTimes ? "Peak" : capitalised(findings.noFailure);
  const earlier = (title, figure) =>
    before && column.share(`${title} before`, (link) => before.link(link.id)?.[figure]);
  return filled(container, findings.links, {
    title: "Links",
    sortBy: hasFailures ? "Worst" : peak,
    onSelect,
    columns: [
      linkColumn(names),
      hasFailures && column.utilisation("Worst", (link) => link.utilisation),
      hasFailures && ceilingColumn(findings),
      hasFailures && earlier("Worst", "utilisation"),
      hasFailures &&
        column.text("Caused by", ({ cause }) => (cause ? findings.failureName(cause) : null)),
      column.utilisation(peak, (link) => link.peak),
      !hasFailures && ceilingColumn(findings),
      earlier(peak, "peak"),
      hasTimes && column.text("Peak at", (link) => findings.when(link.peak_sample)),
      hasTimes && column.share("95th", (link) => link.p95),
      findings.hasNow && column.share("Latest sample", (link) => link.now),
      capacityColumn(before),
    ],
  });
}

const twinIn = (before, failure) => before.failureByKey.get(failureKey(failure));

export function failureTable(container, { findings, before }, onSelect) {
  return filled(container, findings.rankedFailures, {
    title: "Failures",
    onSelect,
    columns: [
      column.text("Failure", (failure) => findings.failureName(failure)),
      findings.cuts.length > 0 && column.rate("Cut off", (failure) => failure.cut_off.peak_mbps),
      findings.failures.some((failure) => failure.flows_past_rules) &&
        column.count("Flows that break rules", (failure) => failure.flows_past_rules),
      column.utilisation("Utilisation", (failure) => failure.max_utilisation),
      before && column.share("Before", (failure) => twinIn(before, failure)?.max_utilisation),
      findings.hasTimes && findings.isWhole && column.share("95th", (failure) => failure.p95),
      column.text("Busiest link then", (failure) => findings.linkName(failure.link)),
      findings.hasTimes && column.text("At", (failure) => findings.when(failure.sample)),
    ],
  });
}

export function cutOffTable(container, { findings, before }, onSelect) {
  const byRules = (failure) => failure.cut_off_by_rules.flow_count;
  const largest = ({ cut_off: { flows } }) => flows[0] && findings.names.ends(flows[0]);
  return filled(container, findings.cuts, {
    title: "Traffic cut off",
    sortBy: "Cut off",
    pageSize: 5,
    onSelect,
    columns: [
      column.text("Failure", (failure) => findings.failureName(failure)),
      column.rate("Cut off", (failure) => failure.cut_off.peak_mbps),
      before && column.rate("Before", (failure) => twinIn(before, failure)?.cut_off.peak_mbps),
      column.count("Flows", (failure) => failure.cut_off.flow_count),
      findings.cuts.some(byRules) && column.count("Of them, due to rules", byRules),
      column.text("Largest flow", largest),
    ],
  });
}

export function breachTable(container, { findings }, onSelect) {
  const when = ({ failures: [first] }) =>
    first ? findings.failureName(first) : capitalised(findings.noFailure);
  return filled(container, findings.breaches, {
    title: "Flows that break rules",
    onSelect,
    columns: [
      column.text("Flow", (breach) => breach.id),
      column.text("Ends", (breach) => findings.names.ends(breach)),
      column.rate(findings.hasTimes ? "Peak" : "Demand", (breach) => breach.peak_mbps),
      column.text("What happens", (breach) => capitalised(breach.cause)),
      findings.hasFailures && column.text("Failure", when),
      findings.hasFailures &&
        column.count("Failures in all", (breach) => breach.failures.length || null),
    ],
  });
}
