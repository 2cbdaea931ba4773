"""The few paths that each flow holds, with their links spelt out."""

from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled

# A path with no traffic is kept for so many rounds, as it is often wanted again at once.
_IDLE_ROUNDS = 1


class HeldPaths(NamedTuple):
    """Flow f has the paths from `flow_start[f]` up to the next flow's.

    Path p is `links[path_start[p]:path_start[p + 1]]`.
    """

    flow_start: Ints
    path_start: Ints
    links: np.ndarray
    rates_mbps: Floats
    delays_ms: Floats
    idle_rounds: np.ndarray


def room_for(flow_count: int, path_count: int, link_count: int) -> HeldPaths:
    return HeldPaths(
        np.zeros(flow_count + 1, np.int64),
        np.zeros(path_count + 1, np.int64),
        np.empty(link_count, np.uint32),
        np.zeros(path_count),
        np.zeros(path_count),
        np.zeros(path_count, np.int8),
    )


def renewed(
    old: HeldPaths, flows: Ints, links: np.ndarray, starts: Ints, link_delay_ms: Floats
) -> HeldPaths:
    """Drop the idle paths, and give each of these flows, in rising order, one more."""
    sizes = len(old.rates_mbps) + len(flows), len(old.links) + len(links)
    new = room_for(len(old.flow_start) - 1, *sizes)
    _renew(old, new, flows, links, starts, link_delay_ms)
    count = new.flow_start[-1]
    ends = new.path_start[: count + 1], new.links[: new.path_start[count]]
    return HeldPaths(new.flow_start, *ends, *(by_path[:count] for by_path in new[3:]))


@compiled
def _renew(
    old: HeldPaths,
    new: HeldPaths,
    flows: Ints,
    links: np.ndarray,
    starts: Ints,
    link_delay_ms: Floats,
) -> None:
    count = end = added = 0
    for flow in range(len(old.flow_start) - 1):
        for path in range(old.flow_start[flow], old.flow_start[flow + 1]):
            idle = 0 if old.rates_mbps[path] > 0 else old.idle_rounds[path] + 1
            if idle <= _IDLE_ROUNDS:
                for hop in range(old.path_start[path], old.path_start[path + 1]):
                    new.links[end] = old.links[hop]
                    end += 1
                new.rates_mbps[count], new.idle_rounds[count] = old.rates_mbps[path], idle
                new.delays_ms[count] = old.delays_ms[path]
                count += 1
                new.path_start[count] = end
        if added < len(flows) and flows[added] == flow:
            for hop in range(starts[added], starts[added + 1]):
                new.links[end] = links[hop]
                new.delays_ms[count] += link_delay_ms[links[hop]]
                end += 1
            count, added = count + 1, added + 1
            new.path_start[count] = end
        new.flow_start[flow + 1] = count


@compiled
def cheapest_held(
    flows: Ints, least: Floats, paths: HeldPaths, flow_kind: Ints, link_costs: Floats
) -> None:
    """What 1 Mbps of each of these flows pays on its cheapest path; infinite if it has none."""
    for place in range(len(flows)):
        flow, least[place] = flows[place], np.inf
        for path in range(paths.flow_start[flow], paths.flow_start[flow + 1]):
            cost = 0.0
            for hop in range(paths.path_start[path], paths.path_start[path + 1]):
                cost += link_costs[flow_kind[flow], paths.links[hop]]
            least[place] = min(least[place], cost)


@compiled
def add_loads(paths: HeldPaths, flow_kind: Ints, data_mbps: Floats) -> None:
    """`data_mbps` has a row for each kind of flow."""
    for flow in range(len(flow_kind)):
        for path in range(paths.flow_start[flow], paths.flow_start[flow + 1]):
            rate_mbps = paths.rates_mbps[path]
            if rate_mbps > 0:
                for hop in range(paths.path_start[path], paths.path_start[path + 1]):
                    data_mbps[flow_kind[flow], paths.links[hop]] += rate_mbps
