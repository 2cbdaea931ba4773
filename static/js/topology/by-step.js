// The topology's page shows one step at a time. A part lists its steps in `data-steps`.
import { byId } from "../lib/dom.js";
import { objectId, objectName } from "../lib/session.js";
import { assessmentHref, launchHref } from "../lib/wording.js";
import { lastFindings, nextForTopology } from "../path/next.js";
import { offerNext } from "../path/offer.js";
import { followStanding, USER } from "../path/standing.js";
import { assessHref, isStep, markStep, showSteps } from "../path/steps.js";

export class ByStep {
  #opening;
  #standing;

  /** `on` has `flowSet()`, the id of the one on the map, and `assess()`, which opens the dialog. */
  constructor(address, on) {
    Object.assign(this, { address, on });
    const anchored = byId(location.hash.slice(1))?.closest("[data-steps]");
    this.#opening = anchored?.dataset.steps.split(" ")[0] ?? byId("steps").dataset.step;
    document.addEventListener("click", (event) => this.#stayOnThePage(event));
    followStanding(objectId, (standing) => {
      this.#standing = standing;
      this.draw();
    });
  }

  get step() {
    const asked = this.address.get("step");
    return isStep(asked) ? asked : this.#opening;
  }

  go(step) {
    if (step !== this.step) this.address.set({ step }, { remember: true });
  }

  /** A link to another step keeps the map as it is. */
  #stayOnThePage(event) {
    const link = event.target.closest("a[href]");
    const query = link?.pathname === location.pathname && new URLSearchParams(link.search);
    if (!query || link.hash || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (!query.has("step")) return;
    event.preventDefault();
    this.go(query.get("step"));
    if (query.get("open") === "assess") this.on.assess();
  }

  #offerChanges(flowSet) {
    const found = this.#standing && lastFindings(this.#standing, flowSet);
    byId("plan-routing").href = launchHref({ topology: objectId, flow_set: flowSet });
    const isCurrent = found && !found.isOfOlderNetwork;
    byId("find-remedy").href = isCurrent
      ? assessmentHref(found.assessment, { threshold: found.threshold })
      : assessHref(objectId, flowSet);
    byId("remedy-start").textContent = isCurrent
      ? "It starts from the latest assessment."
      : "It needs an assessment first.";
  }

  draw() {
    const { step } = this;
    const flowSet = this.on.flowSet();
    byId("by-step").dataset.step = step;
    markStep(step);
    showSteps({ id: objectId, name: objectName }, flowSet);
    if (USER.canOperate) this.#offerChanges(flowSet);
    if (!this.#standing) return;
    const next = nextForTopology(this.#standing, flowSet, USER);
    const query = new URLSearchParams(next.href?.split("?")[1]);
    const isHere = query.get("step") === step && !query.has("open");
    offerNext(isHere ? { why: next.why } : next);
  }
}
