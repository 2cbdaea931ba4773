"""Annealing under a budget of changes.

To swap one change for another at random seldom helps. So the chain may go a little over its
budget, at a price that rises until it has given up whichever change it can best spare.
"""

from typing import NamedTuple

import numpy as np

from routing_engine.goals.throughput.era.random_stream import uniform
from routing_engine.goals.tune.kernel.arrays import (
    NONE,
    UNCHANGED,
    WORK,
    DelayLimits,
    Network,
    Routes,
    Scoring,
    Scratch,
)
from routing_engine.goals.tune.kernel.moves import attract, relieve
from routing_engine.goals.tune.kernel.scoring import ROUNDING, is_quick_enough
from routing_engine.goals.tune.kernel.trial import as_chosen, go_back, keep, try_metrics
from routing_engine.model.plan import Floats
from routing_engine.support.compiled import compiled, inlined

OVER_BUDGET = 2
_WORK_A_DRAW = 150
# The odds of each kind of move. The rest relieve a hot link.
_UNDO, _UNDO_WHEN_OVER, _RETUNE, _ANYWHERE, _SWAP = 0.05, 0.3, 0.2, 0.15, 0.1
_WITH_TWIN = 0.6
# The price's factors for each move, and its limits as multiples of the temperature.
_PRICE_RISE, _PRICE_FALL, _LOWEST_PRICE, _HIGHEST_PRICE = 1.015, 0.993, 0.1, 1e4
# As a multiple of the temperature. Without it, changes that do nothing would fill the budget.
_FEE_FOR_ANY_CHANGE = 1.5


class Walk(NamedTuple):
    """A chain's own state, and for each number of changes the best that it has met.

    `price` is that of a change over the budget, in an array of one. `heat` is by link. A chain
    often comes back to a set, so `known_floors` are under the energies of those that it has tried.
    """

    stream: np.ndarray
    price: Floats
    heat: Floats
    best_scores: Floats
    best_chosen: Floats
    known_keys: np.ndarray
    known_floors: Floats


@compiled(_nrt=False)
def anneal(
    net: Network,
    routes: Routes,
    scoring: Scoring,
    limits: DelayLimits,
    pad: Scratch,
    walk: Walk,
    budget: int,
    temperature: float,
    sharpness: int,
    work: int,
) -> None:
    """Go on at one temperature until this much more work is done."""
    stream, end, count = walk.stream, pad.tally[WORK] + work, 0
    key = np.uint64(sharpness + 1)
    for circuit, metric in enumerate(routes.chosen):
        count += metric != UNCHANGED
        key ^= _key_of(circuit, metric)
    circuits, metrics = pad.circuits[:0], pad.metrics[:0]
    energy = try_metrics(net, routes, scoring, pad, circuits, metrics, sharpness, np.inf)[1]
    keep(routes, pad, circuits, metrics)
    _find_heat(scoring, pad.worst, walk.heat)
    while pad.tally[WORK] < end:
        pad.tally[WORK] += _WORK_A_DRAW
        size = _draw_move(net, routes, pad, walk, count, budget)
        if not size:
            continue
        circuits, metrics, after, new_key = pad.circuits[:size], pad.metrics[:size], count, key
        for place, circuit in enumerate(circuits):
            after += int(metrics[place] != UNCHANGED) - int(routes.chosen[circuit] != UNCHANGED)
            new_key ^= _key_of(circuit, metrics[place]) ^ _key_of(circuit, routes.chosen[circuit])
        change = _PRICE_RISE if count > budget else _PRICE_FALL
        price = min(max(walk.price[0] * change, _LOWEST_PRICE), _HIGHEST_PRICE)
        walk.price[0], fee = price, (after - count) * _FEE_FOR_ANY_CHANGE
        fee += (max(after, budget) - max(count, budget)) * price
        most = energy - temperature * (fee + np.log(1 - uniform(stream)))
        slot = new_key % np.uint64(len(walk.known_keys))
        if walk.known_keys[slot] == new_key and walk.known_floors[slot] > most:
            continue
        score, tried = try_metrics(net, routes, scoring, pad, circuits, metrics, sharpness, most)
        is_best = score < walk.best_scores[after] * (1 - ROUNDING)
        is_taken = tried <= most
        walk.known_keys[slot], walk.known_floors[slot] = new_key, tried
        if (is_best or is_taken) and not is_quick_enough(net, routes, limits, pad):
            is_best, is_taken, walk.known_floors[slot] = False, False, np.inf
        if is_best:
            _record(routes, pad, walk, size, after, score)
        if is_taken:
            keep(routes, pad, circuits, metrics)
            _find_heat(scoring, pad.worst, walk.heat)
            energy, count, key = tried, after, new_key
        else:
            go_back(net, routes, pad, circuits)


