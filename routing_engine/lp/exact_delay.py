"""The true delay objective as a mixed-integer model, with one binary per flow and delay level."""

import time
from threading import Event, Thread

import numpy as np
import pulp
from highspy import Highs, HighsSolution, SolutionStatus

from routing_engine.lp.formulation import Formulation, weighted_sum
from routing_engine.lp.program import RoutingProgram
from routing_engine.plan import Floats, Solution
from routing_engine.problem import Problem
from routing_engine.progress import Monitor


class ExactDelayModel(Formulation):
    """Each flow picks one level, uses no slower path, and pays that delay on all its traffic."""

    def __init__(self, problem: Problem, throughput_mbps: float) -> None:
        super().__init__(problem)
        self.throughput.bounds(throughput_mbps, throughput_mbps)
        self._levels: list[tuple[int, float, pulp.LpVariable, pulp.LpVariable]] = []
        for flow in np.flatnonzero(problem.reachable).tolist():
            self._add_levels(flow)
        _, delays_ms, _, paying = zip(*self._levels, strict=True)
        self.model.setObjective(weighted_sum(paying, delays_ms))

    def search(
        self, start: Solution, time_limit_s: float, monitor: Monitor
    ) -> tuple[Floats | None, float]:
        """Return each flow's level in the best routing found, and a proven floor on the cost."""
        program = RoutingProgram(self)
        highs = program.highs
        for option, value in (
            ("presolve", "on"),
            ("mip_rel_gap", 1e-6),
            ("time_limit", float(time_limit_s)),
        ):
            highs.setOptionValue(option, value)
        highs.setSolution(self._as_start(start, program))
        _run_watched(highs, time_limit_s, monitor)
        info = highs.getInfo()
        floor = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else 0.0
        if info.primal_solution_status != SolutionStatus.kSolutionStatusFeasible:
            return None, floor
        values, level_ms = highs.getSolution().col_value, np.zeros(len(self.problem.flows))
        for flow, delay_ms, chosen, _ in self._levels:
            if values[chosen.index] > 0.5:
                level_ms[flow] = delay_ms
        return level_ms, floor

    def _add_levels(self, flow: int) -> None:
        problem = self.problem
        paths = np.arange(problem.flow_start[flow], problem.flow_start[flow + 1])
        delays_ms = problem.path_delay_ms[paths]
        picks, payers = [], []
        for level, delay_ms in enumerate(np.unique(delays_ms)[::-1].tolist()):
            name = f"{flow}_{level}"
            chosen = self.variable(f"chosen_{name}", binary=True)
            paying = self.variable(f"paying_{name}")
            picks.append(chosen)
            payers.append(paying)
            self._levels.append((flow, delay_ms, chosen, paying))
            self.require(f"level_{name}", paying <= problem.demand_mbps[flow] * chosen)
            this_slow = pulp.lpSum(self.rates[path] for path in paths[delays_ms >= delay_ms])
            self.require(f"pays_{name}", this_slow <= pulp.lpSum(payers))
        self.require(f"pays_once_{flow}", self.served(flow) == pulp.lpSum(payers))
        self.require(f"one_level_{flow}", pulp.lpSum(picks) <= 1)

    def _as_start(self, start: Solution, program: RoutingProgram) -> HighsSolution:
        values = np.zeros(program.highs.getNumCol())
        values[program.rate_columns] = start.rates_mbps
        values[self.throughput.index] = start.throughput_mbps
        served_mbps = self.problem.flow_rates_mbps(start.rates_mbps)
        slowest_ms = self.problem.flow_delays_ms(start.rates_mbps)
        for total, priority in zip(self.class_totals, self.problem.class_floors_mbps, strict=True):
            values[total.index] = served_mbps[self.problem.priority == priority].sum()
        for flow, delay_ms, chosen, paying in self._levels:
            if served_mbps[flow] > 0 and delay_ms == slowest_ms[flow]:
                values[[chosen.index, paying.index]] = 1, served_mbps[flow]
        solution = HighsSolution()
        solution.col_value = values.tolist()
        return solution


def _run_watched(highs: Highs, time_limit_s: float, monitor: Monitor) -> None:
    """HiGHS can go seconds without polling, so it runs aside, where it can be left to wind down."""
    abandoned, started = Event(), time.monotonic()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(abandoned.is_set()))
    solver = Thread(target=highs.run)
    solver.start()
    try:
        while solver.is_alive():
            spent = (time.monotonic() - started) / time_limit_s
            monitor.report("Searching for a proof", min(spent, 0.99))
            solver.join(0.25)
    finally:
        abandoned.set()
