// What holds for the whole run: its rules, what the choice of k costs, and the solver's notes.
import { byId, fill, h } from "../lib/dom.js";
import { percent, rate } from "../lib/format.js";
import { bullets, meter } from "../ui/displays.js";

function costOfPaths({ run, front: { report, solutions } }) {
  const limit = report.unconstrained_throughput_mbps;
  if (!(limit > 0)) return null;
  const best = d3.max(solutions, (solution) => solution.throughput_mbps);
  const optimum = report.optimal_throughput_mbps ?? best;
  const line = (label, mbps) =>
    h(
      "div",
      { class: "card-head" },
      h("span", { class: "muted" }, label),
      meter(mbps / limit, "", rate(mbps)),
    );
  const cost = 1 - optimum / limit;
  return h(
    "div",
    { class: "stack tight limits" },
    h(
      "h2",
      null,
      cost < 1e-4
        ? `k = ${run.settings.k} costs no throughput`
        : `k = ${run.settings.k} costs ${percent(cost)} of the throughput`,
    ),
    best < optimum * (1 - 1e-4) && line("Best found", best),
    line("Over the candidate paths", optimum),
    line("Over any paths", limit),
  );
}

export function showRunNotes(workspace) {
  const {
    run,
    front: { report },
  } = workspace;
  const notes = [
    report.guaranteed_share > 0 &&
      `Flows are guaranteed ${percent(report.guaranteed_share)} of their demand, unless they set their own share.`,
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
