// One watched network: its verdict, and figures that each lead to the assessment behind them.
import { ceilingText } from "../assessment/ceilings.js";
import { loadTone } from "../assessment/tiles.js";
import { button, dotted, h } from "../lib/dom.js";
import {
  capitalised,
  count,
  partOf,
  percent,
  plural,
  points,
  rate,
  signed,
} from "../lib/format.js";
import { sampleTime } from "../lib/series.js";
import { canOperate } from "../lib/session.js";
import { isOver } from "../lib/threshold.js";
import { assessmentHref, flowSetHref, flowSetName, runHref, topologyHref } from "../lib/wording.js";
import { relieve, relieveButton } from "../relief/start.js";
import { badge, bullets, hint, notice, tile } from "../ui/displays.js";
import { SAFETIES, safetySign } from "../ui/safety.js";
import { openWatchSetting, tryAgain } from "./setting.js";

const hrefOf = ({ assessment, threshold }, query) =>
  assessmentHref(assessment, { threshold, ...query });
const line = (text) => text && h("span", { class: "line" }, text);
const shareOver = (figures) => figures.samples_over_under_failure / figures.samples;

function ceilingOf({ estimated }, { ceiling }) {
  if (!estimated) return null;
  return line(ceiling == null ? "Estimated, with no ceiling" : `Ceiling: ${ceilingText(ceiling)}`);
}

function latestTile({ figures, is_recent: isRecent }) {
  const { latest, samples, threshold } = figures;
  const when = isRecent ? " now" : samples > 1 || latest.time ? ", last sample" : "";
  return {
    label: `Busiest link${when}`,
    value: percent(latest.utilisation),
    detail: [
      latest.link_name,
      line(latest.time && sampleTime(latest.time)),
      samples > 1 && line(`${percent(figures.latest_under_failure)} under a failure`),
    ],
    tone: loadTone(latest.utilisation, threshold),
    href: hrefOf(figures, { layer: "now", link: latest.link }),
  };
}

function failureTile(risk) {
  const { under_failure: worst, threshold } = risk.figures;
  return {
    label: "Worst under any failure",
    value: percent(worst.utilisation),
    detail: [
      worst.link_name,
      line(worst.failure ? `With ${worst.failure_name} down` : "No failure makes it worse"),
      ceilingOf(risk, worst),
    ],
    tone: loadTone(worst.utilisation, threshold) || (isOver(worst.ceiling, threshold) && "warn"),
    href: hrefOf(risk.figures, { layer: "worst", link: worst.link }),
  };
}

function oftenTile(risk) {
  const { figures } = risk;
  const { samples, samples_over: over, peak } = figures;
  return (
    samples > 1 && {
      label: `Samples over ${percent(figures.threshold)}`,
      value: partOf(over / samples),
      detail: [
        `${partOf(shareOver(figures))} under a failure`,
        line(`The peak is ${percent(peak.utilisation)}`),
        ceilingOf(risk, peak),
      ],
      tone: over > 0 && "bad",
      href: hrefOf(figures, { layer: "peak", link: peak.link }),
    }
  );
}

function cutOffTile({ figures }) {
  const { unreachable_mbps: lost, cut_off: cut } = figures;
  const cutting = `${count(cut.cutting_failures)} of ${plural(cut.failures, "failure")}`;
  if (lost > 0) {
    const detail = ["No path with nothing failed", line(cut.failure && `More by ${cutting}`)];
    return { label: "Cut off", value: rate(lost), detail, tone: "bad", href: hrefOf(figures) };
  }
  return {
    label: "Cut off by a failure",
    value: cut.failure ? rate(cut.peak_mbps) : "Nothing",
    detail: cut.failure
      ? [`With ${cut.failure_name} down`, line(`${cutting} cut traffic off`)]
      : `${plural(cut.failures, "failure")} tried`,
    tone: cut.failure && "warn",
    href: hrefOf(figures, { failure: cut.failure }),
  };
}

function changeTile({ figures, week_before: before }) {
  const label = "Since the week before";
  if (!before) return figures.samples > 1 && { label, value: "–", detail: "No figures for it" };
  const assessments = [before.assessment, figures.assessment];
  const [now, then] = [figures, before].map((each) => each.under_failure.utilisation);
  return {
    label,
    value: signed(points)(now - then),
    detail: [
      `The worst under failure was ${percent(then)}`,
      line(`The peak was ${percent(before.peak.utilisation)}`),
    ],
    href: `/compare/?${new URLSearchParams({ assessments, threshold: figures.threshold })}`,
  };
}

