"""One set of times for ports that were each polled in their own time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.model.series import nearest_samples, usual_step_s

_COMMON_STEPS_S = np.array([1, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1800, 3600, 86_400])
_JITTER = 0.1
# Two times that are nearer than this share of a step, with no port in common, are of one round.
_SAME_ROUND = 0.75
# A reading stands for the samples within this share of a step, so jitter leaves no holes.
_REACH = 0.6
# Where each port was read once, a round of polling is taken to last as long as is usual.
_ROUND_S = 300


class Samples(NamedTuple):
    """Each port gives a sample its reading nearest to the sample's middle, if one is within reach.

    With no reach, ports were polled at the very times of the samples.
    """

    times_s: Floats
    middles_s: Floats
    reach_s: float = 0

    def of(self, times_s: Floats, mbps: Floats) -> Floats:
        """Return a port's rate in each sample. None is interpolated, which would lower a peak."""
        found = np.full(len(self.times_s), np.nan)
        if not len(times_s):
            return found
        if not self.reach_s:
            found[np.searchsorted(self.times_s, times_s)] = mbps
            return found
        nearest = nearest_samples(times_s, self.middles_s)
        is_near = np.abs(times_s[nearest] - self.middles_s) <= self.reach_s
        found[is_near] = mbps[nearest[is_near]]
        if polling_step_s(times_s) < self.reach_s:
            read = ~np.isnan(mbps)
            sample_of = nearest_samples(self.middles_s, times_s[read])
            counts = np.bincount(sample_of, minlength=len(found))
            sums = np.bincount(sample_of, mbps[read], len(found))
            np.divide(sums, counts, out=found, where=counts > 0)
        return found


def polling_step_s(times_s: Floats) -> float:
    """The time between a port's polls, whatever its gaps. It is infinite if there was but one."""
    return usual_step_s(times_s) if len(times_s) > 1 else np.inf


def samples_of(polls_s: Sequence[Floats]) -> Samples:
    """Return the samples for these ports' times, each of which rise."""
    polls_s = list({times_s.tobytes(): times_s for times_s in polls_s if len(times_s)}.values())
    all_s = np.unique(np.concatenate([np.empty(0), *polls_s]))
    steps_s = [polling_step_s(times_s) for times_s in polls_s if len(times_s) > 1]
    step_s = _rounded(float(np.quantile(steps_s, 0.5, method="lower"))) if steps_s else _ROUND_S
    is_shared = np.zeros(len(all_s), bool)
    for times_s in polls_s:
        positions = np.searchsorted(all_s, times_s)
        is_shared[positions[:-1][np.diff(positions) == 1]] = True
    if not steps_s:
        return _rounds(all_s)
    if (is_shared[:-1] | (np.diff(all_s) >= _SAME_ROUND * step_s)).all():
        return Samples(all_s, all_s)
    # The middle of a round is the mean of the polls' places on a circle.
    turns = np.exp(2j * np.pi * (np.concatenate(polls_s) % step_s) / step_s)
    middle_s = float(np.angle(turns.mean()) / (2 * np.pi) * step_s)
    # Whole steps are the same in every file, so a later one adds to an earlier one's samples.
    times_s = np.unique(np.maximum(np.round((all_s - middle_s) / step_s), 0)) * step_s
    return Samples(times_s, times_s + middle_s, _REACH * step_s)


def _rounds(all_s: Floats) -> Samples:
    starts = [0] if len(all_s) else []
    while starts and (start := np.searchsorted(all_s, all_s[starts[-1]] + _ROUND_S)) < len(all_s):
        starts.append(int(start))
    if len(starts) == len(all_s):
        return Samples(all_s, all_s)
    return Samples(all_s[starts], all_s[starts] + _ROUND_S / 2 - 1e-3, _ROUND_S / 2)


def _rounded(step_s: float) -> float:
    common_s = _COMMON_STEPS_S[np.abs(np.log(_COMMON_STEPS_S / step_s)).argmin()]
    return float(common_s) if abs(step_s / common_s - 1) <= _JITTER else step_s
