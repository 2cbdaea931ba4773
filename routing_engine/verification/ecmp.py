"""The IGP as two sparse matrices, over legs: leg `target * nodes + source` joins those two."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from routing_engine.model.igp_metrics import igp_metrics
from routing_engine.model.plan import Floats, Ints
from routing_engine.verification.facts import Facts


class Ecmp:
    """One hop takes a leg's traffic over the links `crossed`, on to the legs `onward`."""

    def __init__(self, facts: Facts, down: tuple[int, ...] = ()) -> None:
        size, tail, head = len(facts.terminal), facts.tail, facts.head
        metric = np.where(facts.capacity_mbps > 0, igp_metrics(facts.plan.topology), np.inf)
        metric[list(down)] = np.inf
        cheapest = np.full((2 * size, 2 * size), np.inf)
        # A terminal is reached as a second node with no way out, so that it cannot relay.
        arrival = np.arange(size) + size * facts.terminal
        np.minimum.at(cheapest, (arrival[head], tail), metric)
        backwards = csgraph.csgraph_from_dense(
            cheapest[: arrival.max() + 1, : arrival.max() + 1], np.inf
        )
        far = csgraph.dijkstra(backwards, indices=arrival)[:, :size]
        np.fill_diagonal(far, 0)
        relays = ~facts.terminal[head] | (head == np.arange(size)[:, None])
        beyond = far[:, head] + metric
        targets, links = np.nonzero((far[:, tail] == beyond) & np.isfinite(beyond) & relays)
        self._legs, self._links = targets * size + tail[links], links
        self._next = targets * size + head[links]
        shares = 1 / np.bincount(self._legs)[self._legs]
        self.joined = np.isfinite(far).ravel()
        self.crossed = sparse.csr_array((shares, (self._legs, links)), (size**2, len(tail)))
        self.onward = sparse.csr_array((shares, (self._legs, self._next)), (size**2, size**2))

    def loads(self, legs: Ints, sent: Floats) -> Floats:
        """From a row of traffic for each of these legs, a row for each link."""
        waiting = np.zeros((len(self.joined), sent.shape[1]))
        np.add.at(waiting, legs, sent)
        passed = waiting.copy()
        while (waiting := self.onward.T @ waiting).any():
            passed += waiting
        return self.crossed.T @ passed

    def shares(self, legs: Ints) -> sparse.csr_array:
        """Legs by links."""
        found, waiting = self.crossed[legs], self.onward[legs]
        while waiting.nnz:
            found, waiting = found + waiting @ self.crossed, waiting @ self.onward
        return found

    def costs(self, link_costs: Floats) -> Floats:
        """Each leg's mean cost; infinite where its ends are not joined."""
        total = step = self.crossed @ link_costs
        while (step := self.onward @ step).any():
            total = total + step
        return np.where(self.joined, total, np.inf)

    def slowest_ms(self, delays_ms: Floats) -> Floats:
        found = np.zeros(len(self.joined))
        while True:
            longer = found.copy()
            np.maximum.at(longer, self._legs, delays_ms[self._links] + found[self._next])
            if np.array_equal(longer, found):
                return np.where(self.joined, found, np.inf)
            found = longer
