"""The least that ports can cost under any routing, even one that changes with every case.

An LP buys fractions of ports, and routes each of a few hard cases over a mix of shortest-path
trees. Its duals are prices on links, which prove a bound however early it stops.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.errors import UnsettledError
from routing_engine.goals.expand.circuits import Circuits
from routing_engine.goals.expand.loads import PeakLoads
from routing_engine.goals.expand.terms import PricedCase
from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.basis import Basis
from routing_engine.model.failures import Failure
from routing_engine.model.growth import Growth
from routing_engine.model.plan import Floats
from routing_engine.model.proof import ROUNDING
from routing_engine.paths.dijkstra import graph_of, grow_trees, load_trees
from routing_engine.support.progress import Monitor

# The work is fixed, so that the bound does not depend on the machine. Fewer cases weaken it.
_MOST_CASES, _TREE_NODES, _MOST_ROUNDS, _PIVOTED_ENTRIES = 30, 150_000, 200, 4e9
_CLOSE_ENOUGH, _IMPROVES = 1e-4, 1e-9
# Most links have no price. Among those, trees keep to few and large ones.
_TIE_BREAK = 1e-4
_COLUMNS_FOR_EACH_ROW = 4


class _Case(NamedTuple):
    failure: Failure
    sample: int
    quarter: int


class CostBound(NamedTuple):
    cost: float
    proof: list[PricedCase]


def cost_bound(
    basis: Basis,
    circuits: Circuits,
    loads: PeakLoads,
    growth: Growth,
    threshold: float,
    monitor: Monitor,
) -> CostBound:
    """The cases are those in which `loads` are furthest over the threshold."""
    fixed = float(circuits.circuit_cost.sum())
    over_mbps = (
        loads.worst_mbps.max(axis=0) - threshold * circuits.capacity_mbps
    ) * circuits.counted
    if not (over_mbps > 0).any() or not circuits.port_cost.any():
        return CostBound(fixed, [])
    trees = _Trees(basis, _hard_cases(basis, circuits, loads, over_mbps), growth)
    cost, prices = _Master(trees, circuits, threshold, monitor).best_prices()
    ids = list(basis.topology.link_index)
    proof = [
        PricedCase(
            failure=case.failure.key,
            sample=case.sample,
            quarter=case.quarter,
            prices={ids[link]: float(own[link]) for link in np.flatnonzero(own)},
        )
        for case, own in zip(trees.cases, prices, strict=True)
        if own.any()
    ]
    return CostBound(fixed + _in_whole_ports(cost, circuits), proof)


def _hard_cases(
    basis: Basis, circuits: Circuits, loads: PeakLoads, over_mbps: Floats
) -> list[_Case]:
    over = np.flatnonzero(over_mbps > 0)
    circuit = circuits.of_link[over]
    costs = over_mbps[over] * circuits.port_cost[circuit] / circuits.port_mbps[circuit]
    cases, place = np.unique(loads.worst_case[over], axis=0, return_inverse=True)
    tree_nodes = len(np.unique(basis.problem.flow_ends[0])) * len(basis.topology.nodes)
    count = min(max(1, _TREE_NODES // tree_nodes), _MOST_CASES)
    hardest = cases[np.argsort(-np.bincount(place.ravel(), costs), kind="stable")[:count]]
    return [_Case(loads.failures[at], sample, quarter) for at, sample, quarter in hardest.tolist()]


def _in_whole_ports(cost: float, circuits: Circuits) -> float:
    """Where all ports have one price, the cost is a multiple of it."""
    if np.ptp(circuits.port_cost):
        return cost
    price = float(circuits.port_cost[0])
    return math.ceil(cost / price - ROUNDING) * price


class _Trees:
    """In each case, one tree carries the flows that have the same source and acknowledgements."""

    def __init__(self, basis: Basis, cases: list[_Case], growth: Growth) -> None:
        problem, self.cases = basis.problem, cases
        self._graph, self._reversal = graph_of(problem.topology), problem.reversal
        sources, targets = problem.flow_ends
        self._ack_ratios, kinds = np.unique(problem.flow_ack_ratio, return_inverse=True)
        groups, group = np.unique([sources, kinds], axis=1, return_inverse=True)
        self._roots, self._kinds = groups.astype(np.int32)
        self.count = len(cases) * len(self._roots)
        self._sent_mbps = np.zeros((len(cases), len(self._roots), len(problem.topology.nodes)))
        for sent_mbps, case in zip(self._sent_mbps, cases, strict=True):
            grown_mbps = basis.demands_mbps[case.sample] * growth.factors(basis.flows, case.quarter)
            np.add.at(sent_mbps, (group.ravel(), targets), grown_mbps)

    def cheapest(self, prices: Floats) -> tuple[float, sparse.csr_array]:
        """What all the traffic with a path pays, and each tree's loads by case and link."""
        paid, blocks, shape = 0.0, [], self._sent_mbps.shape[1:]
        for case, sent_mbps, own in zip(self.cases, self._sent_mbps, prices, strict=True):
            costs = own + np.outer(self._ack_ratios, self._reversal.T @ own)
            costs[:, list(case.failure.down)] = np.inf
            distance, (via, order) = np.empty(shape), np.empty((2, *shape), dtype=np.int32)
            grow_trees(self._roots, self._kinds, distance, via, order, self._graph, costs)
            reached = np.isfinite(distance)
            paid += float(sent_mbps[reached] @ distance[reached])
            carried = sent_mbps * reached
            load_trees(carried, via, order, self._graph.tail)
            used = carried > 0
            entries = carried[used], (np.nonzero(used)[0], via[used])
            loads = sparse.csr_array(entries, (shape[0], len(own)))
            if self._ack_ratios.any():
                loads += (
                    sparse.diags_array(self._ack_ratios[self._kinds]) @ loads @ self._reversal.T
                )
            blocks.append(loads)
        return paid, sparse.csr_array(sparse.block_diag(blocks))


