"""The LP for the least busy busiest link, given how many pairs may change.

docs/models.md writes it out. A pair's use is at least the share of its traffic that it moves.
In any real answer a use is 0 or 1; this is the LP relaxation, which `search` branches on.

The whole LP has a row for every link in every case, and a column for every pair and waypoint. Both
are generated: a row once a solution breaks it, and a column once the duals show that it saves.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.goals.steer.cases import Rows
from routing_engine.goals.steer.effects import Effects
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.pricing import BestDetours, Pricer, RowDuals
from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.progress import Monitor

# Costs, for utilisations as shares of the busiest at the start. The last two only break ties.
_BUSIEST_COST, _EXCESS_COST, _USE_COST, _DELAY_COST = 1e4, 1e7, 1e-3, 1e-4
_BUSIEST, _EXCESS, _COUNT_ROW = 0, 1, 0
_ZERO, _CLOSE = 1e-7, 1e-6
_ROWS_A_ROUND, _COLUMNS_A_ROUND = 40, 30


class Relaxed(NamedTuple):
    """An answer in which uses need not be whole. `floor` is proven by `duals`.

    `value` is the busiest link, raised steeply by any `excess` over a fixed limit. Of an answer
    that is `cut_short`, only the floor and its duals mean anything.
    """

    value: float
    excess: float
    floor: float
    duals: RowDuals
    pairs: Ints
    uses: Floats
    mix: Mix
    count_binds: bool
    cut_short: bool = False

    @property
    def breaks_a_limit(self) -> bool:
        return self.excess > _ZERO * self.value


class WaypointMaster:
    """The restricted master problem: the rows and the waypoints that have been needed so far."""

    def __init__(self, effects: Effects, earlier: Mix, monitor: Monitor) -> None:
        self.effects, self.earlier, self.monitor = effects, earlier, monitor
        self.cases, self.pricer = effects.cases, Pricer(effects, earlier)
        self.solves, self._takes_detours = 0, True
        self._lp = ArraySolver(monitor)
        self._lp.add_rows(sparse.csr_array((1, 0)), -np.inf, 0)
        self._lp.add_columns(sparse.csc_array((1, 2)), np.array([_BUSIEST_COST, _EXCESS_COST]))
        self._row_count, self._column_count = 1, 2
        none = np.empty(0, np.int64)
        self.rows, self._row_at, self._known_rows = Rows(*[none] * 4), none, set[tuple]()
        self._pairs, self._use_at, self._pair_row_at = none, none, none
        self._slot = np.full(len(self.cases.sources), -1)
        self._moving, self._by, self._share_at = none, none, none
        self._known_moves: set[tuple[int, int]] = set()
        self._open, self._starts = np.ones(len(self._slot), dtype=bool), np.empty(0)
        self._margin, slowest_ms = 0.0, self.cases.intact.slowest_ms
        self._longest_ms = slowest_ms[np.isfinite(slowest_ms)].max() or 1.0
        self._unit = effects.busiest(effects.peaks(earlier)) or 1.0
        self._add_broken_rows(earlier, -1.0, 0.0)

    @property
    def size(self) -> int:
        """Its rows of links times its columns of waypoints."""
        return len(self._row_at) * len(self._moving)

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
            value, mix = busiest + excess * _EXCESS_COST / _BUSIEST_COST, self._mix()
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
                self._pairs[used > _ZERO],
                used[used > _ZERO],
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
    def keeping_clear(self, margin: float) -> Iterator[None]:
        """Stay this share under the fixed limits, in the rows that do not start nearer to them."""
        self._set_margin(margin)
        yield
        self._set_margin(0.0)

    @contextmanager
    def one_waypoint_each(self, found: Relaxed) -> Iterator[None]:
        """Let each pair move only to the waypoint that it uses most in this answer."""
        pairs, waypoints, shares = found.mix.lists()
        most = np.full(len(self._slot), -1)
        for each in np.argsort(shares * (waypoints != self.cases.targets[pairs]), kind="stable"):
            most[pairs[each]] = waypoints[each]
        shut = self._share_at[most[self._moving] != self._by]
        self._lp.set_column_limits(shut, shut * 0.0, shut * 0.0)
        self._takes_detours = False
        yield
        self._takes_detours = True
        self._lp.set_column_limits(shut, shut * 0.0, shut + np.inf)

    def _set_margin(self, margin: float) -> None:
        self._margin = margin
        ceilings = self._ceilings(self.rows, self._starts)
        for row in np.flatnonzero(self.rows.fixed):
            self._lp.set_row_ceiling(self._row_at[row], ceilings[row])

    def _ceilings(self, rows: Rows, starts: Floats) -> Floats:
        limits = self.cases.limits(rows)
        least = np.where(starts <= limits * (1 + _ZERO), starts, 0) * rows.fixed
        return (np.maximum(limits * (1 - self._margin), least) - starts) / self._unit

    def _restrict(self, count: int, chosen: list[int], barred: list[int]) -> None:
        """Set the bounds of one branch: a chosen pair's use is 1, and a barred pair's 0."""
        self._add_pairs(np.array(chosen, dtype=np.int64))
        self._open[:] = count > len(chosen)
        self._open[chosen], self._open[barred] = True, False
        lower = np.zeros(len(self._pairs))
        lower[self._slot[chosen]] = 1
        self._lp.set_column_limits(self._use_at, lower, self._open[self._pairs] * 1.0)
        self._lp.set_row_ceiling(_COUNT_ROW, count)

    def _mix(self) -> Mix:
        """What a pair does not move stays on its earlier lists, or with the IGP."""
        shares, earlier = self._lp.values[self._share_at], self.earlier
        used = shares > _ZERO
        pairs, place = np.unique(self._moving[used], return_inverse=True)
        stays = np.ones(len(self._slot))
        stays[pairs] -= np.bincount(place, shares[used])
        stays[stays <= _ZERO] = 0
        new, (old, by, _) = np.setdiff1d(pairs, earlier.pairs), earlier.lists()
        return Mix.joined(
            (self._moving[used], self._by[used], shares[used]),
            (new, self.cases.targets[new], stays[new]),
            (old, by, earlier.shares * stays[old]),
        ).detours(self.cases)

    def _prices(self, chosen: Collection[int]) -> tuple[RowDuals, Floats]:
        """The duals, and what a waypoint of each pair has to save at it to be of use."""
        by_row = np.maximum(-self._lp.duals, 0)
        prices = by_row[self._row_at] * (by_row[self._row_at] > 1e-10 * _BUSIEST_COST)
        if not (total := prices @ (1 - self.rows.fixed)):  # the busiest link carries nothing
            prices[0] = total = _BUSIEST_COST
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
        broken = np.flatnonzero(over > _ZERO * self._unit)
        broken = broken[np.argsort(rows.fixed[broken] * self._unit - over[broken], kind="stable")]
        keys = rows.at(broken).as_tuples()
        new = {key: i for key, i in zip(keys, broken, strict=True) if key not in self._known_rows}
        if not (new := dict(list(new.items())[:_ROWS_A_ROUND])):
            return False
        self._known_rows.update(new)
        rows = rows.at(np.array(list(new.values())))
        starts = self.cases.igp_values(rows) + self.effects.on_rows(self.earlier, rows).sum(axis=0)
        entries = np.zeros((len(new), self._column_count))
        entries[:, self._share_at] = self._entries(self._moving, self._by, rows).T
        entries[np.arange(len(new)), np.where(rows.fixed, _EXCESS, _BUSIEST)] = -1
        self._lp.add_rows(sparse.csr_array(entries), -np.inf, self._ceilings(rows, starts))
        self._row_at = np.append(self._row_at, self._row_count + np.arange(len(new)))
        self.rows = self.rows.joined(rows)
        self._starts, self._row_count = np.append(self._starts, starts), self._row_count + len(new)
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
        entries = self._entries(pairs, waypoints, self.rows)
        columns, rows = np.nonzero(entries)
        values = np.append(entries[columns, rows], np.ones(len(new)))
        rows = np.append(self._row_at[rows], self._pair_row_at[self._slot[pairs]])
        matrix = sparse.csc_array(
            (values, (rows, np.append(columns, np.arange(len(new))))), (self._row_count, len(new))
        )
        added_ms = np.maximum(self.cases.added_delay_ms(pairs, waypoints), 0)
        self._share_at = np.append(
            self._share_at, self._add_columns(matrix, _DELAY_COST * added_ms / self._longest_ms)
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

    def _entries(self, pairs: Ints, waypoints: Ints, rows: Rows) -> Floats:
        """Moves by rows: what sending a whole pair by a waypoint adds."""
        entries = self.effects.on_rows(Mix.apart(pairs, waypoints), rows)
        if (had := np.isin(pairs, self.earlier.pairs)).any():
            earlier = self.effects.on_rows(self.earlier, rows)
            entries[had] -= earlier[np.searchsorted(self.earlier.pairs, pairs[had])]
        return entries / self._unit
