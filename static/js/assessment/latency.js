// Each pair's delay, normally and at its worst failure. It is fetched once it is asked for.
import { byId, h } from "../lib/dom.js";
import { delay } from "../lib/format.js";
import { isOver } from "../lib/threshold.js";
import * as column from "../ui/columns.js";
import { badge, emptyState, hint } from "../ui/displays.js";
import { LiveTable } from "../ui/live-table.js";

function delayColumn(title, key, nodesDown) {
  const cell = ({ [key]: ms, max_delay_ms: limitMs, source, target }) => {
    if (nodesDown.has(source) || nodesDown.has(target)) return badge("An end is down");
    if (ms == null) return badge("No path", "bad");
    return [limitMs != null && isOver(ms, limitMs) && [badge("Too slow", "bad"), " "], delay(ms)];
  };
  return column.delay(title, (flow) => flow[key], { cell });
}

function latencyTable(container, view) {
  const { assessment, findings } = view;
  const { names, hasFailures, hasTimes } = findings;
  const nodesDown = new Set(findings.result.outage?.nodes_down);
  const causeOf = (flow) => findings.failures[flow.failure];
  const columnsFor = (flows) =>
    [
      column.text("Pair", names.ends),
      column.text("Flow", (flow) => flow.id),
      column.rate(hasTimes ? "Peak" : "Demand", (flow) => flow.peak_mbps),
      delayColumn("Normally", "delay_ms", nodesDown),
      hasFailures && delayColumn("At worst", "worst_ms", nodesDown),
      flows.some((flow) => flow.max_delay_ms != null) &&
        column.delay("Limit", (flow) => flow.max_delay_ms),
      hasFailures &&
        column.text("Caused by", (flow) => causeOf(flow) && findings.failureName(causeOf(flow))),
      flows.some((flow) => flow.cut_off_by) &&
        column.count("Failures that cut it off", (flow) => flow.cut_off_by || null),
    ].filter(Boolean);
  new LiveTable(container, `assessments/${assessment.id}/delays/`, null, {
    title: "Latency",
    heading: h(
      "div",
      null,
      h("h2", null, "Latency"),
      hint("One way, on the slowest route, without queueing. The worst come first."),
    ),
    topic: "records",
    empty: emptyState("No flow sends anything"),
    columnsFor,
    onSelect: hasFailures
      ? (flow) => causeOf(flow) && view.chooseFailure(causeOf(flow), { reveal: true })
      : undefined,
  });
}

export function offerLatency(view) {
  const card = byId("latency");
  card.hidden = !view.findings.isWhole;
  card.addEventListener("toggle", () => latencyTable(card.lastElementChild, view), { once: true });
}
