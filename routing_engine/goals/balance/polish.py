"""Lower a small network's true delay, where one split flow is a large share of the traffic."""

from dataclasses import replace

import numpy as np

from routing_engine.lp.diving import improve
from routing_engine.lp.formulation import Formulation
from routing_engine.lp.program import RoutingProgram
from routing_engine.model.plan import Floats, Solution
from routing_engine.model.problem import Problem
from routing_engine.support.progress import Monitor

_SOLVES, _DIVES = 40, 3


class Polisher:
    """Works over the paths of the whole front. `tightest_mbps` are the links' lowest limits."""

    def __init__(self, problem: Problem, tightest_mbps: Floats, monitor: Monitor) -> None:
        links = tuple(
            replace(link, capacity_mbps=mbps)
            for link, mbps in zip(problem.topology.links, tightest_mbps.tolist(), strict=True)
        )
        self._problem = replace(problem, topology=replace(problem.topology, links=links))
        self._program = RoutingProgram(Formulation(self._problem), monitor)

    def polish(self, solution: Solution, limits_mbps: Floats) -> Solution:
        """Return a solution within these limits that is no slower than this one."""
        problem, program = self._problem, self._program
        program.reset_paths()
        for link in program.link_rows:
            program.set_capacity(link, limits_mbps[link])
        if not (start := program.cheapest(solution.throughput_mbps)):
            return solution
        rates_mbps = improve(program, start, _SOLVES, _DIVES)[0].rates_mbps
        # The LP may leave a flow short by its tolerance, which is not carrying it in full.
        sent_mbps = problem.flow_rates_mbps(rates_mbps)
        if not np.allclose(sent_mbps, problem.floor_mbps, rtol=1e-6, atol=0):
            return solution
        shares = rates_mbps / np.where(sent_mbps > 0, sent_mbps, 1)[problem.path_flow]
        found = problem.solution(shares * problem.demand_mbps[problem.path_flow])
        within = np.all(problem.link_loads_mbps(found.rates_mbps) <= limits_mbps * (1 + 1e-9))
        return found if within and found.delay_ms < solution.delay_ms else solution
