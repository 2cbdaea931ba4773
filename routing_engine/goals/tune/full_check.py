"""What a set of changes gives in every sample and failure, by the evaluator."""

from dataclasses import dataclass

import numpy as np

from routing_engine.errors import InputError
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.goals.tune.circuits import Changes, Circuits
from routing_engine.goals.tune.objective import Ports
from routing_engine.goals.tune.terms import MetricSettings
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.failures import NO_FAILURE, single_failures
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.plan import Floats
from routing_engine.model.records import link_positions
from routing_engine.support.progress import Monitor


@dataclass(frozen=True, eq=False)
class Point:
    changes: Changes
    edits: LinkEdits
    score: float
    peaks: Floats
    is_allowed: bool

    @property
    def count(self) -> int:
        return len(self.changes)


class FullCheck:
    def __init__(
        self, basis: Basis, settings: MetricSettings, ports: Ports | None, monitor: Monitor
    ) -> None:
        self.basis, self.settings, self.ports, self.monitor = basis, settings, ports, monitor
        self.circuits = Circuits(basis.topology, settings)
        self.failures = [NO_FAILURE, *single_failures(basis.topology, settings.protect)]
        self.held = np.zeros(len(basis.topology.links), dtype=bool)
        self.held[link_positions(basis.topology, settings.set_aside)] = True
        if self.held.all():
            raise InputError("set_aside: that is every link, which leaves none to relieve")
        peaks, self._delays_ms = self._evaluate({})
        self._ceilings = np.where(self.held | self.circuits.costed_out, peaks, np.inf)
        self.today = self.point(())

    def point(self, changes: Changes) -> Point:
        peaks, delays_ms = self._evaluate(edits := self.circuits.edits(changes))
        limit_ms = self.settings.max_added_delay_ms
        is_quick = limit_ms is None or (delays_ms <= self._delays_ms + limit_ms + 1e-9).all()
        is_allowed = bool(is_quick and (peaks <= self._ceilings + 1e-9).all())
        return Point(changes, edits, self._score(peaks * ~self.held), peaks, is_allowed)

    def _score(self, peaks: Floats) -> float:
        if not (ports := self.ports):
            return float(peaks.max(initial=0))
        back = self.circuits.reverse
        short = (peaks / ports.threshold - 1) * self.basis.problem.full_capacity_mbps
        needed = np.ceil(np.maximum(short, short[back]) / ports.port_mbps - 1e-9).clip(0)
        return float(needed @ (ports.port_cost * (np.arange(len(back)) <= back)))

    def _evaluate(self, edits: LinkEdits) -> tuple[Floats, Floats]:
        evaluator = Evaluator.of(self.basis, Decision(edits=edits))
        found = list(evaluator.each((each.scenario for each in self.failures), self.monitor))
        return np.max([x.utilisations.max(axis=1) for x in found], axis=0), found[0].slowest_ms
