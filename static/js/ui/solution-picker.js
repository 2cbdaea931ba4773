// Choosing a run, and then one of its solutions.
import { get } from "../lib/api.js";
import { button, fill, h, setOptions } from "../lib/dom.js";
import { rate } from "../lib/format.js";
import { goalOf, usualIndex } from "../lib/goals.js";
import { supersedingSignals } from "../lib/timing.js";
import {
  demandOf,
  knownAs,
  networkNameOf,
  solutionFigures,
  solutionHref,
  trafficNameOf,
} from "../lib/wording.js";
import { hint } from "./displays.js";
import { JobChoice } from "./job-choice.js";

const inputsOf = (run) => `${networkNameOf(run)} · ${trafficNameOf(run)}`;

/** A closed list shows its option alone, so that says it all. */
const runOption = (run) => `${run.name} · ${inputsOf(run)} (run ${run.id})`;

export class SolutionPicker {
  #nextSignal = supersedingSignals();
  #front;

  /** `onPick` gets a solution's id. */
  constructor(container, title, onPick) {
    const pickRun = async (id) => {
      const front = await this.#list(id);
      const { solutions } = front;
      const usual = solutions[usualIndex(goalOf(solutions[0]), front)];
      onPick((solutions.find((solution) => solution.approval) ?? usual).id);
    };
    this.runs = new JobChoice({
      title,
      noun: "run",
      filter: { has_result: true },
      describe: runOption,
      onPick: pickRun,
    });
    this.inputs = hint();
    this.advice = h("div", { class: "notice warn" });
    this.onPick = onPick;
    this.solutions = h("select", {
      "aria-label": `${title} solution`,
      disabled: true,
      onchange: () => onPick(this.solutions.value),
    });
    this.link = h("a", { hidden: true, "aria-label": `Open the ${title.toLowerCase()}` }, "Open");
    fill(
      container,
      h("div", { class: "card-head" }, h("h2", null, title), this.link),
      this.runs.fields,
      this.solutions,
      this.advice,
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
    this.#front = front;
    return front;
  }

  /** A run is picked at its goal's usual point, which a replan need not recommend. */
  #advise(solution) {
    const { solutions, landmarks } = this.#front;
    const recommended = solutions[landmarks.recommended];
    const isUsual = solution.index === usualIndex(goalOf(solution), this.#front);
    const differs = recommended && isUsual && recommended.id !== solution.id;
    fill(
      this.advice,
      differs && [
        `This is not the replan’s recommendation, which moves ${rate(recommended.churn_mbps)} `,
        `where this moves ${rate(solution.churn_mbps)}. `,
        button("Take that", () => this.onPick(recommended.id), { class: "small" }),
      ],
    );
  }

  async show(solution) {
    if (!solution) return;
    const known = this.runs.known(solution.run);
    const run = known ?? (await get(`runs/${solution.run}/`, null, this.#nextSignal()));
    this.runs.show(run);
    fill(this.inputs, `${inputsOf(run)}: ${demandOf(run)}`);
    if (this.listedRun !== solution.run) await this.#list(solution.run);
    this.solutions.value = solution.id;
    this.#advise(solution);
    Object.assign(this.link, { href: solutionHref(solution), hidden: false });
  }
}
