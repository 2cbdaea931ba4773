"""Routing over the paths that a problem lists."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from routing_engine.model.path_table import NO_STEP
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.pricing.finder import NO_PATH, PathFinder, PathRates, Search


class CandidateFinder(PathFinder):
    """The problem's own paths, known by their positions in it."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, problem.reachable)
        self._path_kind = self.flow_kind[problem.path_flow]

    def search(self, link_costs: Floats) -> Iterator[Search]:
        problem, count = self.problem, len(self.group_kind)
        if not count:
            return
        costs = problem.table.along(link_costs[0])
        for kind in range(1, len(link_costs)):
            np.copyto(costs, problem.table.along(link_costs[kind]), where=self._path_kind == kind)
        least = np.zeros(len(problem.flows))
        least[problem.reachable] = np.minimum.reduceat(
            costs, problem.flow_start[:-1][problem.reachable]
        )
        cheapest = np.flatnonzero(costs == least[problem.path_flow])
        chosen = cheapest[np.searchsorted(cheapest, problem.flow_start[self.flows])]
        start = self.group_start

        def carry(rates_mbps: Floats) -> tuple[sparse.csr_array, Callable[[int], np.ndarray]]:
            sent = sparse.csr_array((rates_mbps, chosen, start), (count, problem.path_count))
            loads = sent @ problem.crossings.T
            return loads, lambda place: chosen[start[place] : start[place + 1]].astype(np.int32)

        yield Search(slice(0, count), slice(0, len(self.flows)), least[self.flows], carry)

    def paths(self, group: int, recalled: np.ndarray) -> np.ndarray:
        return recalled

    def rates_mbps(self, routing: PathRates) -> Floats:
        return np.bincount(routing.paths, routing.rates_mbps, self.problem.path_count).astype(float)

    def _steps(self, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        table = self.problem.table
        last_step = np.where(paths == NO_PATH, NO_STEP, table.last_step[paths])
        return last_step, table.step_link, table.step_before
