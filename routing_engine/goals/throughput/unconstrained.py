"""The most that the network can carry over any paths at all: what the choice of k is measured by.

Guarantees and priorities play no part.
"""

from dataclasses import replace

import numpy as np

from routing_engine.goals.throughput.any_paths import on_quickest_paths
from routing_engine.goals.throughput.priced import PricedProgram
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Prices
from routing_engine.pricing.proofs import prove
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.support.progress import SILENT, Monitor


def unconstrained_throughput_mbps(
    topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor = SILENT
) -> float:
    return -prove_unconstrained(topology, flows, settings, monitor).floor + 0.0


def prove_unconstrained(
    topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor
) -> Prices:
    """Return prices whose floor is that throughput, negated."""
    flows = tuple(replace(flow, min_share=None) if flow.min_share else flow for flow in flows)
    problem = on_quickest_paths(topology, flows, settings)
    finder, prices = AnyPathFinder(problem), np.zeros(len(topology.links))
    if problem.demand_mbps[problem.reachable].any():
        _, prices = PricedProgram(finder, monitor).max_throughput()
    return prove("unconstrained_throughput", finder, problem, problem.capacity_mbps, prices, 1.0)