@inlined
def _key_of(circuit: int, metric: float) -> np.uint64:
    bits = (np.uint64(metric) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(circuit)
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return bits ^ (bits >> np.uint64(32))


@inlined
def _draw_move(
    net: Network, routes: Routes, pad: Scratch, walk: Walk, count: int, budget: int
) -> int:
    """Fill in the pad's `circuits` and `metrics`, and return how many there are."""
    stream, is_own = walk.stream, False
    if count and uniform(stream) < (_UNDO if count <= budget else _UNDO_WHEN_OVER):
        pad.circuits[0], pad.metrics[0] = _draw_changed(routes, stream, count), UNCHANGED
        return 2 if _takes_twin(net, routes, pad, stream) else 1
    kind = uniform(stream)
    if count and kind < _RETUNE:
        is_own = True
        link = net.circuit_links[_draw_changed(routes, stream, count), int(uniform(stream) * 2)]
    elif kind < _RETUNE + _ANYWHERE:
        link = int(uniform(stream) * len(net.head))
    else:
        link, drawn = 0, uniform(stream) * walk.heat[-1]
        while walk.heat[link] < drawn:
            link += 1
    if kind < _RETUNE + _ANYWHERE and uniform(stream) < 0.5:
        circuit, metric = attract(net, routes, stream, link)
    else:
        circuit, metric = relieve(net, routes, pad, stream, link, is_own)
    if circuit == NONE:
        return 0
    metric = as_chosen(net, circuit, metric)
    if metric == routes.chosen[circuit]:
        return 0
    pad.circuits[0], pad.metrics[0] = circuit, metric
    has_room = routes.chosen[circuit] != UNCHANGED or count + 2 <= budget + OVER_BUDGET
    if has_room and _takes_twin(net, routes, pad, stream):
        return 2
    if routes.chosen[circuit] != UNCHANGED or count < budget:
        return 1
    if count < budget + OVER_BUDGET and uniform(stream) > _SWAP:
        return 1
    pad.circuits[1], pad.metrics[1] = _draw_changed(routes, stream, count), UNCHANGED
    return 2


@inlined
def _takes_twin(net: Network, routes: Routes, pad: Scratch, stream: np.ndarray) -> bool:
    """To raise one of two parallel circuits only fills the other, so they often move as one."""
    circuit = pad.circuits[0]
    twin = net.twins[circuit]
    if twin == circuit or routes.chosen[twin] != routes.chosen[circuit]:
        return False
    pad.circuits[1], pad.metrics[1] = twin, pad.metrics[0]
    return uniform(stream) < _WITH_TWIN


@inlined
def _draw_changed(routes: Routes, stream: np.ndarray, count: int) -> int:
    circuit, left = NONE, int(uniform(stream) * count)
    while left >= 0:
        circuit += 1
        left -= routes.chosen[circuit] != UNCHANGED
    return circuit


@inlined
def _find_heat(scoring: Scoring, worst: Floats, heat: Floats) -> None:
    """The running total of the odds that a move sets out to relieve each link."""
    total, busiest = 0.0, 0.0
    for peak in worst:
        busiest = max(busiest, peak)
    for link, peak in enumerate(worst):
        if len(scoring.port_cost):
            is_short = peak * scoring.ports_when_full[link] > scoring.ports_today[link]
            total += is_short * scoring.port_cost[link]
        elif peak > 0.5 * busiest:
            total += (peak / busiest) ** 8
        heat[link] = total


@inlined
def _record(routes: Routes, pad: Scratch, walk: Walk, size: int, count: int, score: float) -> None:
    walk.best_scores[count] = score
    for circuit, metric in enumerate(routes.chosen):
        walk.best_chosen[count, circuit] = metric
    for place in range(size):
        walk.best_chosen[count, pad.circuits[place]] = pad.metrics[place]
