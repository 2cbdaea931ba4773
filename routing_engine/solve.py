"""The engine's front door: a topology and its flows in, a plan out."""

import time
from dataclasses import replace

from routing_engine.goals import goal_named, goal_of
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.records import check_routable
from routing_engine.model.run_settings import RunSettings
from routing_engine.model.series import Series
from routing_engine.routings.baselines import baseline_plan
from routing_engine.routings.in_place import in_place_notes
from routing_engine.routings.rule_report import report_rules
from routing_engine.settings import SolveSettings
from routing_engine.support.compatibility import stand_for_function
from routing_engine.support.progress import SILENT, Monitor

__all__ = ["build_problem", "solve"]  # noqa: F822

_DEFAULTS = SolveSettings()
_FLOWS_NAMED = 10


def solve(
    topology: Topology,
    flows: FlowSet | Series,
    settings: SolveSettings | RunSettings = _DEFAULTS,
    monitor: Monitor = SILENT,
) -> Plan:
    """Plan the flows' routing for `settings.goal`. The same input and seed give the same solutions.

    The settings are a `SolveSettings`, or the goal's own, such as `SteerSettings`.
    Of a series, the goal "steer" plans for every sample, and the others for the busiest. It
    starts from the topology's `policies`, which the other goals replace.
    Asked to stop, it returns the front it has, marked `report["cancelled"]`, or raises
    `CancelledError` where it has none. Raises `InputError` for bad flows or settings, and
    `InfeasibleGuaranteeError` for guarantees that do not fit.
    """
    goal = goal_named(settings.goal)
    if isinstance(settings, RunSettings):
        settings = SolveSettings.from_record(settings.to_record())
    settings = goal.settled(settings)
    own = goal.typed(settings)
    check_routable(flows.flows if isinstance(flows, Series) else flows, topology)
    if not settings.is_baseline:
        goal.check_rules(flows, settings)
    started, notes = time.perf_counter(), []
    if isinstance(flows, Series) and goal.plan_series and goal.plans_for_series(settings):
        plan = goal.plan_series(topology, flows, own, monitor)
    else:
        if isinstance(flows, Series):
            flows, which = flows.matrix()
            notes.append(which)
        planner = baseline_plan if settings.is_baseline else goal.plan
        plan = planner(topology, tuple(flows), own, monitor)
    plan = replace(goal.measured(plan), settings=settings.to_record() | plan.settings)
    for solution in plan.solutions:
        goal_of(plan).gap(solution)  # raises if its bound is wrong
    of_rules = report_rules(plan)
    plan.report["notes"] = [
        *notes,
        *_unreachable_note(plan),
        *of_rules,
        *in_place_notes(plan),
        *plan.report.get("notes", ()),
    ]
    plan.report["seconds"] = round(time.perf_counter() - started, 3)
    return plan


def _unreachable_note(plan: Plan) -> list[str]:
    ruled_out = set(plan.report.get("rules", {}).get("without_path", ()))
    if not (unreachable := [x for x in plan.report["unreachable_flows"] if x not in ruled_out]):
        return []
    named = ", ".join(unreachable[:_FLOWS_NAMED] + ["..."] * (len(unreachable) > _FLOWS_NAMED))
    return [f"Flows with no path, which carry nothing ({len(unreachable)}): {named}."]


stand_for_function(__name__)
