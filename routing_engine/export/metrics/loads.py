"""The links' loads while only some of the new metrics are in."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.export.metrics.changes import NewMetric
from routing_engine.model.basis import Basis
from routing_engine.model.decision import ByIgp, ByPolicies, Decision
from routing_engine.model.failures import NO_FAILURE, Failure
from routing_engine.model.plan import Floats, Ints
from routing_engine.routings.decided import routing_for
from routing_engine.routings.routes import Routing

Done = frozenset[NewMetric]
START: Done = frozenset()
# Finding the routes costs about as much as sending so many samples along them.
_SAMPLES_FOR_ROUTES = 20


class Loads(NamedTuple):
    """Each link's highest utilisation: in any case, and with nothing failed.

    `failure` and `sample` are the positions of the case in which each has the first.
    """

    worst: Floats
    intact: Floats
    failure: Ints
    sample: Ints


class StepLoads:
    """The policies in place stay throughout, and follow the IGP as it changes.

    The first of the `failures` is that of nothing.
    """

    def __init__(self, basis: Basis, failures: Sequence[Failure] = ()) -> None:
        self.basis, self.failures = basis, [NO_FAILURE, *failures]

    @property
    def has_one_case(self) -> bool:
        return len(self.failures) == len(self.basis.demands_mbps) == 1

    @property
    def work(self) -> float:
        """For one state in every case, in nodes times links."""
        network, samples = self.basis.topology, len(self.basis.demands_mbps)
        cases = len(self.failures) * (1 + samples / _SAMPLES_FOR_ROUTES)
        return len(network.nodes) * len(network.links) * cases

    def of(self, done: Done, failures: Sequence[int] = (), samples: Sequence[int] = ()) -> Loads:
        """In every case, or in those at these positions, which for `failures` rise from 0."""
        tried, demands_mbps = (
            np.array(failures or range(len(self.failures))),
            self.basis.demands_mbps,
        )
        routing = self._routing(done, for_failures=len(tried) > 2)
        evaluator = Evaluator(
            routing.problem, routing, demands_mbps[list(samples)] if samples else demands_mbps
        )
        peaks, peak_samples = [], []
        for found in evaluator.each(self.failures[failure].scenario for failure in tried):
            peaks.append((utilisations := found.utilisations).max(axis=1))
            peak_samples.append(utilisations.argmax(axis=1))
        rows = np.argmax(peaks, axis=0)
        sample = np.array(peak_samples)[rows, np.arange(len(rows))]
        sample = np.array(samples)[sample] if samples else sample
        return Loads(np.max(peaks, axis=0), peaks[0], tried[rows], sample)

    def _routing(self, done: Done, for_failures: bool) -> Routing:
        by = ByPolicies(self.basis.policies) if self.basis.policies else ByIgp()
        edits = {each.link: {"igp_cost": each.new} for each in done}
        return routing_for(self.basis.problem, Decision(by, edits), for_failures)
