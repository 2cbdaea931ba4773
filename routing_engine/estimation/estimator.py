"""A traffic matrix for each sample of a network's counters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from routing_engine.errors import InputError
from routing_engine.estimation.measured_pairs import MeasuredPairs
from routing_engine.estimation.observations import Observations, observations, pair_flow
from routing_engine.estimation.remarks import Remarks
from routing_engine.estimation.sample import SampleFitter
from routing_engine.estimation.tolerance import check_noise
from routing_engine.model.blocks import by_row
from routing_engine.model.counters import DEFAULT_NOISE, Counters
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.records import check_routable
from routing_engine.model.series import Series, flows_of
from routing_engine.support.progress import SILENT, Monitor


class NoUsableCountersError(InputError):
    """No sample has a counter from which anything can be estimated."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """`traffic` is a series if the counters have times, without the samples that gave nothing.

    `fits` says of each of its samples whether it matches the counters within their noise, and
    `down` gives the positions of the links that were taken to be down in it. In the samples of
    `turning`, some traffic at the edge is taken to cross no link. `error` is the sum of the
    differences from the counters over the sum of the counters. `unseen_links` are the ids of those
    that no counter ever sees. Warnings that begin "Check:" would change the answer.
    """

    traffic: FlowSet | Series
    warnings: tuple[str, ...]
    fits: np.ndarray
    error: float
    down: dict[int, tuple[int, ...]]
    turning: tuple[int, ...]
    unseen_links: tuple[str, ...]


def estimate(
    topology: Topology,
    counters: Counters,
    measured: FlowSet | Series | None = None,
    noise: float = DEFAULT_NOISE,
    monitor: Monitor = SILENT,
) -> Estimate:
    """Return the traffic that is nearest to the gravity model, of all that fits the counters.

    It follows the IGP and the topology's policies. `measured` flows are kept as they are, and only
    other pairs are estimated. A counter may be off by the share `noise`. Each sample is estimated
    by itself. Raises `InputError` if none has a counter above 0 on the network.
    """
    check_noise(noise)
    if given := flows_of(measured):
        check_routable(given, topology)
    seen = observations(topology, counters, given)
    samples = _usable_samples(seen, counters)
    known = MeasuredPairs(measured, seen.problem.flows, counters.times_s)
    is_estimated = np.zeros(len(seen.reachable), dtype=bool)
    for sample in samples[np.unique(known.rows[samples], return_index=True)[1]]:
        is_estimated |= seen.reachable & np.isnan(known.by_pair_mbps(sample))
    flows = (*known.flows, *(seen.problem.flows[pair] for pair in np.flatnonzero(is_estimated)))
    fitter = SampleFitter(seen, noise, monitor)
    remarks = Remarks(seen, counters, samples, noise)

    def rows_mbps() -> Iterator[Floats]:
        for done, sample in enumerate(samples):
            monitor.report("Estimating the traffic", done / len(samples))
            found = fitter.fit(counters.rates_mbps[sample], known.by_pair_mbps(sample))
            remarks.add(found)
            yield np.append(known.by_flow_mbps(sample), found.demands_mbps[is_estimated])[None]

    traffic: FlowSet | Series
    if counters.times_s is None:
        traffic = tuple(
            pair_flow(x.source, x.target, mbps) if x.estimated else replace(x, demand_mbps=mbps)
            for x, mbps in zip(flows, next(rows_mbps())[0].tolist(), strict=True)
        )
    else:
        traffic = Series.from_blocks(flows, counters.times_s[samples], rows_mbps())
    return Estimate(
        traffic,
        remarks.warnings(measured, known),
        np.array(remarks.fits),
        remarks.error,
        remarks.down,
        tuple(remarks.turning),
        remarks.unseen_links,
    )


def _usable_samples(seen: Observations, counters: Counters) -> Ints:
    """Those in which a port counts traffic. A live network is never silent, but a poller can be."""
    sees_pairs = seen.matrix.sum(axis=1) > 0
    is_usable = by_row(counters.rates_mbps, lambda block: ((block > 0) & sees_pairs).any(axis=1))
    if not is_usable.any():
        raise NoUsableCountersError(
            "There is nothing to estimate from: every counter is missing, reads 0, or is of a link "
            "or router over which the network routes nothing."
        )
    return np.flatnonzero(is_usable)
