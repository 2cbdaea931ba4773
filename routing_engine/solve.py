"""The engine's front door: a topology and its flows in, a plan out."""

import time

from routing_engine.baselines import baseline_plan
from routing_engine.compatibility import moved_names, stand_for_function
from routing_engine.goals import goal_named
from routing_engine.network import FlowSet, Topology
from routing_engine.plan import BASELINES, Plan
from routing_engine.progress import SILENT, Monitor
from routing_engine.records import check_routable
from routing_engine.settings import SolveSettings

__all__ = ["build_problem", "solve"]  # noqa: F822

_DEFAULTS = SolveSettings()
_FLOWS_NAMED = 10


def solve(
    topology: Topology,
    flows: FlowSet,
    settings: SolveSettings = _DEFAULTS,
    monitor: Monitor = SILENT,
) -> Plan:
    """Plan the flows' routing for `settings.goal`. The same input and seed give the same solutions.

    Asked to stop, it returns the front it has, marked `report["cancelled"]`, or raises
    `CancelledError` where it has none. Raises `InputError` for bad flows or settings, and
    `InfeasibleGuaranteeError` for guarantees that do not fit.
    """
    goal = goal_named(settings.goal)
    settings = goal.settled(settings)
    check_routable(flows, topology)
    started = time.perf_counter()
    planner = baseline_plan if settings.algorithm in BASELINES else goal.plan
    plan = goal.measured(planner(topology, tuple(flows), settings, monitor))
    for solution in plan.solutions:
        goal.gap(solution)  # raises if its bound is wrong
    plan.report["notes"] = [*_unreachable_note(plan), *plan.report.get("notes", ())]
    plan.report["seconds"] = round(time.perf_counter() - started, 3)
    return plan


def _unreachable_note(plan: Plan) -> list[str]:
    if not (unreachable := plan.report["unreachable_flows"]):
        return []
    named = ", ".join(unreachable[:_FLOWS_NAMED] + ["..."] * (len(unreachable) > _FLOWS_NAMED))
    return [f"Flows with no path, which carry nothing ({len(unreachable)}): {named}."]


__getattr__ = moved_names(build_problem="routing_engine.goals.throughput.planner")
stand_for_function(__name__)
