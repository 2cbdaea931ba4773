"""A table with a time column and a column for each pair of nodes, as Grafana exports it."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from routing_engine.formats.parsing.draft import Draft, examples, shown
from routing_engine.formats.parsing.node_names import folded, is_address
from routing_engine.formats.parsing.pair_names import (
    LONGEST_HEADING,
    known_ends,
    labels,
    lone_end,
    possible_ends,
    split_unit,
)
from routing_engine.formats.parsing.placeholders import is_unplaced
from routing_engine.formats.parsing.readings import Track
from routing_engine.formats.parsing.times import is_date, looks_like_time
from routing_engine.formats.parsing.traffic_words import (
    COUNTER_UNIT,
    amount_in,
    names_a_counter,
    strand_of,
)
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.values import as_text, is_given
from routing_engine.formats.tables.headings import is_figure, title_unit
from routing_engine.formats.tables.matrix import is_total, known_names
from routing_engine.formats.tables.rates import Rates
from routing_engine.formats.tables.sheet import Row, Sheet, samples_in
from routing_engine.formats.tables.time_columns import (
    TimeColumns,
    find_time,
    heading_note,
    time_cell,
    time_heading,
)
from routing_engine.formats.tables.traffic_notes import doubt_titles, has_own_units, pair_unit

_SUMMARY = re.compile(r"(min|max)(imum)?|mean|average|avg", re.IGNORECASE)
_TOTAL_COLUMN = re.compile(r"(total|sum)[ _](traffic|demand|all)", re.IGNORECASE)
_COUNTER_NOTE = re.compile(r"([^{]*\S)\s*[(\[]([\w ]+)[)\]]")
_LAST_WORD = re.compile(r"(.*?)[\s_(\[]+([a-zA-Z]+)[)\]]?")
# A row of units may come first, or a comment.
_ROWS_TO_FIRST_TIME = 3
_FEWEST_AT_ONCE = 16
MANY_PAIRS, _NEARLY_ALL = 100, 0.9


class WideHeader(NamedTuple):
    """`pairs` has the heading and the unit of each pair, by position."""

    rows_above: int
    headings: list[str]
    time: TimeColumns
    pairs: dict[int, tuple[str, str]]


def find_wide(top: Sequence[Row]) -> WideHeader | None:
    """Return the fullest header with times below it: a title may happen to read as a thin one."""
    found = []
    for index, row in enumerate(top):
        below = top[index + 1 :]
        if time := time_columns_of(row, below):
            headings = with_labels_joined(map(as_text, row.cells))
            if pairs := _pairs(headings, time):
                found.append(WideHeader(index, headings, time, pairs))
    return max(found, key=lambda header: len(header.pairs), default=None)


def plainly_wide(top: Sequence[Row], draft: Draft) -> WideHeader | None:
    """A header of very many pairs of the network's nodes, which no other layout need be tried for.

    Trying them on rows so long takes more time than reading the rest of the file.
    """
    index = next((i for i, row in enumerate(top) if len(row.cells) >= MANY_PAIRS), None)
    if index is None or draft.options.columns or draft.wanted != "flows":
        return None
    if not (time := time_columns_of(top[index], top[index + 1 :])):
        return None
    headings, pairs = _headed_pairs(tuple(map(as_text, top[index].cells)), time, draft.node_names)
    return WideHeader(index, headings, time, pairs) if pairs else None


@lru_cache(maxsize=1)
def _headed_pairs(
    cells: tuple[str, ...], time: TimeColumns, names: frozenset[str]
) -> tuple[list[str], dict[int, tuple[str, str]]]:
    """No pairs, unless nearly every column is one. The files of a series mostly have one header."""
    headings = with_labels_joined(cells)
    pairs = _pairs(headings, time)
    placed = sum(bool(known_ends(name, names)) for name, _ in pairs.values())
    return headings, pairs if placed >= _NEARLY_ALL * len(headings) else {}


def names_nodes(header: WideHeader, draft: Draft) -> bool:
    """Whether some column is a pair of the network's nodes. Else it is any list with dates."""
    names = known_names(draft)
    return any(known_ends(name, names) for name, _ in header.pairs.values())


