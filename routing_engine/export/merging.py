"""What is lost where flows that were planned apart have to share one split."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from routing_engine import analysis
from routing_engine.model.network import Flow, Topology
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.model.rules import allows, path_delay_ms
from routing_engine.routings.carry_over import used_routes
from routing_engine.support.wording import four_digits, listed, percent, plural, rate

# Flows, and the weight of each path that they share.
Shared = tuple[Sequence[Flow], Mapping[LinkPath, float]]
_NOTICEABLE_SHARE = 1e-6


def shared_by_pairs(plan: Plan, index: int) -> list[Shared]:
    """As a router has them: all the flows between two ends, on the sum of their rates."""
    routes, pairs = used_routes(plan, index), defaultdict(list)
    for flow in plan.flows:
        pairs[flow.source, flow.target].append(flow)
    found: list[Shared] = []
    for flows in (flows for flows in pairs.values() if len(flows) > 1):
        totals_mbps: dict[LinkPath, float] = defaultdict(float)
        for path, mbps in (route for flow in flows for route in routes[flow.id].items()):
            totals_mbps[path] += mbps
        found.append((flows, totals_mbps))
    return found


def merged_classes(plan: Plan, index: int, shared: Iterable[Shared]) -> Iterator[str]:
    """For each class that a lower one takes off its paths: how much, and its delay then."""
    topology, problem = plan.topology, analysis.problem_of(plan)
    solution, routes = plan.solutions[index], used_routes(plan, index)
    rates_mbps = analysis.flow_rates_mbps(plan, solution)
    delays_ms, position = analysis.flow_delays_ms(plan, solution), _positions(plan)
    planned = analysis.by_class(problem, rates_mbps, delays_ms)
    moved: dict[int, dict[str, float]] = defaultdict(dict)
    for flows, weights in shared:
        total, lowest = sum(weights.values()), min(flow.priority for flow in flows)
        for flow in (flow for flow in flows if flow.priority > lowest and routes[flow.id]):
            own_mbps = rates_mbps[position[flow.id]]
            off_mbps = sum(
                max(0.0, own_mbps * weight / total - routes[flow.id].get(path, 0.0))
                for path, weight in weights.items()
            )
            delays_ms[position[flow.id]] = max(path_delay_ms(topology, path) for path in weights)
            if off_mbps > _NOTICEABLE_SHARE * own_mbps:
                moved[flow.priority][flow.id] = off_mbps
    for before, after in zip(
        planned, analysis.by_class(problem, rates_mbps, delays_ms), strict=True
    ):
        if own := moved.get(before.priority):
            off_mbps = sum(own.values())
            yield (
                f"Merged with lower classes, {rate(off_mbps)} of priority {before.priority} "
                f"({percent(off_mbps / before.throughput_mbps)}) leaves its planned paths, and the "
                f"class's delay is {four_digits(after.delay_ms or 0)} ms for the planned "
                f"{four_digits(before.delay_ms or 0)} ms. "
                f"That is in {plural(len(own), 'flow')}: "
                f"{listed(sorted(own, key=own.__getitem__, reverse=True))}."
            )


def policed_together(plan: Plan, index: int, shared: Iterable[Shared]) -> Iterator[str]:
    """What the highest class loses, if one policer cuts all of a pair's flows alike."""
    rates_mbps = analysis.flow_rates_mbps(plan, plan.solutions[index])
    position, highest, lost_mbps = _positions(plan), max(f.priority for f in plan.flows), 0.0
    for flows, weights in shared:
        own = [flow for flow in flows if flow.priority == highest]
        if demand_mbps := sum(flow.demand_mbps for flow in flows):
            passed_mbps = sum(f.demand_mbps for f in own) * sum(weights.values()) / demand_mbps
            lost_mbps += max(0.0, sum(rates_mbps[position[f.id]] for f in own) - passed_mbps)
    if lost_mbps > _NOTICEABLE_SHARE * rates_mbps.sum():
        yield (
            f"Police each flow to its own rate. One policer for a pair would cut {rate(lost_mbps)} "
            f"from priority {highest}."
        )


def barred_paths(topology: Topology, shared: Iterable[Shared]) -> str | None:
    """The end of a sentence such as "Merging takes", if a shared path breaks a flow's rules."""
    found = []
    for flows, weights in shared:
        for flow in (flow for flow in flows if flow.has_rules and flow.demand_mbps > 0):
            if barred := sum(n for path, n in weights.items() if not allows(topology, flow, path)):
                found.append(f"{percent(barred / sum(weights.values()))} of flow {flow.id}")
    whose = "its" if len(found) == 1 else "their"
    return f"{plural(len(found), 'flow')} past {whose} rules: {listed(found)}." if found else None


def _positions(plan: Plan) -> dict[str, int]:
    return {flow.id: position for position, flow in enumerate(plan.flows)}
