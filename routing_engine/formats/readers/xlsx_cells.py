"""The cells of a worksheet, streamed from its XML.

openpyxl's own reader is several times slower. It and python-calamine read a formula that was never
calculated as an empty cell or a 0, and python-calamine gives no number formats, and so no units.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, Any, NamedTuple

from openpyxl.utils import column_index_from_string
from openpyxl.utils.escape import unescape

from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.placeholders import UNCALCULATED_CELL
from routing_engine.formats.readers.number_formats import NumberFormat
from routing_engine.formats.readers.xml_tree import guarded_parser

_CHUNK_BYTES = 2**16
_MERGE = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})[\"']")
_PLAIN = NumberFormat()

# For a row's number, the columns whose cells reach down from it, each with its last row.
Merges = dict[int, dict[int, int]]


class Book(NamedTuple):
    """What a workbook's sheets share. Unless it `is_calculated`, a formula's 0 is a placeholder."""

    strings: Sequence[str] = ()
    formats: Sequence[NumberFormat] = ()
    is_calculated: bool = True


class _Walker:
    """Collects the text under each <si> (a shared string) and each <c> (a cell)."""

    def __init__(self, book: Book, draft: Draft) -> None:
        self.strings: list[str] = []
        self.rows: list[tuple[int, list[Any]]] = []
        self._book, self._draft = book, draft
        self._cells: list[Any] = []
        self._cell: dict[str, str] = {}
        self._text = ""
        self._in_text = self._in_phonetics = self._has_formula = self._is_inline = False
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
            self._in_text = not (self._in_phonetics or (tag == "v" and self._is_inline))
        elif tag in ("c", "si"):
            self._cell, self._text, self._has_formula = attributes, "", False
            self._is_inline = False
            self._size += 1
        elif tag == "row":
            self._row_number, self._cells = int(attributes.get("r") or self._row_number + 1), []
        elif tag == "is":
            # Some programs write an inline string's value as well.
            self._cell, self._text, self._is_inline = self._cell | {"t": "inlineStr"}, "", True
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
        if not self._cell.get("r"):
            self._cells.append(value)
        elif value != "":
            column = column_index_from_string(self._cell["r"].rstrip("0123456789")) - 1
            self._size += max(column - len(self._cells), 0)
            _put(self._cells, column, value)

    def _value(self) -> Any:
        kind, text = self._cell.get("t") or "n", self._text
        if self._has_formula and (not text or text == "0") and not self._book.is_calculated:
            return UNCALCULATED_CELL
        if not text:
            return UNCALCULATED_CELL if self._has_formula and kind != "str" else ""
        if kind == "s":
            return self._book.strings[int(text)]
        if kind == "b":
            return text == "1"
        if kind == "n":
            formats, style = self._book.formats, int(self._cell.get("s") or 0)
            with suppress(ValueError):
                return (formats[style] if style < len(formats) else _PLAIN).value(text)
        return _plain(text)


def shared_strings(file: IO[bytes], draft: Draft) -> list[str]:
    walker = _Walker(Book(), draft)
    for _ in walker.walk(file):
        pass
    return walker.strings


def merged_down(file: IO[bytes], draft: Draft) -> Merges:
    """Merges are listed after the cells, so they take a pass of their own."""
    merges: Merges = {}
    tail, count = b"", 0
    while chunk := file.read(_CHUNK_BYTES):
        for column, first, last in _MERGE.findall(tail + chunk):
            if int(last) > int(first):
                merges.setdefault(int(first), {})[column_index_from_string(column.decode()) - 1] = (
                    int(last)
                )
                count += int(last) - int(first)
        limits.check_count(count, limits.MAX_CELLS, "cells", draft.file_name)
        tail = chunk[-100:]
    return merges


def numbered_rows(
    file: IO[bytes], book: Book, merges: Merges, draft: Draft
) -> Iterator[tuple[int, list[Any]]]:
    """Yield each row that holds anything, with its number. A merged cell is in all its rows."""
    walker, size = _Walker(book, draft), 0
    reaching: dict[int, tuple[int, Any]] = {}
    for _ in walker.walk(file):
        for number, cells in walker.rows:
            reaching = {column: held for column, held in reaching.items() if held[0] >= number}
            for column, (_, value) in reaching.items():
                _put(cells, column, value)
            size += len(cells)
            limits.check_count(size, limits.MAX_CELLS, "cells", draft.file_name)
            for column, last in merges.get(number, {}).items():
                reaching[column] = last, cells[column] if column < len(cells) else ""
            yield number, cells
        walker.rows.clear()


def _put(cells: list[Any], column: int, value: Any) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = value


def _plain(text: str) -> str:
    return (unescape(text) if "_x" in text else text).strip()
