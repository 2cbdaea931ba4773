"""A traffic matrix or a pivot table: a row for each source and a column for each target."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from routing_engine.formats import limits
from routing_engine.formats.parsing.column_choices import heading_unit
from routing_engine.formats.parsing.draft import Draft, examples, shown
from routing_engine.formats.parsing.fields import meaning
from routing_engine.formats.parsing.node_names import folded, is_address
from routing_engine.formats.parsing.placeholders import is_unplaced
from routing_engine.formats.parsing.units import is_total_of_data
from routing_engine.formats.parsing.values import as_text, is_given, unit_fault
from routing_engine.formats.tables.decimal_marks import normalise_numbers
from routing_engine.formats.tables.headings import is_figure, title_unit
from routing_engine.formats.tables.sheet import Row, Sheet, samples_in
from routing_engine.formats.tables.traffic_notes import doubt_titles, has_own_units

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_MARGIN = re.compile(r"all|(row|column|grand) total|(total|sum)\b.*|.*\btotal|average|mean|max")
_ZERO = re.compile(r"0*([.,]0*)?([eE][+-]?\d+)?")
_NAME_COLUMNS = 4
_WIDEST_LIST = 100


class Matrix(NamedTuple):
    """`start` is the index of the row that names the columns, and `margin` the column of names.

    Either is None where the names are left to the order of the others, or of the network's nodes.
    """

    start: int | None
    margin: int | None


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def find_matrix(top: Sequence[Row], draft: Draft) -> Matrix | None:
    known = known_names(draft)
    if len(top) > 1 and _is_bare(top, draft):
        return Matrix(None, None)
    for index, row in enumerate(top[:-1]):
        if _is_a_flow(row, known):
            continue
        targets = _names(row.cells)
        below = [
            other for other in top[index + 1 :] if len(_names(other.cells)) > 1 or len(targets) < 3
        ] or top[index + 1 :]
        first = min(map(_margin, below))
        for margin in range(first, first + _NAME_COLUMNS):
            sources = _names(samples_in(below, margin))
            # A name with only figures beside it is a row of some list.
            beside = row.cells[margin + 1 :]
            if (
                beside
                and all(map(is_figure, beside))
                and _names(beside).isdisjoint(known | sources)
            ):
                continue
            if _names_rows(sources, targets, len(below), known) and not _is_list_of_pairs(
                row, below, sources, margin, first
            ):
                return Matrix(index, margin)
        # Numbered nodes must all be there, or any row of small numbers would do.
        is_square = all(len(other.cells) == len(row.cells) for other in below) and (
            targets == _names(draft.node_order) or not any(map(is_figure, row.cells))
        )
        if len(targets) > 1 and targets <= known and is_square and all(map(_is_numbers, below)):
            return Matrix(index, None)
    return None


def known_names(draft: Draft) -> frozenset[str]:
    """The network's names, or those that this file has given so far."""
    return draft.node_names | {
        folded(as_text(entry.values.get(field)))
        for entry in chain(draft.nodes, draft.links)
        for field in ("id", "label", "source", "target")
    } - {""}


def _names(cells: Sequence[Any]) -> set[str]:
    return {folded(as_text(cell)) for cell in cells} - {""}


def _names_rows(sources: set[str], targets: set[str], rows: int, known: frozenset[str]) -> bool:
    """A pivot table's rows and columns need not be the same nodes, if all are the network's."""
    shared = len(sources & targets)
    if len(targets) >= 2 and shared > len(sources) / 2 and (shared >= 2 or rows == 1):
        return True
    named = {name for name in sources & known if not name.isdecimal() or len(sources) == rows}
    return len(named) > len(sources) / 2 and len(targets & known) >= max(1, (len(targets) - 1) / 2)


def _is_numbers(row: Row) -> bool:
    return all(is_figure(cell) or not is_given(cell) for cell in row.cells)


