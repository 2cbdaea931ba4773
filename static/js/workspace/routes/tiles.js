// The Routes view's headline figures: of a whole solution, or of one class.
import { count, delay, partOf, percent, plural, rate } from "../../lib/format.js";
import {
  boundText,
  buysPorts,
  goalOf,
  BUSIEST,
  hasAxis,
  proofWords,
  reads,
  valueOn,
  writer,
} from "../../lib/goals.js";
import { changeCounts } from "../../lib/wording.js";
import { canOperate } from "../../lib/session.js";
import { busiestIsAssumed, FULL_FROM, isOverloaded } from "../../map/scales.js";
import { relaunchButton } from "../relaunch.js";
import { portsTile } from "../schedule.js";
import { unmendedTile } from "../unmended.js";

// As on the server: a flow with less than this share of its demand counts as starved.
export const STARVED_SHARE = 1e-3;
const MEAN_DELAY = "Each flow at its slowest path, with no queues";

/** `crowding` is the {detail, tone} of a tile about the busiest link. */
function axisTiles(run, solution, crowding) {
  const { x, y } = goalOf(run);
  const tile = (axis, detail) => ({
    label: (run.is_baseline && axis.baseline_label) || axis.label,
    value: writer(axis)(valueOn(axis, solution)),
    detail,
  });
  const carried = `${partOf(solution.throughput_mbps / run.total_demand_mbps)} of the demand`;
  const unbounded = y.unit === "ms" && MEAN_DELAY;
  return [
    {
      ...tile(x, x.unit === "Mbps" ? carried : proofWords(solution)),
      ...(x.unit === "fraction" && crowding),
    },
    tile(
      y,
      boundText(solution)
        ? `Proven floor: ${boundText(solution)}`
        : proofWords(solution) || unbounded,
    ),
  ];
}

function igpTiles({ figures, delay_ms: ms }, report) {
  const { normal_utilisation: normal, held_out_utilisation: heldOut } = figures;
  const before = report.in_place_held_out ?? report.igp_held_out;
  return [
    normal != null && { label: "Nothing failed", value: percent(normal), detail: "Busiest link" },
    heldOut != null && {
      label: "Held out",
      value: percent(heldOut),
      detail: `Samples not planned for. ${report.in_place ? "In place" : "The IGP"}: ${percent(before)}`,
      tone: heldOut > before && "warn",
    },
    (normal == null || heldOut == null) && {
      label: "Mean delay",
      value: delay(ms),
      detail: MEAN_DELAY,
    },
  ];
}

function crowdingOf(links, utilisations, target) {
  const overloaded = utilisations.filter(isOverloaded).length;
  const full = utilisations.filter((share) => share >= FULL_FROM).length;
  const isAssumed = busiestIsAssumed(links, utilisations);
  // The map's figures are rounded to four decimals.
  const misses = !overloaded && target != null && d3.max(utilisations) > target + 1e-4;
  return {
    detail: [
      overloaded ? `${plural(overloaded, "link")} overloaded` : `${plural(full, "link")} full`,
      misses && `; over the target of ${percent(target)}`,
      isAssumed && "; on an assumed capacity",
    ],
    tone: overloaded ? "bad" : (misses || isAssumed) && "warn",
  };
}

/** Fair shares cannot help the flows that have no path, which are `hopeless`. */
function starvedTile({ run, goal }, starved, flowCount, hopeless) {
  const offersFair =
    canOperate &&
    starved > hopeless &&
    run.kind === "solve" &&
    !(run.is_baseline || run.basis.without || run.settings.fair) &&
    reads(goal, "fair");
  const offer = { class: "link tile-action", title: "Launch this run again with fair shares" };
  return {
    label: "Flows that get nothing",
    value: count(starved),
    detail: [
      `Of ${count(flowCount)}; under ${percent(STARVED_SHARE)} of their demand`,
      offersFair && relaunchButton("Share fairly", run, { fair: true }, offer),
    ],
    tone: starved && "warn",
  };
}

/** The least share of its demand that a flow gets, of those with a path for which `counts`. */
function leastShare({ flows = [], front }, allocation, counts = () => true) {
  const unreachable = new Set(front.report.unreachable_flows);
  return d3.min(flows, (flow, index) =>
    counts(flow) && !unreachable.has(flow.id)
      ? allocation.flow_rates_mbps[index] / flow.demand_mbps
      : undefined,
  );
}

/** A preview has no rates, and goes by its cap, which leaves out flows' own guarantees. */
function fairTile(workspace, solution) {
  const { fair, guaranteed_share: guaranteed } = workspace.front.report;
  const allocation = solution === workspace.solution && workspace.allocation.want(solution.id);
  const capped = Math.min(fair.least_share, Math.max(solution.figures.share_cap, guaranteed));
  const costMbps = fair.throughput_cost_mbps;
  return {
    label: "Least share",
    value: partOf((allocation ? leastShare(workspace, allocation) : undefined) ?? capped),
    detail:
      costMbps != null &&
      `Fairness costs ${costMbps > 0 ? `${rate(costMbps)} of the maximum` : "no throughput"}`,
  };
}

