"""The worst that any single failure does to each link, each flow and each sample."""

import numpy as np

from routing_engine.evaluation.breach import Breach
from routing_engine.evaluation.delays import Delays
from routing_engine.evaluation.evaluator import Evaluation, Evaluator
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.result import FailureLoad, LinkLoad
from routing_engine.evaluation.rule_watch import RuleWatch
from routing_engine.model.failures import Failure
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.series import percentile_95


class Worst:
    """Takes one failure at a time. `utilisations` has a row for each link and a column for each
    sample, and `cut_off_mbps` an entry for each sample.
    """

    def __init__(self, evaluator: Evaluator, start: Evaluation, intact: Floats) -> None:
        self._evaluator, self._intact, self._rules = evaluator, intact, RuleWatch(evaluator, start)
        self._reachable, self._ids = ~start.cut_off, list(evaluator.problem.topology.link_index)
        self._intact_peaks, self._intact_samples = intact.max(axis=1), intact.argmax(axis=1)
        self._peaks, self._samples = self._intact_peaks.copy(), self._intact_samples.copy()
        self._busiest, self._busiest_links = intact.max(axis=0), intact.argmax(axis=0)
        self._causes = np.full(len(intact), -1)
        self._failures: list[FailureLoad] = []
        self.utilisations, self.cut_off_mbps = intact.copy(), np.zeros(intact.shape[1])
        self.delays = Delays.starting_at(evaluator.flow_peaks_mbps, start.slowest_ms)

    def add(self, failure: Failure, evaluation: Evaluation) -> None:
        (links, changed), evaluator = evaluation.changed_utilisations(), self._evaluator
        if len(links) == len(self._intact):
            np.maximum(self.utilisations, changed, out=self.utilisations)
        else:
            for link, row in zip(links.tolist(), changed, strict=True):
                np.maximum(self.utilisations[link], row, out=self.utilisations[link])
        peaks, samples = self._intact_peaks.copy(), self._intact_samples.copy()
        samples[links] = changed.argmax(axis=1)
        peaks[links] = changed[np.arange(len(links)), samples[links]]
        worse = is_over(peaks, self._peaks)
        np.copyto(self._peaks, peaks, where=worse)
        np.copyto(self._samples, samples, where=worse)
        self._causes[worse] = len(self._failures)
        lost, own_mbps = evaluation.cut_off & self._reachable, 0.0
        if evaluation.scenario.failed_nodes:
            own = lost & evaluator.at_failed_nodes(evaluation.scenario)
            lost, own_mbps = lost & ~own, evaluator.peak_mbps(own)
        if lost.any():
            np.maximum(self.cut_off_mbps, evaluator.totals_mbps(lost), out=self.cut_off_mbps)
        self.delays.add(len(self._failures), evaluation.slowest_ms, lost)
        busiest = int(peaks.argmax())
        self._failures.append(
            FailureLoad(
                failure.kind,
                failure.id,
                failure.name,
                tuple(self._ids[link] for link in failure.down),
                float(peaks[busiest]),
                self._ids[busiest],
                int(samples[busiest]),
                evaluator.lost(lost),
                own_mbps,
                evaluator.lost(lost & evaluation.forbidden),
                self._rules.add(evaluation, len(self._failures)),
                float(percentile_95(self._busiest_with(links, changed), axis=0)),
            )
        )

    def _busiest_with(self, links: Ints, changed: Floats) -> Floats:
        """Each sample's busiest link, where these have changed."""
        busiest = changed.max(axis=0, initial=0)
        if len(links) == len(self._intact):
            return busiest
        stays = np.ones(len(self._intact), dtype=bool)
        stays[links] = False
        others = self._busiest.copy()
        relieved = np.flatnonzero(~stays[self._busiest_links] & (busiest < others))
        others[relieved] = self._intact[np.ix_(stays, relieved)].max(axis=0)
        return np.maximum(busiest, others)

    def ranked(self) -> tuple[tuple[LinkLoad, ...], tuple[FailureLoad, ...], tuple[Breach, ...]]:
        """Call it once, after the last failure. From then on `delays` go by its order of them."""
        failures, intact = self._failures, self._intact
        order = sorted(range(len(failures)), key=lambda index: -failures[index].max_utilisation)
        rank = {index: place for place, index in enumerate(order)}
        self.delays.renumber(rank)
        columns = (
            *(intact[:, -1], percentile_95(intact, axis=1), intact.max(axis=1)),
            *(intact.argmax(axis=1), self._peaks, self._samples),
        )
        rows = zip(
            self._ids,
            *(column.tolist() for column in columns),
            map(rank.get, self._causes.tolist()),
            percentile_95(self.utilisations, axis=1).tolist(),
            strict=True,
        )
        links = tuple(LinkLoad(*row) for row in rows)
        return links, tuple(failures[index] for index in order), self._rules.breaches(rank)
