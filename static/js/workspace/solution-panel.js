// The chosen solution in words: how good it provably is, its name, its approval and refining it.
import { get, list, patch, post, remove } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { moment, percent, percentFloor } from "../lib/format.js";
import { goalOf, offers, worded } from "../lib/goals.js";
import { whenChanged } from "../lib/latest.js";
import { supersedingSignals } from "../lib/timing.js";
import { ALGORITHMS, hasAnyPaths, isBaseline, runHref, solutionFigures } from "../lib/wording.js";
import { isOverloaded } from "../map/scales.js";
import { assessDialog } from "../ui/assess-dialog.js";
import { ask, formDialog } from "../ui/dialogs.js";
import { badge, hint, notice } from "../ui/displays.js";
import { awaitResult } from "../ui/job-progress.js";
import { toast } from "../ui/toast.js";

const PROVEN_OPTIMAL_BELOW = 1e-6;
const WORTH_REFINING_FROM = 1e-3;

/** The gap is rounded up, so that the sentence stays a true claim. */
function gapSentence(run, solution) {
  const [{ gap }, { bound }] = [solution, goalOf(solution)];
  const step = gap < 0.01 ? 1e-4 : 1e-3;
  const [verdict, claim] =
    gap < PROVEN_OPTIMAL_BELOW
      ? ["Proven optimal.", bound.claim_if_optimal]
      : [`Within ${percent(Math.ceil(gap / step) * step)} of the best possible.`, bound.claim];
  const paths = hasAnyPaths(run) ? "any paths" : "the candidate paths";
  return [
    h("strong", null, verdict),
    ` ${worded(claim.replaceAll("{paths}", paths), solution)}`,
    run.settings.set_aside?.length > 0 && " That is with the links set aside held as listed.",
  ];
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

export class SolutionPanel {
  #nextSignal = supersedingSignals();

  constructor(workspace) {
    this.workspace = workspace;
    const query = { kind: "refine", flow_set: workspace.run.flow_set };
    this.refinements = workspace.latest((signal) => list("runs/", query, signal));
    const annotate = formDialog(byId("annotate-dialog"), async (values) => {
      Object.assign(workspace.solution, await patch(`solutions/${workspace.solution.id}/`, values));
      this.#showChange();
    });
    byId("annotate").addEventListener("click", () => annotate(workspace.solution));
    const openAssess = assessDialog();
    byId("assess").addEventListener("click", () =>
      openAssess({
        title: "Assess this solution beside the IGP",
        topology: workspace.run.topology,
        solution: workspace.solution.id,
        flowSet: workspace.run.flow_set,
        countAcks: workspace.run.settings.count_acks,
      }),
    );
    byId("approve").addEventListener("click", () => this.#approve());
    byId("withdraw").addEventListener("click", () => this.#withdraw());
    byId("refine").addEventListener("click", async () => {
      byId("refine").disabled = true;
      await post(`solutions/${workspace.solution.id}/refine/`).finally(
        () => (byId("refine").disabled = false),
      );
      await this.refinements.reload();
    });
    byId("solution").hidden = false;
  }

  /** A new list tells whatever drew the old one to draw again. */
  #showChange() {
    this.workspace.front.solutions = [...this.workspace.front.solutions];
    this.workspace.draw();
  }

  async #approve() {
    const { run, front, solution, cases } = this.workspace;
    const [current] = await list("solutions/", { topology: run.topology, approved: true });
    const replaces = current
      ? ` It replaces ${current.name ? `“${current.name}”` : solutionFigures(current)}, approved by ${current.approval.by}.`
      : "";
    const approve = async () => {
      const approved = await post(`solutions/${solution.id}/approval/`);
      for (const other of front.solutions) other.approval = null;
      Object.assign(solution, approved);
    };
    const overload = isOverloaded(solution.max_utilisation)
      ? ` ${cases ? `At the worst of its ${cases} it` : "It"} loads a link to ${percent(solution.max_utilisation)}, so traffic will be lost.`
      : "";
    const text = `This solution (${solutionFigures(solution)}) becomes the plan that controllers fetch for ${run.topology_name}.${replaces}${overload}`;
    if (await ask({ title: "Approve this solution?", text, action: "Approve", run: approve }))
      toast("Approved.");
    this.#showChange();
  }

  async #withdraw() {
    const { run, solution } = this.workspace;
    await ask({
      title: "Withdraw the approval?",
      text: `${run.topology_name} will have no approved plan.`,
      action: "Withdraw",
      run: async () => Object.assign(solution, await remove(`solutions/${solution.id}/approval/`)),
    });
    this.#showChange();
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
    fill(
      byId("solution-summary"),
      (name || approval) && h("h2", { class: "row" }, name, approval && badge("Approved", "good")),
      h("p", { class: "headline" }, headline(solution)),
      gap != null && notice(gapSentence(run, solution), "accent"),
      isBaseline(algorithm) &&
        notice(
          `${ALGORITHMS[algorithm]} sends every flow’s whole demand, whatever the links can carry. Simulate it to see what arrives.`,
          "warn",
        ),
      figures.busiest_bound < figures.busiest_utilisation * (1 - WORTH_REFINING_FROM) &&
        hint(
          `With as many ${run.kind === "replan" ? "changes" : "policies"}, none gets under ${percentFloor(figures.busiest_bound)}.`,
        ),
      !canRefine &&
        !this.workspace.hasPolicies &&
        gap >= WORTH_REFINING_FROM &&
        hint("This goal has no Refine: its solver already searches every path."),
      notes && h("p", { class: "written" }, notes),
      solution.annotated_by &&
        hint(`Noted by ${solution.annotated_by}, ${moment(solution.annotated_at)}`),
      approval && hint(`Approved by ${approval.by}, ${moment(approval.at)}`),
    );
    byId("approve").hidden = Boolean(approval);
    byId("withdraw").hidden = !approval;
    byId("refine").hidden = !canRefine || run.kind === "replan" || !(gap >= PROVEN_OPTIMAL_BELOW);
    byId("compare").search = `b=${solution.id}`;
    this.#showRefinement(
      this.refinements.want()?.find((each) => each.parent_solution === solution.id)?.id,
    );
  }
}
