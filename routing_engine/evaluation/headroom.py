"""How much more traffic fits from one router to another, on the routes that it would take."""

from dataclasses import dataclass, replace

import numpy as np

from routing_engine.errors import InputError
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.evaluation.result import Assessment, check_threshold
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.failures import failure_scenario
from routing_engine.model.network import Flow
from routing_engine.model.plan import Floats
from routing_engine.model.scenario import INTACT


@dataclass(frozen=True, slots=True)
class Fit:
    """So many Mbps more, in every sample, take `link` to the threshold.

    It is 0 where the link is there already, at its `utilisation`. `failure` is an index, or None.
    """

    mbps: float
    link: str
    utilisation: float
    failure: int | None


@dataclass(frozen=True, slots=True)
class Headroom:
    """`normal` is None where there is no path, and `under_failure` also if no failure was tried.

    `under_failure` is the least under any that leaves a path. `cut_off_by` are the indices of the
    others, leaving out the failures of the two ends.
    """

    source: str
    target: str
    threshold: float
    normal: Fit | None
    under_failure: Fit | None
    cut_off_by: tuple[int, ...]


class HeadroomFinder:
    """For an assessment of this basis and decision, whose `evaluator` is given."""

    def __init__(
        self, basis: Basis, decision: Decision, evaluator: Evaluator, found: Assessment
    ) -> None:
        self._basis, self._decision = basis, decision
        self._evaluator, self._found = evaluator, found

    def between(self, source: str, target: str, threshold: float) -> Headroom:
        """Loads are linear in the new traffic, so it is exact. Only the links that it uses count.

        Each failure has a floor, from the worst loads that the assessment found. Only those whose
        floor is under the least so far are evaluated again.
        """
        check_threshold(threshold)
        found, probe = self._found, self._probe(source, target)
        intact = probe.reconverged(INTACT)
        if intact.cut_off[0]:
            return Headroom(source, target, threshold, None, None, ())
        peaks = np.array([link.peak for link in found.links])
        normal = least = self._fit(peaks, intact.utilisations[:, 0], threshold, None)
        worst = np.array([link.utilisation for link in found.links])
        scenarios = [failure_scenario(each.kind, each.id) for each in found.failures]
        floors, cut_off_by = [], []
        for index, probed in enumerate(probe.each(scenarios)):
            if not probed.cut_off[0]:
                at_most = np.minimum(worst, found.failures[index].max_utilisation)
                floor = self._fit(at_most, probed.utilisations[:, 0], threshold, index)
                floors.append((floor.mbps, index))
            elif not probe.at_failed_nodes(probed.scenario)[0]:
                cut_off_by.append(index)
        for floor_mbps, index in sorted(floors):
            if floor_mbps >= least.mbps:
                break
            peaks = self._evaluator.reconverged(scenarios[index]).utilisations.max(axis=1)
            per_mbps = probe.reconverged(scenarios[index]).utilisations[:, 0]
            fit = self._fit(peaks, per_mbps, threshold, index)
            least = fit if fit.mbps < least.mbps else least
        under_failure = least if found.failures else None
        return Headroom(source, target, threshold, normal, under_failure, tuple(cut_off_by))

    def _probe(self, source: str, target: str) -> Evaluator:
        """One Mbps between the two, routed as the pair's own traffic is."""
        basis = self._basis
        if unknown := [end for end in (source, target) if end not in basis.topology.node_index]:
            raise InputError(f"There is no node {unknown[0]!r}.")
        if source == target:
            raise InputError("Name two different nodes.")
        if self._decision.policed:
            raise InputError("No more fits while flows are held to their planned rates.")
        flows = basis.problem.flows
        own_id = next((f.id for f in flows if (f.source, f.target) == (source, target)), "new")
        probed = replace(basis, traffic=(Flow(own_id, source, target, 1.0),), window=None)
        return Evaluator.of(probed, self._decision)

    def _fit(self, peaks: Floats, per_mbps: Floats, threshold: float, failure: int | None) -> Fit:
        used = np.flatnonzero(per_mbps > 0)
        room_mbps = (threshold - peaks[used]) / per_mbps[used]
        link = int(used[room_mbps.argmin()])
        mbps = max(float(room_mbps.min()), 0.0)
        return Fit(mbps, self._found.links[link].id, float(peaks[link]), failure)
