"""Routings that keep more or less of the running traffic where it is."""

from collections.abc import Iterator, Sequence

import numpy as np

from routing_engine.goals.throughput.sizing import dive_solves
from routing_engine.lp.churn import ChurnModel
from routing_engine.lp.diving import improve
from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.plan import Floats
from routing_engine.model.problem import TOLERANCE, Problem
from routing_engine.support.progress import Monitor


class ChurnSearch:
    def __init__(self, problem: Problem, running_mbps: Floats, monitor: Monitor) -> None:
        model = ChurnModel(problem, running_mbps)
        self.program = RoutingProgram(model, monitor)
        self._staying_column, self._running_mbps = model.staying.index, running_mbps

    def least_churn(self) -> tuple[float, float]:
        """The most traffic that can stay, and the most throughput at which it does."""
        staying_mbps = self._most_staying_mbps(None)
        self._keep(staying_mbps)
        return staying_mbps, self.program.max_throughput()[0]

    def cheapest(self, throughput_mbps: float) -> LpPoint:
        self._keep(0)
        return self.program.cheapest_attained(throughput_mbps)

    def least_moving(self, throughput_mbps: float) -> Floats:
        """The rates of this throughput with the least churn and, at that, little delay."""
        return self._keeping(self._most_staying_mbps(throughput_mbps), throughput_mbps)

    def trade_offs(self, cheapest: LpPoint, steps: Sequence[float]) -> Iterator[Floats]:
        """Rates of this throughput, at steps from the least churn, 0, to the least delay, 1."""
        most_mbps = self._most_staying_mbps(cheapest.throughput_mbps)
        fewest_mbps = self._staying_mbps(cheapest.rates_mbps)
        for step in steps:
            staying_mbps = most_mbps + step * min(0.0, fewest_mbps - most_mbps)
            yield self._keeping(staying_mbps, cheapest.throughput_mbps)

    def _keeping(self, staying_mbps: float, throughput_mbps: float) -> Floats:
        program = self.program
        self._keep(staying_mbps)
        start = program.cheapest_attained(throughput_mbps)
        solution, _ = improve(program, start, dive_solves(program.problem.path_count) // 2)
        program.reset_paths()
        # What stays is held with a little give, which a dive may spend on dropping a slow path.
        least_mbps = min(staying_mbps, self._staying_mbps(start.rates_mbps))
        is_kept = (
            self._staying_mbps(solution.rates_mbps) >= least_mbps - TOLERANCE * throughput_mbps
        )
        return solution.rates_mbps if is_kept else start.rates_mbps

    def _staying_mbps(self, rates_mbps: Floats) -> float:
        return float(np.minimum(rates_mbps, self._running_mbps).sum())

    def _most_staying_mbps(self, carrying_mbps: float | None) -> float:
        limit_mbps = float(self._running_mbps.sum())
        return self.program.maximise(self._staying_column, limit_mbps, 1, carrying_mbps)[0]

    def _keep(self, staying_mbps: float) -> None:
        self.program.hold(self._staying_column, staying_mbps)
