"""A PuLP model in HiGHS, to be changed and solved again.

Callers give and get the model's own units; `scaling` chooses those that HiGHS sees.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Event, Thread
from typing import Any

import numpy as np
import pulp
from highspy import Highs, HighsBasis, HighsModelStatus, HighsSolution, HighsVarType, SolutionStatus
from scipy import sparse

from routing_engine.errors import SolverError
from routing_engine.lp import scaling
from routing_engine.model.plan import Floats
from routing_engine.support.progress import SILENT, Monitor

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_DEVEX = 1
# A solve of so few is over before a stop could be noticed, and asking at each pivot would
# have it wait for other threads to give up the interpreter.
_COLUMNS_SOLVED_AT_ONCE = 3_000
_TOLERANCE = 1e-7
# HiGHS meets its tolerance in units of its own, a few times larger or smaller.
_BREACH_ALLOWED = 4 * _TOLERANCE
# What fresh values may still be out by, as a share of the terms in a row.
_SUM_ROUNDING = 1e-8
# Values drift by up to about 1e-10 of the largest sum: too little to show within this range.
_NARROW_RANGE = 5e3
# A reduced cost under this is rounding.
_PRICED = 10 * _TOLERANCE


@dataclass(frozen=True, eq=False)
class Face:
    """Columns and rows, by their `places` among the reduced costs, and the limit each stays at."""

    places: np.ndarray
    limits: Floats


@dataclass(frozen=True, eq=False)
class IntegerResult:
    """The best values found, if any, and a proven floor under the objective."""

    values: Floats | None
    floor: float


class Solver:
    """Loading gives each of the model's variables and constraints its `index`."""

    _matrix: sparse.csc_array
    _costs: Floats
    _column_units: Floats

    def __init__(
        self, model: pulp.LpProblem, rates: scaling.RateRange, monitor: Monitor = SILENT
    ) -> None:
        monitor.check()
        self._monitor = monitor
        self._highs = _loaded(model)
        self._unit_mbps, self._cost_unit = scaling.rate_unit_mbps(rates), 1.0
        self._drift_shows = rates.most_mbps > _NARROW_RANGE * rates.least_mbps
        self._rescale()
        self._scaled_values = np.zeros(self.column_count)

        def interrupt(event: Any) -> None:
            if monitor.should_stop():
                event.interrupt()

        if self.column_count > _COLUMNS_SOLVED_AT_ONCE:
            self._highs.cbSimplexInterrupt.subscribe(interrupt)

    @property
    def column_count(self) -> int:
        return len(self._costs)

    @property
    def tolerance_mbps(self) -> float:
        """How far an optimum may pass any limit."""
        return _TOLERANCE * self._unit_mbps

    def set_column(self, column: int, cost: float, lower: float, upper: float) -> None:
        unit = self._column_units[column]
        self._costs[column] = cost * unit / self._unit_mbps
        self._highs.changeColCost(column, self._costs[column] / self._cost_unit)
        self._highs.changeColBounds(column, lower / unit, upper / unit)

    def set_costs(self, columns: np.ndarray, costs: Floats) -> None:
        self._costs[columns] = costs * self._column_units[columns] / self._unit_mbps
        self._highs.changeColsCost(len(columns), columns, self._costs[columns] / self._cost_unit)

    def set_ceilings(self, columns: np.ndarray, ceilings: Floats) -> None:
        """Let these variables run from 0 to their ceilings."""
        upper = ceilings / self._column_units[columns]
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper)

    def set_row_ceiling(self, row: int, ceiling_mbps: float) -> None:
        self._row_upper[row] = ceiling_mbps / self._unit_mbps
        self._highs.changeRowBounds(row, self._row_lower[row], self._row_upper[row])

    def expect_few_pivots(self) -> None:
        """For re-solves too short to repay steepest-edge weights."""
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def basis(self) -> HighsBasis:
        return self._highs.getBasis()

    def start_from(self, basis: HighsBasis) -> None:
        """Begin the next solve from a basis that an earlier one ended in."""
        self._highs.setBasis(basis)

    def reduced_costs(self) -> Floats:
        """Those of the columns, and then the rows' `duals`."""
        return np.append(_array(self._solution.col_dual) * self._cost_unit, self.duals())

    def optimal_face(self) -> Face:
        """The limits that every optimum of the last solve stays at, and is not simply fixed at."""
        count, reduced = self.column_count, self.reduced_costs() / self._cost_unit
        _, _, _, lower, upper, _ = self._highs.getCols(count, np.arange(count, dtype=np.int32))
        lower, upper = np.append(lower, self._row_lower), np.append(upper, self._row_upper)
        limits = np.where(reduced > 0, lower, upper)
        places = np.flatnonzero((np.abs(reduced) > _PRICED) & (lower < upper) & np.isfinite(limits))
        return Face(places, limits[places])

    @contextmanager
    def within(self, face: Face) -> Iterator[None]:
        """Keep to a face meanwhile, so that another objective chooses among those optima."""
        highs, is_row = self._highs, face.places >= self.column_count
        columns, rows = (
            face.places[~is_row].astype(np.int32),
            face.places[is_row] - self.column_count,
        )
        before: Any = highs.getCols(len(columns), columns)[3:5] if len(columns) else ([], [])
        row_limits = self._row_lower[rows], self._row_upper[rows]

        def limit(of_columns: Any, of_rows: Any) -> None:
            highs.changeColsBounds(len(columns), columns, *of_columns)
            self._row_lower[rows], self._row_upper[rows] = of_rows
            for row, lower, upper in zip(rows.tolist(), *of_rows, strict=True):
                highs.changeRowBounds(row, lower, upper)

        limit([face.limits[~is_row]] * 2, [face.limits[is_row]] * 2)
        try:
            yield
        finally:
            limit(before, row_limits)

    def run(self, primal: bool = False, known_feasible: bool = False) -> bool:
        """Solve from the last basis, and tell whether it found an optimum that keeps its limits."""
        self._fit_costs()
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX)
        status = self._optimise()
        if status == HighsModelStatus.kOptimal and self._keeps_limits():
            return True
        if status == HighsModelStatus.kInfeasible and not known_feasible:
            return False
        # Each pivot adjusts the values, so a small flow keeps the rounding errors of the large
        # ones that passed through its row. Setting the basis works them out afresh.
        self._highs.setBasis(self._highs.getBasis())
        return self._optimise() == HighsModelStatus.kOptimal and self._keeps_limits(_SUM_ROUNDING)

    def run_feasible(self, primal: bool = False) -> None:
        """Solve a model that is known to have an optimum."""
        if self.run(primal, known_feasible=True):
            return
        # The last basis may be close to singular, and the optimum that set a floor here may have
        # used all of the breach allowed.
        self._highs.clearSolver()
        self._highs.setOptionValue("primal_feasibility_tolerance", _BREACH_ALLOWED)
        if not self.run(known_feasible=True):
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise SolverError(f"The LP solver found no accurate optimum; its status is {status}.")

    def values(self) -> Floats:
        return self._scaled_values * self._column_units

    def duals(self) -> Floats:
        """What one more Mbps on each row's right-hand side would add to the objective."""
        return _array(self._solution.row_dual) * self._cost_unit

    def dual(self, row: int) -> float:
        return self._solution.row_dual[row] * self._cost_unit

    def search_integers(self, start: Floats, time_limit_s: float, stage: str) -> IntegerResult:
        """Branch and bound from a known solution, reporting as `stage` until the time is up."""
        self._fit_costs()
        options: dict[str, Any] = {
            "presolve": "on",
            "mip_rel_gap": 1e-6,
            "time_limit": float(time_limit_s),
        }
        for option, value in options.items():
            self._highs.setOptionValue(option, value)
        known = HighsSolution()
        known.col_value = (start / self._column_units).tolist()
        self._highs.setSolution(known)
        self._run_watched(time_limit_s, stage)
        self._read_solution()
        info = self._highs.getInfo()
        found = info.primal_solution_status == SolutionStatus.kSolutionStatusFeasible
        floor = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else -np.inf
        return IntegerResult(
            self.values() if found else None, floor * self._cost_unit * self._unit_mbps
        )

    def _optimise(self) -> HighsModelStatus:
        self._highs.run()
        self._monitor.check()
        return self._highs.getModelStatus()

    def _read_solution(self) -> None:
        self._solution = self._highs.getSolution()
        self._scaled_values = _array(self._solution.col_value)

    def _keeps_limits(self, share_allowed: float = 0) -> bool:
        """HiGHS judges by sums that it has only kept up to date, so they are worked out again."""
        self._read_solution()
        _, breach = self._highs.getInfoValue("max_primal_infeasibility")
        if self._drift_shows:
            sums = self._matrix @ self._scaled_values
            breaches = np.maximum(sums - self._row_upper, self._row_lower - sums)
            if share_allowed:
                breaches -= share_allowed * (abs(self._matrix) @ self._scaled_values)
            breach = breaches.max(initial=breach)
        return breach <= _BREACH_ALLOWED

    def _run_watched(self, time_limit_s: float, stage: str) -> None:
        """HiGHS can go seconds without polling, so it runs aside, where it can wind down alone."""
        abandoned, started = Event(), time.monotonic()
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(abandoned.is_set()))
        search = Thread(target=self._highs.run)
        search.start()
        try:
            while search.is_alive():
                self._monitor.report(stage, min((time.monotonic() - started) / time_limit_s, 0.99))
                search.join(0.25)
        finally:
            abandoned.set()

    def _rescale(self) -> None:
        """Put the loaded model in its units, and keep what is needed to check its solutions."""
        self._highs.ensureColwise()
        lp = self._highs.getLp()
        entries = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
        self._matrix = sparse.csc_array(entries, (lp.num_row_, lp.num_col_))
        integers = [i for i, kind in enumerate(lp.integrality_) if kind == HighsVarType.kInteger]
        units = self._column_units = scaling.column_units(self._matrix, integers, self._unit_mbps)
        factors = units / self._unit_mbps
        self._matrix.data *= np.repeat(factors, np.diff(self._matrix.indptr))
        self._costs = lp.col_cost_ * factors
        self._row_lower = _array(lp.row_lower_) / self._unit_mbps
        self._row_upper = _array(lp.row_upper_) / self._unit_mbps
        lp.a_matrix_.value_, lp.col_cost_ = self._matrix.data, self._costs
        lp.col_lower_, lp.col_upper_ = lp.col_lower_ / units, lp.col_upper_ / units
        lp.row_lower_, lp.row_upper_ = self._row_lower, self._row_upper
        self._highs.passModel(lp)

    def _fit_costs(self) -> None:
        if (unit := scaling.cost_unit(self._costs)) != self._cost_unit:
            self._cost_unit, columns = unit, np.arange(self.column_count, dtype=np.int32)
            self._highs.changeColsCost(len(columns), columns, self._costs / unit)


