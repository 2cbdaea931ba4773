"""The demands of least relative entropy to a prior whose loads match noisy counters.

Each counter has a price, and a pair's demand is its prior times the exponential of the prices that
it pays. Newton's method finds the prices, so there is an unknown for each counter and none for a
pair. Compare Zhang, Roughan, Lund and Donoho, "An information-theoretic approach to traffic
matrix estimation".
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import linalg, sparse

from routing_engine.errors import SolverError
from routing_engine.model.plan import Floats
from routing_engine.support.progress import SILENT, Monitor

Matrix: TypeAlias = sparse.csr_array | Floats

# Prices are logarithms of demands. One below -40 has shut off all that it can, so only counters
# that contradict each other get there, and the lower one then gives way.
_GIVES_WAY, _GIVING_SCALE = 40.0, 10.0
# Unless it sees only a small share of its pairs. So a slight contradiction is tried harder.
_SLIGHT, _GIVES_WAY_AT_LAST = 0.05, 1000.0
# A counter's noise is nearly all in use at a few times this price, well before it gives way.
_WIDEST_KNEE = 4.0
_LEAST_SCATTER = 1e-4
_ROUGHLY, _CLOSELY = 0.2, 0.002
_MOST_STEPS, _MOST_HALVINGS = 500, 200
_LARGEST_EXPONENT = 300.0


class Fit(NamedTuple):
    demands_mbps: Floats
    divergence_mbps: float


@dataclass(frozen=True, eq=False)
class Misses:
    """What missing the counters costs, as a function of the prices.

    A load strays further the higher its price, but by less than its margin. Only above its counter
    can it go beyond that, so counters that no matrix fits never leave a link with too little.
    """

    margins_mbps: Floats
    knees: Floats
    giving_mbps: Floats
    gives_way: float = _GIVES_WAY

    @classmethod
    def of(cls, margins_mbps: Floats, scatter_mbps: float) -> "Misses":
        """Noise is even within the margins. A pair's variance is its prior times the scatter."""
        knees = np.minimum(3 * scatter_mbps / margins_mbps, _WIDEST_KNEE)
        return cls(margins_mbps, knees, margins_mbps + margins_mbps.mean() / 100)

    def rise(self, prices: Floats, step: Floats) -> float:
        """Worked out as a difference, so that large counters do not round small ones away."""
        after = prices + step
        within = step * (prices + after) / (self.radii(prices) + self.radii(after))
        old, new = self._beyond(prices), self._beyond(after)
        moved = np.where((old > 0) & (new > 0), -step, (new - old) * _GIVING_SCALE)
        beyond = moved * (old**2 + old * new + new**2) / 3
        return float(self.margins_mbps @ within + self.giving_mbps @ beyond)

    def shortfalls_mbps(self, prices: Floats) -> Floats:
        """The slope: how far each load is under its counter at these prices."""
        return self.margins_mbps * prices / self.radii(prices) - self.given_mbps(prices)

    def given_mbps(self, prices: Floats) -> Floats:
        """How far each load is above its counter's margin."""
        return self.giving_mbps * self._beyond(prices) ** 2

    def curvatures(self, prices: Floats, used: Floats) -> Floats:
        """`used` is the share of each margin in use, and at the optimum `prices / radii`."""
        radii = self.radii(prices)
        within = self.margins_mbps * (1 - used * prices / radii) / radii
        return within + 2 * self.giving_mbps * self._beyond(prices) / _GIVING_SCALE

    def radii(self, prices: Floats) -> Floats:
        return np.hypot(prices, self.knees)

    def _beyond(self, prices: Floats) -> Floats:
        return np.maximum(-prices - self.gives_way, 0) / _GIVING_SCALE


