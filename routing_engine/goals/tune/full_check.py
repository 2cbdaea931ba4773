"""What a set of changes gives in every sample and failure, by the evaluator."""

from dataclasses import dataclass

import numpy as np

from routing_engine.errors import InputError
from routing_engine.evaluation.evaluator import Evaluation, Evaluator
from routing_engine.goals.reports import CutOffBy
from routing_engine.goals.tune.circuits import Changes, Circuits
from routing_engine.goals.tune.kernel.scoring import ROUNDING
from routing_engine.goals.tune.objective import Ports
from routing_engine.goals.tune.terms import MetricSettings
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.failures import NO_FAILURE, Failure, single_failures
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.records import link_positions
from routing_engine.support.progress import Monitor

# The positions of a failure and of a sample.
Case = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Point:
    """`score` is the busiest link, or the cost of ports. `peaks` are each link's highest
    utilisation, and `peak_cases` has a row of the failure and the sample in which it has that.

    `breaches` are cases in which a link passes its ceiling. `added_delay_ms` is the most that
    any flow's slowest route grows by, with nothing failed.
    """

    changes: Changes
    edits: LinkEdits
    score: float
    peaks: Floats
    peak_cases: Ints
    breaches: tuple[Case, ...]
    added_delay_ms: float

    @property
    def count(self) -> int:
        return len(self.changes)


class FullCheck:
    """Failure 0 is that of nothing. `held` masks the links that are set aside.

    The `guarded` links have `ceilings`, by failure. One that is set aside may get no worse than it
    is at its worst today. One that is costed out may gain nothing under any failure.
    `cut_off` has the traffic with no path, beyond a failed node's own.
    """

    def __init__(
        self, basis: Basis, settings: MetricSettings, ports: Ports | None, monitor: Monitor
    ) -> None:
        self.basis, self.settings, self.ports, self._monitor = basis, settings, ports, monitor
        self.circuits = Circuits(basis.topology, settings)
        self.failures = [NO_FAILURE, *single_failures(basis.topology, settings.protect)]
        self._scenarios = [failure.scenario for failure in self.failures]
        self.held = np.zeros(len(basis.topology.links), dtype=bool)
        self.held[link_positions(basis.topology, settings.set_aside)] = True
        if self.held.all():
            raise InputError("set_aside: that is every link, which leaves none to relieve")
        self.guarded = np.flatnonzero(self.held | self.circuits.costed_out)
        self.ceilings = np.zeros((len(self.failures), len(self.guarded)))
        self.cut_off: list[CutOffBy] = []
        self.evaluator = Evaluator.of(basis, Decision(), len(self.failures) > 1)
        self._points: dict[Changes, Point] = {}
        self.today = self.point(())
        is_aside = ~self.circuits.costed_out[self.guarded]
        self.ceilings[:, is_aside] = self.today.peaks[self.guarded[is_aside]]

    def point(self, changes: Changes) -> Point:
        if changes not in self._points:
            self._points[changes] = self._evaluate(changes)
        return self._points[changes]

    def allowed_points(self) -> list[Point]:
        """Of all that have been checked."""
        return [point for point in self._points.values() if self.allows(point)]

    def allows(self, point: Point) -> bool:
        limit_ms = self.settings.max_added_delay_ms
        is_quick = limit_ms is None or point.added_delay_ms <= limit_ms + 2 * ROUNDING
        return is_quick and not point.breaches

    def link_scores(self, peaks: Floats) -> Floats:
        """Each counted link's utilisation, or the cost of the ports that it needs."""
        counted = peaks * ~self.held
        if not (ports := self.ports):
            return counted
        short_mbps = (counted / ports.threshold - 1) * self.basis.problem.full_capacity_mbps
        return np.ceil(short_mbps / ports.port_mbps - ROUNDING).clip(0) * ports.port_cost

    def score(self, peaks: Floats) -> float:
        own, back = self.link_scores(peaks), self.circuits.reverse
        if not self.ports:
            return float(own.max(initial=0))
        return float(np.maximum(own, own[back])[np.arange(len(back)) <= back].sum())

    def _count_lost(self, failure: Failure, found: Evaluation) -> None:
        if mbps := self.evaluator.newly_cut_off_mbps(found):
            self.cut_off.append(CutOffBy(failure=failure.key, name=failure.name, mbps=mbps))

    def _evaluate(self, changes: Changes) -> Point:
        edits, evaluator = self.circuits.edits(changes), self.evaluator
        if edits:
            evaluator = Evaluator.of(self.basis, Decision(edits=edits), len(self.failures) > 1)
        peaks, cases = np.zeros(len(self.held)), np.zeros((len(self.held), 2), np.int64)
        breaches: list[Case] = []
        for failure, found in enumerate(evaluator.each(self._scenarios, self._monitor)):
            utilisations = found.utilisations
            own = utilisations.max(axis=1)
            higher = np.flatnonzero(own > peaks * (1 + ROUNDING / 100))
            cases[higher, 0], cases[higher, 1] = failure, utilisations[higher].argmax(axis=1)
            peaks = np.maximum(peaks, own)
            if not failure:
                delays_ms = found.slowest_ms
            if not changes:
                self.ceilings[failure] = own[self.guarded]
                self._count_lost(self.failures[failure], found)
            for link in self.guarded[own[self.guarded] > self.ceilings[failure] + 2 * ROUNDING][:1]:
                breaches.append((failure, int(utilisations[link].argmax())))
        if not changes:
            self.delays_ms = delays_ms
        reached = np.isfinite(delays_ms)
        added_ms = float((delays_ms[reached] - self.delays_ms[reached]).max(initial=0))
        return Point(changes, edits, self.score(peaks), peaks, cases, tuple(breaches), added_ms)
