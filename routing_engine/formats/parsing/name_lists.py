"""Several names in one cell, with semicolons between. A name that holds one stands in quotes."""

import csv
import io
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from routing_engine.formats.parsing.values import as_text

# Between the hops of a path.
HOP = " > "


def names_in(raw: Any) -> list[str]:
    """Those of a cell, in which a new line also parts names, or of a list in JSON."""
    if not isinstance(raw, list):
        lines = map(as_text, raw.splitlines() if isinstance(raw, str) else [raw])
        with suppress(csv.Error):  # too long for a name, and so it will be refused as unknown
            rows = csv.reader(lines, delimiter=";", skipinitialspace=True)
            return names_in([name for row in rows for name in row])
        raw = [raw]
    return list(dict.fromkeys(filter(None, map(as_text, raw))))


def as_cell(names: Iterable[str]) -> str:
    cell = io.StringIO()
    csv.writer(cell, delimiter=";", lineterminator="").writerow(names)
    return cell.getvalue()
