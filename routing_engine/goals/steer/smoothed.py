"""The LP by a first-order method, for when many links are full at once and the simplex crawls.

Its answers are near the optimum and not on it. Its floors are proven all the same, by its prices.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from copy import copy

import numpy as np
from scipy import sparse

from routing_engine.goals.steer.cases import Rows
from routing_engine.goals.steer.kernel.shifts import Columns, Costs, Springs, shift_shares
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.pricing import BestDetours, RowDuals
from routing_engine.goals.steer.restricted import ZERO, Relaxed, RestrictedMaster
from routing_engine.goals.steer.vertex import at_a_vertex
from routing_engine.model.plan import Floats, Ints

# A row's price doubles at an overload of about 1 part in this, and so does the count's.
_STIFFNESS, _THINNING_STIFFNESS, _COUNT_STIFFNESS = 100.0, 300.0, 10.0
# As shares of the busiest link for each share of the count: the price of a change is at least the
# first, and is reckoned with as at least the second.
_LEAST_PRICE, _USUAL_PRICE = 0.005, 0.05
_HABITS = np.geomspace(0.01, 0.2, 12)
_PASSES, _ROUNDS, _ROUNDS_FOR_CHOSEN = 40, 40, 3
# Shares of the busiest link: the gap that ends a solve, and an excess that rounding can mend.
_GAP, _GAP_OF_THE_LEAST, _MENDABLE = 3e-4, 2e-5, 1e-3
_NEAR_ROW, _ROWS_A_ROUND, _COLUMNS_A_ROUND = 0.02, 100, 200
_NEARLY_WORTH, _LEAST_GAIN, _IDLE_ROUNDS = 0.9, 1e-3, 4
# A use of u costs log(u + e). As e falls, that comes near to counting the pairs in use.
_EVENNESS, _STAGES_BETWEEN_ROWS = np.geomspace(3, 0.03, 12), 4


class SmoothedMaster(RestrictedMaster):
    """It goes on from another master's rows, and from an answer of that.

    `price` is what one more change takes off the busiest link, at the last answer.
    """

    def __init__(self, other: RestrictedMaster, start: Relaxed) -> None:
        super().__init__(other.effects, other.earlier, other.monitor)
        self._shares, self._idle, self._prices = np.empty(0), np.empty(0, np.int64), np.empty(0)
        self._matrix, self._habit = sparse.csr_array((0, 0)), 0.0
        self._add_rows(other.rows)
        place = {key: row for row, key in enumerate(self.rows.as_tuples())}
        self._prices[[place[key] for key in start.duals.rows.as_tuples()]] = start.duals.prices
        mix = start.mix.only(np.isin(start.mix.pairs, start.pairs))
        pairs, waypoints, _ = mix.lists()
        moves = self._is_move(pairs, waypoints)
        self._add_columns(pairs[moves], waypoints[moves], mix.shares[moves])
        savings = np.sort(self.pricer.best_detours(start.duals).savings)
        self.price = max(float(savings[-max(1, len(start.pairs))]), 0.0)

    @property
    def usual_price(self) -> float:
        """As `price`, but not the next to nothing that it is where the count does not bind."""
        return self._at_least_usual(self._uses().sum())

    def relax(self, count: int, chosen: Collection[int] = ()) -> Relaxed:
        """If any are `chosen`, they are all that change."""
        weights = np.full(len(self.cases.sources), np.inf if len(chosen) else 1.0)
        weights[list(chosen)] = 0
        self._keep_columns(np.isfinite(weights[self._moving]))
        if not len(chosen):
            return self._solved(weights, count, _LEAST_PRICE * self._busiest() / count, _GAP)
        found = self._solved(weights, count, 0.0, np.inf, _ROUNDS_FOR_CHOSEN)
        self._go_to_a_vertex()
        return self._answer(found.floor, found.duals, found.count_binds)

    def least(self) -> Relaxed:
        """With changes for nothing, which gives the highest floor for any number of them."""
        other, count = self._copy(), len(self.cases.sources)
        other.price = 0.0
        return other._solved(np.zeros(count), count, 0.0, _GAP_OF_THE_LEAST)

    def thinned(self, busiest: float, stiffer: float = 1.0) -> tuple["SmoothedMaster", Relaxed]:
        """As few pairs as it finds for a `busiest` near the last answer's, in a master of its own.

        A pair that is little used pays more and more for its use, until others take that over.
        With rows that are `stiffer`, or less so, it ends on other pairs.
        """
        other = self._copy()
        scale = other.price = self.usual_price
        for stage, (evenness, habit) in enumerate(zip(_EVENNESS, _HABITS, strict=True), 1):
            other._habit = habit * scale
            other._hold(busiest, evenness, stiffer)
            for _ in range(0 if stage % _STAGES_BETWEEN_ROWS else _ROUNDS):
                if not other._add_broken_rows(other._mix(other._shares)):
                    break
                weights = other._weights(evenness)
                other._add_detours(other._best_detours(weights), weights, len(other._moving) // 4)
                other._hold(busiest, evenness, stiffer)
        pairs = np.flatnonzero(other._uses()).tolist()
        return other, other.relax(max(len(pairs), 1), pairs)

    @contextmanager
    def _without(self, columns: np.ndarray) -> Iterator[None]:
        self._keep_columns(~columns)  # pricing finds them again
        yield

    def _solved(
        self, weights: Floats, count: int, base: float, gap: float, least_rounds: int = 1
    ) -> Relaxed:
        """A pair's use counts by its weight, and its price is at least `base`."""
        chosen, detours = np.flatnonzero(weights == 0), self._best_detours(weights)
        floor, duals = detours.floor(count, chosen), self._duals()
        for done in range(1, _ROUNDS + 1):
            self._add_detours(detours, weights, count // 2)
            self._float(weights, count, base)
            has_rows = self._add_broken_rows(self._mix(self._shares))
            detours = self._best_detours(weights)
            if (proven := detours.floor(count, chosen)) > floor:
                floor, duals = proven, self._duals()
            is_near = self._gap(detours, weights, count, base) <= gap and not has_rows
            if is_near and done >= least_rounds and not self._excess():
                break
        if self._excess():  # the price of a limit that is out of reach only grows
            fixed = self.rows.fixed > 0
            self._prices = self._prices / np.where(fixed, max(float(self._prices @ fixed), 1), 1)
        return self._answer(floor, duals, self.price > 2 * base)

    def _answer(self, floor: float, duals: RowDuals, count_binds: bool) -> Relaxed:
        pairs, mix = np.flatnonzero(uses := self._uses()), self._mix(self._shares)
        return Relaxed(
            self._busiest(), self._excess(), floor, duals, pairs, uses[pairs], mix, count_binds
        )

    def _go_to_a_vertex(self) -> None:
        """A vertex may break a row that the master lacks, and is then sought again."""
        shares, costs = self._shares, self._delay_costs(self._moving, self._by)
        for _ in range(_ROUNDS):
            self._shares = shares
            unit, fixed = self._busiest(), self.rows.fixed > 0
            columns = self._moving, shares, self._matrix / unit, costs
            self._shares = at_a_vertex(*columns, self._overloads() / unit, fixed, self.monitor)
            if not self._add_broken_rows(self._mix(self._shares)):
                break

    def _gap(self, detours: BestDetours, weights: Floats, count: int, base: float) -> float:
        """Between the answer and the Lagrangian's least at its prices, as a share."""
        may = np.isfinite(weights)
        used = float(self._uses()[may] @ weights[may])
        least = detours.cost - np.maximum(detours.savings[may] - self.price * weights[may], 0).sum()
        paid = self.price * used + (self.price - base) * abs(used - count) * bool(used)
        return float((self._busiest() + paid - least) / self._busiest())

    def _float(self, weights: Floats, count: int, base: float) -> None:
        """A round towards the least busiest link."""
        over, level = self._overloads(), self.rows.fixed == 0
        over -= level * (over @ (self._prices * level))
        used = self._shares @ weights[self._moving]
        stiffness = _COUNT_STIFFNESS * self._at_least_usual(count) / count
        springs = self._springs(over, _STIFFNESS, level)
        if base:
            springs.prices[-1], springs.stiffness[-1] = max(self.price - base, 0), stiffness
            springs.pressures[-1] = springs.prices[-1] + stiffness * (used - count)
        self._shift(springs, weights, base)
        if base:
            self.price = base + float(springs.prices[-1])

    def _hold(self, busiest: float, evenness: float, stiffer: float) -> None:
        """A round towards the least weighted use that keeps within `busiest`."""
        over = self._overloads() - busiest * (self.rows.fixed == 0)
        springs = self._springs(over, _THINNING_STIFFNESS * stiffer, np.zeros(len(over), bool))
        self.price /= self._shift(springs, self._weights(evenness), self.price)

    def _weights(self, evenness: float) -> Floats:
        return np.sqrt(evenness * (1 + evenness)) / (self._uses() + evenness)

    def _springs(self, over: Floats, stiffness: float, level: np.ndarray) -> Springs:
        """Prices go with capacities, so a larger link is stiffer. The count's spring is slack."""
        per_mbps = self.cases.per_mbps_under[self.rows.failure, self.rows.link]
        sizes = 1 / np.where(per_mbps > 0, per_mbps, per_mbps.max())
        each = stiffness * sizes / sizes[self._prices > 0].sum() / self._busiest()
        prices, pressures = np.append(self._prices, 0.0), np.append(self._prices + each * over, 0.0)
        return Springs(prices, pressures, np.append(each, 0.0), level)

    def _shift(self, springs: Springs, weights: Floats, base: float) -> float:
        """Return the sum by which the new prices are divided."""
        self.monitor.check()
        pairs, first = np.unique(self._moving, return_index=True)
        matrix = self._matrix
        start, rows = (each.astype(np.uint32) for each in (matrix.indptr, matrix.indices))
        columns = Columns(
            np.append(first, len(self._moving)), start, rows, matrix.data, self._shares
        )
        room = np.empty(len(pairs), np.int64), np.zeros(len(self._prices))
        costs = Costs(weights[pairs], float(base), float(self._habit))
        shift_shares(columns, springs, costs, _PASSES, *room)
        prices = springs.prices[:-1]
        total = float(prices @ (self.rows.fixed == 0))
        if total < ZERO:  # no link is at the ceiling, so the last prices are the better guess
            return 1.0
        self._prices = np.where(prices > ZERO**1.5 * total, prices / total, 0)
        return total

    def _copy(self) -> "SmoothedMaster":
        """Only the shares are ever changed in place."""
        other = copy(self)
        other._shares = self._shares.copy()
        return other

    def _at_least_usual(self, count: float) -> float:
        return max(self.price, _USUAL_PRICE * self._busiest() / max(count, 1))

    def _overloads(self) -> Floats:
        """Each row's utilisation, less its limit if that is fixed."""
        return self._shares @ self._matrix - self._room(self.rows, self._starts)

    def _busiest(self) -> float:
        return float(self._overloads()[self.rows.fixed == 0].max())

    def _excess(self) -> float:
        excess = float(self._overloads()[self.rows.fixed > 0].max(initial=0))
        return excess if excess > _MENDABLE * self._busiest() else 0.0

    def _uses(self) -> Floats:
        shares = self._shares * (self._shares > ZERO)
        return np.bincount(self._moving, shares, len(self.cases.sources)).astype(np.float64)

    def _duals(self) -> RowDuals:
        priced = np.flatnonzero(self._prices)
        return RowDuals(self.rows.at(priced), self._prices[priced])

    def _worth(self, weights: Floats) -> Floats:
        """A pair that may not change has an infinite weight, even at no price."""
        return np.multiply(self.price, weights, where=np.isfinite(weights), out=weights.copy())

    def _best_detours(self, weights: Floats) -> BestDetours:
        return self.pricer.best_detours(self._duals(), _NEARLY_WORTH * self._worth(weights))

    def _add_broken_rows(self, mix: Mix) -> bool:
        """If it lacks a row that is broken, add those that are or soon may be."""
        rows, values = self.effects.rows_of(self.effects.peaks(mix))
        busiest = self._busiest()
        over = values / np.where(rows.fixed, np.maximum(self.cases.limits(rows), ZERO), busiest) - 1
        near = np.flatnonzero(over > -_NEAR_ROW)
        new = self._unknown(rows, near[np.argsort(-over[near], kind="stable")])[:_ROWS_A_ROUND]
        if not len(new) or over[new[0]] <= ZERO:
            return False
        self._add_rows(rows.at(new))
        return True

    def _add_rows(self, rows: Rows) -> None:
        entries = sparse.csr_array(self._entries(self._moving, self._by, rows))
        self._matrix = sparse.hstack([self._matrix, entries], format="csr")
        self._prices = np.append(self._prices, np.zeros(len(self._take_rows(rows))))

    def _add_detours(self, detours: BestDetours, weights: Floats, more: int) -> None:
        """Add the columns that gain most, or nearly do, and drop those that have long been idle."""
        if not self._takes_detours:
            return
        worth, has = self._worth(weights), np.zeros(len(weights))
        np.maximum.at(has, self._moving, -(self._matrix @ self._prices) - worth[self._moving])
        gain = detours.savings - worth * (1 + _NEARLY_WORTH) / 2 - has
        is_new = self._is_move(np.arange(len(gain)), detours.waypoints)
        is_new[self._moving[self._by == detours.waypoints[self._moving]]] = False
        good = np.flatnonzero(is_new & (gain > _LEAST_GAIN * np.maximum(detours.savings, 0)))
        good = good[np.argsort(-gain[good], kind="stable")][: _COLUMNS_A_ROUND + more]
        self._idle = np.where(self._shares > 0, 0, self._idle + 1)
        self._keep_columns(self._idle < _IDLE_ROUNDS)
        self._add_columns(good, detours.waypoints[good], np.zeros(len(good)))

    def _is_move(self, pairs: Ints, waypoints: Ints) -> np.ndarray:
        """The IGP's route is a move only for a pair that had a policy."""
        return (waypoints != self.cases.targets[pairs]) | np.isin(pairs, self.earlier.pairs)

    def _add_columns(self, pairs: Ints, waypoints: Ints, shares: Floats) -> None:
        entries = sparse.csr_array(self._entries(pairs, waypoints, self.rows))
        self._matrix = sparse.vstack([self._matrix, entries], format="csr")
        self._moving, self._by = np.append(self._moving, pairs), np.append(self._by, waypoints)
        self._shares = np.append(self._shares, shares)
        self._idle = np.append(self._idle, np.zeros_like(pairs))
        self._keep_columns(np.argsort(self._moving, kind="stable"))

    def _keep_columns(self, kept: np.ndarray) -> None:
        """By a mask, or in a new order."""
        self._moving, self._by, self._shares = (
            self._moving[kept],
            self._by[kept],
            self._shares[kept],
        )
        self._matrix, self._idle = self._matrix[kept], self._idle[kept]
