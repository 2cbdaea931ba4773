"""Whether a plan's paths keep to their flows' rules, and its report says so truly."""

from collections.abc import Iterator

import numpy as np

from routing_engine.verification.claims import Unchecked
from routing_engine.verification.facts import Facts

_COSTS = ("throughput_cost_mbps", "delay_cost_ms")


def broken_rules(facts: Facts) -> Iterator[str]:
    """A path with no rate counts too: a refinement or a failure could put traffic on it."""
    if facts.plan.keeps_routing:
        edits = (values for solution in facts.plan.solutions for values in solution.edits.values())
        if facts.ruled.flows and any("igp_cost" in values for values in edits):
            yield "its flows have rules on their paths, which changed metrics do not keep to"
    elif facts.steers and facts.ruled.flows:
        yield "its flows have rules on their paths, which policies do not keep to"
    elif not facts.is_baseline:
        for flow, number, cause in _breaches(facts):
            yield f"flow {facts.plan.flows[flow].id}, path {number}: it {cause}"


def rules_entry_findings(facts: Facts) -> Iterator[str]:
    if (stated := facts.plan.report.get("rules")) is None:
        return
    flows, ruled = facts.plan.flows, facts.ruled.flows
    if stated.get("flow_count") != len(ruled):
        yield f"rules: flow_count is given as {stated.get('flow_count')}, and is {len(ruled)}"
    free, shut = np.zeros(len(facts.tail)), (facts.capacity_mbps == 0).astype(float)
    connected = facts.cheapest(free, shut, any_paths=True, within_rules=False) == 0
    named = {
        "without_path": [flow for flow in ruled if connected[flow] and not facts.has_path[flow]],
        "past_rules": [flow for flow, _, _ in _breaches(facts)] if facts.is_baseline else [],
    }
    for name, places in named.items():
        ids = {flows[place].id for place in places if flows[place].demand_mbps}
        for flow_id in sorted(ids.symmetric_difference(stated.get(name, ()))):
            yield f"rules: {name} {'leaves out' if flow_id in ids else 'wrongly names'} {flow_id!r}"
    if costs := [f"report.rules.{name}" for name in _COSTS if stated.get(name) is not None]:
        yield Unchecked(f"{', '.join(costs)}: the plan does not hold the run without its rules.")


def _breaches(facts: Facts) -> Iterator[tuple[int, int, str]]:
    ruled = facts.ruled
    for place, paths in enumerate(facts.plan.paths if ruled.flows else ()):
        for number, path in enumerate(paths if place in ruled.flows else ()):
            if cause := ruled.broken_by(ruled.flows[place], path):
                yield place, number, cause
