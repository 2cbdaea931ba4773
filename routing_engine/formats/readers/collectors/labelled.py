"""Labelled series, which is what most collectors give, and the same as one long table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any, NamedTuple, TypeVar

import msgspec

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import shown
from routing_engine.formats.tables.sheet import Row, Sheet
from routing_engine.model.series import LAST_TIME_S, iso_time

Shape = TypeVar("Shape")

TIME_HEADING, VALUE_HEADING = "time", "value"


class LabelledSeries(NamedTuple):
    """`points` has a value for each time, which is a date in text. NaN was not measured.

    A collector that gives no times has one point, at the time "".
    """

    place: str
    labels: dict[str, str]
    points: dict[str, float]


@dataclass(frozen=True)
class Collected:
    """One answer of a collector. With `shares_times`, a point that a series lacks is a gap."""

    collector: str
    format: str
    series: list[LabelledSeries]
    shares_times: bool = True

    @property
    def label_names(self) -> list[str]:
        """Those of all the series, in the order in which they are first met."""
        return list(dict.fromkeys(name for each in self.series for name in each.labels))


def as_sheet(collected: Collected, file_name: str) -> Sheet:
    """Return a row for each series and time: the time, the value, and then each label."""
    names = collected.label_names
    times = list(dict.fromkeys(time for each in collected.series for time in each.points))
    if collected.shares_times:
        length = len(times) * len(collected.series)
    else:
        length = sum(len(each.points) for each in collected.series)
    limits.check_count(length, limits.MAX_LINES, "values", file_name)
    limits.check_count(len(names) * len(collected.series), limits.MAX_CELLS, "labels", file_name)
    # With no times, the table has no column for them.
    first_column = 1 if times == [""] else 0

    def rows() -> Iterator[Row]:
        yield Row(file_name, [TIME_HEADING, VALUE_HEADING, *names][first_column:])
        for each in collected.series:
            labels = [each.labels.get(name, "") for name in names]
            for time in times if collected.shares_times else each.points:
                yield Row(each.place, [time, each.points.get(time, nan), *labels][first_column:])

    return Sheet("", rows(), length=length + 1)


def time_cells(times_s: Sequence[float], place: str) -> list[str]:
    """Write Unix times as dates, which people can check in the editor of columns."""
    for time_s in times_s:
        if not 0 <= time_s < LAST_TIME_S:
            raise InputError(f"{place}: the time {shown(time_s)} is not between 1970 and 2200")
    return [iso_time(time_s) for time_s in times_s]


def as_number(text: str, place: str) -> float:
    """Read a number as a program writes it, which may be NaN."""
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{place}: {shown(text)} is not a number") from None


def in_shape(document: Any, shape: type[Shape], collector: str, file_name: str) -> Shape:
    """Return the JSON as this type, or say where it differs."""
    try:
        return msgspec.convert(document, shape, str_keys=True)
    except (msgspec.ValidationError, UnicodeEncodeError) as error:
        raise InputError(f"{file_name}: not as {collector} writes it: {error}") from error
