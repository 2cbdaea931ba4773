// The step bar on a run's page, which follows the chosen solution from Change to Export.
import { onChange } from "../lib/changes.js";
import { byId } from "../lib/dom.js";
import { nextForSolution } from "./next.js";
import { offerNext } from "./offer.js";
import { currentState, USER } from "./standing.js";
import { markStep } from "./steps.js";

export class SolutionSteps {
  #deployed;

  constructor(workspace) {
    this.workspace = workspace;
    onChange("records", async () => {
      this.#deployed = await currentState(workspace.run.topology, "deployed");
      this.draw();
    });
  }

  /** The view's button waits for the history, which may not be in yet. */
  async #markDeployed() {
    await this.workspace.view.routers.base.reload();
    byId("routers-deployed").click();
  }

  draw() {
    const { run, solution, viewName } = this.workspace;
    const isExportOpen = viewName === "export";
    const isDeployed = this.#deployed?.solution === solution.id;
    const changesRouters =
      solution.routing !== "igp" || run.is_baseline || Object.keys(solution.edits).length > 0;
    markStep(isExportOpen ? "export" : solution.approval ? "approve" : "change");
    offerNext(
      nextForSolution({ solution, topology: run.topology, isExportOpen, isDeployed }, USER, {
        approve: () => byId("approve").click(),
        markDeployed: changesRouters && (() => this.#markDeployed()),
      }),
    );
  }
}
