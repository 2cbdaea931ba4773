"""Whether a plan is what its settings ask for, and its report agrees with them and its flows."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from routing_engine.model.in_place import in_place
from routing_engine.model.plan import Plan, Solution
from routing_engine.verification.claims import Unchecked, above, misstated
from routing_engine.verification.facts import Facts

METRIC_GOALS = ("tune", "expand")
_DIGITS = 1e-9
# How far the LP that settles a link's limit, or a class's total, may be from the best.
_HELD_SLACK, _CLASS_SLACK = 1e-3, 1e-2


def kind_faults(plan: Plan) -> Iterator[str]:
    """Other checks depend on the kind of plan, so nothing else is checked after one of these."""
    has_policies = [solution.policies is not None for solution in plan.solutions]
    if plan.is_baseline or plan.goal in ("throughput", "balance"):
        if any(has_policies) or plan.steering:
            kind = "a baseline" if plan.is_baseline else f"a plan of the goal {plan.goal}"
            yield f"it has policies or their proofs, which {kind} does not"
    elif plan.keeps_routing:
        today = {policy.as_planned() for policy in in_place(plan.topology)}
        for index, solution in enumerate(plan.solutions):
            if solution.policies is None or Counter(solution.policies) != Counter(today):
                yield f"solution {index}: it does not keep just the policies in place"
    elif plan.goal in METRIC_GOALS:
        yield f"it does not keep the routing, as a plan of the goal {plan.goal} does"
    elif plan.goal == "steer" or plan.steering or any(has_policies):
        for index in np.flatnonzero(np.logical_not(has_policies)).tolist():
            yield f"solution {index}: it has no policies, though the plan is one of policies"
    if plan.goal != "expand" and any(solution.purchases for solution in plan.solutions):
        yield f"it has purchases, which a plan of the goal {plan.goal} does not"
    if plan.settings.get("count_acks") is (plan.ack_ratio == 0):
        yield f"settings: count_acks does not agree with an ack_ratio of {plan.ack_ratio:g}"
    if not any(has_policies):
        for name in ("protect", "hold_out", "normal_utilisation"):
            if plan.settings.get(name):
                yield f"settings: {name} is set, and only a plan of policies keeps to it"


def total_faults(facts: Facts, is_carried: np.ndarray) -> Iterator[str]:
    report, flows = facts.plan.report, facts.plan.flows
    if (stated := report.get("total_demand_mbps")) is not None:
        total_mbps = sum(flow.demand_mbps for flow in flows)
        yield from misstated("total_demand_mbps", stated, total_mbps, "the flows", _DIGITS)
    lost = {flows[flow].id for flow in np.flatnonzero(~is_carried)}
    # Cautions take the traffic with no path from this list, so our own report may not leave it out.
    named = report.get("unreachable_flows", () if facts.is_ours else lost)
    for flow_id in sorted(set(named) - lost):
        yield f"unreachable_flows names {flow_id!r}, which is not a flow with no path"
    left_out = lost.difference(named)
    for flow in flows if left_out else ():
        if flow.id in left_out and flow.demand_mbps:
            yield f"unreachable_flows leaves out flow {flow.id}, which has no path"


def rule_findings(facts: Facts) -> Iterator[str]:
    """The report sets the limits that solutions are held to, so it may not loosen the run's."""
    yield from _share_findings(facts)
    yield from _class_findings(facts)
    if not facts.steers:
        yield from _held_faults(facts)


def _share_findings(facts: Facts) -> Iterator[str]:
    plan, stated = facts.plan, facts.plan.report.get("guaranteed_share")
    asked = plan.settings.get("min_share", stated or 0.0)
    if facts.carries_all:
        asked = float(plan.goal == "balance" and not plan.is_baseline)
    if asked == "max":
        if stated != 1:
            yield Unchecked("report.guaranteed_share: it is not shown to be the highest that fits.")
    elif stated is not None:
        yield from misstated("guaranteed_share", stated, asked, "the settings", _DIGITS)