const splitTile = (solution) => ({
  label: "Split flows",
  value: count(solution.split_flows),
  detail: "use several paths",
});

const policiesTile = ({ figures }) => ({
  label: "Policies needed",
  value: count(figures.policies_needed),
  detail: "Other pairs follow the IGP",
});

function noPathTile(mbps, ruledOut) {
  const detail = ruledOut ? `Rules leave ${plural(ruledOut, "flow")} none` : "Lost, and on no link";
  return { label: "No path", value: rate(mbps), detail, tone: "bad" };
}

function igpDetail({ goal, front, hasPolicies }, { figures }) {
  if (figures.metric_changes != null)
    return `Today’s metrics${hasPolicies ? ", and no policies" : ""}`;
  return hasPolicies ? "With no policies" : `${goal.x.label}, at ${delay(front.report.igp[1])}`;
}

function routingTiles(workspace, solution) {
  const { goal, front, hasPolicies } = workspace;
  if (buysPorts(goal)) return [];
  if (hasPolicies || goal.edits_network) return igpTiles(solution, front.report);
  if (solution.figures.policies_needed != null) return [policiesTile(solution)];
  return [front.report.fair ? fairTile(workspace, solution) : splitTile(solution)];
}

export function solutionTiles(workspace, index) {
  const { run, goal, front, links, utilisation } = workspace;
  const solution = front.solutions[index];
  const { igp, held = {}, rules, unreachable_flows: unreachable = [] } = front.report;
  const today = front.report.in_place;
  const crowding = crowdingOf(links, utilisation[index], run.settings.target_utilisation);
  const hasAside = Object.keys(held).length > 0;
  return [
    run.summary.cut_off_mbps > 0 &&
      noPathTile(run.summary.cut_off_mbps, rules?.without_path.length),
    unmendedTile(workspace),
    ...axisTiles(
      run,
      solution,
      hasAside ? { detail: "Of the links that are not exempt" } : crowding,
    ),
    solution.figures.ports != null && portsTile(solution),
    !hasAxis(goal, "metric_changes") &&
      solution.figures.metric_changes != null && {
        label: "Metrics changed",
        value: count(solution.figures.metric_changes),
        detail: "Before the policies",
      },
    today && {
      label: "In place",
      value: writer(goal.x)(today[0]),
      detail: `Today’s ${plural(run.basis.policies, "policy", "policies")}, unchanged`,
    },
    run.from_policies && {
      label: "Policies",
      value: count(solution.figures.policies),
      detail: changeCounts(solution),
    },
    igp &&
      !today && {
        label: "Under the IGP",
        value: writer(goal.x)(igp[0]),
        detail: igpDetail(workspace, solution),
      },
    (solution.policed || solution.starved_flows > 0) &&
      starvedTile(workspace, solution.starved_flows, run.flow_count, unreachable.length),
    ...routingTiles(workspace, solution),
    (hasAside || !hasAxis(goal, BUSIEST)) && {
      label: hasAside ? "Busiest of all" : "Busiest link",
      value: percent(solution.max_utilisation),
      ...crowding,
      detail: [solution.figures.ports > 0 && "With the new ports; ", ...crowding.detail],
    },
  ];
}

/** `allocation` has this class alone on the links. */
export function classTiles(workspace, allocation, priority) {
  const { run, front, solution, flows = [] } = workspace;
  const figures = allocation.classes.find((each) => each.priority === priority);
  const unreachable = new Set(front.report.unreachable_flows);
  const ruledOut = new Set(front.report.rules?.without_path);
  const isOwn = (flow) => (flow.priority ?? 0) === priority;
  const lost = flows.filter((flow) => isOwn(flow) && unreachable.has(flow.id));
  return [
    lost.length > 0 &&
      noPathTile(
        d3.sum(lost, (flow) => flow.demand_mbps),
        lost.filter(({ id }) => ruledOut.has(id)).length,
      ),
    {
      label: run.is_baseline ? "Offered" : "Throughput",
      value: rate(figures.throughput_mbps),
      detail: `${partOf(figures.throughput_mbps / figures.demand_mbps)} of this class’s demand`,
    },
    { label: "Mean delay", value: delay(figures.delay_ms), detail: MEAN_DELAY },
    (solution.policed || figures.starved_flows > 0) &&
      starvedTile(workspace, figures.starved_flows, figures.flow_count, lost.length),
    solution.policed && {
      label: "Least share",
      value: partOf(leastShare(workspace, allocation, isOwn)),
      detail: "Among its flows with a path",
    },
    {
      label: "Busiest link",
      value: percent(d3.max(allocation.link_utilisations)),
      detail: "With this class alone",
    },
  ];
}
