"""The two tables of a run that buys ports: growth by router, and ports by link."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.options import ReadOptions
from routing_engine.formats.parsing.draft import Draft, Entry, shown
from routing_engine.formats.parsing.node_names import NodeFinder
from routing_engine.formats.parsing.spreadsheet import unguarded
from routing_engine.formats.parsing.values import Values
from routing_engine.formats.readers.detection import sheets_in
from routing_engine.formats.tables.decimal_marks import is_unclear, possible_marks, rewritten
from routing_engine.formats.tables.named_columns import named_rows
from routing_engine.model.growth import MAX_GROWTH
from routing_engine.model.naming import name_circuit
from routing_engine.model.network import Link, Topology
from routing_engine.model.purchases import MAX_PORT_GBPS, MAX_PRICE, MIN_PORT_GBPS
from routing_engine.support.wording import listed

_GROWTH_HEADINGS = {
    **dict.fromkeys(("node", "router", "id", "name"), "router"),
    **dict.fromkeys(("growth", "yearlygrowth", "annualgrowth"), "growth"),
}
_PORT_HEADINGS = {
    **dict.fromkeys(("link", "linkid", "id"), "link"),
    **dict.fromkeys(("source", "from"), "source"),
    **dict.fromkeys(("target", "to"), "target"),
    **dict.fromkeys(("portgbps", "gbps"), "port_gbps"),
    **dict.fromkeys(("portcost", "portprice", "cost", "price"), "port_cost"),
    **dict.fromkeys(("circuitcost", "circuitprice"), "circuit_cost"),
}
_PORT_LIMITS = {
    "port_gbps": (MIN_PORT_GBPS, MAX_PORT_GBPS),
    "port_cost": (0.0, MAX_PRICE),
    "circuit_cost": (0.0, MAX_PRICE),
}
_REMARKS = ("note", "notes", "comment", "comments", "description")
_GIGABITS = re.compile(r"\s*(g|ge|gbe|gbps|gb/s|gbit/s)$", re.IGNORECASE)


def read_router_growth(data: bytes | str, topology: Topology, name: str) -> list[dict[str, Any]]:
    """Return the setting `router_growth` from a table of `node` and `growth`.

    A year's growth is a fraction or a percentage. `name` is the file's, for messages.
    """
    draft, example = Draft(name, ReadOptions()), "node and growth, and rows such as A,30%"
    rows = _rows(data, draft, _GROWTH_HEADINGS, lambda own: len(own) == 2, example)
    finder = NodeFinder(
        topology.nodes, {cells["router"] for _, cells in rows}, draft, topology.links
    )
    found: dict[str, float | None] = {}
    for place, cells in rows:
        if (node := finder.find(Values(Entry(place, cells), draft), "router")) in found:
            draft.problem(place, f"{shown(cells['router'])} has a row already")
        elif node is not None:
            found[node] = _growth(cells["growth"], place, draft)
    draft.raise_problems()
    return [
        {"node": node, "growth": growth} for node, growth in found.items() if growth is not None
    ]


def read_link_ports(data: bytes | str, topology: Topology, name: str) -> list[dict[str, Any]]:
    """Return the setting `link_ports` from a table of `port_gbps`, `port_cost` or `circuit_cost`.

    A row is for the circuit of its `link`, or for every one between its `source` and `target`.
    An empty cell leaves the run's own value. `name` is the file's, for messages.
    """

    def is_enough(own: Collection[str]) -> bool:
        is_named = "link" in own or {"source", "target"} <= set(own)
        return is_named and not _PORT_LIMITS.keys().isdisjoint(own)

    draft = Draft(name, ReadOptions())
    example = "link, or source and target, and any of port_gbps, port_cost and circuit_cost"
    rows = _rows(data, draft, _PORT_HEADINGS, is_enough, example)
    names = {cells[end] for _, cells in rows for end in ("source", "target") if cells.get(end)}
    finder = NodeFinder(topology.nodes, names, draft, topology.links)
    found: dict[str, dict[str, float]] = {}
    for place, cells in rows:
        size = {"port_gbps": _GIGABITS.sub("", cells.get("port_gbps", ""))}
        values = Values(Entry(place, cells | size), draft)
        numbers = {field: values.number(field, *limits) for field, limits in _PORT_LIMITS.items()}
        stated = {field: number for field, number in numbers.items() if number is not None}
        circuits = _circuits(values, topology, finder)
        if len(circuits) > 1 and stated.get("circuit_cost"):
            ids = listed([link.id for link in circuits])
            values.problem(f"a circuit's own cost needs the id of its link, which is one of: {ids}")
        for link in circuits:
            if found.setdefault(link.id, stated) != stated:
                values.problem(f"{name_circuit(topology, link)} has a row already, which differs")
    draft.raise_problems()
    return [{"link": link, **stated} for link, stated in found.items() if stated]


def _rows(
    data: bytes | str,
    draft: Draft,
    headings: Mapping[str, str],
    is_enough: Callable[[Collection[str]], bool],
    columns: str,
) -> list[tuple[str, dict[str, str]]]:
    """A column that is not known is refused, as a misspelt price would pass unseen."""
    sheets = sheets_in(data.encode(errors="replace") if isinstance(data, str) else data, draft)
    if not (table := named_rows(sheets, headings, is_enough, draft)):
        raise InputError(f"{draft.file_name}: expected a table with the columns {columns}")
    unused, rows = table[0], list(table[1])
    if unused := [heading for heading in unused if heading.casefold() not in _REMARKS]:
        raise InputError(
            f"{draft.file_name}: the column {shown(unused[0])} is not known; expected {columns}"
        )
    if not rows and not draft.problems:
        raise InputError(f"{draft.file_name}: the table has no rows")
    may_group_by_points = any(sheet.delimiter == ";" for sheet in sheets)
    for place, cells in rows:
        for field, text in cells.items():
            cells[field] = unguarded(text)
            if field in (*_PORT_LIMITS, "growth") and (marks := possible_marks(text)):
                cells[field] = rewritten(text, marks[0])
                if is_unclear(text, marks) and ("," in text or may_group_by_points):
                    either = " or ".join(rewritten(text, mark) for mark in marks)
                    draft.problem(place, f"{shown(text)} could be {either}; write it plainly")
    return rows


def _growth(text: str, place: str, draft: Draft) -> float | None:
    is_percentage = text.endswith("%")
    values = Values(Entry(place, {"growth": text.removesuffix("%")}), draft)
    if (number := values.number("growth")) is None:
        return None
    if abs(number) > 1 and not is_percentage:
        values.problem(f"write a growth of {shown(text)} as a percentage, with its % sign")
    elif not -1 < (number := number / 100 if is_percentage else number) <= MAX_GROWTH:
        values.problem(f"growth {shown(text)} should be above -100% and at most {MAX_GROWTH:.0%}")
    return number


def _circuits(values: Values, topology: Topology, finder: NodeFinder) -> list[Link]:
    """The first direction of each that a row names."""
    link_id, position = values.text("link"), topology.link_index
    if link_id and link_id not in position:
        values.problem(f"there is no link {shown(link_id)}")
        return []
    named = [topology.link(link_id)] if link_id else list(topology.links)
    if not link_id or values.text("source") or values.text("target"):
        if not link_id and "source" not in values.fields:
            values.problem("the link is missing")
            return []
        if None in (ends := {finder.find(values, "source"), finder.find(values, "target")}):
            return []
        if not (named := [link for link in named if {link.source, link.target} == ends]):
            which = f"link {shown(link_id)} does not join" if link_id else "no link joins"
            values.problem(f"{which} {values.text('source')} and {values.text('target')}")
    firsts = {min(position[link.id], position[link.reverse or link.id]) for link in named}
    return [topology.links[first] for first in sorted(firsts)]
