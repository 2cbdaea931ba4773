// The answer, which leads the page: whether it is safe, why, and what would end that.
import { list } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { byId, dotted, fill, h } from "../lib/dom.js";
import { percent, plural, rate } from "../lib/format.js";
import { whenChanged, whenDifferent } from "../lib/latest.js";
import { isOver } from "../lib/threshold.js";
import { reliefHref } from "../lib/wording.js";
import { loadShade } from "../map/scales.js";
import { relieveButton } from "../relief/start.js";
import { badge, bullets, meter } from "../ui/displays.js";
import { onValidChange, writeForm } from "../ui/forms.js";
import { linkLabel } from "../ui/link-names.js";
import { safetySign } from "../ui/safety.js";
import { picks } from "../workspace/side-panel.js";
import { cutFlows } from "./failure-panel.js";

const SHOWN_AT_FIRST = 5;

function asked({ outage, window }) {
  const entry = (term, text) => text && [h("dt", null, term), h("dd", null, text)];
  return [entry("Out", outage?.names.join("; ")), entry("Window", window?.text)];
}

function lacking({ isWhole, hasTimes }) {
  const lacks = hasTimes
    ? "the hours of the week, how often links are over the threshold under failure, and delays"
    : "delays";
  return !isWhole && `An earlier release made this assessment. Assess it again to see ${lacks}.`;
}

/** Less those that the reasons give, or that another says at greater length. */
function remarks(cautions, { reasons, reservations }) {
  const all = [...new Set([...cautions, ...reservations])];
  const isSaid = (text) =>
    reasons.includes(text) ||
    all.some((other) => other !== text && other.startsWith(text.slice(0, -1)));
  return all.filter((text) => !isSaid(text));
}

function harmOf({ cut_off: cut, max_utilisation: most, flows_past_rules: past }, threshold) {
  const harms = [
    cut.flow_count > 0 && `${rate(cut.peak_mbps)} cut off`,
    isOver(most, threshold) && percent(most),
    past > 0 && `${plural(past, "flow")} breaking rules`,
  ];
  return harms.filter(Boolean).join(", ");
}

function dangerList(view, { dangers, threshold }) {
  const { assessment, findings, before } = view;
  const isBesideNothingOut = before && !assessment.solution && !assessment.variant_name;
  const describe = (danger) => {
    const failure = findings.failures[danger.failure];
    const isNew = isBesideNothingOut && danger.is_new;
    return {
      label: [isNew && [badge("New", "warn"), " "], findings.failureName(failure)],
      figure: harmOf(failure, threshold),
      onclick: () => view.chooseFailure(failure, { reveal: true }),
    };
  };
  return (
    dangers.length > 0 && [
      h("h3", null, "Not safe if one of these fails"),
      picks(dangers, describe, SHOWN_AT_FIRST),
    ]
  );
}

function fullLinks(view, { threshold }) {
  const { links, names } = view.findings;
  const full = links.filter((link) => isOver(link.peak, threshold));
  const describe = (link) => ({
    label: linkLabel(names, link),
    figure: meter(link.peak, loadShade(link.peak)),
    onclick: () => view.showLink(link.id, "peak"),
  });
  return (
    full.length > 0 && [
      h("h3", null, `Over ${percent(threshold)}`),
      picks(
        d3.sort(full, (link) => -link.peak),
        describe,
        SHOWN_AT_FIRST,
      ),
    ]
  );
}

export class Verdict {
  constructor(view) {
    const { findings } = (this.view = view);
    this.form = byId("threshold-form");
    onValidChange(this.form, (values) => view.address.set(values));
    fill(byId("asked"), asked(findings.result));
    fill(byId("lacking"), lacking(findings));
    byId("ask-again").addEventListener("click", () => view.askAgain());
    this.relieve = relieveButton(() => view.relieve(view.link), { class: "primary" });
    byId("ask-again").before(this.relieve);
    const { id } = view.assessment;
    onChange("records", async () => this.#showReliefs(await list("reliefs/", { assessment: id })));
  }

  #showReliefs = whenDifferent((reliefs) => {
    const link = ({ id, threshold }) =>
      h("a", { href: reliefHref(id) }, `Remedies for ${percent(threshold)}`);
    fill(byId("reliefs"), dotted(d3.sort(reliefs, (each) => each.threshold).map(link)));
  });

  #showThreshold = whenChanged((threshold, saved) => {
    writeForm(this.form, { threshold });
    fill(byId("saved-threshold"), saved && saved !== threshold && `Saved with ${percent(saved)}`);
  });

  /** Until a new threshold's answer is in, the last one's headline must not stand for it. */
  #showHeadline = whenChanged((safety, headline, reservations) => {
    Object.assign(byId("verdict"), { ariaBusy: String(!safety) }).dataset.safety = safety ?? "";
    fill(
      byId("headline"),
      safety && safetySign(safety),
      h("h2", null, headline ?? "Working it out…"),
      safety === "safe" &&
        reservations > 0 &&
        badge(`With ${plural(reservations, "reservation")}`, "warn"),
    );
    byId("remedy").hidden = !["not_safe", "safe_unless"].includes(safety);
  });

  #showGrounds = whenDifferent(([verdict, said]) => {
    const { names, result } = this.view.findings;
    const { unreachable: cut } = result;
    fill(
      byId("reasons"),
      verdict.reasons.map((reason) => h("p", null, reason)),
    );
    fill(
      byId("cautions"),
      said.length > 0 && bullets(said),
      cut.flow_count > 0 &&
        h("details", null, h("summary", null, "The flows with no path"), cutFlows(names, cut)),
    ).className = `notice ${cut.flow_count > 0 ? "bad" : "warn"}`;
    const grounds = verdict.safety === "not_safe" ? fullLinks : dangerList;
    fill(byId("dangers"), grounds(this.view, verdict));
  });

  #showAnswer = whenChanged((answer) => {
    if (!answer) return this.#showHeadline(null, null, 0);
    const { verdict, cautions } = answer.result;
    const said = remarks(cautions, verdict);
    this.#showHeadline(verdict.safety, verdict.headline, said.length);
    this.#showGrounds([verdict, said]);
  });

  draw() {
    const { assessment, threshold, answer } = this.view;
    this.#showThreshold(threshold, assessment.name && assessment.threshold);
    this.#showAnswer(answer);
    this.relieve.hidden = !this.view.canRelieve();
  }
}
