"""Candidate paths: the routes over which a solver may spread each flow."""

from functools import cache

from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import FlowPaths, LinkPath
from routing_engine.model.run_settings import PathSettings
from routing_engine.paths.ksp import k_shortest_paths
from routing_engine.paths.ksredp import k_relaxed_disjoint_paths
from routing_engine.paths.search_graph import SearchGraph
from routing_engine.support.progress import SILENT, Monitor

_ALGORITHMS = {"ksp": k_shortest_paths, "ksredp": k_relaxed_disjoint_paths}
_FLOWS_PER_REPORT = 50


def candidate_paths(
    topology: Topology, flows: FlowSet, settings: PathSettings, monitor: Monitor = SILENT
) -> FlowPaths:
    """Return each flow's paths by rising delay. An unreachable flow has none."""
    graph = SearchGraph(topology)
    weights = graph.tie_broken_delays(settings.seed)

    @cache
    def between(source: str, target: str, algorithm: str, k: int) -> tuple[LinkPath, ...]:
        if source == target:
            return ()
        return tuple(map(graph.link_ids, _ALGORITHMS[algorithm](graph, weights, source, target, k)))

    paths = []
    for position, flow in enumerate(flows):
        if position % _FLOWS_PER_REPORT == 0:
            monitor.report("Finding candidate paths", position / len(flows))
        algorithm = flow.path_algorithm or settings.path_algorithm
        paths.append(between(flow.source, flow.target, algorithm, flow.k or settings.k))
    return tuple(paths)
