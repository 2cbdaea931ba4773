"""The pricing problem of the pairs that may also keep, or weight anew, lists of their own."""

import numpy as np

from routing_engine.goals.steer.cases import Cases
from routing_engine.goals.steer.mix import Mix
from routing_engine.model.plan import Floats, Ints


class OwnOptions:
    """A row for each of those `pairs`: a column for each waypoint, and then its own lists."""

    def __init__(self, cases: Cases, earlier: Mix) -> None:
        pairs, numbers, _ = earlier.lists()
        own = (numbers >= cases.own.first) & cases.steerable[pairs]
        self.cases, self.parts = cases, cases.own.parts(numbers[own])
        self.pairs, first, rows = np.unique(pairs[own], return_index=True, return_inverse=True)
        self.places = rows, np.arange(len(rows)) - first[rows]
        self.numbers = np.full((len(self.pairs), self.places[1].max(initial=0) + 1), -1)
        self.numbers[self.places] = numbers[own]
        self.sources, self.targets = cases.sources[self.pairs], cases.targets[self.pairs]
        added_ms = self.by_waypoint(ms := cases.intact.slowest_ms)
        added_ms -= ms[self.targets, self.sources][:, None]
        turns = cases.waypoints & (
            added_ms <= cases.most_added_ms[self.targets, self.sources, None]
        )
        turns[np.arange(len(self.pairs)), self.targets] = True
        self.allowed = np.hstack([turns, self.numbers >= 0])

    def by_waypoint(self, to: Floats) -> Floats:
        return to[:, self.sources].T + to[self.targets]


class OwnCosts:
    """What those pairs would pay on each option, summed over the cases that have prices.

    The traffic of a broken list follows the IGP or, for the floor, the cheapest way that is left.
    """

    def __init__(self, options: OwnOptions) -> None:
        self._options = options
        self._on_igp = np.zeros(len(options.pairs))
        self._on_own, self._floors = (
            np.zeros(options.numbers.shape),
            np.zeros(options.allowed.shape),
        )

    def add(self, traffic_mbps: Floats, to: Floats, link_prices: Floats, down: Ints) -> None:
        """`to` is what a Mbps pays along the IGP, by target and source."""
        options = self._options
        if not len(options.pairs):
            return
        direct, closed = to[options.targets, options.sources], link_prices.copy()
        closed[down] = np.inf
        own = np.full(options.numbers.shape, np.inf)
        own[options.places] = options.parts.sums(to, closed)
        rows = np.flatnonzero(np.isfinite(direct))
        costs = np.hstack([options.by_waypoint(to), own])[rows]
        least = costs.min(axis=1, where=options.allowed[rows], initial=np.inf, keepdims=True)
        mbps, direct = traffic_mbps[options.pairs[rows], None], direct[rows, None]
        self._on_igp[rows] += (mbps * direct)[:, 0]
        self._on_own[rows] += mbps * np.where(np.isinf(own[rows]), direct, own[rows])
        self._floors[rows] += mbps * np.where(np.isinf(costs), least, costs)

    def amend(self, waypoints: Ints, savings: Floats, at_most: Floats) -> None:
        """Correct, in place, what was found among the waypoints alone."""
        options, pairs = self._options, self._options.pairs
        least = self._floors.min(axis=1, where=options.allowed, initial=np.inf)
        at_most[pairs] = self._on_igp - least
        saved = np.where(options.numbers >= 0, self._on_igp[:, None] - self._on_own, -np.inf)
        rows = np.flatnonzero(saved.max(axis=1) > savings[pairs])
        best = rows, saved[rows].argmax(axis=1)
        waypoints[pairs[rows]], savings[pairs[rows]] = options.numbers[best], saved[best]
