"""KSREDP: up to k shortest paths that share only the links their ends cannot avoid."""

from itertools import takewhile

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.paths.search_graph import SearchGraph


def k_relaxed_disjoint_paths(
    graph: SearchGraph, link_weights: Floats, source: str, target: str, k: int
) -> list[list[int]]:
    weights = link_weights.copy()
    path = graph.shortest_path(weights, source, target)
    shared = _unavoidable_links(graph, path)
    paths: list[list[int]] = []
    while path and path not in paths:
        paths.append(path)
        if len(paths) == k:
            break
        weights[[link for link in path if link not in shared]] = np.inf
        path = graph.shortest_path(weights, source, target)
    return paths


def _unavoidable_links(graph: SearchGraph, path: list[int]) -> set[int]:
    links = graph.topology.links
    leaving = takewhile(lambda link: graph.switch_links_out[links[link].source] <= 1, path)
    arriving = takewhile(lambda link: graph.switch_links_in[links[link].target] <= 1, path[::-1])
    return {*leaving, *arriving}
