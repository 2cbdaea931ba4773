"""Tables of counters: long, with a row for each port and time, or wide, with a column for each."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.building.clock_changes import with_repeated_hours
from routing_engine.formats.counters.figures import TOTAL, Figure, unit_named
from routing_engine.formats.counters.headers import Header, find_header
from routing_engine.formats.counters.legends import labels_in
from routing_engine.formats.counters.port_series import PortSeries, figure_in
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.parsing.draft import Draft, examples, shown
from routing_engine.formats.parsing.steps import in_steps
from routing_engine.formats.parsing.times import read_times_s
from routing_engine.formats.parsing.traffic_words import COUNTER_MBIT_PER_BYTE, COUNTER_UNIT
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.parsing.ways_on import option
from routing_engine.formats.tables.headings import HEADER_SEARCH_ROWS
from routing_engine.formats.tables.matrix import is_total
from routing_engine.formats.tables.rates import Rates
from routing_engine.formats.tables.sheet import Row, Sheet

_TOTAL_IN_FULL = re.compile(r"\d{1,20}(\.0+)?|\d\.\d{9,20}[eE]\+?[01]\d", re.ASCII)
_ROUNDED_TOTAL = re.compile(r"\d[.,]\d{1,5}E\+\d\d", re.ASCII)


@dataclass
class Table:
    """A sheet whose header has been found, and its first rows."""

    sheet: Sheet
    header: Header
    top: list[Row]


def table_in(sheet: Sheet, routers: Routers, title: str, draft: Draft) -> Table | Row | None:
    """Return the table, or else the sheet's first row. `title` stands in for one that it lacks."""
    top = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
    header = find_header(top, sheet.name, title, routers, draft)
    return Table(sheet, header, top) if header else next(iter(top), None)


def read_table(table: Table, routers: Routers, unit: str, draft: Draft) -> list[PortSeries]:
    """Return rates in Mbps, or totals. `unit` is for numbers that have none. No time is NaN."""
    header, sheet = table.header, table.sheet
    values = _Values(draft, Rates(draft, sheet.delimiter, "rate"), header.unit or unit)
    draft.readings.start_file(header.time.note if header.time else "")
    if header.unused:
        draft.warn(f"Columns that are not used: {examples(map(shown, header.unused), 6)}.")
    rows = in_steps(_data_rows(table, draft), sheet.length, "Reading rows", (0, 0.8))
    (_read_wide if header.legends else _read_long)(rows, header, routers, values)
    values.rates.finish()
    draft.raise_problems()
    if "demand" in draft.unsure_units:
        raise InputError(
            f"{table.top[header.index].place}: the traffic has no unit, and bytes taken for bits "
            f"would be an eighth of the load; put one in the heading, as in out_mbps, or give it "
            f"({option('--counter-unit')})"
        )
    return values.series(header.time is not None)


@dataclass
class _Values:
    """A table's cells, gathered in its draft's readings."""

    draft: Draft
    rates: Rates
    usual_unit: str
    tracks: list[tuple[dict[str, str], str, str]] = field(default_factory=list)

    def track(self, labels: dict[str, str], own: Figure) -> tuple[int, str] | None:
        """Return the number and the unit of a new series, unless it is not of traffic."""
        if not (named := figure_in(labels)):
            return None
        unit = own.unit or named.unit or self.usual_unit
        stated = next((text for name, text in labels.items() if name == "unit" and text), "")
        if stated:
            unit = unit_named(stated) or stated
        # The name of a counter may give its size.
        labels = labels | {"measurement": own.name} if own.name and unit == TOTAL else labels
        self.tracks.append((labels, own.direction or named.direction, unit))
        return len(self.tracks) - 1, unit

    def add(self, cell: Any, unit: str, place: str) -> None:
        if cell == "0":
            self.rates.add_number(0)
        elif unit != TOTAL:
            self.rates.add(cell, unit, place)
        elif _TOTAL_IN_FULL.fullmatch(text := as_text(cell)):
            # A counter of 64 bits may be larger than any rate.
            self.rates.add_number(float(text) * COUNTER_MBIT_PER_BYTE)
        else:
            if _ROUNDED_TOTAL.fullmatch(text):
                fault = "has lost its last digits, as in a spreadsheet; export the totals in full"
                self.draft.problem(place, f"the total {shown(text)} {fault}")
            self.rates.add(cell, COUNTER_UNIT, place)

    def series(self, has_times: bool) -> list[PortSeries]:
        readings = self.draft.readings
        if not readings.mbps:
            return []
        values, track_of = np.frombuffer(readings.mbps), np.asarray(readings.track_of)
        times_s = np.full(len(values), np.nan)
        if has_times:
            readings.part_of = array("q", bytes(8 * len(values)))
            stated_s = read_times_s(readings.time_columns, self.draft)
            distinct_s, positions = with_repeated_hours(stated_s, self.draft)
            times_s = distinct_s[positions[np.asarray(readings.time_of)]]
        order = np.argsort(track_of, kind="stable")
        parts = np.split(order, np.cumsum(np.bincount(track_of, minlength=len(self.tracks)))[:-1])
        return [
            PortSeries(labels, times_s[rows], values[rows] / COUNTER_MBIT_PER_BYTE, way, TOTAL)
            if unit == TOTAL
            else PortSeries(labels, times_s[rows], values[rows], way, "Mbps")
            for (labels, way, unit), rows in zip(self.tracks, parts, strict=True)
        ]


