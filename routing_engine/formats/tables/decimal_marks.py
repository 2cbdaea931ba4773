"""Telling 1.200,5 from 1,200.5 by the other numbers in the table."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.ways_on import option
from routing_engine.formats.tables.sheet import Row

_NUMBER = re.compile(r"([+\-−]?)([.,]?\d(?:[\d.,]|[\s'’](?=\d{3}))*)(.*)", re.DOTALL)
_SEPARATED = re.compile(r"\D?\d+[.,]\d")
# Only a point before three digits could group thousands.
_PLAINLY_POINTED = re.compile(r"[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")
_SPACING = re.compile(r"[\s'’]")
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?"),
}


def normalise_numbers(
    rows: Sequence[Row], column_groups: Iterable[Sequence[int]], delimiter: str, draft: Draft
) -> None:
    """Rewrite the numbers in these columns with a decimal point and no grouping.

    A number such as 1,200 follows the others of its group, or else of the table.
    """
    groups = [_rewrite_clear_numbers(rows, columns) for columns in column_groups]
    table_marks = set().union(*(marks for marks, _ in groups))
    grouped = ""
    for marks, unclear in groups:
        evidence = {draft.options.decimal_mark or ""} - {""} or marks or table_marks
        for row, column in unclear:
            cell = row.cells[column]
            if len(evidence) == 1:
                mark = next(iter(evidence))
            elif "," not in cell and delimiter != ";" and not evidence:
                mark = "."
                if delimiter != "," and re.search(r"\.\d00", cell):
                    draft.warn("Points are read as decimal marks: 1.000 is one, not a thousand.")
            else:
                draft.problem(
                    row.place,
                    f"{shown(cell)} could be {rewritten(cell, '.')} or {rewritten(cell, ',')}; "
                    f"give the decimal mark ({option('--decimal-mark')})",
                )
                mark = "."
            if mark not in cell and not draft.options.decimal_mark:
                grouped = grouped or f"{shown(cell)} is read as {rewritten(cell, mark)}"
            row.cells[column] = rewritten(cell, mark)
    if grouped:
        draft.warn(f"Going by the other numbers, thousands are grouped: {grouped}.")


def _rewrite_clear_numbers(
    rows: Sequence[Row], columns: Sequence[int]
) -> tuple[set[str], list[tuple[Row, int]]]:
    """Return the decimal marks met, and the cells that can be read either way."""
    marks: set[str] = set()
    unclear = []
    for row in rows:
        for column in columns:
            cell = row.cells[column] if column < len(row.cells) else ""
            if type(cell) is str and _PLAINLY_POINTED.fullmatch(cell):
                marks.add(".")
                continue
            readings = possible_marks(cell)
            if len(readings) == 1:
                marks.update(readings)
            elif readings and is_unclear(row.cells[column], readings):
                unclear.append((row, column))
                continue
            if readings:
                row.cells[column] = rewritten(row.cells[column], readings[0])
    return marks, unclear


def is_unclear(cell: str, marks: Sequence[str]) -> bool:
    """Whether the cell's value depends on which of its possible marks is the decimal one."""
    return len(marks) == 2 and bool(_SEPARATED.match(cell))


def possible_marks(cell: Any) -> list[str]:
    """Return the decimal marks with which the cell is a number."""
    match = isinstance(cell, str) and not cell.isdecimal() and _NUMBER.fullmatch(cell)
    if not match:
        return []
    digits = _SPACING.sub("", match[2])
    marks = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
    if len(marks) == 2 and re.match(r"[eE][+-]?\d", match[3]):
        return ["," if "," in digits else "."]
    return marks


def rewritten(cell: str, mark: str) -> str:
    """Return the cell with a decimal point in place of `mark`, and no grouping."""
    match = _NUMBER.fullmatch(cell)
    assert match
    digits = _SPACING.sub("", match[2]).replace("," if mark == "." else ".", "")
    return match[1] + digits.replace(",", ".") + match[3]
