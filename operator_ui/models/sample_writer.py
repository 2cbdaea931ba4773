"""Writing the chunks and pages of a table of samples, around those that stay as they are."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from operator_ui.models import chunks
from operator_ui.models.blobs import Blob, store_blobs
from operator_ui.models.chunks import Chunk, Entry, Page, Peaks, padded
from routing_engine.model.plan import Floats

# What one transaction writes: a few hundredths of a second.
_BATCH_BYTES = 8 * 2**20


class Rows(NamedTuple):
    """The makings of one chunk, with NaN for what was not measured."""

    times_s: Floats
    values: Floats


class Shelf:
    """Blobs that wait for their root to be stored. When they grow large, they go ahead of it."""

    def __init__(self, save: Callable[[Sequence[Blob]], None] = store_blobs) -> None:
        self._save, self._size_bytes = save, 0
        self._waiting: dict[str, Blob] = {}

    def add(self, blob: Blob) -> None:
        self._waiting[blob.digest] = blob
        self._size_bytes += len(blob.gzipped)
        if self._size_bytes > _BATCH_BYTES:
            self._save(list(self._waiting.values()))
            self._waiting, self._size_bytes = {}, 0

    def chunk(self, entry: Entry) -> Chunk:
        waiting = self._waiting.get(entry.digest)
        return Chunk.unpack(waiting) if waiting else chunks.load_chunk(entry.digest)

    def under(self, whole: Blob) -> Iterator[Blob]:
        for digest in whole.parts:
            if part := self._waiting.get(digest):
                yield from (*self.under(part), part)


class Writer:
    def __init__(self, shelf: Shelf, width: int) -> None:
        self._shelf, self._width = shelf, width
        self._peaks: dict[Entry, Peaks] = {}

    def pages(
        self, pieces: Iterable[Entry | Rows], earlier: Sequence[Page], first: Floats | None
    ) -> tuple[Page, ...]:
        """`first` has each column's first measured value, if missing ones are to be filled in."""
        if first is None:
            entries = (each if isinstance(each, Entry) else self._unfilled(each) for each in pieces)
            return self._paged(entries, earlier)
        return self._paged(self._filled(pieces, first), earlier)

    def _unfilled(self, rows: Rows) -> Entry:
        return self._written(rows.times_s, Chunk(rows.values, np.isnan(rows.values)))

    def _filled(self, pieces: Iterable[Entry | Rows], first: Floats) -> Iterator[Entry]:
        """A change reaches on into later chunks for as long as they lack the columns it changed."""
        # The row before; or the chunk before, where that is as it was.
        before: Floats | Entry = first
        for piece in pieces:
            if isinstance(piece, Entry):
                if isinstance(before, Entry) or self._follows(piece, before):
                    before = piece
                    yield piece
                    continue
                piece = Rows(piece.times_s, padded(self._shelf.chunk(piece).values, self._width, 0))
            missing, filled = np.isnan(piece.values), np.array(piece.values, float)
            for row in np.flatnonzero(missing.any(axis=1)):
                last = filled[row - 1] if row else self._last_row(before)
                np.copyto(filled[row], last, where=missing[row])
            before = filled[-1]
            yield self._written(piece.times_s, Chunk(filled, missing))

    def _follows(self, entry: Entry, before: Floats) -> bool:
        if not entry.missing_count:
            return True
        chunk = self._shelf.chunk(entry)
        lacking = np.flatnonzero(chunk.missing[0])
        return np.array_equal(chunk.filled[0, lacking], before[lacking])

    def _last_row(self, before: Floats | Entry) -> Floats:
        if isinstance(before, Entry):
            return padded(self._shelf.chunk(before).filled[-1], self._width, 0)
        return before

    def _written(self, times_s: Floats, chunk: Chunk) -> Entry:
        self._shelf.add(blob := chunk.pack())
        totals = np.nansum(chunk.filled, axis=1)
        entry = Entry(blob.digest, times_s, totals, int(np.count_nonzero(chunk.missing)))
        self._peaks[entry] = chunk.peaks
        return entry

    def _paged(self, entries: Iterable[Entry], earlier: Sequence[Page]) -> tuple[Page, ...]:
        page_of = {entry: page for page in earlier for entry in page.entries}
        pages: list[Page] = []
        loose: list[Entry] = []

        def close(is_last: bool) -> None:
            for part in split(len(loose), chunks.PAGE_CHUNKS, is_last):
                pages.append(self._page(loose[part]))
            loose.clear()

        for page, run in groupby(entries, page_of.get):
            found: Iterable[Entry] = run
            if page:
                found = tuple(found)
            if page and found == page.entries:
                close(is_last=False)
                pages.append(page)
                continue
            if not loose and pages and len(pages[-1].entries) < chunks.PAGE_CHUNKS:
                loose.extend(pages.pop().entries)
            for entry in found:
                loose.append(entry)
                if len(loose) == 2 * chunks.PAGE_CHUNKS:
                    pages.append(self._page(loose[: chunks.PAGE_CHUNKS]))
                    del loose[: chunks.PAGE_CHUNKS]
        close(is_last=True)
        return tuple(pages)

    def _page(self, entries: list[Entry]) -> Page:
        peaks, rows = Peaks(np.zeros(0, "f4"), np.zeros(0, int)), 0
        for entry in entries:
            own = self._peaks.pop(entry, None) or self._shelf.chunk(entry).peaks
            peaks, rows = peaks.then(own, rows), rows + len(entry.times_s)
        self._shelf.add(blob := Page.pack(entries, peaks))
        return Page.unpack(blob)


def split(count: int, most: int, is_last: bool) -> list[slice]:
    """At the end all parts but one are full. Elsewhere they are even, or late rows would leave
    a part of one behind each time."""
    if is_last or not count:
        return [slice(start, min(start + most, count)) for start in range(0, count, most)]
    parts = -(-count // most)
    return [slice(*ends) for ends in pairwise(count * n // parts for n in range(parts + 1))]
