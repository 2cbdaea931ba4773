"""Numbers over time, stored so that a few rows are read or added at the cost of a few.

A table never changes: each edit gives another, which shares all chunks that it leaves alone.
Edit outside any transaction, and `store` the result inside the one that refers to it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from operator_ui.errors import ConflictError
from operator_ui.models.blobs import Blob
from operator_ui.models.chunks import Entry, Page, Root, load_page, padded, rows_in_chunk
from operator_ui.models.sample_writer import Rows, Shelf, Writer, split
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.series import iso_time

# A slice, a mask, or positions that rise.
Chosen = slice | np.ndarray | Sequence[int]

_ALL = slice(None)
_NOTHING = np.zeros(0)


class Clash(Enum):
    """What becomes of a stored row when another comes for its time."""

    REFUSE = auto()  # `ConflictError`, unless the two are the same
    UPDATE = auto()  # It takes the new row's numbers, and never its NaNs.
    REPLACE = auto()


class Merged(NamedTuple):
    table: "SampleTable"
    added_s: Floats
    changed_s: Floats


@dataclass(frozen=True, eq=False)
class SampleTable:
    """A row for each time, with NaN for what was not measured. `SampleTable()` is empty.

    Columns have `keys` or else go by position, and new ones join on the right. A table with
    `first_measured_s`, each column's first time with a number, `fills`: a missing value then has a
    stand-in, its column's last number or else its first, and a column that a row lacks is 0
    there. In any other table it is NaN. Every value is read times `scale`.
    """

    pages: tuple[Page, ...] = ()
    width: int = 0
    keys: tuple[str, ...] | None = None
    first_measured_s: Floats | None = None
    scale: float = 1.0
    shelf: Shelf = field(default_factory=Shelf)

    @classmethod
    def open(cls, digest: str | None) -> "SampleTable":
        """Reads no chunk. None gives an empty table."""
        if digest is None:
            return cls()
        root = Root.unpack(Blob.objects.get(pk=digest))
        return cls(
            tuple(map(load_page, root.pages)),
            root.width,
            None if root.keys is None else tuple(root.keys),
            np.frombuffer(root.first_measured_s, "<f8") if root.first_measured_s else None,
            root.scale,
        )

    @classmethod
    def filling(
        cls, times_s: Floats, read: Callable[[slice], Floats], shelf: Shelf | None = None
    ) -> "SampleTable":
        """A new table that `fills`. Its rows are asked for a few at a time."""
        width, shelf = read(slice(1)).shape[1], shelf or Shelf()

        def pieces() -> Iterator[Rows]:
            for rows in split(len(times_s), rows_in_chunk(width), is_last=True):
                yield Rows(times_s[rows], read(rows))

        first_s, first = _first_measured(pieces(), np.ones(width, bool))
        pages = Writer(shelf, width).pages(pieces(), (), first)
        return cls(pages, width, first_measured_s=first_s, shelf=shelf)

    def pack(self) -> Blob:
        """The root, unsaved. Its `store` also stores what is new under it."""
        first_s = _NOTHING if self.first_measured_s is None else self.first_measured_s
        root = Root(
            [page.digest for page in self.pages],
            self.width,
            None if self.keys is None else list(self.keys),
            first_s.astype("<f8").tobytes(),
            float(self.scale),
        ).pack()
        root.unsaved = list(self.shelf.under(root))
        return root

    def store(self) -> Blob:
        return self.pack().store()

    @property
    def fills(self) -> bool:
        return self.first_measured_s is not None

    @cached_property
    def times_s(self) -> Floats:
        return np.concatenate([_NOTHING, *(entry.times_s for entry in self._entries)])

    @cached_property
    def totals(self) -> Floats:
        """The sum of each row, with its stand-ins."""
        return np.concatenate([_NOTHING, *(each.totals for each in self._entries)]) * self.scale

    @property
    def missing_count(self) -> int:
        """Of the values that were given as NaN."""
        return sum(entry.missing_count for entry in self._entries)

    @property
    def measured_columns(self) -> np.ndarray:
        """A mask of those that have a number. Only for a table that `fills`."""
        assert self.first_measured_s is not None
        return np.isfinite(self.first_measured_s)

    def peaks(self) -> Iterator[tuple[Floats, Ints]]:
        """For each stretch of rows: every column's highest value, roughly, and the row of that."""
        first_row = 0
        for page in self.pages:
            values, rows = page.peaks.values.astype(float), page.peaks.rows.astype(int)
            yield (
                padded(values, self.width, 0) * self.scale,
                padded(rows, self.width, 0) + first_row,
            )
            first_row += sum(len(entry.times_s) for entry in page.entries)

    def between(self, first_s: float, last_s: float) -> slice:
        """The rows from one time to another, both included."""
        start = int(np.searchsorted(self.times_s, first_s))
        return slice(start, max(start, int(np.searchsorted(self.times_s, last_s, "right"))))

    def read(self, rows: Chosen = _ALL, *, filled: bool = False) -> Floats:
        return np.concatenate([np.zeros((0, self.width)), *self.blocks(rows, filled=filled)])

    def blocks(self, rows: Chosen = _ALL, *, filled: bool = False) -> Iterator[Floats]:
        """The rows, from one chunk at a time. `filled` puts in the stand-ins."""
        positions = np.arange(len(self.times_s))[rows]
        places = np.searchsorted(self._starts, positions, "right") - 1
        for run in np.split(np.arange(len(places)), np.flatnonzero(np.diff(places)) + 1):
            if len(run):
                chunk = self.shelf.chunk(self._entries[place := places[run[0]]])
                values = chunk.filled if filled else chunk.values
                block = padded(
                    values[positions[run] - self._starts[place]], self.width, self._absent
                )
                yield block if self.scale == 1 else block * self.scale

    def merged(
        self, times_s: Floats, values: Floats, clash: Clash, keys: Sequence[str] | None = None
    ) -> Merged:
        """With these rows, whose times rise and may lie anywhere. It says which made a difference.

        Without `keys`, `values` has the table's columns and then any new ones.
        """
        table, values = self._aligned(values, keys)
        is_wanted = ~np.isin(times_s, self.times_s)
        known, added_s = np.flatnonzero(~is_wanted), times_s[is_wanted]
        if clash is Clash.UPDATE and len(known):
            values = values.copy()
        done = 0
        for stored in table.blocks(np.searchsorted(self.times_s, times_s[known])):
            rows, done = known[done : done + len(stored)], done + len(stored)
            if clash is Clash.UPDATE:
                values[rows] = np.where(np.isnan(values[rows]), stored, values[rows])
            given = values[rows]
            is_wanted[rows] = ((stored != given) & ~(np.isnan(stored) & np.isnan(given))).any(
                axis=1
            )
        changed_s = times_s[known[is_wanted[known]]]
        if clash is Clash.REFUSE and len(changed_s):
            raise ConflictError(f"There is already another sample at {iso_time(changed_s[0])}.")
        if is_wanted.any():
            stays = ~np.isin(self.times_s, changed_s)
            table = table._edited(stays, Rows(times_s, values), np.flatnonzero(is_wanted))
        return Merged(table, added_s, changed_s)

    def since(self, first_s: float) -> "SampleTable":
        """As if the earlier rows had never been. It may be left with none."""
        stays = self.times_s >= first_s
        return self if stays.all() else self._edited(stays, Rows(_NOTHING, _NOTHING), _NOTHING)

    def span(self, rows: slice) -> "SampleTable":
        """These rows, with the stand-ins that they have here. The first row's become numbers."""
        if self.scale != 1:
            return self.scaled(1).span(rows).scaled(self.scale)
        positions = np.arange(len(self.times_s))[rows]
        first = Rows(self.times_s[positions[:1]], self.read(positions[:1], filled=True))
        stays = np.isin(np.arange(len(self.times_s)), positions[1:])
        return self._edited(stays, first, np.arange(len(first.times_s)))

    def scaled(self, scale: float) -> "SampleTable":
        """It shares every page, so it costs nothing. It cannot be added to."""
        return replace(self, scale=scale)

    def with_columns(self, kept: np.ndarray) -> "SampleTable":
        """Only for a table that `fills`. This is the one edit that writes every row again."""
        return self.filling(self.times_s, lambda rows: self.read(rows)[:, kept], self.shelf)

    @property
    def _absent(self) -> float:
        return 0.0 if self.fills else np.nan

    @cached_property
    def _entries(self) -> list[Entry]:
        return [entry for page in self.pages for entry in page.entries]

    @cached_property
    def _starts(self) -> Ints:
        """The first row of each chunk, and then the number of rows."""
        return np.cumsum([0, *(len(entry.times_s) for entry in self._entries)])

    def _aligned(self, values: Floats, keys: Sequence[str] | None) -> tuple["SampleTable", Floats]:
        """The table and the values, with the same columns."""
        all_keys = None
        if keys is not None:
            all_keys = tuple(dict.fromkeys((*(self.keys or ()), *keys)))
            if all_keys != tuple(keys):
                column_of = {key: column for column, key in enumerate(all_keys)}
                given, values = values, np.full((len(values), len(all_keys)), self._absent)
                values[:, [column_of[key] for key in keys]] = given
        width, first_s = values.shape[1], self.first_measured_s
        if first_s is not None:
            first_s = padded(first_s, width, self.times_s[0] if self.pages else np.inf)
        return replace(self, width=width, keys=all_keys, first_measured_s=first_s), values

    def _edited(self, stays: np.ndarray, new: Rows, taken: np.ndarray) -> "SampleTable":
        """With the rows that stay, and those that are `taken` of the new ones."""
        assert self.scale == 1
        taken, first_s, first = taken.astype(int), None, None
        if self.fills:
            first_s, first = self._first_values(stays, new, taken)
        pieces = self._pieces(stays, new, taken)
        pages = Writer(self.shelf, self.width).pages(pieces, self.pages, first)
        return replace(self, pages=pages, first_measured_s=first_s)

    def _pieces(self, stays: np.ndarray, new: Rows, taken: Ints) -> Iterator[Entry | Rows]:
        """Each chunk that is untouched, and the rows that take the place of the others."""
        starts, most = self._starts.tolist(), rows_in_chunk(self.width)
        # A new row joins the chunk that it follows, and rows after a full last one start another.
        bounds_s = [*self.times_s[starts[1:-1]], np.inf]
        if not self.pages or starts[-1] - starts[-2] >= most:
            end_s = np.nextafter(self.times_s[-1], np.inf) if self.pages else -np.inf
            bounds_s.insert(-1, end_s)
            starts.append(starts[-1])
        ends = [0, *np.searchsorted(new.times_s[taken], bounds_s[-(len(starts) - 1) :]).tolist()]
        staying = np.concatenate([[0], np.cumsum(stays)])[starts].tolist()
        for place in range(len(starts) - 1):
            start, count = starts[place], staying[place + 1] - staying[place]
            if ends[place] == ends[place + 1] and count in (0, starts[place + 1] - start):
                yield from self._entries[place : place + 1] if count else ()
                continue
            own = start + np.flatnonzero(stays[start : starts[place + 1]])
            old, joining = self.read(own), taken[ends[place] : ends[place + 1]]
            times_s = np.concatenate([self.times_s[own], new.times_s[joining]])
            order = np.argsort(times_s, kind="stable")
            for part in split(len(order), most, is_last=starts[place + 1] == starts[-1]):
                sources = order[part]
                is_old, values = sources < len(own), np.empty((len(sources), self.width))
                values[is_old] = old[sources[is_old]]
                if not is_old.all():
                    values[~is_old] = new.values[joining[sources[~is_old] - len(own)]]
                yield Rows(times_s[sources], values)

    def _first_values(self, stays: np.ndarray, new: Rows, taken: Ints) -> tuple[Floats, Floats]:
        """When each column will first have a number, and which. It looks only for those lost."""
        assert self.first_measured_s is not None
        parts = (taken[part] for part in split(len(taken), rows_in_chunk(self.width), True))
        added = (Rows(new.times_s[rows], new.values[rows]) for rows in parts)
        new_s, new_first = _first_measured(added, np.ones(self.width, bool))
        if not stays.any():
            return new_s, new_first
        is_gone = ~np.isin(self.first_measured_s, self.times_s[stays])
        is_lost = is_gone & (self.first_measured_s < new_s) & (self.times_s[stays][0] < new_s)
        found_s, found = _first_measured(self._rows(stays), is_lost)
        old_s = np.where(is_gone, found_s, self.first_measured_s)
        # Any other has its number there or as its stand-in. One with none left keeps what it had.
        stand_ins = self.read(np.flatnonzero(stays)[:1], filled=True)[0]
        old_first = np.where(np.isinf(found_s), stand_ins, found)
        return np.minimum(old_s, new_s), np.where(new_s < old_s, new_first, old_first)

    def _rows(self, chosen: np.ndarray) -> Iterator[Rows]:
        times_s = self.times_s[chosen]
        for block in self.blocks(chosen):
            yield Rows(times_s[: len(block)], block)
            times_s = times_s[len(block) :]


def _first_measured(pieces: Iterable[Rows], wanted: np.ndarray) -> tuple[Floats, Floats]:
    """The time and value of each wanted column's first number; or infinity and 0."""
    first_s, first = np.full(len(wanted), np.inf), np.zeros(len(wanted))
    waiting = np.flatnonzero(wanted)
    for times_s, values in pieces if len(waiting) else ():
        is_number = ~np.isnan(values[:, waiting])
        is_found = is_number.any(axis=0)
        found, rows = waiting[is_found], is_number.argmax(axis=0)[is_found]
        first_s[found], first[found] = times_s[rows], values[rows, found]
        if not len(waiting := waiting[~is_found]):
            break
    return first_s, first
