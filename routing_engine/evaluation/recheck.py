"""What a solution gives on the network as it has become since it was planned."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from routing_engine import analysis
from routing_engine.evaluation import against_plan
from routing_engine.evaluation.breach import Breach, describe_breaches
from routing_engine.evaluation.cautions import OVERLOADED_ABOVE
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.result import CutOff, Recheck, describe_forbidden
from routing_engine.evaluation.rule_watch import breaches_under
from routing_engine.model.basis import Basis
from routing_engine.model.decision import ByPaths, ByPolicies, Decision
from routing_engine.model.failures import Failure, single_failures
from routing_engine.model.growth import Growth
from routing_engine.model.igp_metrics import igp_metrics
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.naming import name_link
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.model.series import Series
from routing_engine.routings.segments import segment_policies
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.wording import listed, percent, plural, rate

# Nodes times links times samples times failures: a few seconds, which a request can wait.
_MOST_WORK = 2e9
_NOTICEABLE_SHARE = 1e-6
_TOO_MANY_FAILURES = (
    "Its failures are too many to try again here, and it may no longer hold through them. Assess "
    "it on the network as it is now."
)


def recheck(
    plan: Plan,
    routed_by: Plan,
    network: Topology,
    traffic: FlowSet | Series,
    edits: LinkEdits,
    threshold: float | None = None,
    monitor: Monitor = SILENT,
) -> Recheck:
    """Hold a routing, with these edits, to the figures of `plan`. Both have one solution.

    Paths may have gone to routers as policies, which follow the IGP as it now is. Where that has
    changed, they are tried both ways and the worse counts.

    A `threshold` is for other traffic than the plan's own. Every sample and failure is then tried,
    and a link may be busier than planned up to it. Without one, the traffic grows as was planned.
    """
    if isinstance(traffic, Series) and not threshold:
        traffic = against_plan.less_held_out(plan, traffic)
    if not threshold:
        traffic = Growth.of(plan.settings).at_peaks(traffic)
    basis, decision = Basis(network, traffic, plan.ack_ratio), _on_routers(routed_by, edits)
    failures = list(single_failures(network, plan.settings.get("protect", ())))
    work = len(network.nodes) * len(network.links) * len(basis.demands_mbps) * len(failures)
    tried = failures if threshold or work <= _MOST_WORK else []
    evaluator = Evaluator.of(basis, decision, bool(tried))
    as_routed, (cut_off, *cut_offs) = evaluator.worst(_scenarios(tried, monitor))
    utilisations, basis_then = as_routed, Basis.of_plan(plan)
    decision_then = _on_routers(plan, plan.solutions[0].edits)
    past = _newly_past(plan, evaluator, tried, lambda: Evaluator.of(basis_then, decision_then))
    past_as_policies = []
    if isinstance(decision.routing, ByPaths) and _igp_differs(routed_by.topology, network, edits):
        policies = _as_policies(routed_by, basis, decision)
        utilisations = np.maximum(as_routed, policies.worst(_scenarios(tried, monitor))[0])
        past_as_policies = _newly_past(
            plan, policies, tried, lambda: _as_policies(routed_by, basis_then, decision_then)
        )
    cautions = (
        *_newly_exposed(plan, evaluator, tried, [each & ~cut_off for each in cut_offs]),
        *_past_rules(past, past_as_policies, tried),
        *_busier(plan, evaluator.problem.topology, utilisations, as_routed, threshold or 0),
        *(_held_back(plan, evaluator, ~cut_off) if threshold and decision.policed else ()),
        *_broken(routed_by, evaluator),
        *[_TOO_MANY_FAILURES] * (len(tried) < len(failures)),
    )
    lost = evaluator.lost(cut_off)
    is_new = cut_off & against_plan.had_a_path(plan, evaluator.problem.flows)
    # Traffic with no path leads whatever is said, even if the plan knew of it.
    if lost.flow_count and (cautions or evaluator.lost(is_new).flow_count):
        cautions = (_without_a_path(plan, lost), *_forbidden(evaluator, is_new), *cautions)
    return Recheck(float(utilisations.max()), lost.peak_mbps, cautions)


def _scenarios(failures: list[Failure], monitor: Monitor) -> Iterator[Scenario]:
    for failure in failures:
        monitor.check()
        yield failure.scenario


def _on_routers(plan: Plan, edits: LinkEdits) -> Decision:
    planned = Decision.of(plan, 0)
    routing = planned.own_igp or planned.routing
    return Decision(routing, edits, keeps_policies=planned.keeps_policies)


def _as_policies(plan: Plan, basis: Basis, decision: Decision) -> Evaluator:
    if decision.policed and not basis.series:
        basis = replace(basis, traffic=against_plan.at_planned_rates(plan, 0, basis.problem.flows))
    policies = ByPolicies(tuple(segment_policies(*plan.applied(0))))
    return Evaluator.of(basis, replace(decision, routing=policies))


def _newly_exposed(
    plan: Plan, today: Evaluator, failures: list[Failure], cut_offs: list[np.ndarray]
) -> Iterator[str]:
    """The failures that cut off traffic which they did not when it was planned."""
    cutting = {
        failure.key: (failure, {today.problem.flows[flow].id for flow in np.flatnonzero(lost)})
        for failure, cut_off in zip(failures, cut_offs, strict=True)
        if (lost := cut_off & ~today.at_failed_nodes(failure.scenario)).any()
    }
    if not cutting:
        return
    then = Evaluator.of(Basis.of_plan(plan), Decision())
    for failure in single_failures(plan.topology, plan.settings["protect"]):
        if failure.key in cutting:
            cut_off = then.reconverged(failure.scenario).cut_off
            cutting[failure.key][1].difference_update(
                plan.flows[flow].id for flow in np.flatnonzero(cut_off)
            )
    if names := [failure.name for failure, flows in cutting.values() if flows]:
        yield f"More traffic now has no path if one of these fails: {listed(names)}."


def _newly_past(
    plan: Plan, today: Evaluator, failures: list[Failure], then: Callable[[], Evaluator]
) -> list[Breach]:
    """Each with only the failures under which it kept that rule when it was planned."""
    if not (breaches := breaches_under(today, [failure.scenario for failure in failures])):
        return []
    earlier = list(single_failures(plan.topology, plan.settings.get("protect", ())))
    earlier = earlier if failures else []
    known = {
        (breach.id, breach.rule): {earlier[n].key for n in breach.failures}
        for breach in breaches_under(then(), [failure.scenario for failure in earlier])
    }
    added = []
    for breach in breaches:
        under = known.get((breach.id, breach.rule))
        if under is None or (under and not breach.failures):
            added.append(breach)
        elif under and (new := [n for n in breach.failures if failures[n].key not in under]):
            # Its cause was found under the first failure, which may be one of those left out.
            cause = breach.cause if new[0] == breach.failures[0] else "breaks a rule"
            added.append(replace(breach, cause=cause, failures=tuple(new)))
    return added


def _past_rules(
    as_routed: list[Breach], as_policies: list[Breach], failures: list[Failure]
) -> Iterator[str]:
    names, told = [failure.name for failure in failures], {breach.id for breach in as_routed}
    if as_routed:
        yield f"It now takes {describe_breaches(as_routed, names)}"
    if others := [breach for breach in as_policies if breach.id not in told]:
        yield f"As segment-routing policies, it now takes {describe_breaches(others, names)}"


def _forbidden(evaluator: Evaluator, among: np.ndarray) -> Iterator[str]:
    if (
        evaluator.routing.rule_check.ruled.any()
        and (lost := evaluator.lost(evaluator.reconverged(INTACT).forbidden & among)).flow_count
    ):
        yield describe_forbidden(lost, "Of those")


def _without_a_path(plan: Plan, lost: CutOff) -> str:
    names = _named(plan, [(flow.source, flow.target) for flow in lost.flows])
    return (
        f"There is now no path for {plural(lost.flow_count, 'flow')}, of "
        f"{rate(lost.peak_mbps)}: {listed(names, lost.flow_count)}."
    )


def _broken(plan: Plan, evaluator: Evaluator) -> Iterator[str]:
    if pairs := evaluator.routing.broken_pairs():
        yield (
            f"A planned route no longer works for {plural(len(pairs), 'pair')}: "
            f"{listed(_named(plan, pairs))}. That share is taken to move to the pair's other "
            "routes, or to the IGP's. A router that does not notice loses it."
        )


def _busier(
    plan: Plan, network: Topology, utilisations: Floats, as_routed: Floats, allowed: float
) -> Iterator[str]:
    planned = analysis.worst_utilisations(plan, plan.solutions[0])
    for excess in against_plan.excesses(plan, planned, network, utilisations):
        name, share = name_link(network, network.links[excess.link]), utilisations[excess.link]
        if not is_over(share, allowed):
            continue
        how = " as segment-routing policies" * (percent(share) != percent(as_routed[excess.link]))
        loses = ", so traffic will be lost" * bool(share > OVERLOADED_ABOVE)
        yield f"It now takes {name} to {percent(share)}{how}{loses}. {excess.planned}"


def _held_back(plan: Plan, today: Evaluator, reachable: np.ndarray) -> Iterator[str]:
    """Policing keeps the loads as planned whatever is sent, so they alone would hide growth."""
    carried_mbps = float(analysis.flow_rates_mbps(plan, plan.solutions[0]).sum())
    asked_mbps = sum(flow.demand_mbps for flow in plan.flows)
    held_mbps, planned_mbps = today.held_back_mbps(reachable), max(asked_mbps - carried_mbps, 0)
    if held_mbps - planned_mbps > _NOTICEABLE_SHARE * asked_mbps:
        planned = rate(planned_mbps) if planned_mbps > _NOTICEABLE_SHARE * asked_mbps else "none"
        yield f"Policing now holds back up to {rate(held_mbps)}. It was planned for {planned}."


def _named(plan: Plan, pairs: list[tuple[str, str]]) -> list[str]:
    names = {node.id: node.name for node in plan.topology.nodes}
    return [" → ".join(names.get(end, end) for end in pair) for pair in pairs]


def _igp_differs(planned: Topology, today: Topology, edits: LinkEdits) -> bool:
    def routed_by(network: Topology) -> object:
        metrics = zip(network.links, igp_metrics(network), strict=True)
        return (
            {(x.id, x.source, x.target, metric) for x, metric in metrics},
            {link.id for link in network.links if not link.capacity_mbps},
            {node.id for node in network.nodes if node.terminal},
        )

    return bool(edits) or routed_by(planned) != routed_by(today)
