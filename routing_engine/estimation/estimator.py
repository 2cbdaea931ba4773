"""A traffic matrix for each sample of a network's counters."""

from dataclasses import dataclass, replace

import numpy as np

from routing_engine.errors import InputError
from routing_engine.estimation.fitting import fit
from routing_engine.estimation.observations import observations
from routing_engine.model.counters import DEFAULT_NOISE, Counters
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.series import Series
from routing_engine.support.progress import SILENT, Monitor


class NoUsableCountersError(InputError):
    """No sample has a counter from which anything can be estimated."""


@dataclass(frozen=True, eq=False)
class Estimate:
    traffic: FlowSet | Series
    warnings: tuple[str, ...]


def estimate(
    topology: Topology,
    counters: Counters,
    measured: FlowSet | Series | None = None,
    noise: float = DEFAULT_NOISE,
    monitor: Monitor = SILENT,
) -> Estimate:
    seen = observations(topology, counters)
    matrix = seen.matrix[:, seen.reachable]
    flows = tuple(f for f, kept in zip(seen.problem.flows, seen.reachable, strict=True) if kept)
    rows, kept = [], []
    for sample, rates_mbps in enumerate(counters.rates_mbps):
        monitor.report("Estimating", sample / len(counters.rates_mbps))
        if (known := ~np.isnan(rates_mbps) & (matrix.sum(axis=1) > 0)).any():
            counted = rates_mbps[known] + 1e-9
            prior = np.full(len(flows), counted.sum() / matrix[known].sum())
            variances = (noise * (counted + 1e-3 * counted.mean())) ** 2 / counted.mean()
            rows.append(fit(matrix[known], prior, counted, variances))
            kept.append(sample)
    if not rows:
        raise NoUsableCountersError("No counter is of a link or a router that carries traffic.")
    if counters.times_s is None:
        rates = zip(flows, rows[0].tolist(), strict=True)
        return Estimate(tuple(replace(f, demand_mbps=mbps) for f, mbps in rates), ())
    return Estimate(Series(flows, counters.times_s[kept], np.array(rows)), ())
