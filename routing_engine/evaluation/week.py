"""An assessment's verdict by hour of the week, and the windows in which it is best."""

import math
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from routing_engine.evaluation.ceilings import SampleCeilings
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.result import Assessment, check_threshold
from routing_engine.evaluation.verdict import SAFETIES, Safety, untried
from routing_engine.model.series import FIRST_UNIX_TIME_S, usual_step_s
from routing_engine.model.window import (
    DAY_S,
    HOUR_S,
    WEEK_S,
    WEEKDAYS,
    Coverage,
    seconds_of_week,
    unmeasured_s,
    zone_named,
)

HOURS_IN_A_WEEK = 168
USUAL_WINDOW_HOURS = 4
_WINDOWS_SUGGESTED = 3


@dataclass(frozen=True, slots=True)
class Hours:
    """The worst of the `samples` in `length` hours of every week, from `weekday` (0 is Monday) at
    `hour`. With no sample the `safety` is "unknown", and there are no loads. It is "unknown"
    too where the counters do not bear an estimate out.
    """

    weekday: int
    hour: int
    length: int
    samples: int
    safety: Safety
    busiest: float | None
    busiest_under_failure: float | None


@dataclass(frozen=True, slots=True)
class SuggestedWindow:
    """`from_time` and `until_time` are when these `hours` next come, as ISO times."""

    hours: Hours
    text: str
    from_time: str
    until_time: str


@dataclass(frozen=True, slots=True)
class Week:
    """All 168 `hours` from Monday at midnight, and the `safest` windows, which do not overlap.

    `in_window` are the indices of the hours that the assessment's own window lies in.
    """

    time_zone: str
    hours: tuple[Hours, ...]
    safest: tuple[SuggestedWindow, ...]
    in_window: tuple[int, ...]


