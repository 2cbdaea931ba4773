"""Each flow in turn moves traffic to the cheapest of its paths."""

from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.shifting.kernel.held_paths import HeldPaths
from routing_engine.support.compiled import compiled, inlined

NO_REVERSE = -1
_SAME_COST = 1 + 1e-12
# A shift is settled once no more than this share of its saving is left.
_SAVING_LEFT, _MOST_NEWTON_STEPS = 0.1, 8


class Links(NamedTuple):
    """A link's price is its `pressure`, where that is above 0. Each Mbps adds `stiffness` to it.

    The other two are room to work in, and `change` is all 0 between shifts.
    """

    pressure: Floats
    stiffness: Floats
    reverse: Ints
    change: Floats
    changed: np.ndarray


@compiled
def shift_flows(
    paths: HeldPaths,
    flows: Ints,
    ack_ratios: Floats,
    links: Links,
    delay_weight: float,
    reluctance: float,
) -> None:
    """A path with no traffic has to be cheaper by the share `reluctance` to get any."""
    for flow in flows:
        first, end, acks = paths.flow_start[flow], paths.flow_start[flow + 1], ack_ratios[flow]
        best, least, dearest = first, np.inf, 0.0
        for path in range(first, end):
            cost = delay_weight * paths.delays_ms[path] + _price(paths, path, acks, links)
            if paths.rates_mbps[path] > 0:
                dearest = max(dearest, cost)
            else:
                cost *= 1 + reluctance
            if cost < least:
                best, least = path, cost
        if dearest <= least * _SAME_COST:
            continue
        for path in range(first, end):
            if path != best and paths.rates_mbps[path] > 0:
                count = _note_changes(paths, path, best, acks, links)
                sooner = delay_weight * (paths.delays_ms[path] - paths.delays_ms[best])
                moved_mbps = _best_shift_mbps(links, count, sooner, paths.rates_mbps[path])
                paths.rates_mbps[path] -= moved_mbps
                paths.rates_mbps[best] += moved_mbps
                for place in range(count):
                    link = links.changed[place]
                    links.pressure[link] += links.stiffness[link] * links.change[link] * moved_mbps
                    links.change[link] = 0.0


@inlined
def _price(paths: HeldPaths, path: int, acks: float, links: Links) -> float:
    price = 0.0
    for hop in range(paths.path_start[path], paths.path_start[path + 1]):
        link = paths.links[hop]
        price += max(links.pressure[link], 0.0)
        if acks > 0 and links.reverse[link] != NO_REVERSE:
            price += acks * max(links.pressure[links.reverse[link]], 0.0)
    return price


@inlined
def _note_changes(paths: HeldPaths, old: int, new: int, acks: float, links: Links) -> int:
    """What moving 1 Mbps adds to each link. Return how many it changes, which are listed."""
    listed = 0
    for path, sign in ((old, -1.0), (new, 1.0)):
        for hop in range(paths.path_start[path], paths.path_start[path + 1]):
            link = paths.links[hop]
            links.changed[listed] = link
            listed += links.change[link] == 0
            links.change[link] += sign
            if acks > 0 and links.reverse[link] != NO_REVERSE:
                back = links.reverse[link]
                links.changed[listed] = back
                listed += links.change[back] == 0
                links.change[back] += sign * acks
    count = 0
    for place in range(listed):
        links.changed[count] = links.changed[place]
        count += links.change[links.changed[place]] != 0
    return count


@inlined
def _best_shift_mbps(links: Links, count: int, sooner: float, most_mbps: float) -> float:
    """Newton's method on the saving, which falls with the shift, in straight pieces."""
    moved_mbps, low_mbps, high_mbps, first_saving = 0.0, 0.0, np.inf, 0.0
    for step in range(_MOST_NEWTON_STEPS):
        saving, slope = sooner, 1e-300
        for place in range(count):
            link = links.changed[place]
            rise = links.stiffness[link] * links.change[link]
            pressure = links.pressure[link] + rise * moved_mbps
            saving -= links.change[link] * max(pressure, 0.0)
            slope += rise * links.change[link] * (pressure > 0)
        if step == 0:
            first_saving = saving
        if abs(saving) <= _SAVING_LEFT * first_saving or (saving > 0 and moved_mbps == most_mbps):
            return moved_mbps
        if first_saving <= 0:
            break
        if saving > 0:
            low_mbps = moved_mbps
        else:
            high_mbps = moved_mbps
        moved_mbps = min(moved_mbps + saving / slope, most_mbps)
        if not low_mbps < moved_mbps < high_mbps:
            moved_mbps = (low_mbps + min(high_mbps, most_mbps)) / 2
    return low_mbps
