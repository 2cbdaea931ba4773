"""Traffic over time as files give it. There may be millions of values, so they go in arrays."""

from array import array
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Of 32 bits where they are as many as the readings.
Positions = NDArray[np.signedinteger[Any]]


@dataclass
class TimeColumn:
    """One file's distinct times as text, and the place where each is first met.

    `note` is the unit or zone that the heading gives.
    """

    note: str = ""
    texts: list[str] = field(default_factory=list)
    places: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Track:
    """A flow as a file spells it: its raw fields, or a column's heading under "pair".

    `id` is "" unless every row gives the same. A track that is `implied` is only a matrix's cell,
    and no flow unless it has traffic at some time. Tracks of one flow add up, in any files, if
    their `strand` differs: it is such as an LSP's name. One that `is_counter` has running totals.
    """

    place: str
    values: dict[str, Any]
    id: str = ""
    implied: bool = False
    strand: str = ""
    is_counter: bool = False


class Readings:
    """Reading i is `mbps[i]` for track `track_of[i]` at time `time_of[i]`, or NaN for no value.

    Times are numbered through all of `time_columns`. Within a file, readings of one flow and time
    add up if `part_of` differs, and are repeats if it does not. `repeat_hint` is what a reader
    knows of why there are repeats. Unless `unit_is_stated`, no file says that these are rates.
    """

    def __init__(self) -> None:
        self.time_columns: list[TimeColumn] = []
        self.tracks: list[Track] = []
        self.time_of, self.track_of, self.part_of = array("i"), array("i"), array("q")
        self.mbps = array("d")
        self.repeat_hint = ""
        self.unit_is_stated = True
        self._time_count = 0
        self._file_times: dict[str, int] = {}
        self._track_numbers: dict[Hashable, int] = {}

    def start_file(self, note: str = "") -> None:
        self.time_columns.append(TimeColumn(note))
        self._file_times = {}

    def time(self, text: str, place: str) -> int:
        """Return the number of this time of the current file."""
        if (number := self._file_times.get(text)) is None:
            number = self._file_times[text] = self._time_count
            self._time_count += 1
            self.time_columns[-1].texts.append(text)
            self.time_columns[-1].places.append(place)
        return number

    def files_of(self, times: Positions) -> Positions:
        """Return the number of the file that has each of these times."""
        file_ends = np.cumsum([len(column.texts) for column in self.time_columns])
        return np.searchsorted(file_ends, times, "right")

    def track(self, track: Track) -> int:
        """Return the number of the track that is spelt like this one, which may be new."""
        spelling = (track.strand, track.is_counter, *track.values, *map(str, track.values.values()))
        number = self._track_numbers.setdefault(spelling, len(self.tracks))
        if number == len(self.tracks):
            self.tracks.append(track)
        known = self.tracks[number]
        known.implied &= track.implied
        if known.id != track.id:
            known.id = ""
        return number
