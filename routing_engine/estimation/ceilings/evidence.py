"""The counters behind estimated traffic, lined up with an assessment's samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from routing_engine.estimation.ceilings.question import Growth
from routing_engine.estimation.measured_pairs import MeasuredPairs
from routing_engine.estimation.observations import Observations, observations
from routing_engine.model.counters import DEFAULT_NOISE, Counters
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.series import Series, flows_of

Down = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Counted:
    """Counters, and the network with the routing that was in place when they were read."""

    topology: Topology
    counters: Counters


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the traffic was estimated from: the `counted` and any `measured` pairs.

    Since then it has had each `growth` in turn, gained any flows after its first `flow_count`, and
    been multiplied by `scale`.
    """

    counted: Sequence[Counted]
    noise: float = DEFAULT_NOISE
    measured: FlowSet | Series | None = None
    scale: float = 1.0
    growth: Sequence[Growth] = ()
    flow_count: int | None = None

    @cached_property
    def measured_pairs(self) -> list[MeasuredPairs]:
        """The `measured` flows, lined up with each of the `counted`."""
        return [
            MeasuredPairs(self.measured, seen.problem.flows, counted.counters.times_s)
            for counted, seen in zip(self.counted, self.observed, strict=True)
        ]

    @cached_property
    def observed(self) -> list[Observations]:
        """What the ports of each of the `counted` see of every pair."""
        return [observations(x.topology, x.counters, flows_of(self.measured)) for x in self.counted]


def measured_part(traffic: FlowSet | Series) -> FlowSet | Series | None:
    """The flows of an estimate whose pairs were measured in every sample.

    Where the estimate stands in for a measurement the measured flow has 0, which is no reading.
    """
    flows = flows_of(traffic)
    peaks_mbps = (
        traffic.peaks_mbps if isinstance(traffic, Series) else [f.demand_mbps for f in flows]
    )
    stood_in = {
        (f.source, f.target) for f, x in zip(flows, peaks_mbps, strict=True) if f.estimated and x
    }
    columns = [
        column
        for column, flow in enumerate(flows)
        if not flow.estimated and (flow.source, flow.target) not in stood_in
    ]
    measured = tuple(flows[column] for column in columns)
    if measured and isinstance(traffic, Series):
        return traffic.changed(measured, lambda block: block[:, columns])
    return measured or None


def counted_samples(counters: Counters, times_s: Floats | None) -> tuple[Ints, Ints]:
    """The samples that have counters, and the counters' row for each."""
    if times_s is None or counters.times_s is None:
        is_alone = len(counters.rates_mbps) == 1 and (times_s is None or len(times_s) == 1)
        return np.arange(int(is_alone)), np.arange(int(is_alone))
    return np.intersect1d(times_s, counters.times_s, return_indices=True)[1:]


def by_links_down(seen: Observations, rates_mbps: Floats) -> Iterator[tuple[list[Down], Ints]]:
    """Group the rows by what may have been down then, with one or two answers for each group.

    A circuit that reads 0 both ways is down or idle. Whatever fits it idle fits it down as well,
    so it is taken as down. One that reads 0 one way and has no reading back is taken both ways.
    """
    topology, counting = seen.problem.topology, sparse.csr_array(seen.counted.T)
    back = [topology.link_index.get(link.reverse or "", n) for n, link in enumerate(topology.links)]
    is_zero, is_busy = ((counting @ mask.T).T > 0 for mask in (rates_mbps == 0, rates_mbps > 0))
    is_silent = is_zero | ~is_busy
    surely = is_zero & is_zero[:, back]
    maybe = (is_zero | is_zero[:, back]) & is_silent & is_silent[:, back]
    matters = (maybe & (seen.link_shares.sum(axis=1) > 0)).any(axis=1, keepdims=True)
    states = np.packbits(np.hstack([surely & matters, maybe & matters]), axis=1)
    _, firsts, groups = np.unique(states, axis=0, return_index=True, return_inverse=True)
    for group, row in enumerate(firsts):
        downs = (tuple(np.flatnonzero(x[row] & matters[row]).tolist()) for x in (surely, maybe))
        yield list(dict.fromkeys(downs)), np.flatnonzero(groups.ravel() == group)
