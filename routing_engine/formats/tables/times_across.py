"""A pivot table with a row for each flow and a column for each time, as a long table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from routing_engine.formats import limits
from routing_engine.formats.parsing.column_choices import Choice
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.times import is_date
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.headings import flows_header, is_figure
from routing_engine.formats.tables.matrix import is_total
from routing_engine.formats.tables.sheet import Row, Sheet
from routing_engine.formats.tables.time_columns import time_cell


def unpivoted(
    sheet: Sheet, top: Sequence[Row], choices: Sequence[Choice], draft: Draft
) -> Sheet | None:
    """Return the sheet with a row for each flow and time, if times head its last columns."""
    if draft.wanted != "flows" or any(choice.field in ("demand", "time") for choice in choices):
        return None
    widest = max((sum(cell != "" for cell in row.cells) for row in top), default=0)
    spanning = (i for i, row in enumerate(top) if 2 * sum(c != "" for c in row.cells) > widest)
    index = next(spanning, None)
    if index is None:
        return None
    times = _times(top[index])
    if not times:
        return None
    labels = top[index].cells[: min(times)]
    if not any(labels) or any(map(is_figure, labels)):
        return None
    if "demand" in flows_header([Row("", labels)], 0, choices).fields:
        return None
    # A row of data may end in times too, but then it names nodes.
    if any(folded(as_text(label)) in draft.node_names for label in labels):
        return None
    heading = top[index]._replace(cells=[*labels, "time", "traffic"])
    body = _rows(chain(top[index + 1 :], sheet.rows), top[index], times, sheet, draft)
    rows = chain(top[:index], [heading], body)
    return replace(sheet, rows=rows, length=sheet.length * len(times), ends_mid_line=False)


def _times(heading: Row) -> dict[int, str]:
    """Return the times by position, if nothing but a total follows the first."""
    times: dict[int, str] = {}
    for position in range(len(heading.cells)):
        text = time_cell(heading.cells, position)
        if re.search(r"\d", text) and is_date(text):
            times[position] = text
        elif times and text and not is_total(text):
            return {}
    return times


def _rows(
    rows: Iterator[Row], heading: Row, times: dict[int, str], sheet: Sheet, draft: Draft
) -> Iterator[Row]:
    first, width = min(times), len(heading.cells)
    for count, row in enumerate(rows, 1):
        limits.check_count(count * len(times), limits.MAX_CELLS, "cells", draft.file_name)
        is_ragged = len(row.cells) <= max(times) or any(row.cells[width:])
        if row.cells == heading.cells:
            continue
        if sheet.delimiter and is_ragged and not row.commented_out:
            draft.wrong_width(row.place, len(row.cells), width)
            continue
        cells = row.cells + [""] * (width - len(row.cells))
        for position, time in times.items():
            yield row._replace(cells=[*cells[:first], time, cells[position]])
