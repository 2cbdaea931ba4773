"""One date or clock time, as people and programs write it.

Every word has to be accounted for. dateutil would fill in a missing year, swap an impossible day
and month, and drop a zone that it does not know.
"""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from math import nan
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

SPREADSHEET_EPOCH = datetime(1899, 12, 30)
# Serial dates from 1990 to 2100.
SERIAL_DAYS = (32_874, 73_051)

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
# CST, IST and BST are left out, as each names several zones.
_ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "jst": 9},
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])([01]?\d)(?::?([0-5]\d))?(?: \(?[a-z ]+\)?)?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?")
_COMPACT = re.compile(r"(\d{8}|\d{4}-\d\d-\d\d(?=\D))[-_t ]?(\d\d)(\d\d)?(\d\d)?( ?[a-z+-].*)?")
_DOTTED_CLOCK = re.compile(r"(?<=\d\d[ t])(\d\d?)[.h](\d\d)(?:\.(\d\d))?$")
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,5})"
    r"(?::(?P<minute>[0-5]\d)(?::(?P<second>(?:[0-5]\d|60)(?:[.,]\d+)?))?|(?= ?[ap]\.?m\b))"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?(?![\d:])"
)
_FILLER = re.compile(
    r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|\b(?:at|of)\b"
    r"|(?<=\d)(?:st|nd|rd|th)\b|(?<=\d)t$"
)
_LONGEST = 80


class Moment(NamedTuple):
    """Unix seconds if the day comes first, and if the month does; NaN for no such date.

    Only the form "day and month" can have two readings. A "clock" counts from midnight.
    """

    form: Literal["date", "day and month", "clock"]
    dmy_s: float
    mdy_s: float


def read_moment(text: str, zone: tzinfo = UTC) -> Moment | None:
    """Read a date, a clock time or both. `zone` applies where the text gives none."""
    try:
        if _ISO.fullmatch(text) and text[11:13] != "24":
            moment = datetime.fromisoformat(text)
            time_s = moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
            return Moment("date", time_s, time_s)
        return _moment(" ".join(text.lower().split()), zone) if len(text) <= _LONGEST else None
    except (ValueError, OverflowError):
        return None


@lru_cache(maxsize=256)
def read_zone(text: str) -> tzinfo | None:
    """Read a zone such as "UTC", "CEST", "+02:00" or "Europe/Oslo"."""
    if (name := text.lower()) in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[name]))
    if offset := _OFFSET.fullmatch(name):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-ahead if offset[1] == "-" else ahead)
    if not re.fullmatch(r"\w+(/[\w-]+)+", text):
        return None
    # A database or a spreadsheet may have changed the case of a whole heading.
    for key in (text, text.title()):
        with suppress(LookupError, ValueError, OSError):
            return ZoneInfo(key)
    return None


def _moment(text: str, zone: tzinfo) -> Moment | None:
    if compact := _COMPACT.fullmatch(text):
        day, hour, minute, second, rest = compact.groups("")
        text = f"{day} {hour}:{minute or '00'}:{second or '00'}{rest}"
    elif ":" not in text:
        text = _DOTTED_CLOCK.sub(lambda m: f"{m[1]}:{m[2]}:{m[3] or '00'}", text)
    clock_s = 0.0
    if clock := _CLOCK.search(text):
        clock_s = _clock_s(clock)
        text, after = text[: clock.start()], text[clock.end() :].strip(" ,")
        if stated := read_zone(after):
            zone = stated
        elif late_year := re.fullmatch(r"(?:(\S+) )?(\d{4})", after):
            # As the `date` command has it: Fri Mar 1 00:05:00 UTC 2024.
            if (stated := read_zone(late_year[1]) if late_year[1] else zone) is None:
                return None
            text, zone = f"{text} {late_year[2]}", stated
        elif not text:
            text = after
        elif after:
            return None
        if not text:
            return Moment("clock", clock_s, clock_s)
    if clock_s > 86_400 or not (days := _days(text.strip())):
        return None
    since_midnight = timedelta(seconds=clock_s)
    times_s = [
        (day + since_midnight).replace(tzinfo=zone).timestamp() if day else nan for day in days
    ]
    return Moment("date" if len(days) == 1 else "day and month", times_s[0], times_s[-1])


def _clock_s(clock: re.Match[str]) -> float:
    hour = int(clock["hour"])
    if clock["half"]:
        if hour > 12:
            raise ValueError("no such hour")
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    second = float((clock["second"] or "0").replace(",", "."))
    return 3600 * hour + 60 * int(clock["minute"] or 0) + second


@lru_cache(maxsize=1024)
def _days(text: str) -> list[datetime | None]:
    """Return the one day that is meant; or two, for day first and month first; or none."""
    words = re.findall(r"[0-9]+|[^\s0-9,./_-]+", _FILLER.sub(" ", text))
    numbers = [word for word in words if word.isascii() and word.isdecimal()]
    names = [word for word in words if word not in numbers]
    lengths = [len(number) for number in numbers]
    days: list[datetime | None] = []
    if len(names) == 1 and names[0] in _MONTHS and len(numbers) == 2:
        year, day = numbers if lengths[0] == 4 else reversed(numbers)
        days = [_day(year, _MONTHS[names[0]], day)]
    elif names:
        return []
    elif lengths == [8]:
        days = [_day(numbers[0][:4], numbers[0][4:6], numbers[0][6:])]
    elif lengths == [5] and SERIAL_DAYS[0] <= int(numbers[0]) < SERIAL_DAYS[1]:
        days = [SPREADSHEET_EPOCH + timedelta(days=int(numbers[0]))]
    elif lengths == [4, 2] and "-" in text:
        days = [_day(numbers[0], numbers[1], "1")]
    elif len(numbers) == 3 and lengths[0] == 4:
        days = [_day(numbers[0], numbers[1], numbers[2])]
    elif len(numbers) == 3:
        first, second, year = numbers
        days = [_day(year, second, first), _day(year, first, second)]
    return days if any(days) else []


def _day(year: str, month: str | int, day: str) -> datetime | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return datetime(century + int(year), int(month), int(day)) if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None
