"""One sample's matrix, from that sample's counters alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from routing_engine.estimation.fitting import Matrix, fit
from routing_engine.estimation.observations import Observations, edge_routers
from routing_engine.estimation.prior import gravity_prior, node_weights
from routing_engine.estimation.tolerance import allowed_mbps, negligible_mbps, port_capacities_mbps
from routing_engine.model.plan import Floats
from routing_engine.support.progress import SILENT, Monitor

_DENSE_UP_TO = 100_000
_ROUTINGS_KEPT = 4
_LEAST_NOISE, _LEAST_MARGIN = 1e-5, 1e-12
# The prior of traffic that turns round in a router, as a share of what its edge counts.
_TURNING_SHARE = 0.1
# Where idle circuits fit the counters too, circuits that are down must need less than this share
# of the divergence from gravity, and be few.
_CLEARLY_BETTER, _MOST_DOWN = 0.8, 0.2
_SHORTFALL_WEIGHT = 100

_thread_pools = cache(ThreadpoolController)


class Reading(NamedTuple):
    """One way to take a sample: with these links `down`, and what else is assumed.

    With `turning`, traffic may enter and leave at one router. Without `trusts_zeros`, a port that
    reads next to nothing is taken for one that does not count.
    """

    down: tuple[int, ...] = ()
    turning: bool = False
    trusts_zeros: bool = True


@dataclass(frozen=True, eq=False)
class SampleFit:
    """`demands_mbps` is by pair, and 0 where measured. `turning_mbps` is by node.

    `misses_mbps` is each port's load less its counter, or NaN. `beyond` masks those past the noise.
    `silent` are the links of circuits that read 0 both ways, if the routing uses any of them.
    """

    reading: Reading
    demands_mbps: Floats
    turning_mbps: Floats
    misses_mbps: Floats
    beyond: np.ndarray
    divergence_mbps: float
    silent: tuple[int, ...] = ()

    @property
    def fits(self) -> bool:
        return not self.beyond.any()

    @property
    def misfit_mbps(self) -> float:
        misses_mbps = self.misses_mbps[self.beyond]
        return float(np.maximum(misses_mbps, -_SHORTFALL_WEIGHT * misses_mbps).sum())


class SampleFitter:
    def __init__(self, seen: Observations, noise: float, monitor: Monitor = SILENT) -> None:
        self._seen, self._noise, self._monitor = seen, noise, monitor
        self._topology = topology = seen.problem.topology
        self._capacities_mbps = port_capacities_mbps(topology, seen.counted)
        self._entering, self._leaving = edge_routers(seen.ports, topology)
        self._routed = lru_cache(_ROUTINGS_KEPT)(self._route)
        self._counting = sparse.csr_array(seen.counted.T)
        self._carries = seen.link_shares.sum(axis=1) > 0
        self._reverses = np.array(
            [topology.link_index.get(x.reverse or "", n) for n, x in enumerate(topology.links)], int
        )

    def fit(self, rates_mbps: Floats, measured_mbps: Floats) -> SampleFit:
        """The plainest reading that fits, or else the nearest. Both arrays have NaN for unknown.

        `measured_mbps` is by pair.
        """
        rates_mbps = np.where(self._seen.in_network, rates_mbps, np.nan)
        silent = self._silent_links(rates_mbps)
        # BLAS's threads spin as they wait, and beside other work that more than doubles the time.
        with _thread_pools().limit(limits=1, user_api="blas"):
            return replace(self._best(rates_mbps, measured_mbps, silent), silent=silent)

    def _best(
        self, rates_mbps: Floats, measured_mbps: Floats, silent: tuple[int, ...]
    ) -> SampleFit:
        tried = []
        for readings in self._readings(rates_mbps, [(), silent] if silent else [()]):
            found = [self._fit(reading, rates_mbps, measured_mbps) for reading in readings]
            if fitting := [each for each in found if each.fits]:
                return self._likeliest(fitting[0], fitting[-1])
            tried += found
        # A further assumption has to earn its place.
        least_mbps = min(each.misfit_mbps for each in tried)
        return next(each for each in tried if each.misfit_mbps * _CLEARLY_BETTER <= least_mbps)

    def _readings(
        self, rates_mbps: Floats, downs: list[tuple[int, ...]]
    ) -> Iterator[list[Reading]]:
        yield [Reading(down) for down in downs]
        if turning := bool(np.any(rates_mbps[np.maximum(self._entering, self._leaving) >= 0] > 0)):
            yield [Reading(down, turning) for down in downs]
        if np.any(rates_mbps <= negligible_mbps(rates_mbps, self._capacities_mbps)):
            yield [Reading(down, turning, trusts_zeros=False) for down in downs]

    def _silent_links(self, rates_mbps: Floats) -> tuple[int, ...]:
        is_zero, is_busy = (self._counting @ mask > 0 for mask in (rates_mbps == 0, rates_mbps > 0))
        is_busy &= ~is_zero
        back = self._reverses
        silent = np.flatnonzero((is_zero | is_zero[back]) & ~is_busy & ~is_busy[back])
        return tuple(silent.tolist()) if self._carries[silent].any() else ()

    def _likeliest(self, idle: SampleFit, down: SampleFit) -> SampleFit:
        are_few = len(down.reading.down) <= _MOST_DOWN * len(self._topology.links)
        is_better = down.divergence_mbps < _CLEARLY_BETTER * idle.divergence_mbps
        return down if are_few and is_better else idle

    def _route(self, down: tuple[int, ...]) -> tuple[Matrix, np.ndarray]:
        seen = self._seen.without(down) if down else self._seen
        is_small = np.prod(seen.matrix.shape) <= _DENSE_UP_TO
        return seen.matrix.toarray() if is_small else seen.matrix, seen.reachable

    def _fit(self, reading: Reading, rates_mbps: Floats, measured_mbps: Floats) -> SampleFit:
        matrix, reachable = self._routed(reading.down)
        trusted_mbps = rates_mbps
        if not reading.trusts_zeros:
            is_zero = rates_mbps <= negligible_mbps(rates_mbps, self._capacities_mbps)
            trusted_mbps = np.where(is_zero, np.nan, rates_mbps)
        left_mbps = trusted_mbps - matrix @ np.nan_to_num(measured_mbps)
        margins_mbps = max(self._noise, _LEAST_NOISE) * trusted_mbps
        margins_mbps += _LEAST_MARGIN * np.nanmax(rates_mbps)
        weights = self._weights(trusted_mbps) * (reachable & np.isnan(measured_mbps))
        prior_mbps = self._prior(matrix, weights, np.maximum(left_mbps, margins_mbps))

        pairs = len(prior_mbps)
        if reading.turning:
            matrix, prior_mbps = self._with_turning(matrix, prior_mbps, trusted_mbps)
        # A port that reads 0 settles its pairs, which a price could only approach.
        is_shut = (trusted_mbps == 0) @ matrix > 0
        open_mbps = np.where(is_shut, 0.0, prior_mbps)
        demands_mbps, divergence_mbps = open_mbps, 0.0
        if len(rows := np.flatnonzero((trusted_mbps > 0) & (matrix @ open_mbps > 0))):
            demands_mbps, divergence_mbps = fit(
                matrix[rows], open_mbps, left_mbps[rows], margins_mbps[rows], self._monitor
            )
        sent_mbps = demands_mbps.copy()
        sent_mbps[:pairs] += np.nan_to_num(measured_mbps)
        misses_mbps = matrix @ sent_mbps - rates_mbps
        return SampleFit(
            reading,
            demands_mbps[:pairs],
            demands_mbps[pairs:] if reading.turning else np.zeros(len(self._topology.nodes)),
            misses_mbps,
            np.abs(misses_mbps) > allowed_mbps(rates_mbps, self._capacities_mbps, self._noise),
            divergence_mbps + float(prior_mbps[is_shut].sum()),
        )

    def _at_edges_mbps(self, rates_mbps: Floats) -> Floats:
        """What enters at each node, and in a second row what leaves; or NaN."""
        found_mbps = np.full((2, len(self._topology.nodes)), np.nan)
        for row, routers in zip(found_mbps, (self._entering, self._leaving), strict=True):
            row[routers[routers >= 0]] = rates_mbps[routers >= 0]
        return found_mbps

    def _weights(self, rates_mbps: Floats) -> Floats:
        sent, received = (node_weights(self._topology, x) for x in self._at_edges_mbps(rates_mbps))
        sources, targets = self._seen.problem.flow_ends
        return sent[sources] * received[targets]

    def _prior(self, matrix: Matrix, weights: Floats, left_mbps: Floats) -> Floats:
        if not len(rows := np.flatnonzero(~np.isnan(left_mbps) & (matrix @ weights > 0))):
            return np.zeros(len(weights))
        return gravity_prior(matrix[rows], self._seen.problem.flow_ends, weights, left_mbps[rows])

    def _with_turning(
        self, matrix: Matrix, prior_mbps: Floats, rates_mbps: Floats
    ) -> tuple[Matrix, Floats]:
        """With a column for each node, which both of its edge ports count."""
        routers = np.maximum(self._entering, self._leaving)
        edge, shape = np.flatnonzero(routers >= 0), (len(routers), len(self._topology.nodes))
        columns = sparse.csr_array((np.ones(len(edge)), (edge, routers[edge])), shape)
        turning_mbps = _TURNING_SHARE * np.nan_to_num(np.fmin(*self._at_edges_mbps(rates_mbps)))
        if isinstance(matrix, np.ndarray):
            return np.hstack([matrix, columns.toarray()]), np.append(prior_mbps, turning_mbps)
        return sparse.hstack([matrix, columns], format="csr"), np.append(prior_mbps, turning_mbps)
