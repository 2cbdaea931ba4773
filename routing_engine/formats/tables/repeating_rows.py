"""The lines of a long table that differ from an earlier row only in their time and their rate."""

import re
from array import array
from collections.abc import Collection, Sequence
from itertools import repeat, takewhile

import numpy as np

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.tables.rates import Rates
from routing_engine.formats.tables.sheet import Lines, Row
from routing_engine.formats.tables.time_columns import TimeColumns

_FEWEST_CHARACTERS, _MOST_CHARACTERS = 1_000, 64_000
_LONGEST_WAIT = 256
_BARE_TIME = re.compile(r"[0-9][^\"'\n]*(?<!\s)(\n[0-9][^\"'\n]*(?<!\s))?")
# A line that has these may not mean what it says.
_MARKS = re.compile(r"[\"'#\n]")


class RepeatingRows:
    """Adds them to the readings many at a time. Any other line is left to be read as a row.

    `used` are the columns that the flows are read from: a row with any other has to be looked at.
    """

    def __init__(
        self,
        lines: Lines,
        used: Collection[int],
        time: TimeColumns,
        demand_at: int,
        rates: Rates,
        draft: Draft,
    ) -> None:
        self._lines, self._time, self._demand_at = lines, time, demand_at
        self._rates, self._draft, self._unit = rates, draft, ""
        self._width = max([*used, *time.positions]) + 1
        self._is_all_used = len({*used, *time.positions}) == self._width
        self._others = sorted({*used} - time.positions - {demand_at})
        self._known: dict[tuple[str, ...], int] = {}
        self._tracks, self._parts = array("i"), array("q")
        self._times: dict[str, int] = {}
        self._characters, self._wait, self._patience = _FEWEST_CHARACTERS, 0, 1

    def after(self, row: Row, unit: str) -> None:
        """Call it once this row, with this unit, has become the latest reading."""
        cells, readings = row.cells, self._draft.readings
        if row is not self._lines.last or len(cells) != self._width or not self._is_all_used:
            return
        if not self._known:
            self._unit = unit
        key = (*(cells[position] for position in self._others), "\n")
        # Ids may be row numbers, which never recur.
        is_wanted = unit == self._unit and len(self._known) <= 4 * len(readings.tracks)
        if is_wanted and key not in self._known and not _MARKS.search("".join(key[:-1])):
            self._known[key] = len(self._known)
            self._tracks.append(readings.track_of[-1])
            self._parts.append(readings.part_of[-1])
        if self._wait:
            self._wait -= 1
        elif self._take():
            self._patience = 1
        else:
            self._wait = self._patience = min(2 * self._patience, _LONGEST_WAIT)

    def _take(self) -> bool:
        """Take as many of the lines that follow as will do. Return whether there were any."""
        lines, step, first = self._lines, self._width + 1, self._lines.count
        while text := lines.following(self._characters):
            mark = lines.delimiter
            cells = text.replace("\n", f"{mark}\n{mark}").split(mark)
            keys = zip(*(cells[at::step] for at in (*self._others, self._width)), strict=False)
            found = list(takewhile((-1).__ne__, map(self._known.get, keys, repeat(-1))))
            count = self._add(cells, found) if found else 0
            if count < text.count("\n"):
                lines.skip(len(text) - len(text.split("\n", count)[-1]), count)
                self._characters = max(self._characters // 4, _FEWEST_CHARACTERS)
                break
            lines.skip(len(text), count)
            self._characters = min(2 * self._characters, _MOST_CHARACTERS)
        return lines.count > first

    def _add(self, cells: list[str], found: Sequence[int]) -> int:
        """Add the readings of the first lines, and return how many those are."""
        step, draft, line = self._width + 1, self._draft, self._lines.count + 1
        times, *dates = (cells[at : len(found) * step : step] for at in self._time.positions)
        if dates:
            times = list(map("\n".join, zip(times, *dates, strict=True)))
        firsts = dict(zip(reversed(times), reversed(range(len(times))), strict=True))
        new = sorted(at for time, at in firsts.items() if time not in self._times)
        count = next((at for at in new if not _BARE_TIME.fullmatch(times[at])), len(found))
        while count and not self._rates.add_plain(
            cells[self._demand_at : count * step : step],
            self._unit,
            lambda at: draft.line(line + at),
        ):
            count //= 2
        readings, rows = draft.readings, np.array(found[:count], np.int64)
        for at in takewhile(count.__gt__, new):
            text = self._time.text(cells[at * step : (at + 1) * step])
            self._times[times[at]] = readings.time(text, draft.line(line + at))
        readings.time_of.extend(array("i", map(self._times.__getitem__, times[:count])))
        readings.track_of.frombytes(np.asarray(self._tracks)[rows].tobytes())
        readings.part_of.frombytes(np.asarray(self._parts)[rows].tobytes())
        return count