def read_matrix(top: list[Row], matrix: Matrix, sheet: Sheet, draft: Draft) -> None:
    draft.format += " traffic matrix"
    known, above = known_names(draft), 0 if matrix.start is None else matrix.start + 1
    rows = list(islice(chain(top[above:], sheet.rows), limits.MAX_NODES + 2))
    if unit := title_unit(top[:above], sheet.name):
        draft.stated_units["demand"] = unit
    else:
        _refuse_totals(top[:above], known, draft)
    heading, margin = top[above - 1], matrix.margin or 0
    has_unit = unit or any(has_own_units(row.cells[margin + 1 :]) for row in top[above:])
    corner = Row(heading.place, heading.cells[: margin + 1] if matrix.margin is not None else [])
    doubt_titles([*top[: max(above - 1, 0)], corner], sheet.name, bool(has_unit), draft)
    if matrix.margin is None:
        heading, rows = _with_names(None if matrix.start is None else heading, rows, draft)
    corners = [as_text(heading.cells[margin]) if margin < len(heading.cells) else ""]
    # pandas names the rows' index in a row of its own, under the name of the columns'.
    if len(rows) > 1 and _is_index_name(rows[0], margin, known):
        corners.insert(0, as_text(rows.pop(0).cells[margin]))
    rows = [row for row in rows if not _is_margin(row.cells[margin : margin + 1], known)]
    if short := [row for row in rows if len(row.cells) <= margin]:
        draft.wrong_width(short[0].place, len(short[0].cells), len(heading.cells))
        draft.raise_problems()
    targets = _targets(heading, rows, margin, known, draft)
    _check_shape(heading, targets, rows, margin, corners[0], known, sheet, draft)
    ends = ("source", "target")
    if _rows_are_targets(corners):
        ends = ends[::-1]
        draft.warn(f"Going by {shown(corners[0])}, the matrix's rows are targets, not sources.")
    normalise_numbers(rows, [list(targets)], sheet.delimiter, draft)
    for row in rows:
        if sheet.delimiter and not max(targets) < len(row.cells) <= len(heading.cells) + 1:
            draft.wrong_width(row.place, len(row.cells), max(targets) + 1)
            continue
        name = row.cells[margin]
        for position, cell in enumerate(row.cells[margin + 1 :], margin + 1):
            # In a series, a zero is a measurement and "null" is the lack of one.
            stated = draft.is_sample and cell not in ("", "-", "–", "—")
            if position in targets and (stated or _has_traffic(cell)):
                if is_figure(cell) or folded(as_text(name)) != folded(targets[position]):
                    values = {ends[0]: name, ends[1]: targets[position], "demand": cell}
                    draft.add("flows", f"{row.place}, column {position + 1}", values)
            elif position >= len(heading.cells) and _has_traffic(cell):
                draft.wrong_width(row.place, len(row.cells), len(heading.cells))


def _refuse_totals(titles: Sequence[Row], known: frozenset[str], draft: Draft) -> None:
    for row in titles:
        first = as_text(row.cells[_margin(row)])
        unit = heading_unit(re.sub(r"/\w+", "", first), "demand") or first.partition("/")[0]
        if len(unit) > 1 and is_total_of_data(unit) and folded(unit) not in known:
            cause = f"{shown(unit)} {unit_fault(unit, 'rate')}"
            draft.problem(row.place, f"{cause}; write it as {unit}/day, /h or /5min")
            draft.raise_problems()


def _with_names(heading: Row | None, rows: list[Row], draft: Draft) -> tuple[Row, list[Row]]:
    """Numbered nodes count upwards, in whatever order a table of links happened to name them."""
    names = list(heading.cells if heading else draft.node_order)
    if heading:
        draft.warn("The matrix's rows have no names, so they are read in the order of its columns.")
    elif all(re.fullmatch("[0-9]{1,9}", name) for name in names):
        names.sort(key=int)
        draft.warn("The matrix has no headings, so it is read in the order of the nodes' numbers.")
    else:
        draft.doubt(
            "The matrix has no headings, so it is read in the network's order of nodes: "
            f"{examples(names)}."
        )
    if len(rows) != len(names):
        draft.problem(rows[-1].place, f"expected {len(names)} rows, found {len(rows)}")
        draft.raise_problems()
    named = [Row(row.place, [name, *row.cells]) for name, row in zip(names, rows, strict=True)]
    return Row(rows[0].place, ["", *names]), named


def _margin(row: Row) -> int:
    return next(position for position, cell in enumerate(row.cells) if cell != "")


def _is_margin(cells: Sequence[Any], known: frozenset[str]) -> bool:
    """Whether this one cell heads totals, as pandas's "All" does."""
    return any(
        is_total(name) or (name not in known and _MARGIN.fullmatch(name)) for name in _names(cells)
    )


def _is_index_name(row: Row, margin: int, known: frozenset[str]) -> bool:
    names = _names(row.cells)
    is_alone = len(names) == 1 and _margin(row) == margin
    return is_alone and not names <= known and (bool(known) or bool(_end_named(min(names))))


def _end_named(text: str) -> str:
    found = meaning(text.strip(" ↓→▼►"), "flows")
    return (
        found.field if found and found.field in ("source", "target") and len(found.name) > 1 else ""
    )


