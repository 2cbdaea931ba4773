"""What `rrdtool xport` prints, as XML or as JSON."""

from math import nan
from typing import Any, NamedTuple

import msgspec

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, counted
from routing_engine.formats.readers.collectors.labelled import (
    Collected,
    LabelledSeries,
    as_number,
    in_shape,
    time_cells,
)
from routing_engine.formats.readers.xml_tree import Element

LEGEND_LABEL = "legend"
# Unless told otherwise, rrdtool takes means over longer steps until about 400 rows are enough.
_ROWS_IF_THINNED = range(200, 403)
_USUAL_STEP_S = 300


class _Meta(msgspec.Struct):
    start: float
    end: float
    step: float
    legend: list[str]


class _Export(msgspec.Struct):
    meta: _Meta
    data: list[list[float | str | None]]


class _Row(NamedTuple):
    """`time_s` is given only with --showtime."""

    place: str
    time_s: float | None
    values: list[float]


def recognises(document: Any) -> bool:
    """Whether this JSON is an export."""
    meta = document.get("meta") if isinstance(document, dict) else None
    return isinstance(meta, dict) and "legend" in meta and "data" in document


def read(document: Any, draft: Draft) -> Collected:
    """Return a series for each legend of the JSON."""
    export = in_shape(document, _Export, "rrdtool", draft.file_name)
    rows = []
    for number, cells in enumerate(export.data, 1):
        place = f"{draft.file_name}, row {number}"
        values = [nan if cell is None else as_number(str(cell), place) for cell in cells]
        # The time is the only cell in quotes.
        time_s = values.pop(0) if cells and isinstance(cells[0], str) else None
        rows.append(_Row(place, time_s, values))
    return Collected("rrdtool", "rrdtool JSON", _series(export.meta, rows, draft))


def read_tree(root: Element, draft: Draft) -> Collected:
    """Return a series for each legend of the XML."""
    start, end, step = (
        as_number(root.text_at("meta", tag), f"{draft.file_name}, <{tag}>")
        for tag in ("start", "end", "step")
    )
    legend = [entry.text for entry in root.all("meta", "legend", "entry")]
    rows = []
    for row in root.all("data", "row"):
        place = draft.line(row.line)
        time_s = as_number(row.text_at("t"), place) if row.all("t") else None
        # With --enumds the values are <v0>, <v1> and so on.
        values = [as_number(cell.text, place) for cell in row.children if cell.tag != "t"]
        rows.append(_Row(place, time_s, values))
    meta = _Meta(start, end, step, legend)
    return Collected("rrdtool", "rrdtool XML", _series(meta, rows, draft))


def _series(meta: _Meta, rows: list[_Row], draft: Draft) -> list[LabelledSeries]:
    file_name = draft.file_name
    if not rows or not meta.legend:
        raise InputError(f"{file_name}: the export is empty; check its XPORT arguments and times")
    for row in rows:
        if len(row.values) != len(meta.legend):
            raise InputError(
                f"{row.place}: expected {counted(len(meta.legend), 'value')}, one for each "
                f"legend, and found {len(row.values):,}"
            )
    times = time_cells(_times_s(meta, rows, file_name), file_name)
    if len(set(times)) < len(times):
        raise InputError(f"{file_name}: two rows have the same time")
    if len(rows) in _ROWS_IF_THINNED and meta.step > _USUAL_STEP_S:
        draft.warn(
            f"Each row is a mean over {meta.step / 60:g} minutes, which hides shorter peaks. If "
            "the database has finer steps, export it with `rrdtool xport --maxrows 100000`."
        )
    columns = zip(*(row.values for row in rows), strict=True)
    return [
        LabelledSeries(
            f"{file_name}, series {number}",
            {LEGEND_LABEL: legend.strip()},
            dict(zip(times, values, strict=True)),
        )
        for number, (legend, values) in enumerate(zip(meta.legend, columns, strict=True), 1)
    ]


def _times_s(meta: _Meta, rows: list[_Row], file_name: str) -> list[float]:
    stated_s = [row.time_s for row in rows if row.time_s is not None]
    if len(stated_s) == len(rows):
        return stated_s
    # A row bears the time at which its step ends. The start may be either end of the first step.
    first_s = meta.end - (len(rows) - 1) * meta.step
    if first_s not in (meta.start, meta.start + meta.step):
        raise InputError(
            f"{file_name}: has {counted(len(rows), 'row')}, which do not fit its start, end and "
            "step; export it again with `rrdtool xport --showtime`"
        )
    return [first_s + position * meta.step for position in range(len(rows))]
