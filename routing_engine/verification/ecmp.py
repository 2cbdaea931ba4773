"""The IGP as two sparse matrices, over legs: leg `target * nodes + source` joins those two."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from routing_engine.model.plan import Floats, Ints
from routing_engine.verification.facts import Facts


class Ecmp:
    """One hop takes a leg's traffic over the links `crossed`, on to the legs `onward`.

    Given some `targets`, it has only their legs, which are numbered by a target's place among them.
    """

    def __init__(
        self, facts: Facts, down: tuple[int, ...] = (), targets: Ints | None = None
    ) -> None:
        size, tail, head, metric = len(facts.terminal), facts.tail, facts.head, facts.metric.copy()
        targets = np.arange(size) if targets is None else targets
        metric[list(down)] = np.inf
        self.closed = np.isinf(metric)
        graph, arrival = facts.graph(metric)
        far = csgraph.dijkstra(graph.T, indices=arrival[targets])[:, :size]
        far[np.arange(len(targets)), targets] = 0
        relays = ~facts.terminal[head] | (head == targets[:, None])
        beyond = far[:, head] + metric
        # A metric too small to change a vast sum would otherwise let traffic circle for ever.
        nearer = far[:, head] < beyond
        rows, links = np.nonzero((far[:, tail] == beyond) & np.isfinite(beyond) & relays & nearer)
        self._legs, self._links = rows * size + tail[links], links
        self._next = rows * size + head[links]
        shares = 1 / np.bincount(self._legs)[self._legs]
        self.distance = far.ravel()
        self.joined = np.isfinite(self.distance)
        self.crossed = sparse.csr_array((shares, (self._legs, links)), (far.size, len(tail)))
        self.onward = sparse.csr_array((shares, (self._legs, self._next)), (far.size, far.size))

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
