// The chosen solution in words: its cautions, how good it provably is, its name and refining it.
import { get, list, patch, post } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { moment, percent, percentFloor } from "../lib/format.js";
import { goalOf, isProven, offers, reads, worded } from "../lib/goals.js";
import { Latest, whenChanged } from "../lib/latest.js";
import { supersedingSignals } from "../lib/timing.js";
import {
  afterMetrics,
  ALGORITHMS,
  hasAnyPaths,
  runHref,
  solutionHref,
  solutionName,
} from "../lib/wording.js";
import { openAssess, questionOf } from "../ui/assess-dialog.js";
import { formDialog } from "../ui/dialogs.js";
import { badge, cautionList, hint, notice } from "../ui/displays.js";
import { awaitResult } from "../ui/job-progress.js";
import { saveAsVariant } from "./save-variant.js";

const PROVEN_OPTIMAL_BELOW = 1e-6;
const WORTH_REFINING_FROM = 1e-3;

// A fair solution's bound holds for routings with its shares, not for all with its total.
const FAIR_BOUND = {
  claim_if_optimal: "No routing over {paths} gives these shares with less delay.",
  claim: "No routing over {paths} gives these shares in under {bound}.",
};

/** The gap is rounded up, so that the sentence stays a true claim. */
function gapSentence({ run, solution, flows = [] }) {
  const { gap } = solution;
  const bound = run.settings.fair ? FAIR_BOUND : goalOf(solution).bound;
  const step = gap < 0.01 ? 1e-4 : 1e-3;
  const [verdict, claim] =
    gap < PROVEN_OPTIMAL_BELOW
      ? [
          solution.starved_flows ? "Optimal only for what it carries." : "Proven optimal.",
          bound.claim_if_optimal,
        ]
      : [`Within ${percent(Math.ceil(gap / step) * step)} of the best possible.`, bound.claim];
  const paths = hasAnyPaths(run) ? "any paths" : "the candidate paths";
  const hasClasses = flows.some((flow) => (flow.priority ?? 0) !== (flows[0].priority ?? 0));
  return [
    h("strong", null, verdict),
    ` ${worded(claim.replaceAll("{paths}", paths), solution)}`,
    hasClasses &&
      solution.policed &&
      gap >= PROVEN_OPTIMAL_BELOW &&
      " The gap includes what it costs to give higher classes the quick paths.",
    run.settings.set_aside?.length > 0 && " That is with the exempt links held to their limits.",
    solution.figures.metric_changes > 0 && " That is with these metrics; others may do better.",
  ];
}

/** For a goal that says of each solution whether it is proven. */
function proofSentence(solution) {
  if (!Object.keys(solution.edits).length) return "This leaves the network as it is.";
  const [verdict, claim] = isProven(solution)
    ? ["Proven best.", "Within this run’s rules, none is better without changing more metrics."]
    : ["Best found.", "A better one may exist that changes no more metrics."];
  const { has_bound: hasBound, bound } = goalOf(solution);
  const floor =
    solution.gap != null && solution.gap < PROVEN_OPTIMAL_BELOW
      ? bound.claim_if_optimal
      : bound.claim;
  return [h("strong", null, verdict), ` ${claim}`, hasBound && ` ${worded(floor, solution)}`];
}

/** The figures stand out from the words between them. */
function headline(solution) {
  return goalOf(solution)
    .headline.split(/({[xy]})/)
    .map((part, place) =>
      place % 2
        ? h("span", { class: "figure" }, worded(part, solution))
        : part && h("span", { class: "muted" }, part),
    );
}

function wireNaming(workspace) {
  let solution, seen;
  const open = formDialog(byId("annotate-dialog"), async (values) => {
    const saved = await patch(`solutions/${solution.id}/`, { ...values, seen }).catch((error) => {
      // The refusal quotes the other text, so that has now been seen.
      if (error.status === 409) seen = { name: error.body.name, notes: error.body.notes };
      throw error;
    });
    Object.assign(solution, saved);
    workspace.drawChangedSolutions();
  });
  byId("annotate").addEventListener("click", () => {
    solution = workspace.solution;
    open((seen = { name: solution.name, notes: solution.notes }));
  });
}

function approvedInstead(approved) {
  const link = h("a", { href: solutionHref(approved) }, solutionName(approved));
  return hint(`Approved instead, by ${approved.approval.by}: `, link);
}

/** A remedy's own outage, window and failures, with any that Break is showing. */
function caseOf({
  run: { parameters, settings, is_baseline: isBaseline },
  goal,
  names,
  viewName,
  view,
}) {
  if (!parameters.assessment) return {};
  const { from_time: from, until_time: until, time_zone: timeZone } = questionOf(parameters);
  const outage = { ...parameters.outage };
  for (const [field, ids] of Object.entries(viewName === "break" ? view.scenario.outage : {}))
    outage[field] = [...(outage[field] ?? []), ...ids];
  const protect = reads(goal, "protect") && !isBaseline ? settings.protect : undefined;
  return { outage, outageNames: names, window: { from, until, timeZone }, protect };
}