def is_long(header: WideHeader, top: Sequence[Row], draft: Draft) -> bool:
    """Whether the nodes are in the cells. A heading such as "in_router" only looks like a pair."""
    names = known_names(draft)
    for position in header.pairs:
        cells = [as_text(cell) for cell in samples_in(top[header.rows_above + 1 :], position)]
        ends = [c for c in cells if not is_figure(c) and (folded(c) in names or is_address(c))]
        if 2 * len(ends) > len(cells):
            return not names_nodes(header, draft)
    return False


def read_wide(top: list[Row], header: WideHeader, sheet: Sheet, draft: Draft) -> None:
    index, headings, time, pairs = header
    heading, below = top[index], top[index + 1 :]
    draft.check_series(sheet.length - index - 1, len(pairs))
    _warn_of_other_columns(header, draft)
    if unit := title_unit(top[:index], sheet.name):
        draft.stated_units["demand"] = unit
        draft.warn(f"The title gives {unit} as the unit of the traffic.")
    units = {position: unit for position, (_, unit) in pairs.items()}
    if below and (stated := _units_in(below[0], header)):
        units |= stated
        del below[0]
    has_unit = unit or any(units.values()) or has_own_units(samples_in(below, min(pairs)))
    doubt_titles(top[:index], sheet.name, bool(has_unit), draft)
    readings, rates = draft.start_series(time.note), Rates(draft, sheet.delimiter)
    tracks = array("i")
    for position, (name, _) in pairs.items():
        place = f"{heading.place}, column {position + 1}"
        noted = _COUNTER_NOTE.fullmatch(name)
        if noted and names_a_counter(noted[2]):
            name, units[position] = noted[1], COUNTER_UNIT
        _refuse_amount(name, place, draft)
        units[position] = pair_unit(name, units[position], _cells_in(below, position), draft)
        is_counter = units[position] == COUNTER_UNIT
        track = Track(place, {"pair": name}, "", False, strand_of(labels(name)), is_counter)
        tracks.append(readings.track(track))
    draft.raise_problems()
    _note_like_headings(header, draft)
    parts, runs = array("q", [hash(name) for name, _ in pairs.values()]), _runs(units)
    rows = _samples(chain(below, sheet.rows), heading, header, sheet, draft)
    for count, (place, cells, _) in enumerate(rows, 1):
        draft.check_series(count, len(pairs))
        cells += [""] * (len(headings) - len(cells))
        readings.time_of.extend(array("i", [readings.time(time.text(cells), place)]) * len(tracks))
        readings.track_of.extend(tracks)
        readings.part_of.extend(parts)
        for unit, run in runs:
            _add_run(cells, run, unit, place, rates)
    rates.finish()


def _runs(units: dict[int, str]) -> list[tuple[str, range]]:
    """The columns that stand side by side and have one unit."""
    runs: list[tuple[str, range]] = []
    for position, unit in units.items():
        is_next = runs and runs[-1][0] == unit and runs[-1][1].stop == position
        runs.append((unit, range(runs.pop()[1].start if is_next else position, position + 1)))
    return runs


