"""A ceiling for every link under every failure, lowered by the solver only where it is highest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.estimation.ceilings.covers import MARGIN, cover
from routing_engine.estimation.ceilings.fitting_set import Budget
from routing_engine.estimation.ceilings.question import Question
from routing_engine.estimation.ceilings.stretch import Stretch
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.support.progress import Monitor

TIGHT = 1.01
_VALUES_AT_ONCE = 1_000_000
_NO_FAILURE = -1


class Highest(NamedTuple):
    utilisation: float
    link: int
    failure: int | None
    sample: int
    is_tight: bool


class _Proven:
    """What the solver has shown of one case. `least_mbps` is by sample, where it was solved."""

    def __init__(self, weights: Floats, unseen: np.ndarray) -> None:
        self.weights, self.unseen = sparse.csr_array(weights[None]), unseen
        self.ceilings_mbps = np.full(len(unseen), np.inf)
        self.least_mbps: dict[int, float] = {}
        self.roughly_solved: set[int] = set()


class Search:
    """A case is one link under one failure. The first are the links with nothing failed.

    A failure has cases only for the links that it can make fuller. Until the solver does better,
    a case's ceiling is that of its link with nothing failed, and multiples of the failed links'.
    Every ceiling holds at every moment, so the search can end anywhere. The `samples` are those
    that some stretch has.
    """

    def __init__(
        self,
        question: Question,
        stretches: Sequence[Stretch],
        failures: Sequence[Scenario],
        sample_count: int,
        monitor: Monitor,
    ) -> None:
        self._question, self._stretches, self._failures = question, stretches, failures
        self._monitor, self._proven = monitor, dict[int, _Proven]()
        self._intact_mbps = np.full((question.shares.shape[0], sample_count), np.inf)
        self._stretch_of = np.full(sample_count, -1)
        for index, stretch in enumerate(stretches):
            self._intact_mbps[:, stretch.samples] = stretch.covered_mbps()
            self._stretch_of[stretch.samples] = index
        self.samples = np.flatnonzero(self._stretch_of >= 0)
        self._list_cases()

    def lower(self, cases: Ints, samples: Ints, budget: Budget) -> None:
        """Lower the highest of these cases in these samples, until it is tight or the budget ends.

        Samples in which a case is shown to have no ceiling are set aside, for the others' sake.
        """
        if not any(stretch.fitting.affords(budget, roughly=True) for stretch in self._stretches):
            return
        peaks = self._peaks(cases, samples, bounded_only=True)
        reached = self._reached(cases, samples)
        while peaks[place := int(peaks.argmax())] > reached * TIGHT:
            self._monitor.check()
            case = int(cases[place])
            sample = int(samples[self._ceilings(cases[[place]], samples, True).argmax()])
            if not self._step(case, sample, budget):
                return
            least_mbps = self._proven[case].least_mbps.get(sample, 0.0)
            reached = max(reached, least_mbps * self._per_mbps[case])
            peaks[place] = self._ceilings(cases[[place]], samples, True).max()

    def highest(self, cases: Ints, samples: Ints) -> Highest:
        """Of equal ceilings it is the first case's, so no failure is blamed in vain."""
        peaks = self._peaks(cases, samples)
        case = int(cases[np.argmax(peaks * MARGIN**4 >= peaks.max())])
        sample = int(samples[self._ceilings(np.array([case]), samples).argmax()])
        failure = None if self._failure_of[case] == _NO_FAILURE else int(self._failure_of[case])
        is_tight = bool(peaks.max() <= self._reached(cases, samples) * TIGHT)
        return Highest(float(peaks.max()), int(self.links[case]), failure, sample, is_tight)

    def by_link(self, cases: Ints, samples: Ints) -> tuple[Floats, np.ndarray]:
        """Each link's highest ceiling in these cases, and a mask of those that are tight."""
        highest, reached = np.zeros((2, len(self._intact_mbps)))
        np.maximum.at(highest, self.links[cases], self._peaks(cases, samples))
        for case in np.intersect1d(cases, list(self._proven)).astype(np.int64):
            link = self.links[case]
            reached[link] = max(reached[link], self._reached(case[None], samples))
        return highest, highest <= reached * TIGHT

    def by_sample(self, cases: Ints) -> Floats:
        """The highest ceiling of these cases in each sample; infinite where there is none."""
        highest = np.full(len(self._stretch_of), np.inf)
        parts = (self._ceilings(some, self.samples) for some in _in_parts(cases, self.samples))
        highest[self.samples] = np.max([part.max(axis=0) for part in parts], axis=0)
        return highest

    def unseen(self) -> tuple[np.ndarray, np.ndarray]:
        """Masks of the samples and the flows in which cases were shown to have no ceiling."""
        samples, flows = np.zeros(len(self._stretch_of), bool), np.zeros(self._flow_count, bool)
        for proven in self._proven.values():
            if proven.unseen.any():
                stretch = self._stretches[self._stretch_of[first := int(proven.unseen.argmax())]]
                flows[stretch.unseen_flows(proven.weights.toarray()[0], first)] = True
                samples |= proven.unseen
        return samples, flows

    @property
    def _flow_count(self) -> int:
        return len(self._question.flows)

    def _list_cases(self) -> None:
        question, count = self._question, len(self._intact_mbps)
        own, per_mbps = sparse.eye_array(count, format="csr"), question.per_mbps()
        links, multiples, per_case = [np.arange(count)], [own], [per_mbps]
        uncovered, by_flow = [np.zeros(count, bool)], sparse.csc_array(question.shares)
        for done, failure in enumerate(self._failures):
            self._monitor.report("Finding ceilings", done / len(self._failures) / 2)
            down, moved, after = question.moves(failure)
            before = sparse.csr_array(by_flow[:, moved])
            of_down, lacking = cover(after - before, before[down])
            left = question.per_mbps(failure)
            fuller = np.flatnonzero((np.diff(of_down.indptr) > 0) | lacking | (left > per_mbps))
            links.append(fuller)
            multiples.append(own[fuller] + of_down[fuller] @ own[down])
            per_case.append(left[fuller])
            uncovered.append(lacking[fuller])
        self.links, self._per_mbps = np.concatenate(links), np.concatenate(per_case)
        self._failure_of = np.repeat(np.arange(len(links)) + _NO_FAILURE, list(map(len, links)))
        self._multiples = sparse.vstack(multiples, format="csr")
        self._uncovered = np.concatenate(uncovered)
        self.intact_cases, self.all_cases = np.arange(count), np.arange(len(self.links))

    def _begin(self, case: int) -> _Proven:
        failure = self._failure_of[case]
        scenario = INTACT if failure == _NO_FAILURE else self._failures[failure]
        weights = self._question.weights(int(self.links[case]), scenario)
        unseen = np.zeros(len(self._stretch_of), dtype=bool)
        for stretch in self._stretches:
            unseen[stretch.samples] = stretch.unseen(weights)
        return _Proven(weights, unseen)

    def _step(self, case: int, sample: int, budget: Budget) -> bool:
        """Learn more of a case in a sample, or tell that no more can be learnt in the budget."""
        stretch = self._stretches[self._stretch_of[sample]]
        if not stretch.fitting.affords(budget, roughly=True):
            return False
        proven = self._proven[case] = self._proven.get(case) or self._begin(case)
        if proven.unseen[sample]:
            return True
        roughly = not proven.least_mbps and sample not in proven.roughly_solved
        if sample in proven.least_mbps or not stretch.fitting.affords(budget, roughly):
            return False
        found_mbps = stretch.prove(proven.weights.toarray()[0], sample, budget, roughly)
        if found_mbps is None or np.isinf(found_mbps[np.searchsorted(stretch.samples, sample)]):
            return False
        known_mbps = proven.ceilings_mbps
        known_mbps[stretch.samples] = np.minimum(known_mbps[stretch.samples], found_mbps)
        if roughly:
            proven.roughly_solved.add(sample)
        else:
            proven.least_mbps[sample] = float(known_mbps[sample])
        if self._failure_of[case] == _NO_FAILURE:
            np.minimum(self._intact_mbps[case], known_mbps, out=self._intact_mbps[case])
        return True

    def _reached(self, cases: Ints, samples: Ints) -> float:
        """The highest utilisation that some matrix is known to give."""
        solved = [
            (sample, mbps * self._per_mbps[case])
            for case in cases[np.isin(cases, list(self._proven))].tolist()
            for sample, mbps in self._proven[case].least_mbps.items()
        ]
        where, utilisations = np.array(solved).reshape(-1, 2).T
        return float(utilisations.max(where=np.isin(where, samples), initial=0.0))

    def _peaks(self, cases: Ints, samples: Ints, bounded_only: bool = False) -> Floats:
        parts = _in_parts(cases, samples)
        return np.concatenate([self._ceilings(p, samples, bounded_only).max(axis=1) for p in parts])

    def _ceilings(self, cases: Ints, samples: Ints, bounded_only: bool = False) -> Floats:
        """Utilisations, cases by samples."""
        multiples = self._multiples[cases]
        links, places = np.unique(multiples.indices, return_inverse=True)
        narrowed = (multiples.data * MARGIN, places, multiples.indptr), (len(cases), len(links))
        loads_mbps = sparse.csr_array(*narrowed) @ self._intact_mbps[np.ix_(links, samples)]
        loads_mbps[self._uncovered[cases]] = np.inf
        for row in np.flatnonzero(np.isin(cases, list(self._proven))).tolist():
            proven = self._proven[int(cases[row])]
            np.minimum(loads_mbps[row], proven.ceilings_mbps[samples], out=loads_mbps[row])
            if bounded_only:
                loads_mbps[row, proven.unseen[samples]] = 0.0
        per_mbps = self._per_mbps[cases, None]
        return np.where(per_mbps > 0, loads_mbps, 0.0) * per_mbps


def _in_parts(cases: Ints, samples: Ints) -> list[Ints]:
    size = max(1, _VALUES_AT_ONCE // len(samples))
    return [cases[first : first + size] for first in range(0, len(cases), size)]
