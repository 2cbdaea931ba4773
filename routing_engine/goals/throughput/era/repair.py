"""Keeping one chromosome feasible: link loads, excess removal (Eqs 15, 16) and link repair."""

import numpy as np

from routing_engine.goals.throughput.era.layout import Layout
from routing_engine.goals.throughput.era.random_stream import draw_next, uniform
from routing_engine.model.plan import Floats
from routing_engine.support.compiled import inlined

# Rates and excesses below this share of their limit are rounding, not traffic.
DUST = 1e-9


@inlined
def set_rate(layout: Layout, genes: Floats, loads: Floats, path: int, rate_mbps: float) -> None:
    change_mbps = rate_mbps - genes[path]
    if change_mbps != 0:
        genes[path] = rate_mbps
        for entry in range(layout.path_start[path], layout.path_start[path + 1]):
            loads[layout.path_links[entry]] += change_mbps * layout.path_weights[entry]


@inlined
def flow_rate_mbps(layout: Layout, genes: Floats, flow: int) -> float:
    total_mbps = 0.0
    for path in range(layout.flow_start[flow], layout.flow_start[flow + 1]):
        total_mbps += genes[path]
    return total_mbps


@inlined
def path_room_mbps(layout: Layout, loads: Floats, path: int) -> float:
    room_mbps = np.inf
    for entry in range(layout.path_start[path], layout.path_start[path + 1]):
        link = layout.path_links[entry]
        free_mbps = layout.capacity_mbps[link] - loads[link]
        room_mbps = min(room_mbps, free_mbps / layout.path_weights[entry])
    return max(room_mbps, 0.0)


@inlined
def share_of_excess(own: float, others: float, excess: float, stream: np.ndarray) -> float:
    """Draw what one gene gives up, leaving no more than the others can cover."""
    least, most = max(0.0, excess - others), min(own, excess)
    return most if least >= most else least + uniform(stream) * (most - least)


@inlined
def repair_links(
    layout: Layout, genes: Floats, loads: Floats, stream: np.ndarray, scratch: np.ndarray
) -> bool:
    """Relieve overloaded links in random order. False where the floors leave too little to cut."""
    overloaded, count = scratch[0], 0
    for link in range(len(loads)):
        if loads[link] > layout.capacity_mbps[link] * (1 + DUST):
            overloaded[count] = link
            count += 1
    for drawn in range(count):
        link = draw_next(overloaded, drawn, count, stream)
        # Data goes first: shedding 1 Mbps of acknowledgements would cost 22 Mbps of throughput.
        for least_weight in (1.0, 0.0):
            if loads[link] > layout.capacity_mbps[link] * (1 + DUST):
                _shed(layout, genes, loads, link, least_weight, stream, scratch[1])
        if loads[link] > layout.capacity_mbps[link] * (1 + 10 * DUST):
            return False
    return True


@inlined
def spare_mbps(layout: Layout, genes: Floats, path: int) -> float:
    flow = layout.path_flow[path]
    if layout.protected[flow]:
        return 0.0
    if layout.floor_mbps[flow] == 0:
        return genes[path]
    above_floor_mbps = flow_rate_mbps(layout, genes, flow) - layout.floor_mbps[flow]
    return max(0.0, min(genes[path], above_floor_mbps))


@inlined
def _shed(
    layout: Layout,
    genes: Floats,
    loads: Floats,
    link: int,
    least_weight: float,
    stream: np.ndarray,
    entries: np.ndarray,
) -> None:
    count, others = 0, 0.0
    for entry in range(layout.link_start[link], layout.link_start[link + 1]):
        path = layout.link_paths[entry]
        # Counting rather than branching: whether a path is used cannot be predicted.
        entries[count] = entry
        count += (genes[path] > 0) & (layout.link_weights[entry] >= least_weight)
    for index in range(count):
        entry = entries[index]
        others += spare_mbps(layout, genes, layout.link_paths[entry]) * layout.link_weights[entry]
    for drawn in range(count):
        excess = loads[link] - layout.capacity_mbps[link]
        if excess <= 0:
            return
        entry = draw_next(entries, drawn, count, stream)
        path, weight = layout.link_paths[entry], layout.link_weights[entry]
        own = spare_mbps(layout, genes, path) * weight
        others -= own
        rate_mbps = genes[path] - share_of_excess(own, others, excess, stream) / weight
        set_rate(layout, genes, loads, path, rate_mbps if rate_mbps > DUST * genes[path] else 0.0)
