// Which step comes next, from the state of a topology, an assessment or a solution.
// None of these reasons calls a network safe: only a verdict does, with its reservations.
import { moment, percent, rate } from "../lib/format.js";
import { isOver } from "../lib/threshold.js";
import { assessmentHref, runHref, solutionHref } from "../lib/wording.js";
import { assessHref, stepHref } from "./steps.js";

const isAfter = (time, other) => Date.parse(time) > Date.parse(other);

/** What is known of the risk to `flowSet`, or to any: a watch's figures or else an assessment's. */
export function lastFindings({ topology, assessments, risk }, flowSet) {
  const isWanted = (each) => !flowSet || each.flow_set === flowSet;
  if (risk?.figures && isWanted(risk)) {
    const { assessment, threshold, under_failure: worst, ...figures } = risk.figures;
    return {
      assessment,
      threshold,
      at: new Date(figures.assessed_at * 1000).toISOString(),
      utilisation: worst.utilisation,
      noPathMbps: figures.unreachable_mbps,
      cutOffMbps: figures.cut_off.peak_mbps,
      isOfOlderNetwork: risk.outdated.some(({ cause }) => cause === "topology"),
    };
  }
  const last = assessments.find(isWanted);
  return (
    last && {
      assessment: last.id,
      threshold: last.threshold,
      at: last.created_at,
      utilisation: last.summary.max_utilisation,
      noPathMbps: last.summary.unreachable_mbps,
      cutOffMbps: last.summary.cut_off_mbps,
      isOfOlderNetwork: last.basis.version !== topology.version,
    }
  );
}

function afterFindings(found, topology, flowSet, { canOperate, relieve }) {
  const { assessment, threshold, utilisation, noPathMbps, cutOffMbps } = found;
  const open = { label: "See the risk", href: assessmentHref(assessment, { threshold }) };
  if (noPathMbps > 0) return { ...open, why: `As last assessed, ${rate(noPathMbps)} has no path.` };
  const cutOff = cutOffMbps > 0 && `a failure cuts off ${rate(cutOffMbps)}`;
  if (isOver(utilisation, threshold)) {
    const why = `As last assessed, ${cutOff ? `${cutOff} and ` : ""}a link reaches ${percent(utilisation)}.`;
    const action = () => relieve({ assessment, threshold });
    return canOperate ? { why, label: "Relieve", action } : { ...open, why };
  }
  const why = cutOff ? `As last assessed, ${cutOff}.` : `Last assessed ${moment(found.at)}.`;
  const href = stepHref(topology, "change", { flow_set: flowSet });
  return canOperate ? { why, label: "Try a change", href } : { ...open, why };
}

function afterDeployment(topology, { isAdministrator }) {
  return isAdministrator
    ? {
        why: "The solution is deployed. Import what the routers now have.",
        label: "Update the network",
        href: stepHref(topology, "network"),
      }
    : { why: "The solution is deployed. An administrator can import what the routers now have." };
}

/**
 * `standing` is as `fetchStanding` gives it. `user` has `canOperate`, `isAdministrator` and
 * `relieve(request)`.
 */
export function nextForTopology(standing, flowSet, user) {
  const { topology, approved, deployed, assessments } = standing;
  const { id } = topology;
  if (!topology.flow_set_count) {
    const why = "It has no traffic yet.";
    return user.canOperate
      ? { why, label: "Bring the traffic", href: stepHref(id, "traffic") }
      : { why: `${why} An operator can add some.` };
  }
  if (approved && approved.solution !== deployed?.solution) {
    const href = runHref(approved.run, { solution: approved.index, view: "export" });
    return { why: "A solution is approved, and not marked as deployed.", label: "Export", href };
  }
  const isLatestEvent = (state) =>
    state.version === topology.version &&
    !assessments.some((each) => isAfter(each.created_at, state.at));
  if (approved && isLatestEvent(deployed)) return afterDeployment(id, user);
  const found = lastFindings(standing, flowSet);
  if (found && !found.isOfOlderNetwork) return afterFindings(found, id, flowSet, user);
  const why = found
    ? "The network has changed since it was assessed."
    : `${flowSet ? "This traffic" : "It"} has not been assessed yet.`;
  return user.canOperate ? { why, label: "Assess", href: assessHref(id, flowSet) } : { why };
}

/** `solution` is the one assessed, if any. `can` has `askAgain` and, if it would help, `relieve`. */
export function nextForAssessment({ assessment, verdict, solution }, { canOperate }, can) {
  const { topology, flow_set: flowSet } = assessment;
  if (canOperate && verdict.is_outdated)
    return { why: "It is out of date.", label: "Assess again", action: can.askAgain };
  if (assessment.solution)
    return solution && { label: "Review the solution", href: solutionHref(solution) };
  if (!canOperate) return null;
  if (can.relieve)
    return { why: "A link can go over the threshold.", label: "Relieve", action: can.relieve };
  return { label: "Try a change", href: stepHref(topology, "change", { flow_set: flowSet }) };
}

/** Which remedy suits the network is for the operator to say. */
export function nextForRelief(remedies, { canOperate }) {
  const approved = remedies.find((remedy) => remedy.is_approved);
  if (approved) {
    const href = runHref(approved.run, { solution: approved.choice.index, view: "export" });
    return { why: `“${approved.title}” is approved.`, label: "Export", href };
  }
  const isAnyReady = remedies.some(({ loads, choice }) => loads && choice.change_count > 0);
  return canOperate && isAnyReady && { why: "Next, choose a remedy to review and approve." };
}

/** `can` has `approve` and, where the solution changes the routers, `markDeployed`. */
export function nextForSolution({ solution, topology, isExportOpen, isDeployed }, user, can) {
  if (isDeployed) return afterDeployment(topology, user);
  if (!solution.approval) {
    if (!user.canOperate) return { why: "An operator can approve this solution." };
    const why = isExportOpen
      ? "This solution is not approved yet."
      : "Test it first with Simulate, Break or Assess.";
    return { why, label: "Approve", action: can.approve };
  }
  if (!isExportOpen)
    return {
      why: "It is approved.",
      label: "Export",
      href: solutionHref(solution, { view: "export" }),
    };
  return (
    user.canOperate &&
    can.markDeployed && {
      why: "Download the files and load them first.",
      label: "Mark as deployed",
      action: can.markDeployed,
    }
  );
}
