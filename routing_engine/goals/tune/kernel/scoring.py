"""How good the loads are, and whether they keep to the limits.

The score is what the operator is shown. It is flat almost everywhere, so the search follows a
smooth energy: a norm of the utilisations, or the ports' cost plus that of the unrounded shortfall.
"""

import numpy as np

from routing_engine.goals.tune.kernel.arrays import (
    HOPS,
    WORK,
    DelayLimits,
    Network,
    Routes,
    Scoring,
    Scratch,
)
from routing_engine.model.plan import Floats
from routing_engine.support.compiled import inlined

# A load may pass a whole number of ports, or a ceiling, by the rounding of a sum.
ROUNDING = 1e-9
_FULLER = 1 + 1e-6


@inlined
def find_peaks(net: Network, routes: Routes, scoring: Scoring, case: int) -> bool:
    """Fill in the case's `peaks`, and return whether they keep to its ceilings."""
    loads_mbps, peaks, samples = routes.loads_mbps[case], routes.peaks[case], scoring.samples
    per_mbps = scoring.per_mbps[case]
    if loads_mbps.shape[1] == 1:
        for link in range(len(peaks)):
            peaks[link] = loads_mbps[link, 0] * per_mbps[link]
    else:
        for link in range(len(peaks)):
            most_mbps = 0.0
            for sample in range(samples):
                mbps = loads_mbps[link, sample]
                for entry in range(net.acked_start[link], net.acked_start[link + 1]):
                    mbps += loads_mbps[net.acked_link[entry], samples + sample]
                most_mbps = max(most_mbps, mbps)
            peaks[link] = most_mbps * per_mbps[link]
    is_within = True
    for place in range(len(scoring.guarded)):
        is_within &= peaks[scoring.guarded[place]] <= scoring.ceilings[case, place] + ROUNDING
    return is_within


@inlined
def least_energy_so_far(routes: Routes, scoring: Scoring, case: int) -> float:
    """A guess, part of the way through a move: a link that it has filled seldom empties again."""
    loads_mbps, kept_mbps = routes.loads_mbps[case], routes.kept_loads_mbps[case]
    per_mbps, fullest = scoring.per_mbps[case], 0.0
    for sample in range(scoring.samples):
        for link in range(len(per_mbps)):
            if loads_mbps[link, sample] > kept_mbps[link, sample] * _FULLER:
                fullest = max(
                    fullest, loads_mbps[link, sample] * per_mbps[link] * scoring.counted[link]
                )
    return np.log(fullest)


@inlined
def shortfall(net: Network, scoring: Scoring, worst: Floats, link: int) -> float:
    """The ports that a link's circuit lacks, unrounded."""
    back = net.reverse[link]
    own = worst[link] * scoring.ports_when_full[link] - scoring.ports_today[link]
    return max(own, worst[back] * scoring.ports_when_full[back] - scoring.ports_today[back], 0.0)


@inlined
def score_and_energy(
    net: Network, scoring: Scoring, worst: Floats, sharpness: int
) -> tuple[float, float]:
    """Each step of `sharpness` doubles the norm's exponent, from 24, or halves the shortfall."""
    score, total = 0.0, 0.0
    if len(scoring.port_cost):
        for link in range(len(worst)):
            short = shortfall(net, scoring, worst, link)
            if short and link <= net.reverse[link]:
                score += scoring.port_cost[link] * np.ceil(short - ROUNDING)
                total += scoring.port_cost[link] * short
        return score, score + total / (1 << sharpness)
    for link in range(len(worst)):
        score = max(score, worst[link])
    if score <= 0:
        return 0.0, 0.0
    for link in range(len(worst)):
        if worst[link] > 0.5 * score:  # the rest add under a ten-millionth each
            term = (worst[link] / score) ** 24
            for _ in range(sharpness):
                term *= term
            total += term
    return score, np.log(score) + np.log(total) / (24 << sharpness)


@inlined
def is_quick_enough(net: Network, routes: Routes, limits: DelayLimits, pad: Scratch) -> bool:
    """Whether every way keeps to its limit on delay in the first case, where nothing has failed."""
    if not len(limits.limit_ms):
        return True
    for row in range(len(limits.targets)):
        slowest_ms, cells, is_hop = pad.slowest_ms[row], routes.cells[row], routes.is_hop[row]
        for node in range(len(slowest_ms)):
            slowest_ms[node], pad.hops_lost[node] = 0.0, 0
        pad.touched[0], settled, place = limits.targets[row], 1, 0
        while place < settled:
            node, place = pad.touched[place], place + 1
            for entry in range(net.in_start[node], net.in_start[node + 1]):
                link = net.in_link[entry]
                if is_hop[link]:
                    before = net.tail[link]
                    onward_ms = slowest_ms[node] + limits.link_ms[link]
                    slowest_ms[before] = max(slowest_ms[before], onward_ms)
                    pad.hops_lost[before] += 1
                    if pad.hops_lost[before] == cells[before, HOPS]:
                        pad.touched[settled], settled = before, settled + 1
    pad.tally[WORK] += len(limits.targets) * len(net.head) + len(limits.leg_row)
    for way in range(len(limits.limit_ms)):
        total_ms = 0.0
        for leg in range(limits.way_start[way], limits.way_start[way + 1]):
            total_ms += pad.slowest_ms[limits.leg_row[leg], limits.leg_source[leg]]
        if total_ms > limits.limit_ms[way]:
            return False
    return True
