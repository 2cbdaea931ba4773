"""An LP that is given as arrays, and gains and loses rows and columns between its solves.

Its caller chooses units in which the numbers are near 1.
"""

from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus
from scipy import sparse

from routing_engine.errors import SolverError
from routing_engine.plan import Floats
from routing_engine.progress import SILENT, Monitor

TOLERANCE = 1e-9
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "primal_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e30,
}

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

    def basic_columns(self) -> np.ndarray:
        basic = self._highs.getBasicVariables()[1]
        return basic[basic >= 0]

    def solve(self, primal: bool = False) -> None:
        """Solve from the last basis. The model must be known to have an optimum."""
        if not self._optimal(_PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX):
            # The basis may be close to singular, and a limit set from an earlier optimum may be
            # out of reach by that one's rounding.
            self._highs.clearSolver()
            self._highs.setOptionValue("primal_feasibility_tolerance", 100 * TOLERANCE)
            solved = self._optimal(_DUAL_SIMPLEX)
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            self._highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
            if not solved:
                raise SolverError(f"The LP solver found no optimum; its status is {status}.")
        found = self._highs.getSolution()
        self.values, self.duals = np.array(found.col_value), np.array(found.row_dual)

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