def _rows_are_targets(corners: Sequence[str]) -> bool:
    """A corner names the rows first, as in "To \\ From". pandas's may name only the columns."""
    parts = re.split(r"\s*[\\/|]\s*", re.sub(r"[(\[].*", "", corners[0]))
    return _end_named(parts[0]) == "target"


def _is_a_flow(row: Row, known: frozenset[str]) -> bool:
    """Two ends and then a figure that is no node's name make a row of a list, and no heading."""
    cells = [folded(as_text(cell)) for cell in row.cells[:_WIDEST_LIST]]
    ends = [i for i, c in enumerate(cells) if is_address(c) or (c in known and not is_figure(c))]
    if not 1 <= len(ends) <= 2 or (len(ends) == 1 and not any(map(is_unplaced, cells[ends[0] :]))):
        return False
    return any(is_figure(cell) and cell not in known for cell in cells[ends[-1] + 1 :])


def _is_list_of_pairs(
    first: Row, below: Sequence[Row], sources: set[str], margin: int, first_column: int
) -> bool:
    """A table that lacks its header has names in its second column, or a number in its corner."""
    seconds = [as_text(row.cells[margin + 1]) for row in below if len(row.cells) > margin + 1]
    has_corner = len(first.cells) == len(below[0].cells) > margin
    if has_corner and as_text(first.cells[margin]).isdecimal():
        return True
    if margin > first_column and not _names(first.cells[margin + 1 :]) & sources:
        return True
    if len(_names(first.cells[margin + 2 :]) & sources) > 1:
        return False
    return all(is_given(cell) and cell[0].isalpha() for cell in seconds) and (
        len(set(map(folded, seconds)) - {"x"}) > 0 or not seconds
    )


def _is_bare(top: Sequence[Row], draft: Draft) -> bool:
    """Whether these are the first rows of a matrix of numbers alone, one for each node."""
    is_headed = len(top) == len(draft.node_order) + 1 and _names(top[0].cells) == _names(
        draft.node_order
    )
    return (
        not is_headed
        and all(len(row.cells) == len(draft.node_order) for row in top)
        and all(re.fullmatch(r"[\d.,eE+-]*\d", as_text(cell)) for cell in top[0].cells)
    )


def _targets(
    heading: Row, rows: Sequence[Row], margin: int, known: frozenset[str], draft: Draft
) -> dict[int, str]:
    """A column of remarks has no figures, and is no node's."""
    # R and some other programs write no cell for the corner.
    if rows and len(heading.cells) + 1 == len(rows[0].cells) and len(heading.cells) == len(rows):
        heading.cells.insert(0, "")
    nodes = known | _names(samples_in(rows, margin))
    targets, remarks = {}, []
    for position, name in enumerate(map(as_text, heading.cells)):
        if position <= margin or not name or _is_margin([name], known):
            continue
        if folded(name) in nodes or any(map(is_figure, samples_in(rows, position))):
            targets[position] = name
        else:
            remarks.append(shown(name))
    if remarks:
        draft.warn(f"Columns not used in the matrix: {examples(remarks)}.")
    return targets


def _check_shape(
    heading: Row,
    targets: dict[int, str],
    rows: Sequence[Row],
    margin: int,
    corner: str,
    known: frozenset[str],
    sheet: Sheet,
    draft: Draft,
) -> None:
    """A pivot table has rows only for nodes that send. Otherwise, missing last rows are lost."""
    sources = Counter(folded(as_text(row.cells[margin])) for row in rows)
    columns = Counter(map(folded, targets.values()))
    if repeated := [name for names in (sources, columns) for name in names if names[name] > 1]:
        draft.problem(heading.place, f"the matrix repeats {examples(map(shown, repeated))}")
    if not targets or not rows:
        draft.problem(heading.place, "the matrix is empty")
        draft.raise_problems()
    # A column that is no node's is refused as that.
    rowless = set(known or columns) - sources.keys()
    missing = examples(shown(t) for t in targets.values() if folded(t) in rowless)
    if missing and list(sources) == list(columns)[: len(sources)]:
        diagonal = [row.cells[i : i + 1] for row, i in zip(rows, targets, strict=False)]
        is_pivot = _end_named(corner) and not any(is_given(c) for cells in diagonal for c in cells)
        if sheet.delimiter and not is_pivot:
            cause = f"the matrix has no row for {missing}; is the file cut short?"
            draft.problem(heading.place, cause)
        else:
            draft.doubt(f"The matrix has no row for {missing}. Is it cut short?")


def _has_traffic(cell: Any) -> bool:
    return is_given(cell) and not _ZERO.fullmatch(as_text(cell))
