"""The units in which HiGHS sees a model. Every factor is a power of two, so none rounds anything.

HiGHS's tolerances are absolute: it passes over a breach of 1e-7, and a saving of 1e-7. All rates
share one unit, which leaves the matrix of ones and acknowledgement ratios as it is. Dividing each
flow by its own demand would instead make a small flow's cost and load too faint to count.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from routing_engine.model.plan import Floats

# A double is exact to 1e-10 up to the first and to 4e-9 up to the second: within the tolerances.
_COMFORTABLE, _LARGEST = 2.0**20, 2.0**25
# A column whose entries centre within this factor of 1 is left alone.
_NEAR_ONE = 32


@dataclass(frozen=True)
class RateRange:
    """The least rate that a model must get right, and the most that any of its sums can reach."""

    least_mbps: float
    most_mbps: float


def rate_unit_mbps(rates: RateRange) -> float:
    """1 Mbps; less for smaller flows where that is comfortable; more only where it has to be."""
    fine_mbps = min(1.0, max(rates.least_mbps, rates.most_mbps / _COMFORTABLE))
    return _power_of_two(max(fine_mbps, rates.most_mbps / _LARGEST))


def cost_unit(costs: Floats) -> float:
    """What brings the largest cost to between 1 and the largest number that is safe."""
    largest = float(np.abs(costs).max(initial=0))
    return _power_of_two(max(min(1.0, largest), largest / _LARGEST))


def column_units(matrix: sparse.csc_array, integers: list[int], unit_mbps: float) -> Floats:
    """The rate unit, except for a variable such as a share, whose entries are themselves rates."""
    centre = np.ones(matrix.shape[1])
    filled = np.diff(matrix.indptr) > 0
    if filled.any():
        sizes, starts = np.abs(matrix.data), matrix.indptr[:-1][filled]
        ends = np.minimum.reduceat(sizes, starts) * np.maximum.reduceat(sizes, starts)
        centre[filled] = np.exp2(np.round(np.log2(ends) / 2))
    centre[(centre >= 1 / _NEAR_ONE) & (centre <= _NEAR_ONE)] = 1
    centre[integers] = unit_mbps
    return unit_mbps / centre


def _power_of_two(value: float) -> float:
    return float(np.exp2(np.ceil(np.log2(value)))) if value > 0 else 1.0
