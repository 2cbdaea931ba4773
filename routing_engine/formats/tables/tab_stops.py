"""Two tabs in a row: an empty cell, or someone lining up the columns."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from math import log10
from statistics import median

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.units import split_quantity
from routing_engine.formats.tables.headings import HEADER_SEARCH_ROWS, find_header
from routing_engine.formats.tables.sheet import Row

# Powers of ten by which a row must then be nearer to the others.
_CLEARLY_NEARER = 2


def closed_up(rows: Iterator[Row], draft: Draft) -> Iterator[Row]:
    """Close a row's gaps if it is otherwise too wide, or has its figures in the wrong columns."""
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    if not (header := find_header(top, draft.wanted)):
        yield from chain(top, rows)
        return
    width, below = len(header.headings), top[header.index + 1 :]
    whole = [row.cells for row in below if len(row.cells) == width and "" not in row.cells]
    sizes = (
        [size for cells in whole if (size := _size(cells[i])) is not None] for i in range(width)
    )
    usual = [median(column) if column else None for column in sizes]
    yield from top[: header.index + 1]
    is_told = False
    for row in chain(below, rows):
        filled = [cell for cell in row.cells if cell != ""]
        if any(row.cells[width:]) and len(filled) == width:
            row = row._replace(cells=filled)
        elif _unlikeness(row.cells, usual) - _unlikeness(filled, usual) >= _CLEARLY_NEARER:
            row = row._replace(cells=filled + [""] * (width - len(filled)))
            if not is_told:
                draft.doubt(
                    f"{row.place}: two tabs are read as one, going by the other rows' figures."
                )
            is_told = True
        yield row


def _size(cell: str) -> float | None:
    quantity = split_quantity(cell)
    return (
        log10(quantity[0]) if quantity and 0 < quantity[0] < 1e300 and float(quantity[0]) else None
    )


def _unlikeness(cells: Sequence[str], usual: Sequence[float | None]) -> float:
    """A figure among names is as unlike them as can be."""
    sizes = zip(map(_size, cells), usual, strict=False)
    return sum(99 if like is None else abs(size - like) for size, like in sizes if size is not None)
