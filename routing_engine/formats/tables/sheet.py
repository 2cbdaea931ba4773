"""A grid of cells, from a text file or a workbook."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple


class Row(NamedTuple):
    """An empty cell is "". A workbook's numbers are numbers; everything else is text."""

    place: str
    cells: list[Any]
    commented_out: bool = False


@dataclass(frozen=True)
class Sheet:
    """`rows` leaves out the empty ones. A workbook's sheet has a name and no delimiter.

    `length` is the number of rows, where that is known without reading them.
    """

    name: str
    rows: Iterator[Row]
    delimiter: str = ""
    ends_mid_line: bool = False
    length: int = 0
    chosen: bool = False
