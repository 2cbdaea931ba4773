"""The paths that one flow's rules leave it."""

from routing_engine.model.network import Flow, Topology
from routing_engine.model.path_table import LinkPath
from routing_engine.model.rules import (
    allows,
    avoided_links,
    is_quick_enough,
    is_route,
    path_delay_ms,
)
from routing_engine.paths.search_graph import SearchGraph


def quickest_allowed(topology: Topology, flow: Flow) -> LinkPath | None:
    """The quickest path over links with capacity that keeps to the flow's rules, if there is one.

    For many flows at once, `pricing.trees.quickest_paths` is far quicker.
    """
    if flow.tunnels:
        return next(iter(usable_tunnels(topology, flow)), None)
    if flow.source == flow.target:
        return None
    graph = SearchGraph(topology, avoided_links(topology, flow.avoid))
    path = graph.link_ids(graph.shortest_path(graph.tie_broken_delays(0), flow.source, flow.target))
    return path if path and is_quick_enough(topology, flow, path) else None


def usable_tunnels(topology: Topology, flow: Flow) -> tuple[LinkPath, ...]:
    """Those that can carry traffic on this network and keep to the other rules, quickest first."""

    def works(path: LinkPath) -> bool:
        links = list(map(topology.link, path))
        relays = (topology.node(link.source) for link in links[1:])
        return all(link.capacity_mbps > 0 for link in links) and not any(n.terminal for n in relays)

    usable = (
        path
        for path in dict.fromkeys(flow.tunnels)
        if is_route(topology, flow, path) and works(path) and allows(topology, flow, path)
    )
    return tuple(sorted(usable, key=lambda path: path_delay_ms(topology, path)))
