"""Ids for nodes, links and flows: the file's own where it has them, otherwise numbers."""

from collections.abc import Iterator, Sequence
from itertools import count

from routing_engine.formats.parsing.draft import Entry, shown
from routing_engine.formats.parsing.values import Values, as_text


def stated_ids(entries: Sequence[Values], noun: str, required: bool = False) -> list[str]:
    """Return each entry's id, or "" where it has none. A repeated id is a problem."""
    ids = [values.text("id", required) for values in entries]
    first_place: dict[str, str] = {}
    for values, stated in zip(entries, ids, strict=True):
        if stated in first_place:
            earlier = first_place[stated].rpartition(", ")[2]
            values.problem(f"the {noun} id {shown(stated)} is already used ({earlier})")
        elif stated:
            first_place[stated] = values.place
    return ids


def unused_numbers(taken: set[str], start: int) -> Iterator[str]:
    return (str(number) for number in count(start) if str(number) not in taken)


def keep_ids_only_if_distinct(entries: Sequence[Entry]) -> None:
    """For formats whose names are mere notes: unless all have their own, number them instead."""
    ids = {as_text(entry.values.get("id")) for entry in entries}
    if "" in ids or len(ids) < len(entries):
        for entry in entries:
            entry.values.pop("id", None)
