"""The loads and delays of the routing in place, under many sets of metrics at once."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.verification.ecmp import Ecmp
from routing_engine.verification.steering import Steered

_HOPS_AT_ONCE, _VALUES_AT_ONCE = 150_000, 1_000_000
# However small the network is.
_WORK_A_SET = 500


class Rerouting:
    """No metric changes what is joined, so none changes which lists work.

    `metrics` have a row for each set. `work` counts the values that have been worked out, of which
    each set's next hops are `hops`.
    """

    def __init__(self, steered: Steered) -> None:
        self.steered, self.facts, self.work = steered, steered.facts, 0
        self.lists = steered.lists(steered.in_place)
        self._moves = self.lists.moves().T.tocsr()
        self.hops = steered.size * max(len(self.facts.tail), steered.size) + _WORK_A_SET

    def loads_mbps(
        self,
        metrics: Floats,
        down: tuple[int, ...],
        factors: Floats | None = None,
        samples: Ints | None = None,
    ) -> Floats:
        """By set, row of `factors` and link: the highest over the samples.

        The factors are on each pair's traffic.
        """
        steered, links = self.steered, len(self.facts.tail)
        factors = np.ones((1, len(steered.pair_legs))) if factors is None else factors
        samples = np.arange(len(steered.demands_mbps)) if samples is None else samples
        found = np.zeros((len(metrics), len(factors), links))
        shares = self.lists.shares(Ecmp(self.facts, down)) if self.lists.names else np.empty(0)
        for sets, igp in self._igps(metrics, down):
            size = max(1, _VALUES_AT_ONCE // len(igp.joined))
            for some in np.split(samples, range(size, len(samples), size)):
                traffic_mbps = np.hstack(tuple(steered.traffic_mbps[:, :, some]))
                for row, own in enumerate(factors):
                    loads_mbps = self._carried(igp, shares, traffic_mbps * own[:, None])
                    highest_mbps = steered.with_acks(loads_mbps, len(some)).max(axis=2).T
                    found[sets, row] = np.maximum(found[sets, row], highest_mbps)
        return found

    def delays_ms(self, metrics: Floats) -> Floats:
        """By set and pair: the slowest route's, with nothing failed."""
        found = np.empty((len(metrics), len(self.steered.pair_legs)))
        for sets, igp in self._igps(metrics, ()):
            by_leg = igp.slowest_ms(self.facts.delay_ms).reshape(-1, self.steered.size**2).T
            found[sets] = self.steered.pair_delays_ms(self.lists, by_leg).T
        return found

    def _igps(self, metrics: Floats, down: tuple[int, ...]) -> Iterator[tuple[slice, Ecmp]]:
        size = max(1, _HOPS_AT_ONCE // self.hops)
        for first in range(0, len(metrics), size):
            sets = slice(first, first + size)
            self.work += len(metrics[sets]) * self.hops
            yield sets, Ecmp(self.facts, down, metrics=metrics[sets])

    def _carried(self, igp: Ecmp, shares: Floats, traffic_mbps: Floats) -> Floats:
        """From a row of traffic for each pair: by link, set and column."""
        sent_mbps = shares[:, None] * traffic_mbps[self.lists.pairs]
        on_legs = self._moves @ sent_mbps
        on_legs[self.steered.pair_legs] += traffic_mbps
        sets = len(igp.joined) // len(on_legs)
        self.work += sets * on_legs.size
        loads_mbps = igp.carried(np.tile(on_legs, (sets, 1))).reshape(sets, -1, on_legs.shape[1])
        return (loads_mbps + self.lists.on_links.T @ sent_mbps).swapaxes(0, 1)
