"""The gravity model: a pair's traffic goes with what its source sends and its target receives."""

import numpy as np

from routing_engine.estimation.fitting import Matrix
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Ints

# Few, because routers that no counter tells apart should stay alike.
_ROUNDS = 10
# Where a network has hosts, its switches start with this much of a host's traffic.
_SWITCH_WEIGHT = 1e-3
_LEAST_FACTOR = 1e-3


def node_weights(topology: Topology, at_edge_mbps: Floats) -> Floats:
    """What each node's edge port counted. One with NaN there is taken for a typical one."""
    is_host = np.array([node.is_host for node in topology.nodes])
    weights = np.where(is_host | (is_host.sum() < 2), 1.0, _SWITCH_WEIGHT)
    weights[[node.junction for node in topology.nodes]] = 0
    counted_mbps = at_edge_mbps[at_edge_mbps > 0]
    typical_mbps = counted_mbps.mean() if len(counted_mbps) else 1.0
    return np.where(np.isnan(at_edge_mbps), weights * typical_mbps, at_edge_mbps)


def gravity_prior(
    matrix: Matrix, ends: tuple[Ints, Ints], weights: Floats, counted_mbps: Floats
) -> Floats:
    """Scale each source's and each target's `weights`, which are by pair, towards the counters.

    This is expectation-maximisation for counts, so it finds what routers send and receive where
    they have no counter at the edge. Every counter is above 0, and sees a pair of some weight.
    """
    crossings = np.ones(len(counted_mbps)) @ matrix
    prior_mbps = weights * (counted_mbps.sum() / (crossings @ weights))
    for nodes in ends * _ROUNDS:
        wanted = np.bincount(nodes, prior_mbps * ((counted_mbps / (matrix @ prior_mbps)) @ matrix))
        given = np.bincount(nodes, prior_mbps * crossings)
        factors = np.divide(wanted, given, out=np.ones(len(given)), where=given > 0)
        prior_mbps = prior_mbps * np.maximum(factors, _LEAST_FACTOR)[nodes]
    return prior_mbps
