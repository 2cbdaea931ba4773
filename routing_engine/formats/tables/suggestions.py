"""What the columns of a table probably are, where its headings do not say. Only ever offered."""

import re
from collections.abc import Collection, Sequence
from itertools import combinations

from routing_engine.formats.parsing.column_choices import heading_unit
from routing_engine.formats.parsing.draft import Kind
from routing_engine.formats.parsing.heading_words import is_target_first
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.speeds import named_speed_mbps
from routing_engine.formats.parsing.times import is_date, is_written_date
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.headings import is_figure
from routing_engine.formats.tables.sheet import Row, samples_in
from routing_engine.formats.tables.time_columns import time_cell

MOST_COLUMNS = 100

# Beginnings that several languages share, and misspellings keep.
_STEMS = {
    "capacity": r"[ck]apa[cszt]|band|breite|d[eé]bit|speed|veloc|\bbw\b|przepust|пропуск|ёмкост",
    "demand": r"traf|verkehr|demand|bedarf|d[eé]bit|\brate|ruch|трафик",
    "delay": r"dela[yi]|d[eé]lai|laten|retar|ritard|verz[oö]g|laufzeit|op[oó][zź]n|задерж|\bping",
    "latitude": r"^lat|breite|szerok|широт",
    "longitude": r"^lon|l[aä]nge|d[lł]ugo|долгот",
}
_OTHER_FIGURES = re.compile(
    r"(?<![a-z])(id|key|no|nr|num|number|index|unnamed|vlan|mtu|port|year|asn?|cost|price|metric"
    r"|weight|util\w*|loss|jitter|traffic|load|count|label|lat|lon|km|ms|name|interface|pps"
    r"|packets|pkts)(?![a-z])|%|#(?!\d)|^$"
)


def likeliest(
    field: str, positions: Sequence[int], headings: Sequence[str], below: Sequence[Row]
) -> int | None:
    """The column that looks most like this figure, if any does."""
    scores = {i: likeness(field, headings[i], samples_in(below, i)) for i in positions}
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and scores[best] else None


def likeness(field: str, heading: str, cells: Sequence[object]) -> int:
    texts = list(map(as_text, cells))
    is_rate = field in ("capacity", "demand")
    speeds = is_rate and sum(bool(named_speed_mbps(text)) for text in texts)
    if 2 * max(speeds, sum(map(is_figure, cells))) <= len(cells):
        return 0
    is_other = _OTHER_FIGURES.search(
        heading.lower().replace("_", " ")
        if field != "demand"
        else re.sub("traffic|load", "-", heading.lower())
    )
    has_unit = field in ("capacity", "demand", "delay") and heading_unit(heading, field)
    has_stem = re.search(_STEMS[field], heading.lower())
    if is_other and not has_stem and (is_rate or re.search("jitter", heading.lower())):
        return 0
    is_any_number = is_rate and not heading_unit(heading, "delay")
    return 4 * bool(has_stem) + 2 * bool(has_unit or speeds) + is_any_number


def heading_row(top: Sequence[Row]) -> int | None:
    """The index of the first row that spans the table. None if this is no table."""
    width = max((len(row.cells) for row in top), default=0)
    spanning = [i for i, row in enumerate(top) if 2 * sum(c != "" for c in row.cells) > width]
    return spanning[0] if len(spanning) > 1 and 1 < width <= MOST_COLUMNS else None


def suggest(
    headings: Sequence[str], below: Sequence[Row], kind: Kind, node_names: Collection[str]
) -> dict[int, str]:
    """A field for each column that can be placed."""
    free, found = list(range(len(headings))), {}

    def take(position: int | None, field: str) -> None:
        if position is not None:
            found[position] = field
            free.remove(position)

    if kind == "flows":
        dated = (i for i in free if below and is_written_date(time_cell(below[0].cells, i)))
        # Further on, a number of that size is more likely the traffic.
        stamped = (i for i in free[:1] if below and is_date(time_cell(below[0].cells, i)))
        take(next(dated, next(stamped, None)), "time")
    names = {i: [folded(as_text(cell)) for cell in samples_in(below, i)] for i in free}
    is_text = {i: not all(map(is_figure, samples_in(below, i))) for i in free}
    if kind == "nodes":
        take(
            next((i for i in free if is_text[i] and len(set(names[i])) == len(names[i])), None),
            "id",
        )
    else:

        def joins_nodes(pair: tuple[int, int]) -> tuple[int, int, int]:
            """The two ends draw on the same names, and differ in each row."""
            a, b = (set(names[i]) for i in pair)
            differ = all(x != y for x, y in zip(names[pair[0]], names[pair[1]], strict=False))
            known = sum(name in node_names for name in a | b) if differ else -1
            return known, sum(is_text[i] for i in pair), len(a & b)

        if len(free) >= 2:
            source, target = max(combinations(free, 2), key=joins_nodes)
            if is_target_first(headings[source], headings[target]):
                source, target = target, source
            take(source, "source")
            take(target, "target")
    figures = {
        "links": ("delay", "capacity"),
        "flows": ("demand",),
        "nodes": ("latitude", "longitude"),
    }
    for field in figures[kind]:
        take(likeliest(field, free, headings, below), field)
    return dict(sorted(found.items()))


def unknown_table(top: Sequence[Row]) -> tuple[list[str], Sequence[Row]] | None:
    """The headings and the rows under them. Columns with no heading go by their numbers."""
    if (index := heading_row(top)) is None:
        return None
    cells = top[index].cells
    if any(map(is_figure, cells)):
        return [f"#{n}" for n in range(1, len(cells) + 1)], top[index:]
    return list(map(as_text, cells)), top[index + 1 :]
