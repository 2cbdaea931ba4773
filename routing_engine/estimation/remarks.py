"""What an operator should know of an estimate, gathered sample by sample."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from routing_engine.estimation.alignment import NO_SAMPLE
from routing_engine.estimation.measured_pairs import MeasuredPairs
from routing_engine.estimation.observations import Observations
from routing_engine.estimation.sample import SampleFit
from routing_engine.estimation.tolerance import port_names
from routing_engine.formats.parsing.draft import DOUBT, doubts_first
from routing_engine.model.counters import Counters
from routing_engine.model.naming import name_circuit, name_ends, name_link
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Ints
from routing_engine.model.series import Series, flows_of, time_text
from routing_engine.support.wording import listed, percent, plural, rate


class Remarks:
    """`samples` are those of the counters that are estimated. `add` takes their fits in order."""

    def __init__(self, seen: Observations, counters: Counters, samples: Ints, noise: float) -> None:
        self._seen, self._counters, self._samples, self._noise = seen, counters, samples, noise
        self._topology = topology = seen.problem.topology
        self._names = port_names(seen.ports, topology)
        self._carries = seen.link_shares.sum(axis=1) > 0
        self._counting = seen.counted.T
        self.fits: list[bool] = []
        self.down: dict[int, tuple[int, ...]] = {}
        self._idle: dict[int, tuple[int, ...]] = {}
        self.turning: list[int] = []
        self._links_seen: list[int] = []
        self._missed_mbps = self._counted_mbps = 0.0
        self._worst_misses_mbps = np.zeros(len(seen.ports))
        self._most_turning_mbps = np.zeros(len(topology.nodes))
        self._is_seen = np.zeros(len(topology.links), dtype=bool)

    def add(self, found: SampleFit) -> None:
        index, is_known = len(self.fits), ~np.isnan(found.misses_mbps)
        self.fits.append(found.fits)
        if found.reading.down:
            self.down[index] = found.reading.down
        elif found.silent:
            self._idle[index] = found.silent
        if found.reading.turning:
            self.turning.append(index)
            np.maximum(self._most_turning_mbps, found.turning_mbps, out=self._most_turning_mbps)
        self._missed_mbps += np.abs(found.misses_mbps[is_known]).sum()
        self._counted_mbps += self._counters.rates_mbps[self._samples[index], is_known].sum()
        is_worse = found.beyond & (np.abs(found.misses_mbps) > np.abs(self._worst_misses_mbps))
        self._worst_misses_mbps[is_worse] = found.misses_mbps[is_worse]
        is_seen = self._counting @ is_known > 0
        self._is_seen |= is_seen
        self._links_seen.append(int((is_seen & self._carries).sum()))

    @property
    def error(self) -> float:
        return float(self._missed_mbps / self._counted_mbps)

    @property
    def unseen_links(self) -> tuple[str, ...]:
        return tuple(self._topology.links[link].id for link in np.flatnonzero(~self._is_seen))

    def warnings(self, measured: FlowSet | Series | None, known: MeasuredPairs) -> tuple[str, ...]:
        parts = self._misfit(), self._silent(), self._turns(), self._unseen(), self._left_out()
        return doubts_first(text for part in (*parts, self._of(measured, known)) for text in part)

    def _misfit(self) -> Iterator[str]:
        if all(self.fits):
            return
        misses_mbps = self._worst_misses_mbps
        worst = np.argsort(-np.abs(misses_mbps), kind="stable")[: np.count_nonzero(misses_mbps)]
        named = [
            f"{self._names[port]}, {rate(abs(mbps))} {'over' if mbps > 0 else 'under'}"
            for port, mbps in zip(worst, misses_mbps[worst], strict=True)
        ]
        when = self._when(index for index, fits in enumerate(self.fits) if not fits)
        yield (
            f"{DOUBT}no traffic matrix fits the counters within {percent(self._noise)}{when}. A "
            "metric may be wrong, a link or a policy missing from the network, or a counter wrong. "
            "Wherever the routing can, the estimate gives a link at least what it counted. "
            f"Furthest from their counters: {listed(named)}."
        )

    def _silent(self) -> Iterator[str]:
        if self.down:
            yield (
                f"Circuits that read 0 both ways are taken to have been down{self._when(self.down)}"
                f": {self._circuits(self.down)}. The estimate is the traffic that went round them."
            )
        if still := self.down.get(len(self.fits) - 1):
            yield (
                f"{DOUBT}the latest counters read 0 both ways on {self._circuits({0: still})}. The "
                "estimate is assessed as if that carried traffic. If it is still down or drained, "
                "other links carry more: assess with it out, or change the network."
            )
        if self._idle:
            yield (
                "Circuits that read 0 both ways are taken to have been idle"
                f"{self._when(self._idle)}: {self._circuits(self._idle)}. If they were down, they "
                "carry more than is estimated when they work."
            )

    def _turns(self) -> Iterator[str]:
        turning_mbps, nodes = self._most_turning_mbps, self._topology.nodes
        if self.turning and turning_mbps.any():
            most = int(turning_mbps.argmax())
            yield (
                f"The edge ports count more than the links explain{self._when(self.turning)}. "
                "That is taken for traffic which enters and leaves at one router, and is in no flow"
                f": up to {rate(turning_mbps[most])}, at {nodes[most].name}. If there is none, a "
                "metric is wrong or a link is missing from the network."
            )

    def _unseen(self) -> Iterator[str]:
        topology, carrying = self._topology, np.count_nonzero(self._carries)
        if unseen := self.unseen_links:
            in_use = sorted(unseen, key=lambda link: not self._carries[topology.link_index[link]])
            is_doubt = (self._carries & ~self._is_seen).any()
            yield (
                f"{DOUBT + 'no' if is_doubt else 'No'} counter sees {plural(len(unseen), 'link')} "
                f"of {len(topology.links):,}, whose load is only inferred: "
                f"{listed([name_link(topology, topology.link(link)) for link in in_use])}."
            )
        links_seen, ever = np.array(self._links_seen), (self._carries & self._is_seen).sum()
        if len(short := np.flatnonzero(links_seen < ever)):
            start = f"{DOUBT}some" if links_seen.min() < ever / 2 else "Some"
            yield (
                f"{start} links' counters are missing{self._when(short)}. At worst "
                f"{links_seen.min():,} of the {carrying:,} links in use have one."
            )

    def _left_out(self) -> Iterator[str]:
        times_s = self._counters.times_s
        if times_s is not None and len(gaps := np.delete(times_s, self._samples)):
            yield (
                f"Samples in which no port counted any traffic: {len(gaps):,}, first at "
                f"{time_text(gaps[0])}. They are left as gaps, and do not count as no traffic."
            )
        if foreign := [self._names[port] for port in np.flatnonzero(~self._seen.in_network)]:
            yield f"{DOUBT}the network lacks these ports, which are left out: {listed(foreign)}."
        if len(apart := np.flatnonzero(~self._seen.reachable)):
            named = [name_ends(self._topology, self._seen.problem.flows[pair]) for pair in apart]
            yield f"Pairs with no path, whose traffic no counter can show: {listed(named)}."

    def _of(self, measured: FlowSet | Series | None, known: MeasuredPairs) -> Iterator[str]:
        if ignored := len(flows_of(measured)) - len(known.flows):
            yield f"Flows that were given but are themselves estimates, and left out: {ignored:,}."
        if not known.flows:
            return
        if not isinstance(measured, Series):
            if len(self._samples) > 1:
                yield "The measured flows are a single matrix, which is taken for every sample."
        elif self._counters.times_s is None:
            yield "The counters have no time, so go with the measured flows' busiest sample."
        elif len(lacking := np.flatnonzero(known.rows[self._samples] == NO_SAMPLE)):
            yield f"No flow was measured{self._when(lacking)}, so every pair is estimated there."

    def _when(self, indexes: Iterable[int]) -> str:
        """Words to end a clause with, or none for counters of no time."""
        if (times_s := self._counters.times_s) is None:
            return ""
        first, *others = indexes
        time = time_text(times_s[self._samples[first]])
        count = f"{len(others) + 1:,} of {len(self._samples):,}"
        return f" in {count} samples, first at {time}" if others else f" at {time}"

    def _circuits(self, by_sample: dict[int, tuple[int, ...]]) -> str:
        """Those that the routing uses, the most often silent first."""
        links = (link for each in by_sample.values() for link in each if self._carries[link])
        names = Counter(name_circuit(self._topology, self._topology.links[link]) for link in links)
        return listed([name for name, _ in names.most_common()])
