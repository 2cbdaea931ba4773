"""A stretch of time, and the samples of a series that stand for it."""

import re
from dataclasses import asdict, dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record
from routing_engine.model.series import (
    FIRST_UNIX_TIME_S,
    GAP_STEPS,
    LAST_TIME_S,
    read_unix_time_s,
    usual_step_s,
)
from routing_engine.support.wording import duration, plural

HOUR_S, DAY_S, WEEK_S = 3600, 86_400, 604_800
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# Unix time starts on a Thursday.
_FIRST_MONDAY_S = 4 * DAY_S


@dataclass(frozen=True)
class Coverage:
    """How the samples cover a window. `text` names the window, and says which stand for it.

    `unmeasured` is a sentence on the part that no sample stands for, or "" where there is none.
    """

    from_s: float
    until_s: float
    time_zone: str
    uses_past_weeks: bool
    text: str
    unmeasured: str


@dataclass(frozen=True)
class Window:
    """From one Unix time until another, both included. An end left at None is the series' own.

    What lies after the last sample is judged on the same hours of every past week, by the clocks
    of the `time_zone`.
    """

    from_s: float | None = None
    until_s: float | None = None
    time_zone: str = "UTC"

    def __post_init__(self) -> None:
        zone_named(self.time_zone)
        if not all(0 <= end < LAST_TIME_S for end in (self.from_s or 0, self.until_s or 0)):
            raise InputError("The window should lie between 1970 and 2200.")
        if self.from_s is not None and self.until_s is not None and self.until_s < self.from_s:
            start, end = self._local(self.from_s), self._local(self.until_s)
            raise InputError(f"The window ends at {end}, before it starts at {start}.")

    @classmethod
    def read(cls, start: str | None, end: str | None, time_zone: str = "UTC") -> "Window | None":
        """Read ISO or Unix times, or return None with neither. No offset means the `time_zone`.

        A date alone is all of that day, and an hour that the clocks repeat counts both times.
        """
        zone = zone_named(time_zone)
        if not start and not end:
            return None
        from_s = min(_instants(start, zone, "The window's start")) if start else None
        until_s = max(_instants(end, zone, "The window's end")) if end else None
        return cls(from_s, until_s, time_zone)

    def to_record(self) -> Record:
        """Return the fields as JSON data."""
        return asdict(self)

    def samples(self, times_s: Floats) -> np.ndarray:
        """Return a mask of the samples that stand for it. Raises `InputError` if there is none."""
        measured, standing_in = self._masks(times_s)
        if not (chosen := measured | standing_in).any():
            first, last = map(self._local, times_s[[0, -1]].tolist())
            where = "in the window"
            where += ", or at its hours of an earlier week" * bool(self._future(times_s))
            raise InputError(f"No sample lies {where}. The series runs from {first} to {last}.")
        return chosen

    def coverage(self, times_s: Floats) -> Coverage:
        """Say which samples stand for it, and what part of it none does."""
        (from_s, until_s), future = self._ends(times_s), self._future(times_s)
        (measured, standing_in), step_s = self._masks(times_s), usual_step_s(times_s)
        zone, said, missing_s = zone_named(self.time_zone), [], 0.0
        if count := int(measured.sum()):
            length_s = (future[0] if future else until_s) - from_s
            missing_s += unmeasured_s(times_s[measured] - from_s, length_s, step_s)
            said.append(plural(count, "sample"))
        if future:
            into_s = (seconds_of_week(times_s[standing_in], zone) - future[1]) % WEEK_S
            missing_s += unmeasured_s(into_s, future[2], step_s)
            weeks = np.unique(np.round((times_s[standing_in] - into_s - future[0]) / WEEK_S))
            said.append(
                f"{plural(len(into_s), 'sample')} at the same hours of "
                f"{plural(len(weeks), 'past week')}"
            )
        text = f"{self._local(from_s)} to {self._local(until_s)}: {', and '.join(said)}"
        unmeasured = f"No sample stands for {duration(missing_s)} of the window." * bool(missing_s)
        return Coverage(from_s, until_s, self.time_zone, bool(future), text, unmeasured)

    def _ends(self, times_s: Floats) -> tuple[float, float]:
        first_s, last_s = times_s[[0, -1]].tolist()
        if self.until_s is None and (self.from_s or 0) > last_s:
            raise InputError("The window starts after the last sample, so it needs an end.")
        if last_s < FIRST_UNIX_TIME_S <= (self.until_s or 0):
            raise InputError(
                "The series has no dates, so none of its samples stands for a day of the week. "
                "Give the window in seconds from its start."
            )
        from_s = first_s if self.from_s is None else self.from_s
        return from_s, last_s if self.until_s is None else self.until_s

    def _future(self, times_s: Floats) -> tuple[float, float, float] | None:
        """The part after the series: its start, that as a time of the week, and its length."""
        (from_s, until_s), last_s = self._ends(times_s), float(times_s[-1])
        next_s = last_s + usual_step_s(times_s)
        if from_s <= last_s and until_s <= next_s:
            return None
        start_s = from_s if from_s > last_s else next_s
        on_clocks_s = _on_clocks_s(np.array([start_s, until_s]), zone_named(self.time_zone))
        # Where the clocks change within it, the longer of its two lengths leaves no hour out.
        length_s = max(until_s - start_s, on_clocks_s[1] - on_clocks_s[0])
        return start_s, (on_clocks_s[0] - _FIRST_MONDAY_S) % WEEK_S, min(length_s, WEEK_S)

    def _masks(self, times_s: Floats) -> tuple[np.ndarray, np.ndarray]:
        """The samples that lie in it, and those that stand in for its future."""
        from_s, until_s = self._ends(times_s)
        measured = (from_s <= times_s) & (times_s <= until_s)
        if not (future := self._future(times_s)):
            return measured, np.zeros_like(measured)
        of_week_s = seconds_of_week(times_s, zone_named(self.time_zone))
        return measured, (of_week_s - future[1]) % WEEK_S <= future[2]

    def _local(self, time_s: float) -> str:
        return local_time_text(time_s, self.time_zone)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise InputError(
            f"There is no time zone {name!r}. Give a name such as Europe/Berlin or UTC."
        ) from error


