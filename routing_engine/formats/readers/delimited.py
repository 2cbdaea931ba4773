"""CSV, TSV and their kin."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.spreadsheet import unguarded
from routing_engine.formats.tables import read_sheets
from routing_engine.formats.tables.headings import HEADER_SEARCH_ROWS, find_header
from routing_engine.formats.tables.sheet import Row, Sheet

_DELIMITERS = (",", ";", "\t", "|", " ")
# "#1" is more likely an id than a comment.
_COMMENT = re.compile(r"[ \t]*#(?!\d)")


def read(text: str, draft: Draft) -> None:
    delimiter = _delimiter(text, draft)
    draft.format = "TSV" if delimiter == "\t" else "CSV"
    limits.check_count(text.count(delimiter), limits.MAX_CELLS, "cells", draft.file_name)
    rows = delimited_rows(text, delimiter, draft)
    length = len(re.findall(r"(?m)^[^\w\n]*\w", text))
    sheet = Sheet("", rows, delimiter, ends_mid_line=not text.endswith("\n"), length=length)
    read_sheets([sheet], draft)


def delimited_rows(text: str, delimiter: str, draft: Draft) -> Iterator[Row]:
    """Yield the rows that hold anything. A quote left open is a problem, and the last row."""
    # Only a row with an open quote reads on into the extra line at the end.
    lines = [*io.StringIO(text), "\n"]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = 1
    try:
        for cells in reader:
            if reader.line_num == len(lines) > line:
                draft.problem(draft.line(line), "a quote is never closed; is the file cut short?")
                return
            if any(cells := [unguarded(c.strip()) if "'" in c else c.strip() for c in cells]):
                yield Row(draft.line(line), cells, bool(_COMMENT.match(lines[line - 1])))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{draft.line(line)}: a cell is too long; is a quote open?") from error


def _delimiter(text: str, draft: Draft) -> str:
    """Choose the delimiter that reveals a header or, failing that, splits the most lines."""
    head = text[:100_000]
    samples = {}
    for delimiter in _DELIMITERS:
        rows = delimited_rows(head, delimiter, Draft(draft.file_name, draft.options))
        samples[delimiter] = list(islice(rows, HEADER_SEARCH_ROWS))

    def merit(delimiter: str) -> tuple[int, int, bool]:
        header = find_header(samples[delimiter], draft.wanted)
        widths = [len(row.cells) for row in samples[delimiter] if delimiter != " "]
        split = [width for width in widths if width > 1]
        regular = max(map(split.count, split), default=0)
        # On a tie the commas are decimal marks.
        return len(header.columns) if header else 0, regular, delimiter not in ", "

    best = max(_DELIMITERS, key=merit)
    return best if any(merit(best)[:2]) else " "
