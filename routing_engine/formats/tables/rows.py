"""Tables of links, nodes or flows, from a text file or the sheets of a workbook."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, Kind, Stated, examples, shown
from routing_engine.formats.parsing.fields import DIMENSIONS, Meaning
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.values import as_text, is_given
from routing_engine.formats.tables.decimal_marks import normalise_numbers
from routing_engine.formats.tables.headings import (
    HEADER_SEARCH_ROWS,
    Header,
    find_header,
    rate_unit_in,
)
from routing_engine.formats.tables.matrix import find_matrix, is_total, read_matrix
from routing_engine.formats.tables.sheet import Row, Sheet

_NUMERIC = {*DIMENSIONS, "igp_cost", "min_share", "packet_bytes", "x", "y", "longitude", "latitude"}
# A row may stop early only where all that it leaves out is optional.
_ESSENTIAL = {"source", "target", "capacity", "delay", "demand", "latitude", "longitude", "x", "y"}
_EXPECTED: dict[Kind, str] = {
    "links": "source,target,capacity_mbps,delay_ms",
    "flows": "source,target,demand_mbps (or a row of node names, for a square matrix)",
    "nodes": "id,label,longitude,latitude",
}


def read_sheets(sheets: Iterable[Sheet], draft: Draft) -> None:
    draft.nodes_declared = False
    used: dict[Kind, Sheet] = {}
    first_row = None
    for sheet in sheets:
        top = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
        header = find_header(top, draft.wanted, sheet.name)
        first_row = first_row or next(iter(top), None)
        matrix_start = None if header else find_matrix(top, draft)
        if header is None and matrix_start is None:
            if sheet.name and top:
                draft.warn(f"The sheet {shown(sheet.name)} has no known header and is not used.")
            continue
        kind = header.kind if header else "flows"
        if sheet.name and draft.wanted not in (kind, "links"):
            continue
        if kind in used and used[kind].chosen:
            continue
        if kind in used:
            raise InputError(
                f"{draft.file_name}: the sheets {shown(used[kind].name)} and "
                f"{shown(sheet.name)} both hold {kind}; choose one (--sheet)"
            )
        used[kind] = sheet
        if header:
            _read_table(top, header, sheet, draft)
        elif matrix_start is not None:
            read_matrix(top, matrix_start, sheet, draft)
    if not used:
        draft.raise_problems()
        if first_row is None:
            raise InputError(f"{draft.file_name}: the file is empty")
        found = shown(",".join(map(as_text, first_row.cells)))
        raise InputError(
            f"{first_row.place}: not a known format, nor a table of {draft.wanted}, whose header "
            f"would be like {_EXPECTED[draft.wanted]}; found {found}"
        )
    _warn_of_mirrored_rows(draft)


def _read_table(top: list[Row], header: Header, sheet: Sheet, draft: Draft) -> None:
    heading, below = top[header.index], top[header.index + 1 :]
    draft.check_count(header.kind, sheet.length - header.index - 1)
    columns = _chosen_columns(heading, header, draft)
    if below and _take_units_row(below[0], columns):
        del below[0]
    _take_title_unit(top[: header.index], columns, draft)
    rows = []
    for row in _data_rows(chain(below, sheet.rows), heading, columns, sheet, draft):
        rows.append(row)
        draft.check_count(header.kind, len(rows))
    if sheet.ends_mid_line and len(rows) > 1:
        _check_last_cell(rows, columns, draft)
    numeric = [[position] for position, column in columns.items() if column.field in _NUMERIC]
    normalise_numbers(rows, numeric, sheet.delimiter, draft)
    for row in rows:
        values: dict[str, Any] = {
            column.field: Stated(cell, column.unit) if column.unit else cell
            for position, column in columns.items()
            if position < len(row.cells) and (cell := row.cells[position]) != ""
        }
        if header.kind == "nodes":
            values.setdefault("id", values.get("label"))
        elif header.kind == "links":
            values.setdefault("one_way", draft.options.one_way_links)
        draft.add(header.kind, row.place, values)


def _chosen_columns(heading: Row, header: Header, draft: Draft) -> dict[int, Meaning]:
    """Keep one column for each field. Where two compete, only the field's own name settles it."""
    best: dict[str, int] = {}
    for position, column in sorted(header.columns.items(), key=lambda item: item[1].rank):
        rival = best.setdefault(column.field, position)
        rival_rank = header.columns[rival].rank
        if rival != position and (column.rank == rival_rank or (rival_rank and column.unit)):
            names = f"{shown(heading.cells[rival])} and {shown(heading.cells[position])}"
            draft.problem(heading.place, f"{names} both give the {column.field}; rename one")
    columns = {position: header.columns[position] for position in sorted(best.values())}
    unused = [shown(c) for i, c in enumerate(heading.cells) if c != "" and i not in columns]
    if unused:
        draft.warn(f"Columns not used in the table of {header.kind}: {', '.join(unused[:20])}.")
    if header.kind == "flows" and "demand" not in best:
        draft.problem(heading.place, "no column gives the demand; name one demand_mbps")
        draft.raise_problems()
    for position, column in columns.items():
        dimension = DIMENSIONS.get(column.field)
        chosen = getattr(draft.options, f"{column.field}_unit", None)
        if column.unit and dimension and not (chosen or unit_factor(column.unit, dimension)):
            draft.problem(
                heading.place,
                f"in {shown(heading.cells[position])}, {shown(column.unit)} is not a unit "
                f"of {dimension}; rename the column or give the unit",
            )
            draft.raise_problems()
    return columns


