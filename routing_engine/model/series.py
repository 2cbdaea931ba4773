"""Traffic over time: the same flows, measured again and again."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from itertools import chain, islice

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.blocks import (
    by_column,
    column_blocks,
    masked,
    numbered,
    row_blocks,
    stacked,
)
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.series_origin import SeriesOrigin

BUSIEST, P95 = "busiest", "p95"
# How the sentence that names a matrix begins.
WHICH = "The traffic is"
MAX_SAMPLES = 110_000  # a year, every five minutes
MAX_VALUES = 550_000_000  # half a year of 100 routers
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
    if these do not fit together. The array may be larger than memory, so whatever would copy it
    goes through `model.blocks`. A plan need not hold a series that has an `origin`.
    """

    flows: FlowSet
    times_s: Floats
    demands_mbps: Floats
    origin: SeriesOrigin | None = None

    def __post_init__(self) -> None:
        check_size(len(self.times_s), len(self.flows))
        if self.demands_mbps.shape != (len(self.times_s), len(self.flows)):
            raise InputError("A series needs a row for each time and a column for each flow.")
        if not self.demands_mbps.size:
            raise InputError("A series needs a sample and a flow.")
        check_times(self.times_s)
        is_negative = any((block < 0).any() for block in row_blocks(self.demands_mbps))
        if is_negative or np.isinf(self.peaks_mbps).any():
            raise InputError("The traffic of a series should be finite, and 0 or more.")
        if len(never := np.flatnonzero(np.isnan(self.peaks_mbps))):
            raise InputError(f"flow {self.flows[flow].id}: it is never measured" for flow in never)

    @classmethod
    def from_blocks(cls, flows: FlowSet, times_s: Floats, rows_mbps: Iterable[Floats]) -> "Series":
        """Build one of any length from blocks of samples, in order, each as in `demands_mbps`."""
        check_size(len(times_s), len(flows))
        return cls(flows, times_s, stacked(rows_mbps, (len(times_s), len(flows))))

    def blocks(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield the times and the demands of a few samples at a time."""
        for first, block in numbered(self.demands_mbps):
            yield self.times_s[first : first + len(block)], block

    def changed(self, flows: FlowSet, change: Callable[[Floats], Floats]) -> "Series":
        """The same times with these flows, whose demands `change` makes from each block."""
        return Series.from_blocks(flows, self.times_s, map(change, row_blocks(self.demands_mbps)))

    def scaled(self, factor: float) -> "Series":
        """Return it with every demand multiplied by the factor."""
        if factor == 1:
            return self
        origin = self.origin and replace(self.origin, scales=(*self.origin.scales, factor))
        return self.changed(self.flows, lambda block: block * factor).coming_from(origin)

    def coming_from(self, origin: SeriesOrigin | None) -> "Series":
        """Return it with this origin. Unlike `replace`, it does not read the values again."""
        found = copy(self)
        object.__setattr__(found, "origin", origin)
        return found

    def only(self, samples: np.ndarray) -> "Series":
        """The samples of this mask, with what was not measured filled in from all of them."""
        rows_mbps = masked(self.filled_blocks(), samples)
        found = Series.from_blocks(self.flows, self.times_s[samples], rows_mbps)
        return found.coming_from(self.origin)

    @cached_property
    def peaks_mbps(self) -> Floats:
        """The most that was measured of each flow."""
        return by_column(self.demands_mbps, np.fmax)

    @cached_property
    def missing_count(self) -> int:
        """How many values were not measured."""
        return sum(int(np.count_nonzero(np.isnan(block))) for _, block in self.blocks())

    @cached_property
    def totals_mbps(self) -> Floats:
        """The traffic of each sample, with what was not measured filled in."""
        return np.concatenate([block.sum(axis=1) for block in self.filled_blocks()])

    @cached_property
    def filled_mbps(self) -> Floats:
        """The demands, with a flow's last measured value, or else its first, where it has none."""
        if not self.missing_count:
            return self.demands_mbps
        return stacked(self.filled_blocks(), (len(self.times_s), len(self.flows)))

    def filled_blocks(self) -> Iterator[Floats]:
        """Yield the rows of `filled_mbps` a few at a time, without keeping them."""
        before_mbps = self._first_measured_mbps()
        for _, block in self.blocks():
            if (missing := np.isnan(block)).any():
                block = block.copy()
                for row in np.flatnonzero(missing.any(axis=1)):
                    last_mbps = block[row - 1] if row else before_mbps
                    np.copyto(block[row], last_mbps, where=missing[row])
            before_mbps = block[-1].copy()
            yield block

    def sample_mbps(self, sample: int) -> Floats:
        """One row of `filled_mbps`, without keeping the others."""
        if not np.isnan(self.demands_mbps[sample]).any():
            return self.demands_mbps[sample]
        return next(islice(chain.from_iterable(self.filled_blocks()), sample, None))

    def _first_measured_mbps(self) -> Floats:
        first_mbps = self.demands_mbps[0].copy()
        for _, block in self.blocks():
            if not len(waiting := np.flatnonzero(np.isnan(first_mbps))):
                break
            first_mbps[waiting] = block[np.isnan(block[:, waiting]).argmin(axis=0), waiting]
        return first_mbps

    @cached_property
    def busiest_sample(self) -> int:
        """The index of the sample with the most traffic."""
        return int(self.totals_mbps.argmax())

    def matrix(self, sample: str = BUSIEST) -> tuple[FlowSet, str]:
        """Return the flows with one demand each, and a sentence that says which.

        `sample` is "busiest", "p95" or a sample's ISO or Unix time. Else it raises `InputError`.
        """
        if sample == P95:
            columns = column_blocks(self.demands_mbps, np.arange(len(self.flows)))
            demands_mbps = np.concatenate([percentile_95(some, axis=0) for _, some in columns])
            which = f"{WHICH} each flow's 95th percentile over the {_span(self.times_s)}."
        else:
            index, which = chosen_sample(self.times_s, sample, lambda: self.totals_mbps)
            demands_mbps = self.sample_mbps(index)
        flows = zip(self.flows, demands_mbps.tolist(), strict=True)
        return tuple(replace(f, demand_mbps=mbps) for f, mbps in flows), which

    def remarks(self) -> Iterator[str]:
        """Yield a sentence on the gaps between samples, and one on the values that are missing."""
        return remarks_on(self.times_s, self.missing_count, len(self.flows))


def flows_of(traffic: FlowSet | Series | None) -> FlowSet:
    return traffic.flows if isinstance(traffic, Series) else tuple(traffic or ())


def nearest_samples(times_s: Floats, wanted_s: Floats) -> Ints:
    """For each wanted time, the position of the nearest of these rising ones."""
    return np.searchsorted((times_s[:-1] + times_s[1:]) / 2, wanted_s)


def chosen_sample(
    times_s: Floats, sample: str, totals_mbps: Callable[[], Floats]
) -> tuple[int, str]:
    """The index of the busiest sample or the one at a time, and a sentence that says which."""
    if sample == BUSIEST:
        index, how = int(totals_mbps().argmax()), "the most in all of"
    else:
        index, how = _index_of(times_s, sample), "chosen from"
    return index, f"{WHICH} that of {time_text(times_s[index])}, {how} the {_span(times_s)}."


def remarks_on(times_s: Floats, missing_count: int, flow_count: int) -> Iterator[str]:
    if len(gaps := gaps_after(times_s)):
        steps_s, usual_s = np.diff(times_s), usual_step_s(times_s)
        longest = gaps[np.argsort(-steps_s[gaps], kind="stable")[:_GAPS_NAMED]]
        named = "; ".join(" to ".join(map(time_text, times_s[i : i + 2])) for i in longest)
        skipped = int((np.round(steps_s[gaps] / usual_s) - 1).sum())
        yield (
            f"Gaps in the series: {len(gaps):,}, in place of {skipped:,} samples at one every "
            f"{usual_s:g} s. They count as unknown, not as no traffic. The longest: {named}."
        )
    if missing_count:
        yield (
            f"Values that were not measured: {missing_count:,} of {len(times_s) * flow_count:,}. "
            "In their place a flow keeps its last measured value, or else its first."
        )


def _span(times_s: Floats) -> str:
    first, last = map(time_text, times_s[[0, -1]])
    return f"{len(times_s):,} samples from {first} to {last}"


def _index_of(times_s: Floats, time: str) -> int:
    wanted_s = None
    with suppress(ValueError, TypeError, OverflowError):
        wanted_s = sample_time_s(time)
    if wanted_s is None:
        raise InputError(
            f"sample: expected {BUSIEST}, {P95} or a time such as "
            f"{iso_time(times_s[0])}, not {time!r}"
        )
    nearest = int(np.abs(times_s - wanted_s).argmin())
    if abs(times_s[nearest] - wanted_s) >= 1:
        found = iso_time(times_s[nearest])
        raise InputError(f"sample: there is none at {time}; the nearest is at {found}")
    return nearest


def check_times(times_s: Floats) -> None:
    if not np.all(np.diff([-1e-9, *times_s, LAST_TIME_S]) > 0):
        raise InputError("The times of a series should rise, and lie between 1970 and 2200.")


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
