"""An LP that is given as arrays, and gains and loses rows and columns between its solves.

Its caller chooses units in which the numbers are near 1.
"""

from itertools import product
from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus, HighsSolution, HighsVarType, SolutionStatus
from scipy import sparse

from routing_engine.errors import UnsettledError
from routing_engine.model.plan import Floats
from routing_engine.support.progress import SILENT, Monitor

TOLERANCE, _LOOSE_TOLERANCE = 1e-9, 1e-7
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "user_objective_scale": 0,
    "primal_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e30,
}
_SEARCH_OPTIONS: dict[str, Any] = {"presolve": "on", "primal_feasibility_tolerance": 1e-7}
# Costs are scaled down, by a power of two, for a model whose duals grow too large for HiGHS.
_FRESH_STARTS = (0, -20), (_DUAL_SIMPLEX, _PRIMAL_SIMPLEX), ("off", "on")

Limit = Floats | float


class ArraySolver:
    """Minimises. `values` and `duals` are those of the last solve; `pivots` counts them all."""

    def __init__(self, monitor: Monitor = SILENT) -> None:
        self._highs: Any = Highs()
        self._monitor = monitor
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.cbSimplexInterrupt.subscribe(
            lambda event: event.interrupt(monitor.should_stop())
        )
        self.values = self.duals = np.empty(0)
        self.pivots = 0

    def add_rows(self, entries: sparse.sparray, lower: Limit, upper: Limit) -> None:
        count = entries.shape[0]
        limits = _each(count, lower), _each(count, upper)
        self._highs.addRows(count, *limits, *_arrays(sparse.csr_array(entries)))

    def add_columns(self, entries: sparse.sparray, costs: Limit, upper: Limit = np.inf) -> None:
        count = entries.shape[1]
        limits = _each(count, costs), np.zeros(count), _each(count, upper)
        self._highs.addCols(count, *limits, *_arrays(sparse.csc_array(entries)))

    def delete_rows(self, rows: np.ndarray) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def delete_columns(self, columns: np.ndarray) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_limits(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)

    def set_column_limits(self, columns: np.ndarray, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_row_ceiling(self, row: int, upper: float) -> None:
        self._highs.changeRowBounds(row, -np.inf, upper)

    def set_row_limits(self, lower: Floats, upper: Floats) -> None:
        self._highs.changeRowsBounds(
            len(lower), np.arange(len(lower), dtype=np.int32), lower, upper
        )

    def basic_columns(self) -> np.ndarray:
        basic = self._highs.getBasicVariables()[1]
        return basic[basic >= 0]

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def solve(self, primal: bool = False) -> None:
        """Solve from the last basis. The model must be known to have an optimum.

        Where HiGHS cannot settle the last digits of the optimum, a solution that keeps the limits
        will do: its callers prove what they claim from the prices, whatever those are.
        """
        if not self._optimal(_PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX):
            self._solve_afresh()
        self._read_solution()

    def try_solve(self) -> bool:
        """As `solve`, for a model that may have no solution. Tells whether it found an optimum."""
        if not self._optimal(_DUAL_SIMPLEX):
            if self._highs.getModelStatus() == HighsModelStatus.kInfeasible:
                return False
            try:
                self._solve_afresh()
            except UnsettledError:
                return False
        self._read_solution()
        return True

    def copy(self) -> "ArraySolver":
        other = ArraySolver(self._monitor)
        other._highs.passModel(self._highs.getLp())
        return other

    def search_integers(self, columns: np.ndarray, start: Floats, gap: float, nodes: int) -> float:
        """Branch and bound with these columns whole, from a known solution. Return a proven floor.

        It ends within a relative `gap` or after so many `nodes`, and never by the clock. `values`
        are then the best found.
        """
        highs, known = self._highs, HighsSolution()
        kinds = np.full(len(columns), HighsVarType.kInteger)
        highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)
        for option, value in {
            **_SEARCH_OPTIONS,
            "mip_rel_gap": gap,
            "mip_max_nodes": nodes,
        }.items():
            highs.setOptionValue(option, value)
        known.col_value = start.tolist()
        highs.setSolution(known)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._monitor.should_stop()))
        highs.run()
        self._monitor.check()
        info = highs.getInfo()
        found = info.primal_solution_status == SolutionStatus.kSolutionStatusFeasible
        self.values = np.array(highs.getSolution().col_value) if found else start
        return info.mip_dual_bound if found else -np.inf

    def _read_solution(self) -> None:
        found = self._highs.getSolution()
        self.values, self.duals = np.array(found.col_value), np.array(found.row_dual)

    def _solve_afresh(self) -> None:
        """The basis may be close to singular, or a limit out of reach by an earlier rounding."""
        highs = self._highs
        highs.setOptionValue("primal_feasibility_tolerance", _LOOSE_TOLERANCE)
        try:
            for scale, strategy, presolve in product(*_FRESH_STARTS):
                highs.setOptionValue("user_objective_scale", scale)
                highs.clearSolver()
                highs.setOptionValue("presolve", presolve)
                if self._optimal(strategy) or self._nearly_optimal():
                    return
            status = highs.modelStatusToString(highs.getModelStatus())
            raise UnsettledError(f"The LP solver found no optimum; its status is {status}.")
        finally:
            for option in ("presolve", "primal_feasibility_tolerance", "user_objective_scale"):
                highs.setOptionValue(option, _OPTIONS[option])

    def _nearly_optimal(self) -> bool:
        info = self._highs.getInfo()
        solved = self._highs.getModelStatus() == HighsModelStatus.kUnknown and info.basis_validity
        return bool(solved) and 0 <= info.max_primal_infeasibility <= _LOOSE_TOLERANCE

    def _optimal(self, strategy: int) -> bool:
        self._highs.setOptionValue("simplex_strategy", strategy)
        self._highs.run()
        self._monitor.check()
        self.pivots += max(0, self._highs.getInfoValue("simplex_iteration_count")[1])
        return self._highs.getModelStatus() == HighsModelStatus.kOptimal


def _each(count: int, value: Limit) -> Floats:
    return np.zeros(count) + value


def _arrays(entries: sparse.csr_array | sparse.csc_array) -> tuple:
    starts, indices = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
    return entries.nnz, starts, indices, entries.data.astype(np.float64)
