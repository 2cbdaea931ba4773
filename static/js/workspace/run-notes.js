// What holds for the whole run: its rules, what the choice of k costs, and the solver's notes.
import { byId, fill, h } from "../lib/dom.js";
import { percent, plural, rate } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { hasAnyPaths } from "../lib/wording.js";
import { bullets, meter } from "../ui/displays.js";

function costOfPaths({ run, flows, front: { report, solutions } }) {
  const limit = report.unconstrained_throughput_mbps;
  if (!(limit > 0) || !flows) return null;
  const best = d3.max(solutions, (solution) => solution.throughput_mbps);
  const optimum = report.optimal_throughput_mbps ?? best;
  const line = (label, mbps) =>
    h(
      "div",
      { class: "limit" },
      h("span", { class: "muted" }, label),
      meter(mbps / limit, "", rate(mbps)),
    );
  const cost = 1 - optimum / limit;
  // The maximum over any paths honours no guarantee or priority, so those share in the cost.
  const hasRules =
    report.guaranteed_share > 0 || flows.some((flow) => flow.min_share || flow.priority);
  const causes = [
    !hasAnyPaths(run) && `Keeping to ${plural(run.settings.k, "path")} a flow`,
    hasRules && "the flows’ rules",
  ];
  const cause = `${causes.filter(Boolean).join(" and ")} ${hasRules ? "cost" : "costs"}`;
  const title = causes.some(Boolean)
    ? `${cause.replace(/^the/, "The")} ${cost < 1e-4 ? "no" : `${percent(cost)} of the`} throughput`
    : "The most that any routing carries";
  return h(
    "div",
    { class: "stack tight limits" },
    h("h2", null, title),
    best < optimum * (1 - 1e-4) && line("Best found", best),
    causes.some(Boolean) && line(hasAnyPaths(run) ? "With the rules" : "Those paths", optimum),
    line(hasRules ? "Any paths, no rules" : "Any paths", limit),
  );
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
