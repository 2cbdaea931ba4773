"""Adapt a solution to new flows or a new topology, and weigh what that gains against what it moves.

Churn is the traffic of continuing flows that leaves the path it was on, whether it is moved or
cut. New flows, ended flows and a fall in a flow's own demand do not count.
"""

import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Literal

from routing_engine.errors import InputError
from routing_engine.goals import goal_named
from routing_engine.goals.throughput.era.objectives import ROUTE_CHANGES, extra_objectives
from routing_engine.goals.throughput.replan import RECOMMENDED_SHARE as RECOMMENDED_SHARE
from routing_engine.goals.throughput.replan import replan_rates
from routing_engine.model.decision import follows_segments
from routing_engine.model.earlier_state import REPORT_ENTRY
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import DEFAULT_GOAL, Plan
from routing_engine.model.records import check_routable
from routing_engine.model.series import Series
from routing_engine.routings.carried_rules import Traffic, with_earlier_rules
from routing_engine.routings.carry_over import CarryOver, counterparts
from routing_engine.routings.earlier_state import earlier_state
from routing_engine.routings.rule_report import report_rules
from routing_engine.settings import SolveSettings
from routing_engine.support.progress import SILENT, Monitor

ReplanAlgorithm = Literal["lp", "era", "hybrid"]
REPLAN_ALGORITHMS: tuple[ReplanAlgorithm, ...] = ("lp", "era", "hybrid")

# What a plan says of its flows, and measurements do not.
_NOT_MEASURED = ("priority", "min_share")
_PLAIN = Flow("", "", "", 0.0)


def replan(
    plan: Plan,
    index: int,
    topology: Topology,
    flows: FlowSet | Series,
    monitor: Monitor = SILENT,
    *,
    min_share: float | Literal["max"] | None = None,
    max_new_routes: int | None = None,
    algorithm: ReplanAlgorithm = "lp",
    objectives: Sequence[str] = (),
    rules_given: Collection[str] | None = None,
    as_given: bool = False,
) -> Plan:
    """Return solutions that each carry `churn_mbps`; `report["replan"]` recommends one.

    The run's settings carry over, except for a `min_share` that is given. For "throughput" the
    target is the same share of the optimum as the earlier solution had, and the recommendation has
    the least churn among solutions that reach 99% of it. For "balance" and "steer" it changes
    least to bring the busiest link back to the run's target, or else to where it was. A replan of
    policies has `changes` among its figures, and plans for a whole series.

    Unless it is to be taken `as_given`, the traffic keeps those of the plan's rules on paths that
    are not among `rules_given`: by default all for new flows, and for a series those that it has.
    A series that names no classes or guarantees keeps the plan's.

    The other options are for "throughput". No solution has more than `max_new_routes`: paths with
    a rate that had none, of flows that had demand. The recommendation then reaches as much of the
    target as it can. "era" and "hybrid" start from the plan's whole front, and can take further
    `objectives`, such as "route_changes".
    """
    (goal := goal_named(plan.goal)).require("replan")
    if topology.maintenance:
        raise InputError("A plan for maintenance is for one case. Solve again for another.")
    check_limit(plan.goal, max_new_routes)
    check_routable(flows.flows if isinstance(flows, Series) else tuple(flows), topology)
    flows, notes = (flows, []) if as_given else carried_traffic(plan, topology, flows, rules_given)
    matrix = flows.matrix()[0] if isinstance(flows, Series) else tuple(flows)
    started = time.perf_counter()
    earlier = SolveSettings.from_record(plan.settings)
    settings = replan_settings(earlier, min_share, algorithm, objectives)
    settings = CarryOver(plan, topology, matrix).settings(settings)
    own = goal.typed(settings)
    if goal.replan:
        traffic = flows if goal.plan_series else matrix
        found = goal.replan(plan, index, topology, traffic, own, monitor)
    else:
        found = replan_rates(plan, index, topology, matrix, own, monitor, max_new_routes)
    found.report["notes"] = [*notes, *report_rules(found), *found.report.get("notes", ())]
    if not follows_segments(found, 0):
        found.report[REPORT_ENTRY] = earlier_state(plan, index, topology, matrix).to_record()
    found.report["seconds"] = round(time.perf_counter() - started, 3)
    return replace(goal.measured(found), settings=settings.to_record() | found.settings)


def replan_settings(
    earlier: SolveSettings,
    min_share: float | Literal["max"] | None = None,
    algorithm: ReplanAlgorithm = "lp",
    objectives: Sequence[str] = (),
) -> SolveSettings:
    """Whatever found the solution, a replan keeps its constraints and works with `algorithm`.

    Raises `InputError` for a choice that the goal cannot follow.
    """
    if algorithm not in REPLAN_ALGORITHMS:
        raise InputError(f"algorithm: expected {', '.join(REPLAN_ALGORITHMS)}, not {algorithm!r}")
    if algorithm != "lp" and earlier.goal != DEFAULT_GOAL:
        raise InputError(
            f"algorithm: {algorithm} needs the goal {DEFAULT_GOAL}; this plan's is {earlier.goal}."
        )
    if objectives and algorithm == "lp":
        raise InputError("objectives: the LP takes none; choose the algorithm era or hybrid.")
    extra_objectives(objectives, also=(ROUTE_CHANGES,))
    settings = replace(earlier, algorithm="lp", objectives=())
    if min_share not in (None, earlier.min_share):
        settings = goal_named(settings.goal).settled(replace(settings, min_share=min_share or 0.0))
    return replace(settings, algorithm=algorithm, objectives=tuple(dict.fromkeys(objectives)))


def check_limit(goal: str, max_new_routes: int | None) -> None:
    """Raise `InputError` unless a replan of this goal can keep to this limit on new routes."""
    if max_new_routes is None:
        return
    if type(max_new_routes) is not int or max_new_routes < 0:
        raise InputError(f"max_new_routes: expected a whole number from 0, not {max_new_routes!r}")
    if goal != DEFAULT_GOAL:
        raise InputError(
            f"A limit on new routes needs the goal {DEFAULT_GOAL}; this plan's is {goal}."
        )


def carried_traffic(
    plan: Plan, topology: Topology, traffic: Traffic, rules_given: Collection[str] | None = None
) -> tuple[Traffic, list[str]]:
    """Return the traffic with the rules and classes that `replan` carries on, and notes on that."""
    traffic, notes = with_earlier_rules(plan, topology, traffic, rules_given)
    if isinstance(traffic, Series):
        traffic = replace(traffic, flows=with_earlier_classes(plan, traffic.flows))
    return traffic, notes


def with_earlier_classes(plan: Plan, measured: FlowSet) -> FlowSet:
    """Return measured flows with the plan's priorities and guarantees, unless they name any."""
    unsaid = [
        name
        for name in _NOT_MEASURED
        if all(getattr(flow, name) == getattr(_PLAIN, name) for flow in measured)
    ]
    later_ids = counterparts(plan.flows, measured)
    earlier = {later_ids.get(flow.id): flow for flow in plan.flows}
    return tuple(
        replace(flow, **{name: getattr(earlier.get(flow.id, flow), name) for name in unsaid})
        for flow in measured
    )
