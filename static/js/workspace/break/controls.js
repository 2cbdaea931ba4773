// The controls beside the map that build a scenario: the picker, and a factor on the demand.
import { byId } from "../../lib/dom.js";
import { percent } from "../../lib/format.js";
import { whenChanged } from "../../lib/latest.js";
import { ScenarioPicker } from "../../ui/scenario-picker.js";

export class ScenarioControls {
  constructor(workspace, scenario) {
    this.scenario = scenario;
    this.picker = new ScenarioPicker(byId("break-picker"), (outage) => scenario.change(outage));
    this.picker.setNetwork(workspace.names, workspace.run.topology);
    byId("demand-scale").addEventListener("input", ({ target }) =>
      this.#showDemand(target.valueAsNumber),
    );
    byId("demand-scale").addEventListener("change", ({ target }) =>
      scenario.change({ demand_scale: target.valueAsNumber }),
    );
    byId("restore-all").addEventListener("click", () => scenario.adopt({}));
  }

  #showDemand = whenChanged((scale) => {
    byId("demand-scale").value = scale;
    byId("demand-scale").ariaValueText = byId("demand-text").textContent =
      `${percent(scale)} of planned`;
  });

  draw() {
    const { scenario } = this;
    this.picker.show(scenario.outage);
    this.#showDemand(scenario.demandScale);
    byId("restore-all").hidden = scenario.isIntact;
  }
}
