// Choosing a run, and then one of its solutions.
import { get } from "../lib/api.js";
import { fill, h, setOptions } from "../lib/dom.js";
import { goalOf, usualIndex } from "../lib/goals.js";
import { supersedingSignals } from "../lib/timing.js";
import { demandOf, knownAs, networkNameOf, solutionFigures, solutionHref } from "../lib/wording.js";
import { hint } from "./displays.js";

const inputsOf = (run) => `${networkNameOf(run)} · ${run.flow_set_name}`;

/** A closed list shows its option alone, so that says it all. */
const runOption = (run) =>
  h("option", { value: run.id }, `${run.name} · ${inputsOf(run)} (run ${run.id})`);

export class SolutionPicker {
  #nextSignal = supersedingSignals();

  /** `onPick` gets a solution's id. */
  constructor(container, title, runs, onPick) {
    const pickRun = async () => {
      const front = await this.#list(this.runs.value);
      const { solutions } = front;
      const usual = solutions[usualIndex(goalOf(solutions[0]), front)];
      onPick((solutions.find((solution) => solution.approval) ?? usual).id);
    };
    this.runs = h(
      "select",
      { "aria-label": `${title} run`, onchange: pickRun },
      h("option", { value: "", disabled: true, selected: true }, "Choose a run"),
      d3
        .groups(runs, (run) => run.topology_name)
        .map(([label, group]) => h("optgroup", { label }, group.map(runOption))),
    );
    [this.runById, this.inputs] = [d3.index(runs, (run) => run.id), hint()];
    this.solutions = h("select", {
      "aria-label": `${title} solution`,
      disabled: true,
      onchange: () => onPick(this.solutions.value),
    });
    this.link = h("a", { hidden: true, "aria-label": `Open the ${title.toLowerCase()}` }, "Open");
    fill(
      container,
      h("div", { class: "card-head" }, h("h2", null, title), this.link),
      this.runs,
      this.solutions,
      this.inputs,
    );
  }

  /** Named and approved solutions and the landmarks come first. */
  async #list(runId) {
    const front = await get(`runs/${runId}/front/`, null, this.#nextSignal());
    const names = (solution) => knownAs(front, solution);
    const ordered = d3.sort(
      front.solutions,
      (solution) => !names(solution),
      (solution) => -solution.index,
    );
    setOptions(
      this.solutions,
      ordered.map((solution) => [
        solution.id,
        [names(solution), solutionFigures(solution)].filter(Boolean).join(": "),
      ]),
    );
    this.solutions.disabled = false;
    this.listedRun = Number(runId);
    return front;
  }

  async show(solution) {
    if (!solution) return;
    this.runs.value = solution.run;
    const run = this.runById.get(solution.run);
    fill(this.inputs, run && `${inputsOf(run)}: ${demandOf(run)}`);
    if (this.listedRun !== solution.run) await this.#list(solution.run);
    this.solutions.value = solution.id;
    Object.assign(this.link, { href: solutionHref(solution), hidden: false });
  }
}
