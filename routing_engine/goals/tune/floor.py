"""The floor under the busiest link for any routing, and so for any metrics."""

import numpy as np

from routing_engine.goals.balance.case_floor import REACHED, case_floor
from routing_engine.goals.tune.full_check import Case, FullCheck, Point
from routing_engine.model.policies import CasePrice, Proof
from routing_engine.support.progress import Monitor

_CASES_TRIED, _NEAR_THE_BUSIEST = 2, 0.9


class Floor:
    """`prices` prove the `utilisation`. Each case gives a floor, and this is the highest tried."""

    def __init__(self, check: FullCheck) -> None:
        self._check, self._tried = check, set[Case]()
        self.utilisation, self.prices = 0.0, tuple[CasePrice, ...]()

    @property
    def proofs(self) -> list[Proof]:
        return [Proof("any_paths", (self.prices,))] if self.prices else []

    def raise_towards(self, point: Point, monitor: Monitor) -> None:
        """Try the cases in which the point's busiest links peak."""
        peaks = self._check.link_scores(point.peaks)
        links = np.argsort(-peaks, kind="stable")[: (peaks > point.score * _NEAR_THE_BUSIEST).sum()]
        cases = [(int(failure), int(sample)) for failure, sample in point.peak_cases[links]]
        for case in [x for x in dict.fromkeys(cases) if x not in self._tried][:_CASES_TRIED]:
            if self.utilisation < point.score * REACHED:
                self._try(case, int(links[cases.index(case)]), point.score, monitor)

    def _try(self, case: Case, busiest: int, least: float, monitor: Monitor) -> None:
        self._tried.add(case)
        check, (position, sample) = self._check, case
        failure, links = check.failures[position], check.basis.topology.links
        given = check.basis.problem, failure, check.basis.demands_mbps[sample], check.held
        blamed = (np.arange(len(links)) == busiest).astype(np.float64)
        floor, prices = case_floor(*given, blamed, (self.utilisation, least), monitor)
        if floor > self.utilisation:
            self.utilisation = floor
            self.prices = tuple(
                CasePrice(failure.key, sample, links[link].id, False, float(prices[link]))
                for link in np.flatnonzero(prices)
            )