def local_time_text(time_s: float, time_zone: str) -> str:
    moment = datetime.fromtimestamp(time_s, zone_named(time_zone))
    clock = f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return f"{WEEKDAYS[moment.weekday()][:3]} {clock} {moment.tzname()}"


def seconds_of_week(times_s: Floats, zone: ZoneInfo) -> Floats:
    """How long after midnight on Monday each time is, by the zone's clocks."""
    return (_on_clocks_s(times_s, zone) - _FIRST_MONDAY_S) % WEEK_S


def unmeasured_s(into_s: Floats, length_s: float, step_s: float) -> float:
    """How much of a stretch has no sample near it, where samples lie these times into it.

    A few missed samples are let pass, and give 0: under half of the stretch, and no whole hour.
    """
    if not len(into_s):
        return max(length_s, 1.0)
    rising_s = np.sort(into_s)
    steps_s = np.diff(rising_s)
    # Within a step of either end, the next sample may just lie outside.
    first_s, last_s = rising_s[0], length_s - rising_s[-1]
    at_ends_s = [first_s * (first_s >= step_s), last_s * (last_s > step_s)]
    gaps_s = np.append(steps_s[steps_s > GAP_STEPS * step_s] - step_s, at_ends_s)
    total_s = float(gaps_s.sum())
    return total_s if gaps_s.max() >= HOUR_S or total_s > length_s / 2 else 0.0


def _on_clocks_s(times_s: Floats, zone: ZoneInfo) -> Floats:
    """Each time as the zone's clocks show it, counted as if they showed UTC."""
    if zone.key == "UTC":
        return times_s
    offsets = (datetime.fromtimestamp(time_s, zone).utcoffset() for time_s in times_s.tolist())
    return times_s + np.array([offset.total_seconds() if offset else 0.0 for offset in offsets])


def _instants(text: str, zone: ZoneInfo, place: str) -> list[float]:
    """The Unix times that a text may mean, or the first and last of those in its day."""
    if time_s := read_unix_time_s(text):
        return [time_s]
    # As in a series with no dates, a small number counts from its start. Eight digits are a date.
    if re.fullmatch(r"[0-9]{1,7}(\.[0-9]+)?", text.strip()):
        return [float(text)]
    try:
        moment = datetime.fromisoformat(text.strip())
        if moment.tzinfo:
            return [moment.timestamp()]
        moments = [moment]
        if len(text.strip()) <= len("2026-01-31"):
            moments.append(moment.replace(hour=23, minute=59, second=59))
        return [each.replace(tzinfo=zone, fold=n).timestamp() for each in moments for n in (0, 1)]
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{place}: expected a time such as 2026-03-10T22:00, not {text!r}"
        ) from error
