"""What a plan says of its flows' rules: whom they leave with no path, and where they lapse."""

from collections.abc import Iterator
from dataclasses import replace

from routing_engine.model.network import Flow, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.problem import Problem
from routing_engine.model.rules import allows, avoided_element, path_delay_ms, without_rules
from routing_engine.support.wording import four_digits, listed, plural, rate

_FLOWS_NAMED = 10


def report_rules(plan: Plan) -> list[str]:
    """Fill in `report["rules"]`, if any flow has rules, and return the notes that go with it."""
    ruled = [place for place, flow in enumerate(plan.flows) if flow.has_rules]
    if not ruled or plan.keeps_routing:
        return []
    flows, has_path = (
        [plan.flows[place] for place in ruled],
        plan.flow_start[1:] > plan.flow_start[:-1],
    )
    blocked = _blocked(plan, [plan.flows[place] for place in ruled if not has_path[place]])
    costs = {"throughput_cost_mbps": None, "delay_cost_ms": None} | plan.report.get("rules", {})
    plan.report["rules"] = costs | {
        "flow_count": len(flows),
        "without_path": [flow.id for flow in blocked],
    }
    notes = [*_blocked_notes(plan.topology, blocked), *_lapsed_names(plan.topology, flows)]
    if not plan.is_baseline:
        return [*notes, *_idle_tunnels(plan.topology, flows)]
    past = plan.report["rules"]["past_rules"] = _past_rules(plan)
    protocol = plan.settings["algorithm"].upper()
    if not past:
        return [*notes, f"{protocol} knows of no rules on paths, yet its routes keep to them."]
    return [
        *notes,
        f"{protocol} knows of no rules on paths, and takes {plural(len(past), 'flow')} past "
        f"{'its own' if len(past) == 1 else 'theirs'}: {_named(past, len(past))}.",
    ]


def _blocked(plan: Plan, pathless: list[Flow]) -> list[Flow]:
    """Those that have traffic, and would have a path but for their rules."""
    from routing_engine.pricing.trees import quickest_paths  # this loads Numba

    if not (pathless := [flow for flow in pathless if flow.demand_mbps]):
        return []
    free = Problem(plan.topology, tuple(map(without_rules, pathless)), (), plan.ack_ratio)
    return [flow for flow, paths in zip(pathless, quickest_paths(free), strict=True) if paths]


def _blocked_notes(topology: Topology, blocked: list[Flow]) -> Iterator[str]:
    if blocked:
        causes = [f"{flow.id} ({_cause(topology, flow)})" for flow in blocked[:_FLOWS_NAMED]]
        demand = rate(sum(flow.demand_mbps for flow in blocked))
        yield (
            f"Rules leave {plural(len(blocked), 'flow')} with no path, so {demand} is not "
            f"carried: {_named(causes, len(blocked))}."
        )


def _cause(topology: Topology, flow: Flow) -> str:
    from routing_engine.paths.ruled import quickest_allowed

    if not (path := quickest_allowed(topology, replace(flow, max_delay_ms=None))):
        return "none of its tunnels can be used" if flow.tunnels else "no way round what it avoids"
    if flow.max_delay_ms is None or allows(topology, flow, path):
        return "no way back for its acknowledgements"
    delay, limit = four_digits(path_delay_ms(topology, path)), four_digits(flow.max_delay_ms)
    return f"{delay} ms at best, with a limit of {limit}"


def _lapsed_names(topology: Topology, flows: list[Flow]) -> Iterator[str]:
    names = dict.fromkeys(name for flow in flows for name in flow.avoid)
    if unknown := [repr(name) for name in names if not avoided_element(topology, name)]:
        yield (
            f"Flows avoid what the network does not have, which closes nothing: {listed(unknown)}. "
            "If it has a new name, change their rules."
        )


def _idle_tunnels(topology: Topology, flows: list[Flow]) -> Iterator[str]:
    from routing_engine.paths.ruled import usable_tunnels

    idle = {f.id: len(set(f.tunnels)) - len(usable_tunnels(topology, f)) for f in flows}
    if owners := [flow_id for flow_id, count in idle.items() if count]:
        yield (
            f"Tunnels that break their flow's other rules, or that the network cannot carry, are "
            f"not used: {sum(idle.values()):,}, of {listed(owners)}."
        )


def _past_rules(plan: Plan) -> list[str]:
    return [
        flow.id
        for flow, paths in zip(plan.flows, plan.paths, strict=True)
        if flow.demand_mbps and not all(allows(plan.topology, flow, path) for path in paths)
    ]


def _named(names: list[str], count: int) -> str:
    more = count - _FLOWS_NAMED
    return "; ".join(names[:_FLOWS_NAMED]) + (f" and {more:,} more" if more > 0 else "")
