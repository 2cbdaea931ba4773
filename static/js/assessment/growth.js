// How far traffic can grow before a link passes the threshold.
import { button, byId, fill, h } from "../lib/dom.js";
import { percent, signed } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { hint, tile } from "../ui/displays.js";

/** Rounded down, so that traffic which grows by this much still fits. */
const room = (limit) =>
  limit ? signed(percent)(Math.floor((limit.factor - 1) * 1000 + 1e-6) / 1000) : "No limit";

export class Growth {
  constructor(view) {
    this.view = view;
  }

  #tile(label, limit, earlier) {
    const { findings, before } = this.view;
    const threshold = percent(this.view.threshold);
    const isPast = limit?.factor < 1;
    const choose = () => this.view.showLink(limit.link);
    const detail = [
      limit && [
        button(findings.linkName(limit.link), choose, { class: "link" }),
        isPast
          ? ` is already above ${threshold}; traffic would have to fall.`
          : ` passes ${threshold} first.`,
      ],
      earlier !== undefined &&
        h(
          "strong",
          { class: "before" },
          `Before: ${before.result.growth.caveat ? "none" : room(earlier)}`,
        ),
    ];
    return tile({ label, value: room(limit), detail, tone: isPast && "warn" });
  }

  #show = whenChanged((answer) => {
    if (!answer) return fill(byId("growth"), hint("Working it out…"));
    const [after, earlier] = [answer.result.growth, answer.before?.growth];
    if (after.caveat) return fill(byId("growth"), hint(`${after.caveat}.`));
    fill(
      byId("growth"),
      this.#tile(`Growth with ${this.view.findings.noFailure}`, after.normal, earlier?.normal),
      this.view.findings.hasFailures &&
        this.#tile("Growth under failure", after.under_failure, earlier?.under_failure),
    );
  });

  draw() {
    this.#show(this.view.answer);
  }
}
