"""The method's state, and one round of it."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.finder import PathRates
from routing_engine.pricing.shifting.kernel.held_paths import (
    add_loads,
    cheapest_held,
    renewed,
    room_for,
)
from routing_engine.pricing.shifting.kernel.shifts import NO_REVERSE, Links, shift_flows
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.support.threads import Threads

# A link that is 1% over its limit is dearer by so many percent of its own and the usual price.
_STIFFNESS = 6.0
# The multipliers are renewed after each of a round's batches. A batch visits every flow that has
# a choice, and does so twice where that makes no more than so many visits for each link.
_BATCHES, _VISITS_PER_LINK = 2, 16
_FLOWS_IN_CACHE, _NEIGHBOURS = 10_000, 8


class Shifter:
    """Carries every flow in full, at first on its quickest path. Flows are in the finder's order.

    `prices` are what 1 Mbps pays on each link. A new path has to save the share `reluctance` of a
    flow's cost, as ties would otherwise split every flow.
    """

    def __init__(self, finder: AnyPathFinder) -> None:
        problem, self.finder = finder.problem, finder
        self.demands_mbps = problem.floor_mbps[finder.flows]
        self.ack_ratios = problem.flow_ack_ratio[finder.flows]
        self._kinds = finder.flow_kind[finder.flows]
        self._link_count = len(problem.full_capacity_mbps)
        self._reverse = np.full(self._link_count, NO_REVERSE)
        reversal = problem.reversal.tocoo()
        self._reverse[reversal.col] = reversal.row
        self._random = np.random.default_rng(0)
        self.prices, self.reluctance = np.zeros(self._link_count), 0.0
        self.paths = room_for(len(finder.flows), 0, 0)
        self.add_paths(1.0)
        self.paths.rates_mbps[:] = self.demands_mbps[self.demands_mbps > 0]
        self.loads_mbps = self.measured_loads_mbps()

    @property
    def cost(self) -> float:
        """Rate times delay, over all paths."""
        return float((self.paths.rates_mbps * self.paths.delays_ms).sum())

    @property
    def path_flow(self) -> Ints:
        return np.repeat(np.arange(len(self.demands_mbps)), np.diff(self.paths.flow_start))

    @property
    def choosing(self) -> Ints:
        """The flows that hold more than one path."""
        return np.flatnonzero(np.diff(self.paths.flow_start) > 1)

    def add_paths(self, delay_weight: float) -> float:
        """Give each flow its cheapest path. Return what all the traffic would pay on those."""
        link_costs = self.finder.link_costs(delay_weight, self.prices)
        sending = np.flatnonzero(self.demands_mbps > 0)
        held = np.empty(len(sending))
        with Threads(len(self.paths.links)) as threads:
            threads.over_rows(cheapest_held, (sending, held), self.paths, self._kinds, link_costs)
        paid, found = 0.0, []
        for search in self.finder.search(link_costs):
            assert search.links_of
            own = slice(*np.searchsorted(sending, [search.flows.start, search.flows.stop]))
            flows = sending[own]
            least = search.distance[flows - search.flows.start]
            paid += float((self.demands_mbps[flows] * least).sum())
            flows = flows[least * (1 + self.reluctance) < held[own]]
            found.append((flows, *search.links_of(flows - search.flows.start)))
        flows, links, lengths = map(np.concatenate, zip(*found, strict=True))
        starts, delays_ms = np.append(0, np.cumsum(lengths)), self.finder.problem.link_delay_ms
        self.paths = renewed(self.paths, flows, links, starts, delays_ms)
        return paid

    def shift(
        self,
        delay_weight: float,
        limits_mbps: Floats,
        usual_price: float,
        worth: Floats | None = None,
    ) -> float:
        """Even out each flow's costs, towards loads within these limits.

        With `worth`, the limits of the links that have any rise and fall together, to where
        prices times worth add up to 1. Return the factor by which they did.
        """
        links, factor = self.pressed(limits_mbps, usual_price), 1.0
        for batch in self._batches():
            if worth is not None:
                factor += _level(links, limits_mbps * (worth > 0), worth)
            self.shift_flows(batch, links, delay_weight, self.reluctance)
            prices = np.maximum(links.pressure, 0)
            links.pressure[:] += prices - self.prices
            self.prices = prices
        self.loads_mbps = self.measured_loads_mbps()
        return factor

    def pressed(self, limits_mbps: Floats, usual_price: float, firmness: float = 1.0) -> Links:
        """The links under their loads, with the prices as multipliers."""
        units_mbps = np.where(limits_mbps > 0, limits_mbps, limits_mbps.max())
        stiffness = firmness * _STIFFNESS * (usual_price + self.prices) / units_mbps
        pressure = self.prices + stiffness * (self.loads_mbps - limits_mbps)
        # Two paths, and the way back of each.
        room = np.zeros(self._link_count), np.empty(4 * self._link_count + 1, np.uint32)
        return Links(pressure, stiffness, self._reverse, *room)

    def shift_flows(
        self, flows: Ints, links: Links, delay_weight: float, reluctance: float
    ) -> None:
        shift_flows(self.paths, flows, self.ack_ratios, links, float(delay_weight), reluctance)

    def shuffled(self, flows: Ints) -> Ints:
        if len(flows) < _FLOWS_IN_CACHE:
            return self._random.permutation(flows)
        # Neighbours stay together, which spares most of the waits for memory.
        whole = len(flows) - len(flows) % _NEIGHBOURS
        runs = flows[:whole].reshape(-1, _NEIGHBOURS)
        return np.append(runs[self._random.permutation(len(runs))], flows[whole:])

    def measured_loads_mbps(self) -> Floats:
        ratios = self.finder.ack_ratios
        data_mbps = np.zeros((len(ratios), self._link_count))
        add_loads(self.paths, self._kinds, data_mbps)
        return data_mbps.sum(axis=0) + self.finder.problem.reversal @ (ratios @ data_mbps)

    def routing(self) -> PathRates:
        paths, used = self.paths, self.paths.rates_mbps > 0
        lengths = np.diff(paths.path_start)
        links = paths.links[np.repeat(used, lengths)].astype(np.int32)
        listed = self.finder.listed(links, np.append(0, np.cumsum(lengths[used])))
        flow, rates_mbps = self.path_flow[used], paths.rates_mbps[used]
        # Exactly its demand where a flow is on one path, whatever its shifts added up to.
        shares = rates_mbps / np.bincount(flow, rates_mbps)[flow]
        flows = self.finder.flows[flow].astype(np.int32)
        return PathRates(flows, listed, shares * self.demands_mbps[flow])

    def _batches(self) -> Iterator[Ints]:
        flows = self.choosing
        visits = 2 if 2 * len(flows) <= _VISITS_PER_LINK * self._link_count else 1
        for _ in range(_BATCHES):
            yield np.concatenate([self.shuffled(flows) for _ in range(visits)])


def _level(links: Links, moving_mbps: Floats, worth: Floats) -> float:
    """Add the multiple of `moving_mbps` to the limits at which prices times worth add up to 1."""
    if not len(moving := np.flatnonzero(moving_mbps)):
        return 0.0
    fall = links.stiffness * moving_mbps
    # Each link is priced below its own multiple. Those with the highest are priced first.
    free_at = links.pressure[moving] / fall[moving]
    order = moving[np.argsort(-free_at, kind="stable")]
    multiples = (np.cumsum((links.pressure * worth)[order]) - 1) / np.cumsum((fall * worth)[order])
    links.pressure[:] -= fall * multiples.max()
    return float(multiples.max())
