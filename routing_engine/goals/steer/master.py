"""The LP by the simplex method, whose exact answers `search` branches on."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

import numpy as np
from scipy import sparse

from routing_engine.goals.steer.effects import Effects
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.pricing import BestDetours, RowDuals
from routing_engine.goals.steer.restricted import (
    BUSIEST_COST,
    EXCESS_COST,
    ZERO,
    Relaxed,
    RestrictedMaster,
)
from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.progress import Monitor

# Utilisations are shares of the busiest at the start. The cost of a use only breaks ties.
_USE_COST = 1e-3
_BUSIEST, _EXCESS, _COUNT_ROW = 0, 1, 0
_CLOSE, _MANY_ROWS = 1e-6, 100
_ROWS_A_ROUND, _COLUMNS_A_ROUND = 40, 30


class WaypointMaster(RestrictedMaster):
    """`solves` counts those of its LP."""

    def __init__(self, effects: Effects, earlier: Mix, monitor: Monitor) -> None:
        super().__init__(effects, earlier, monitor)
        self.solves, self._lp = 0, ArraySolver(monitor)
        self._lp.add_rows(sparse.csr_array((1, 0)), -np.inf, 0)
        self._lp.add_columns(sparse.csc_array((1, 2)), np.array([BUSIEST_COST, EXCESS_COST]))
        self._row_count, self._column_count = 1, 2
        none = np.empty(0, np.int64)
        self._pairs, self._use_at, self._pair_row_at = none, none, none
        self._slot = np.full(len(self.cases.sources), -1)
        self._row_at, self._share_at = none, none
        self._known_moves: set[tuple[int, int]] = set()
        self._open = np.ones(len(self._slot), dtype=bool)
        self._unit = effects.busiest(effects.peaks(earlier)) or 1.0
        self._add_broken_rows(earlier, -1.0, 0.0)

    @property
    def pivots(self) -> int:
        return self._lp.pivots

    @property
    def pivot_effort(self) -> float:
        """It grows with the columns, and with the rows once they are many."""
        return max(len(self._moving), self.size / _MANY_ROWS)

    def relax(
        self,
        count: int,
        chosen: Collection[int] = (),
        barred: Collection[int] = (),
        enough: float = np.inf,
        goes_on: Callable[[Relaxed], bool] = lambda found: True,
    ) -> Relaxed:
        """Change `count` pairs, all `chosen` and none `barred`. Stop at a floor of `enough`.

        `goes_on` is asked after each round that is not the last.
        """
        self._restrict(count, list(chosen), list(barred))
        primal = False
        while True:
            self._lp.solve(primal)
            self.solves += 1
            busiest, excess = (self._lp.values[[_BUSIEST, _EXCESS]] * self._unit).tolist()
            value = busiest + excess * EXCESS_COST / BUSIEST_COST
            mix = self._mix(self._lp.values[self._share_at])
            duals, worth = self._prices(chosen)
            detours = self.pricer.best_detours(duals, worth)
            floor = detours.floor(count, chosen, barred)
            binds = -self._lp.duals[_COUNT_ROW] > _USE_COST
            used = np.bincount(
                self._slot[self._moving], self._lp.values[self._share_at], len(self._pairs)
            ).astype(np.float64)
            found = Relaxed(
                value,
                excess,
                floor,
                duals,
                self._pairs[used > ZERO],
                used[used > ZERO],
                mix,
                binds,
            )
            if floor >= enough:
                return found
            has_rows = self._add_broken_rows(mix, busiest, excess)
            may_gain = self._takes_detours and floor < value * (1 - _CLOSE)
            primal = may_gain and self._add_detours(detours, worth, count)
            if not (has_rows or primal):
                return found
            if not goes_on(found):
                return found._replace(cut_short=True)
            primal = not has_rows

    @contextmanager
    def _without(self, columns: np.ndarray) -> Iterator[None]:
        shut = self._share_at[columns]
        self._lp.set_column_limits(shut, shut * 0.0, shut * 0.0)
        yield
        self._lp.set_column_limits(shut, shut * 0.0, shut + np.inf)

    def _set_margin(self, margin: float) -> None:
        super()._set_margin(margin)
        ceilings = self._room(self.rows, self._starts) / self._unit
        for row in np.flatnonzero(self.rows.fixed):
            self._lp.set_row_ceiling(self._row_at[row], ceilings[row])

    def _restrict(self, count: int, chosen: list[int], barred: list[int]) -> None:
        """Set the bounds of one branch: a chosen pair's use is 1, and a barred pair's 0."""
        self._add_pairs(np.array(chosen, dtype=np.int64))
        self._open[:] = count > len(chosen)
        self._open[chosen], self._open[barred] = True, False
        lower = np.zeros(len(self._pairs))
        lower[self._slot[chosen]] = 1
        self._lp.set_column_limits(self._use_at, lower, self._open[self._pairs] * 1.0)
        self._lp.set_row_ceiling(_COUNT_ROW, count)

    def _prices(self, chosen: Collection[int]) -> tuple[RowDuals, Floats]:
        """The duals, and what a waypoint of each pair has to save at it to be of use."""
        by_row = np.maximum(-self._lp.duals, 0)
        prices = by_row[self._row_at] * (by_row[self._row_at] > 1e-10 * BUSIEST_COST)
        if not (total := prices @ (1 - self.rows.fixed)):  # the busiest link carries nothing
            prices[0] = total = BUSIEST_COST
        worth = np.full(len(self._slot), by_row[_COUNT_ROW] + _USE_COST)
        worth[list(chosen)] = 0
        worth[self._pairs] = np.maximum(worth[self._pairs], by_row[self._pair_row_at])
        worth = np.where(self._open, worth * self._unit / total, np.inf)
        priced = np.flatnonzero(prices)
        return RowDuals(self.rows.at(priced), prices[priced] / total), worth * (1 - _CLOSE)

    def _add_broken_rows(self, mix: Mix, busiest: float, excess: float) -> bool:
        """Add the rows that these policies break most. Return whether there were any."""
        rows, values = self.effects.rows_of(self.effects.peaks(mix))
        over = values - np.where(rows.fixed, self.cases.limits(rows) + excess, busiest)
        broken = np.flatnonzero(over > ZERO * self._unit)
        broken = broken[np.argsort(rows.fixed[broken] * self._unit - over[broken], kind="stable")]
        if not len(new := self._unknown(rows, broken)[:_ROWS_A_ROUND]):
            return False
        starts = self._take_rows(rows := rows.at(new))
        entries = np.zeros((len(new), self._column_count))
        entries[:, self._share_at] = self._entries(self._moving, self._by, rows).T / self._unit
        entries[np.arange(len(new)), np.where(rows.fixed, _EXCESS, _BUSIEST)] = -1
        self._lp.add_rows(sparse.csr_array(entries), -np.inf, self._room(rows, starts) / self._unit)
        self._row_at = np.append(self._row_at, self._row_count + np.arange(len(new)))
        self._row_count += len(new)
        return True

    def _add_detours(self, detours: BestDetours, worth: Floats, count: int) -> bool:
        """Add the columns that save most. Return whether there were any."""
        gain = detours.savings - worth * (1 + 2 * _CLOSE)
        good = np.flatnonzero(gain > 1e-9 * self._unit)
        good = good[np.argsort(-gain[good], kind="stable")][: 4 * _COLUMNS_A_ROUND + count]
        keys = zip(good.tolist(), detours.waypoints[good].tolist(), strict=True)
        new = [key for key in keys if key not in self._known_moves]
        if not (new := new[: _COLUMNS_A_ROUND + count // 8]):
            return False
        self._known_moves.update(new)
        pairs, waypoints = np.array(new).T.copy()
        self._add_pairs(pairs)
        entries = self._entries(pairs, waypoints, self.rows) / self._unit
        columns, rows = np.nonzero(entries)
        values = np.append(entries[columns, rows], np.ones(len(new)))
        rows = np.append(self._row_at[rows], self._pair_row_at[self._slot[pairs]])
        matrix = sparse.csc_array(
            (values, (rows, np.append(columns, np.arange(len(new))))), (self._row_count, len(new))
        )
        self._share_at = np.append(
            self._share_at, self._add_columns(matrix, self._delay_costs(pairs, waypoints))
        )
        self._moving, self._by = np.append(self._moving, pairs), np.append(self._by, waypoints)
        return True

    def _add_pairs(self, pairs: Ints) -> None:
        """Give each new pair a column for its use, and a row that holds its shares under that."""
        if not (count := len(new := pairs[self._slot[pairs] < 0])):
            return
        self._lp.add_rows(sparse.csr_array((count, self._column_count)), -np.inf, 0)
        rows, self._row_count = self._row_count + np.arange(count), self._row_count + count
        places = np.column_stack([np.full(count, _COUNT_ROW), rows]).ravel()
        matrix = sparse.csc_array(
            (np.tile([1.0, -1.0], count), places, 2 * np.arange(count + 1)),
            (self._row_count, count),
        )
        self._use_at = np.append(self._use_at, self._add_columns(matrix, _USE_COST, 1))
        self._slot[new] = len(self._pairs) + np.arange(count)
        self._pairs = np.append(self._pairs, new)
        self._pair_row_at = np.append(self._pair_row_at, rows)

    def _add_columns(
        self, matrix: sparse.csc_array, costs: Floats | float, upper: float = np.inf
    ) -> Ints:
        self._lp.add_columns(matrix, costs, upper)
        self._column_count += matrix.shape[1]
        return np.arange(self._column_count - matrix.shape[1], self._column_count)