export class SolutionPanel {
  #nextSignal = supersedingSignals();
  // Only this panel shows them, so their arrival does not redraw the map and the tables.
  #cautions = new Latest(
    (signal, id) => get(`solutions/${id}/cautions/`, null, signal),
    () => this.draw(),
  );

  constructor(workspace) {
    this.workspace = workspace;
    const query = { kind: "refine", flow_set: workspace.run.flow_set };
    this.refinements = workspace.latest((signal) => list("runs/", query, signal));
    wireNaming(workspace);
    byId("assess").addEventListener("click", () =>
      openAssess({
        title: `Assess this solution beside the ${workspace.run.basis.policies ? "routing in place" : "IGP"}`,
        topology: workspace.run.topology,
        solution: workspace.solution.id,
        run: workspace.run.id,
        flowSet: workspace.run.flow_set,
        ...(workspace.viewName === "break" && {
          outage: workspace.view.scenario.outage,
          outageNames: workspace.names,
        }),
        ...caseOf(workspace),
        countAcks: workspace.run.settings.count_acks,
        mayBePoliced: workspace.solution.policed,
        policed: workspace.solution.policed,
        currentNetwork: this.#isOnAnEarlierVersion,
      }),
    );
    byId("save-variant").addEventListener("click", () => saveAsVariant(workspace));
    byId("refine").addEventListener("click", async () => {
      byId("refine").disabled = true;
      await post(`solutions/${workspace.solution.id}/refine/`).finally(
        () => (byId("refine").disabled = false),
      );
      await this.refinements.reload();
    });
    byId("solution").hidden = false;
  }

  get #isOnAnEarlierVersion() {
    const { version, variant_name: variant } = this.workspace.run.basis;
    return !variant && version < this.#cautions.value?.version;
  }

  #showRefinement = whenChanged(async (id) => {
    const [container, signal] = [fill(byId("refinement")), this.#nextSignal()];
    if (!id) return;
    const run = await get(`runs/${id}/`, null, signal);
    if (!(await awaitResult(container, run, { label: "Refining", signal }))) return;
    const [refined] = (await get(`runs/${run.id}/front/`, null, signal)).solutions;
    const proof =
      refined.gap < PROVEN_OPTIMAL_BELOW
        ? "proven optimal"
        : `within ${percent(refined.gap)} of the best possible`;
    fill(
      container,
      notice(
        [
          `Refined: ${worded("{y}", refined)}, ${proof}. `,
          h("a", { href: runHref(run.id) }, "Open it"),
        ],
        "good",
      ),
    );
  });

  draw() {
    const { run, solution } = this.workspace;
    const { name, notes, approval, gap, figures } = solution;
    const { algorithm } = run.settings;
    const canRefine = offers(this.workspace.goal, "refine");
    // Until the cautions are in, the proof is not shown either: alone it would read as all clear.
    const cautions = this.#cautions.want(solution.id)?.cautions;
    const proof =
      isProven(solution) === undefined
        ? gap != null && gapSentence(this.workspace)
        : proofSentence(solution);
    byId("solution-summary").ariaBusy = String(!cautions);
    fill(
      byId("solution-summary"),
      (name || approval) && h("h2", { class: "row" }, name, approval && badge("Approved", "good")),
      h(
        "p",
        { class: "headline" },
        headline(solution),
        h("span", { class: "muted" }, afterMetrics(solution)),
      ),
      cautions && cautionList(cautions),
      cautions && proof && notice(proof, cautions.length ? "" : "accent"),
      run.is_baseline &&
        notice(
          `${ALGORITHMS[algorithm]} sends every flow’s whole demand, whatever the links can carry. Simulate it to see what arrives.`,
          "warn",
        ),
      figures.busiest_bound < figures.busiest_utilisation * (1 - WORTH_REFINING_FROM) &&
        hint(
          `With as many ${run.kind === "replan" ? "changes" : "policies"}${figures.metric_changes > 0 ? " and these metrics" : ""}, none gets under ${percentFloor(figures.busiest_bound)}.`,
        ),
      !canRefine &&
        solution.routing === "paths" &&
        gap >= WORTH_REFINING_FROM &&
        hint("This goal has no Refine: its solver already searches every path."),
      notes && h("p", { class: "written" }, notes),
      solution.annotated_by &&
        hint(`Noted by ${solution.annotated_by}, ${moment(solution.annotated_at)}`),
      approval && hint(`Approved by ${approval.by}, ${moment(approval.at)}`),
      this.workspace.approval.elsewhere && approvedInstead(this.workspace.approval.elsewhere),
    );
    byId("approve").hidden = Boolean(approval);
    byId("withdraw").hidden = !approval;
    byId("save-variant").hidden = !Object.keys(solution.edits).length;
    byId("refine").hidden =
      !canRefine || run.settings.fair || run.kind === "replan" || !(gap >= PROVEN_OPTIMAL_BELOW);
    byId("compare").search = `b=${solution.id}`;
    this.#showRefinement(
      this.refinements.want()?.find((each) => each.parent_solution === solution.id)?.id,
    );
  }
}
