"""JSON objects that are the rows of a table, as pmacct and ClickHouse write one to a line."""

from collections.abc import Iterator, Sequence
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.readers.json_text import JsonObject
from routing_engine.formats.tables.sheet import Row, Sheet

# pmacct's markers, which stand before and after the rows of each period.
_OPENING, _CLOSING = "purge_init", "purge_close"


def is_record(document: Any) -> bool:
    """Whether this is an object of plain values, but for such as a list of BGP communities."""
    if not isinstance(document, dict):
        return False
    plain = sum(not isinstance(value, dict | list) for value in document.values())
    return plain > len(document) / 2


def as_sheet(documents: Sequence[Any], draft: Draft) -> Sheet:
    """Return a table with a column for each key."""
    records: list[JsonObject] = []
    is_open = False
    for document in documents:
        if not isinstance(document, JsonObject):
            raise InputError(f"{draft.file_name}: expected objects, and found {shown(document)}")
        if document.get("event_type") in (_OPENING, _CLOSING):
            is_open = document["event_type"] == _OPENING
        else:
            records.append(document)
    if is_open:
        raise InputError(
            f"{draft.file_name}: pmacct's last {_OPENING} has no {_CLOSING}; is the file cut short?"
        )
    headings = list(dict.fromkeys(key for record in records for key in record))
    limits.check_count(len(headings) * len(records), limits.MAX_CELLS, "cells", draft.file_name)

    def rows() -> Iterator[Row]:
        yield Row(draft.line(records[0].line), list(headings))
        for record in records:
            cells = [_cell(record.get(heading)) for heading in headings]
            if any(cell != "" for cell in cells):
                yield Row(draft.line(record.line), cells)

    if not any(headings):
        raise InputError(f"{draft.file_name}: the file holds no rows")
    return Sheet("", rows(), length=len(records) + 1)


def _cell(value: Any) -> Any:
    if value is None:
        return ""
    return value if type(value) in (int, float) else str(value).strip()
