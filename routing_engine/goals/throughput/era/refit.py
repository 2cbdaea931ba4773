"""Fitting chromosomes that were bred for other traffic: a repair, then use of the free room."""

import numpy as np

from routing_engine.goals.throughput.era.layout import Layout
from routing_engine.goals.throughput.era.repair import (
    DUST,
    flow_rate_mbps,
    path_room_mbps,
    repair_links,
    set_rate,
    spare_mbps,
)
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled, inlined

# Less of a flow's demand than this is not worth a route.
_LEAST_SHARE = 1000 * DUST
# A route gives way only for a gain of this share of its own rate.
_WORTH_MOVING = 0.1


@compiled
def refit(
    genes: Floats,
    loads: Floats,
    streams: np.ndarray,
    fits: np.ndarray,
    wanted_mbps: Floats,
    layout: Layout,
    paths: Ints,
    grown: np.ndarray,
    trials: int,
) -> None:
    """Repair each row, and bring it towards its wanted throughput on `paths`, quickest first.

    Flows that have `grown` displace slower traffic, and up to `trials` routes are asked to give
    way. `fits` tells which rows could be repaired.
    """
    scratch = np.empty((2, max(loads.shape[1], genes.shape[1])), dtype=np.int64)
    for row in range(len(genes)):
        own, load = genes[row], loads[row]
        fits[row] = repair_links(layout, own, load, streams[row], scratch)
        if not fits[row]:
            continue
        for path in paths:
            if grown[layout.path_flow[path]]:
                _displace(layout, own, load, path)
        _fill(layout, own, load, paths, wanted_mbps[row])
        left, gains = trials, True
        while gains:
            gains = False
            for path in paths[::-1]:
                if left and own[path] > 0 and own.sum() < wanted_mbps[row]:
                    gains |= _give_way(layout, own, load, path, paths)
                    left -= 1


@compiled
def _displace(layout: Layout, genes: Floats, loads: Floats, path: int) -> None:
    """Give this path the traffic of slower ones, Mbps for Mbps, where that alone makes room."""
    flow = layout.path_flow[path]
    least_mbps = _LEAST_SHARE * layout.demand_mbps[flow]
    for step in range(layout.path_start[path], layout.path_start[path + 1]):
        link = layout.path_links[step]
        for entry in range(layout.link_start[link], layout.link_start[link + 1]):
            other = layout.link_paths[entry]
            if not genes[other] or layout.path_delay_ms[other] <= layout.path_delay_ms[path]:
                continue
            unsent_mbps = layout.demand_mbps[flow] - flow_rate_mbps(layout, genes, flow)
            if unsent_mbps <= least_mbps:
                return
            cut_mbps, before_mbps = min(spare_mbps(layout, genes, other), unsent_mbps), genes[other]
            room_mbps = path_room_mbps(layout, loads, path)
            set_rate(layout, genes, loads, other, before_mbps - cut_mbps)
            if (
                room_mbps + least_mbps
                < cut_mbps
                <= path_room_mbps(layout, loads, path) * (1 + DUST)
            ):
                set_rate(layout, genes, loads, path, genes[path] + cut_mbps)
            else:
                set_rate(layout, genes, loads, other, before_mbps)


@compiled
def _fill(layout: Layout, genes: Floats, loads: Floats, paths: Ints, wanted_mbps: float) -> None:
    """Send what fits on paths quicker than the mean, then on others up to the wanted throughput."""
    total_mbps = genes.sum()
    mean_ms = (genes * layout.path_delay_ms).sum() / total_mbps if total_mbps else 0.0
    # All of a flow pays the delay of its slowest path, so a slower one is the last resort.
    for may_slow in (False, True):
        for path in paths:
            flow, delay_ms = layout.path_flow[path], layout.path_delay_ms[path]
            if total_mbps >= wanted_mbps and (may_slow or delay_ms > mean_ms):
                break
            unsent_mbps = layout.demand_mbps[flow] - flow_rate_mbps(layout, genes, flow)
            more_mbps = min(unsent_mbps, path_room_mbps(layout, loads, path))
            if more_mbps > _LEAST_SHARE * layout.demand_mbps[flow] and (
                may_slow or not 0 < _flow_delay_ms(layout, genes, flow) < delay_ms
            ):
                set_rate(layout, genes, loads, path, genes[path] + more_mbps)
                total_mbps += more_mbps


@compiled
def _give_way(layout: Layout, genes: Floats, loads: Floats, path: int, paths: Ints) -> bool:
    """Empty a route and fill the room again, its own flow last. Undo it for too little gain."""
    if spare_mbps(layout, genes, path) < genes[path]:
        return False
    before, before_loads = genes.copy(), loads.copy()
    set_rate(layout, genes, loads, path, 0.0)
    unsent_mbps = layout.demand_mbps.copy()
    for other in range(len(genes)):
        unsent_mbps[layout.path_flow[other]] -= genes[other]
    for is_own in (False, True):
        for other in paths:
            flow = layout.path_flow[other]
            least_mbps = _LEAST_SHARE * layout.demand_mbps[flow]
            if (flow == layout.path_flow[path]) == is_own and unsent_mbps[flow] > least_mbps:
                more_mbps = min(unsent_mbps[flow], path_room_mbps(layout, loads, other))
                if more_mbps > least_mbps:
                    set_rate(layout, genes, loads, other, genes[other] + more_mbps)
                    unsent_mbps[flow] -= more_mbps
    if genes.sum() > before.sum() + _WORTH_MOVING * before[path]:
        return True
    for other in range(len(genes)):
        genes[other] = before[other]
    for link in range(len(loads)):
        loads[link] = before_loads[link]
    return False


@inlined
def _flow_delay_ms(layout: Layout, genes: Floats, flow: int) -> float:
    slowest_ms = 0.0
    for path in range(layout.flow_start[flow], layout.flow_start[flow + 1]):
        slowest_ms = max(slowest_ms, layout.path_delay_ms[path] * (genes[path] > 0))
    return slowest_ms
