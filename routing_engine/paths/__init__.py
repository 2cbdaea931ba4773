"""Candidate paths: the routes over which a solver may spread each flow."""

from functools import cache, lru_cache

from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import FlowPaths, LinkPath
from routing_engine.model.rules import avoided_links, is_quick_enough
from routing_engine.model.run_settings import PathSettings
from routing_engine.paths.ksp import k_shortest_paths
from routing_engine.paths.ksredp import k_relaxed_disjoint_paths
from routing_engine.paths.ruled import usable_tunnels
from routing_engine.paths.search_graph import SearchGraph
from routing_engine.support.progress import SILENT, Monitor

_ALGORITHMS = {"ksp": k_shortest_paths, "ksredp": k_relaxed_disjoint_paths}
_FLOWS_PER_REPORT = 50
_GRAPHS_KEPT = 64


def candidate_paths(
    topology: Topology, flows: FlowSet, settings: PathSettings, monitor: Monitor = SILENT
) -> FlowPaths:
    """Return each flow's paths by rising delay. An unreachable flow has none.

    They keep to its rules. A flow with tunnels has all those that it can use, whatever k is.
    """

    @lru_cache(maxsize=_GRAPHS_KEPT)
    def avoiding(avoid: tuple[str, ...]) -> SearchGraph:
        return SearchGraph(topology, avoided_links(topology, avoid))

    weights = avoiding(()).tie_broken_delays(settings.seed)

    @cache
    def between(
        source: str, target: str, algorithm: str, k: int, avoid: tuple[str, ...]
    ) -> tuple[LinkPath, ...]:
        if source == target:
            return ()
        graph = avoiding(avoid)
        return tuple(map(graph.link_ids, _ALGORITHMS[algorithm](graph, weights, source, target, k)))

    paths = []
    for position, flow in enumerate(flows):
        if position % _FLOWS_PER_REPORT == 0:
            monitor.report("Finding candidate paths", position / len(flows))
        if flow.tunnels:
            paths.append(usable_tunnels(topology, flow))
            continue
        algorithm = flow.path_algorithm or settings.path_algorithm
        found = between(flow.source, flow.target, algorithm, flow.k or settings.k, flow.avoid)
        if flow.max_delay_ms is not None:
            # Both searches go by rising delay, so no path that they passed over is in the limit.
            found = tuple(path for path in found if is_quick_enough(topology, flow, path))
        paths.append(found)
    return tuple(paths)
