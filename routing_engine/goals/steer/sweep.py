"""The front of the busiest link against the number of changes, from none to all that help."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from routing_engine.goals.steer.backups import add_backups
from routing_engine.goals.steer.effects import Effects, Peaks
from routing_engine.goals.steer.floors import Floors
from routing_engine.goals.steer.master import WaypointMaster
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.restricted import Relaxed, RestrictedMaster
from routing_engine.goals.steer.search import dive, search
from routing_engine.goals.steer.smoothed import SmoothedMaster
from routing_engine.goals.steer.weights import whole_weights
from routing_engine.support.progress import Monitor, Progress

# Every count up to this is tried and searched. Beyond it each is 5% and two above the last.
LOW_END, _GROWTH = 20, 1.05
_SAME, _SMOOTH, _NEAR = 1 + 1e-6, 1.0005, 1.005
# Rounding may break a fixed limit, and is then tried again from this far under it.
_MARGINS = 0.002, 0.01, 0.04
# Effort is counted, not timed, so that a run can be repeated. A unit is about a millisecond.
_SEARCH_EFFORT, _SEARCH_EFFORT_FOR_MANY_CASES = 3_000, 8_000
# What a run may spend on counts past its limit, as the sum of the sizes of the LPs.
_EFFORT_PAST_THE_LIMIT = 1_000_000
# Once a count takes the simplex this much effort in pivots, the smoothed LP is the quicker.
SIMPLEX_EFFORT = 10_000_000
# It splits hundreds of pairs, which call for finer rounding; and to meet a target, for the finest.
_FINER, _FINEST = 0.3, 0.05
# A target is tried with rows of each stiffness, and aimed under by what rounding may add.
_TRIES, _ROUNDING = (1, 0.4, 2, 0.6, 3, 0.3, 1.4, 0.8), 5e-5
_NEWTON_STEPS, _THINNINGS, _LEEWAY = 4, 6, 3


class Point(NamedTuple):
    count: int  # type: ignore[assignment]
    busiest: float
    mix: Mix
    peaks: Peaks


class Sweep:
    """Each step adds to `points`, by falling count, so a run that is stopped keeps what it has.

    The `forced` pairs change in every point. The floors do not know that, and so still hold.
    """

    def __init__(
        self,
        effects: Effects,
        earlier: Mix,
        monitor: Monitor,
        forced: frozenset[int] = frozenset(),
    ) -> None:
        self.forced = forced
        self.effects, self.cases, self._earlier = effects, effects.cases, earlier
        self._monitor, self._simplex = monitor, WaypointMaster(effects, earlier, monitor)
        self._smoothed: SmoothedMaster | None = None
        self._smoothed_from, self._spare = math.inf, 2 * _LEEWAY
        self.floors = Floors(self.cases, self.master.pricer)
        self.points: list[Point] = []
        self.least: Relaxed | None = None
        self._dived: dict[int, Relaxed] = {}
        self.start = self._point(earlier)
        self._keep(self.start)
        self.floors.add_prices(self._simplex.relax(0).duals)

    @property
    def master(self) -> RestrictedMaster:
        """The one that has gone furthest, and so has the most rows."""
        return self._smoothed or self._simplex

    def descend(self, most: int | None = None, enough: float = 0.0) -> None:
        """Try rising counts, until more do not help, or to `most`, or down to `enough`."""
        for count in _counts(most):
            if self.points and self.points[0].busiest <= enough:
                break
            relaxed, found = self.try_count(count)
            self._report("Adding policies", 0.5 * (1 - 1 / (1 + count / 100)))
            if count >= self._smoothed_from:
                is_reached = len(found.pairs) <= count and found.value <= relaxed.value * _SMOOTH
                if count >= len(self.cases.sources) or (
                    not relaxed.count_binds and (is_reached or relaxed.breaks_a_limit)
                ):
                    break
            elif not relaxed.count_binds and found.value <= relaxed.value * _SAME:
                self.least = relaxed
                break

    def find_least(self) -> Relaxed:
        """The best that any number of changes can do.

        Where the descent ended at a limit on them, that is a glance, which may be `cut_short`.
        """
        spent, highest = 0, -math.inf

        def goes_on(found: Relaxed) -> bool:
            nonlocal spent, highest
            if found.floor > highest:
                highest = found.floor
                self.floors.add_prices(found.duals)
            spent += self._simplex.size
            done = min(spent / _EFFORT_PAST_THE_LIMIT, 1)
            self._report("Checking what more policies could do", 0.5 + 0.05 * done)
            return done < 1

        if self.least is None:
            if self._smoothed:
                self._report("Checking what more policies could do", 0.5)
                self.least = self._smoothed.least()
            else:
                self.least = self._simplex.relax(len(self.cases.sources), goes_on=goes_on)
            self.floors.add_prices(self.least.duals)
        return self.least

    def try_count(self, count: int) -> tuple[Relaxed, Relaxed]:
        """Return the LP relaxation for this many changes, and an answer with no more than that."""
        if self._smoothed and count >= self._smoothed_from:
            return self._try_smoothed(self._smoothed, count)
        simplex, before = self._simplex, self._simplex.pivots

        def is_quick(_: object = None) -> bool:
            effort = (simplex.pivots - before) * simplex.pivot_effort
            return effort <= SIMPLEX_EFFORT or count <= LOW_END or self._smoothed is not None

        relaxed = simplex.relax(count, goes_on=is_quick)
        self.floors.add_prices(relaxed.duals)
        if relaxed.cut_short:
            self._smoothed, self._smoothed_from = SmoothedMaster(simplex, relaxed), count
            return self._try_smoothed(self._smoothed, count)
        found = self._dived[count] = dive(simplex, count, relaxed)
        self._round(simplex, found)
        if not is_quick():
            self._smoothed, self._smoothed_from = SmoothedMaster(simplex, relaxed), count + 1
        return relaxed, found

    def offer(self, mix: Mix) -> None:
        """Put policies from elsewhere on the front, if they earn a place."""
        self._keep(self._point(mix))

    def meet(self, target: float) -> None:
        """Halve the gap between the fewest changes that reach the target and the next fewer."""
        if not (met := [point.count for point in self.points if point.busiest <= target]):
            return
        if self._smoothed and min(met) > self._smoothed_from:
            self._aim_at(self._smoothed, target)
            return
        enough, short = min(met), self.floors.needed(target) - 1
        short = max([short, *(count for count in self._dived if count < enough)])
        while enough - short > 1:
            self.try_count(middle := (enough + short) // 2)
            self._report("Meeting the target", 0.95)
            enough = min(point.count for point in self.points if point.busiest <= target)
            short = middle if enough > middle else short

    def search_low_end(self) -> None:
        """A new master is small again, and so quicker to solve."""
        cases, master = self.cases, WaypointMaster(self.effects, self._earlier, self._monitor)
        loads = cases.load_count
        effort = _SEARCH_EFFORT if loads == len(cases.held) else _SEARCH_EFFORT_FOR_MANY_CASES
        solves = effort / (2 + len(cases.sources) * 1e-4 + loads * 3e-6)
        counts = [count for count in sorted(self._dived) if count <= LOW_END]
        for done, count in enumerate(counts):
            if (dived := self._dived[count]).value > self.floors.busiest(count) * _SAME:
                share = (solves - master.solves) / min(len(counts) - done, LOW_END / 2)
                found, root = search(master, count, dived, share)
                self.floors.add_search(count, root)
                if found is not dived:
                    self._round(master, found)
                self._report("Checking what a few policies can do", 0.6 + 0.3 * done / len(counts))

    def try_backups(self, most: int | None = None) -> None:
        """Where a waypoint can fail, search beyond the LP, from both ends of the front."""
        if not {"nodes", "groups"} & set(self.cases.settings.protect):
            return
        lowest = self.points[:1]
        if lowest and lowest[0].busiest <= self.floors.busiest(len(self.cases.sources)) * _NEAR:
            return
        for start in (self._earlier, *(point.mix for point in lowest if point.count)):
            for mix in add_backups(self.effects, self.master.pricer, start, LOW_END, self._monitor):
                if most is not None and mix.changes_from(self._earlier) > most:
                    break
                self.offer(mix)
                self._report("Giving waypoints a backup", 0.9)

    def _try_smoothed(self, smoothed: SmoothedMaster, count: int) -> tuple[Relaxed, Relaxed]:
        """Whole uses need a few more changes than the relaxation, so it aims at a few fewer."""
        found = relaxed = smoothed.relax(count)
        self.floors.add_prices(relaxed.duals)
        self._spare *= relaxed.count_binds
        for _ in range(0 if relaxed.breaks_a_limit else _THINNINGS):
            master, found = smoothed.thinned(relaxed.value + self._spare * smoothed.usual_price)
            self._spare = max(self._spare + len(found.pairs) - count + _LEEWAY, 0)
            if len(found.pairs) <= count:
                self._round(master, found, _FINER)
                break
        return relaxed, found

    def _aim_at(self, smoothed: SmoothedMaster, target: float) -> None:
        """The floors are tangents to the front, so the count that they need is a Newton step."""
        for _ in range(_NEWTON_STEPS):
            self.floors.add_prices(smoothed.relax(count := self.floors.needed(target)).duals)
            self._report("Meeting the target", 0.92)
            if self.floors.needed(target) <= count + 1:
                break
        aim = target * (1 - _ROUNDING)
        for done, stiffer in enumerate(_TRIES):
            enough = min(point.count for point in self.points if point.busiest <= target)
            if enough <= self.floors.needed(target):
                break
            master, found = smoothed.thinned(aim, stiffer)
            reached = found.value
            if len(found.pairs) < enough and reached <= target:
                reached = self._round(master, found, _FINEST)
            left = target * (1 - _ROUNDING) - reached
            aim += left / 2 if reached <= target else left
            self._report("Meeting the target", 0.92 + 0.06 * done / len(_TRIES))

    def _round(self, master: RestrictedMaster, found: Relaxed, coarseness: float = 1.0) -> float:
        """Turn the shares into whole weights, and offer those policies to the front.

        Return the busiest link at the first rounding.
        """
        if found.breaks_a_limit:
            return found.value
        chosen = found.pairs.tolist()

        def rounded(found: Relaxed) -> Point:
            return self._point(whole_weights(master, found, coarseness))

        kept = self._keep(point := rounded(found))
        if point.busiest > found.value * 1.002 and "nodes" in self.cases.settings.protect:
            # With one waypoint for each pair, the LP is exact about the failure of a waypoint.
            with master.one_waypoint_each(found):
                found = master.relax(len(chosen), chosen)
                kept |= self._keep(rounded(found))
        for margin in () if kept else _MARGINS:
            with master.keeping_clear(margin):
                if self._keep(rounded(master.relax(len(chosen), chosen))):
                    break
        return point.busiest

    def _point(self, mix: Mix) -> Point:
        peaks = self.effects.peaks(mix)
        count = mix.changes_from(self._earlier, self.forced)
        return Point(count, self.effects.busiest(peaks), mix, peaks)

    def _keep(self, point: Point) -> bool:
        """Put the point on the front unless another beats it. False if it breaks a fixed limit."""
        if self.effects.excess(point.peaks):
            return False
        front: list[Point] = []
        for each in sorted([*self.points, point], key=lambda each: each[:2]):
            if not front or each.busiest * _SAME < front[-1].busiest:
                front.append(each)
        self.points = front[::-1]
        return True

    def _report(self, stage: str, fraction: float) -> None:
        front = [[point.busiest, point.count] for point in self.points]
        bound = self.floors.staircase(point.count for point in self.points)
        self._monitor.on_progress(Progress(stage, fraction, None, front, bound))
        self._monitor.check()


def _counts(most: int | None) -> Iterator[int]:
    count = 1
    while most is None or count < most:
        yield count
        count = count + 1 if count < LOW_END else math.ceil(count * _GROWTH) + 2
    if most:
        yield most
