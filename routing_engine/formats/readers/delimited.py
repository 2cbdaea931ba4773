"""CSV, TSV, and tables whose columns are lined up with spaces or ruled."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.column_choices import read_choices
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.spreadsheet import unguarded
from routing_engine.formats.readers.collectors import pmacct
from routing_engine.formats.tables import read_sheets
from routing_engine.formats.tables.headings import HEADER_SEARCH_ROWS, Header, find_header
from routing_engine.formats.tables.sheet import Lines, Row, Sheet
from routing_engine.formats.tables.tab_stops import closed_up
from routing_engine.formats.tables.wide_series import find_wide, plainly_wide

_MARKS = (",", ";", "\t", "|")
# A gap of two spaces or more, so that a name may hold one; and any gap.
_WIDE_GAP, _GAP = "  ", " "
_GAPS = {_WIDE_GAP: re.compile(r"[ \t]*\t[ \t]*| {2,}"), _GAP: re.compile(r"[ \t]+")}
# "#1" is more likely an id than a comment.
_COMMENT = re.compile(r"[ \t]*#(?!\d)")
_FILLED_LINE = re.compile(r"(\n)[^\w\n]*\w")
# Rules, a Markdown fence, and the count under an SQL query's result.
_DECORATION = re.compile(r"(?=.*[-=─═]{2})[-=+|:─═┼├┤┌┐└┘┬┴ \t]+|```\w*|\(\d+ rows?\)")
# A wide table's header alone may be longer than the usual head of a file.
_FIRST_LINES = re.compile(r"(?:[^\n]{0,2000000}\n?){4}")


def read(text: str, draft: Draft) -> None:
    read_sheets(sheets(text, draft), draft)


def sheets(text: str, draft: Draft) -> list[Sheet]:
    text = text.replace("│", "|")
    delimiter = _delimiter(text, draft)
    draft.format = "TSV" if delimiter == "\t" else "CSV"
    limits.check_count(text.count(delimiter), limits.MAX_CELLS, "cells", draft.file_name)
    rows = _rows(lines := Lines(text, delimiter), draft)
    if has_gaps := delimiter == "\t" and "\t\t" in text:
        rows = closed_up(rows, draft)
    length = len(_FILLED_LINE.findall("\n" + text))
    sheet = Sheet("", rows, delimiter, ends_mid_line=not text.endswith("\n"), length=length)
    if delimiter in _MARKS and not has_gaps:
        sheet = replace(sheet, lines=lines)
    return [pmacct.amended(sheet, draft) if draft.wanted == "flows" else sheet]


def delimited_rows(text: str, delimiter: str, draft: Draft) -> Iterator[Row]:
    """Yield the rows that hold anything. A quote left open is a problem, and the last row."""
    return _rows(Lines(text, delimiter), draft)


def _rows(source: Lines, draft: Draft) -> Iterator[Row]:
    row_lines: list[str] = []
    gap = _GAPS.get(delimiter := source.delimiter)

    def lines() -> Iterator[str]:
        for each in source:
            row_lines.append(each)
            yield gap.sub("\t" if delimiter == _WIDE_GAP else " ", each.strip()) if gap else each
        # Only a row with an open quote reads on into an extra line at the end.
        row_lines.append("")
        yield "\n"

    mark = "\t" if delimiter == _WIDE_GAP else delimiter
    reader = csv.reader(lines(), delimiter=mark, skipinitialspace=mark != "\t")
    line = 1
    try:
        for cells in reader:
            if len(row_lines) > 1 and not row_lines[-1]:
                draft.problem(draft.line(line), "a quote is never closed; is the file cut short?")
                return
            if len(row_lines) == 1 and "'" not in row_lines[0]:
                cells = list(map(str.strip, cells))
            else:
                cells = [unguarded(c.strip()) if "'" in c else c.strip() for c in cells]
            if any(cells) and not _is_decoration(row_lines[0], cells):
                source.last = Row(draft.line(line), cells, bool(_COMMENT.match(row_lines[0])))
                yield source.last
            line = source.count + 1
            row_lines.clear()
    except csv.Error as error:
        raise InputError(f"{draft.line(line)}: a cell is too long; is a quote open?") from error


def _is_decoration(line: str, cells: list[str]) -> bool:
    return not line[:1].isalnum() and bool(_DECORATION.fullmatch(" ".join(cells).strip()[:1000]))


def _delimiter(text: str, draft: Draft) -> str:
    """Choose the delimiter that reveals a header or, failing that, splits the most lines."""
    first_lines = _FIRST_LINES.match(text)
    head = text[: max(100_000, first_lines.end() if first_lines else 0)]
    samples: dict[str, list[Row]] = {delimiter: [] for delimiter in (*_MARKS, *_GAPS)}
    for delimiter in samples:
        rows = delimited_rows(head, delimiter, Draft(draft.file_name, draft.options))
        # With the wrong delimiter, a long line is one cell that is too long.
        with suppress(InputError):
            samples[delimiter] = list(islice(rows, HEADER_SEARCH_ROWS))
        if delimiter in _MARKS and plainly_wide(samples[delimiter], draft):
            return delimiter
    wide = {mark for mark in _MARKS if find_wide(samples[mark])}
    choices = read_choices(draft.options.columns)

    def merit(delimiter: str) -> tuple[int, bool, int, bool]:
        rows = samples[delimiter]
        header = find_header(rows, draft.wanted, choices=choices)
        # Cut at its spaces, "A to B" or "A End,B End" would read as the header of a list.
        if (
            header
            and delimiter in _GAPS
            and (wide or not _is_lined_up(header, rows, samples["\t"]))
        ):
            header = None
        split = [len(row.cells) for row in rows if len(row.cells) > 1]
        regular = max(map(split.count, split), default=0)
        if delimiter in _GAPS and not header:
            regular = 0 if delimiter == _GAP or any(mark in head for mark in _MARKS) else regular
        # On a tie the commas are decimal marks.
        return (
            len(header.fields) if header else 0,
            delimiter in wide,
            regular,
            delimiter not in ",  ",
        )

    merits = {delimiter: merit(delimiter) for delimiter in samples}
    best = max(merits, key=merits.__getitem__)
    return best if any(merits[best][:3]) else _GAP


def _is_lined_up(header: Header, rows: Sequence[Row], by_tabs: Sequence[Row]) -> bool:
    """Whether gaps are what parts these headings, and not a mark or one tab for each column."""
    if any(re.search("[,;|]", heading) for heading in header.headings):
        return False
    place = rows[max(header.index, 0)].place
    tabbed = next((row.cells for row in by_tabs if row.place == place), [])
    # An empty first heading is that of an index.
    return len(tabbed) < 2 or "" in tabbed[1:-1]
