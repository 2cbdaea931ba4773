"""Generated flow sets: the paper's three load profiles, and the gravity model."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.building.connectivity import parts
from routing_engine.formats.limits import MAX_FLOWS, MAX_RATE_MBPS
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.records import is_number

LOADS = ("low", "medium", "high")
DEFAULT_UTILISATION = 1.0

# Mean and standard deviation: an HD and an Ultra HD video stream.
_LOW_MBPS = (5.0, 0.25)
_HIGH_MBPS = (25.0, 2.5)
_MAX_GRAVITY_PAIRS = 25_000_000


@dataclass(frozen=True)
class _Endpoints:
    """The nodes that can send and receive, with their weights and their parts of the network."""

    ids: list[str]
    outgoing_mbps: Floats
    incoming_mbps: Floats
    parts: Ints


def generate_flows(topology: Topology, load: str, count: int, seed: int = 0) -> FlowSet:
    """Draw flows as the paper does. A medium load is half low and half high.

    Sources are drawn in proportion to outgoing capacity, and targets, within the source's part
    of the network, to incoming capacity.
    """
    if load not in LOADS:
        raise InputError(f"load: expected one of {', '.join(LOADS)}, not {load!r}")
    _check_count_and_seed(count, seed)
    random = np.random.default_rng(seed)
    ends = _endpoints(topology)
    sources = random.choice(len(ends.ids), count, p=ends.outgoing_mbps / ends.outgoing_mbps.sum())
    targets = np.empty_like(sources)
    for source in np.unique(sources):
        weights = ends.incoming_mbps * (ends.parts == ends.parts[source])
        weights[source] = 0
        chosen = sources == source
        targets[chosen] = random.choice(len(weights), chosen.sum(), p=weights / weights.sum())
    low_count = {"low": count, "medium": count // 2, "high": 0}[load]
    demands_mbps = np.concatenate(
        [random.normal(*_LOW_MBPS, low_count), random.normal(*_HIGH_MBPS, count - low_count)]
    )
    return _flows(ends, sources, targets, random.permutation(demands_mbps).round(2))


def gravity_flows(
    topology: Topology,
    *,
    utilisation: float | None = None,
    total_mbps: float | None = None,
    count: int | None = None,
    seed: int = 0,
) -> FlowSet:
    """Give each pair of nodes a demand in proportion to the product of their capacities.

    The demands add up to `total_mbps`, or else load the busiest link to `utilisation` (1 if not
    given) on lowest-delay paths. `count` keeps that many pairs, drawn evenly at random.
    """
    if utilisation is not None and total_mbps is not None:
        raise InputError("give either a utilisation or a total demand, not both")
    for name, value, limit in (
        ("utilisation", utilisation, 1000),
        ("total", total_mbps, MAX_RATE_MBPS),
    ):
        if value is not None and not (is_number(value) and 0 < value <= limit):
            raise InputError(f"{name}: expected above 0 and at most {limit:g}, not {value!r}")
    _check_count_and_seed(1 if count is None else count, seed)
    ends = _endpoints(topology)
    sources, targets = _pairs(ends, count, seed)
    weights = ends.outgoing_mbps[sources] * ends.incoming_mbps[targets]
    if total_mbps is None:
        peak = _peak_utilisation(topology, _flows(ends, sources, targets, weights))
        scale = (utilisation or DEFAULT_UTILISATION) / peak
    else:
        scale = total_mbps / weights.sum()
    demands_mbps = np.array([float(f"{demand:.7g}") for demand in weights * scale])
    return _flows(ends, sources, targets, demands_mbps)


def _check_count_and_seed(count: int, seed: int) -> None:
    if type(count) is not int or not 1 <= count <= MAX_FLOWS:
        raise InputError(f"count: expected a whole number from 1 to {MAX_FLOWS:,}, not {count!r}")
    if type(seed) is not int or seed < 0:
        raise InputError(f"seed: expected a whole number, 0 or more, not {seed!r}")


def _endpoints(topology: Topology) -> _Endpoints:
    """Where there are terminals they alone are endpoints, each weighing what its switch does."""
    terminals = {node.id for node in topology.nodes if node.is_host}
    live = [link for link in topology.links if link.capacity_mbps > 0]
    core = [link for link in live if terminals.isdisjoint((link.source, link.target))] or live
    outgoing, incoming = defaultdict[str, float](float), defaultdict[str, float](float)
    for link in core:
        outgoing[link.source] += link.capacity_mbps
        incoming[link.target] += link.capacity_mbps
    stands_for = {link.source: link.target for link in live if link.source in terminals}
    stands_for |= {link.target: link.source for link in live if link.target in terminals}
    if len(terminals & stands_for.keys()) < 2:
        stands_for = {node.id: node.id for node in topology.nodes if not node.junction}
    ids = [node.id for node in topology.nodes if node.id in stands_for]
    sharing = Counter(stands_for.values())
    outgoing_mbps, incoming_mbps = (
        np.array([capacity[stands_for[i]] / sharing[stands_for[i]] for i in ids])
        for capacity in (outgoing, incoming)
    )
    part_of = parts(topology, live)
    part = np.array([part_of[i] for i in ids], dtype=np.int64)
    receives = incoming_mbps > 0
    outgoing_mbps[np.bincount(part, receives)[part] - receives < 1] = 0
    if not outgoing_mbps.any():
        raise InputError("No two nodes are joined by links with capacity, so there can be no flow.")
    return _Endpoints(ids, outgoing_mbps, incoming_mbps, part)


def _pairs(ends: _Endpoints, count: int | None, seed: int) -> tuple[Ints, Ints]:
    if len(ends.ids) ** 2 > _MAX_GRAVITY_PAIRS:
        raise InputError(f"The gravity model takes up to {_MAX_GRAVITY_PAIRS**0.5:,.0f} nodes.")
    possible = np.outer(ends.outgoing_mbps > 0, ends.incoming_mbps > 0)
    possible &= ends.parts[:, None] == ends.parts
    np.fill_diagonal(possible, False)
    pairs = np.flatnonzero(possible)
    if count is not None and count < len(pairs):
        pairs = np.sort(np.random.default_rng(seed).choice(pairs, count, replace=False))
    if len(pairs) > MAX_FLOWS:
        raise InputError(
            f"{len(pairs):,} pairs are over the limit of {MAX_FLOWS:,} flows; give a count."
        )
    return np.divmod(pairs, len(ends.ids))


def _peak_utilisation(topology: Topology, flows: FlowSet) -> float:
    """The busiest link's load on lowest-delay paths. Parallel links count as one."""
    import networkx as nx

    graph = nx.DiGraph()
    for link in topology.links:
        if link.capacity_mbps > 0:
            graph.add_edge(link.source, link.target)
            edge = graph[link.source][link.target]
            edge["capacity"] = edge.get("capacity", 0) + link.capacity_mbps
            edge["weight"] = min(edge.get("weight", link.delay_ms), link.delay_ms)
    demands: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for flow in flows:
        demands[flow.source][flow.target] += flow.demand_mbps
    loads: dict[tuple[str, str], float] = defaultdict(float)
    for source, carried in demands.items():
        before, distances = nx.dijkstra_predecessor_and_distance(graph, source)
        # Furthest first, each node hands all that it receives or relays to the one before it.
        for node in reversed(list(distances)[1:]):
            carried[before[node][0]] += carried[node]
            loads[before[node][0], node] += carried[node]
    peak = max((load / graph.edges[edge]["capacity"] for edge, load in loads.items()), default=0)
    if not peak:
        raise InputError("None of the chosen pairs of nodes has a path; give a total demand.")
    return peak


def _flows(ends: _Endpoints, sources: Ints, targets: Ints, demands_mbps: Floats) -> FlowSet:
    rows = zip(sources.tolist(), targets.tolist(), demands_mbps.tolist(), strict=True)
    return tuple(
        Flow(str(number), ends.ids[source], ends.ids[target], demand_mbps)
        for number, (source, target, demand_mbps) in enumerate(rows, 1)
    )
