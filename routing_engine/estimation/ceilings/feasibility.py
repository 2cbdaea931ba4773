"""Whether any matrix fits a sample's counters. Where none does, a ceiling would prove nothing."""

import math

import numpy as np

from routing_engine.estimation.ceilings.fitting_set import Budget, FittingSet
from routing_engine.estimation.tolerance import MOST_NOISE
from routing_engine.model.plan import Floats

_NOISE_STEP = 0.001


class Feasibility:
    """The estimate shows that most samples fit. The solver takes the others, the furthest first.

    Those that the budget does not reach are `widened`: allowed the noise at which the estimate
    fits them, up to `widest`. That only raises their ceilings. `noise_needed` is enough for the
    `unfit` samples, and infinite if no plausible noise is.
    """

    def __init__(self, noise: float) -> None:
        self._noise = self.noise_needed = self.widest = noise
        self.unfit: list[int] = []
        self.widened = self.unchecked = 0

    def noises(
        self, fitting: FittingSet, samples: np.ndarray, misfits: Floats, budget: Budget
    ) -> Floats:
        """The noise to allow each of the set's samples, or NaN where nothing is known to fit it.

        `misfits` are the noises at which the estimate does.
        """
        noises = np.maximum(misfits, self._noise)
        for row in np.argsort(-misfits, kind="stable").tolist():
            if misfits[row] <= self._noise:
                break
            if not fitting.affords(budget):
                self._leave_unchecked(noises, row)
            elif fitting.fits(row, self._noise, budget):
                noises[row] = self._noise
            else:
                noises[row] = np.nan
                self.unfit.append(int(samples[row]))
                if misfits[row] > self.noise_needed:
                    self._raise_noise_needed(fitting, row, budget)
        return noises

    def _leave_unchecked(self, noises: Floats, row: int) -> None:
        # Much more than the noise would hide counters that the model cannot explain.
        if noises[row] <= min(2 * self._noise + _NOISE_STEP, MOST_NOISE):
            self.widened, self.widest = self.widened + 1, max(self.widest, float(noises[row]))
        else:
            self.unchecked, noises[row] = self.unchecked + 1, np.nan

    def _raise_noise_needed(self, fitting: FittingSet, row: int, budget: Budget) -> None:
        if self.noise_needed > self._noise and fitting.fits(row, self.noise_needed, budget):
            return
        if not fitting.fits(row, MOST_NOISE, budget):
            self.noise_needed = math.inf
            return
        too_few, enough = int(self.noise_needed / _NOISE_STEP), round(MOST_NOISE / _NOISE_STEP)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            is_enough = fitting.fits(row, middle * _NOISE_STEP, budget)
            too_few, enough = (too_few, middle) if is_enough else (middle, enough)
        self.noise_needed = round(enough * _NOISE_STEP, 3)
