// The topology's approved solution: following other users' decisions, and making one's own.
import { get, list, post, remove } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { byId } from "../lib/dom.js";
import { solutionFigures, solutionName } from "../lib/wording.js";
import { ask } from "../ui/dialogs.js";
import { toast } from "../ui/toast.js";

export class Approval {
  #lastAsked = 0;
  /** The approved solution, of any run; null while none is known. */
  standing;

  constructor(workspace) {
    this.workspace = workspace;
    this.standing = workspace.front.solutions.find((solution) => solution.approval) ?? null;
    byId("approve").addEventListener("click", () => this.#approve());
    byId("withdraw").addEventListener("click", () => this.#withdraw());
    onChange("records", () => this.#refresh());
  }

  /** The approved solution, unless it is the chosen one. */
  get elsewhere() {
    return this.standing?.id === this.workspace.solution.id ? null : this.standing;
  }

  async #refresh() {
    const { run, front } = this.workspace;
    const asked = ++this.#lastAsked;
    const [standing = null] = await list("solutions/", { topology: run.topology, approved: true });
    if (asked === this.#lastAsked && JSON.stringify(standing) !== JSON.stringify(this.standing)) {
      this.standing = standing;
      for (const each of front.solutions)
        each.approval = each.id === standing?.id ? standing.approval : null;
      this.workspace.drawChangedSolutions();
    }
    return standing;
  }

  /** `send(path)` is refused unless `seen`, which the question tells of, is still what stands. */
  async #decide(solution, seen, send, { version, ...question }) {
    const query = new URLSearchParams({ seen: seen?.id ?? "none", ...(version && { version }) });
    const path = `solutions/${solution.id}/approval/?${query}`;
    return ask({ ...question, run: () => send(path).finally(() => this.#refresh()) });
  }

  async #approve() {
    const { run, solution } = this.workspace;
    const [seen, found] = await Promise.all([
      this.#refresh(),
      get(`solutions/${solution.id}/cautions/`),
    ]);
    if (solution !== this.workspace.solution || seen?.id === solution.id) return;
    const cautions = [...new Set([...found.cautions, ...found.before_approval])];
    const replaces = seen
      ? ` It replaces ${solutionName(seen)}, approved by ${seen.approval.by}.`
      : "";
    const waits = Object.keys(solution.edits).length
      ? " Today’s risk counts its metrics and ports only once an import shows them."
      : "";
    const agreed = await this.#decide(solution, seen, post, {
      title: "Approve this solution?",
      text: `This solution (planned as ${solutionFigures(solution)}) becomes the plan that controllers fetch for ${run.topology_name}.${replaces}${waits}`,
      cautions,
      action: "Approve",
      version: found.version,
    });
    if (agreed) toast("Approved.");
  }

  #withdraw() {
    const { run, solution } = this.workspace;
    return this.#decide(solution, solution, remove, {
      title: "Withdraw the approval?",
      text: `${run.topology_name} will have no approved plan. Later exports take it that this one never reached the routers, or has been rolled back.`,
      action: "Withdraw",
    });
  }
}