def by_hour_of_week(
    found: Assessment,
    threshold: float,
    time_zone: str,
    after_s: float,
    window_hours: int | None = None,
) -> Week | None:
    """Of the whole series, whatever the window. None for a single matrix or an earlier release's.

    Windows are suggested from `after_s` on, and by default are as long as the assessment's own.
    A series with no dates gets none.
    """
    check_threshold(threshold)
    zone, history = zone_named(time_zone), found.whole_series or found.history
    if history is None or not len(history.times):
        return None
    samples = _Samples(found, threshold, zone)
    hours = tuple(
        samples.summed(start, 1, samples.of_week_s // HOUR_S == start)
        for start in range(HOURS_IN_A_WEEK)
    )
    if window_hours is None:
        window = found.window
        window_hours = USUAL_WINDOW_HOURS
        if window and window.until_s - window.from_s < WEEK_S:
            window_hours = max(1, math.ceil((window.until_s - window.from_s) / HOUR_S))
    after_s = max(after_s, float(history.times[-1]))
    best = samples.safest(window_hours) if history.times[-1] >= FIRST_UNIX_TIME_S else []
    safest = (_suggested(each, zone, after_s) for each in best)
    return Week(time_zone, hours, tuple(safest), _hours_of(found.window, zone))


def _hours_of(window: Coverage | None, zone: ZoneInfo) -> tuple[int, ...]:
    """One that ends on the hour does not lie in the next."""
    if not window:
        return ()
    # Eight days hold every hour, even where the clocks skip one.
    last_s = max(window.from_s, min(window.until_s - 1, window.from_s + WEEK_S + DAY_S))
    times_s = np.append(np.arange(window.from_s, last_s, HOUR_S / 2), last_s)
    return tuple(np.unique(seconds_of_week(times_s, zone) // HOUR_S).astype(int).tolist())


class _Ranked(NamedTuple):
    safety: int
    deciding: float
    other: float
    start: int


class _Samples:
    """Each sample of the whole series, with its place in the week and among the `SAFETIES`."""

    def __init__(self, found: Assessment, threshold: float, zone: ZoneInfo) -> None:
        history = found.whole_series or found.history
        assert history
        self._history, self._step_s = history, usual_step_s(history.times)
        self.of_week_s = seconds_of_week(history.times, zone)
        always, by_failure = history.past_rules > 0, history.past_rules_under_failure > 0
        in_danger = is_over(history.busiest_under_failure, threshold) | (history.cut_off_mbps > 0)
        is_harmed = is_over(history.busiest, threshold) | (history.unreachable_mbps > 0)
        self._safeties = np.maximum(
            (in_danger | by_failure | bool(untried(found))) * SAFETIES.index("safe_unless"),
            (is_harmed | always) * SAFETIES.index("not_safe"),
        )
        if found.ceilings:
            by_sample = found.ceilings.whole_series or found.ceilings.by_sample
            self._safeties = np.maximum(self._safeties, _as_counted(by_sample, threshold))

    def summed(self, start: int, length: int, chosen: np.ndarray) -> Hours:
        if not chosen.any():
            return Hours(*divmod(start, 24), length, 0, "unknown", None, None)
        return Hours(
            *divmod(start, 24),
            length,
            int(chosen.sum()),
            SAFETIES[self._safeties[chosen].max()],
            float(self._history.busiest[chosen].max()),
            float(self._history.busiest_under_failure[chosen].max()),
        )

    def safest(self, length: int) -> list[Hours]:
        """Of the windows that samples cover, chosen as a `Window` would: with both ends."""
        windows: dict[_Ranked, Hours] = {}
        for start in range(HOURS_IN_A_WEEK):
            into_s = (self.of_week_s - start * HOUR_S) % WEEK_S
            chosen = into_s <= length * HOUR_S
            if not unmeasured_s(into_s[chosen], length * HOUR_S, self._step_s):
                hours = self.summed(start, length, chosen)
                loads = hours.busiest_under_failure or 0.0, hours.busiest or 0.0
                deciding, other = loads[::-1] if hours.safety == "not_safe" else loads
                windows[_Ranked(SAFETIES.index(hours.safety), deciding, other, start)] = hours
        taken: list[_Ranked] = []
        for window in sorted(windows):
            apart = ((window.start - each.start) % HOURS_IN_A_WEEK for each in taken)
            if all(length <= hours <= HOURS_IN_A_WEEK - length for hours in apart):
                taken.append(window)
        return [windows[window] for window in taken[:_WINDOWS_SUGGESTED]]


def _as_counted(ceilings: SampleCeilings, threshold: float) -> np.ndarray | int:
    """The best of the `SAFETIES` that the counters bear out in each sample."""
    if not ceilings.normal:
        return SAFETIES.index("unknown")
    normal, worst, counted = (
        np.array(each, np.float64) for each in (ceilings.normal, ceilings.worst, ceilings.counted)
    )
    faults: dict[Safety, np.ndarray] = {
        "not_safe": is_over(counted, threshold),
        "unknown": np.isnan(normal) | is_over(normal, threshold),
        "safe_unless": np.isnan(worst) | is_over(worst, threshold),
    }
    return np.select(list(faults.values()), list(map(SAFETIES.index, faults)))


def _suggested(hours: Hours, zone: ZoneInfo, after_s: float) -> SuggestedWindow:
    today = datetime.fromtimestamp(after_s, zone).date()
    day = today + timedelta(days=(hours.weekday - today.weekday()) % 7)
    start = datetime.combine(day, time(hours.hour), zone)
    length = timedelta(hours=hours.length)
    # Where the clocks change, other samples would stand for the window than those weighed here.
    while start.timestamp() <= after_s or _clocks_change(start, start + length):
        start += timedelta(weeks=1)
    end = start + length
    last_day = "" if end.date() == start.date() else f"{WEEKDAYS[end.weekday()]} "
    text = f"{WEEKDAYS[hours.weekday]} {start:%H:%M} to {last_day}{end:%H:%M}"
    return SuggestedWindow(hours, text, start.isoformat(), end.isoformat())


def _clocks_change(start: datetime, end: datetime) -> bool:
    """Between the two, or in the hour of either."""
    offsets = {each.replace(fold=fold).utcoffset() for each in (start, end) for fold in (0, 1)}
    return len(offsets) > 1
