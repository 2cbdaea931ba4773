"""How near trouble the network is in each sample, and how often that passes a threshold."""

from dataclasses import dataclass, fields

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.model.records import Record
from routing_engine.model.series import percentile, usual_step_s

PERCENTILES = (50, 95, 99)
# A load that is over by less has only had its sum taken in another order.
_ROUNDING = 1 + 1e-9


def is_over(utilisations: Floats | float, threshold: Floats | float) -> np.ndarray:
    """A link that is filled exactly to the threshold is not over it, in any precision."""
    values = np.asarray(utilisations)
    return values > np.asarray(threshold * _ROUNDING, np.result_type(values, np.float32))


@dataclass(frozen=True, eq=False)
class History:
    """Each has an entry for each sample. `times` is empty for a single matrix.

    `busiest` and `unreachable_mbps` are with nothing failed, or nothing but the outage.
    `busiest_under_failure` and `cut_off_mbps` are the worst under any failure that was tried.
    `past_rules` counts the flows that send and always break a rule, and `past_rules_under_failure`
    those that some failure takes past one.
    """

    times: Floats
    busiest: Floats
    busiest_under_failure: Floats
    unreachable_mbps: Floats
    cut_off_mbps: Floats
    past_rules: Floats
    past_rules_under_failure: Floats

    def to_record(self) -> Record:
        return {each.name: getattr(self, each.name).tolist() for each in fields(self)}

    @classmethod
    def from_record(cls, record: Record) -> "History":
        return cls(*(np.array(record[each.name], np.float64) for each in fields(cls)))


@dataclass(frozen=True, slots=True)
class Frequency:
    """The busiest link's utilisation at three percentiles and at its peak, and the samples in
    which it is over the threshold. `seconds_over` counts each as the usual step between two.
    """

    p50: float
    p95: float
    p99: float
    peak: float
    samples_over: int
    seconds_over: float

    @classmethod
    def of(cls, busiest: Floats, threshold: float, step_s: float) -> "Frequency":
        over = int(is_over(busiest, threshold).sum())
        p50, p95, p99 = (float(percentile(busiest, each)) for each in PERCENTILES)
        return cls(p50, p95, p99, float(busiest.max()), over, over * step_s)


@dataclass(frozen=True, slots=True)
class HowOften:
    """Of so many `samples`, one every `step_s`. `under_failure` is None if none was tried."""

    samples: int
    step_s: float
    normal: Frequency
    under_failure: Frequency | None

    @classmethod
    def of(
        cls, times_s: Floats, busiest: Floats, under_failure: Floats | None, threshold: float
    ) -> "HowOften":
        step_s = usual_step_s(times_s)
        worst = None if under_failure is None else Frequency.of(under_failure, threshold, step_s)
        return cls(len(busiest), step_s, Frequency.of(busiest, threshold, step_s), worst)
