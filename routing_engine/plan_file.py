"""The `flowfront-plan` JSON format."""

import json
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from routing_engine.errors import InputError
from routing_engine.goals import goal_of
from routing_engine.network import Flow, Topology
from routing_engine.plan import FlowPaths, LinkPath, Plan, Solution
from routing_engine.proof import exceeds
from routing_engine.records import (
    Record,
    flows_from_records,
    is_number,
    to_record,
    topology_from_record,
    topology_to_record,
)

FORMAT = "flowfront-plan"
VERSION = 1
_OPTIONAL_FIGURES = ("delay_bound_ms", "churn_mbps")


def plan_to_record(plan: Plan) -> Record:
    """Return a plan file as plain JSON data."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "settings": plan.settings,
        "report": plan.report,
        **topology_to_record(plan.topology),
        "flows": [
            {**to_record(flow), "paths": [list(path) for path in paths]}
            for flow, paths in zip(plan.flows, plan.paths, strict=True)
        ],
        "solutions": [_solution_to_record(plan, solution) for solution in plan.solutions],
    }


def plan_to_json(plan: Plan) -> str:
    """Return the text of a plan file."""
    return json.dumps(plan_to_record(plan), separators=(",", ":"), allow_nan=False) + "\n"


def write_plan(plan: Plan, path: Path | str) -> None:
    """Write a plan file, replacing any at that path."""
    Path(path).write_text(plan_to_json(plan), encoding="utf-8")


def read_plan(path: Path | str) -> Plan:
    """Read a plan file. `InputError` names the file, the place and the cause of any fault."""
    try:
        return plan_from_record(json.loads(Path(path).read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a JSON text file") from error
    except InputError as error:
        raise InputError(f"{path}: {problem}" for problem in error.problems) from error


def plan_from_record(record: Any) -> Plan:
    """Build a checked plan from parsed JSON, or raise `InputError`."""
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f'not a plan: "format" should be "{FORMAT}"')
    if record.get("version") != VERSION:
        raise InputError(
            f"version: this release reads plan version {VERSION}, not {record.get('version')!r}"
        )
    settings, report = record.get("settings", {}), record.get("report", {})
    if not isinstance(settings, dict) or not isinstance(report, dict):
        raise InputError("settings and report should be objects")
    _check_limits(settings, report)
    topology = topology_from_record(record)
    flows = flows_from_records(record.get("flows"), topology)
    paths = tuple(
        _read_paths(entry.get("paths"), flow, topology)
        for entry, flow in zip(record["flows"], flows, strict=True)
    )
    entries = record.get("solutions")
    if not isinstance(entries, list) or not entries:
        raise InputError("solutions: expected a list with at least one solution")
    solutions = tuple(
        _read_solution(entry, paths, f"solutions[{index}]") for index, entry in enumerate(entries)
    )
    plan = Plan(topology, flows, paths, solutions, settings, report)
    _check_against_goal(plan)
    return plan


def _solution_to_record(plan: Plan, solution: Solution) -> Record:
    optional = {name: getattr(solution, name) for name in _OPTIONAL_FIGURES}
    return {
        "throughput_mbps": solution.throughput_mbps,
        "delay_ms": solution.delay_ms,
        **{name: value for name, value in optional.items() if value is not None},
        **({"figures": solution.figures} if solution.figures else {}),
        "rates_mbps": plan.rates_by_flow(solution),
    }


def _check_against_goal(plan: Plan) -> None:
    goal = goal_of(plan)
    for index, solution in enumerate(plan.solutions):
        for axis in goal.axes:
            if axis.measure and axis.figure not in solution.figures:
                raise InputError(f"solutions[{index}]: figures should hold {axis.figure}")
        bound = goal.bound_of(solution)
        if bound is not None and exceeds(bound, goal.y.value(solution)):
            raise InputError(
                f"solutions[{index}]: {goal.bound.figure} is above {goal.y.figure}, "
                "so its proof is wrong"
            )


def _check_limits(settings: Record, report: Record) -> None:
    """Check the entries from which a plan's problem is rebuilt."""
    for place, name in (
        (settings, "ack_ratio"),
        (settings, "max_utilisation"),
        (report, "guaranteed_share"),
        (report, "target_share"),
    ):
        if not is_number(value := place.get(name, 0)) or not 0 <= value <= 1:
            raise InputError(f"{name} should be a number from 0 to 1, not {value!r}")
    best_mbps, optimal_mbps = (
        report.get(f"{kind}_throughput_mbps", 0) for kind in ("best", "optimal")
    )
    if not is_number(best_mbps) or not is_number(optimal_mbps or 0):
        raise InputError("report: the best and the optimal throughput should be numbers")
    floors = report.get("class_floors_mbps", {})
    if not isinstance(floors, dict) or not all(
        priority.removeprefix("-").isdecimal() and is_number(floor_mbps)
        for priority, floor_mbps in floors.items()
    ):
        raise InputError("class_floors_mbps should map each priority to a number")


def _read_paths(entries: Any, flow: Flow, topology: Topology) -> tuple[LinkPath, ...]:
    if not isinstance(entries, list) or not all(isinstance(path, list) for path in entries):
        raise InputError(f"flow {flow.id}: paths should be a list of lists of link ids")
    for number, path in enumerate(entries):
        place = f"flow {flow.id}, path {number}"
        for link_id in path:
            if not isinstance(link_id, str) or link_id not in topology.link_index:
                raise InputError(f"{place}: unknown link {link_id!r}")
        links = [topology.link(link_id) for link_id in path]
        joined = all(first.target == second.source for first, second in pairwise(links))
        if not (links and joined) or (links[0].source, links[-1].target) != (
            flow.source,
            flow.target,
        ):
            raise InputError(f"{place}: the links do not lead from {flow.source} to {flow.target}")
    return tuple(map(tuple, entries))


def _read_solution(entry: Any, paths: FlowPaths, place: str) -> Solution:
    if not isinstance(entry, dict):
        raise InputError(f"{place}: expected an object")
    figures: Record = {name: entry.get(name) for name in ("throughput_mbps", "delay_ms")}
    figures |= {name: entry[name] for name in _OPTIONAL_FIGURES if entry.get(name) is not None}
    for name, value in figures.items():
        if not is_number(value):
            raise InputError(f"{place}: {name} should be a number, not {value!r}")
    own = figures["figures"] = entry.get("figures", {})
    if not isinstance(own, dict) or not all(map(is_number, own.values())):
        raise InputError(f"{place}: figures should map names to numbers")
    try:
        shaped = list(map(len, entry["rates_mbps"])) == list(map(len, paths))
        rates = np.fromiter(chain.from_iterable(entry["rates_mbps"]), dtype=np.float64)
    except (KeyError, TypeError, ValueError, OverflowError):
        shaped = False
    if not shaped:
        raise InputError(f"{place}: rates_mbps should hold one number for each path of each flow")
    if not np.all(np.isfinite(rates) & (rates >= 0)):
        raise InputError(f"{place}: rates_mbps has a negative or non-finite rate")
    return Solution(rates_mbps=rates, **figures)