def _loaded(model: pulp.LpProblem) -> Any:
    """A model that minimises, in HiGHS. PuLP's own loader makes a call for each row and column."""
    highs: Any = Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    variables, constraints = model.variables(), list(model.constraints())
    for items in (variables, constraints):
        for index, item in enumerate(items):
            item.index = index
    count = len(variables)
    highs.addVars(count, *_limits((each.lowBound, each.upBound) for each in variables))
    costs = _array([model.objective.get(each, 0.0) for each in variables])
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs)
    whole = np.array([each.index for each in variables if each.cat == pulp.LpInteger], np.int32)
    highs.changeColsIntegrality(len(whole), whole, np.full(len(whole), HighsVarType.kInteger))
    sums = [each.expr for each in constraints]
    entries = (
        _array([weight for terms in sums for weight in terms.values()]),
        np.array([variable.index for terms in sums for variable in terms], np.int32),
        np.cumsum([0, *map(len, sums)], dtype=np.int32),
    )
    rows = sparse.csr_array(entries, (len(sums), count))
    rows.eliminate_zeros()
    limits = _limits((each.getLb(), each.getUb()) for each in constraints)
    highs.addRows(len(sums), *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    return highs


def _limits(pairs: Iterable[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    lower, upper = np.array(list(pairs), dtype=np.float64).reshape(-1, 2).T  # None becomes NaN
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _array(values: list[float]) -> Floats:
    return np.fromiter(values, np.float64, len(values))
