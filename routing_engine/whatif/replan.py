"""Adapt a solution to new flows or a new topology, and weigh what that gains against what it moves.

Churn is the traffic of continuing flows that leaves the path it was on, whether it is moved or
cut. New flows, ended flows and a fall in a flow's own demand do not count.
"""

import time
from dataclasses import replace
from typing import Literal

from routing_engine.goals import goal_named, goal_of
from routing_engine.goals.throughput.replan import RECOMMENDED_SHARE as RECOMMENDED_SHARE
from routing_engine.goals.throughput.replan import replan_rates
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.records import check_routable
from routing_engine.model.series import Series
from routing_engine.routings.carry_over import CarryOver
from routing_engine.settings import SolveSettings
from routing_engine.support.progress import SILENT, Monitor


def replan(
    plan: Plan,
    index: int,
    topology: Topology,
    flows: FlowSet | Series,
    monitor: Monitor = SILENT,
    *,
    min_share: float | Literal["max"] | None = None,
) -> Plan:
    """Return solutions that each carry `churn_mbps`; `report["replan"]` recommends one.

    The run's settings carry over, except for a `min_share` that is given. For "throughput" the
    target is the same share of the optimum as the earlier solution had, and the recommendation has
    the least churn among solutions that reach 99% of it. For "balance" and "steer" it changes
    least to bring the busiest link back to the run's target, or else to where it was. A replan of
    policies has `changes` among its figures, and plans for a whole series.
    """
    (goal := goal_of(plan)).require("replan")
    matrix = flows.matrix()[0] if isinstance(flows, Series) else tuple(flows)
    check_routable(matrix, topology)
    started = time.perf_counter()
    settings = replan_settings(SolveSettings.from_record(plan.settings), min_share)
    settings = replace(CarryOver(plan, topology, matrix).settings(settings), objectives=())
    if goal.replan:
        traffic = flows if goal.plan_series else matrix
        found = goal.replan(plan, index, topology, traffic, goal.typed(settings), monitor)
    else:
        found = replan_rates(plan, index, topology, matrix, goal.typed(settings), monitor)
    found.report["seconds"] = round(time.perf_counter() - started, 3)
    return replace(goal.measured(found), settings=settings.to_record() | found.settings)


def replan_settings(
    earlier: SolveSettings, min_share: float | Literal["max"] | None = None
) -> SolveSettings:
    """Whatever found the solution, a replan keeps its constraints and works with the LP."""
    settings = replace(earlier, algorithm="lp")
    if min_share in (None, earlier.min_share):
        return settings
    return goal_named(settings.goal).settled(replace(settings, min_share=min_share or 0.0))
