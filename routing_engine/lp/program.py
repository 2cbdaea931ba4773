"""A formulation loaded into HiGHS once and re-solved from its last basis."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp
from highspy import HighsModelStatus

from routing_engine.errors import SolverError
from routing_engine.lp.formulation import Formulation
from routing_engine.plan import Floats
from routing_engine.problem import CLASS_TOLERANCE, TOLERANCE
from routing_engine.progress import SILENT, Monitor

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
# A reward this many times the slowest path's delay buys all but the last drops of throughput.
_OVERWHELMING = 1e3
_CLIMB_STEPS = 10
_DUST = 1e-9
_EASINGS = (1e-11, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4, CLASS_TOLERANCE / 2)
_RESTART_FROM = 1e-7


@dataclass(frozen=True, eq=False)
class LpPoint:
    """An optimum. `cost` is rate times delay, and `slope_ms` the cost of one more Mbps."""

    throughput_mbps: float
    cost: float
    slope_ms: float
    rates_mbps: Floats


class RoutingProgram:
    def __init__(self, formulation: Formulation, monitor: Monitor = SILENT) -> None:
        monitor.check()
        self.problem = formulation.problem
        self._monitor = monitor
        loader = pulp.HiGHS(msg=False, presolve="off")
        loader.createAndConfigureSolver(formulation.model)
        loader.buildSolverModel(formulation.model)
        self.highs = formulation.model.solverModel
        self.rate_columns = np.array([rate.index for rate in formulation.rates], dtype=np.int32)
        self.link_rows = {link: row.index for link, row in formulation.link_rows.items()}
        self._throughput_column = formulation.throughput.index
        self._throughput_row = formulation.throughput_row.index
        self._bounds = {total.index: (total.lowBound, np.inf) for total in formulation.class_totals}
        self._costs_ms = self.problem.path_delay_ms
        self._banned = np.zeros(self.problem.path_count, dtype=bool)
        self._rounding_mbps = TOLERANCE / 2 + 1e-12 * self.problem.demand_mbps.sum()
        self._dust_mbps = _DUST * self.problem.demand_mbps[self.problem.path_flow]

        def interrupt(event: Any) -> None:
            if monitor.should_stop():
                event.interrupt()

        self.highs.cbSimplexInterrupt.subscribe(interrupt)

    @property
    def overwhelming_reward_ms(self) -> float:
        return _OVERWHELMING * (1 + self.problem.path_delay_ms.max(initial=0))

    def cheapest(self, throughput_mbps: float) -> LpPoint | None:
        """The min-cost routing of exactly this throughput, if there is one."""
        self.set_column(self._throughput_column, 0, throughput_mbps, throughput_mbps)
        return self._point() if self.run() else None

    def rewarded(self, reward_ms: float, at_most_mbps: float = np.inf) -> LpPoint:
        """The routing that carries every Mbps that costs less than the reward."""
        self.set_column(self._throughput_column, -reward_ms, 0, at_most_mbps)
        self.run_feasible()
        return self._point()

    def climb(self) -> Iterator[LpPoint]:
        """Yield min-cost routings from the least delay up to the maximum throughput.

        From cold, dual simplex climbs faster than it, or interior point, maximises directly.
        """
        quickest_ms = self.problem.path_delay_ms[self._dust_mbps > 0].min(initial=np.inf)
        point = self.rewarded(quickest_ms + 1e-5 if np.isfinite(quickest_ms) else 0)
        yield point
        demand_mbps = self.problem.demand_mbps[self.problem.reachable].sum()
        for target_mbps in np.linspace(point.throughput_mbps, demand_mbps, _CLIMB_STEPS + 1)[1:-1]:
            point = self.rewarded(self.overwhelming_reward_ms, target_mbps)
            yield point
            if point.throughput_mbps < target_mbps * (1 - 1e-6):
                break
        yield self.optimum()

    def optimum(self) -> LpPoint:
        """The paper's LP: the maximum throughput, then the least cost at that throughput."""
        return self.cheapest_attained(self.max_throughput()[0])

    def cheapest_attained(self, throughput_mbps: float) -> LpPoint:
        """As `cheapest`, for a throughput that some routing is known to carry."""
        self.set_column(self._throughput_column, 0, throughput_mbps, throughput_mbps)
        self.run_feasible()
        return self._point()

    def max_throughput(self) -> tuple[float, Floats]:
        """The maximum throughput, and what one more Mbps on each link would add to it."""
        return self.maximise(self._throughput_column, self.problem.demand_mbps.sum() + 1)

    def maximise(
        self, column: int, at_most: float, worth_mbps: float = 1, carrying_mbps: float | None = None
    ) -> tuple[float, Floats]:
        """Return a variable's maximum, and what one more Mbps on each link would add to it.

        `worth_mbps` is roughly the traffic behind one unit of the variable. `carrying_mbps` fixes
        the throughput meanwhile.
        """
        bounds = (0, np.inf) if carrying_mbps is None else (carrying_mbps, carrying_mbps)
        self.set_column(self._throughput_column, 0, *bounds)
        self.set_column(column, -self.overwhelming_reward_ms * worth_mbps, 0, at_most)
        self.run_feasible()
        costs_ms = self._costs_ms
        self.set_paths(np.zeros_like(costs_ms), self._banned)
        self.set_column(column, -worth_mbps, 0, at_most)
        self.run_feasible(primal=True)
        solution = self.highs.getSolution()
        prices = np.zeros(len(self.problem.topology.links))
        prices[list(self.link_rows)] = -np.array(solution.row_dual)[list(self.link_rows.values())]
        self.set_paths(costs_ms, self._banned)
        self.set_column(column, 0, 0, at_most)
        return max(0.0, solution.col_value[column]), np.maximum(prices, 0) / worth_mbps

    def set_paths(self, costs_ms: Floats, banned: np.ndarray) -> None:
        """Change what the paths cost, and which may not be used."""
        changed = np.flatnonzero(costs_ms != self._costs_ms)
        self.highs.changeColsCost(len(changed), self.rate_columns[changed], costs_ms[changed])
        changed = np.flatnonzero(banned != self._banned)
        upper = np.where(banned[changed], 0, np.inf)
        self.highs.changeColsBounds(
            len(changed), self.rate_columns[changed], np.zeros(len(changed)), upper
        )
        self._costs_ms, self._banned = costs_ms, banned

    def reset_paths(self) -> None:
        self.set_paths(self.problem.path_delay_ms, np.zeros_like(self._banned))

    def rates_mbps(self, column_values: list[float]) -> Floats:
        """Read the path rates; rounding dust would count as a used path, so it becomes 0."""
        rates_mbps = np.fromiter(column_values, np.float64, len(column_values))[self.rate_columns]
        return np.where(rates_mbps > self._dust_mbps + _DUST, rates_mbps, 0.0)

    def run(self, primal: bool = False) -> bool:
        """Solve, and tell whether it found an optimum."""
        self.highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX)
        self.highs.run()
        self._monitor.check()
        # An ill-conditioned model can be called optimal though it breaks a constraint.
        _, breach_mbps = self.highs.getInfoValue("max_primal_infeasibility")
        optimal = self.highs.getModelStatus() == HighsModelStatus.kOptimal
        return optimal and breach_mbps <= self._rounding_mbps

    def run_feasible(self, primal: bool = False) -> None:
        """Solve a model that is known to have an optimum.

        A variable held at its own maximum can be a rounding error out of reach, or leave the LP
        too ill-conditioned to solve. Then every lower bound is eased, by as little as will do.
        """
        if self.run(primal):
            return
        for easing in _EASINGS:
            for column, (lower, upper) in self._bounds.items():
                self.highs.changeColBounds(column, lower * (1 - easing), upper)
            if easing >= _RESTART_FROM:
                self.highs.clearSolver()  # a warm basis can go numerically stale
            if self.run():
                return
        status = self.highs.modelStatusToString(self.highs.getModelStatus())
        raise SolverError(f"The LP solver found no optimum; its status is {status}.")

    def set_column(self, column: int, cost: float, lower: float, upper: float) -> None:
        self.highs.changeColCost(column, cost)
        self.highs.changeColBounds(column, lower, upper)
        self._bounds[column] = lower, upper

    def _point(self) -> LpPoint:
        solution = self.highs.getSolution()
        values = solution.col_value
        rates_mbps = self.rates_mbps(values)
        return LpPoint(
            max(0.0, values[self._throughput_column]),
            float(rates_mbps @ self._costs_ms),
            solution.row_dual[self._throughput_row],
            rates_mbps,
        )
