// One remedy of Relieve. Every card has the same rows, so that they can be read across.
import { ceilingText } from "../assessment/ceilings.js";
import { fill, h } from "../lib/dom.js";
import { capitalised, count, delay, percent, plural, rate, signed } from "../lib/format.js";
import { whenDifferent } from "../lib/latest.js";
import { canOperate } from "../lib/session.js";
import { assessmentHref, runHref } from "../lib/wording.js";
import { loadShade } from "../map/scales.js";
import { badge, bullets, facts, hint, meter, notice } from "../ui/displays.js";
import { safetySign } from "../ui/safety.js";

const ABOUT = {
  metrics: "Change a few IGP metrics.",
  policies: "Add segment-routing policies.",
  both: "Use a few of each.",
  ports: "Add capacity to links.",
};
const NOTHING = "None";

function outcomeBadge({ outcome, loads }, threshold) {
  const limit = percent(threshold);
  const isSafe = loads?.safety === "safe";
  const [text, tone] = {
    meets: [`Meets ${limit}`, isSafe ? "good" : ""],
    impossible: [`Cannot meet ${limit}`, "bad"],
    not_found: [`Does not meet ${limit}`, "warn"],
    working: ["Working", ""],
    refused: ["Not run", "warn"],
    failed: ["Failed", "bad"],
    cancelled: ["Cancelled", "warn"],
    deleted: ["Deleted", "warn"],
  }[outcome];
  return badge(text, tone);
}

function achieved({ loads }, { linkName, hasFailures, isEstimated, hasLost, hasCutOff }) {
  const load = (share) => meter(share, loadShade(share));
  const lost = (mbps) => (mbps > 0 ? h("strong", null, rate(mbps)) : NOTHING);
  return facts([
    hasLost && ["No path", lost(loads.unreachable_mbps)],
    hasCutOff && ["Cut off by a failure", lost(loads.cut_off_mbps)],
    ["Busiest link", load(loads.max_utilisation)],
    isEstimated && [
      "Most the counters allow",
      loads.ceiling == null ? NOTHING : ceilingText(loads.ceiling),
    ],
    linkName && [h("span", { title: linkName }, "Your link"), load(loads.link_utilisation)],
    ["Links over", count(loads.links_over)],
    hasFailures && ["Busiest, no failure", load(loads.peak_utilisation)],
  ]);
}

function costs({ choice, added_delay: added }, { isPriced }) {
  const some = (amount) => (amount ? count(amount) : NOTHING);
  return facts([
    ["Metrics changed", some(choice.metric_changes)],
    ["Policies", some(choice.policy_changes)],
    ["Ports", some(choice.ports)],
    isPriced && ["Price", some(choice.cost)],
    added && ["Most delay added", added.slower_flows ? delay(added.most_ms) : NOTHING],
    added && ["Mean delay", signed(delay)(added.mean_ms)],
  ]);
}

function waysOn({ run, choice, loads, is_approved: isApproved }, { threshold, link }) {
  const solution = { solution: choice.index };
  const way = (href, text) => h("a", { class: "button small", href }, text);
  const hasChanges = choice.change_count > 0;
  const opens = canOperate && hasChanges && !isApproved ? "Review and approve" : "Solution";
  return h(
    "div",
    { class: "remedy-ways" },
    way(runHref(run, solution), opens),
    way(assessmentHref(loads.assessment, { threshold, link }), "Assessment"),
    hasChanges && way(runHref(run, { ...solution, view: "export" }), "Export"),
  );
}

function changeList({ changes, change_count: total }) {
  return (
    total > 0 && [
      h("h3", null, "What it changes"),
      bullets(changes),
      total > changes.length && hint(`And ${plural(total - changes.length, "more", "more")}.`),
    ]
  );
}

function answered(remedy, context) {
  const { choice, loads, outcome } = remedy;
  return [
    h(
      "div",
      null,
      h(
        "p",
        { class: "tile-label" },
        outcome === "meets" ? "It takes" : "The nearest that it gets",
      ),
      h("p", { class: "remedy-summary" }, capitalised(choice.summary)),
    ),
    achieved(remedy, context),
    costs(remedy, context),
    waysOn(remedy, context),
    h(
      "p",
      { class: "remedy-verdict" },
      safetySign(loads.safety),
      h("span", null, "Once in place: ", h("strong", null, loads.verdict)),
    ),
    hint(remedy.reason),
    h("div", { class: "stack tight remedy-changes" }, changeList(choice)),
  ];
}

function unanswered({ outcome, reason, run }, bar) {
  return [
    outcome === "working" ? [hint(reason), bar] : notice(reason, outcome === "failed" ? "bad" : ""),
    run && h("a", { href: runHref(run) }, "Open its run"),
  ];
}

export class RemedyCard {
  constructor({ approach, title }) {
    this.bar = h("progress", { max: 1, value: 0, "aria-label": title });
    this.element = h("section", { class: "card remedy", "aria-label": title, id: approach });
  }

  #draw = whenDifferent(([remedy, context]) => {
    const { title, approach, outcome, loads, is_approved: isApproved } = remedy;
    this.element.dataset.outcome = outcome;
    fill(
      this.element,
      h(
        "div",
        { class: "stack tight" },
        h("h2", null, title),
        hint(ABOUT[approach]),
        h(
          "div",
          { class: "row" },
          outcomeBadge(remedy, context.threshold),
          isApproved && badge("Approved", "accent"),
        ),
      ),
      loads ? answered(remedy, context) : unanswered(remedy, this.bar),
    );
  });

  /** A job's progress moves the bar, and redraws nothing else. */
  show({ job, ...remedy }, context) {
    this.#draw([remedy, context]);
    this.bar.value = job?.fraction ?? 0;
  }
}
