"""Traffic over time as files give it. There may be millions of values, so they go in arrays."""

import weakref
from array import array
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing_engine.formats import limits
from routing_engine.model.blocks import blocks_filled, scratch_file, write_array
from routing_engine.model.plan import Floats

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


class Batch(NamedTuple):
    """Some readings, in the order of their files and rows. The fields are those of `Readings`."""

    time_of: Positions
    track_of: Positions
    part_of: Positions
    mbps: Floats

    def only(self, rows: np.ndarray) -> "Batch":
        return self if rows.all() else Batch(*(column[rows] for column in self))


class Readings:
    """Reading i is `mbps[i]` for track `track_of[i]` at time `time_of[i]`, or NaN for no value.

    Times are numbered through all of `time_columns`. Within a file, readings of one flow and time
    add up if `part_of` differs, and are repeats if it does not. `repeat_hint` is what a reader
    knows of why there are repeats. Unless `unit_is_stated`, no file says that these are rates.

    The arrays hold only the latest files' readings, once `shelve` has put others in a temporary
    file. `batches` gives them all.
    """

    def __init__(self) -> None:
        self.time_columns: list[TimeColumn] = []
        self.tracks: list[Track] = []
        self._start_batch()
        self.repeat_hint = ""
        self.unit_is_stated = True
        self.time_count, self.has_counters = 0, False
        self._shelf: IO[bytes] | None = None
        self._shelved_counts: list[int] = []
        self._file_times: dict[str, int] = {}
        self._track_numbers: dict[Hashable, int] = {}

    @property
    def count(self) -> int:
        return sum(self._shelved_counts) + len(self.mbps)

    def start_file(self, note: str = "") -> None:
        self.time_columns.append(TimeColumn(note))
        self._file_times = {}

    def time(self, text: str, place: str) -> int:
        """Return the number of this time of the current file."""
        if (number := self._file_times.get(text)) is None:
            number = self._file_times[text] = self.time_count
            self.time_count += 1
            self.time_columns[-1].texts.append(text)
            self.time_columns[-1].places.append(place)
        return number

    def files_of(self, times: Positions) -> Positions:
        """Return the number of the file that has each of these times, in either of its passes."""
        file_ends = np.cumsum([len(column.texts) for column in self.time_columns])
        return np.searchsorted(file_ends, times % self.time_count, "right")

    def track(self, track: Track) -> int:
        """Return the number of the track that is spelt like this one, which may be new."""
        spelling = (track.strand, track.is_counter, *track.values, *map(str, track.values.values()))
        number = self._track_numbers.setdefault(spelling, len(self.tracks))
        if number == len(self.tracks):
            self.tracks.append(track)
            self.has_counters |= track.is_counter
        known = self.tracks[number]
        known.implied &= track.implied
        if known.id != track.id:
            known.id = ""
        return number

    def shelve(self) -> None:
        """Call it between files. It frees the arrays' memory, if they make a block."""
        if not blocks_filled(len(self.mbps)):
            return
        if self._shelf is None:
            self._shelf = scratch_file()
            weakref.finalize(self, self._shelf.close)
        self._write(len(self._shelved_counts), self._latest)
        self._shelved_counts.append(len(self.mbps))
        self._start_batch()

    def unshelve(self) -> None:
        """Put every reading in the arrays."""
        if not self._shelved_counts:
            return
        latest = self._latest
        self._start_batch()
        for batch in chain(map(self._batch, range(len(self._shelved_counts))), [latest]):
            for own, column in zip(self._arrays, batch, strict=True):
                own.frombytes(column.tobytes())
        self._shelved_counts = []

    def batches(self, to_amend: bool = False) -> Iterator[Batch]:
        """Yield all readings, a few whole files at a time. `to_amend` keeps changes to them."""
        for number in range(len(self._shelved_counts) + 1):
            yield (batch := self._batch(number))
            if to_amend and number < len(self._shelved_counts):
                self._write(number, batch)

    def in_order(self, place_of_time: Positions, cells: int = 0) -> Iterator[tuple[range, Batch]]:
        """Yield each range of places, and all the readings whose times have them. -1 is none.

        A range has about a block of values, counting so many `cells` more for each place.
        """
        count = int(place_of_time.max()) + 1
        values, spans = np.full(count, cells), []
        for batch in self.batches():
            at_places = np.bincount(place_of_time[batch.time_of] + 1, minlength=count + 1)[1:]
            values += at_places
            used = np.flatnonzero(at_places)
            spans.append((used.min(initial=count), used.max(initial=-1)))
        most = limits.MAX_SERIES_VALUES
        limits.check_count(values.max() - cells, most, "values in one sample", "The series")
        starts = np.flatnonzero(np.diff(blocks_filled(np.cumsum(values) - values), prepend=-1))
        for first, end in pairwise([*starts.tolist(), count]):
            is_wanted, found = (place_of_time >= first) & (place_of_time < end), []
            for number, (lowest, highest) in enumerate(spans):
                if lowest < end and highest >= first:
                    batch = self._batch(number)
                    found.append(batch.only(is_wanted[batch.time_of]))
            yield range(first, end), self._joined(found)

    @property
    def _arrays(self) -> tuple[array, ...]:
        return self.time_of, self.track_of, self.part_of, self.mbps

    @property
    def _latest(self) -> Batch:
        return Batch(*map(np.asarray, self._arrays))

    def _start_batch(self) -> None:
        self.time_of, self.track_of, self.part_of = array("i"), array("i"), array("q")
        self.mbps = array("d")

    def _joined(self, batches: list[Batch]) -> Batch:
        if len(batches) == 1:
            return batches[0]
        nothing = [np.empty(0, own.typecode) for own in self._arrays]
        return Batch(*map(np.concatenate, zip(nothing, *batches, strict=True)))

    def _batch(self, number: int) -> Batch:
        if number == len(self._shelved_counts):
            return self._latest
        shelf, count = self._shelf_at(number), self._shelved_counts[number]
        return Batch(*(np.fromfile(shelf, own.typecode, count) for own in self._arrays))

    def _write(self, number: int, batch: Batch) -> None:
        shelf = self._shelf_at(number)
        for column in batch:
            write_array(shelf, column)

    def _shelf_at(self, number: int) -> IO[bytes]:
        assert self._shelf
        reading_bytes = sum(own.itemsize for own in self._arrays)
        self._shelf.seek(reading_bytes * sum(self._shelved_counts[:number]))
        return self._shelf
