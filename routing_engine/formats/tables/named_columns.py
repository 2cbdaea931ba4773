"""A plain table whose few columns are known by their headings."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import islice

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.headings import HEADER_SEARCH_ROWS
from routing_engine.formats.tables.sheet import Row, Sheet

Rows = Iterator[tuple[str, dict[str, str]]]


def named_rows(
    sheets: list[Sheet],
    headings: Mapping[str, str],
    is_enough: Callable[[Collection[str]], bool],
    draft: Draft,
) -> tuple[list[str], Rows] | None:
    """Find the first header whose fields are enough, and the place and cells of each row under it.

    `headings` gives each one's field, by its letters and digits in lower case. Those of the header
    that are not used come first in the answer.
    """
    for sheet in sheets:
        for header in islice(sheet.rows, HEADER_SEARCH_ROWS):
            columns = _columns(header, headings)
            if is_enough(columns):
                others = (x for i, x in enumerate(header.cells) if i not in columns.values())
                return list(filter(None, map(as_text, others))), _under(
                    header, columns, sheet, draft
                )
    return None


def _columns(header: Row, headings: Mapping[str, str]) -> dict[str, int]:
    names = (re.sub(r"[\W_]", "", as_text(cell).casefold()) for cell in header.cells)
    found = [(headings[name], i) for i, name in enumerate(names) if name in headings]
    return dict(reversed(found))


def _under(header: Row, columns: dict[str, int], sheet: Sheet, draft: Draft) -> Rows:
    width = len(header.cells)
    for place, cells, commented_out in sheet.rows:
        if commented_out or cells == header.cells:
            continue
        if sheet.delimiter and (any(cells[width:]) or len(cells) < max(columns.values())):
            draft.wrong_width(place, len(cells), width)
            continue
        cells += [""] * (width - len(cells))
        yield place, {name: as_text(cells[position]) for name, position in columns.items()}
