"""A solution as switches see it: the traffic they can tell apart, and how each kind is split."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from routing_engine.errors import InputError
from routing_engine.export.fitting import Split, fitted_weights
from routing_engine.export.ovs.marks import Mark
from routing_engine.export.weights import WeightLimits, nearest_weights
from routing_engine.model.network import Protocol, Topology
from routing_engine.model.plan import Floats, LinkPath, Plan

# The most hash values that Open vSwitch shares out among a group's buckets.
HASH_SLOTS = 256


@dataclass(frozen=True, slots=True)
class Selector:
    """What an ingress switch can match on."""

    source: str
    target: str
    protocol: Protocol
    dst_port: int | None
    dscp: int | None = None

    def opposite_among(self, selectors: Container["Selector"]) -> "Selector | None":
        """Return the one that claims the target's own data on all of this one's connections."""
        opposites = (
            Selector(self.target, self.source, self.protocol, port, self.dscp)
            for port in (self.dst_port, None)
        )
        return next((opposite for opposite in opposites if opposite in selectors), None)


@dataclass(slots=True)
class TrafficClass:
    """The flows that one selector matches, with their rates added up path by path.

    `slots` has each path's share of the hash slots. One whose share is too small has none.
    """

    flow_ids: list[str] = field(default_factory=list)
    rates_mbps: dict[LinkPath, float] = field(default_factory=dict)
    slots: dict[LinkPath, int] = field(default_factory=dict)
    avoid: set[str] = field(default_factory=set)


def share_out_slots(plan: Plan, index: int, classes: Iterable[TrafficClass]) -> Floats:
    """Fill in each class's `slots`, and return the links' utilisations under them."""
    limits = WeightLimits(HASH_SLOTS, is_fixed=True)
    position = {flow.id: number for number, flow in enumerate(plan.flows)}
    divided, splits = [], []
    for traffic in classes:
        traffic.slots = dict.fromkeys(traffic.rates_mbps, HASH_SLOTS)
        if len(traffic.rates_mbps) > 1:
            rates_mbps = np.array(list(traffic.rates_mbps.values()))
            flows, shares = [position[x] for x in traffic.flow_ids], rates_mbps / rates_mbps.sum()
            weights = nearest_weights(shares, limits)
            splits.append(Split(flows, tuple(traffic.rates_mbps), shares, weights))
            divided.append(traffic)
    fitted, utilisations = fitted_weights(plan, index, splits, limits)
    for traffic, weights in zip(divided, fitted, strict=True):
        slots = (weights * (HASH_SLOTS // weights.sum())).tolist()
        traffic.slots = {path: n for path, n in zip(traffic.rates_mbps, slots, strict=True) if n}
    return utilisations


def traffic_classes(
    plan: Plan, index: int, flow_ports: dict[str, int], marks: Mapping[int, Mark] | None = None
) -> dict[Selector, TrafficClass]:
    classes: dict[Selector, TrafficClass] = {}
    rates = plan.rates_by_flow(plan.solutions[index])
    for flow, paths, flow_rates in zip(plan.flows, plan.paths, rates, strict=True):
        port, dscp = flow_ports.get(flow.id), marks[flow.priority].dscp if marks else None
        selector = Selector(flow.source, flow.target, flow.protocol, port, dscp)
        traffic = classes.setdefault(selector, TrafficClass())
        traffic.flow_ids.append(flow.id)
        traffic.avoid.update(flow.avoid)
        for number, (path, rate_mbps) in enumerate(zip(paths, flow_rates, strict=True)):
            if rate_mbps == 0:
                continue
            visited = {flow.source, *(plan.topology.link(link_id).target for link_id in path)}
            if len(visited) <= len(path):
                raise InputError(f"flow {flow.id}, path {number}: it passes through a node twice")
            traffic.rates_mbps[path] = traffic.rates_mbps.get(path, 0.0) + rate_mbps
    return classes


def unmarked(
    classes: dict[Selector, TrafficClass], marks: Mapping[int, Mark]
) -> dict[Selector, TrafficClass]:
    """Where a pair has only marked flows, its other packets follow the lowest of them."""
    queues = dict(marks.values())
    found: dict[Selector, TrafficClass] = {}
    for selector in sorted(classes, key=lambda each: queues[each.dscp]) if None in queues else ():
        plain = replace(selector, dscp=None)
        if plain not in classes and replace(plain, dst_port=None) not in classes:
            found.setdefault(plain, classes[selector])
    return found


def way_back(topology: Topology, path: LinkPath, closed: Container[int] = ()) -> LinkPath | None:
    """Retrace the path. Past a one-way link, take the lowest-delay route back, if there is one.

    That keeps off the links at the `closed` positions.
    """
    links = [topology.link(link_id) for link_id in reversed(path)]
    retraced = tuple(link.reverse for link in links if link.reverse is not None)
    if len(retraced) == len(path):
        return retraced
    import networkx as nx  # slow to load, and most networks have no one-way link

    start, end = links[0].target, links[-1].source
    graph = nx.DiGraph()
    graph.add_nodes_from((start, end))
    # Of parallel links, the fastest is added last and so is the one kept.
    for link in sorted(topology.links, key=lambda link: -link.delay_ms):
        is_open = topology.link_index[link.id] not in closed
        if is_open and (link.source == start or not topology.node(link.source).terminal):
            graph.add_edge(link.source, link.target, id=link.id, weight=link.delay_ms)
    try:
        nodes = nx.dijkstra_path(graph, start, end)
    except nx.NetworkXNoPath:
        return None
    return tuple(graph.edges[hop]["id"] for hop in nx.utils.pairwise(nodes))
