"""Routers and links that are kept out of use, as for maintenance."""

from collections.abc import Collection
from dataclasses import replace

from routing_engine.errors import InputError
from routing_engine.model.igp_metrics import (
    METRIC_STEPS,
    has_igp_costs,
    igp_metrics,
    with_igp_costs,
)
from routing_engine.model.network import Topology

# The highest cost that each protocol still uses.
DRAINING_COSTS = {"OSPF": 65_535, "IS-IS": 16_777_214}
# Routes tie only while their sums of metrics are exact in a float.
_LARGEST_EXACT_SUM = 2**53


def drained_nodes(topology: Topology) -> set[str]:
    """A network does not say which protocol it has, so either's cost counts."""
    costs = DRAINING_COSTS.values()
    in_use = {link.source for link in topology.links if link.igp_cost not in costs}
    return {link.source for link in topology.links} - in_use


def with_drained_nodes(topology: Topology, node_ids: Collection[str]) -> Topology:
    """These routers have the overload bit."""
    if not node_ids:
        return topology
    nodes = (
        replace(node, terminal=True, overloaded=True)
        if node.id in node_ids and not node.terminal
        else node
        for node in topology.nodes
    )
    return replace(topology, nodes=tuple(nodes))


def with_drained_links(topology: Topology, positions: Collection[int]) -> Topology:
    """The links at these positions have the `draining_cost`."""
    if not positions:
        return topology
    had_costs, topology = has_igp_costs(topology), with_igp_costs(topology)
    links, cost = list(topology.links), draining_cost(topology, positions)
    for position in positions:
        link = links[position]
        # The step that `igp_metrics` takes off the way into a LAN is made up, so that ties hold.
        is_short = topology.node(link.source if had_costs else link.target).lan
        links[position] = replace(link, igp_cost=cost + is_short / METRIC_STEPS)
    return replace(topology, links=tuple(links))


def draining_cost(topology: Topology, positions: Collection[int]) -> float:
    """A whole IGP cost above that of any path which avoids the links at these positions."""
    dearest, drained = dict.fromkeys(topology.node_index, 0), set(positions)
    for position, metric in enumerate(igp_metrics(topology)):
        if position not in drained:
            source = topology.links[position].source
            dearest[source] = max(dearest[source], metric)
    cost = sum(dearest.values()) // METRIC_STEPS + 2
    if cost * METRIC_STEPS * min(len(drained) + 1, len(dearest)) > _LARGEST_EXACT_SUM:
        raise InputError(
            "The network's IGP costs are too high to drain so many links above them. "
            "Take the links down instead."
        )
    return float(cost)
