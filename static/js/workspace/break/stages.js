// A scenario's stages, and the tile of each.
import { delay, percent, rate } from "../../lib/format.js";

/**
 * In the order of the tiles. The instant comes last: its figure is often the largest, and it passes.
 * `when` ends a sentence about the stage.
 */
export const STAGES = {
  before: { label: "As planned", when: "as planned", meaning: "Nothing is out" },
  reconverged: {
    label: "Lasting effect",
    when: "once routers have rerouted",
    meaning: "The routers have rerouted by themselves, and nobody has acted",
  },
  resplit: {
    label: "If sources switch paths",
    when: "if sources switch paths",
    meaning: "Each source moves its traffic onto the paths that it has left",
  },
  reoptimised: {
    label: "With a new plan",
    when: "with a new plan",
    meaning: "The routing is planned again for what is left",
  },
  immediate: { label: "At once", when: "at once", meaning: "The instant before anything reacts" },
};

/** Under policies the IGP reconverges, and that is all. OSPF switches to one path, not ECMP's. */
export const canResplit = (run, solution) => solution.routing === "paths" || run.is_baseline;

/** A result of an earlier release has that stage, and no reconverging. */
export function stagesOf(run, solution, impact) {
  const isEarlier = Boolean(impact) && !impact.reconverged;
  const lacks = isEarlier ? "reconverged" : !canResplit(run, solution) && "resplit";
  return Object.keys(STAGES).filter((stage) => stage !== lacks);
}

/**
 * The {value, detail, tone} of a stage. Traffic with no path leads, whatever else arrives. A policed
 * solution fills its links by design, so there the loss is the headline and the busiest link is not.
 */
export function stageFigures(outcome, { cutOffMbps = 0, isPoliced, isAssumed, isBefore }) {
  const { throughput_mbps: mbps, delay_ms: ms, lost_mbps: lost = 0 } = outcome;
  const link = isAssumed ? "Busiest link, of assumed capacity" : "Busiest link";
  const busiest = `Busiest link: ${percent(outcome.max_utilisation)}${isAssumed ? ", assumed capacity" : ""}`;
  const arrives = `${rate(mbps)} arrives, at ${delay(ms)}`;
  if (isBefore && isPoliced) return { value: rate(mbps), detail: `at ${delay(ms)}` };
  if (cutOffMbps > 0 && !isBefore) {
    const value = lost > 0 ? `${rate(lost)} lost` : `${rate(cutOffMbps)} cut off`;
    return { value, detail: `No path for ${rate(cutOffMbps)} of demand. ${busiest}`, tone: "bad" };
  }
  if (isPoliced)
    return lost > 0
      ? { value: `${rate(lost)} lost`, detail: `${arrives}. ${busiest}`, tone: "bad" }
      : { value: "Nothing lost", detail: `${arrives}. ${busiest}`, tone: "good" };
  if (lost > 0 && !(outcome.max_utilisation > 1))
    return { value: `${rate(lost)} lost`, detail: busiest, tone: "bad" };
  const carried = cutOffMbps > 0 ? arrives : `all arrives, at ${delay(ms)}`;
  const fate = lost > 0 ? `${rate(lost)} lost` : carried;
  return {
    value: percent(outcome.max_utilisation),
    detail: `${link}; ${fate}`,
    tone: lost > 0 && "bad",
  };
}

/**
 * The instant's figures where rerouting wins some of its loss back, and else undefined.
 * Traffic with no path is never said to pass.
 */
export function passingFigures(instant, lasting, cutOffMbps = 0) {
  const [lost, stays] = [instant.lost_mbps, lasting?.lost_mbps];
  if (!(lost > stays) || rate(lost) === rate(stays) || cutOffMbps > 0) return undefined;
  const after = stays > 0 ? `; after that, ${rate(stays)} is still lost` : "";
  return { value: rate(lost), detail: `Interrupted until the routers reroute${after}` };
}

/** As `stageFigures`, for one class. The links are shared, so its loss is always the headline. */
export function classFigures(own, name, isBefore) {
  const { throughput_mbps: mbps, delay_ms: ms, lost_mbps: lost = 0, cut_off_mbps: cut = 0 } = own;
  const at = ms == null ? "" : `, at ${delay(ms)}`;
  if (isBefore && !lost) return { value: rate(mbps), detail: `${name}${at}` };
  const fate = cut > 0 ? `no path for ${rate(cut)} of demand` : `${rate(mbps)} arrives${at}`;
  const unharmed = cut > 0 ? `${rate(cut)} cut off` : "Nothing lost";
  return {
    value: lost > 0 ? `${rate(lost)} lost` : unharmed,
    detail: `${name}: ${fate}`,
    tone: lost > 0 || cut > 0 ? "bad" : "good",
  };
}
