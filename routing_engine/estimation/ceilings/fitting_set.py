"""Every matrix that fits some samples' counters, and proofs of the most that it can load a link.

The matrices are the x >= 0 with `low <= A x <= high`. If prices y have `y A >= w`, then
`w x <= y A x <= max(y, 0) high + min(y, 0) low` for all of them, in every sample. The solver only
proposes the prices. They are checked and mended here, so its tolerances cannot break a proof.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from routing_engine.errors import UnsettledError
from routing_engine.estimation.ceilings.covers import MARGIN
from routing_engine.estimation.tolerance import negligible_mbps
from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.plan import Floats
from routing_engine.support.progress import Monitor

# As a share of the sample's largest reading: well above the solver's tolerance.
_LEAST_SLACK = 1e-8
_NO_PRICE = 1e-11
# A unit of work is one entry of the matrix in one pivot. These were fitted to the solver's times.
_WORK_OF_A_ROW, _PIVOTS_TO_START, _WORK_TO_START = 40, 10, 1_000_000


@dataclass
class Budget:
    """Work is counted and not timed, so that a question always gets the same answer."""

    allowed: float
    spent: float = 0.0


class FittingSet:
    """`matrix` is readings by flows. `rates_mbps` has a row for each sample, with NaN for a gap.

    Beyond its noise, a reading may be off by what is negligible on a port of its capacity.
    Proofs need `noises`, one for each sample.
    """

    def __init__(
        self,
        matrix: sparse.csr_array,
        rates_mbps: Floats,
        capacities_mbps: Floats,
        monitor: Monitor,
        noises: Floats | float = 0.0,
    ) -> None:
        self.matrix, self.rates_mbps, self._monitor = matrix, rates_mbps, monitor
        self._capacities_mbps, self.noises = capacities_mbps, np.zeros(len(rates_mbps)) + noises
        self._known = ~np.isnan(rates_mbps)
        largest_mbps = rates_mbps.max(axis=1, where=self._known, initial=0.0)
        self._units_mbps = np.where(largest_mbps > 0, largest_mbps, 1.0)
        self._pivot_work = matrix.nnz + _WORK_OF_A_ROW * matrix.shape[0]

    def only(self, samples: np.ndarray, noises: Floats) -> "FittingSet":
        rates_mbps = self.rates_mbps[samples]
        return FittingSet(self.matrix, rates_mbps, self._capacities_mbps, self._monitor, noises)

    @cached_property
    def limits_mbps(self) -> tuple[Floats, Floats]:
        """The lowest and the highest that the truth can be, for each sample and reading."""
        return self._limits_mbps(slice(None), self.noises[:, None])

    def misfits(self, samples: np.ndarray, loads_mbps: Floats) -> Floats:
        """The least noise at which each of these samples allows these values for its readings."""
        read_mbps, slack_mbps = self.rates_mbps[samples], self._slack_mbps(samples)
        too_low = read_mbps / (loads_mbps + slack_mbps) - 1
        too_high = (loads_mbps - slack_mbps - read_mbps) / np.maximum(
            loads_mbps - slack_mbps, slack_mbps
        )
        return np.maximum(too_low, too_high).max(axis=1, where=self._known[samples], initial=0.0)

    def affords(self, budget: Budget, roughly: bool = False) -> bool:
        """A whole solve takes about as many pivots as there are readings."""
        return budget.spent + self._work(0 if roughly else self.matrix.shape[0]) <= budget.allowed

    def fits(self, sample: int, noise: float, budget: Budget) -> bool:
        """Whether any matrix does, by the solver's word. A wrong no only withholds a proof."""
        solver, before = self._checker, self._checker.pivots
        self._hold_to(solver, sample, noise)
        is_solved = solver.try_solve()
        budget.spent += self._work(solver.pivots - before)
        return is_solved

    def unseen(self, weights: Floats) -> np.ndarray:
        """A mask of the samples in which no reading limits a flow that has weight."""
        patterns, unseen = self._unseen_flows
        return (unseen @ (weights > 0).astype(np.float64) > 0)[patterns]

    def unseen_flows(self, sample: int) -> np.ndarray:
        return self._known[sample].astype(np.float64) @ self.matrix == 0

    def prove(self, weights: Floats, sample: int, budget: Budget) -> Floats | None:
        """Return a ceiling on the weighted sum of the flows in every sample, the least in this one.

        The sample must fit, and see every flow with weight. None if the solver gives up.
        """
        solver, before = self._maximiser, self._maximiser.pivots
        self._hold_to(solver, sample, self.noises[sample])
        solver.set_costs(-weights / weights.max())
        try:
            solver.solve(primal=True)
        except UnsettledError:
            return None
        finally:
            budget.spent += self._work(solver.pivots - before)
        return self.ceilings_at(-solver.duals * weights.max(), weights, sample)

    def prove_roughly(self, weights: Floats, sample: int, budget: Budget) -> Floats | None:
        """As `prove`, as if no reading had a lower limit. Only flows with weight then matter.

        That is a small LP, and its ceiling is often nearly as low.
        """
        flows = np.flatnonzero(weights)
        crossed = sparse.csr_array(self._by_flow[:, flows])
        rows = np.flatnonzero((np.diff(crossed.indptr) > 0) & self._known[sample])
        high = self.limits_mbps[1][sample, rows] / self._units_mbps[sample]
        solver, prices = ArraySolver(self._monitor), np.zeros(self.matrix.shape[0])
        solver.add_rows(sparse.csr_array((len(rows), 0)), -np.inf, high)
        solver.add_columns(crossed[rows], -weights[flows] / weights.max())
        try:
            solver.solve(primal=True)
        except UnsettledError:
            return None
        finally:
            budget.spent += self._work(0) + solver.pivots * crossed.nnz
        prices[rows] = -solver.duals * weights.max()
        return self.ceilings_at(prices, weights, sample)

    def ceilings_at(self, prices: Floats, weights: Floats, sample: int) -> Floats:
        """What any prices prove, once they are raised so that every flow pays for its weight."""
        known = self._known[sample]
        prices = np.where(known & (np.abs(prices) > _NO_PRICE * weights.max()), prices, 0.0)
        prices[prices > 0] *= MARGIN
        short, raised = weights - prices @ self.matrix, np.zeros(len(prices))
        for flow in np.flatnonzero(short > 0).tolist():
            entries = slice(*self._by_flow.indptr[flow : flow + 2])
            rows, shares = self._by_flow.indices[entries], self._by_flow.data[entries]
            if not known[rows].any():
                return np.full(len(self.rates_mbps), np.inf)
            # A reading that has a price already makes the proof need no further counter.
            best = np.argmax(known[rows] * (shares + (prices[rows] > 0)))
            raised[rows[best]] = max(raised[rows[best]], MARGIN * short[flow] / shares[best])
        prices += raised
        (low_mbps, high_mbps), up, down = self.limits_mbps, prices > 0, prices < 0
        return MARGIN * high_mbps[:, up] @ prices[up] + low_mbps[:, down] @ prices[down]

    def _limits_mbps(self, samples: slice | int, noise: Floats | float) -> tuple[Floats, Floats]:
        read_mbps, known = self.rates_mbps[samples], self._known[samples]
        slack_mbps = self._slack_mbps(samples)
        return (
            np.where(known, np.maximum(read_mbps / (1 + noise) - slack_mbps, 0.0), 0.0),
            np.where(known, read_mbps / (1 - noise) + slack_mbps, np.inf),
        )

    def _slack_mbps(self, samples: np.ndarray | slice | int) -> Floats:
        negligible = negligible_mbps(self.rates_mbps[samples], self._capacities_mbps)
        return np.fmax(negligible, _LEAST_SLACK * self._units_mbps[samples, None])

    def _hold_to(self, solver: ArraySolver, sample: int, noise: float) -> None:
        low, high = (each / self._units_mbps[sample] for each in self._limits_mbps(sample, noise))
        solver.set_row_limits(np.where(low > 0, low, -np.inf), high)

    def _work(self, pivots: int) -> float:
        return _WORK_TO_START + (pivots + _PIVOTS_TO_START) * self._pivot_work

    @cached_property
    def _unseen_flows(self) -> tuple[np.ndarray, sparse.csr_array]:
        """Each sample's pattern of gaps, and patterns by the flows that they leave unseen."""
        packed = np.packbits(self._known, axis=1)
        _, firsts, patterns = np.unique(packed, axis=0, return_index=True, return_inverse=True)
        # A flow that crosses a counter with no gaps is always seen.
        doubtful = np.flatnonzero(self._known.all(axis=0).astype(np.float64) @ self.matrix == 0)
        crossed = self._by_flow[:, doubtful].T
        found = [doubtful[crossed @ self._known[first].astype(np.float64) == 0] for first in firsts]
        flows, starts = np.concatenate(found), np.cumsum([0, *map(len, found)])
        shape = len(firsts), self.matrix.shape[1]
        return patterns.ravel(), sparse.csr_array((np.ones(len(flows)), flows, starts), shape)

    @cached_property
    def _by_flow(self) -> sparse.csc_array:
        return sparse.csc_array(self.matrix)

    @cached_property
    def _checker(self) -> ArraySolver:
        return self._new_solver()

    @cached_property
    def _maximiser(self) -> ArraySolver:
        return self._new_solver()

    def _new_solver(self) -> ArraySolver:
        solver = ArraySolver(self._monitor)
        solver.add_rows(sparse.csr_array((self.matrix.shape[0], 0)), 0.0, np.inf)
        solver.add_columns(self._by_flow, 0.0)
        return solver
