"""Which layout a sheet has: a list under a header, a matrix or a wide series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from routing_engine.formats.parsing.column_choices import read_choices
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.headings import (
    HEADER_SEARCH_ROWS,
    Header,
    find_header,
    kind_by_name,
    title_unit,
)
from routing_engine.formats.tables.matrix import Matrix, find_matrix
from routing_engine.formats.tables.pair_column import find_pair_header
from routing_engine.formats.tables.sheet import Row, Sheet
from routing_engine.formats.tables.times_across import unpivoted
from routing_engine.formats.tables.wide_series import WideHeader, find_wide, is_long, plainly_wide

_NOT_TRAFFIC = re.compile(
    r"(?<![a-z])(latenc|delay|rtt|distance|length|km\b|ms\b|cost|price|metric|weight|utili[sz]"
    r"|util\b|loss|jitter|capacit|adjacen|hop)[a-z]*|%",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """`top` are the rows that have been taken from the sheet. At most one of the rest is set."""

    sheet: Sheet
    top: list[Row]
    header: Header | None = None
    matrix: Matrix | None = None
    wide: WideHeader | None = None

    @property
    def other_figure(self) -> str:
        """What a matrix or a sheet of flows says that it holds, if that is not traffic."""
        titles: Sequence[Row] = ()
        if self.matrix and self.matrix.start is not None:
            heading = self.top[self.matrix.start]
            corner = Row(
                "",
                heading.cells[: (self.matrix.margin or 0) + 1] * (self.matrix.margin is not None),
            )
            titles = [*self.top[: self.matrix.start], corner]
        text = " ".join([self.sheet.name, *(as_text(cell) for row in titles for cell in row.cells)])
        found = _NOT_TRAFFIC.search(text)
        is_traffic = kind_by_name(text, "nodes") == "flows"
        has_rate = title_unit(titles, self.sheet.name) and found and found[0][:3].lower() != "cap"
        return found[0] if found and not (is_traffic or has_rate or self.sheet.chosen) else ""


def layout_of(sheet: Sheet, draft: Draft) -> Layout:
    top = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
    if not sheet.meanings and (wide := plainly_wide(top, draft)):
        return Layout(sheet, top, wide=wide)
    choices = read_choices(sheet.meanings) + read_choices(draft.options.columns)
    if long := unpivoted(sheet, top, choices, draft):
        sheet, top = long, list(islice(long.rows, HEADER_SEARCH_ROWS))
    header = find_header(top, draft.wanted, sheet.name, choices)
    if not header or any(choice.field == "pair" for choice in choices):
        header = find_pair_header(top, choices, draft) or header
    if header or sheet.meanings:
        return Layout(sheet, top, header)
    matrix, wide = find_matrix(top, draft), find_wide(top)
    if wide and is_long(wide, top, draft):
        wide = None
    if wide and (matrix is None or (matrix.start or 0) > wide.rows_above):
        return Layout(sheet, top, wide=wide)
    if top and (not matrix or matrix.margin is None):
        return _nameless_matrix(sheet, top, draft) or Layout(sheet, top, matrix=matrix)
    return Layout(sheet, top, matrix=matrix)


def _nameless_matrix(sheet: Sheet, top: list[Row], draft: Draft) -> Layout | None:
    """One whose rows have no names is known by its width, which empty columns beside it hide."""
    filled = [i for row in top for i, cell in enumerate(row.cells) if cell != ""]
    start, end = min(filled, default=0), max(filled, default=0) + 1

    def trimmed(row: Row) -> Row:
        is_beside = any(cell != "" for cell in (*row.cells[:start], *row.cells[end:]))
        return row if is_beside else row._replace(cells=row.cells[start:end])

    top = list(map(trimmed, top))
    matrix = find_matrix(top, draft)
    if not matrix or matrix.margin is not None:
        return None
    return Layout(replace(sheet, rows=map(trimmed, sheet.rows)), top, matrix=matrix)
