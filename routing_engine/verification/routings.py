"""Whether the paths are real, and each solution keeps its limits and has the figures it states."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.plan import Floats, Solution
from routing_engine.verification.claims import figure_findings, within
from routing_engine.verification.facts import Facts
from routing_engine.verification.rules import broken_rules

FIGURES = ("busiest_utilisation", "policies", "policies_needed")
# A limit may be passed by this share of itself, and by as many Mbps.
_LIMIT_TOLERANCE = 1e-6
_CLASS_TOLERANCE = 1e-3


def path_faults(facts: Facts) -> Iterator[str]:
    plan, steers = facts.plan, facts.steers
    for first, paths, links in facts.hops():
        flows, tail = facts.owner[first + paths], facts.tail[links]
        is_last, is_first = np.diff(paths, prepend=-1) > 0, np.diff(paths, append=-1) != 0
        onwards = np.where(is_last, facts.target[flows], np.roll(tail, 1))
        visits = paths * np.int64(len(facts.terminal)) + tail
        order = np.argsort(visits, kind="stable")
        again = tail == facts.target[flows]
        again[order[1:][np.diff(visits[order]) == 0]] = True
        astray = (facts.head[links] != onwards) | (is_first & (tail != facts.source[flows]))
        for wrong, cause in (
            (again & (not steers), "visits a node twice"),
            (astray, "does not lead from its source to its target"),
            (facts.terminal[tail] & ~is_first, "relays through a terminal"),
        ):
            for path in np.unique(first + paths[wrong]).tolist():
                flow = int(facts.owner[path])
                yield f"flow {plan.flows[flow].id}, path {path - plan.flow_start[flow]}: it {cause}"
    yield from broken_rules(facts)
    if not steers and not facts.has_path.all():
        free = np.zeros(len(facts.tail))
        # Only the IGP takes a path whose acknowledgements meet a link with no capacity.
        tolls = free if facts.is_baseline else free + (facts.capacity_mbps == 0)
        reachable = facts.cheapest(free, tolls, any_paths=True) == 0
        # A replan lists no path for a flow with no demand.
        for flow in np.flatnonzero(reachable & ~facts.has_path & (facts.demand_mbps > 0)).tolist():
            yield f"flow {plan.flows[flow].id}: it is given no path, though the network has one"


def solution_faults(facts: Facts) -> Iterator[str]:
    path_delay_ms = facts.crosses @ facts.delay_ms
    for index, solution in enumerate(facts.plan.solutions):
        faults = _faults(facts, solution, facts.solution_loads_mbps[index], path_delay_ms)
        yield from within(f"solution {index}", faults)


def _faults(
    facts: Facts, solution: Solution, loads_mbps: Floats, path_delay_ms: Floats
) -> Iterator[str]:
    plan, rates_mbps = facts.plan, solution.rates_mbps
    if not np.all(rates_mbps >= 0):
        yield "a rate is negative or not a number"
        return
    sent_mbps = facts.sent_mbps(rates_mbps)
    for flow in _over(sent_mbps, facts.demand_mbps):
        yield (
            f"flow {plan.flows[flow].id} gets {sent_mbps[flow]:.9g} Mbps, "
            f"over its demand of {facts.demand_mbps[flow]:.9g}"
        )
    for flow in _over(facts.least_mbps, sent_mbps):
        yield (
            f"flow {plan.flows[flow].id} gets {sent_mbps[flow]:.9g} Mbps "
            f"of the {facts.least_mbps[flow]:.9g} that it has to"
        )
    limits_mbps = np.where(facts.capacity_mbps > 0, facts.limits_mbps, 0)
    if facts.is_baseline:
        # The IGP sends data over a link whatever the way back is, so only data may not be there.
        loads_mbps = np.where(facts.capacity_mbps > 0, loads_mbps, rates_mbps @ facts.crosses)
    for link in _over(loads_mbps, limits_mbps):
        yield (
            f"link {plan.topology.links[link].id} carries {loads_mbps[link]:.9g} Mbps, "
            f"over its limit of {limits_mbps[link]:.9g}"
        )
    for priority, floor_mbps in plan.report.get("class_floors_mbps", {}).items():
        total_mbps = sent_mbps[facts.priority == int(priority)].sum()
        if total_mbps < floor_mbps * (1 - _CLASS_TOLERANCE) - _LIMIT_TOLERANCE:
            yield f"priority {priority} gets {total_mbps:.9g} Mbps of its {floor_mbps:.9g}"

    slowest_ms = np.zeros(len(plan.flows))
    np.maximum.at(slowest_ms, facts.owner, np.where(rates_mbps > 0, path_delay_ms, 0))
    utilisations = loads_mbps * facts.per_mbps
    values = {
        "throughput_mbps": sent_mbps.sum(),
        "delay_ms": (sent_mbps * slowest_ms).sum() / (sent_mbps.sum() or 1),
        "busiest_utilisation": facts.busiest(utilisations),
        "policies": 0,
    }
    yield from figure_findings(solution, values, "its rates", facts.digits)
    if solution.peaks is not None and not np.allclose(solution.peaks, utilisations, facts.digits):
        yield "peaks are not the links' utilisations at its rates"


def _over(amounts_mbps: Floats, limits_mbps: Floats) -> np.ndarray:
    return np.flatnonzero(amounts_mbps > limits_mbps * (1 + _LIMIT_TOLERANCE) + _LIMIT_TOLERANCE)