def _class_findings(facts: Facts) -> Iterator[str]:
    """Each class but the lowest gets all that it can, the highest first, unless shares are fair."""
    plan, stated = facts.plan, facts.plan.report.get("class_floors_mbps", {})
    has_floors = not (facts.carries_all or plan.settings.get("fair"))
    classes = sorted(set(facts.priority[facts.has_path]))[:0:-1] if has_floors else []
    if stated.keys() != set(map(str, classes)):
        fault = "class_floors_mbps should have a total for each priority but the lowest"
        yield fault if stated or facts.is_ours else Unchecked("The flows' priorities.")
        return
    if not classes:
        return
    members = np.array([facts.priority == priority for priority in classes], dtype=np.float64)
    totals_mbps = np.array([members @ facts.sent_mbps(s.rates_mbps) for s in plan.solutions]).T
    wanted_mbps, higher_mbps = members @ (facts.demand_mbps * facts.has_path), 0.0
    keeps_higher = np.ones(len(plan.solutions), dtype=bool)
    for priority, got_mbps, demand_mbps in zip(classes, totals_mbps, wanted_mbps, strict=True):
        floor_mbps = stated[str(priority)]
        higher_mbps += abs(floor_mbps)
        most_mbps = got_mbps[keeps_higher].max(initial=0)
        if above(most_mbps, floor_mbps + _CLASS_SLACK * higher_mbps):
            yield f"priority {priority} is kept {floor_mbps:.9g} Mbps, and can have {most_mbps:.9g}"
        elif above(demand_mbps, floor_mbps):
            yield Unchecked(
                "report.class_floors_mbps: they are kept, but not shown to be the most."
            )
        keeps_higher &= got_mbps >= floor_mbps * (1 - _DIGITS)


def _held_faults(facts: Facts) -> Iterator[str]:
    """A link that is set aside is held at the least peak that it is part of."""
    plan, stated = facts.plan, facts.plan.report.get("held", {})
    balances = plan.goal != "throughput" and not plan.is_baseline
    asked = set(plan.settings.get("set_aside", ())) if balances else set()
    has_traffic = (facts.demand_mbps * facts.has_path).any()
    if stated.keys() != asked and (stated or has_traffic):
        yield "held does not name the links that the run set aside"
        return
    limits = np.array([stated.get(link.id, 0.0) for link in plan.topology.links], float)
    for link_id, limit in stated.items():
        if link_id not in plan.topology.link_index:
            yield f"held names {link_id!r}, which is no link"
            continue
        # Links with higher limits were settled first, and are no part of this one's peak.
        peak = facts.utilisations[:, limits <= limit * (1 + _HELD_SLACK)].max(axis=1, initial=0)
        if above(limit, peak.min() * (1 + _HELD_SLACK)):
            yield f"link {link_id} is held at {limit:.9g}, where {peak.min():.9g} is enough"


def front_faults(plan: Plan) -> Iterator[str]:
    """Solutions go along the x axis, and none is beaten on both axes by its neighbour."""
    if plan.goal not in ("throughput", "balance", "steer", *METRIC_GOALS):
        return
    # With a third measure, a solution may be beaten on two.
    has_third = plan.goal == "throughput" and (
        plan.settings.get("objectives") or plan.solutions[0].churn_mbps is not None
    )
    points = (_point(plan.goal, solution) for solution in plan.solutions)
    for index, ((x, y), (next_x, next_y)) in enumerate(pairwise(points)):
        if above(x, next_x):
            yield f"solutions {index} and {index + 1} are out of order"
        elif above(y, next_y) and not has_third:
            yield f"of solutions {index} and {index + 1}, one is beaten by the other"


def _point(goal: str, solution: Solution) -> tuple[float, float]:
    """Two figures that both rise along a front."""
    figures = solution.figures
    if goal == "throughput":
        return solution.throughput_mbps, solution.delay_ms
    if goal == "expand":
        return figures["metric_changes"], -figures["cost"]
    if goal == "tune":
        cost = figures["metric_changes"]
    elif goal == "steer":
        cost = figures.get("changes", figures.get("policies", 0))
    else:
        cost = solution.delay_ms if solution.churn_mbps is None else solution.churn_mbps
    return figures.get("busiest_utilisation", 0), -cost
