"""Routings that keep more or less of the running traffic where it is.

At each throughput the higher classes are as quick as they can be, whatever has to move for that.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress

import numpy as np

from routing_engine.errors import SolverError
from routing_engine.goals.throughput.sizing import dive_solves
from routing_engine.lp.churn import ChurnModel
from routing_engine.lp.diving import improve
from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.plan import Floats
from routing_engine.model.problem import TOLERANCE, Problem
from routing_engine.support.progress import Monitor

# Shares of the throughput.
_GIVEN_UP = (0.0, 1e-6, 1e-4)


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

    def least_moving(self, throughputs_mbps: Sequence[float]) -> Floats:
        """The least churn at any of these throughputs; then the most of them, and little delay."""
        staying = {mbps: self._most_staying_mbps(mbps) for mbps in throughputs_mbps}
        enough_mbps = max(staying.values()) - TOLERANCE * max(staying)
        best_mbps = max(mbps for mbps in staying if staying[mbps] >= enough_mbps)
        return self._keeping(staying[best_mbps], best_mbps)

    def trade_offs(self, cheapest: LpPoint, steps: Sequence[float]) -> Iterator[Floats]:
        """Rates of this throughput, at steps from the least churn, 0, to the least delay, 1."""
        most_mbps = self._most_staying_mbps(cheapest.throughput_mbps)
        fewest_mbps = self._staying_mbps(cheapest.rates_mbps)
        for step in steps:
            staying_mbps = most_mbps + step * min(0.0, fewest_mbps - most_mbps)
            yield self._keeping(staying_mbps, cheapest.throughput_mbps)

    def _keeping(self, staying_mbps: float, throughput_mbps: float) -> Floats:
        program = self.program
        start = self._cheapest_keeping(staying_mbps, throughput_mbps)
        solution, _ = improve(program, start, dive_solves(program.problem.path_count) // 2)
        program.reset_paths()
        # What stays is held with a little give, which a dive may spend on dropping a slow path.
        least_mbps = min(staying_mbps, self._staying_mbps(start.rates_mbps))
        is_kept = (
            self._staying_mbps(solution.rates_mbps) >= least_mbps - TOLERANCE * throughput_mbps
        )
        return solution.rates_mbps if is_kept else start.rates_mbps

    def _cheapest_keeping(self, staying_mbps: float, throughput_mbps: float) -> LpPoint:
        """Where rounding keeps the LP from both totals and the classes' order, less stays."""
        for share in _GIVEN_UP:
            self._keep(max(0.0, staying_mbps - share * throughput_mbps))
            with suppress(SolverError):
                point = self.program.cheapest_attained(throughput_mbps)
                if point.faces or not self.program.problem.higher_classes:
                    return point
        return self.cheapest(throughput_mbps)

    def _staying_mbps(self, rates_mbps: Floats) -> float:
        return float(np.minimum(rates_mbps, self._running_mbps).sum())

    def _most_staying_mbps(self, carrying_mbps: float | None) -> float:
        program, limit_mbps = self.program, float(self._running_mbps.sum())
        column = self._staying_column
        if carrying_mbps is None or not program.problem.higher_classes:
            return program.maximise(column, limit_mbps, 1, carrying_mbps)[0]
        # With a limit it could be part of a face, which maximising it would then undo.
        program.set_column(column, 0, -np.inf, np.inf)
        quickest = program.cheapest_attained(carrying_mbps)
        if not quickest.faces:
            return self._staying_mbps(quickest.rates_mbps)
        try:
            with ExitStack() as held:
                for face in quickest.faces:
                    held.enter_context(program.solver.within(face))
                return program.maximise(column, limit_mbps, 1, quickest.throughput_mbps)[0]
        except SolverError:
            # Faces can be thinner than rounding, and then hold this routing alone.
            program.reset_paths()
            return self._staying_mbps(quickest.rates_mbps)

    def _keep(self, staying_mbps: float) -> None:
        program, ack_ratio = self.program, self.program.problem.ack_ratio
        # A maximum may count a trickle whose acknowledgements overfill a link by the tolerance.
        trickle_mbps = 2 * program.solver.tolerance_mbps / ack_ratio if ack_ratio else 0.0
        program.hold(self._staying_column, staying_mbps, min(trickle_mbps, staying_mbps))
