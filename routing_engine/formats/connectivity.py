"""Which nodes can reach which."""

from collections import defaultdict
from collections.abc import Iterable

from routing_engine.network import Flow, FlowSet, Link, Topology


def parts(topology: Topology, links: Iterable[Link] | None = None) -> dict[str, str]:
    """Map each node to one node of its connected part, whatever the links' directions."""
    neighbours = defaultdict(list)
    for link in topology.links if links is None else links:
        neighbours[link.source].append(link.target)
        neighbours[link.target].append(link.source)
    part: dict[str, str] = {}
    for node in topology.nodes:
        if node.id not in part:
            part.update(dict.fromkeys(_reached(node.id, neighbours, set()), node.id))
    return part


def unreachable(flows: FlowSet, topology: Topology) -> list[Flow]:
    """Return the flows that have no path. A terminal relays nothing."""
    terminals = {node.id for node in topology.nodes if node.terminal}
    # Switches joined by two-way links reach the same nodes, so one search serves them all.
    part = parts(
        topology,
        (
            link
            for link in topology.links
            if link.reverse is not None and terminals.isdisjoint((link.source, link.target))
        ),
    )
    onward = defaultdict(list)
    for link in topology.links:
        if part[link.source] != part[link.target]:
            onward[part[link.source]].append(part[link.target])
    by_part = defaultdict(list)
    for flow in flows:
        by_part[part[flow.source]].append(flow)
    cut_off: set[str] = set()
    for start, starting in by_part.items():
        reached = _reached(start, onward, terminals)
        cut_off.update(flow.id for flow in starting if part[flow.target] not in reached)
    return [flow for flow in flows if flow.id in cut_off]


def _reached(start: str, onward: dict[str, list[str]], dead_ends: set[str]) -> set[str]:
    reached, waiting = {start}, [start]
    while waiting:
        for node_id in onward.get(waiting.pop(), ()):
            if node_id not in reached:
                reached.add(node_id)
                if node_id not in dead_ends:
                    waiting.append(node_id)
    return reached
