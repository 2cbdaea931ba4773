"""A matrix or a list of flows in CSV that differs from an earlier file only in its rates."""

import re
from array import array
from collections import Counter
from decimal import Decimal
from operator import itemgetter

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.tables import plain_numbers

_PLACE = re.compile(r", line (\d+)(?:, column (\d+))?$")
_FEWEST_FLOWS, _ROWS_ASKED = 16, 100


class LikeFiles:
    """Reads such files by where the `first` had its rates, `at` these cells of its text."""

    def __init__(self, first: Draft, cells: list[str], at: list[int], factor: Decimal) -> None:
        self._first, self._count, self._factor = first, len(cells), factor
        others = sorted(set(range(len(cells))) - set(at))
        self._rates, self._others = itemgetter(*at), itemgetter(*others)
        self._frame = self._others(cells)
        self._tracks = first.readings.track_of[-len(at) :]
        self._parts = first.readings.part_of[-len(at) :]

    @classmethod
    def of(cls, first: Draft, data: bytes, rates: list[str], factor: Decimal) -> "LikeFiles | None":
        """`first` has just been read from the data, and its flows' cells are the `rates`."""
        is_plain = first.format in ("CSV", "CSV traffic matrix") and not first.time
        if not is_plain or len(rates) < _FEWEST_FLOWS or first.options.decimal_mark == ",":
            return None
        cells = _cells(data)
        places = [found for place, _ in first.flows if (found := _PLACE.search(place))]
        starts = [0, *(at + 1 for at, cell in enumerate(cells) if cell == "\n"), len(cells)]
        if len(places) < len(rates) or int(places[-1][1]) >= len(starts):
            return None
        lines = [slice(*starts[int(place[1]) - 1 : int(place[1]) + 1]) for place in places]
        columns = [int(place[2] or 0) - 1 for place in places]
        if min(columns) < 0:  # a list, whose rates have to be in one column alone
            rows = list(zip(lines, rates, strict=True))[:_ROWS_ASKED]
            votes = Counter(i for x, rate in rows for i, c in enumerate(cells[x]) if c == rate)
            if len(sure := [column for column, count in votes.items() if count == len(rows)]) != 1:
                return None
            columns = sure * len(places)
        at = [line.start + column for line, column in zip(lines, columns, strict=True)]
        if max(at) >= len(cells) or [cells[each] for each in at] != rates:
            return None
        return cls(first, cells, at, factor)

    def read(self, part: Draft, data: bytes, time: str) -> bool:
        """Add the file to the readings as the sample at this time, if it is like the first."""
        cells = _cells(data)
        if len(cells) != self._count or self._others(cells) != self._frame:
            return False
        rates = self._rates(cells)
        text = None if "" in rates else plain_numbers.listed(rates, ".")
        mbps = None if text is None else plain_numbers.rates_mbps(text, self._factor)
        if mbps is None:
            return False
        first, readings = self._first, part.readings
        readings.start_file()
        readings.time_of.extend(array("i", [readings.time(time, part.file_name)]) * len(mbps))
        readings.track_of.extend(self._tracks)
        readings.part_of.extend(self._parts)
        readings.mbps.frombytes(mbps.data.cast("B"))
        part.format, part.flows = first.format, first.flows
        for warning in first.warnings:
            part.warn(warning.replace(first.file_name, part.file_name))
        return True


def _cells(data: bytes) -> list[str]:
    """Each line's end is one too. There are none where a quote could hide a comma."""
    if b'"' in data or b"\0" in data:
        return []
    return data.decode("latin-1").replace("\r\n", "\n").replace("\n", ",\n,").split(",")
