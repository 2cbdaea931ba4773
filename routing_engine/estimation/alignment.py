"""Which sample of some traffic goes with each sample of the counters."""

import numpy as np

from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.series import Series, nearest_samples, usual_step_s

NO_SAMPLE = -1
# Taken for the step of a series that has one sample.
_USUAL_STEP_S = 300.0


def lined_up(traffic: FlowSet | Series, times_s: Floats | None) -> Ints:
    """For each of the counters' times, the traffic's sample within half its step, or `NO_SAMPLE`.

    A single matrix goes with every time, and counters of no time with a series' busiest sample.
    """
    if not isinstance(traffic, Series):
        return np.zeros(1 if times_s is None else len(times_s), dtype=np.int64)
    if times_s is None:
        return np.array([traffic.busiest_sample])
    own_s = traffic.times_s
    nearest = nearest_samples(own_s, times_s)
    is_near = np.abs(own_s[nearest] - times_s) <= (usual_step_s(own_s) or _USUAL_STEP_S) / 2
    return np.where(is_near, nearest, NO_SAMPLE)
