"""Finding a table's header row, and what kind of table it heads."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from routing_engine.formats.parsing.draft import Kind
from routing_engine.formats.parsing.fields import ANY_RATE, Meaning, meaning
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.sheet import Row

HEADER_SEARCH_ROWS = 50

_SHEET_NAMES: dict[Kind, str] = {
    "flows": "flow|demand|traffic",
    "links": "link|edge|circuit|topolog",
    "nodes": "node|site|router",
}
_TELLING_FIELDS: dict[Kind, set[str]] = {
    "flows": {"demand"},
    "links": {"capacity", "delay", "round_trip", "length", "igp_cost"},
}
_LONE_UNIT = re.compile(r"(?<![\w/])(?<!\d )[kMGT](?:bps|b(?:it)?/s)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """`index` counts the rows above it. `columns` has the recognised ones, by position."""

    index: int
    kind: Kind
    columns: dict[int, Meaning]


def find_header(rows: Sequence[Row], wanted: Kind, sheet_name: str = "") -> Header | None:
    """Return the fullest header among the rows: a title may happen to read as a thin one."""
    named = [kind for kind, words in _SHEET_NAMES.items() if re.search(words, sheet_name.lower())]
    expected = named[0] if named else wanted
    headers = [
        header for index, row in enumerate(rows) if (header := _header(index, row, expected))
    ]
    return max(headers, key=lambda h: len({c.field for c in h.columns.values()}), default=None)


def rate_unit_in(titles: Sequence[Row]) -> str:
    """Return the unit in a title such as "Peak traffic, Gbps", if there is just one."""
    text = " ".join(as_text(cell) for row in titles for cell in row.cells)
    found = {unit_factor(unit, "rate"): unit for unit in _LONE_UNIT.findall(text)}
    return next(iter(found.values())) if len(found) == 1 else ""


def _header(index: int, row: Row, expected: Kind) -> Header | None:
    columns = {kind: _columns(row, kind) for kind in _SHEET_NAMES}
    fields = {kind: {column.field for column in columns[kind].values()} for kind in columns}
    if {"source", "target"} <= fields["links"] and not _heads_matrix(columns["links"]):
        evident = [
            kind
            for kind, telling in _TELLING_FIELDS.items()
            if any(c.field in telling and c.name not in ANY_RATE for c in columns[kind].values())
        ]
        otherwise: Kind = "flows" if expected == "flows" else "links"
        kind = evident[0] if len(evident) == 1 else otherwise
        return Header(index, kind, columns[kind])
    described = fields["nodes"] & {"latitude", "x", "position", "terminal", "sid_index"}
    if fields["nodes"] & {"id", "label", "router_id"} and (described or expected == "nodes"):
        return Header(index, "nodes", columns["nodes"])
    return None


def _columns(row: Row, kind: Kind) -> dict[int, Meaning]:
    return {
        position: found
        for position, cell in enumerate(row.cells)
        # No heading starts with a digit, and a wide table has many numbers.
        if isinstance(cell, str)
        and not cell[:1].isdigit()
        and (found := meaning(as_text(cell), kind))
    }


def _heads_matrix(columns: dict[int, Meaning]) -> bool:
    """Columns A and B are a link's ends beside a capacity or the like; otherwise, nodes."""
    letters = [column for column in columns.values() if len(column.name) == 1]
    return len(letters) >= 2 and all(c.field in ("source", "target") for c in columns.values())
