"""What the IGP does with the flows: an even split over the cheapest next hops, at every node."""

import numpy as np

from routing_engine.compiled import compiled
from routing_engine.igp_metrics import igp_metrics
from routing_engine.paths.dijkstra import NONE, Graph, graph_of, grow_trees
from routing_engine.plan import Floats
from routing_engine.problem import Problem

_TREE_NODES_AT_ONCE = 1_000_000


def follow_igp(problem: Problem) -> tuple[Floats, Floats]:
    """Return each link's load in Mbps, and the delay of each flow's slowest path; 0 with none.

    Traffic is pushed down each target's graph of cheapest routes, so no path is ever listed.
    """
    topology, (sources, targets) = problem.topology, problem.flow_ends
    forwards, backwards = graph_of(topology), graph_of(topology, backwards=True)
    metrics, nodes = np.array(igp_metrics(topology), dtype=np.float64), len(topology.nodes)
    ack_ratios, kind = np.unique(problem.flow_ack_ratio, return_inverse=True)
    keys, tree = np.unique(targets * len(ack_ratios) + kind, return_inverse=True)
    loads_mbps, delays_ms = np.zeros((len(ack_ratios), len(metrics))), np.zeros(len(sources))
    for first in range(0, len(keys), size := _TREE_NODES_AT_ONCE // nodes):
        roots, kinds = np.divmod(keys[first : first + size], len(ack_ratios))
        shape, own = (len(roots), nodes), (tree >= first) & (tree < first + size)
        distance, (via, order) = np.empty(shape), np.empty((2, *shape), dtype=np.int32)
        grow_trees(roots, np.zeros_like(roots), distance, via, order, backwards, metrics[None])
        cells = (tree[own] - first) * nodes + sources[own]
        sent_mbps = np.bincount(cells, problem.demand_mbps[own], distance.size).reshape(shape)
        slowest_ms, delays = np.zeros(shape), problem.link_delay_ms
        _spread(
            kinds, distance, order, sent_mbps, slowest_ms, forwards, metrics, delays, loads_mbps
        )
        delays_ms[own] = slowest_ms.ravel()[cells]
    return loads_mbps.sum(axis=0) + problem.reversal @ (ack_ratios @ loads_mbps), delays_ms


@compiled
def _spread(
    kinds: np.ndarray,
    distance: Floats,
    order: np.ndarray,
    sent_mbps: Floats,
    slowest_ms: Floats,
    graph: Graph,
    metrics: Floats,
    delays_ms: Floats,
    loads_mbps: Floats,
) -> None:
    hops, hops_end = np.empty(len(metrics), np.int32), np.empty(order.shape[1], np.int32)
    for row in range(len(kinds)):
        far, slowest, sent, nodes = distance[row], slowest_ms[row], sent_mbps[row], order[row]
        count, reached, hops_end[0] = 0, 1, 0
        while reached < len(nodes) and nodes[reached] != NONE:
            node = nodes[reached]
            for entry in range(graph.out_start[node], graph.out_start[node + 1]):
                link = graph.out_link[entry]
                head = graph.head[link]
                if far[node] == far[head] + metrics[link] and (graph.relays[head] or not far[head]):
                    hops[count], count = link, count + 1
                    slowest[node] = max(slowest[node], slowest[head] + delays_ms[link])
            hops_end[reached], reached = count, reached + 1
        for place in range(reached - 1, 0, -1):
            first, end = hops_end[place - 1], hops_end[place]
            for entry in range(first, end):
                share_mbps = sent[nodes[place]] / (end - first)
                loads_mbps[kinds[row], hops[entry]] += share_mbps
                sent[graph.head[hops[entry]]] += share_mbps
