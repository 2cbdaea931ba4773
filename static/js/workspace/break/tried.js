// The scenarios that others have tried on this solution, which are all that a viewer can open.
import { list } from "../../lib/api.js";
import { byId, fill, h } from "../../lib/dom.js";
import { percent } from "../../lib/format.js";
import { whenChanged } from "../../lib/latest.js";
import { entriesOf, entryName } from "../../lib/scenario.js";
import { hint } from "../../ui/displays.js";
import { picks } from "../side-panel.js";

export class TriedScenarios {
  constructor(workspace, scenario) {
    Object.assign(this, { workspace, scenario });
    this.analyses = workspace.latest((signal, solution) =>
      list("analyses/", { solution, kind: "what_if", status: "succeeded" }, signal),
    );
  }

  #describe = ({ parameters, created_by: by }) => {
    const { names } = this.workspace;
    const failed = entriesOf(parameters, names).map((entry) => entryName(names, entry));
    const { demand_scale: scale } = parameters;
    return {
      label: [...failed, ...(scale === 1 ? [] : [`${percent(scale)} of the demand`])].join("; "),
      figure: by,
      onclick: () => this.scenario.adopt(parameters),
    };
  };

  #list = whenChanged((analyses) =>
    fill(
      byId("tried"),
      analyses?.length > 0 && [h("h3", null, "Tried by others"), picks(analyses, this.#describe)],
      analyses?.length === 0 && hint("Nobody has tried one on this solution yet."),
    ),
  );

  draw() {
    this.#list(this.analyses.want(this.workspace.solution.id));
  }
}
