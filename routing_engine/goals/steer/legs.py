"""The links that traffic crosses between two nodes under each failure, found as they are needed."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.goals.steer.cases import Cases
from routing_engine.goals.steer.own_lists import Parts
from routing_engine.model.plan import Floats, Ints

BROKEN = -1


class Routes(NamedTuple):
    """`route[leg, failure]` is `BROKEN`, or r: its `links` and `shares` begin at `start[r]`."""

    route: np.ndarray
    start: Ints
    links: np.ndarray
    shares: Floats


class Legs:
    """A failure that misses a leg leaves its route as it was, so most legs have few routes."""

    def __init__(self, cases: Cases) -> None:
        self._cases, self._nodes = cases, len(cases.intact.order)
        self._leg_of = np.full(self._nodes**2, -1, np.int32)
        self._leg_count = self._route_count = 0
        self._own_legs = np.empty(0, np.int32)
        failures = np.repeat(np.arange(len(cases.down)), list(map(len, cases.down)))
        self._failing = sparse.csr_array(
            (np.ones(len(failures)), (np.concatenate(cases.down), failures)),
            (len(cases.per_mbps), len(cases.down)),
        )
        route = np.empty((0, len(cases.down)), np.int32)
        self.routes = Routes(route, np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0))

    def between(self, sources: Ints, targets: Ints) -> np.ndarray:
        """Return the legs' numbers. This may replace `routes`."""
        keys = targets * self._nodes + sources
        if len(new := np.unique(keys[self._leg_of[keys] < 0])):
            self._add(*np.divmod(new, self._nodes))
            self._leg_of[new] = self._leg_count + np.arange(len(new))
            self._leg_count += len(new)
        return self._leg_of[keys]

    def along_own(self, numbers: Ints) -> np.ndarray:
        """As `between`, for lists of the routers' own. Each is one leg, from end to end."""
        own, known = self._cases.own, len(self._own_legs)
        if count := len(own.vias) - known:
            self._add_whole(own.parts(own.first + known + np.arange(count)))
            self._own_legs = np.append(self._own_legs, self._leg_count + np.arange(count))
            self._leg_count += count
        return self._own_legs[numbers - own.first]

    def on_routes(self) -> sparse.csr_array:
        """Routes by links."""
        routes, count = self.routes, self._route_count
        end = routes.start[count]
        starts = routes.start[: count + 1].astype(routes.links.dtype)
        stored = routes.shares[:end], routes.links[:end], starts
        return sparse.csr_array(stored, (count, len(self._cases.per_mbps)))

    def _add_whole(self, parts: Parts) -> None:
        """A list has a new route under each failure that moves one of its legs."""
        legs = self.between(parts.sources, parts.targets)
        of_legs, count, on_route = self.routes.route[legs], self._route_count, self.on_routes()
        broken = (parts.legs @ (of_legs == BROKEN) + parts.crossings @ self._failing) > 0
        differs = (parts.legs @ (of_legs != of_legs[:, :1]) > 0) & ~broken
        differs[:, 0] = True
        lists, failures = np.nonzero(differs)
        rows, own = parts.legs[lists].nonzero()
        taken = np.ones(len(rows)), (rows, of_legs[own, failures[rows]])
        shares = sparse.csr_array(taken, (len(lists), count)) @ on_route + parts.crossings[lists]
        numbers = self._store(shares, np.zeros(len(lists)))
        route = np.repeat(numbers[failures == 0, None], len(self._cases.down), axis=1)
        route[lists, failures], route[broken] = numbers, BROKEN
        self.routes = self.routes._replace(route=_put(self.routes.route, self._leg_count, route))

    def _add(self, targets: Ints, sources: Ints) -> None:
        cases = self._cases
        intact = cases.intact.shares(targets, sources)
        own = self._store(intact, cases.intact.slowest_ms[targets, sources])
        route = np.repeat(own[:, None], len(cases.down), axis=1)
        if len(cases.down) > 1:
            hit = (intact @ self._failing).tocsc()
            for failure in np.flatnonzero(np.diff(hit.indptr)):
                legs = hit.indices[hit.indptr[failure] : hit.indptr[failure + 1]]
                roots, rows = np.unique(targets[legs], return_inverse=True)
                table = cases.igp.next_hops(cases.down[failure], roots)
                route[legs, failure] = self._store(
                    table.shares(rows, sources[legs]), table.slowest_ms[rows, sources[legs]]
                )
        self.routes = self.routes._replace(route=_put(self.routes.route, self._leg_count, route))

    def _store(self, shares: sparse.csr_array, slowest_ms: Floats) -> Ints:
        routes, first = self.routes, self._route_count
        end = routes.start[first]
        self.routes = routes._replace(
            start=_put(routes.start, first + 1, end + shares.indptr[1:]),
            links=_put(routes.links, end, shares.indices),
            shares=_put(routes.shares, end, shares.data),
        )
        self._route_count += len(slowest_ms)
        return np.where(np.isfinite(slowest_ms), first + np.arange(len(slowest_ms)), BROKEN)


def _put(array: np.ndarray, at: int, values: np.ndarray) -> np.ndarray:
    """Write the values from this place on, into a longer array if need be."""
    if at + len(values) > len(array):
        room = np.empty((at + len(values), *array.shape[1:]), array.dtype)
        array = np.concatenate([array, room])
    array[at : at + len(values)] = values
    return array
