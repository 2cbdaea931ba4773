"""A topology as the simple sparse graph that SciPy's path searches need."""

from collections.abc import Container

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, LinkPath

_TIE_BREAK_MS = 1e-8
_NO_LINK = -1


class SearchGraph:
    """Paths here are lists of link positions in `topology.links`.

    A parallel link detours through a vertex of its own. A terminal is two vertices, one to leave
    and one to reach, so that no path can relay through it. Links with no capacity are left out,
    and so are the `closed` ones.
    """

    def __init__(self, topology: Topology, closed: Container[int] = ()) -> None:
        self.topology = topology
        self.departure = topology.node_index
        self.arrival = dict(self.departure)
        size = len(topology.nodes)
        for node in topology.nodes:
            if node.terminal:
                self.arrival[node.id] = size
                size += 1
        self._link_between: dict[tuple[int, int], int] = {}
        self.switch_links_out = dict.fromkeys(self.departure, 0)
        self.switch_links_in = dict.fromkeys(self.departure, 0)
        for position, link in enumerate(topology.links):
            if link.capacity_mbps <= 0 or link.source == link.target or position in closed:
                continue
            self.switch_links_out[link.source] += not topology.node(link.target).terminal
            self.switch_links_in[link.target] += not topology.node(link.source).terminal
            tail, head = self.departure[link.source], self.arrival[link.target]
            if (tail, head) in self._link_between:
                self._link_between[size, head] = _NO_LINK
                head, size = size, size + 1
            self._link_between[tail, head] = position
        edges = sorted(self._link_between)
        tails, heads = np.array(edges, dtype=np.int32).reshape(-1, 2).T.copy()
        row_start = np.searchsorted(tails, np.arange(size + 1)).astype(np.int32)
        self._edge_link = np.array([self._link_between[edge] for edge in edges], dtype=np.int64)
        self._matrix = sparse.csr_array((np.ones(len(edges)), heads, row_start), shape=(size, size))

    def tie_broken_delays(self, seed: int) -> Floats:
        """Link delays, nudged at random so that the seed decides between equal paths."""
        delays_ms = np.array([link.delay_ms for link in self.topology.links], dtype=np.float64)
        return delays_ms + _TIE_BREAK_MS * (1 + np.random.default_rng(seed).random(len(delays_ms)))

    def weighted(self, link_weights: Floats) -> sparse.csr_array:
        """Return the shared matrix with these weights; an infinite one removes its link."""
        self._matrix.data[:] = np.append(link_weights, 1e-300)[self._edge_link]
        return self._matrix

    def shortest_path(self, link_weights: Floats, source: str, target: str) -> list[int]:
        """Return the lightest path, or an empty list where there is none."""
        _, predecessors = csgraph.dijkstra(
            self.weighted(link_weights), indices=self.departure[source], return_predecessors=True
        )
        return self.trace(predecessors, target)

    def trace(self, predecessors: np.ndarray, target: str) -> list[int]:
        links, vertex = [], self.arrival[target]
        while (previous := int(predecessors[vertex])) >= 0:
            if (link := self._link_between[previous, vertex]) != _NO_LINK:
                links.append(link)
            vertex = previous
        return links[::-1]

    def link_ids(self, path: list[int]) -> LinkPath:
        return tuple(self.topology.links[position].id for position in path)
