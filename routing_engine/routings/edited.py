"""Solutions that leave the routing to the IGP, and change the network under it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import PathTable
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.problem import Problem
from routing_engine.routings.as_planned import planned_traffic


def plan_of_edits(
    topology: Topology, flows: FlowSet, settings: dict[str, Any], front: Iterable[LinkEdits]
) -> Plan:
    """Return a plan with a solution for each set of edits. `settings` is the run's record."""
    problem = Problem(topology, flows, PathTable.empty(topology, len(flows)), settings["ack_ratio"])
    solutions, carried = [], np.zeros(len(flows), dtype=bool)
    for edits in front:
        solution = Solution(0.0, 0.0, np.empty(0), policies=(), edits=edits)
        traffic = planned_traffic(problem, solution)
        reached = np.isfinite(traffic.delays_ms)
        total_mbps = float(traffic.flow_rates_mbps.sum())
        cost = float(traffic.flow_rates_mbps[reached] @ traffic.delays_ms[reached])
        solutions.append(
            replace(solution, throughput_mbps=total_mbps, delay_ms=cost / (total_mbps or 1.0))
        )
        carried |= reached
    report = {
        "total_demand_mbps": float(problem.demand_mbps.sum()),
        "unreachable_flows": [flows[flow].id for flow in np.flatnonzero(~carried)],
    }
    return Plan(topology, flows, problem.paths, tuple(solutions), settings, report)
