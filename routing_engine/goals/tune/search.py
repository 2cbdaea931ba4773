"""The best metrics for each number of changes. Every goal that changes metrics calls this.

The fewest changes are settled by trying all. For more, short chains of annealing work up and down
the budgets. The work is fixed by the network's size and the effort, and never by the clock.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from routing_engine.errors import CancelledError
from routing_engine.goals.tune.chain import Chain, Found, run_chain
from routing_engine.goals.tune.circuits import Changes
from routing_engine.goals.tune.exact import polished, settle
from routing_engine.goals.tune.front import BETTER, Front
from routing_engine.goals.tune.full_check import FullCheck, Point
from routing_engine.goals.tune.lanes import LANES, Lanes
from routing_engine.goals.tune.objective import Ports
from routing_engine.goals.tune.pool import Pool
from routing_engine.goals.tune.terms import MetricSettings
from routing_engine.goals.tune.twins import mirror_twins
from routing_engine.model.basis import Basis
from routing_engine.model.plan import Ints
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.threads import Threads

# It is given the points so far, and the share of the search that is done.
OnFront = Callable[[tuple[Point, ...], float], None]

# A front that is no longer than `_SHORT_FRONT` has a budget for each count, and others only these.
_BUDGETS, _SHORT_FRONT = (1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 45, 70), 10
_PASSES = 9
# A chain's work with ten changes, by the network's size: its targets times its links.
_SIZES, _WORK_A_CHAIN = (0, 15_000, 28_000, 45_000), (0, 45e6, 50e6, 80e6)
_WORK_FOR_ONE_CHANGE, _WORK_FOR_MORE = 4_000_000_000, 150_000_000
# With more changes times failures than this, a chain is too short to start from no change.
_MOST_FROM_NOTHING = 150
# A long front finds good sets by pruning larger ones. A short one has to search for longer.
_MORE_FOR_SHORT, _MOST_FOR_SHORT = 2.0, 100e6
# Two planes have many more sets that are nearly the best, and so get more work.
_MORE_FOR_PLANES, _MORE_FOR_PROTECTED_PLANES = 3.0, 1.5
# The odds that a chain with a large budget changes both planes together.
_MOST_MIRRORED = 0.7
# The floor is an LP's, which is solved no closer than this.
_AT_THE_FLOOR = 1 + 5e-7


@dataclass(frozen=True)
class MetricFront:
    """`points` have ever more changes and ever lower scores. The first has no change.

    No allowed set of up to `changes_settled` changes does better than the points do, and none of
    any size is under the `floor`.
    """

    points: tuple[Point, ...]
    changes_settled: int
    cancelled: bool
    check: FullCheck
    floor: float

    def is_at_floor(self, point: Point) -> bool:
        return point.score <= self.floor * _AT_THE_FLOOR

    def is_proven(self, point: Point) -> bool:
        """Whether no set of as many changes does better."""
        return point.count <= self.changes_settled or self.is_at_floor(point)


def search_metrics(
    basis: Basis,
    settings: MetricSettings,
    monitor: Monitor = SILENT,
    ports: Ports | None = None,
    floor: float = 0.0,
    on_front: OnFront | None = None,
) -> MetricFront:
    """Make least the busiest link or, given `ports`, their cost. None is under the `floor`.

    Asked to stop, it returns what it has.
    """

    def show(points: tuple[Point, ...], done: float) -> None:
        return on_front(points, done) if on_front else monitor.report("Trying metrics", done)

    search = Search(FullCheck(basis, settings, ports, monitor), monitor, show)
    with suppress(CancelledError):
        search.run(floor)
        return search.result(floor, cancelled=False)
    return search.result(floor, cancelled=True)


class Search:
    def __init__(self, check: FullCheck, monitor: Monitor, on_front: OnFront) -> None:
        self.front, self._settings, self._on_front = Front(check), check.settings, on_front
        self._random = np.random.default_rng(self._settings.seed)
        self._pool, self._settled, self._floor = Pool(self._random), 0, 0.0
        size = len(self.front.critical.targets) * len(check.held)
        size *= math.isqrt(len(check.failures) * min(len(check.basis.demands_mbps), 10))
        self._work = float(np.interp(size, _SIZES, _WORK_A_CHAIN))
        mirrors, is_protected = mirror_twins(check.circuits), len(check.failures) > 1
        if mirrors is not None:
            self._work *= _MORE_FOR_PROTECTED_PLANES if is_protected else _MORE_FOR_PLANES
        elif self._settings.max_changes <= _SHORT_FRONT and not check.ports:
            self._work = min(self._work * _MORE_FOR_SHORT, _MOST_FOR_SHORT)
        # Under failures, changing both planes together was found to do worse.
        self._mirrors = None if is_protected else mirrors
        self._lanes = Lanes(Threads(int(self._work)), monitor)

    def result(self, floor: float, cancelled: bool) -> MetricFront:
        return MetricFront(self.front.points, self._settled, cancelled, self.front.check, floor)

    def run(self, floor: float) -> None:
        self._floor = max(floor, 0.0)
        with self._lanes.threads:
            self._settle()
            self._anneal()
            self._polish()

    def _open_counts(self) -> range:
        """The numbers of changes at which a better set may yet be found."""
        best = self.front.points[-1]
        most = min(self._settings.max_changes, len(self.front.check.circuits))
        if best.score <= self._floor * _AT_THE_FLOOR:
            most = best.count - 1
        return range(self._settled + 1, most + 1)

    def _settle(self) -> None:
        while counts := self._open_counts():
            self._on_front(self.front.points, 0.0)
            work = _WORK_FOR_ONE_CHANGE if counts[0] == 1 else _WORK_FOR_MORE
            if not settle(self.front, self._lanes, counts[0], int(work * self._settings.effort)):
                return
            self._settled += 1
        # Each set of all the circuits that there are has been tried, or there is no circuit.
        if self._settled == len(self.front.check.circuits):
            self._settled = self._settings.max_changes

    def _anneal(self) -> None:
        """More effort goes in equal parts to more chains and to longer ones."""
        effort = self._settings.effort
        passes = max(1, round(_PASSES * math.sqrt(effort)))
        self._pool.add(Found(point.score, point.changes) for point in self.front.points)
        for turn in range(passes):
            budgets = self._budgets()[:: -1 if turn % 2 else 1]
            for place, budget in enumerate(budgets):
                if budget in self._open_counts():
                    self._on_front(self.front.points, (turn + place / len(budgets)) / passes)
                    work = self._work * effort * _PASSES / passes * math.sqrt(budget / 10)
                    self._try_budget(budget, math.ceil(work), budgets[place - 1] if place else 0)

    def _budgets(self) -> list[int]:
        """With a target, one of them is a change fewer than the fewest that meet it so far."""
        counts, target = self._open_counts(), self._settings.target_utilisation
        is_short = self._settings.max_changes <= _SHORT_FRONT
        wanted = {*(counts if is_short else _BUDGETS), *counts[:1], *counts[-1:]}
        if target is not None and not self.front.check.ports:
            wanted.update([p.count - 1 for p in self.front.points if p.score <= target][:1])
        return sorted(budget for budget in wanted if budget in counts)

    def _try_budget(self, budget: int, work: int, last_budget: int) -> None:
        starts = self._pool.draw(last_budget or budget), self._other_start(budget)
        warmths = 2 ** self._random.uniform(-2, 1, LANES)
        seeds = self._random.integers(2**63, size=LANES).tolist()
        chains = (
            Chain(start, budget, work, warmth, seed, self._draw_twins(budget))
            for start, warmth, seed in zip(starts, warmths, seeds, strict=True)
        )
        arguments = ((chain, self.front.critical, self._lanes.monitor) for chain in chains)
        found = [each for own in self._lanes.run(run_chain, arguments) for each in own]
        self._pool.add(found)
        for score, changes in sorted(found, key=lambda each: (-len(each.changes), each))[::-1]:
            count = len(changes)
            rivals = (x.score for x in found if len(x.changes) <= count)
            is_promising = score <= min(rivals) and score < self.front.best(count).score * BETTER
            if is_promising and count <= self._settings.max_changes and self.front.offer(changes):
                self._restart_pool()

    def _draw_twins(self, budget: int) -> Ints | None:
        """A change in both planes counts twice, which a small budget can seldom afford."""
        if self._mirrors is None:
            return None
        return self._mirrors if self._random.random() < min(budget / 10, _MOST_MIRRORED) else None

    def _other_start(self, budget: int) -> Changes:
        pool, kind = self._pool, self._random.random()
        can_catch_up = budget * len(self.front.critical.failures) <= _MOST_FROM_NOTHING
        if kind < 1.5 / budget + 0.1 and can_catch_up:
            return ()
        if kind < 0.7:
            return pool.part_of(pool.draw(budget), 0.7)
        both = dict(pool.part_of(pool.draw(budget), 0.6)) | dict(
            pool.part_of(pool.draw(budget), 0.6)
        )
        return tuple(sorted(both.items()))

    def _restart_pool(self) -> None:
        """Scores in fewer critical cases flatter their sets."""
        checked = self.front.check.allowed_points()
        self._pool.restart(Found(point.score, point.changes) for point in checked if point.count)

    def _polish(self) -> None:
        for point in self.front.points[1:]:
            self.front.offer(polished(self.front, self._lanes, point.changes), wins_ties=True)
