// Beside the map: the worst links, or the chosen link or failure.
import { button, h } from "../lib/dom.js";
import { count, percent, plural, rate } from "../lib/format.js";
import { canOperate } from "../lib/session.js";
import { loadShade } from "../map/scales.js";
import { describeLink } from "../map/stored-network.js";
import { facts, hint, meter } from "../ui/displays.js";
import { linkLabel } from "../ui/link-names.js";
import { panelHead, picks } from "../workspace/side-panel.js";

const MOST_LISTED = 12;

function linkPicks(view, links) {
  const worst = d3.sort(links, (link) => -link.utilisation).slice(0, MOST_LISTED);
  return picks(worst, (link) => ({
    label: linkLabel(view.findings.names, link),
    figure: meter(link.utilisation, loadShade(link.utilisation)),
    onclick: () => view.chooseLink(link.id),
  }));
}

function worstLinks(view) {
  const { links, hasFailures, hasTimes } = view.findings;
  const over = [hasTimes && "at any time", hasFailures && "under any one failure"].filter(Boolean);
  const detail = over.length > 0 && `The most that each carries ${over.join(", ")}.`;
  return [panelHead("Worst links", detail), linkPicks(view, links)];
}

function chosenLink(view, link) {
  const { findings, before } = view;
  const { hasTimes, hasFailures } = findings;
  const earlier = before?.link(link.id);
  const figure = (label, key) => [
    label,
    [earlier && h("span", { class: "muted" }, `${percent(earlier[key])} → `), percent(link[key])],
  ];
  const time = (label, sample) => [
    label,
    button(findings.when(sample), () => view.address.set({ sample, layer: "time" }), {
      class: "link",
    }),
  ];
  const cause = link.cause && [
    h("h3", null, "Caused by the failure of"),
    button(findings.failureName(link.cause), () => view.chooseFailure(link.cause), {
      class: "link",
    }),
    hint(hasTimes && `At ${findings.when(link.worst_sample)}. `, "The map marks what goes down."),
  ];
  return [
    panelHead(findings.names.link(link), describeLink(link), () => view.chooseLink(null)),
    facts([
      hasTimes && figure("Now", "now"),
      hasTimes && figure("95th percentile", "p95"),
      figure(hasTimes ? "Peak" : "No failure", "peak"),
      hasTimes && time("Peak at", link.peak_sample),
      hasFailures && figure("Worst under failure", "utilisation"),
    ]),
    hasFailures && h("div", null, cause ?? "No failure makes it worse."),
    canOperate && h("a", { class: "button primary", href: view.editHref(link) }, "Edit this link"),
  ];
}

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
  const shown = flows.slice(0, MOST_LISTED);
  return (
    total > 0 && [
      h("h3", null, heading),
      facts(shown.map((flow) => [flow.id, figure(flow)])),
      total > shown.length && hint(`And ${count(total - shown.length)} more.`),
    ]
  );
}

function chosenFailure(view, failure) {
  const { findings } = view;
  const { cut_off: cut, cut_off_by_rules: forbidden } = failure;
  const breaches = findings.breaches.filter(({ failures }) => failures.includes(failure));
  const victims = findings.links.filter((link) => link.cause === failure);
  const detail = `${plural(failure.links.length, "one-way link")} down, marked on the map.`;
  return [
    panelHead(findings.failureName(failure), detail, () => view.chooseLink(null)),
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
    ],
    ruledFlows(
      "Their rules forbid the IGP’s route",
      forbidden.flows,
      forbidden.flow_count,
      (flow) => rate(flow.peak_mbps),
    ),
    ruledFlows(
      `Past their rules: ${plural(failure.flows_past_rules, "flow")}`,
      breaches,
      breaches.length,
      ({ rule }) => RULE_WORDS[rule],
    ),
    victims.length > 0 && [h("h3", null, "It is the worst failure for"), linkPicks(view, victims)],
  ];
}

export function inspect(view) {
  if (view.link) return chosenLink(view, view.link);
  return view.failure ? chosenFailure(view, view.failure) : worstLinks(view);
}
