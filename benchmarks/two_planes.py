"""A made-up dense backbone, which is harder to balance than a sparse one of its size."""

from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy.spatial import Delaunay

from routing_engine.model.network import Flow, FlowSet, Link, Node, Topology

_CORE_MBPS, _ACCESS_MBPS = 400_000.0, 4_000_000.0


def two_plane_backbone(sites: int, seed: int = 0) -> tuple[Topology, FlowSet]:
    """Each site has an edge router, and a core router in each of two like meshes.

    Every pair of edge routers has a demand, by the gravity model.
    """
    random = np.random.default_rng(seed)
    places_km = random.random((sites, 2)) * (4000, 2500)
    triangles = np.sort(Delaunay(places_km).simplices)
    spans = np.unique(triangles[:, [[0, 1], [0, 2], [1, 2]]].reshape(-1, 2), axis=0)
    circuits = [
        (f"{plane}{a}", f"{plane}{b}", _CORE_MBPS, float(np.hypot(*(places_km[a] - places_km[b]))))
        for a, b in spans.tolist()
        for plane in "AB"
    ]
    for site in range(sites):
        circuits += [(f"E{site}", f"{plane}{site}", _ACCESS_MBPS, 2.0) for plane in "AB"]
        circuits.append((f"A{site}", f"B{site}", _CORE_MBPS, 2.0))
    links = tuple(
        Link(f"{a}-{b}", a, b, capacity_mbps, round(length_km / 200, 3), f"{b}-{a}")
        for *ends, capacity_mbps, length_km in circuits
        for a, b in (ends, ends[::-1])
    )
    nodes = tuple(Node(f"{role}{site}") for site in range(sites) for role in "EAB")
    weight = random.uniform(0.3, 1.7, sites)
    scale_mbps = 3 * _CORE_MBPS / sites**1.5
    pairs = [(a, b) for a in range(sites) for b in range(sites) if a != b]
    flows = tuple(
        Flow(str(number), f"E{a}", f"E{b}", round(float(weight[a] * weight[b]) * scale_mbps, 2))
        for number, (a, b) in enumerate(pairs, 1)
    )
    return Topology(nodes, links, f"Two planes, {sites} sites"), flows


def with_parallel_links(topology: Topology, seed: int = 0) -> Topology:
    """A third of the long circuits become two of half the rate. Metrics are 10 for each ms."""
    random, links = np.random.default_rng(seed), []
    for out, back in zip(topology.links[::2], topology.links[1::2], strict=True):
        both = [replace(x, igp_cost=max(10, round(10 * x.delay_ms))) for x in (out, back)]
        if out.source[0] == out.target[0] and random.random() < 1 / 3:
            both = [
                replace(x, id=x.id + n, reverse=f"{x.reverse}{n}", capacity_mbps=_CORE_MBPS / 2)
                for n in ("/1", "/2")
                for x in both
            ]
        links += both
    return replace(topology, links=tuple(links))


def with_mixed_speeds(topology: Topology, seed: int = 0) -> Topology:
    """Each circuit of the core gets a quarter, a half, all or twice its rate."""
    random, links = np.random.default_rng(seed), []
    for both in zip(topology.links[::2], topology.links[1::2], strict=True):
        factor = random.choice([0.25, 0.5, 1, 2]) if both[0].capacity_mbps <= _CORE_MBPS else 1
        links += [replace(x, capacity_mbps=float(x.capacity_mbps * factor)) for x in both]
    return replace(topology, links=tuple(links))


def full_matrix(topology: Topology, seed: int = 0) -> FlowSet:
    """A flow between every pair of routers, those of the core too, by the gravity model."""
    names = [node.id for node in topology.nodes]
    weight = dict(
        zip(names, np.random.default_rng(seed).uniform(0.3, 1.7, len(names)), strict=True)
    )
    scale_mbps = 5 * _CORE_MBPS / len(names) ** 1.5
    return tuple(
        Flow(str(number), a, b, round(float(weight[a] * weight[b]) * scale_mbps, 2))
        for number, (a, b) in enumerate(permutations(names, 2), 1)
    )