def _take_units_row(row: Row, columns: dict[int, Meaning]) -> bool:
    """Take the units from a second header row, if that is what this is."""
    units = {i: as_text(cell).strip("()[]") for i, cell in enumerate(row.cells) if is_given(cell)}
    for position, unit in units.items():
        dimension = DIMENSIONS.get(columns[position].field) if position in columns else None
        if not dimension or not unit_factor(unit, dimension):
            return False
    columns.update({i: columns[i]._replace(unit=unit) for i, unit in units.items()})
    return True


def _take_title_unit(titles: Sequence[Row], columns: dict[int, Meaning], draft: Draft) -> None:
    for position, column in columns.items():
        open_rate = column.field in ("capacity", "demand") and not column.unit
        if open_rate and (unit := rate_unit_in(titles)):
            draft.units[column.field] = unit
            draft.warn(f"The title gives {unit} as the unit of column {position + 1}.")


def _data_rows(
    rows: Iterable[Row], heading: Row, columns: dict[int, Meaning], sheet: Sheet, draft: Draft
) -> Iterator[Row]:
    width = len(heading.cells)
    needed = max((i + 1 for i, c in columns.items() if c.field in _ESSENTIAL), default=0)
    ends = [i for i, column in columns.items() if column.field in ("source", "target")]
    skipped = []
    for row in rows:
        cells = row.cells
        if cells == heading.cells:
            continue
        if row.commented_out or _is_total_row(cells, ends):
            skipped.append(row.place.rpartition(", ")[2])
        elif sheet.delimiter and len(cells) < needed:
            draft.wrong_width(row.place, len(cells), width)
        elif sheet.delimiter and any(cells[width:]):
            draft.problem(
                row.place,
                f"expected {width} values, found {len(cells)}; "
                f"put quotes around a value that holds {sheet.delimiter!r}",
            )
        else:
            yield row
    if skipped:
        draft.warn(f"Skipped totals and comments in {draft.file_name}: {examples(skipped)}.")


def _is_total_row(cells: list[Any], ends: list[int]) -> bool:
    """A node may be named "Total", but then its row has both ends."""
    if "" not in cells and len(cells) > max(ends, default=0):
        return False
    lacks_an_end = any(end >= len(cells) or cells[end] == "" for end in ends)
    return lacks_an_end and is_total(str(next(cell for cell in cells if cell != "")))


def _check_last_cell(rows: list[Row], columns: dict[int, Meaning], draft: Draft) -> None:
    """A file that stops just after a delimiter has lost a value that every other row has."""
    last = len(rows[-1].cells) - 1
    lost = last in columns and columns[last].field in _ESSENTIAL and rows[-1].cells[last] == ""
    if lost and all(last < len(row.cells) and row.cells[last] != "" for row in rows[:-1]):
        draft.wrong_width(rows[-1].place, last, last + 1)


def _warn_of_mirrored_rows(draft: Draft) -> None:
    pairs = Counter(
        (folded(as_text(values.get("source"))), folded(as_text(values.get("target"))))
        for _, values in draft.links
        if values["one_way"] is False and "reverse" not in values
    )
    if mirrored := [f"{a} – {b}" for a, b in pairs if a < b and (b, a) in pairs]:
        draft.warn(
            f"Each row is a link in both directions, so rows that mirror each other are parallel "
            f"links: {examples(mirrored)}. If a row is one direction, choose one-way links."
        )
