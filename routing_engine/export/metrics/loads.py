"""The links' loads while only some of the new metrics are in."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.export.metrics.changes import NewMetric
from routing_engine.model.basis import Basis
from routing_engine.model.decision import ByIgp, ByPolicies, Decision
from routing_engine.model.failures import NO_FAILURE, Failure
from routing_engine.model.plan import Floats, Ints
from routing_engine.routings.decided import routing_for

Done = frozenset[NewMetric]


class Loads(NamedTuple):
    """Each link's highest utilisation: in any case, and with nothing failed.

    `worst_failure` and `worst_sample` are the positions of the case in which each has the first.
    """

    worst: Floats
    intact: Floats
    worst_failure: Ints
    worst_sample: Ints


class StepLoads:
    """The policies in place stay throughout, and follow the IGP as it changes."""

    def __init__(self, basis: Basis, failures: Sequence[Failure]) -> None:
        self.basis, self.failures = basis, [NO_FAILURE, *failures]
        self._routing = Decision(ByPolicies(basis.policies) if basis.policies else ByIgp())

    def of(
        self, done: Done, failures: Sequence[int] | None = None, samples: Sequence[int] = ()
    ) -> Loads:
        """In every case, or in these. The first of the `failures` has to be none, at 0."""
        tried = range(len(self.failures)) if failures is None else failures
        edits = {each.link.id: {"igp_cost": each.new} for each in done}
        decision, demands_mbps = replace(self._routing, edits=edits), self.basis.demands_mbps
        routing = routing_for(self.basis.problem, decision, for_failures=len(tried) > 2)
        if samples:
            demands_mbps = demands_mbps[list(samples)]
        evaluator = Evaluator(routing.problem, routing, demands_mbps)
        found = evaluator.each(self.failures[failure].scenario for failure in tried)
        peaks, peak_samples = [], []
        for utilisations in (each.utilisations for each in found):
            peaks.append(utilisations.max(axis=1))
            peak_samples.append(utilisations.argmax(axis=1))
        rows, links = np.argmax(peaks, axis=0), np.arange(len(peaks[0]))
        sample = np.array(peak_samples)[rows, links]
        return Loads(
            np.max(peaks, axis=0),
            peaks[0],
            np.array(tried)[rows],
            np.array(samples)[sample] if samples else sample,
        )
