"""The flows of a routing that are worth moving, as a small problem of their own.

At fixed rates the LP's routing can be beaten only where it splits a flow, and by moving flows that
have another path at nearly the same price. The rest stay put, and so do the higher classes.
"""

from dataclasses import replace

import numpy as np

from routing_engine.goals.throughput.fair.front import CappedRouting
from routing_engine.goals.throughput.programs import held
from routing_engine.lp.diving import improve
from routing_engine.lp.formulation import Formulation
from routing_engine.lp.program import RoutingProgram
from routing_engine.model.plan import Floats, Solution
from routing_engine.model.problem import Problem
from routing_engine.model.proof import exceeds
from routing_engine.support.progress import Monitor

_MOST_FLOWS = 150
_ROUNDING = 1e-10


class Contest:
    """`problem` has the contested flows in the room that is left, and `genes` their rates."""

    def __init__(
        self, whole: Problem, point: CappedRouting, solution: Solution, movable: np.ndarray
    ) -> None:
        self.point, self.start, self._whole = point, solution, whole
        flows = _contested(whole, point, solution.rates_mbps, movable)
        self._paths = np.flatnonzero(np.isin(whole.path_flow, flows))
        self.genes = solution.rates_mbps[self._paths]
        own_mbps = whole.usage[:, self._paths] @ self.genes
        spare_mbps = np.maximum(whole.capacity_mbps - whole.usage @ solution.rates_mbps, 0)
        room_mbps = (own_mbps + spare_mbps) * (1 + _ROUNDING)
        links = tuple(
            replace(link, capacity_mbps=mbps)
            for link, mbps in zip(whole.topology.links, room_mbps.tolist(), strict=True)
        )
        problem = Problem(
            replace(whole.topology, links=links),
            tuple(whole.flows[flow] for flow in flows.tolist()),
            tuple(whole.paths[flow] for flow in flows.tolist()),
            whole.ack_ratio,
        )
        self.problem = held(problem, problem.flow_rates_mbps(self.genes))
        self._own = self.problem.solution(self.genes)

    def whole_delay_ms(self, own_delay_ms: Floats) -> Floats:
        share = self._own.throughput_mbps / self.start.throughput_mbps
        return self.start.delay_ms + share * (own_delay_ms - self._own.delay_ms)

    def solution(self, genes: Floats) -> Solution | None:
        """The whole routing with these rates, unless they owe their gain to rounding."""
        problem, whole = self.problem, self._whole
        if not (sent_mbps := problem.flow_rates_mbps(genes)).all():
            return None
        rates_mbps = self.start.rates_mbps.copy()
        rates_mbps[self._paths] = genes * (problem.demand_mbps / sent_mbps)[problem.path_flow]
        if exceeds(self.point.bound_ms, whole.solution(rates_mbps).delay_ms):
            return None
        return None if whole.violations(rates_mbps) else self.point.solution(whole, rates_mbps)

    def dive(self, solves: int, dives: int, monitor: Monitor) -> Solution:
        """The hybrid's step: take split flows off their slowest paths, and solve again."""
        if not self.problem.flows:
            return self.start
        program = RoutingProgram(Formulation(self.problem), monitor)
        program.solver.expect_few_pivots()
        start = program.cheapest(self._own.throughput_mbps)
        found = start and self.solution(improve(program, start, solves, dives)[0].rates_mbps)
        return found if found and found.delay_ms < self.start.delay_ms else self.start


def _contested(
    whole: Problem, point: CappedRouting, rates_mbps: Floats, movable: np.ndarray
) -> np.ndarray:
    """The flows whose second path costs least more than their first, and any that are split."""
    costs = whole.path_delay_ms + point.duals.link_prices @ whole.usage
    costs = costs[np.lexsort((costs, whole.path_flow))]
    has_choice = np.diff(whole.flow_start) > 1
    flows = np.flatnonzero(movable & has_choice & (whole.flow_rates_mbps(rates_mbps) > 0))
    regrets = costs[whole.flow_start[flows] + 1] - costs[whole.flow_start[flows]]
    regrets[whole.flow_rates_mbps((rates_mbps > 0).astype(np.float64))[flows] > 1] = -1
    return np.sort(flows[np.argsort(regrets, kind="stable")[:_MOST_FLOWS]])
