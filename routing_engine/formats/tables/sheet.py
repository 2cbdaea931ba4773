"""A grid of cells, from a text file or a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from routing_engine.formats.parsing.dates import SPREADSHEET_EPOCH
from routing_engine.formats.parsing.draft import Stated
from routing_engine.formats.parsing.fields import Meaning
from routing_engine.formats.parsing.placeholders import DATE_CELL
from routing_engine.formats.parsing.values import as_text, is_given

_DAYS_TO_1904 = 1462
# A smaller number in a date's format is a clock time or a duration.
_FIRST_DATE_DAYS = 3650


class DateCell(str):
    """A workbook's date or time. As text no field accepts it, so it is reported where it matters.

    Only a time column asks for its `text()`.
    """

    __slots__ = ("_days", "_from_1904")
    _days: float
    _from_1904: bool

    def __new__(cls, days: float, from_1904: bool) -> "DateCell":
        cell = super().__new__(cls, DATE_CELL)
        cell._days, cell._from_1904 = days, from_1904
        return cell

    def text(self) -> str:
        """Return the time to the nearest second."""
        try:
            if 0 <= self._days < _FIRST_DATE_DAYS:
                return self.clock(self._days)
            days = self._days + _DAYS_TO_1904 * self._from_1904
            return (SPREADSHEET_EPOCH + timedelta(seconds=round(days * 86_400))).isoformat()
        except (OverflowError, ValueError):
            return f"day {self._days:g}"

    @staticmethod
    def clock(days: float) -> str:
        minutes, seconds = divmod(round(days * 86_400), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


class Row(NamedTuple):
    """An empty cell is "". A workbook's numbers are numbers; everything else is text."""

    place: str
    cells: list[Any]
    commented_out: bool = False


class Lines:
    """A text, of which `count` lines have been taken, the latest of them as the row `last`."""

    def __init__(self, text: str, delimiter: str) -> None:
        self._text, self._at, self.delimiter, self.count = text, 0, delimiter, 0
        self.last: Row | None = None

    def __iter__(self) -> Iterator[str]:
        while self._at < len(text := self._text):
            line = text[self._at : text.find("\n", self._at) + 1 or len(text)]
            self.skip(len(line), 1)
            yield line

    def following(self, characters: int) -> str:
        """The next whole lines, within so many characters."""
        return self._text[self._at : self._text.rfind("\n", self._at, self._at + characters) + 1]

    def skip(self, characters: int, lines: int) -> None:
        self._at, self.count = self._at + characters, self.count + lines


@dataclass(frozen=True)
class Sheet:
    """`rows` leaves out the empty ones. A workbook's sheet has a name and no delimiter.

    `length` is the number of rows, where that is known without reading them. `meanings` are what
    the file's format says of its columns, written as the user's choices are, which overrule them.
    Where it has `lines`, those that a reader takes from there are not among the rows.
    """

    name: str
    rows: Iterator[Row]
    delimiter: str = ""
    ends_mid_line: bool = False
    length: int = 0
    chosen: bool = False
    meanings: tuple[str, ...] = ()
    lines: Lines | None = None


def samples_in(rows: Sequence[Row], position: int) -> list[Any]:
    """A column's cells in these rows, less those that hold nothing."""
    cells = (row.cells[position] for row in rows if position < len(row.cells))
    return list(filter(is_given, cells))


def row_values(cells: Sequence[Any], columns: Mapping[int, Meaning]) -> dict[str, Any]:
    """A row's cells by field. A figure's unit is its own column's, or else its heading's."""
    values = {c.field: cells[i] for i, c in columns.items() if i < len(cells) and cells[i] != ""}
    for column in columns.values():
        own = values.pop(column.field + "_unit", None)
        unit = as_text(own) if own is not None and is_given(own) else column.unit
        if unit and column.field in values:
            values[column.field] = Stated(values[column.field], unit)
    return values
