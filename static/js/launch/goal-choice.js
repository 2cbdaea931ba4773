// The run's question. It follows the recommendation for the chosen flows until the user takes over.
import { ApiError, get } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { percent, percentFloor, rate } from "../lib/format.js";
import { goalOf } from "../lib/goals.js";
import { isSeries } from "../lib/series.js";
import { supersedingSignals } from "../lib/timing.js";

function reason({ igp_utilisation: igp, at_least: least, fits, cut_off_mbps: lost, policies }) {
  const whose = policies ? "with the policies in place, the" : "the IGP’s";
  const today = `${whose} busiest link is at ${percent(igp)}`;
  if (lost > 0)
    return `It does not all fit: up to ${rate(lost)} has no path. Of the rest, ${today}.`;
  if (fits === null) return `It may all fit if it is re-routed: ${today}.`;
  if (!fits)
    return `The traffic cannot all fit: however it is routed, some link is at ${percentFloor(least)} or more.`;
  return igp <= 1 ? `Everything fits: ${today}.` : `It fits only if it is re-routed: ${today}.`;
}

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

  /** Resolves once there is a goal, so that an early Launch gets the recommended one. */
  async settled() {
    if (!this.goal) await new Promise((resolve) => this.#waiting.push(resolve));
  }

  /** Of several flow sets, the one that fits least decides. */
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
    const tightest = d3.greatest(
      d3.sort(fits, (fit) => -fit.igp_utilisation),
      (fit) => [true, null, false].indexOf(fit.fits),
    );
    if (!tightest) return this.#suggest(this.usual);
    const flowSet = flowSets[fits.indexOf(tightest)];
    const checked = `Checked on ${isSeries(flowSet) ? "every sample of " : ""}“${flowSet.name}”.`;
    this.#explain(tightest.recommended_goal, `${reason(tightest)} ${checked}`);
    this.#suggest(goalOf({ goal: tightest.recommended_goal }));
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
