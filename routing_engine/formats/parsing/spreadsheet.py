"""CSV that a spreadsheet opens without running anything in it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# Leading apostrophes count too, so that the guard can be taken off again without loss.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a CSV table. Text that could be a formula gets a leading apostrophe.

    Pass numbers as numbers. None and NaN become empty cells.

    >>> csv_text(["node", "x"], [["=1+1", -2.5]])
    "node,x\\n'=1+1,-2.5\\n"
    """
    lines = [csv_line(header), *map(csv_line, rows)]
    return "\n".join(lines) + "\n"


def unguarded(text: str) -> str:
    """Undo the apostrophe that `csv_text` adds."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_line(row: Sequence[object]) -> str:
    """One row of `csv_text`, with no end of line."""
    cells = [_cell(value) for value in row]
    # Where the list separator is a semicolon or tab, a spreadsheet would start a cell there.
    # And a line that starts with a bare # would read back as a comment.
    quoted = any(";" in cell or "\t" in cell or cell.startswith("#") for cell in cells)
    line = io.StringIO()
    csv.writer(line, quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL).writerow(cells)
    return line.getvalue().removesuffix("\r\n")


def _cell(value: object) -> str:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    if value is None or value != value:
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)
