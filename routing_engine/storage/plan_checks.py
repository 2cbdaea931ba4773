"""Whether a plan's settings and report are well formed, so that any command can rely on them."""

import json
from collections.abc import Iterator
from typing import Annotated, TypedDict

from routing_engine.errors import InputError, UnsoundPlanError
from routing_engine.goals import goal_named, goal_of
from routing_engine.goals.expand.terms import ExpandSettings
from routing_engine.goals.steer.terms import SteerReport, SteerSettings
from routing_engine.goals.throughput.terms import ThroughputReport, ThroughputSettings
from routing_engine.goals.tune.terms import TuneSettings
from routing_engine.model.basis import BasisLabels
from routing_engine.model.plan import DEFAULT_GOAL, Plan
from routing_engine.model.proof import exceeds
from routing_engine.model.records import Record
from routing_engine.model.scenario import ELEMENT_FIELDS, Scenario
from routing_engine.model.typed import Fraction, Number, expecting, type_problems

# The settings that solutions are held to. The rest say how they were found, perhaps by another
# program, and matter only to a command that solves again.
_RULES = (
    *("count_acks", "min_share", "objectives", "set_aside", "protect", "normal_utilisation"),
    *("max_policies", "max_added_delay_ms", "excluded_flows", "excluded_nodes", "hold_out"),
    *("fair", "max_changes", "locked_links", "min_metric", "max_metric", "metric_step"),
)
_RULES_OF_PORTS = ("port_gbps", "port_cost", "growth", "quarters", "router_growth", "link_ports")
_INFINITE_TO_A_SOLVER = 1e20


class _Limits(TypedDict, total=False):
    """The settings from which any plan's problem is rebuilt."""

    ack_ratio: Fraction
    max_utilisation: Fraction
    target_utilisation: Annotated[Number | None, expecting("a number")]


class _Refinement(TypedDict, total=False):
    delay_before_ms: Number
    gap_before: Number | None
    gap: Number | None
    proven_optimal: bool


def check_types(settings: Record, report: Record) -> None:
    """`verify` reads the rules and the reports of every built-in goal in any plan."""
    try:
        goal = goal_named(settings.get("goal", DEFAULT_GOAL))
    except InputError as error:
        raise InputError(f"settings: {error}") from error
    rules = {name: settings[name] for name in _RULES if name in settings}
    checks = [
        ("settings", _Limits, settings),
        *(("settings", kind, rules) for kind in (ThroughputSettings, SteerSettings, TuneSettings)),
        *(("report", kind, report) for kind in (goal.report_type, ThroughputReport, SteerReport)),
    ]
    if goal.settings_type is ExpandSettings:
        ports = {name: settings[name] for name in _RULES_OF_PORTS if name in settings}
        checks.append(("settings", ExpandSettings, ports))
    if isinstance(refinement := report.get("refinement"), dict):
        checks.append(("report: refinement", _Refinement, refinement))
    if problems := [
        f"{at}: {each}" for at, kind, own in checks for each in type_problems(kind, own)
    ]:
        raise InputError(dict.fromkeys(problems))
    if problems := [*_not_json(settings, "settings"), *_not_json(report, "report")]:
        raise InputError(problems)
    BasisLabels.from_record(report.get("basis", {}))


def _not_json(record: Record, place: str) -> Iterator[str]:
    """Python reads NaN and Infinity, which no command could write out again."""
    for name, value in record.items():
        try:
            json.dumps(value, allow_nan=False, default=repr)
        except ValueError:
            yield f"{place}: {name}: expected finite numbers"


def check_references(plan: Plan) -> None:
    """Refuse a plan that lacks what its goal measures, or names what it does not have."""
    goal = goal_of(plan)
    for index, solution in enumerate(plan.solutions):
        for axis in goal.axes:
            if axis.measure and axis.figure not in solution.figures:
                raise InputError(f"solutions[{index}]: figures should hold {axis.figure}")
        if solution.throughput_mbps >= _INFINITE_TO_A_SOLVER:
            raise UnsoundPlanError(f"solutions[{index}]: throughput_mbps is beyond any network's")
        bound = goal.bound_of(solution)
        if goal.bound and bound is not None and exceeds(bound, goal.y.value(solution)):
            raise UnsoundPlanError(
                f"solutions[{index}]: {goal.bound.figure} is above {goal.y.figure}, "
                "so its proof is wrong"
            )
    if problems := [*_report_problems(plan), *_kind_problems(plan), *_outage_problems(plan)]:
        raise UnsoundPlanError(problems)


def _report_problems(plan: Plan) -> Iterator[str]:
    for name in ("held", "limiting_links"):
        for link in plan.report.get(name, ()):
            if link not in plan.topology.link_index:
                yield f"report: {name}: there is no link {link!r}"
    for priority, floor_mbps in plan.report.get("class_floors_mbps", {}).items():
        if exceeds(floor_mbps, sum(flow.demand_mbps for flow in plan.flows)):
            yield f"report: class_floors_mbps: priority {priority} is kept more than all the demand"
    index = plan.report.get("replan", {}).get("recommended", 0)
    # A solution that is taken from a replan with `Plan.only` keeps the whole report.
    if index < 0 or index >= len(plan.solutions) > 1:
        yield f"report: replan: there is no solution {index} to recommend"


def _outage_problems(plan: Plan) -> Iterator[str]:
    own = plan.topology.maintenance
    for record in (own.outage, own.as_planned) if own else ():
        if unknown := sorted(record.keys() - set(ELEMENT_FIELDS)):
            yield f"maintenance: an outage has no {unknown[0]!r}"
        elif own:
            lacking = Scenario.from_record(record).unknown_names(
                own.network, own.network.links_in_group
            )
            yield from (f"maintenance: {message}" for _, message in lacking)


def _kind_problems(plan: Plan) -> Iterator[str]:
    """Commands take a solution's routing from its policies, if it has any, and else its rates."""
    if plan.goal == "steer" and not plan.is_baseline:
        for index, solution in enumerate(plan.solutions):
            if solution.policies is None and not len(solution.rates_mbps):
                yield f"solutions[{index}]: it has neither policies nor rates"
