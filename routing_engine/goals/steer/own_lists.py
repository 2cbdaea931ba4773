"""Segment lists that routers already have, and that the planner would not make by itself.

Each is numbered after the nodes, so that it can stand wherever a waypoint does.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.model.in_place import legs_and_links, steps_of
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.policies import Via, segments_by


class Parts(NamedTuple):
    """Of some lists: their legs along the IGP, and lists by legs and by links as matrices."""

    sources: Ints
    targets: Ints
    legs: sparse.csr_array
    crossings: sparse.csr_array

    def sums(self, to: Floats, link_values: Floats) -> Floats:
        """Along each list. `to` has the sums along the IGP, by target and source."""
        return self.legs @ to[self.targets, self.sources] + self.crossings @ link_values


class OwnLists:
    """List i has the number `first + i`. `slowest_ms` is the IGP's, by target and source."""

    def __init__(self, topology: Topology, slowest_ms: Floats) -> None:
        self._topology, self._slowest_ms, self.first = topology, slowest_ms, len(topology.nodes)
        self.vias: list[Via] = []
        self.delays_ms: list[float] = []
        self._numbers: dict[tuple[str, str, Via], int | None] = {}
        self._legs: list[list[tuple[int, int]]] = []
        self._links: list[list[int]] = []

    def number(self, source: str, target: str, via: Via) -> int | None:
        """None for a list that is broken even with nothing failed."""
        if (key := (source, target, via)) not in self._numbers:
            self._numbers[key] = self._added(*key)
        return self._numbers[key]

    def parts(self, numbers: Ints) -> Parts:
        places = (numbers - self.first).tolist()
        legs = [(row, *leg) for row, place in enumerate(places) for leg in self._legs[place]]
        links = [(row, link) for row, place in enumerate(places) for link in self._links[place]]
        rows, sources, targets = np.array(legs, dtype=np.int64).reshape(-1, 3).T.copy()
        crossed = np.array(links, dtype=np.int64).reshape(-1, 2).T
        each = np.arange(len(legs))
        return Parts(
            sources,
            targets,
            sparse.csr_array((np.ones(len(legs)), (rows, each)), (len(places), len(legs))),
            sparse.csr_array(
                (np.ones(len(links)), crossed), (len(places), len(self._topology.links))
            ),
        )

    def _added(self, source: str, target: str, via: Via) -> int | None:
        topology = self._topology
        if not (steps := steps_of(topology, source, segments_by(via, target))):
            return None
        legs, links = legs_and_links(topology, steps)
        delay_ms = sum(self._slowest_ms[end, start] for start, end in legs)
        if np.isinf(delay_ms):
            return None
        self.vias.append(via)
        self.delays_ms.append(float(delay_ms) + sum(link.delay_ms for link in links))
        self._legs.append(legs)
        self._links.append([topology.link_index[link.id] for link in links])
        return self.first + len(self.vias) - 1
