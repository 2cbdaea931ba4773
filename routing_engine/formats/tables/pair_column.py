"""A table of flows that has both ends in one column, as "A -> B"."""

from collections.abc import Sequence
from dataclasses import replace

from routing_engine.formats.parsing.column_choices import Choice
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.fields import BY_WORDS, Meaning
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.pair_names import known_ends, spells_a_pair, split_unit
from routing_engine.formats.parsing.times import looks_like_time
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.headings import Header, flows_header, is_figure
from routing_engine.formats.tables.sheet import Row, samples_in
from routing_engine.formats.tables.suggestions import heading_row

# Grafana's headings, and the plain word. They count where the first rows hold no pair.
_HEADINGS = ("pair", "series", "metric")


def find_pair_header(top: Sequence[Row], choices: Sequence[Choice], draft: Draft) -> Header | None:
    """Return the header, if one of its columns is chosen as the pair or plainly holds pairs."""
    index = heading_row(top)
    if index is None or draft.wanted != "flows":
        return None
    header = flows_header(top, index, choices)
    chosen = {choice.field for choice in header.choices.values()}
    if "pair" not in chosen:
        is_open = header.depth and chosen.isdisjoint(("source", "target"))
        position = _pair_position(header, top[index + 1 :], draft) if is_open else None
        if position is None:
            return None
        pair = Meaning("pair", BY_WORDS, header.headings[position])
        header = replace(header, columns=header.columns | {position: pair})
    columns = {i: c for i, c in header.columns.items() if c.field not in ("source", "target")}
    return replace(header, columns=columns)


def _pair_position(header: Header, below: Sequence[Row], draft: Draft) -> int | None:
    free = [
        position
        for position in range(len(header.headings))
        if position not in header.choices
        and (position not in header.columns or header.columns[position].field == "id")
    ]
    for position in free:
        cells = list(map(as_text, samples_in(below, position)))
        pairs = {cell for cell in {*cells, header.headings[position]} if _is_pair(cell, draft)}
        # A pair in place of the heading is a row of a table that has none.
        if 2 * sum(cell in pairs for cell in cells) > len(cells):
            return None if header.headings[position] in pairs else position
    named = (position for position in free if folded(header.headings[position]) in _HEADINGS)
    return next(named, None) if "demand" in header.fields else None


def _is_pair(cell: str, draft: Draft) -> bool:
    if is_figure(cell) or looks_like_time(cell) or folded(cell) in draft.node_names:
        return False
    name = split_unit(cell)[0]
    return spells_a_pair(name) or bool(known_ends(name, draft.node_names))
