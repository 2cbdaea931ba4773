// The run's question. It follows the recommendation for the chosen flows until the user takes over.
import { ApiError, get } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { goalOf } from "../lib/goals.js";
import { isSeries } from "../lib/series.js";
import { supersedingSignals } from "../lib/timing.js";
import { recommendation } from "./recommendation.js";

export class GoalChoice {
  #nextSignal = supersedingSignals();
  #isKept = false;
  #waiting = [];
  /** Null while the recommendation is awaited. */
  goal = null;

  /** `usual` is the goal when nothing can be recommended. `onChange(goal)` hears each change. */
  constructor(form, usual, onChange) {
    Object.assign(this, { usual, onChange });
    this.radios = [...form.querySelectorAll("[name=goal]")];
    for (const radio of this.radios)
      radio.addEventListener("click", () => this.keep(goalOf({ goal: radio.value })));
    // Whoever has begun on a goal's settings has accepted that goal.
    for (const type of ["focusin", "click", "input"])
      byId("goal-settings").addEventListener(type, () => this.goal && this.keep(this.goal));
  }

  /** Choose this goal, whatever is recommended from now on. */
  keep(goal) {
    this.#isKept = true;
    this.#set(goal);
  }

  /** The goal that the user has chosen or accepted, if any. */
  get kept() {
    return this.#isKept ? this.goal : null;
  }

  /** Resolves once there is a goal, so that an early Launch gets the recommended one. */
  async settled() {
    if (!this.goal) await new Promise((resolve) => this.#waiting.push(resolve));
  }

  async recommendFor(flowSets, variant) {
    const signal = this.#nextSignal();
    this.#explain(null, flowSets.length ? "Checking whether the traffic fits…" : "");
    if (!this.#isKept) this.#set(null);
    const fits = [];
    try {
      for (const { id } of flowSets)
        fits.push(await get(`flow-sets/${id}/fit/`, variant && { variant }, signal));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      this.#explain(null, `Whether the traffic fits could not be checked. ${error.message}`);
      return this.#suggest(this.usual);
    }
    if (!fits.length) return this.#suggest(this.usual);
    const { goal, place, ofTheTraffic, ofTheRouters } = recommendation(fits);
    const flowSet = flowSets[place];
    const checked = `Checked on ${isSeries(flowSet) ? "every sample of " : ""}“${flowSet.name}”.`;
    this.#explain(goal, `${ofTheTraffic} ${checked} ${ofTheRouters}`);
    this.#suggest(goalOf({ goal }));
  }

  #suggest(goal) {
    if (!this.#isKept) this.#set(goal);
  }

  #explain(recommended, text) {
    byId("fit").textContent = text;
    for (const mark of document.querySelectorAll("[data-recommends]"))
      mark.hidden = mark.dataset.recommends !== recommended;
  }

  #set(goal) {
    byId("goal-settings").disabled = !goal;
    if (goal === this.goal) return;
    this.goal = goal;
    for (const radio of this.radios) radio.checked = radio.value === goal?.name;
    if (!goal) return;
    this.onChange(goal);
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
