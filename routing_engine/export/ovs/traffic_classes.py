"""A solution as switches see it: the traffic they can tell apart, and how each kind is split."""

from collections.abc import Container
from dataclasses import dataclass, field

import networkx as nx
import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.network import Protocol, Topology
from routing_engine.model.plan import LinkPath, Plan

# The most hash values that Open vSwitch shares out among a group's buckets.
HASH_SLOTS = 256


@dataclass(frozen=True, slots=True)
class Selector:
    """What an ingress switch can match on."""

    source: str
    target: str
    protocol: Protocol
    dst_port: int | None

    def opposite_among(self, selectors: Container["Selector"]) -> "Selector | None":
        """Return the one that claims the target's own data on all of this one's connections."""
        opposites = (
            Selector(self.target, self.source, self.protocol, port)
            for port in (self.dst_port, None)
        )
        return next((opposite for opposite in opposites if opposite in selectors), None)


@dataclass(slots=True)
class TrafficClass:
    """The flows that one selector matches, with their rates added up path by path."""

    flow_ids: list[str] = field(default_factory=list)
    rates_mbps: dict[LinkPath, float] = field(default_factory=dict)

    def weights(self) -> dict[LinkPath, int]:
        """Share out the hash slots by largest remainder, giving every path at least one."""
        rates = np.array(list(self.rates_mbps.values()))
        exact = HASH_SLOTS * (rates / rates.sum())
        slots = np.maximum(1, np.floor(exact)).astype(int)
        while slots.sum() < HASH_SLOTS:
            slots[(exact - slots).argmax()] += 1
        while slots.sum() > max(HASH_SLOTS, len(slots)):
            slots[np.where(slots > 1, exact - slots, np.inf).argmin()] -= 1
        return dict(zip(self.rates_mbps, slots.tolist(), strict=True))


def traffic_classes(
    plan: Plan, index: int, flow_ports: dict[str, int]
) -> dict[Selector, TrafficClass]:
    classes: dict[Selector, TrafficClass] = {}
    rates = plan.rates_by_flow(plan.solutions[index])
    for flow, paths, flow_rates in zip(plan.flows, plan.paths, rates, strict=True):
        selector = Selector(flow.source, flow.target, flow.protocol, flow_ports.get(flow.id))
        traffic = classes.setdefault(selector, TrafficClass())
        traffic.flow_ids.append(flow.id)
        for number, (path, rate_mbps) in enumerate(zip(paths, flow_rates, strict=True)):
            if rate_mbps == 0:
                continue
            visited = {flow.source, *(plan.topology.link(link_id).target for link_id in path)}
            if len(visited) <= len(path):
                raise InputError(f"flow {flow.id}, path {number}: it passes through a node twice")
            traffic.rates_mbps[path] = traffic.rates_mbps.get(path, 0.0) + rate_mbps
    return classes


def way_back(topology: Topology, path: LinkPath) -> LinkPath | None:
    """Retrace the path. Past a one-way link, take the lowest-delay route back, if there is one."""
    links = [topology.link(link_id) for link_id in reversed(path)]
    retraced = tuple(link.reverse for link in links if link.reverse is not None)
    if len(retraced) == len(path):
        return retraced
    start, end = links[0].target, links[-1].source
    graph = nx.DiGraph()
    graph.add_nodes_from((start, end))
    # Of parallel links, the fastest is added last and so is the one kept.
    for link in sorted(topology.links, key=lambda link: -link.delay_ms):
        if link.source == start or not topology.node(link.source).terminal:
            graph.add_edge(link.source, link.target, id=link.id, weight=link.delay_ms)
    try:
        nodes = nx.dijkstra_path(graph, start, end)
    except nx.NetworkXNoPath:
        return None
    return tuple(graph.edges[hop]["id"] for hop in nx.utils.pairwise(nodes))