class _Master:
    """Its columns are each circuit's ports, then trees. Its rows mix each tree's alternatives,
    then limit a link's utilisation in a case. A limit joins it once it has been passed.
    """

    def __init__(
        self, trees: _Trees, circuits: Circuits, threshold: float, monitor: Monitor
    ) -> None:
        self._trees, self._circuits, self._threshold = trees, circuits, threshold
        self._monitor, self._solver = monitor, ArraySolver(monitor)
        capacity_mbps, cases = circuits.capacity_mbps, len(trees.cases)
        self._per_mbps = np.tile(
            circuits.counted / np.where(capacity_mbps, capacity_mbps, 1), cases
        )
        circuit, self._unit = np.tile(circuits.of_link, cases), circuits.port_cost.max()
        relief = -threshold * circuits.port_mbps[circuit] * self._per_mbps
        # What each column, as a row here, adds to each limit.
        self._columns = sparse.csr_array((relief, (circuit, np.arange(len(circuit)))))
        self._limits = np.empty(0, dtype=np.int64)
        self._solver.add_rows(sparse.csr_array((trees.count, 0)), 1.0, 1.0)
        no_entries = sparse.csc_array((trees.count, len(circuits.ids)))
        self._solver.add_columns(no_entries, circuits.port_cost / self._unit)

    def best_prices(self) -> tuple[float, Floats]:
        """The highest bound that was found, and its prices by case and link."""
        solver, circuits = self._solver, self._circuits
        best, best_prices = 0.0, np.zeros((len(self._trees.cases), len(circuits.of_link)))
        self._add_trees(self._utilisations(best_prices), np.arange(self._trees.count))
        work = 0.0
        for done in range(_MOST_ROUNDS):
            self._monitor.report(
                "Finding the least for any routing", max(done / _MOST_ROUNDS, work)
            )
            pivots = solver.pivots
            try:
                self._solve()
            except UnsettledError:  # the prices so far still prove their own, lower bound
                break
            prices, added = self._prices(), 0
            # Prices swing from round to round, so those halfway from the best often do better.
            for tried in ((best_prices + prices) / 2, prices):
                if (bound := self._bound_at(tried)) > best:
                    best, best_prices = bound, tried
            least = float(solver.values[: len(circuits.ids)] @ circuits.port_cost)
            work += (solver.pivots - pivots) * self._columns.nnz / _PIVOTED_ENTRIES
            if work >= 1 or _in_whole_ports(best, circuits) >= least * (1 - _CLOSE_ENOUGH):
                break
            self._drop_idle_trees()
            for tried in ((best_prices + prices) / 2, prices):
                added += self._add_cheaper_trees(self._utilisations(tried))
            if not added and not self._add_cheaper_trees(self._utilisations(prices, 0)):
                break
        return best, best_prices

    def _solve(self) -> None:
        self._solver.solve(primal=True)
        while True:
            passed = self._solver.values @ self._columns > self._threshold + ROUNDING
            passed[self._limits] = False
            if not len(limits := np.flatnonzero(passed)):
                return
            self._solver.add_rows(self._columns[:, limits].T, -np.inf, self._threshold)
            self._limits = np.append(self._limits, limits)
            self._solver.solve()

    def _prices(self) -> Floats:
        """The duals, less any rounding that would make a port worth more than it costs."""
        circuits, prices = self._circuits, np.zeros(len(self._per_mbps))
        prices[self._limits] = np.maximum(-self._solver.duals[self._trees.count :], 0)
        prices = (prices * self._per_mbps * self._unit).reshape(len(self._trees.cases), -1)
        per_mbps = np.bincount(circuits.of_link, prices.sum(axis=0))
        worth = self._threshold * circuits.port_mbps * per_mbps
        is_dear = worth > circuits.port_cost
        scale = np.divide(circuits.port_cost, worth, np.ones(len(worth)), where=is_dear)
        return prices * scale[circuits.of_link]

    def _bound_at(self, prices: Floats) -> float:
        worth = self._threshold * float(prices.sum(axis=0) @ self._circuits.capacity_mbps)
        return self._trees.cheapest(prices)[0] - worth

    def _utilisations(self, prices: Floats, tie_break: float = _TIE_BREAK) -> sparse.csr_array:
        """What each cheapest tree adds to each limit."""
        nudges = tie_break * self._unit * self._per_mbps.reshape(prices.shape)
        return self._trees.cheapest(prices + nudges)[1] @ sparse.diags_array(self._per_mbps)

    def _add_cheaper_trees(self, utilisations: sparse.csr_array) -> int:
        mixing, limiting = np.split(self._solver.duals, [self._trees.count])
        cheaper = np.flatnonzero(utilisations[:, self._limits] @ limiting + mixing > _IMPROVES)
        self._add_trees(utilisations, cheaper)
        return len(cheaper)

    def _add_trees(self, utilisations: sparse.csr_array, trees: np.ndarray) -> None:
        mixing = sparse.eye_array(self._trees.count, format="csc")[:, trees]
        added = utilisations[trees]
        self._solver.add_columns(sparse.vstack([mixing, added[:, self._limits].T]), 0.0)
        self._columns = sparse.vstack([self._columns, added], format="csr")

    def _drop_idle_trees(self) -> None:
        """The dearest go, so that the LP stays small."""
        solver, first = self._solver, len(self._circuits.ids)
        dearness = solver.reduced_costs()
        dearness[:first] = dearness[solver.basic_columns()] = -np.inf
        most = first + _COLUMNS_FOR_EACH_ROW * len(solver.duals)
        kept, idle = map(np.sort, np.split(np.argsort(dearness, kind="stable"), [most]))
        solver.delete_columns(idle)
        self._columns = self._columns[kept]
