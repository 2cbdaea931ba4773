"""The pairs of routers that a solution of paths takes off the IGP's own split."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from routing_engine.model.plan import Floats, Ints, Solution
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp
from routing_engine.paths.next_hops import NextHops
from routing_engine.routings.igp_routes import SAME_SHARE

_HOPS_AT_ONCE = 2_000_000


def igp_tables(problem: Problem) -> Iterator[tuple[NextHops, Ints, Ints]]:
    """The IGP's routes to a few targets at a time, the flows that reach those, and their rows."""
    igp, targets, topology = Igp(problem), problem.flow_ends[1], problem.topology
    flows = np.flatnonzero(problem.reachable)
    flows = flows[np.argsort(targets[flows], kind="stable")]
    ends, first, rows = np.unique(targets[flows], return_index=True, return_inverse=True)
    at_once = max(1, _HOPS_AT_ONCE // max(len(topology.nodes), len(topology.links)))
    for row in range(0, len(ends), at_once):
        own = slice(first[row], first[row + at_once] if row + at_once < len(ends) else None)
        yield igp.next_hops(targets=ends[row : row + at_once]), flows[own], rows[own] - row


class OffIgp:
    """Two splits that pay the same at two sets of unrelated costs load every link alike.

    `flow_pair` numbers the flows' pairs of ends.
    """

    def __init__(self, problem: Problem) -> None:
        sources, targets = problem.flow_ends
        keys = sources * len(problem.topology.nodes) + targets
        pairs, self.flow_pair = np.unique(keys, return_inverse=True)
        self._path_pair, self._pair_count = self.flow_pair[problem.path_flow], len(pairs)
        self._demand_mbps = np.bincount(self.flow_pair, problem.demand_mbps * problem.reachable)
        link_costs = np.random.default_rng(0).uniform(1, 2, (2, len(problem.topology.links)))
        igp_costs = np.zeros((len(link_costs), len(problem.flows)))
        for table, flows, rows in igp_tables(problem):
            for costs, means in zip(link_costs, igp_costs, strict=True):
                means[flows] = table.mean_sums(costs)[rows, sources[flows]]
        self._surpluses = [
            problem.table.along(costs) - means[problem.path_flow]
            for costs, means in zip(link_costs, igp_costs, strict=True)
        ]

    def pairs(self, rates_mbps: Floats, rounding: float = SAME_SHARE) -> np.ndarray:
        """A mask of those that have more than about this share of their demand astray."""
        is_on = np.ones(self._pair_count, dtype=bool)
        for surplus in self._surpluses:
            paid = np.bincount(self._path_pair, rates_mbps * surplus, self._pair_count)
            is_on &= np.abs(paid) <= rounding * self._demand_mbps
        return ~is_on


def with_policies_needed(problem: Problem, solutions: Iterable[Solution]) -> Iterator[Solution]:
    off_igp = OffIgp(problem)
    for solution in solutions:
        count = int(off_igp.pairs(solution.rates_mbps).sum())
        yield replace(solution, figures=solution.figures | {"policies_needed": count})
