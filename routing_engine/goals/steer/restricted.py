"""The LP for the least busy busiest link, given how many pairs may change.

docs/methods/models.md writes it out. A pair's use is at least the share of its traffic that it
moves. In any real answer a use is 0 or 1; this is the LP relaxation.

The whole LP has a row for every link in every case, and a column for every pair and waypoint. Both
are generated: a row once a solution breaks it, and a column once the duals show that it saves.
`master` solves it by the simplex method, and `smoothed` by a first-order one.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple

import numpy as np

from routing_engine.goals.steer.cases import Rows
from routing_engine.goals.steer.effects import Effects
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.pricing import Pricer, RowDuals
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.progress import Monitor

ZERO = 1e-7
# Costs, for utilisations as shares of the busiest. That of delay only breaks ties.
BUSIEST_COST, EXCESS_COST, _DELAY_COST = 1e4, 1e7, 1e-4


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
        return self.excess > ZERO * self.value


class RestrictedMaster(ABC):
    """The rows and the waypoints that have been needed so far.

    A column moves a share of the pair `_moving` to the waypoint `_by`. `_starts` are the rows'
    utilisations under the `earlier` policies.
    """

    def __init__(self, effects: Effects, earlier: Mix, monitor: Monitor) -> None:
        self.effects, self.earlier, self.monitor = effects, earlier, monitor
        self.cases, self.pricer = effects.cases, Pricer(effects, earlier)
        none = np.empty(0, np.int64)
        self.rows, self._known_rows = Rows(*[none] * 4), frozenset[tuple]()
        self._moving, self._by, self._starts = none, none, np.empty(0)
        self._margin, self._takes_detours = 0.0, True
        slowest_ms = self.cases.intact.slowest_ms
        self._longest_ms = slowest_ms[np.isfinite(slowest_ms)].max() or 1.0

    @property
    def size(self) -> int:
        """Its rows of links times its columns of waypoints."""
        return len(self._starts) * len(self._moving)

    @abstractmethod
    def relax(self, count: int, chosen: Collection[int] = ()) -> Relaxed:
        """Change `count` pairs, with all that are `chosen` among them."""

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
        most = np.full(len(self.cases.sources), -1)
        for each in np.argsort(shares * (waypoints != self.cases.targets[pairs]), kind="stable"):
            most[pairs[each]] = waypoints[each]
        self._takes_detours = False
        with self._without(most[self._moving] != self._by):
            yield
        self._takes_detours = True

    @abstractmethod
    def _without(self, columns: np.ndarray) -> AbstractContextManager[None]:
        """Keep the columns of this mask out of use."""

    def _set_margin(self, margin: float) -> None:
        self._margin = margin

    def _room(self, rows: Rows, starts: Floats) -> Floats:
        """What may be added to each row, beyond the busiest link for one that is not fixed."""
        limits = self.cases.limits(rows)
        least = np.where(starts <= limits * (1 + ZERO), starts, 0) * rows.fixed
        return np.maximum(limits * (1 - self._margin), least) - starts

    def _mix(self, shares: Floats) -> Mix:
        """What a pair does not move stays on its earlier lists, or with the IGP."""
        earlier, used = self.earlier, shares > ZERO
        pairs, place = np.unique(self._moving[used], return_inverse=True)
        stays = np.ones(len(self.cases.sources))
        stays[pairs] -= np.bincount(place, shares[used])
        stays[stays <= ZERO] = 0
        new, (old, by, _) = np.setdiff1d(pairs, earlier.pairs), earlier.lists()
        return Mix.joined(
            (self._moving[used], self._by[used], shares[used]),
            (new, self.cases.targets[new], stays[new]),
            (old, by, earlier.shares * stays[old]),
        ).detours(self.cases)

    def _unknown(self, rows: Rows, places: Ints) -> Ints:
        """Those of the places whose rows it does not have."""
        keys = rows.at(places).as_tuples()
        return places[np.array([key not in self._known_rows for key in keys], dtype=bool)]

    def _take_rows(self, rows: Rows) -> Floats:
        """Return their utilisations under the earlier policies."""
        starts = self.cases.igp_values(rows) + self.effects.on_rows(self.earlier, rows).sum(axis=0)
        self._known_rows = self._known_rows.union(rows.as_tuples())
        self.rows, self._starts = self.rows.joined(rows), np.append(self._starts, starts)
        return starts

    def _delay_costs(self, pairs: Ints, waypoints: Ints) -> Floats:
        added_ms = np.maximum(self.cases.added_delay_ms(pairs, waypoints), 0)
        return _DELAY_COST * added_ms / self._longest_ms

    def _entries(self, pairs: Ints, waypoints: Ints, rows: Rows) -> Floats:
        """Moves by rows: what sending a whole pair by a waypoint adds."""
        entries = self.effects.on_rows(Mix.apart(pairs, waypoints), rows)
        if (had := np.isin(pairs, self.earlier.pairs)).any():
            earlier = self.effects.on_rows(self.earlier, rows)
            entries[had] -= earlier[np.searchsorted(self.earlier.pairs, pairs[had])]
        return entries
