"""CSV, TSV and their kin."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.spreadsheet import unguarded
from routing_engine.formats.tables import read_sheets
from routing_engine.formats.tables.headings import HEADER_SEARCH_ROWS, find_header
from routing_engine.formats.tables.sheet import Row, Sheet
from routing_engine.formats.tables.wide_series import find_wide

_DELIMITERS = (",", ";", "\t", "|", " ")
# "#1" is more likely an id than a comment.
_COMMENT = re.compile(r"[ \t]*#(?!\d)")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
# A wide table's header alone may be longer than the usual head of a file.
_FIRST_LINES = re.compile(r"(?:[^\n]{0,2000000}\n?){4}")


def read(text: str, draft: Draft) -> None:
    delimiter = _delimiter(text, draft)
    draft.format = "TSV" if delimiter == "\t" else "CSV"
    limits.check_count(text.count(delimiter), limits.MAX_CELLS, "cells", draft.file_name)
    rows = delimited_rows(text, delimiter, draft)
    length = sum(1 for _ in re.finditer(r"(?m)^[^\w\n]*\w", text))
    sheet = Sheet("", rows, delimiter, ends_mid_line=not text.endswith("\n"), length=length)
    read_sheets([sheet], draft)


def delimited_rows(text: str, delimiter: str, draft: Draft) -> Iterator[Row]:
    """Yield the rows that hold anything. A quote left open is a problem, and the last row."""
    row_lines: list[str] = []

    def lines() -> Iterator[str]:
        for found in _LINE.finditer(text):
            row_lines.append(found[0])
            yield row_lines[-1]
        # Only a row with an open quote reads on into an extra line at the end.
        row_lines.append("")
        yield "\n"

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = 1
    try:
        for cells in reader:
            if len(row_lines) > 1 and not row_lines[-1]:
                draft.problem(draft.line(line), "a quote is never closed; is the file cut short?")
                return
            if any(cells := [unguarded(c.strip()) if "'" in c else c.strip() for c in cells]):
                yield Row(draft.line(line), cells, bool(_COMMENT.match(row_lines[0])))
            line = reader.line_num + 1
            row_lines.clear()
    except csv.Error as error:
        raise InputError(f"{draft.line(line)}: a cell is too long; is a quote open?") from error


def _delimiter(text: str, draft: Draft) -> str:
    """Choose the delimiter that reveals a header or, failing that, splits the most lines."""
    first_lines = _FIRST_LINES.match(text)
    head = text[: max(100_000, first_lines.end() if first_lines else 0)]
    samples: dict[str, list[Row]] = {delimiter: [] for delimiter in _DELIMITERS}
    for delimiter in _DELIMITERS:
        rows = delimited_rows(head, delimiter, Draft(draft.file_name, draft.options))
        # With the wrong delimiter, a long line is one cell that is too long.
        with suppress(InputError):
            samples[delimiter] = list(islice(rows, HEADER_SEARCH_ROWS))
    wide = {delimiter for delimiter in _DELIMITERS[:-1] if find_wide(samples[delimiter])}
    if wide:
        # Cut at its spaces, "A to B" would read as the header of a list.
        samples[" "] = []

    def merit(delimiter: str) -> tuple[int, bool, int, bool]:
        header = find_header(samples[delimiter], draft.wanted)
        widths = [len(row.cells) for row in samples[delimiter] if delimiter != " "]
        split = [width for width in widths if width > 1]
        regular = max(map(split.count, split), default=0)
        # On a tie the commas are decimal marks.
        return (
            len(header.columns) if header else 0,
            delimiter in wide,
            regular,
            delimiter not in ", ",
        )

    best = max(_DELIMITERS, key=merit)
    return best if any(merit(best)[:3]) else " "
