"""Trying new metrics, and then keeping them or going back."""

import numpy as np

from routing_engine.goals.tune.kernel.arrays import (
    CASES_CHANGED,
    FAR,
    SAVED,
    UNCHANGED,
    WORK,
    Network,
    Routes,
    Scoring,
    Scratch,
)
from routing_engine.goals.tune.kernel.rerouting import distance_by, mark_hops, reroute
from routing_engine.goals.tune.kernel.scoring import (
    find_peaks,
    least_energy_so_far,
    score_and_energy,
)
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import called, inlined

# After so many cases, the energy is worked out only at every other one.
_ALWAYS_LOOKED_AT = 4
_ROWS_BETWEEN_LOOKS = 3


@called
def try_metrics(
    net: Network,
    routes: Routes,
    scoring: Scoring,
    pad: Scratch,
    circuits: Ints,
    metrics: Floats,
    sharpness: int,
    most_energy: float,
) -> tuple[float, float]:
    """Give up to two circuits these metrics, and return the score and the energy.

    Both are infinite past a ceiling. No case lowers them, so with a finite `most_energy` the trial
    ends once that is passed. It then has no score, and cannot be kept. `keep` or `go_back` has to
    follow.
    """
    targets, worst = len(routes.cells) // len(routes.order), pad.worst
    is_within, is_last, may_end = True, False, most_energy < np.inf
    may_give_up = may_end and len(circuits) == 1 and not len(scoring.port_cost)
    score, energy, rerouted = np.inf, np.inf, 0
    for link in range(len(worst)):
        worst[link] = 0.0
    for place, case in enumerate(routes.order):
        pad.tally[CASES_CHANGED], own = place + 1, routes.metrics[case]
        for end in range(2 * len(circuits)):
            link = net.circuit_links[circuits[end // 2], end % 2]
            old, own[link] = own[link], _metric_of(net, own, link, metrics[end // 2])
            if own[link] == old:
                continue
            for row in range(case * targets, (case + 1) * targets):
                far = distance_by(net, own, routes.cells[row], link)
                is_nearer = far <= routes.cells[row, net.tail[link], FAR] and far < np.inf
                if routes.is_hop[row, link] or is_nearer:
                    reroute(net, routes, pad, case, row, link)
                    rerouted += 1
                    if may_give_up and rerouted % _ROWS_BETWEEN_LOOKS == 0:
                        pad.tally[WORK] += len(worst) * routes.loads_mbps.shape[2] // 3
                        energy = least_energy_so_far(routes, scoring, case)
                        if energy > most_energy:
                            return np.inf, energy
        is_within &= find_peaks(net, routes, scoring, case)
        for link in range(len(worst)):
            worst[link] = max(worst[link], routes.peaks[case, link] * scoring.counted[link])
        pad.tally[WORK] += 4 * targets + len(worst) * (1 + routes.loads_mbps.shape[2]) // 2
        is_last = place == len(routes.order) - 1
        if may_end and not is_within:
            break
        if is_last or (may_end and (place < _ALWAYS_LOOKED_AT or place % 2)):
            score, energy = score_and_energy(net, scoring, worst, sharpness)
            if energy > most_energy:
                break
    if not is_within:
        return np.inf, np.inf
    return score if is_last else np.inf, energy


@called
def keep(routes: Routes, pad: Scratch, circuits: Ints, metrics: Floats) -> None:
    for place, circuit in enumerate(circuits):
        routes.chosen[circuit] = metrics[place]
    for case in range(len(routes.order)):
        _copy(routes.loads_mbps[case], routes.kept_loads_mbps[case])
    _copy(routes.peaks, routes.kept_peaks)
    pad.tally[SAVED] = 0


@called
def go_back(net: Network, routes: Routes, pad: Scratch, circuits: Ints) -> None:
    for case in routes.order[: pad.tally[CASES_CHANGED]]:
        own = routes.metrics[case]
        for circuit in circuits:
            for link in net.circuit_links[circuit]:
                own[link] = _metric_of(net, own, link, routes.chosen[circuit])
        _copy(routes.kept_loads_mbps[case], routes.loads_mbps[case])
    for saved in range(pad.tally[SAVED] - 1, -1, -1):
        row, node = pad.saved_places[saved, 0], pad.saved_places[saved, 1]
        for field in range(routes.cells.shape[2]):
            routes.cells[row, node, field] = pad.saved_cells[saved, field]
    targets = len(routes.cells) // len(routes.order)
    for saved in range(pad.tally[SAVED]):
        if pad.saved_places[saved, 2]:
            row, node = pad.saved_places[saved, 0], pad.saved_places[saved, 1]
            own = routes.metrics[row // targets]
            mark_hops(net, own, routes.cells[row], routes.is_hop[row], node)
    pad.tally[SAVED] = 0


@inlined
def as_chosen(net: Network, circuit: int, metric: float) -> float:
    """`UNCHANGED` for the metric that both directions have today."""
    first, second = net.circuit_links[circuit, 0], net.circuit_links[circuit, 1]
    is_same = net.today[first] == net.today[second] == metric - net.into_lan[first]
    return UNCHANGED if is_same else metric


@inlined
def _metric_of(net: Network, metrics: Floats, link: int, chosen: float) -> float:
    """A link that is down stays down."""
    if metrics[link] == np.inf:
        return np.inf
    return net.today[link] if chosen == UNCHANGED else max(chosen - net.into_lan[link], 1.0)


@inlined
def _copy(source: Floats, target: Floats) -> None:
    values, places = source.flat, target.flat
    for place in range(source.size):
        places[place] = values[place]
