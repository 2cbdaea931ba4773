"""Segment lists as two sparse matrices: over the IGP's legs, and over the links that they name."""

from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from routing_engine.model.plan import Floats, Ints
from routing_engine.model.policies import Policy, Via
from routing_engine.verification.ecmp import Ecmp
from routing_engine.verification.facts import Facts

Walk = tuple[list[int], list[int], bool]


class Lists:
    """The lists of some policies, less those whose ends are not among the `pair_legs`.

    Each has its place there in `pairs`, its pair's `direct` leg, and in `names` its ends and via.
    """

    def __init__(
        self,
        facts: Facts,
        pair_legs: Ints,
        policies: Sequence[Policy],
        walked: Callable[[str, str, Via], Walk],
    ) -> None:
        node, size = facts.plan.topology.node_index, len(facts.terminal)
        legs = [node[p.target] * size + node[p.source] for p in policies]
        kept = [p for p, has in zip(policies, np.isin(legs, pair_legs), strict=True) if has]
        self.names = [(p.source, p.target, via) for p in kept for _, via in p.lists]
        self.direct = np.array([node[t] * size + node[s] for s, t, _ in self.names], np.int64)
        self.pairs = np.searchsorted(pair_legs, self.direct)
        walks = [walked(*name) for name in self.names]
        weights = np.array([weight for p in kept for weight, _ in p.lists], dtype=np.float64)
        self._weights = weights * [relays for _, _, relays in walks]
        self.on_legs = _counts([legs for legs, _, _ in walks], size * size)
        self.on_links = _counts([links for _, links, _ in walks], len(facts.tail))

    def shares(self, igp: Ecmp) -> Floats:
        """What each list takes from the direct leg. A broken one's weight goes to the others."""
        weights = self._weights * self.works(igp)
        return weights / np.maximum(np.bincount(self.pairs, weights)[self.pairs], 1)

    def works(self, igp: Ecmp) -> np.ndarray:
        return (self.sums(~igp.joined, igp.closed) == 0) & (self._weights > 0)

    def sums(self, by_leg: np.ndarray, by_link: np.ndarray) -> Floats:
        return self.on_legs @ by_leg + self.on_links @ by_link

    def added(self, igp: Ecmp, leg_costs: Floats, link_costs: Floats) -> Floats:
        """What each list's share adds to the cost of a Mbps of its pair. The costs are finite."""
        return self.shares(igp) * (self.sums(leg_costs, link_costs) - leg_costs[self.direct])

    def moves(self) -> sparse.csr_array:
        """Lists by legs: those that a list takes, less the one that it leaves."""
        return self.on_legs - _counts(self.direct[:, None].tolist(), self.on_legs.shape[1])


def walk(facts: Facts, source: str, target: str, via: Via) -> Walk:
    """A list's legs and links, and whether every node at which it turns may relay."""
    topology, size = facts.plan.topology, len(facts.terminal)
    node = topology.node_index
    segments = via if isinstance(via, tuple) else [(x, ()) for x in (via, target) if x is not None]
    stops, legs, links = [node[source]], [], []

    def go_to(stop: int) -> None:
        if stop != stops[-1]:
            legs.append(stop * size + stops[-1])
            stops.append(stop)

    for end, named in segments:
        for link in map(topology.link_index.__getitem__, named):
            go_to(int(facts.tail[link]))
            links.append(link)
            stops.append(int(facts.head[link]))
        go_to(node[end])
    return legs, links, not facts.terminal[stops[1:-1]].any()


def _counts(rows: list[list[int]], width: int) -> sparse.csr_array:
    columns = np.fromiter(chain.from_iterable(rows), np.int64)
    lengths = np.fromiter(map(len, rows), np.int64)
    entries = np.ones(len(columns)), (np.repeat(np.arange(len(rows)), lengths), columns)
    return sparse.csr_array(entries, (len(rows), width))
