// Choosing an assessment, and showing its verdict beside the choice.
import { fill, h } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { assessmentHref, trafficNameOf, windowSpan } from "../lib/wording.js";
import { bullets, hint } from "./displays.js";
import { JobChoice } from "./job-choice.js";
import { safetySign } from "./safety.js";

/** A closed list shows its option alone, so that says it all. */
function optionOf(assessment) {
  const { id, name, subject, basis, has_result, status } = assessment;
  const traffic = trafficNameOf(assessment);
  const version = basis.version > 1 && `version ${basis.version}`;
  const parts = [name, subject, traffic, windowSpan(assessment), version, !has_result && status];
  return `${parts.filter(Boolean).join(" · ")} (assessment ${id})`;
}

export class AssessmentPicker {
  /** `onPick` gets an assessment's id. */
  constructor(container, title, onPick) {
    this.choice = new JobChoice({ title, noun: "assessment", describe: optionOf, onPick });
    this.link = h("a", { hidden: true, "aria-label": `Open the ${title.toLowerCase()}` }, "Open");
    this.about = hint();
    /** For its progress, or why it has no result. */
    this.state = h("div", { class: "stack" });
    this.verdict = h("div", { class: "stack compared-verdict" });
    const head = h("div", { class: "card-head" }, h("h2", null, title), this.link);
    fill(container, head, this.choice.fields, this.about, this.state, this.verdict);
  }

  show(assessment) {
    this.choice.show(assessment);
    this.link.hidden = this.about.hidden = !assessment;
    if (!assessment) return;
    const { id, name, subject, topology_name: topology, created_at: at } = assessment;
    this.link.href = assessmentHref(id);
    fill(this.about, name && `“${name}”. `, `${topology}: ${subject}. Assessed ${moment(at)}.`);
  }

  /** `side` is its part of a comparison. Until there is one, no verdict stands. */
  showVerdict(side) {
    if (!side) return fill(this.verdict);
    const { safety, headline, reasons, reservations, threshold } = side.verdict;
    this.link.search = new URLSearchParams({ threshold });
    this.verdict.dataset.safety = safety;
    fill(
      this.verdict,
      h("div", { class: "row" }, safetySign(safety), h("h3", null, headline)),
      reasons.map((reason) => h("p", null, reason)),
      hint(`Failures tried: ${side.failures_tried}.`),
      reservations.length > 0 && h("div", { class: "hint" }, bullets(reservations)),
    );
  }
}
