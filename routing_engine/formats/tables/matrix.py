"""A square traffic matrix: a row for each source and a column for each target."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any

from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft, examples, shown
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.values import as_text, is_given
from routing_engine.formats.tables.decimal_marks import normalise_numbers
from routing_engine.formats.tables.headings import rate_unit_in
from routing_engine.formats.tables.sheet import Row, Sheet

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_ZERO = re.compile(r"0*([.,]0*)?([eE][+-]?\d+)?")
_NO_HEADINGS = -1


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def find_matrix(top: Sequence[Row], draft: Draft) -> int | None:
    """Return the index of the row that names the rows below it."""
    if len(top) > 1 and _is_bare(top, draft):
        return _NO_HEADINGS
    for index, row in enumerate(top[:-1]):
        targets = {folded(as_text(cell)) for cell in row.cells} - {""}
        below = top[index + 1 :]
        margin = min(map(_margin, below))
        sources = {folded(as_text(other.cells[margin])) for other in below} - {""}
        shared = len(sources & targets)
        names_rows = shared > len(sources) / 2 and (shared >= 2 or len(below) == 1)
        if len(targets) >= 2 and names_rows and not _is_list_of_pairs(row, below, margin):
            return index
    return None


def read_matrix(top: list[Row], start: int, sheet: Sheet, draft: Draft) -> None:
    draft.format += " traffic matrix"
    rows = list(islice(chain(top[start + 1 :], sheet.rows), limits.MAX_NODES + 2))
    if start == _NO_HEADINGS:
        names = draft.node_order
        draft.warn("The matrix has no headings, so it is read in the network's order of nodes.")
        if len(rows) != len(names):
            draft.problem(rows[-1].place, f"expected {len(names)} rows, found {len(rows)}")
        heading = Row(rows[0].place, ["", *names])
        rows = [Row(r.place, [name, *r.cells]) for name, r in zip(names, rows, strict=False)]
    else:
        heading = top[start]
        if unit := rate_unit_in(top[: start + 1]):
            draft.units["demand"] = unit
    margin = min(map(_margin, rows))
    rows = [row for row in rows if not is_total(as_text(row.cells[margin]))]
    targets = _targets(heading, rows, margin)
    _check_square(heading, targets, rows, margin, draft)
    normalise_numbers(rows, [list(targets)], sheet.delimiter, draft)
    for row in rows:
        if sheet.delimiter and not max(targets) < len(row.cells) <= len(heading.cells) + 1:
            draft.wrong_width(row.place, len(row.cells), max(targets) + 1)
            continue
        for position, cell in enumerate(row.cells[margin + 1 :], margin + 1):
            # In a series, a zero is a measurement and "null" is the lack of one.
            stated = draft.is_sample and cell not in ("", "-", "–", "—")
            if position in targets and (stated or _has_traffic(cell)):
                values = {"source": row.cells[margin], "target": targets[position], "demand": cell}
                draft.add("flows", f"{row.place}, column {position + 1}", values)
            elif position >= len(heading.cells) and _has_traffic(cell):
                draft.wrong_width(row.place, len(row.cells), len(heading.cells))


def _margin(row: Row) -> int:
    return next(position for position, cell in enumerate(row.cells) if cell != "")


def _is_list_of_pairs(first: Row, below: Sequence[Row], margin: int) -> bool:
    """A table that lacks its header has names in its second column, or a number in its corner."""
    seconds = [as_text(row.cells[margin + 1]) for row in below if len(row.cells) > margin + 1]
    has_corner = len(first.cells) == len(below[0].cells)
    if has_corner and as_text(first.cells[margin]).isdecimal():
        return True
    return all(is_given(cell) and cell[0].isalpha() for cell in seconds)


def _is_bare(top: Sequence[Row], draft: Draft) -> bool:
    """Whether these are the first rows of a matrix of numbers alone, one for each node."""
    return all(len(row.cells) == len(draft.node_order) for row in top) and all(
        re.fullmatch(r"[\d.,eE+-]*\d", as_text(cell)) for cell in top[0].cells
    )


def _targets(heading: Row, rows: Sequence[Row], margin: int) -> dict[int, str]:
    # R and some other programs write no cell for the corner.
    if len(heading.cells) + 1 == len(rows[0].cells) and len(heading.cells) == len(rows):
        heading.cells.insert(0, "")
    names = {position: as_text(cell) for position, cell in enumerate(heading.cells)}
    return {i: name for i, name in names.items() if i > margin and name and not is_total(name)}


def _check_square(
    heading: Row, targets: dict[int, str], rows: Sequence[Row], margin: int, draft: Draft
) -> None:
    sources = Counter(folded(as_text(row.cells[margin])) for row in rows)
    columns = Counter(map(folded, targets.values()))
    if repeated := [name for names in (sources, columns) for name in names if names[name] > 1]:
        draft.problem(heading.place, f"the matrix repeats {examples(map(shown, repeated))}")
    if missing := [name for name in targets.values() if folded(name) not in sources]:
        draft.problem(
            heading.place,
            f"the matrix has no row for {examples(map(shown, missing))}; is the file cut short?",
        )
    for row in rows:
        if folded(as_text(row.cells[margin])) not in columns:
            draft.problem(row.place, f"the matrix has no column for {shown(row.cells[margin])}")
    if not targets or not rows:
        draft.problem(heading.place, "the matrix is empty")
        draft.raise_problems()


def _has_traffic(cell: Any) -> bool:
    return is_given(cell) and not _ZERO.fullmatch(as_text(cell))