def fit(
    matrix: Matrix,
    prior_mbps: Floats,
    counted_mbps: Floats,
    margins_mbps: Floats,
    monitor: Monitor = SILENT,
) -> Fit:
    """`matrix` is counters by pairs, and each counter has a pair with a prior above 0.

    A first fit shows how far traffic scatters about the prior. The less it does, the more of the
    counters' own scatter the second fit takes for noise.
    """
    problem = matrix, prior_mbps, counted_mbps
    typical_mbps = float(np.mean(np.maximum(counted_mbps, margins_mbps)))
    misses = Misses.of(margins_mbps, typical_mbps)
    prices, first = solve(*problem, misses, np.zeros(len(counted_mbps)), _ROUGHLY, monitor)
    scatter_mbps = 2 * first.divergence_mbps / len(counted_mbps)
    scatter_mbps = min(max(scatter_mbps, _LEAST_SCATTER * typical_mbps), typical_mbps)
    misses = Misses.of(margins_mbps, scatter_mbps)
    prices, found = solve(*problem, misses, prices, _CLOSELY, monitor)
    if 0 < misses.given_mbps(prices).sum() < _SLIGHT * margins_mbps.sum():
        firmer = replace(misses, gives_way=_GIVES_WAY_AT_LAST)
        prices, harder = solve(*problem, firmer, prices, _CLOSELY, monitor)
        return found if firmer.given_mbps(prices).any() else harder
    return found


def solve(
    matrix: Matrix,
    prior_mbps: Floats,
    counted_mbps: Floats,
    misses: Misses,
    prices: Floats,
    tolerance: float = _CLOSELY,
    monitor: Monitor = SILENT,
) -> tuple[Floats, Fit]:
    """Minimise the dual from these prices, until each load is within this share of its margin.

    `used` is an unknown of its own, as in Chan, Golub and Mulet's primal-dual Newton method, which
    keeps steps long where a margin is nearly all in use.
    """
    by_pair = sparse.csr_array(matrix.T) if sparse.issparse(matrix) else matrix.T
    with np.errstate(divide="ignore"):
        log_prior = np.log(prior_mbps)
    used = np.zeros(len(prices))
    for _ in range(_MOST_STEPS):
        monitor.check()
        paid = by_pair @ prices
        demands_mbps = np.exp(log_prior + paid)
        loads_mbps = matrix @ demands_mbps
        slope = loads_mbps - counted_mbps + misses.shortfalls_mbps(prices)
        if np.all(np.abs(slope) <= tolerance * misses.margins_mbps + 1e-8 * loads_mbps):
            divergence_mbps = demands_mbps @ (paid - 1) + prior_mbps.sum()
            return prices, Fit(demands_mbps, max(float(divergence_mbps), 0.0))
        step = _newton_step(matrix, by_pair, demands_mbps, misses.curvatures(prices, used), slope)
        radii = misses.radii(prices)
        used = np.clip((prices + (1 - used * prices / radii) * step) / radii, -1, 1)
        logs, moves = log_prior + paid, by_pair @ step
        for _ in range(_MOST_HALVINGS):
            rise = _growth_mbps(demands_mbps, logs, moves) - step @ counted_mbps
            rounding = 1e-14 * (np.abs(step) @ loads_mbps)
            if rise + misses.rise(prices, step) <= 0.1 * (slope @ step) + rounding:
                break
            step, moves = step / 2, moves / 2
        prices = prices + step
    raise SolverError("The fit to the counters did not settle.")


def _newton_step(
    matrix: Matrix, by_pair: Matrix, demands_mbps: Floats, curvatures: Floats, slope: Floats
) -> Floats:
    if isinstance(matrix, np.ndarray):
        hessian = (matrix * demands_mbps) @ by_pair
    else:
        weighted = matrix.data * demands_mbps[matrix.indices], matrix.indices, matrix.indptr
        hessian = (sparse.csr_array(weighted, matrix.shape) @ by_pair).toarray()
    # What enters a router leaves it, so rows depend on each other, and rounding needs some room.
    np.fill_diagonal(hessian, hessian.diagonal() * (1 + 1e-11) + curvatures)
    factor = linalg.cho_factor(hessian.T, overwrite_a=True, check_finite=False)
    return -linalg.cho_solve(factor, slope, check_finite=False)


def _growth_mbps(demands_mbps: Floats, logs: Floats, moves: Floats) -> float:
    """How much the demands grow in all. One that has underflowed can come back."""
    if (logs + moves).max() > _LARGEST_EXPONENT:
        return np.inf
    far = moves > 1
    growth_mbps = demands_mbps * np.expm1(np.minimum(moves, 1))
    growth_mbps[far] = np.exp(logs[far] + moves[far]) - demands_mbps[far]
    return float(growth_mbps.sum())
