"""Coordinate descent on the LP's augmented Lagrangian: each pair in turn shifts to a cheaper way.

A row's pressure is its price plus its stiffness times its overload, and traffic pays any that is
positive. After each pass the prices move towards the pressures, and so converge on the LP's duals.
"""

from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled, inlined

# The way of a pair that has no column: as it was before any change.
_STAY = -1
_PRICE_STEP, _NO_SHARE = 0.5, 1e-12
# Between passes over all pairs, only those are visited whose two best ways are this near.
_PASSES_BETWEEN, _UNDECIDED = 10, 0.03
_LEVEL_STEPS, _LEVEL_ERROR = 50, 1e-9
# Knuth's generator, for an order of visits that is the same everywhere.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_HALF = np.uint64(32)


class Columns(NamedTuple):
    """Pair i has the columns `first[i]:first[i + 1]`, and column j the entries `start[j]:` on."""

    first: Ints
    start: np.ndarray
    rows: np.ndarray
    values: Floats
    shares: Floats


class Springs(NamedTuple):
    """By row, and last for the count. The rows that are `level` share one ceiling, which floats."""

    prices: Floats
    pressures: Floats
    stiffness: Floats
    level: np.ndarray


class Costs(NamedTuple):
    """For what it moves, a pair pays its weight times the sum of `base` and the count's pressure.

    A way is cheaper by `habit` times the share that it has, so that ties end in few lists.
    """

    weights: Floats
    base: float
    habit: float


@compiled
def shift_shares(
    columns: Columns, springs: Springs, costs: Costs, passes: int, order: Ints, zeros: Floats
) -> None:
    """`order` is room for a number for each pair, and `zeros` has one for each row."""
    count, seed = 0, _INCREMENT
    for done in range(passes):
        visits_all = done % _PASSES_BETWEEN == 0
        if visits_all:
            count = len(order)
            for pair in range(count):
                order[pair] = pair
        kept = 0
        for place in range(count):
            seed = seed * _MULTIPLIER + _INCREMENT
            drawn = place + np.int64(((seed >> _HALF) * np.uint64(count - place)) >> _HALF)
            pair, order[drawn] = order[drawn], order[place]
            if _visit(columns, springs, costs, pair, zeros) or not visits_all:
                order[kept], kept = pair, kept + 1
        count = kept
        for row in range(len(springs.prices)):
            step = _PRICE_STEP * (max(springs.pressures[row], 0.0) - springs.prices[row])
            springs.prices[row] += step
            springs.pressures[row] += step
        _float_ceiling(springs)


@inlined
def _visit(columns: Columns, springs: Springs, costs: Costs, pair: int, zeros: Floats) -> bool:
    """Shift from the pair's dearest way in use to its cheapest. Return whether it is undecided."""
    shares, pressures, weight = columns.shares, springs.pressures, costs.weights[pair]
    use_cost, stays = (costs.base + max(pressures[-1], 0.0)) * weight, 1.0
    for column in range(columns.first[pair], columns.first[pair + 1]):
        stays -= shares[column]
    best, least, second, size = _STAY, 0.0, np.inf, 0.0
    worst, most = _STAY, 0.0 if stays > _NO_SHARE else -np.inf
    for column in range(columns.first[pair], columns.first[pair + 1]):
        cost, own_size = use_cost + costs.habit * (stays - shares[column]), use_cost
        for entry in range(columns.start[column], columns.start[column + 1]):
            paid = columns.values[entry] * max(pressures[columns.rows[entry]], 0.0)
            cost, own_size = cost + paid, own_size + abs(paid)
        size, second = max(size, own_size), min(second, max(cost, least))
        if cost < least:
            best, least = column, cost
        if shares[column] > 0 and cost > most:
            worst, most = column, cost
    if most <= least:
        return second - least <= _UNDECIDED * size
    used = weight * (int(worst == _STAY) - int(best == _STAY))
    curvature = springs.stiffness[-1] * used**2 + _curvature(columns, springs, best, worst, zeros)
    step = min((most - least) / curvature, stays if worst == _STAY else shares[worst])
    pressures[-1] += springs.stiffness[-1] * used * step
    for column, moved in ((best, step), (worst, -step)):
        if column != _STAY:
            shares[column] += moved
            for entry in range(columns.start[column], columns.start[column + 1]):
                row = columns.rows[entry]
                pressures[row] += springs.stiffness[row] * columns.values[entry] * moved
    return True


@inlined
def _curvature(columns: Columns, springs: Springs, best: int, worst: int, zeros: Floats) -> float:
    """As if every row were pressed, so that Newton's step never goes too far."""
    total = 0.0
    for column, sign in ((best, 1.0), (worst, -1.0)):
        if column != _STAY:
            for entry in range(columns.start[column], columns.start[column + 1]):
                zeros[columns.rows[entry]] += sign * columns.values[entry]
    for column in (best, worst):
        if column != _STAY:
            for entry in range(columns.start[column], columns.start[column + 1]):
                row = columns.rows[entry]
                total += springs.stiffness[row] * zeros[row] ** 2
                zeros[row] = 0.0
    return total


@inlined
def _float_ceiling(springs: Springs) -> None:
    """Move it, by Newton's method, to where the positive pressures under it add up to 1."""
    pressures, stiffness, level = springs.pressures, springs.stiffness, springs.level
    for _ in range(_LEVEL_STEPS):
        over, slope, highest, top = -1.0, 0.0, -np.inf, -1
        for row in range(len(level)):
            if level[row] and pressures[row] > 0:
                over, slope = over + pressures[row], slope + stiffness[row]
            if level[row] and pressures[row] / stiffness[row] > highest:
                highest, top = pressures[row] / stiffness[row], row
        if top < 0 or abs(over) < _LEVEL_ERROR:
            return
        rise = over / slope if slope else highest - 1 / stiffness[top]
        for row in range(len(level)):
            pressures[row] -= level[row] * stiffness[row] * rise