function planTile(plan, { topology, threshold, estimated }) {
  const { holds, max_utilisation: most, cut_off_mbps: lost, run, index, pending } = plan;
  const [good, bad] = pending.length
    ? ["Would hold", "Would not hold"]
    : ["Holds", "Does not hold"];
  return {
    label: `${capitalised(plan.kind)} plan`,
    value: holds ? good : holds === false ? bad : "Not known",
    detail: [
      most != null && `Its busiest link: ${percent(most)}`,
      line(pending.length > 0 && `With ${plural(pending.length, "change")} that the network lacks`),
      line(estimated && most != null && "On the estimate"),
      line(lost > 0 && `${rate(lost)} has no path`),
    ],
    tone:
      holds === false
        ? "bad"
        : (isOver(most, threshold) || lost > 0 || pending.length > 0) && "warn",
    href: run ? runHref(run, { solution: index }) : `${topologyHref(topology)}#approvals`,
  };
}

function planTiles(risk) {
  const label = "Approved plan";
  if (!risk.plans) return [{ label, value: "Not known", detail: "It has yet to be tried" }];
  if (!risk.plans.length) return [{ label, value: "None" }];
  return risk.plans.map((plan) => planTile(plan, risk));
}

function relieving({ figures, topology_name: name }) {
  const { assessment, threshold, under_failure: worst } = figures;
  const attributes = { class: "small primary", "aria-label": `Relieve ${name}` };
  return (
    isOver(worst.utilisation, threshold) &&
    relieveButton(() => relieve({ assessment, threshold, link: worst.link }), attributes)
  );
}

function heading(risk) {
  const { safety, figures, topology, reservations } = risk;
  const { words } = SAFETIES[safety];
  const isOld = figures?.last_time && !risk.is_recent && safety !== "unknown";
  return h(
    "div",
    { class: "card-head" },
    h(
      "h2",
      { class: "row" },
      h(
        "span",
        null,
        safetySign(safety),
        " ",
        h("a", { href: topologyHref(topology) }, risk.topology_name),
      ),
      h(figures ? "a" : "span", { class: "risk-verdict", href: figures && hrefOf(figures) }, words),
      isOld && badge(`As of ${sampleTime(figures.last_time)}`, "warn"),
      safety === "safe" &&
        reservations.length > 0 &&
        badge(`With ${plural(reservations.length, "reservation")}`, "warn"),
      risk.estimated && badge("Estimated"),
    ),
    canOperate &&
      h(
        "div",
        { class: "row" },
        figures && relieving(risk),
        button("What is watched", () => openWatchSetting(topology), {
          class: "small",
          "aria-label": `Change what is watched on ${risk.topology_name}`,
        }),
      ),
  );
}

function scope({ figures, flow_set: flowSet, flow_set_name: name, estimated }) {
  const { samples, first_time: first, last_time: last } = figures ?? {};
  return hint(
    dotted([
      flowSet && h("a", { href: flowSetHref(flowSet) }, flowSetName({ name, estimated })),
      figures?.routing,
      samples > 1 && plural(samples, "sample"),
      samples > 1 && first && `${sampleTime(first)} to ${sampleTime(last)}`,
    ]),
  );
}

function outdatedNotice({ outdated, topology }) {
  const hasFailed = outdated.some(({ cause }) => cause === "failed");
  const retry = canOperate && hasFailed && button("Try again", () => tryAgain(topology));
  return outdated.length > 0 && notice([bullets(outdated.map(({ text }) => text)), retry], "warn");
}

function planCautions({ plans }) {
  const said = (plans ?? []).flatMap(({ kind, cautions }) =>
    cautions.slice(0, 1).map((caution) => `The ${kind} plan: ${caution}`),
  );
  return said.length > 0 && notice(bullets(said), "warn");
}

export function riskCard(risk) {
  const { figures, outdated, reasons } = risk;
  const tiles = figures && [
    ...[latestTile, failureTile, oftenTile, cutOffTile].map((make) => make(risk)),
    ...planTiles(risk),
    changeTile(risk),
  ];
  return h(
    "section",
    {
      class: "card risk",
      "data-safety": risk.safety,
      "aria-label": `Risk of ${risk.topology_name}`,
    },
    heading(risk),
    outdatedNotice(risk),
    tiles && h("div", { class: "tiles" }, tiles.filter(Boolean).map(tile)),
    planCautions(risk),
    reasons.length > 0 && hint(outdated.length > 0 && "As it was assessed: ", reasons.join(" ")),
    scope(risk),
  );
}
