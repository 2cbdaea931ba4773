// A failure beside the map: what it cuts off, the rules that it breaks, and the busiest links.
import { h } from "../lib/dom.js";
import { count, percent, plural, rate } from "../lib/format.js";
import { facts, hint } from "../ui/displays.js";
import { panelHead } from "../workspace/side-panel.js";
import { pairsCaution } from "./ceilings.js";
import { busiestLinks } from "./link-panel.js";

const MOST_FLOWS = 12;

/** The largest flows of a cut, with a word on those that are not listed. */
export function cutFlows(names, { flows, flow_count: total }) {
  return [
    facts(flows.map((flow) => [names.ends(flow), rate(flow.peak_mbps)])),
    total > flows.length && hint(`The largest ${flows.length} of ${count(total)}.`),
  ];
}

const RULE_WORDS = { max_delay_ms: "Too slow", avoid: "Not avoided", tunnels: "Off its tunnels" };

/** Flows by id, as others between the same ends may have other rules. */
function ruledFlows(heading, flows, total, figure) {
  const shown = flows.slice(0, MOST_FLOWS);
  return (
    total > 0 && [
      h("h3", null, heading),
      facts(shown.map((flow) => [flow.id, figure(flow)])),
      total > shown.length && hint(`And ${count(total - shown.length)} more.`),
    ]
  );
}

export function failurePanel(view, failure, loads) {
  const { findings } = view;
  const { cut_off: cut, cut_off_by_rules: forbidden } = failure;
  const breaches = findings.breaches.filter(({ failures }) => failures.includes(failure));
  const detail = failure.links.length
    ? `${plural(failure.links.length, "one-way link")} down, marked on the map.`
    : "The bundle stays up with less capacity, so no traffic moves.";
  return [
    panelHead(findings.failureName(failure), detail, () => view.chooseFailure(null)),
    failure.link != null &&
      h("p", null, `The busiest link is then ${findings.linkName(failure.link)}.`),
    facts([
      ["Its utilisation", percent(failure.max_utilisation)],
      findings.hasTimes && ["At", findings.when(failure.sample)],
      failure.own_mbps > 0 && ["The node’s own traffic", rate(failure.own_mbps)],
    ]),
    cut.flow_count > 0 && [
      h("h3", null, `Cut off: ${plural(cut.flow_count, "flow")}, ${rate(cut.peak_mbps)}`),
      cutFlows(findings.names, cut),
      pairsCaution(findings),
    ],
    ruledFlows(
      "Their rules forbid the IGP’s route",
      forbidden.flows,
      forbidden.flow_count,
      (flow) => rate(flow.peak_mbps),
    ),
    ruledFlows(
      `Breaking their rules: ${plural(failure.flows_past_rules, "flow")}`,
      breaches,
      breaches.length,
      ({ rule }) => RULE_WORDS[rule],
    ),
    h("h3", null, "The busiest links on the map"),
    loads?.utilisations
      ? busiestLinks(view, loads.utilisations)
      : hint(loads?.problem ?? "Rerouting…"),
  ];
}
