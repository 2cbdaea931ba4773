// How far traffic can grow before a link passes the threshold, which the reader chooses.
import { get } from "../lib/api.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { percent, signed } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { hint, tile } from "../ui/displays.js";
import { readForm, writeForm } from "../ui/forms.js";

/** Rounded down, so that traffic which grows by this much still fits. */
const room = (limit) =>
  limit ? signed(percent)(Math.floor((limit.factor - 1) * 1000 + 1e-6) / 1000) : "No limit";

export class Growth {
  constructor(view) {
    const { assessment, findings, before } = (this.view = view);
    const growthOf = async (id, { result }, threshold, signal) =>
      result.growth.threshold === threshold
        ? result.growth
        : (await get(`assessments/${id}/result/`, { threshold }, signal)).growth;
    this.limits = view.latest((signal, threshold) =>
      Promise.all([
        growthOf(assessment.id, findings, threshold, signal),
        before && growthOf(assessment.baseline, before, threshold, signal),
      ]),
    );
    this.form = byId("threshold-form");
    const apply = (event) => {
      event.preventDefault();
      if (this.form.reportValidity()) view.address.set(readForm(this.form));
    };
    for (const type of ["submit", "change"]) this.form.addEventListener(type, apply);
  }

  #tile(label, limit, earlier) {
    const { findings, before } = this.view;
    const isPast = limit?.factor < 1;
    const choose = () => this.view.chooseLink(limit.link, { reveal: true });
    const detail = [
      limit && [
        button(findings.linkName(limit.link), choose, { class: "link" }),
        isPast ? " is already above it; traffic would have to fall." : " passes it first.",
      ],
      before &&
        h(
          "strong",
          { class: "before" },
          `Before: ${before.result.growth.caveat ? "none" : room(earlier)}`,
        ),
    ];
    return tile({ label, value: room(limit), detail, tone: isPast && "warn" });
  }

  #showThreshold = whenChanged((threshold) => writeForm(this.form, { threshold }));

  #showLimits = whenChanged((limits) => {
    if (!limits) return fill(byId("growth"), hint("Working it out…"));
    const [after, earlier] = limits;
    if (after.caveat) return fill(byId("growth"), hint(`${after.caveat}.`));
    fill(
      byId("growth"),
      this.#tile("Growth with no failure", after.normal, earlier?.normal),
      this.view.findings.hasFailures &&
        this.#tile("Growth under failure", after.under_failure, earlier?.under_failure),
    );
  });

  draw() {
    this.#showThreshold(this.view.threshold);
    this.#showLimits(this.limits.want(this.view.threshold));
  }
}
