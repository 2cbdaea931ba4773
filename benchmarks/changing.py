"""Changes to a plan's flows, for the benchmarks of replanning."""

from dataclasses import replace
from random import Random

from routing_engine.model.network import FlowSet, Topology
from routing_engine.traffic import generate_flows


def with_a_tenth_replaced(topology: Topology, flows: FlowSet, seed: int) -> FlowSet:
    count = len(flows) // 10
    ended = set(Random(seed).sample(flows, count))
    started = generate_flows(topology, "high", count, seed)
    kept = (flow for flow in flows if flow not in ended)
    return (*kept, *(replace(flow, id=f"new {flow.id}") for flow in started))


def with_demands_shaken(flows: FlowSet, seed: int) -> FlowSet:
    """Each demand times a log-normal factor: a third of them move by more than 2.7 times."""
    random = Random(seed)
    return tuple(replace(f, demand_mbps=f.demand_mbps * random.lognormvariate(0, 1)) for f in flows)
