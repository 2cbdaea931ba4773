"""The answers of Akvorado's console to `graph/line` and `graph/sankey`."""

from typing import Any

import msgspec

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, counted
from routing_engine.formats.readers.collectors.labelled import Collected, LabelledSeries, in_shape

_DIRECT_AXIS, _REVERSE_AXIS = 1, 2


class _Answer(msgspec.Struct):
    """Each of `rows` has a value for each dimension. A line has `points`, and a Sankey `xps`."""

    rows: list[list[str]]
    t: list[str] = []
    points: list[list[float]] | None = None
    xps: list[float] = []
    axis: list[int] | None = None


def dimension_label(number: int) -> str:
    """The answer does not repeat the names of the dimensions that were asked for."""
    return f"dimension {number}"


def recognises(document: Any) -> bool:
    """Whether this JSON is the answer for either kind of graph."""
    keys = document.keys() if isinstance(document, dict) else set()
    return keys >= {"rows", "t", "points"} or keys >= {"rows", "xps"}


def read(document: Any, draft: Draft) -> Collected:
    """Return the graph's own rows, without those of its reverse direction or an earlier period."""
    file_name = draft.file_name
    answer = in_shape(document, _Answer, "Akvorado", file_name)
    times, points = answer.t, answer.points
    if points is None:
        times, points = [""], [[rate] for rate in answer.xps]
    axes = answer.axis or [_DIRECT_AXIS] * len(answer.rows)
    if not len(answer.rows) == len(points) == len(axes):
        raise InputError(
            f"{file_name}: has {counted(len(answer.rows), 'row')}, but values for {len(points):,} "
            f"and axes for {len(axes):,}"
        )
    if len(set(times)) < len(times):
        raise InputError(f'{file_name}: a time is given twice in "t"')
    series = []
    for number, (row, values, axis) in enumerate(zip(answer.rows, points, axes, strict=True), 1):
        place = f"{file_name}, row {number}"
        if len(values) != len(times):
            raise InputError(f"{place}: expected {len(times):,} values, found {len(values):,}")
        if axis == _DIRECT_AXIS:
            labels = {dimension_label(i): value for i, value in enumerate(row, 1)}
            series.append(LabelledSeries(place, labels, dict(zip(times, values, strict=True))))
    if not series:
        raise InputError(f"{file_name}: Akvorado's graph has no rows; check its filter and times")
    _report_other_axes(axes, draft)
    return Collected("Akvorado", "Akvorado JSON", series)


def _report_other_axes(axes: list[int], draft: Draft) -> None:
    if _REVERSE_AXIS in axes:
        draft.doubt(
            f"Left out {counted(axes.count(_REVERSE_AXIS), 'row')} of the graph's reverse "
            "direction, which may repeat the others. If that traffic is wanted, widen the filter."
        )
    if earlier := sum(axis not in (_DIRECT_AXIS, _REVERSE_AXIS) for axis in axes):
        draft.warn(f"Left out {counted(earlier, 'row')} of the graph's previous period.")
