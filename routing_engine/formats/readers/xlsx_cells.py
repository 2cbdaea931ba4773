"""The cells of a worksheet, streamed from its XML.

openpyxl's own reader is several times slower, and reads a formula that was never calculated as an
empty cell.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Any

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.escape import unescape

from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.readers.xml_tree import guarded_parser
from routing_engine.formats.tables.sheet import DateCell

_CHUNK_BYTES = 2**16
# Text that no field accepts, so that such a cell is reported wherever it matters.
_UNCALCULATED = "a formula that was never calculated"


@dataclass(frozen=True, slots=True)
class NumberFormat:
    """What a cell's format adds to its number: that it is a date, or a unit, as in 0 "Gbps"."""

    is_date: bool = False
    unit: str = ""
    from_1904: bool = False

    @classmethod
    def from_code(cls, code: str, from_1904: bool = False) -> "NumberFormat":
        match = re.fullmatch(r'[#0.,]*0[\\ ]*" ?([^"]+)"', code)
        is_unit = match and (unit_factor(match[1], "rate") or unit_factor(match[1], "time"))
        return cls(is_date_format(code), match[1] if match and is_unit else "", from_1904)


class _Walker:
    """Collects the text under each <si> (a shared string) and each <c> (a cell)."""

    def __init__(
        self, strings: Sequence[str], formats: Sequence[NumberFormat], draft: Draft
    ) -> None:
        self.strings: list[str] = []
        self.rows: list[tuple[int, list[Any]]] = []
        self._shared, self._formats, self._draft = strings, formats, draft
        self._cells: list[Any] = []
        self._cell: dict[str, str] = {}
        self._text = ""
        self._in_text = self._in_phonetics = self._has_formula = False
        self._row_number = self._size = self._depth = 0

    def walk(self, file: IO[bytes]) -> Iterator[None]:
        """Pause after each chunk, so that the finished rows can be taken."""
        parser = guarded_parser(lambda _: self._draft.file_name)
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        while True:
            chunk = file.read(_CHUNK_BYTES)
            parser.Parse(chunk, not chunk)
            limits.check_count(self._size, limits.MAX_CELLS, "cells", self._draft.file_name)
            limits.check_nesting(self._depth, self._draft.file_name)
            yield
            if not chunk:
                return

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            self._in_text = not self._in_phonetics
        elif tag in ("c", "si"):
            self._cell, self._text, self._has_formula = attributes, "", False
            self._size += 1
        elif tag == "row":
            self._row_number, self._cells = int(attributes.get("r", self._row_number + 1)), []
        elif tag == "f":
            self._has_formula = True
        elif tag == "rPh":
            self._in_phonetics = True

    def _characters(self, data: str) -> None:
        if self._in_text:
            self._text += data

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self._in_text = False
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            self._place(self._value())
        elif tag == "row" and any(cell != "" for cell in self._cells):
            self.rows.append((self._row_number, self._cells))
        elif tag == "si":
            self.strings.append(_plain(self._text))
        elif tag == "rPh":
            self._in_phonetics = False

    def _place(self, value: Any) -> None:
        if "r" not in self._cell:
            self._cells.append(value)
        elif value != "":
            gap = (
                column_index_from_string(self._cell["r"].rstrip("0123456789"))
                - 1
                - len(self._cells)
            )
            if gap < 0:
                raise ValueError("the cells of a row are out of order")
            self._size += gap
            self._cells += [""] * gap + [value]

    def _value(self) -> Any:
        kind, text = self._cell.get("t", "n"), self._text
        if not text:
            return _UNCALCULATED if self._has_formula and kind != "str" else ""
        if kind == "s":
            return self._shared[int(text)]
        if kind == "b":
            return text == "1"
        if kind != "n":
            return _plain(text)
        style = int(self._cell.get("s", 0))
        if style < len(self._formats) and self._formats[style].is_date:
            return DateCell(float(text), self._formats[style].from_1904)
        if style < len(self._formats) and self._formats[style].unit:
            # The exponent keeps 1.250 from looking like a grouped 1250.
            return f"{float(text):.14e} {self._formats[style].unit}"
        return int(text) if text.isdecimal() else float(text)


def shared_strings(file: IO[bytes], draft: Draft) -> list[str]:
    walker = _Walker((), (), draft)
    for _ in walker.walk(file):
        pass
    return walker.strings


def numbered_rows(
    file: IO[bytes], strings: Sequence[str], formats: Sequence[NumberFormat], draft: Draft
) -> Iterator[tuple[int, list[Any]]]:
    """Yield each row that holds anything, with its number."""
    walker = _Walker(strings, formats, draft)
    for _ in walker.walk(file):
        yield from walker.rows
        walker.rows.clear()


def _plain(text: str) -> str:
    return (unescape(text) if "_x" in text else text).strip()
