"""The table in which a user says where ports lead, for what counters do not tell."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from routing_engine.errors import InputError
from routing_engine.formats.counters.interface_names import short_name
from routing_engine.formats.counters.labels import field_of
from routing_engine.formats.limits import MAX_LINKS, MAX_NAME_LENGTH, check_count
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.heading_words import words_of
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.readers.detection import sheets_in

EDGE, IGNORE = "edge", "ignore"
_TITLE_ROWS = 10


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
    draft = Draft(file_name, options)
    sheets = sheets_in(data, draft)
    rows = iter(sheets[0].rows if sheets else ())
    columns = next(filter(None, (_columns(row.cells) for row in islice(rows, _TITLE_ROWS))), None)
    if not columns:
        raise InputError(f"{file_name}: expected a table headed router,interface,leads_to")
    rules: dict[tuple[str, str], PortRule] = {}
    for place, cells, commented_out in rows:
        rule = PortRule(*(as_text(cells[at]) if at < len(cells) else "" for at in columns))
        # A list of unmatched ports may be filled in only in part.
        if commented_out or not rule.leads_to or _columns(cells):
            continue
        key = rule.router.casefold(), short_name(rule.interface)
        if not rule.router or not rule.interface:
            draft.problem(place, "the router or the interface is missing; write * for any")
        elif max(map(len, rule)) > MAX_NAME_LENGTH:
            draft.problem(place, f"a name is over {MAX_NAME_LENGTH} characters long")
        elif rules.setdefault(key, rule).leads_to != rule.leads_to:
            draft.problem(
                place, f"an earlier row has this port lead to {shown(rules[key].leads_to)}"
            )
        check_count(len(rules), MAX_LINKS, "ports", file_name)
    draft.raise_problems()
    return tuple(rules.values())


def _columns(headings: Sequence[Any]) -> list[int] | None:
    """The positions of the router, the interface and where it leads."""
    found: dict[str, int] = {}
    for at, heading in enumerate(map(as_text, headings)):
        field = "target" if words_of(heading)[:1] == ["leads"] else (field_of(heading) or [""])[0]
        found.setdefault("router" if field == "source" else field, at)
    fields = ("router", "interface", "target")
    return [found[field] for field in fields] if found.keys() >= set(fields) else None


def ports_csv(ports: Iterable[PortRule]) -> str:
    """Return the table that `parse_ports` reads."""
    return csv_text(PortRule._fields, ports)
