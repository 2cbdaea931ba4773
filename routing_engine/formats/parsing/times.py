"""From columns of times to Unix seconds. What a value means is settled by its whole column."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.parsing.dates import SERIAL_DAYS, read_moment, read_zone
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.readings import TimeColumn
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.plan import Floats
from routing_engine.model.series import FIRST_UNIX_TIME_S, LAST_TIME_S, read_unix_time_s, time_text

_NUMBER = re.compile(r"\d{1,20}([.,]\d{1,20})?([eE]\+?\d\d?)?", re.ASCII)
_GROUPED = re.compile(r"\d{1,3}([,. '’\xa0\u202f])\d{3}(\1\d{3})+|\d\d,\d{3}\.\d+", re.ASCII)
_COMPACT = re.compile(r"(199|20\d)\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d([0-5]\d){0,2})?")
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+\d\d")
_UNIX_EPOCH_DAYS = 25_569
# Where no heading says that it is a time, a number is one only from 2000 to 2050.
_LIKELY_UNIX_S = (946_684_800, 2_524_608_000)
_ANOTHER_ZONE = timezone(timedelta(hours=1))
_LONGEST_SERIAL_STEP_DAYS = 31
_STEP_S = {"min": 60, "minutes": 60, "h": 3600, "hours": 3600, "days": 86_400}
_EXPECTED = "write it like 2024-03-01T14:05:00Z, or as Unix seconds"


class _Times(NamedTuple):
    """`readings_s` has a row for each time: with the day first, and with the month first."""

    readings_s: Floats
    from_start: bool = False


def looks_like_time(text: str) -> bool:
    return _number(text) is not None or read_moment(text) is not None


def has_date(text: str) -> bool:
    """Whether this says on which day, rather than only when in it."""
    if (number := _number(text)) is not None:
        return number >= FIRST_UNIX_TIME_S or bool(_COMPACT.fullmatch(text)) or _is_serial(number)
    moment = read_moment(text)
    return moment is not None and moment.form != "clock"


def is_written_date(text: str) -> bool:
    """Whether this is a date that could not be a mere number."""
    return _number(text) is None and has_date(text)


def is_date(text: str) -> bool:
    """Whether this is a written date, or a number of the size of a Unix time in any unit."""
    number = _number(text)
    if number is None or _COMPACT.fullmatch(text):
        return has_date(text)
    return _LIKELY_UNIX_S[0] <= _unix_seconds(number) < _LIKELY_UNIX_S[1]


def rough_time_s(text: str) -> float | None:
    """Read one time without its column, so with no zone, and the day first if it can be."""
    number = _number(text)
    if number is not None and not _COMPACT.fullmatch(text):
        is_serial = _is_serial(number)
        return round((number - _UNIX_EPOCH_DAYS) * 86_400) if is_serial else _unix_seconds(number)
    moment = read_moment(text)
    return float(np.nan_to_num(moment.dmy_s, nan=moment.mdy_s)) if moment else None


def second_readings_s(columns: Sequence[TimeColumn], times_s: Floats) -> Floats:
    """Return the columns' `times_s`, each at its second coming if the clocks went back over it."""
    later_s, first = times_s.copy(), 0
    for column in columns:
        zone = read_zone(column.note)
        for row, text in enumerate(column.texts if isinstance(zone, ZoneInfo) else (), first):
            local = datetime.fromtimestamp(times_s[row], zone)
            again = local.replace(fold=1)
            if again.utcoffset() != local.utcoffset() and _is_local(text):
                later_s[row] = again.timestamp()
        first += len(column.texts)
    return later_s


def _is_local(text: str) -> bool:
    """Whether this time leaves its zone to the heading. A Unix time has none to leave."""
    number = _number(text)
    if number is not None and not _COMPACT.fullmatch(text):
        return _is_serial(number)
    here, there = read_moment(text), read_moment(text, _ANOTHER_ZONE)
    return bool(here and there and np.nanmax(here[1:]) != np.nanmax(there[1:]))


def _unix_seconds(number: float) -> float:
    """A number that is no Unix time stays as it is."""
    return read_unix_time_s(f"{number:f}") or number


def _from_local(times_s: Floats, zone: tzinfo) -> Floats:
    clocks = (datetime.fromtimestamp(min(time_s, LAST_TIME_S), UTC) for time_s in times_s.tolist())
    return np.array([clock.replace(tzinfo=zone).timestamp() for clock in clocks])


def step_s(unit: str) -> float | None:
    """Return the length of a unit of time such as "ms" or "min"."""
    factor_ms = unit_factor(unit, "time")
    return float(factor_ms / 1000) if factor_ms else _STEP_S.get(unit.lower())


def read_times_s(columns: Sequence[TimeColumn], draft: Draft) -> Floats:
    """Return the times of all the columns, end to end. They share one order of day and month."""
    columns = [column for column in columns if column.texts]
    read = [_column(column, draft) for column in columns]
    draft.raise_problems()
    for column, times in zip(columns, read, strict=True):
        if times.from_start != read[0].from_start:
            raise InputError(
                f"{column.places[0]}: {shown(column.texts[0])} cannot be put in order with "
                f"{shown(columns[0].texts[0])} ({columns[0].places[0]}), as only one has a date"
            )
    texts = [text for column in columns for text in column.texts]
    places = [place for column in columns for place in column.places]
    readings_s = np.concatenate([times.readings_s for times in read])
    for row in np.flatnonzero(((readings_s < 0) | (readings_s >= LAST_TIME_S)).any(axis=1)):
        draft.problem(places[row], f"the time {shown(texts[row])} is not between 1970 and 2200")
    draft.raise_problems()
    return _in_one_order(readings_s, TimeColumn("", texts, places), draft)


