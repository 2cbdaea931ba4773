// What holds for the whole run: what its rules and the choice of k cost, and the solver's notes.
import { byId, fill, h } from "../lib/dom.js";
import { capitalised, percent, plural, rate } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { hasAnyPaths } from "../lib/wording.js";
import { bullets, meter } from "../ui/displays.js";

/** Bars on one scale, from [label, Mbps] pairs; falsy entries are left out. */
function limits(title, lines) {
  const shown = lines.filter(Boolean);
  const most = d3.max(shown, ([, mbps]) => mbps);
  const line = ([label, mbps]) =>
    h(
      "div",
      { class: "limit" },
      h("span", { class: "muted" }, label),
      meter(mbps / most, "", rate(mbps)),
    );
  return h("div", { class: "stack tight limits" }, h("h2", null, title), shown.map(line));
}

const lost = (share) => `${share < 1e-4 ? "no" : `${percent(share)} of the`} throughput`;

/** The most that the run's paths carry, without fair shares; null if the run did not find it. */
function mostOf({ optimal_throughput_mbps: optimum, fair }) {
  const forgone = fair ? fair.throughput_cost_mbps : 0;
  return optimum == null || forgone == null ? null : optimum + forgone;
}

function costOfRules(report) {
  const [{ rules }, optimum] = [report, mostOf(report)];
  if (rules?.throughput_cost_mbps == null || optimum == null) return null;
  const free = optimum + rules.throughput_cost_mbps;
  const whose = `The rules of ${plural(rules.flow_count, "flow")}`;
  return limits(`${whose} cost ${lost(1 - optimum / free || 0)}`, [
    ["With them", optimum],
    ["Without them", free],
  ]);
}

function costOfPaths({ run, flows, front: { report, solutions } }) {
  const limit = report.unconstrained_throughput_mbps;
  if (!(limit > 0) || !flows || (report.fair && mostOf(report) == null)) return null;
  const best = d3.max(solutions, (solution) => solution.throughput_mbps);
  const optimum = mostOf(report) ?? best;
  // The maximum over any paths honours no guarantee or class, so those share in the cost.
  const floors = [
    (report.guaranteed_share > 0 || flows.some((flow) => flow.min_share)) && "guarantees",
    flows.some((flow) => (flow.priority ?? 0) !== (flows[0].priority ?? 0)) && "classes",
  ].filter(Boolean);
  const causes = [
    ...(hasAnyPaths(run) ? [] : [`keeping to ${plural(run.settings.k, "path")} a flow`]),
    ...floors,
  ];
  const cause = capitalised(new Intl.ListFormat("en-GB").format(causes));
  const title = causes.length
    ? `${cause} ${floors.length ? "cost" : "costs"} ${lost(1 - optimum / limit)}`
    : "The most that any routing carries";
  const anyPaths = report.rules ? "Any allowed paths" : "Any paths";
  return limits(title, [
    !report.fair && best < optimum * (1 - 1e-4) && ["Best found", best],
    causes.length > 0 && [floors.length ? "With them" : "Those paths", optimum],
    [floors.length ? "Without them" : anyPaths, limit],
  ]);
}

function showRunNotes(workspace) {
  const {
    run,
    front: { report },
  } = workspace;
  const notes = [
    run.settings.min_share > 0 &&
      `Flows ${report.unreachable_flows?.length ? "that have a path " : ""}are guaranteed ${percent(run.settings.min_share)} of their demand, unless they set their own share.`,
    run.settings.max_utilisation < 1 &&
      `No link is planned above ${percent(run.settings.max_utilisation)}.`,
    ...(report.notes ?? []),
  ].filter(Boolean);
  const card = fill(
    byId("run-notes"),
    costOfRules(report),
    costOfPaths(workspace),
    notes.length > 0 && h("div", { class: "hint" }, bullets(notes)),
  );
  card.hidden = !card.children.length;
}

export class RunNotes {
  constructor(workspace) {
    this.workspace = workspace;
  }

  #show = whenChanged(() => showRunNotes(this.workspace));

  draw() {
    this.#show(this.workspace.flows);
  }
}