def _data_rows(table: Table, draft: Draft) -> Iterator[Row]:
    header, delimiter = table.header, table.sheet.delimiter
    headings = table.top[header.index].cells
    width = header.width
    needed = max([*header.figures, *header.legends, *header.ends]) + 1
    skipped = []
    for row in chain(table.top[header.index + 1 + header.has_units_row :], table.sheet.rows):
        cells = row.cells
        if cells == headings:
            continue
        if row.commented_out or _is_total_row(cells, draft):
            skipped.append(row.place.rpartition(", ")[2])
        elif delimiter and (len(cells) < needed or (len(cells) > width and any(cells[width:]))):
            draft.wrong_width(row.place, len(cells), width)
        else:
            cells += [""] * (width - len(cells))
            yield row
    if skipped:
        draft.warn(f"Skipped totals and comments in {draft.file_name}: {examples(skipped)}.")


def _is_total_row(cells: list[Any], draft: Draft) -> bool:
    first = cells[0]
    return isinstance(first, str) and is_total(first) and first.casefold() not in draft.node_names


def _timed(rows: Iterable[Row], header: Header, draft: Draft) -> Iterator[tuple[Row, int]]:
    """Each row, with the number of its time among the readings."""
    if not (time := header.time):
        yield from ((row, 0) for row in rows)
        return
    spelling_of, numbers = itemgetter(*time.positions), dict[str, int]()
    for row in rows:
        spelling = spelling_of(row.cells)
        # A workbook's dates are all alike as text.
        number = numbers.get(spelling) if type(spelling) is str else None
        if number is None:
            number = draft.readings.time(time.text(row.cells), row.place)
            if type(spelling) is str:
                numbers[spelling] = number
        yield row, number


def _read_long(rows: Iterable[Row], header: Header, routers: Routers, values: _Values) -> None:
    readings, spelling_of = values.draft.readings, itemgetter(*header.labels)
    known: dict[Any, list[tuple[int, int, str]]] = {}
    for (place, cells, _), time in _timed(rows, header, values.draft):
        if (tracks := known.get(spelling := spelling_of(cells))) is None:
            labels = {name: as_text(cells[at]) for at, name in header.labels.items()}
            if pair := labels.pop("pair", ""):
                labels = labels_in(pair, "", routers) | labels
            found = ((at, values.track(labels, own)) for at, own in header.figures.items())
            tracks = known[spelling] = [(at, *track) for at, track in found if track]
            values.draft.check_count("flows", len(known))
        for position, number, unit in tracks:
            readings.time_of.append(time)
            readings.track_of.append(number)
            values.add(cells[position], unit, place)


def _read_wide(rows: Iterable[Row], header: Header, routers: Routers, values: _Values) -> None:
    readings = values.draft.readings
    found = ((at, values.track(labels, Figure())) for at, labels in header.legends.items())
    tracks = [(at, *track) for at, track in found if track]
    for (place, cells, _), time in _timed(rows, header, values.draft):
        for position, number, unit in tracks:
            readings.time_of.append(time)
            readings.track_of.append(number)
            values.add(cells[position], unit, place)
