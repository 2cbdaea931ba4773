"""The columns of a long table that tell apart rows of one flow and time."""

import re
from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from routing_engine.formats.parsing.column_choices import IGNORE, as_flag
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.times import is_date
from routing_engine.formats.parsing.traffic_words import amount_in, names_a_strand
from routing_engine.formats.tables.headings import Header, is_figure
from routing_engine.formats.tables.matrix import is_total
from routing_engine.formats.tables.sheet import Row
from routing_engine.formats.tables.time_columns import time_cell

_MOST_WATCHED = 8
_CLOCK = re.compile(r"\d\d?:\d\d\b")


def strand_columns(header: Header) -> list[int]:
    """Return those, such as an LSP's name, under which rows that differ are separate traffic."""
    ignored = {position for position, choice in header.choices.items() if choice.field == IGNORE}
    return [
        position
        for position, heading in enumerate(header.headings)
        if position not in ignored
        and (position not in header.columns or header.columns[position].field == "id")
        and names_a_strand(heading)
    ]


def doubt_totals(strands: Collection[str], draft: Draft) -> None:
    """A pair's total may stand among its tunnels, under a name such as "Total"."""
    names = {name for strand in strands for name in strand.splitlines()}
    totals = sorted(name for name in names if is_total(name) or name.casefold() == "all")
    if totals and any(totals[0] not in strand.splitlines() for strand in strands):
        draft.doubt(
            f"The traffic named {shown(totals[0])} is added to the rest of its flow's. If it is "
            "their sum, take it out."
        )


def watch_labels(
    rows: Iterable[Row], unused: Sequence[int], header: Header, below: Sequence[Row], draft: Draft
) -> Iterator[Row]:
    """Pass on rows that each become a reading. Then note a column in which repeats differ.

    It may name a tunnel, or as well a second poller of the same one, so only the user can say.
    """
    positions = [
        position
        for position in unused
        if not amount_in(header.headings[position])
        and not any(is_date(time_cell(row.cells, position)) for row in below)
    ]
    figures = {i for i in positions if all(_is_figure_at(row, i) for row in below)}
    positions = sorted(positions, key=figures.__contains__)[:_MOST_WATCHED]
    if not positions:
        yield from rows
        return
    first = len(draft.readings.mbps)
    hashes = {position: array("q") for position in positions}
    for row in rows:
        cells = row.cells
        for position, column in hashes.items():
            column.append(hash(cells[position]) if position < len(cells) else 0)
        yield row
    earlier, later = _repeats(first, draft)
    for position, column in hashes.items():
        labels = np.asarray(column)
        if (labels[earlier] == labels[later]).all():
            continue
        # Numbers that seldom recur are measurements, or count the rows.
        if position not in figures or 2 * len(np.unique(labels)) <= len(labels):
            heading = header.headings[position]
            way_on = (
                f"If it tells separate traffic apart, add them up with {as_flag(heading, 'id')}"
            )
            if all(_CLOCK.match(time_cell(row.cells, position)) for row in below):
                way_on = "If it is the time of day, head it Time, and the dates Date"
            draft.readings.repeat_hint = f"The rows differ in {shown(heading)}. {way_on}"
            return


def _is_figure_at(row: Row, position: int) -> bool:
    text = time_cell(row.cells, position)
    return not text or is_figure(text)


def _repeats(first: int, draft: Draft) -> tuple[np.ndarray, np.ndarray]:
    """Return pairs of readings, counted from `first`, that are of one track, part and time."""
    readings = draft.readings
    columns = readings.part_of, readings.track_of, readings.time_of
    keys = [np.asarray(column)[first:] for column in columns]
    order = np.lexsort(keys)
    is_same = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
    return order[:-1][is_same], order[1:][is_same]
