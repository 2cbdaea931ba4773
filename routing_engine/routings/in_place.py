"""The routing in place, set beside a plan or as the state that its update starts from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from routing_engine.model.in_place import in_place, lost_lists
from routing_engine.model.network import Topology
from routing_engine.model.path_table import PathTable
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.problem import Problem
from routing_engine.routings.as_planned import SteeredTraffic
from routing_engine.support.wording import percent, plural


def in_place_plan(plan: Plan, network: Topology) -> Plan:
    """A plan whose one solution is the routing in place on this network, for those flows."""
    flows = tuple(f for f in plan.flows if {f.source, f.target} <= network.node_index.keys())
    policies = tuple(policy.as_planned() for policy in in_place(network))
    solution = Solution(0.0, 0.0, np.empty(0), policies=policies)
    paths = PathTable.empty(network, len(flows))
    return replace(plan, topology=network, flows=flows, paths=paths, solutions=(solution,))


def in_place_notes(plan: Plan) -> Iterator[str]:
    """What the run has made of the policies that the routers have."""
    topology = plan.topology
    if (real := topology.maintenance) and real.network.policies != topology.policies:
        yield (
            "Lists in place that name a drained link have to be withdrawn. The export has that "
            "among its changes, and the front does not count it."
        )
    if not topology.policies:
        return
    count = plural(len(topology.policies), "policy", "policies")
    if plan.is_baseline:
        yield f"{plan.algorithm.upper()} is the IGP alone: it ignores the {count} in place."
        return
    yield from lost_lists(topology)
    if plan.keeps_routing:
        yield f"It keeps the {count} in place, whose segments follow the IGP as it is then."
        return
    if plan.steering:
        yield f"It starts from the {count} in place, and counts each one added, changed or removed."
        return
    problem = Problem(topology, plan.flows, (), plan.ack_ratio)
    loads_mbps = SteeredTraffic(problem, topology.policies).loads_mbps
    yield (
        f"It routes every flow itself, in place of today's {count}. With those, and every "
        f"demand sent, the busiest link is at {percent(problem.utilisations(loads_mbps).max())}."
    )
