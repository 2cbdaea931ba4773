"""Traffic over time: the same flows, measured again and again."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Floats, Ints

BUSIEST, P95 = "busiest", "p95"
# How the sentence that names a matrix begins.
WHICH = "The traffic is"
MAX_SAMPLES = 110_000  # a year, every five minutes
MAX_VALUES = 20_000_000
# 1970 to 2200.
LAST_TIME_S = 7_258_118_400
# A smaller number, which as a Unix time is before 1974, counts from the start of the series.
FIRST_UNIX_TIME_S = 1e8

# A step this many times the usual one has skipped a sample.
GAP_STEPS = 1.5
_GAPS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Series:
    """`demands_mbps[i, j]` is flow j's traffic at `times_s[i]`, or NaN where it was not measured.

    Times are Unix seconds, and rise. The flows' own `demand_mbps` is not used. Raises `InputError`
    if these do not fit together.
    """

    flows: FlowSet
    times_s: Floats
    demands_mbps: Floats

    def __post_init__(self) -> None:
        check_size(len(self.times_s), len(self.flows))
        if self.demands_mbps.shape != (len(self.times_s), len(self.flows)):
            raise InputError("A series needs a row for each time and a column for each flow.")
        if not self.demands_mbps.size:
            raise InputError("A series needs a sample and a flow.")
        if not np.all(np.diff([-1e-9, *self.times_s, LAST_TIME_S]) > 0):
            raise InputError("The times of a series should rise, and lie between 1970 and 2200.")
        if np.any(self.demands_mbps < 0) or np.isinf(self.demands_mbps).any():
            raise InputError("The traffic of a series should be finite, and 0 or more.")
        if len(never := np.flatnonzero(np.isnan(self.demands_mbps).all(axis=0))):
            raise InputError(f"flow {self.flows[flow].id}: it is never measured" for flow in never)

    @cached_property
    def filled_mbps(self) -> Floats:
        """The demands, with a flow's last measured value, or else its first, where it has none."""
        missing = np.isnan(self.demands_mbps)
        if not missing.any():
            return self.demands_mbps
        filled = self.demands_mbps.copy()
        filled[0] = filled[missing.argmin(axis=0), np.arange(len(self.flows))]
        for sample in np.flatnonzero(missing[1:].any(axis=1)) + 1:
            np.copyto(filled[sample], filled[sample - 1], where=missing[sample])
        return filled

    @cached_property
    def busiest_sample(self) -> int:
        """The index of the sample with the most traffic."""
        return int(self.filled_mbps.sum(axis=1).argmax())

    def matrix(self, sample: str = BUSIEST) -> tuple[FlowSet, str]:
        """Return the flows with one demand each, and a sentence that says which.

        `sample` is "busiest", "p95" or a sample's ISO or Unix time. Else it raises `InputError`.
        """
        first, last = map(time_text, self.times_s[[0, -1]])
        span = f"{len(self.times_s):,} samples from {first} to {last}"
        if sample == P95:
            demands_mbps = percentile_95(self.demands_mbps, axis=0)
            which = f"each flow's 95th percentile over the {span}"
        elif sample == BUSIEST:
            index = self.busiest_sample
            demands_mbps = self.filled_mbps[index]
            which = f"that of {time_text(self.times_s[index])}, the most in all of the {span}"
        else:
            index = self._index_of(sample)
            demands_mbps = self.filled_mbps[index]
            which = f"that of {time_text(self.times_s[index])}, chosen from the {span}"
        flows = zip(self.flows, demands_mbps.tolist(), strict=True)
        return tuple(replace(f, demand_mbps=mbps) for f, mbps in flows), f"{WHICH} {which}."

    def remarks(self) -> Iterator[str]:
        """Yield a sentence on the gaps between samples, and one on the values that are missing."""
        if len(gaps := gaps_after(self.times_s)):
            steps_s, usual_s = np.diff(self.times_s), usual_step_s(self.times_s)
            longest = gaps[np.argsort(-steps_s[gaps], kind="stable")[:_GAPS_NAMED]]
            named = "; ".join(" to ".join(map(time_text, self.times_s[i : i + 2])) for i in longest)
            skipped = int((np.round(steps_s[gaps] / usual_s) - 1).sum())
            yield (
                f"Gaps in the series: {len(gaps):,}, in place of {skipped:,} samples at one every "
                f"{usual_s:g} s. They count as unknown, not as no traffic. The longest: {named}."
            )
        if missing := int(np.isnan(self.demands_mbps).sum()):
            yield (
                f"Values that were not measured: {missing:,} of {self.demands_mbps.size:,}. "
                "In their place a flow keeps its last measured value, or else its first."
            )

    def _index_of(self, time: str) -> int:
        wanted_s = None
        with suppress(ValueError, TypeError, OverflowError):
            wanted_s = sample_time_s(time)
        if wanted_s is None:
            raise InputError(
                f"sample: expected {BUSIEST}, {P95} or a time such as "
                f"{iso_time(self.times_s[0])}, not {time!r}"
            )
        nearest = int(np.abs(self.times_s - wanted_s).argmin())
        if abs(self.times_s[nearest] - wanted_s) >= 1:
            found = iso_time(self.times_s[nearest])
            raise InputError(f"sample: there is none at {time}; the nearest is at {found}")
        return nearest


def check_size(samples: int, flows: int, place: str = "The series") -> None:
    if samples > MAX_SAMPLES:
        raise InputError(f"{place}: more than the limit of {MAX_SAMPLES:,} samples")
    if samples * flows > MAX_VALUES:
        raise InputError(
            f"{place}: {samples:,} samples of {flows:,} flows are more than the limit of "
            f"{MAX_VALUES:,} values; use fewer samples, such as each hour's busiest"
        )


def gaps_after(times_s: Floats) -> Ints:
    """The samples after which at least one is missing."""
    return np.flatnonzero(np.diff(times_s) > GAP_STEPS * usual_step_s(times_s))


def usual_step_s(times_s: Floats) -> float:
    return float(np.quantile(np.diff(times_s), 0.5, method="lower")) if len(times_s) > 1 else 0.0


def percentile(values: Floats, per_cent: int, axis: int = 0) -> Floats:
    """The highest value once the rest are left out, as carriers bill. NaNs do not count."""
    ranks = -(-per_cent * (~np.isnan(values)).sum(axis=axis, keepdims=True) // 100) - 1
    return np.take_along_axis(np.sort(values, axis=axis), ranks, axis).squeeze(axis)


def percentile_95(values: Floats, axis: int) -> Floats:
    return percentile(values, 95, axis)


def unix_seconds(moment: datetime) -> float:
    """A time without a zone is taken for UTC."""
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def read_unix_time_s(value: object) -> float | None:
    """Read a Unix time from 1974 on, in seconds, ms, µs or ns, which its size tells apart."""
    if not re.fullmatch(r"[0-9]{9,19}(\.[0-9]{1,9})?", str(value)):
        return None
    time_s = float(str(value))
    while time_s >= 1000 * FIRST_UNIX_TIME_S:
        time_s /= 1000
    return time_s if FIRST_UNIX_TIME_S <= time_s < LAST_TIME_S else None


def sample_time_s(text: str) -> float:
    """Read a Unix time or an ISO one. Anything else raises `ValueError`."""
    return read_unix_time_s(text) or unix_seconds(datetime.fromisoformat(text))


def iso_time(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).isoformat().replace("+00:00", "Z")


def time_text(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M:%S}".removesuffix(":00") + " UTC"
