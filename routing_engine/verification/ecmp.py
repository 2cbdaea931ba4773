"""The IGP as two sparse matrices, over legs: leg `target * nodes + source` joins those two."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from routing_engine.model.plan import Floats, Ints
from routing_engine.verification.facts import Facts

# Floyd and Warshall's method takes many small networks at once. Its sums have to be exact.
_FEW_NODES, _EXACT_SUM = 100, 2**53


def distances(facts: Facts, metrics: Floats, targets: Ints) -> Floats:
    """By row of `metrics`, target and source."""
    size = len(facts.terminal)
    is_exact = metrics.max(initial=0, where=np.isfinite(metrics)) * 2 * size < _EXACT_SUM
    if len(metrics) > 1 and size <= _FEW_NODES and is_exact:
        far = np.full((len(metrics), size, size), np.inf)
        np.minimum.at(far.reshape(len(metrics), -1).T, facts.head * size + facts.tail, metrics.T)
        for node in np.flatnonzero(~facts.terminal):
            np.minimum(far, far[:, :, node, None] + far[:, None, node, :], out=far)
        far = far[:, targets]
    else:
        graphs = map(facts.graph, metrics)
        far = np.array([csgraph.dijkstra(g.T, indices=at[targets])[:, :size] for g, at in graphs])
    far[:, np.arange(len(targets)), targets] = 0
    return far


class Ecmp:
    """One hop takes a leg's traffic over the links `crossed`, on to the legs `onward`.

    Given some `targets`, it has only their legs, which are numbered by a target's place among them.
    Given `metrics`, it has the legs and the links under each row of them, one row after another.
    """

    def __init__(
        self,
        facts: Facts,
        down: tuple[int, ...] = (),
        targets: Ints | None = None,
        metrics: Floats | None = None,
    ) -> None:
        size, tail, head = len(facts.terminal), facts.tail, facts.head
        metrics = np.array([facts.metric] if metrics is None else metrics)
        targets = np.arange(size) if targets is None else targets
        metrics[:, list(down)] = np.inf
        self.closed = np.isinf(metrics[0])
        far = distances(facts, metrics, targets)
        relays = ~facts.terminal[head] | (head == targets[:, None])
        at_head = far[:, :, head]
        beyond = at_head + metrics[:, None]
        # A metric too small to change a vast sum would otherwise let traffic circle for ever.
        is_next = (far[:, :, tail] == beyond) & np.isfinite(beyond) & relays & (at_head < beyond)
        rows, links = np.divmod(np.flatnonzero(is_next), max(len(tail), 1))
        self._legs, self._links = rows * size + tail[links], links
        self._next = rows * size + head[links]
        shares = 1 / np.bincount(self._legs)[self._legs]
        self.distance = far.ravel()
        self.joined = np.isfinite(self.distance)
        places = self._legs, links + rows // len(targets) * len(tail)
        self.crossed = sparse.csr_array((shares, places), (far.size, metrics.size))
        self.onward = sparse.csr_array((shares, (self._legs, self._next)), (far.size, far.size))

    def loads(self, legs: Ints, sent: Floats) -> Floats:
        """From a row of traffic for each of these legs, a row for each link."""
        waiting = np.zeros((len(self.joined), sent.shape[1]))
        np.add.at(waiting, legs, sent)
        return self.carried(waiting)

    def carried(self, waiting: Floats) -> Floats:
        """As `loads`, from a row for every leg."""
        passed, hop = waiting.copy(), self.onward.T
        while (waiting := hop @ waiting).any():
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
