"""The rows under a header, as links, nodes or flows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, Stated, examples
from routing_engine.formats.parsing.fields import DIMENSIONS, Meaning
from routing_engine.formats.parsing.pair_names import split_unit
from routing_engine.formats.parsing.steps import in_steps
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.columns import settle_columns, time_columns, without_dates
from routing_engine.formats.tables.decimal_marks import normalise_numbers
from routing_engine.formats.tables.headings import Header, header_of
from routing_engine.formats.tables.long_series import read_long, varies_in_time
from routing_engine.formats.tables.matrix import is_total
from routing_engine.formats.tables.row_labels import strand_columns, watch_labels
from routing_engine.formats.tables.sheet import Row, Sheet, row_values
from routing_engine.formats.tables.traffic_notes import watch_sampling
from routing_engine.formats.tables.unnamed_times import unnamed_time

_NUMERIC = {
    *DIMENSIONS,
    "igp_cost",
    "members",
    "min_members",
    "min_share",
    "packet_bytes",
    "sampling_rate",
    "x",
    "y",
    "longitude",
    "latitude",
}
# A row may stop early only where all that it leaves out is optional.
_ESSENTIAL = {
    "source",
    "target",
    "pair",
    "capacity",
    "delay",
    "demand",
    "latitude",
    "longitude",
    "x",
    "y",
}
_DIGIT = re.compile(r"\d")
# Fewer known headings than this could be a title, or a row of nodes called Source and Sink.
_SURE_HEADER_FIELDS = 3


def read_table(top: list[Row], header: Header, sheet: Sheet, draft: Draft) -> None:
    below = top[header.index + 1 :]
    for row in top[: max(header.index - header.depth, 0)] if sheet.delimiter else ():
        _refuse_another_header(row, draft)
    body: Iterator[Row] = chain(below, sheet.rows)
    time = time_columns(header, below)
    if time and not time.is_firm:
        varies, body = varies_in_time(body, without_dates(header, below), time, draft)
        time = time if varies else None
    if not time and header.kind == "flows" and draft.with_flows:
        time, body = unnamed_time(body, without_dates(header, below), below, draft)
    if time and not draft.with_flows:
        return
    if not time:
        draft.check_count(header.kind, sheet.length - header.index - 1)
    earlier_problems = len(draft.problems)
    columns = settle_columns(top, header, time, sheet, draft)
    if len(draft.problems) > earlier_problems:
        draft.raise_problems()
    if columns.has_units_row:
        next(body)
    body = _data_rows(body, header, top, columns.used, sheet, draft)
    body = iter(in_steps(body, sheet.length, "Reading rows", (0, 0.8 if time else 0.25)))
    if header.kind == "flows":
        body = watch_sampling(body, header, columns.used, draft)
    if time:
        body = watch_labels(body, columns.unused, header, below, draft)
        read_long(body, columns.used, time, sheet, draft, strand_columns(header))
    else:
        _add_entries(body, header, columns.used, sheet, draft)


def _refuse_another_header(row: Row, draft: Draft) -> None:
    other = None if row.commented_out else header_of(row.cells, "links", ())
    if other and len(other.fields) >= _SURE_HEADER_FIELDS and not other.may_be_a_link:
        raise InputError(
            f"{row.place}: the file holds several tables, and this heads one of {other.kind}; "
            "save each as a file or a sheet of its own"
        )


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
    for row in in_steps(rows, len(rows), "Reading values", (0.25, 0.4)):
        values = row_values(row.cells, columns)
        if header.kind == "nodes":
            values.setdefault("id", values.get("label"))
        elif header.kind == "links":
            values.setdefault("one_way", draft.options.one_way_links)
        elif "pair" in values:
            _take_pairs_unit(values)
        draft.add(header.kind, row.place, values)


def _take_pairs_unit(values: dict[str, Any]) -> None:
    """The unit in such as "A -> B (Gbps)" comes before the column's."""
    unit, demand = split_unit(as_text(values["pair"]))[1], values.get("demand")
    if unit and demand is not None:
        values["demand"] = Stated(demand.value if isinstance(demand, Stated) else demand, unit)


def _data_rows(
    rows: Iterable[Row],
    header: Header,
    top: Sequence[Row],
    columns: dict[int, Meaning],
    sheet: Sheet,
    draft: Draft,
) -> Iterator[Row]:
    width, heading_rows = (
        len(header.headings),
        top[header.index + 1 - header.depth : header.index + 1],
    )
    repeats = [row.cells for row in heading_rows]
    needed = max((i + 1 for i, c in columns.items() if c.field in _ESSENTIAL), default=0)
    ends = [i for i, column in columns.items() if column.field in ("source", "target")]
    pairs = [i for i, column in columns.items() if column.field == "pair"]
    skipped = []
    for row in rows:
        cells = row.cells
        if cells in repeats:
            continue
        if sheet.delimiter and not _DIGIT.search("".join(cells)):
            _refuse_another_header(row, draft)
        if (
            row.commented_out
            or _is_total_row(cells, ends)
            or (pairs and _is_total_pair(cells, pairs))
        ):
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


def _is_total_pair(cells: list[Any], pairs: list[int]) -> bool:
    return any(i < len(cells) and is_total(str(cells[i])) for i in pairs)


def _check_last_cell(rows: list[Row], columns: dict[int, Meaning], draft: Draft) -> None:
    """A file that stops just after a delimiter has lost a value that every other row has."""
    last = len(rows[-1].cells) - 1
    lost = last in columns and columns[last].field in _ESSENTIAL and rows[-1].cells[last] == ""
    if lost and all(last < len(row.cells) and row.cells[last] != "" for row in rows[:-1]):
        draft.wrong_width(rows[-1].place, last, last + 1)
