"""Nodes' coordinates: in which order a pair stands, and whether they are on the globe."""

import re
from dataclasses import replace

from routing_engine.formats.parsing.column_choices import ANY_HEADING, as_flag
from routing_engine.formats.parsing.draft import Draft, Entry, examples, shown
from routing_engine.formats.parsing.units import split_quantity
from routing_engine.formats.parsing.values import as_text, is_given
from routing_engine.model.network import Node

# Open sea reaches this far around 0, 0.
_NULL_ISLAND_DEGREES = 4


def with_pairs_split(entries: list[Entry], draft: Draft) -> list[Entry]:
    """A pair in a table may be either way round. One that could not be a latitude settles it."""
    pairs = [_pair(entry, draft) for entry in entries]
    is_stated = any("latitude_first" in entry.values for entry in entries)
    names = ("latitude", "longitude") if is_stated else ("x", "y")
    is_open = not (is_stated or draft.nodes_declared or draft.pair_order_stated)
    numbers = [
        [abs(q[0]) if (q := split_quantity(as_text(x))) else 0 for x in pair]
        for pair in pairs
        if pair
    ]
    is_drawn = draft.options.coordinates == "schematic" or all(
        n % 1 == 0 for pair in numbers for n in pair if n < 1e15
    )
    if is_open and not is_drawn and all(a <= 90 and b <= 180 for a, b in numbers):
        if any(b > 90 for _, b in numbers):
            names = ("latitude", "longitude")
            draft.warn("The coordinates are read latitude first, as the second cannot be one.")
        else:
            draft.doubt(
                "The coordinates are read as longitude, latitude. If they are latitude first, as "
                f"maps give them, say so: {as_flag(ANY_HEADING, 'latitude_first')}."
            )
    return [
        Entry(entry.place, dict(zip(names, pair, strict=True)) | entry.values) if pair else entry
        for entry, pair in zip(entries, pairs, strict=True)
    ]


def _pair(entry: Entry, draft: Draft) -> list[object] | None:
    stated = position = entry.values.get("latitude_first", entry.values.get("position"))
    if isinstance(position, dict):
        position = [position.get("x"), position.get("y")]
    elif isinstance(position, str):
        if position.upper().startswith("POINT"):
            draft.pair_order_stated = draft.geographic = True
        position = re.findall(r"[^\s,;()\[\]!]+", position.upper().removeprefix("POINT"))
    if not position or not is_given(stated):
        return None
    if not isinstance(position, list) or len(position) not in (2, 3):
        draft.problem(entry.place, f"the position {shown(stated)} is not (x, y)")
        return None
    return position[:2]


def is_geographic(nodes: list[Node], claimed: bool | None, draft: Draft) -> bool:
    located = [(n.name, n.x, n.y) for n in nodes if n.x is not None and n.y is not None]
    impossible = [f"{name} ({x:g}, {y:g})" for name, x, y in located if abs(x) > 180 or abs(y) > 90]
    if draft.options.coordinates:
        claimed = draft.options.coordinates == "geographic"
    if impossible and claimed is not False:
        message = (
            "Coordinates are read as a drawing, because some cannot be a longitude and latitude: "
            f"{examples(impossible)}."
        )
        is_swapped = all(abs(x) <= 90 and abs(y) <= 180 for _, x, y in located)
        if claimed and is_swapped and not all(x.is_integer() for _, x, _ in located):
            draft.doubt(f"{message} Are they latitude first?")
        else:
            draft.warn(message)
        return False
    if claimed is not None:
        return claimed
    numbers = [number for _, x, y in located for number in (x, y)]
    # Grids have whole numbers, and layout programs fill the unit square.
    drawn = all(n.is_integer() for n in numbers) or all(abs(n) <= 1.5 for n in numbers)
    reading = "a drawing" if drawn else "longitude and latitude"
    draft.warn(f"The file does not say what its coordinates are; they are read as {reading}.")
    return not drawn


def without_null_island(nodes: list[Node], draft: Draft) -> list[Node]:
    """Inventories write 0, 0 for a site whose place is not known."""
    at_zero = {node.id: node.name for node in nodes if node.x == node.y == 0}
    others = [
        (n.x, n.y) for n in nodes if n.x is not None and n.y is not None and n.id not in at_zero
    ]
    if (
        not at_zero
        or not others
        or any(max(abs(x), abs(y)) < _NULL_ISLAND_DEGREES for x, y in others)
    ):
        return nodes
    draft.doubt(f"0, 0 is in the sea, so it is read as no position: {examples(at_zero.values())}.")
    return [replace(node, x=None, y=None) if node.id in at_zero else node for node in nodes]