def _add_run(cells: list[Any], run: range, unit: str, place: str, rates: Rates) -> None:
    """Halves are tried in turn, so that one odd cell does not slow the thousands beside it."""
    if len(run) < _FEWEST_AT_ONCE:
        for position in run:
            rates.add(cells[position], unit, f"{place}, column {position + 1}")
    elif not rates.add_plain(
        cells[run.start : run.stop], unit, lambda at: f"{place}, column {run[at] + 1}"
    ):
        for half in (run[: len(run) // 2], run[len(run) // 2 :]):
            _add_run(cells, half, unit, place, rates)


def _cells_in(rows: Sequence[Row], position: int) -> Iterator[str]:
    return (time_cell(row.cells, position) for row in rows[:_ROWS_TO_FIRST_TIME])


def _refuse_amount(name: str, place: str, draft: Draft) -> None:
    """Such as "A -> B (GB)" would otherwise be refused for an unknown node."""
    noted = _LAST_WORD.fullmatch(name)
    if not noted or not amount_in(noted[2]):
        return
    names = known_names(draft)
    if known_ends(noted[1], names) and not known_ends(name, names):
        example = f"{noted[1]} (GB/day)"
        draft.problem(
            place,
            f"{shown(noted[2])} is a total, and not a rate; say over what time, as in {example}, "
            f"or that it is a counter, as in {noted[1]} (bytes_counter)",
        )


def _note_like_headings(header: WideHeader, draft: Draft) -> None:
    counts = Counter(name for name, _ in header.pairs.values())
    if alike := [shown(name) for name, count in counts.items() if count > 1]:
        draft.readings.repeat_hint = (
            f"Several columns are headed {examples(alike)}. If they are separate traffic, make "
            "their headings differ, as in {src=A,dst=B,lsp=north}"
        )


def time_columns_of(row: Row, below: Sequence[Row]) -> TimeColumns | None:
    corner = time_cell(row.cells, 0)
    if not below:
        return TimeColumns(0) if time_heading(corner) else None
    if time := find_time(row, below):
        first_times = (time.text(other.cells) for other in below[:_ROWS_TO_FIRST_TIME])
        return time if any(map(looks_like_time, first_times)) else None
    # pandas and R leave the first column without a heading.
    unnamed = not re.search(r"\d", corner) and is_date(time_cell(below[0].cells, 0))
    return TimeColumns(0, note=heading_note(corner)) if unnamed else None


def with_labels_joined(cells: Iterable[str]) -> list[str]:
    """Without quotes around it, bps{src="A",dst="B"} is cut at its comma."""
    joined: list[str] = []
    for cell in cells:
        last = joined[-1] if joined else ""
        if len(last) < LONGEST_HEADING and last.count("{") > last.count("}") and "=" in cell:
            joined[-1] += f",{cell}"
        else:
            joined.append(cell)
    return joined


def _pairs(headings: Sequence[str], time: TimeColumns) -> dict[int, tuple[str, str]]:
    pairs, unplaced = {}, {}
    for position, heading in enumerate(headings):
        name, unit = split_unit(heading)
        other = position in time.positions or time_heading(heading) or _is_total_column(name)
        if not other and name and (is_unplaced(name) or lone_end(name)):
            unplaced[position] = name, unit
        elif not other and possible_ends(name):
            pairs[position] = name, unit
    # Beside "A-B", a heading such as "Day name" is no pair.
    plain = {i: pair for i, pair in pairs.items() if possible_ends(pair[0], at_spaces=False)}
    return dict(sorted(((plain or pairs) | unplaced).items())) if pairs else {}


def _is_total_column(name: str) -> bool:
    return is_total(name) or bool(_TOTAL_COLUMN.fullmatch(name))


def _warn_of_other_columns(header: WideHeader, draft: Draft) -> None:
    used = {*header.pairs, *header.time.positions}
    unused = [name for position, name in enumerate(header.headings) if position not in used]
    if names := [shown(name) for name in unused if name]:
        draft.warn(f"Skipped totals and columns that name no pair of nodes: {examples(names)}.")


def _units_in(row: Row, header: WideHeader) -> dict[int, str]:
    """Return the units in a second header row, if that is what this is."""
    cells = {position: time_cell(row.cells, position).strip("()[]") for position in header.pairs}
    units = {position: unit for position, unit in cells.items() if unit}
    return units if all(unit_factor(unit, "rate") for unit in units.values()) else {}


def _samples(
    rows: Iterable[Row], heading: Row, header: WideHeader, sheet: Sheet, draft: Draft
) -> Iterator[Row]:
    width, last, skipped = len(header.headings), max(header.pairs), []
    nameless = [position for position, name in enumerate(header.headings) if not name]
    for row in rows:
        cells = row.cells
        first = next(cell for cell in cells if cell != "")
        if cells == heading.cells or not any(map(is_given, cells)):
            continue
        if row.commented_out or is_total(str(first)) or _SUMMARY.fullmatch(str(first)):
            skipped.append(row.place.rpartition(", ")[2])
        elif sheet.delimiter and (len(cells) <= last or any(cells[width:])):
            draft.wrong_width(row.place, len(cells), width)
        else:
            for position in chain(nameless, range(width, len(cells))):
                if position not in header.time.positions and time_cell(cells, position):
                    draft.warn(f"Column {position + 1} has no heading and is not used.")
            yield row
    if skipped:
        draft.warn(f"Skipped totals and comments in {draft.file_name}: {examples(skipped)}.")
