"""KSP: the k shortest loop-free paths, by Yen's algorithm."""

from scipy.sparse import csgraph

from routing_engine.model.plan import Floats
from routing_engine.paths.search_graph import SearchGraph


def k_shortest_paths(
    graph: SearchGraph, link_weights: Floats, source: str, target: str, k: int
) -> list[list[int]]:
    _, predecessors = csgraph.yen(
        graph.weighted(link_weights),
        graph.departure[source],
        graph.arrival[target],
        k,
        return_predecessors=True,
    )
    return [graph.trace(row, target) for row in predecessors]