def _column(column: TimeColumn, draft: Draft) -> _Times:
    numbers = [_number(text) for text in column.texts]
    compact = all(_COMPACT.fullmatch(text) for text in column.texts)
    if None not in numbers and not compact:
        return _from_numbers(np.array(numbers), column, draft)
    zone = read_zone(column.note)
    if column.note and not zone and not step_s(column.note):
        draft.warn(f"{shown(column.note)} is not a known time zone, so the times are read as UTC.")
    readings_s = np.zeros((len(numbers), 2))
    forms = []
    for row, (text, number) in enumerate(zip(column.texts, numbers, strict=True)):
        moment = read_moment(text, zone or UTC) if compact or number is None else None
        forms.append(moment.form if moment else "" if compact or number is None else "number")
        if moment:
            readings_s[row] = moment[1:]
        elif not forms[-1]:
            fault = f"{shown(text)} is not a time; {_EXPECTED}" if text else "the time is missing"
            draft.problem(column.places[row], fault)
    if from_start := _shared_form(forms, column, draft) == "clock":
        draft.warn("The times have no date, so they count from midnight on 1970-01-01.")
    return _Times(readings_s, from_start)


def _shared_form(forms: Sequence[object], column: TimeColumn, draft: Draft) -> object:
    """A spreadsheet that took some cells for dates, and not others, has probably misread them."""
    usual = max(counts := Counter(filter(None, forms)), key=counts.__getitem__, default=None)
    example = shown(column.texts[forms.index(usual)]) if usual else ""
    for form, text, place in zip(forms, column.texts, column.places, strict=True):
        if form and form != usual:
            draft.problem(place, f"the time {shown(text)} is not written like {example}")
    return usual


def _number(text: str) -> float | None:
    if not _NUMBER.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            return None
        text = text.replace(grouped[1] or ",", "")
    return float(text.replace(",", "."))


def _is_serial(number: float) -> bool:
    return SERIAL_DAYS[0] <= number < SERIAL_DAYS[1]


def _from_numbers(numbers: Floats, column: TimeColumn, draft: Draft) -> _Times:
    if all(_ROUNDED.fullmatch(text) for text in column.texts):
        draft.problem(
            column.places[0],
            f"the time {shown(column.texts[0])} has lost its last digits, as in a spreadsheet; "
            "export the times in full",
        )
    # 1 for a small number, then 2 to 5 for Unix seconds, milliseconds and so on.
    sizes = 1 + np.searchsorted(FIRST_UNIX_TIME_S * 1000.0 ** np.arange(4), numbers, "right")
    _shared_form(sizes.tolist(), column, draft)
    unit_s, from_start = step_s(column.note), False
    steps = np.diff(np.unique(numbers))
    daily = not len(steps) or steps.min() <= _LONGEST_SERIAL_STEP_DAYS
    if sizes[0] > 1:
        times_s = np.round(numbers / 1000.0 ** (sizes[0] - 2), 6)
    elif _is_serial(np.median(numbers)) and _is_serial(numbers.min()) and daily and not unit_s:
        # A fraction of a day is seldom a whole second, though one was meant.
        times_s = np.round((numbers - _UNIX_EPOCH_DAYS) * 86_400)
        if zone := read_zone(column.note):
            times_s = _from_local(times_s, zone)
        draft.warn(
            f"The times are read as a spreadsheet's dates: {shown(column.texts[0])} is "
            f"{time_text(min(times_s[0], LAST_TIME_S))}."
        )
    else:
        times_s, from_start = numbers * (unit_s or 1), True
        draft.warn(
            f"The times are plain numbers, so they are read as "
            f"{column.note if unit_s else 'seconds'} from the start, which is put at 1970-01-01."
        )
    return _Times(np.column_stack([times_s, times_s]), from_start)


def _in_one_order(readings_s: Floats, column: TimeColumn, draft: Draft) -> Floats:
    dmy_s, mdy_s = readings_s.T
    texts, places = column.texts, column.places
    if order := draft.options.date_order:
        times_s, first = (dmy_s, "day") if order == "dmy" else (mdy_s, "month")
        for row in np.flatnonzero(np.isnan(times_s)):
            fault = (
                f"{shown(texts[row])} is no date with the {first} first ({option('--date-order')})"
            )
            draft.problem(places[row], fault)
        draft.raise_problems()
        return times_s
    not_dmy, not_mdy = np.flatnonzero(np.isnan(dmy_s)), np.flatnonzero(np.isnan(mdy_s))
    if len(not_dmy) and len(not_mdy):
        raise InputError(
            f"{places[not_dmy[0]]}: {shown(texts[not_dmy[0]])} has the month first, but "
            f"{shown(texts[not_mdy[0]])} ({places[not_mdy[0]]}) has the day first"
        )
    if not len(not_dmy) and not len(not_mdy) and (dmy_s != mdy_s).any():
        row = (dmy_s != mdy_s).argmax()
        raise InputError(
            f"{places[row]}: {shown(texts[row])} could be {time_text(dmy_s[row])} (dmy) or "
            f"{time_text(mdy_s[row])} (mdy); give the date order ({option('--date-order')})"
        )
    return mdy_s if len(not_dmy) else dmy_s
