"""The paper's initialisation, crossover and mutations. Each works on a block of chromosomes.

`genes[i]` are chromosome i's rates, `loads[i]` its link loads, `streams[i]` its random state.
"""

import numpy as np

from routing_engine.goals.throughput.era.layout import Layout
from routing_engine.goals.throughput.era.random_stream import draw_next, uniform
from routing_engine.goals.throughput.era.repair import (
    DUST,
    flow_rate_mbps,
    path_room_mbps,
    repair_links,
    set_rate,
    share_of_excess,
)
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled, inlined


@compiled
def initialise(genes: Floats, loads: Floats, streams: np.ndarray, layout: Layout) -> None:
    """Fill zeroed chromosomes at random (Eqs 13, 14), then repair them."""
    scratch, idle = _new_scratch(layout), np.zeros(loads.shape[1])
    paths = scratch[0]
    for row in range(len(genes)):
        own, load, stream = genes[row], loads[row], streams[row]
        for flow in range(len(layout.demand_mbps)):
            count = _list_paths(layout, flow, np.inf, paths)
            chosen = int(uniform(stream) * (count + 1))
            rate_mbps = layout.demand_mbps[flow] * uniform(stream)
            for drawn in range(chosen):
                path = draw_next(paths, drawn, count, stream)
                set_rate(
                    layout, own, load, path, min(rate_mbps, path_room_mbps(layout, idle, path))
                )
            others = flow_rate_mbps(layout, own, flow)
            excess = others - layout.demand_mbps[flow]
            for path in paths[: chosen if excess > 0 else 0]:
                others -= own[path]
                cut_mbps = share_of_excess(own[path], others, max(excess, 0.0), stream)
                excess -= cut_mbps
                set_rate(layout, own, load, path, own[path] - cut_mbps)
        repair_links(layout, own, load, stream, scratch)


@compiled
def crossover(
    genes: Floats,
    loads: Floats,
    streams: np.ndarray,
    parents: Ints,
    layout: Layout,
    parent_genes: Floats,
    parent_loads: Floats,
    probability: float,
) -> None:
    """Breed chromosomes 2i and 2i+1 from `parents[2i]` and `parents[2i+1]`, by swapping flows."""
    scratch = _new_scratch(layout)
    for first in range(0, len(genes), 2):
        stream = streams[first]
        for child in (first, first + 1):
            _copy(genes[child], parent_genes[parents[child]])
            _copy(loads[child], parent_loads[parents[child]])
        if uniform(stream) >= probability:
            continue
        _swap_flows(
            layout,
            genes[first],
            genes[first + 1],
            loads[first],
            loads[first + 1],
            stream,
            scratch[0],
        )
        for child in (first, first + 1):
            if not repair_links(layout, genes[child], loads[child], stream, scratch):
                _copy(genes[child], parent_genes[parents[child]])
                _copy(loads[child], parent_loads[parents[child]])


@compiled
def mutate(
    genes: Floats,
    loads: Floats,
    streams: np.ndarray,
    layout: Layout,
    probability: float,
    fraction: float,
) -> None:
    """Re-route a fraction of the flows, each over its quicker paths or over all of them."""
    flow_count = len(layout.demand_mbps)
    scratch, before = _new_scratch(layout), np.empty(genes.shape[1])
    flows, paths = scratch[0], scratch[1]
    for row in range(len(genes)):
        stream = streams[row]
        if uniform(stream) >= probability:
            continue
        for flow in range(flow_count):
            flows[flow] = flow
        for drawn in range(int(np.ceil(fraction * flow_count))):
            flow = draw_next(flows, drawn, flow_count, stream)
            if layout.protected[flow]:
                continue
            slowest_ms = np.inf
            if uniform(stream) < 0.5:
                slowest_ms = _quickest_ms(layout, flow) / (1 - uniform(stream))
            count = _list_paths(layout, flow, slowest_ms, paths)
            _reroute(layout, genes[row], loads[row], flow, paths[:count], stream, before)


@compiled
def _new_scratch(layout: Layout) -> np.ndarray:
    """Two rows of working space, each long enough for any list of links, flows or paths."""
    longest = max(len(layout.capacity_mbps), len(layout.demand_mbps), len(layout.path_flow))
    return np.empty((2, longest), dtype=np.int64)


@inlined
def _swap_flows(
    layout: Layout,
    left: Floats,
    right: Floats,
    left_loads: Floats,
    right_loads: Floats,
    stream: np.ndarray,
    flows: Ints,
) -> None:
    # Swapping a share z gives the same two children as swapping the rest, so z stays under 1/2.
    mixing_ratio, count = uniform(stream) / 2, 0
    for flow in range(len(layout.demand_mbps)):
        # Counting rather than branching: a random choice cannot be predicted.
        flows[count] = flow
        count += uniform(stream) < mixing_ratio
    for flow in flows[:count]:
        if layout.protected[flow]:
            continue
        for path in range(layout.flow_start[flow], layout.flow_start[flow + 1]):
            left_mbps, right_mbps = left[path], right[path]
            if left_mbps != right_mbps:
                set_rate(layout, left, left_loads, path, right_mbps)
                set_rate(layout, right, right_loads, path, left_mbps)


@inlined
def _reroute(
    layout: Layout,
    genes: Floats,
    loads: Floats,
    flow: int,
    paths: Ints,
    stream: np.ndarray,
    before: Floats,
) -> None:
    """Send all that fits over these paths in random order; undo it if that breaks a floor."""
    own_paths = range(layout.flow_start[flow], layout.flow_start[flow + 1])
    demand_mbps = layout.demand_mbps[flow]
    floor_mbps = layout.floor_mbps[flow]
    for path in own_paths:
        before[path] = genes[path]
        set_rate(layout, genes, loads, path, 0.0)
    sent_mbps = 0.0
    for drawn in range(len(paths)):
        if sent_mbps >= demand_mbps:
            break
        path = draw_next(paths, drawn, len(paths), stream)
        rate_mbps = min(demand_mbps - sent_mbps, path_room_mbps(layout, loads, path))
        if rate_mbps > 1000 * DUST * demand_mbps:
            set_rate(layout, genes, loads, path, rate_mbps)
            sent_mbps += rate_mbps
    if sent_mbps < floor_mbps * (1 - 1e-12):
        for path in own_paths:
            set_rate(layout, genes, loads, path, before[path])


@inlined
def _list_paths(layout: Layout, flow: int, slowest_ms: float, paths: Ints) -> int:
    count = 0
    for path in range(layout.flow_start[flow], layout.flow_start[flow + 1]):
        if layout.path_delay_ms[path] <= slowest_ms:
            paths[count] = path
            count += 1
    return count


@inlined
def _quickest_ms(layout: Layout, flow: int) -> float:
    quickest_ms = np.inf
    for path in range(layout.flow_start[flow], layout.flow_start[flow + 1]):
        quickest_ms = min(quickest_ms, layout.path_delay_ms[path])
    return quickest_ms


@inlined
def _copy(target: Floats, source: Floats) -> None:
    # Numba's slice assignment is several times slower, to compile and to run.
    for index in range(len(target)):
        target[index] = source[index]
