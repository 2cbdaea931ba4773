"""The table in which a user says where ports lead, for what counters do not tell."""

from collections.abc import Iterable
from typing import NamedTuple

from routing_engine.errors import InputError
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.readers.detection import sheets_in


class PortRule(NamedTuple):
    """Where a router's interface leads. `router` and `interface` may have `*` for any text.

    `leads_to` is a neighbour, a link's id, the bundle of which it is a member, "edge" or "ignore".
    """

    router: str
    interface: str
    leads_to: str


def parse_ports(
    data: bytes, file_name: str, options: ReadOptions = DEFAULT_OPTIONS
) -> tuple[PortRule, ...]:
    """Read a table of router, interface and leads_to. It needs no network."""
    rows = [row for sheet in sheets_in(data, Draft(file_name, options)) for row in sheet.rows]
    if not rows or any(len(row.cells) != len(PortRule._fields) for row in rows):
        raise InputError(f"{file_name}: expected a table of router,interface,leads_to")
    return tuple(PortRule(*map(as_text, row.cells)) for row in rows[1:])


def ports_csv(ports: Iterable[PortRule]) -> str:
    """Return the table that `parse_ports` reads."""
    return csv_text(PortRule._fields, ports)
