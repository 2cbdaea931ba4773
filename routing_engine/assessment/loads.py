"""One routing's loads over every sample, for one failure at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing_engine.assessment.routings import Routing
from routing_engine.evaluation.result import CutOff, LostFlow
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem

# Samples are routed side by side, as many as keep the working arrays in the processor's cache.
_VALUES_AT_ONCE, _SAMPLES_AT_ONCE = 4_000_000, 256
_FLOWS_NAMED = 20


class Peaks(NamedTuple):
    """Each link's highest utilisation and its sample, and a mask of the flows with no path."""

    utilisations: Floats
    samples: Ints
    cut_off: np.ndarray


class Loads:
    """`demands_mbps` has a row for each sample."""

    def __init__(self, problem: Problem, routing: Routing, demands_mbps: Floats) -> None:
        self._problem, self._routing, self._demands_mbps = problem, routing, demands_mbps
        self._flow_peaks_mbps = demands_mbps.max(axis=0)
        self._per_mbps = problem.utilisations(np.ones(len(problem.topology.links)))[:, None]
        rows = max(len(problem.flows), len(problem.topology.links))
        size = min(_SAMPLES_AT_ONCE, max(1, _VALUES_AT_ONCE // rows))
        self._blocks = [
            np.ascontiguousarray(demands_mbps[first : first + size].T)
            for first in range(0, len(demands_mbps), size)
        ]

    def intact(self) -> tuple[Floats, np.ndarray]:
        """Return each link's utilisation in each sample, and a mask of the flows with no path."""
        blocks, cut_off = zip(*self._routed(np.empty(0, np.int64)), strict=True)
        return np.hstack(blocks), cut_off[0]

    def peaks(self, down: Ints) -> Peaks:
        highest, at, first = np.zeros(len(self._per_mbps)), np.zeros(len(self._per_mbps), int), 0
        for utilisations, cut_off in self._routed(down):  # noqa: B007
            peak = utilisations.max(axis=1)
            at = np.where(peak > highest, first + utilisations.argmax(axis=1), at)
            highest, first = np.maximum(highest, peak), first + utilisations.shape[1]
        return Peaks(highest, at, cut_off)

    def peak_mbps(self, flows: np.ndarray) -> float:
        """The most that the flows of this mask send together."""
        return float(self._demands_mbps[:, flows].sum(axis=1).max())

    def lost(self, flows: np.ndarray) -> CutOff:
        if not len(sending := np.flatnonzero(flows & (self._flow_peaks_mbps > 0))):
            return CutOff()
        peaks_mbps, named = self._flow_peaks_mbps, []
        for index in sending[np.argsort(-peaks_mbps[sending], kind="stable")[:_FLOWS_NAMED]]:
            flow = self._problem.flows[index]
            named.append(LostFlow(flow.id, flow.source, flow.target, float(peaks_mbps[index])))
        return CutOff(self.peak_mbps(sending), len(sending), tuple(named))

    def _routed(self, down: Ints) -> Iterator[tuple[Floats, np.ndarray]]:
        problem = self._problem
        for demands_mbps in self._blocks:
            loads_mbps, cut_off = self._routing.route(demands_mbps, down)
            if problem.ack_ratio:
                acks_mbps = demands_mbps * problem.flow_ack_ratio[:, None]
                loads_mbps += problem.reversal @ self._routing.route(acks_mbps, down)[0]
            yield loads_mbps * self._per_mbps, cut_off
