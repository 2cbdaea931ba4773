"""Tables of links, nodes or flows, from a text file or the sheets of a workbook."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, Kind, Stated, examples, shown
from routing_engine.formats.parsing.fields import DIMENSIONS, Meaning
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.times import looks_like_time
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.values import as_text, is_given
from routing_engine.formats.tables.decimal_marks import normalise_numbers
from routing_engine.formats.tables.headings import (
    HEADER_SEARCH_ROWS,
    Header,
    find_header,
    rate_unit_in,
)
from routing_engine.formats.tables.long_series import read_long, varies_in_time, without_time_range
from routing_engine.formats.tables.matrix import find_matrix, is_total, read_matrix
from routing_engine.formats.tables.sheet import Row, Sheet
from routing_engine.formats.tables.time_columns import TimeColumns, find_time
from routing_engine.formats.tables.wide_series import WideHeader, find_wide, names_nodes, read_wide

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
    wide_tables = []
    for sheet in sheets:
        top = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
        header = find_header(top, draft.wanted, sheet.name)
        first_row = first_row or next(iter(top), None)
        matrix_start = None if header else find_matrix(top, draft)
        wide = None if header else find_wide(top)
        if wide and (matrix_start is None or matrix_start > wide.rows_above):
            wide_tables.append((top, wide, sheet))
            if sheet.chosen:
                used["flows"] = sheet
            continue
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
            raise _two_sheets(used[kind], sheet, kind, draft)
        used[kind] = sheet
        if header:
            _read_table(top, header, sheet, draft)
        elif matrix_start is not None:
            read_matrix(top, matrix_start, sheet, draft)
    _read_wide_table(wide_tables, used, draft)
    if not used:
        draft.raise_problems()
        if first_row is None:
            raise InputError(f"{draft.file_name}: the file is empty")
        found = shown(",".join(map(as_text, first_row.cells)))
        raise InputError(
            f"{first_row.place}: not a known format, nor a table of {draft.wanted}, whose header "
            f"would be like {_EXPECTED[draft.wanted]}; found {found}"
        )
    if not draft.fills_in:
        _warn_of_mirrored_rows(draft)


def _two_sheets(first: Sheet, second: Sheet, kind: Kind, draft: Draft) -> InputError:
    return InputError(
        f"{draft.file_name}: the sheets {shown(first.name)} and "
        f"{shown(second.name)} both hold {kind}; choose one (--sheet)"
    )


def _read_wide_table(
    tables: Sequence[tuple[list[Row], WideHeader, Sheet]], used: dict[Kind, Sheet], draft: Draft
) -> None:
    """These come last, as only the nodes' names tell one from any other sheet with dates."""
    for top, header, sheet in tables:
        rival = used.get("flows", sheet)
        if sheet.name and not sheet.chosen and not names_nodes(header, draft):
            draft.warn(f"The sheet {shown(sheet.name)} has no known header and is not used.")
        elif rival is sheet:
            used["flows"] = sheet
            if draft.with_flows:
                read_wide(top, header, sheet, draft)
        elif draft.is_series and not rival.chosen:
            raise _two_sheets(rival, sheet, "flows", draft)
        elif not rival.chosen:
            draft.warn(f"The series on the sheet {shown(sheet.name)} is not used (--sheet).")


def _read_table(top: list[Row], header: Header, sheet: Sheet, draft: Draft) -> None:
    heading, below = top[header.index], top[header.index + 1 :]
    body: Iterator[Row] = chain(below, sheet.rows)
    time = find_time(heading, below) if header.kind == "flows" else None
    if time and not time.is_firm:
        varies, body = varies_in_time(body, without_time_range(header, below), time, draft)
        time = time if varies else None
    if time and not draft.with_flows:
        return
    if time:
        header = without_time_range(header, below)
    else:
        draft.check_count(header.kind, sheet.length - header.index - 1)
    columns = _chosen_columns(heading, header, time, draft)
    if below and _take_units_row(below[0], columns, time):
        next(body)
    _take_title_unit(top[: header.index], columns, draft)
    body = _data_rows(body, heading, columns, sheet, draft)
    if time:
        read_long(body, columns, time, sheet, draft)
    else:
        _add_entries(body, header, columns, sheet, draft)


def _add_entries(
    body: Iterable[Row], header: Header, columns: dict[int, Meaning], sheet: Sheet, draft: Draft
) -> None:
    rows = []
    for row in body:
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


def _chosen_columns(
    heading: Row, header: Header, time: TimeColumns | None, draft: Draft
) -> dict[int, Meaning]:
    """Keep one column for each field. Where two compete, only the field's own name settles it."""
    best: dict[str, int] = {}
    for position, column in sorted(header.columns.items(), key=lambda item: item[1].rank):
        rival = best.setdefault(column.field, position)
        rival_rank = header.columns[rival].rank
        if rival != position and (column.rank == rival_rank or (rival_rank and column.unit)):
            names = f"{shown(heading.cells[rival])} and {shown(heading.cells[position])}"
            draft.problem(heading.place, f"{names} both give the {column.field}; rename one")
    columns = {position: header.columns[position] for position in sorted(best.values())}
    used = {*columns, *(time.positions if time else ())}
    unused = [shown(c) for i, c in enumerate(heading.cells) if c != "" and i not in used]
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


def _take_units_row(row: Row, columns: dict[int, Meaning], time: TimeColumns | None) -> bool:
    """Take the units from a second header row, if that is what this is."""
    units = {i: as_text(cell).strip("()[]") for i, cell in enumerate(row.cells) if is_given(cell)}
    if time and not looks_like_time(time.text(row.cells)):
        units = {i: unit for i, unit in units.items() if i not in time.positions}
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
    # In a series, the time may come before the word.
    labels = [
        next(cell for cell in cells if cell != ""),
        *(cells[i] for i in ends if i < len(cells)),
    ]
    return lacks_an_end and any(is_total(str(label)) for label in labels)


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
