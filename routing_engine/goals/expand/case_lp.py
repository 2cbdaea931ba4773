"""The cheapest fractions of ports for one matrix, routed over any mix of shortest-path trees.

Only its duals are used. They are prices on links, which prove a bound however early it stops.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from routing_engine.errors import UnsettledError
from routing_engine.goals.expand.circuits import Circuits
from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.model.proof import ROUNDING
from routing_engine.paths.dijkstra import graph_of, grow_trees, load_trees
from routing_engine.support.progress import Monitor

_MOST_ROUNDS, _CLOSE_ENOUGH, _IMPROVES = 200, 1e-4, 1e-9
# Most links have no price. Among those, trees keep to few and large ones.
_TIE_BREAK = 1e-4
# A search spends about as long on a link as a pivot does on so many entries.
_WORK_OF_A_LINK = 50
_COLUMNS_FOR_EACH_ROW = 4


class Trees:
    """One tree carries the flows that have the same source and acknowledgements."""

    def __init__(self, problem: Problem, demands_mbps: Floats, down: Sequence[int]) -> None:
        self._graph, self._reversal = graph_of(problem.topology), problem.reversal
        self._down, (sources, targets) = list(down), problem.flow_ends
        self._ack_ratios, kinds = np.unique(problem.flow_ack_ratio, return_inverse=True)
        keys, tree = np.unique(sources * len(self._ack_ratios) + kinds, return_inverse=True)
        self._roots, self._kinds = np.divmod(keys, len(self._ack_ratios))
        self.count = len(keys)
        self._sent_mbps = np.zeros((self.count, len(problem.topology.nodes)))
        np.add.at(self._sent_mbps, (tree, targets), demands_mbps)

    def paid(self, prices: Floats) -> float:
        """What all the traffic that has a path pays for its cheapest."""
        distance = self._grown(prices)[0]
        reached = np.isfinite(distance)
        return float(self._sent_mbps[reached] @ distance[reached])

    def loads_mbps(self, prices: Floats) -> sparse.csr_array:
        """By cheapest tree and link."""
        distance, via, order = self._grown(prices)
        carried = self._sent_mbps * np.isfinite(distance)
        load_trees(carried, via, order, self._graph.tail)
        used = carried > 0
        entries = carried[used], (np.nonzero(used)[0], via[used])
        loads = sparse.csr_array(entries, (self.count, len(prices)))
        if self._ack_ratios.any():
            loads += sparse.diags_array(self._ack_ratios[self._kinds]) @ loads @ self._reversal.T
        return loads

    def _grown(self, prices: Floats) -> tuple[Floats, np.ndarray, np.ndarray]:
        costs = prices + np.outer(self._ack_ratios, self._reversal.T @ prices)
        costs[:, self._down] = np.inf
        shape = self._sent_mbps.shape
        distance, (via, order) = np.empty(shape), np.empty((2, *shape), dtype=np.int32)
        grow_trees(self._roots, self._kinds, distance, via, order, self._graph, costs)
        return distance, via, order


class CaseLp:
    """Its columns are each circuit's ports, at their `costs`, and then trees.

    Its rows mix each tree's alternatives, and then limit the links that have been over the
    threshold so far. `work` counts the entries that it has gone through.
    """

    def __init__(
        self, trees: Trees, circuits: Circuits, costs: Floats, threshold: float, monitor: Monitor
    ) -> None:
        self._trees, self._circuits, self._threshold = trees, circuits, threshold
        self._costs, self._unit, self._solver = costs, costs.max(), ArraySolver(monitor)
        circuit, capacity_mbps = circuits.of_link, circuits.capacity_mbps
        self._per_mbps = circuits.counted / np.where(capacity_mbps, capacity_mbps, 1)
        relief = -threshold * circuits.port_mbps[circuit] * self._per_mbps
        # What each column, as a row here, adds to each link's utilisation.
        self._columns = sparse.csr_array((relief, (circuit, np.arange(len(circuit)))))
        self._limited: Ints = np.empty(0, dtype=np.int64)
        self._solver.add_rows(sparse.csr_array((trees.count, 0)), 1.0, 1.0)
        self._solver.add_columns(sparse.csc_array((trees.count, len(costs))), costs / self._unit)
        self.work = 0.0

    def best_prices(self, most_work: float) -> tuple[float, Floats]:
        """The highest bound that was found, and its price for a Mbps on each link."""
        best, best_prices = 0.0, np.zeros(len(self._per_mbps))
        self._add_trees(self._utilisations(best_prices), np.arange(self._trees.count))
        for _ in range(_MOST_ROUNDS):
            try:
                self._solve()
            except UnsettledError:  # the prices so far still prove their own, lower bound
                break
            prices = self._prices()
            # Prices swing from round to round, so those halfway from the best often do better.
            tried = (best_prices + prices) / 2, prices
            for each in tried:
                if (bound := self._bound_at(each)) > best:
                    best, best_prices = bound, each
            least = float(self._solver.values[: len(self._costs)] @ self._costs)
            if self.work >= most_work or best >= least - _CLOSE_ENOUGH * (least + self._unit):
                break
            self._drop_idle_trees()
            added = sum(self._add_cheaper_trees(self._utilisations(each)) for each in tried)
            if not added and not self._add_cheaper_trees(self._utilisations(prices, 0)):
                break
        return best, best_prices

    def worth_of_a_port(self, prices: Floats) -> Floats:
        """By circuit."""
        circuits = self._circuits
        return self._threshold * circuits.port_mbps * np.bincount(circuits.of_link, prices)

    def _solve(self) -> None:
        solver, pivots = self._solver, self._solver.pivots
        solver.solve(primal=True)
        while True:
            is_over = solver.values @ self._columns > self._threshold + ROUNDING
            is_over[self._limited] = False
            if not len(links := np.flatnonzero(is_over)):
                break
            solver.add_rows(self._columns[:, links].T, -np.inf, self._threshold)
            self._limited = np.append(self._limited, links)
            solver.solve()
        self.work += (solver.pivots - pivots) * self._columns[:, self._limited].nnz

    def _prices(self) -> Floats:
        """The duals, less any rounding that would make a port worth more than it costs."""
        prices = np.zeros(len(self._per_mbps))
        prices[self._limited] = np.maximum(-self._solver.duals[self._trees.count :], 0)
        prices *= self._per_mbps * self._unit
        worth = self.worth_of_a_port(prices)
        scale = np.divide(self._costs, worth, np.ones(len(worth)), where=worth > self._costs)
        return prices * scale[self._circuits.of_link]

    def _bound_at(self, prices: Floats) -> float:
        self.work += _WORK_OF_A_LINK * self._trees.count * len(prices)
        paid_back = self._threshold * float(prices @ self._circuits.capacity_mbps)
        return self._trees.paid(prices) - paid_back

    def _utilisations(self, prices: Floats, tie_break: float = _TIE_BREAK) -> sparse.csr_array:
        """By cheapest tree and link."""
        self.work += _WORK_OF_A_LINK * self._trees.count * len(prices)
        nudged = prices + tie_break * self._unit * self._per_mbps
        return self._trees.loads_mbps(nudged) @ sparse.diags_array(self._per_mbps)

    def _add_cheaper_trees(self, utilisations: sparse.csr_array) -> int:
        mixing, limiting = np.split(self._solver.duals, [self._trees.count])
        cheaper = np.flatnonzero(utilisations[:, self._limited] @ limiting + mixing > _IMPROVES)
        self._add_trees(utilisations, cheaper)
        return len(cheaper)

    def _add_trees(self, utilisations: sparse.csr_array, trees: np.ndarray) -> None:
        mixing = sparse.eye_array(self._trees.count, format="csc")[:, trees]
        added = utilisations[trees]
        self._solver.add_columns(sparse.vstack([mixing, added[:, self._limited].T]), 0.0)
        self._columns = sparse.vstack([self._columns, added], format="csr")

    def _drop_idle_trees(self) -> None:
        """The dearest go, so that the LP stays small."""
        solver, first = self._solver, len(self._costs)
        dearness = solver.reduced_costs()
        dearness[:first] = dearness[solver.basic_columns()] = -np.inf
        most = first + _COLUMNS_FOR_EACH_ROW * len(solver.duals)
        kept, idle = map(np.sort, np.split(np.argsort(dearness, kind="stable"), [most]))
        solver.delete_columns(idle)
        self._columns = self._columns[kept]
