"""What each port counted, beside what the model puts on it, sample by sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from routing_engine.errors import InputError
from routing_engine.estimation.alignment import NO_SAMPLE, lined_up
from routing_engine.estimation.observations import counted_links, edge_shares, ports_in_network
from routing_engine.estimation.tolerance import allowed_mbps, port_capacities_mbps
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.model.basis import Basis
from routing_engine.model.blocks import (
    VALUES_IN_A_BLOCK,
    by_row,
    masked,
    numbered,
    row_blocks,
    stacked,
)
from routing_engine.model.counters import Counters, Port
from routing_engine.model.decision import Decision
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import time_text
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.wording import plural


@dataclass(frozen=True, eq=False)
class SideBySide:
    """Two tables of samples by ports. `measured_mbps` has NaN where a counter is missing.

    `times_s` are the counters', and `rows` the samples of the basis that go with them. `compared`
    says in a sentence which those are. `counted` is ports by links.
    """

    basis: Basis
    ports: tuple[Port, ...]
    counted: sparse.csr_array
    times_s: Floats | None
    rows: Ints
    measured_mbps: Floats
    modelled_mbps: Floats
    compared: str

    @cached_property
    def capacities_mbps(self) -> Floats:
        return port_capacities_mbps(self.basis.topology, self.counted)

    @cached_property
    def in_network(self) -> np.ndarray:
        return ports_in_network(self.ports, self.counted, self.basis.topology)

    def links_of(self, port: int) -> Ints:
        return self.counted.indices[self.counted.indptr[port] : self.counted.indptr[port + 1]]

    def blocks(self, noise: float) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield a few samples at a time: measured, modelled, and how far apart they may be.

        A port that the network lacks is not measured.
        """
        for first, block in numbered(self.measured_mbps):
            measured_mbps = np.where(self.in_network, block, np.nan)
            allowed = allowed_mbps(measured_mbps, self.capacities_mbps, noise)
            yield measured_mbps, self.modelled_mbps[first : first + len(block)], allowed


class PortModel:
    """What these ports would count of any demands for the basis's flows, after these edits."""

    def __init__(self, basis: Basis, counters: Counters, edits: LinkEdits | None = None) -> None:
        if basis.series:
            basis = replace(basis, traffic=basis.flows, window=None)
        self.evaluator = Evaluator.of(basis, Decision(edits=edits or {}), for_failures=False)
        self.counted = counted_links(basis.topology, counters)
        problem, has_path = self.evaluator.problem, ~self.evaluator.reconverged(INTACT).cut_off
        self._at_edges = edge_shares(counters.ports, problem, has_path)
        if problem.ack_ratio:
            turned = [Port(port.target, port.source) for port in counters.ports]
            self._at_edges += edge_shares(turned, problem, has_path) * problem.flow_ack_ratio

    def loads_mbps(self, demands_mbps: Floats) -> Floats:
        """From samples by flows, to samples by ports."""
        own = self.evaluator
        found = Evaluator(own.problem, own.routing, demands_mbps, own.outage).reconverged(INTACT)
        return (self.counted @ found.loads_mbps + self._at_edges @ demands_mbps.T).T


def side_by_side(basis: Basis, counters: Counters, monitor: Monitor = SILENT) -> SideBySide:
    """Compare the samples that both have, or else the busiest of each."""
    samples, rows, compared = _matched(basis, counters)
    model = PortModel(basis, counters)
    size = max(1, VALUES_IN_A_BLOCK // max(len(basis.flows), len(basis.topology.links), 1))

    def blocks_mbps() -> Iterator[Floats]:
        for first in range(0, len(rows), size):
            monitor.report("Comparing with the counters", first / len(rows))
            yield model.loads_mbps(basis.demands_mbps[rows[first : first + size]])

    is_compared = np.bincount(samples, minlength=len(counters.rates_mbps)) > 0
    shape = len(samples), len(counters.ports)
    return SideBySide(
        basis,
        counters.ports,
        model.counted,
        None if counters.times_s is None else counters.times_s[samples],
        rows,
        stacked(masked(row_blocks(counters.rates_mbps), is_compared), shape),
        stacked(blocks_mbps(), shape),
        compared,
    )


def _matched(basis: Basis, counters: Counters) -> tuple[Ints, Ints, str]:
    """The counters' samples, the traffic's, and a sentence on them."""
    series, times_s, topology = basis.series, counters.times_s, basis.topology
    in_network = ports_in_network(counters.ports, counted_links(topology, counters), topology)
    totals_mbps = by_row(counters.rates_mbps, lambda rates: np.nansum(rates[:, in_network], axis=1))
    if not totals_mbps.any():
        raise InputError("No counter of this network's links or routers has counted any traffic.")
    if series and times_s is not None:
        rows = lined_up(series, times_s)
        if len(samples := np.flatnonzero((rows != NO_SAMPLE) & (totals_mbps > 0))):
            first, last = map(time_text, times_s[samples[[0, -1]]])
            span = f"at {first}" if len(samples) == 1 else f"from {first} to {last}"
            shared = plural(len(samples), "sample")
            return samples, rows[samples], f"Compared over the {shared} that both have, {span}."
    sample, row = int(totals_mbps.argmax()), series.busiest_sample if series else 0
    traffic = "The single matrix"
    if series:
        traffic = f"The traffic's busiest sample, at {time_text(series.times_s[row])},"
    counted = "the counters, which have no time"
    if times_s is not None:
        counted = f"the counters' busiest sample, at {time_text(times_s[sample])}"
    sentence = f"{traffic} is compared with {counted}."
    if series and times_s is not None:
        sentence = f"The traffic and the counters have no time in common. {sentence}"
    return np.array([sample]), np.array([row]), sentence
