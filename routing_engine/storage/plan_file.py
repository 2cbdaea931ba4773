"""The `flowfront-plan` JSON format."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from itertools import accumulate, chain, pairwise
from pathlib import Path
from typing import Any, get_args

import numpy as np

from routing_engine.errors import InputError, UnsoundPlanError
from routing_engine.model.decision import follows_segments
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.path_table import NO_STEP, PathTable
from routing_engine.model.plan import (
    DEFAULT_GOAL,
    Floats,
    FlowPaths,
    LinkPath,
    Plan,
    Prices,
    Proves,
    Solution,
    flow_starts,
)
from routing_engine.model.records import (
    Record,
    flows_from_records,
    is_number,
    to_record,
    topology_from_record,
    topology_to_record,
)
from routing_engine.model.series import Series
from routing_engine.storage import packing
from routing_engine.storage.named_series import found_at, is_named
from routing_engine.storage.plan_checks import check_references, check_types
from routing_engine.storage.policy_records import (
    decided_from_record,
    decided_to_record,
    steering_from_record,
    steering_to_record,
)
from routing_engine.support.files import write_file

FORMAT = "flowfront-plan"
# Version 1 is the paper's goal, written out. Version 2 is any other goal, or any plan packed.
# Version 3 has policies in place of paths and rates. In version 4 a solution edits the network.
# Version 5 has rules on paths or fair shares, which an earlier reader would drop at a replan.
# Version 6 starts from policies in place, or is for maintenance, which one would take for the IGP
# alone and for the real network; or it protects bundles' members.
VERSION, _PACKED_VERSION, _POLICIES_VERSION, _EDITS_VERSION, _RULES_VERSION = 1, 2, 3, 4, 5
# Version 7 names a long series that it does not hold, which one would take for a single matrix;
# or it packs rates as even parts of their demands.
_IN_PLACE_VERSION, NEWEST_VERSION = 6, 7
_FLOWS_WRITTEN_OUT, _MOST_RATES_LISTED = 2_000, 50_000
_OPTIONAL_FIGURES = ("delay_bound_ms", "churn_mbps")


def packs_by_default(settings: Record, flow_count: int) -> bool:
    """Whether a plan is packed unasked: if it is large, and of a kind that no script yet reads."""
    return settings.get("path_algorithm") == "any" and flow_count > _FLOWS_WRITTEN_OUT


def plan_to_record(plan: Plan, packed: bool | None = None) -> Record:
    """Return a plan file as plain JSON data. `packed` left at None follows `packs_by_default`."""
    if packed is None:
        packed = packs_by_default(plan.settings, len(plan.flows))
    routes: Record
    in_parts = False
    if packed:
        demand_mbps = _demand_of_paths(plan.flows, plan.paths)
        in_parts = _has_many_igp_splits(plan, demand_mbps)
        routes = {"flows": packing.pack_flows(plan.flows), "paths": packing.pack_paths(plan.table)}
        rates: Iterator[Any] = (
            packing.pack_rates(s.rates_mbps, demand_mbps, in_parts) for s in plan.solutions
        )
    else:
        pairs = zip(plan.flows, plan.paths, strict=True)
        routes = {"flows": [{**to_record(f), "paths": list(map(list, own))} for f, own in pairs]}
        rates = map(plan.rates_by_flow, plan.solutions)
    return {
        "format": FORMAT,
        "version": NEWEST_VERSION if in_parts else _version_of(plan, packed),
        "settings": plan.settings,
        "report": plan.report,
        **topology_to_record(plan.topology),
        **routes,
        "solutions": list(map(_solution_to_record, plan.solutions, rates)),
        **({"prices": list(map(asdict, plan.prices))} if plan.prices else {}),
        **({"steering": steering_to_record(plan.steering)} if plan.steering else {}),
    }


def plan_to_json(plan: Plan, packed: bool | None = None) -> str:
    """Return the text of a plan file."""
    return json.dumps(plan_to_record(plan, packed), separators=(",", ":"), allow_nan=False) + "\n"


def write_plan(plan: Plan, path: Path | str, packed: bool | None = None) -> None:
    """Write a plan file, replacing any at that path. A failure leaves that one whole."""
    write_file(Path(path), plan_to_json(plan, packed).encode())


def read_plan(path: Path | str, series: Path | Series | None = None) -> Plan:
    """Read a plan file. `InputError` names the file, the place and the cause of any fault.

    A long series that the plan only names is read once it is needed: from `series`, or else from
    where it was read before, or else from beside the plan.
    """
    try:
        return found_at(plan_from_record(json.loads(Path(path).read_bytes())), Path(path), series)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a JSON text file") from error
    except MemoryError as error:
        raise InputError(f"{path}: there is not enough memory to read it") from error
    except InputError as error:
        raise type(error)(f"{path}: {problem}" for problem in error.problems) from error


def plan_from_record(record: Any) -> Plan:
    """Build a checked plan from parsed JSON, or raise `InputError`."""
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f'not a plan: "format" should be "{FORMAT}"')
    if record.get("version") not in range(VERSION, NEWEST_VERSION + 1):
        raise InputError(
            f"version: this release reads plan versions {VERSION} to {NEWEST_VERSION}, "
            f"not {record.get('version')!r}"
        )
    settings, report = record.get("settings", {}), record.get("report", {})
    if not isinstance(settings, dict) or not isinstance(report, dict):
        raise InputError("settings and report should be objects")
    check_types(settings, report)
    topology = topology_from_record(record)
    paths: FlowPaths
    if packed := record["version"] != VERSION and isinstance(record.get("flows"), dict):
        paths = packing.unpack_paths(record.get("paths"), topology)
        flows = packing.unpack_flows(record["flows"], topology, len(paths))
        _check_table(paths, flows, topology)
    else:
        flows = flows_from_records(record.get("flows"), topology)
        paths = tuple(
            _read_paths(entry.get("paths"), flow, topology)
            for entry, flow in zip(record["flows"], flows, strict=True)
        )
    read_rates = (
        partial(packing.unpack_rates, demand_mbps=_demand_of_paths(flows, paths))
        if packed
        else partial(_read_rates, counts=list(map(len, paths)))
    )
    entries = record.get("solutions")
    if not isinstance(entries, list) or not entries:
        raise InputError("solutions: expected a list with at least one solution")
    if packed:
        packing.check_rate_count(len(entries) * int(flow_starts(paths)[-1]))
    solutions = tuple(
        _read_solution(entry, read_rates, topology, f"solutions[{index}]")
        for index, entry in enumerate(entries)
    )
    prices = prices_from_records(record.get("prices", []))
    steering = None
    if "steering" in record:
        steering = steering_from_record(record["steering"], topology, flows)
    plan = Plan(topology, flows, paths, solutions, settings, report, prices, steering)
    check_references(plan)
    return plan


def _has_many_igp_splits(plan: Plan, demand_mbps: Floats) -> bool:
    """Enough to be worth a version that earlier releases cannot read."""
    staying = (each.rates_mbps for each in plan.solutions if "policies_needed" in each.figures)
    counts = accumulate(np.count_nonzero((x > 0) & (x < demand_mbps)) for x in staying)
    return any(count > _MOST_RATES_LISTED for count in counts)


def _version_of(plan: Plan, packed: bool) -> int:
    """The lowest whose readers understand the plan."""
    if is_named(plan.steering):
        return NEWEST_VERSION
    earlier = plan.steering.earlier if plan.steering else None
    sets = (earlier, *(solution.policies for solution in plan.solutions))
    vias = (via for policies in sets for policy in policies or () for _, via in policy.lists)
    if plan.topology.policies or plan.topology.maintenance or tuple in map(type, vias):
        return _IN_PLACE_VERSION
    if "members" in plan.settings.get("protect", ()):
        return _IN_PLACE_VERSION
    if plan.settings.get("fair") or any(flow.has_rules for flow in plan.flows):
        return _RULES_VERSION
    if any(solution.edits for solution in plan.solutions):
        return _EDITS_VERSION
    if follows_segments(plan, 0) and not plan.flow_start[-1]:
        return _POLICIES_VERSION
    return _PACKED_VERSION if packed or plan.goal != DEFAULT_GOAL else VERSION


def _solution_to_record(solution: Solution, rates: Any) -> Record:
    optional = {name: getattr(solution, name) for name in _OPTIONAL_FIGURES}
    return {
        "throughput_mbps": solution.throughput_mbps,
        "delay_ms": solution.delay_ms,
        **{name: value for name, value in optional.items() if value is not None},
        **({"figures": solution.figures} if solution.figures else {}),
        "rates_mbps": rates,
        **decided_to_record(solution),
        **({} if solution.peaks is None else {"peaks": solution.peaks.tolist()}),
    }


def _read_paths(entries: Any, flow: Flow, topology: Topology) -> tuple[LinkPath, ...]:
    if not isinstance(entries, list) or not all(isinstance(path, list) for path in entries):
        raise InputError(f"flow {flow.id}: paths should be a list of lists of link ids")
    for number, path in enumerate(entries):
        place = f"flow {flow.id}, path {number}"
        for link_id in path:
            if not isinstance(link_id, str) or link_id not in topology.link_index:
                raise UnsoundPlanError(f"{place}: unknown link {link_id!r}")
        links = [topology.link(link_id) for link_id in path]
        joined = all(first.target == second.source for first, second in pairwise(links))
        if not (links and joined) or (links[0].source, links[-1].target) != (
            flow.source,
            flow.target,
        ):
            raise UnsoundPlanError(
                f"{place}: the links do not lead from {flow.source} to {flow.target}"
            )
    return tuple(map(tuple, entries))


def _check_table(table: PathTable, flows: FlowSet, topology: Topology) -> None:
    if len(table) != len(flows):
        raise InputError(f"paths: there are {len(flows)} flows, and paths for {len(table)}")
    node = topology.node_index
    tail, head, source, target = (
        np.array([node[getattr(item, end)] for item in items], dtype=np.int64)
        for items in (topology.links, flows)
        for end in ("source", "target")
    )
    follows = head[table.step_link[table.step_before]] == tail[table.step_link]
    if not np.all(follows | (table.step_before == NO_STEP)):
        raise UnsoundPlanError("paths: a link does not start where the one before it ends")
    starts, ends = table.along(tail, lambda first, _: first), head[table.step_link[table.last_step]]
    if len(
        wrong := table.path_flow[
            (starts != source[table.path_flow]) | (ends != target[table.path_flow])
        ]
    ):
        flow = flows[wrong[0]]
        raise UnsoundPlanError(
            f"flow {flow.id}: a path does not lead from {flow.source} to {flow.target}"
        )


def _read_solution(
    entry: Any, read_rates: Callable[..., Floats], topology: Topology, place: str
) -> Solution:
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
    rates = read_rates(entry.get("rates_mbps"), place=f"{place}: rates_mbps")
    if not np.all(np.isfinite(rates) & (rates >= 0)):
        raise UnsoundPlanError(f"{place}: rates_mbps has a negative or non-finite rate")
    figures |= decided_from_record(entry, topology, place)
    if (peaks := entry.get("peaks")) is not None:
        are_numbers = isinstance(peaks, list) and all(map(is_number, peaks))
        if not are_numbers or len(peaks) != len(topology.links):
            raise InputError(f"{place}: peaks should hold one number for each link")
        figures["peaks"] = np.array(peaks, dtype=np.float64)
    return Solution(rates_mbps=rates, **figures)


def _read_rates(entries: Any, counts: list[int], place: str) -> Floats:
    with suppress(TypeError, ValueError, OverflowError):
        are_numbers = set(map(type, chain.from_iterable(entries))) <= {int, float}
        if are_numbers and list(map(len, entries)) == counts:
            return np.fromiter(chain.from_iterable(entries), dtype=np.float64)
    raise UnsoundPlanError(f"{place} should hold one number for each path of each flow")


def prices_from_records(entries: Any) -> tuple[Prices, ...]:
    """Build checked prices from parsed JSON, or raise `InputError`."""
    if not isinstance(entries, list):
        raise InputError("prices: expected a list")
    found = []
    for index, entry in enumerate(entries):
        try:
            prices = Prices(**entry)
            numbers = (
                prices.floor,
                prices.reward,
                prices.worth,
                *prices.links.values(),
                *prices.classes.values(),
            )
        except (TypeError, AttributeError) as error:
            raise InputError(f"prices[{index}]: expected proves, floor and links") from error
        if prices.proves not in get_args(Proves) or not all(map(is_number, numbers)):
            raise InputError(f"prices[{index}]: expected a known proof, and numbers")
        found.append(prices)
    return tuple(found)


def _demand_of_paths(flows: FlowSet, paths: FlowPaths) -> Floats:
    demand_mbps = np.array([flow.demand_mbps for flow in flows], dtype=np.float64)
    return np.repeat(demand_mbps, np.diff(flow_starts(paths)))
