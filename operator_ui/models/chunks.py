"""The blobs of a table of samples: a root lists pages, and a page lists chunks of rows.

Each names its parts by their digests. So the root's digest stands for every value, and a change
to one row writes one chunk, one page and the root.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import msgspec
import numpy as np

from operator_ui.models.blobs import Blob
from routing_engine.model.plan import Floats

CHUNK_VALUES, CHUNK_ROWS, PAGE_CHUNKS = 2**16, 256, 32


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive rows. Where a value is `missing`, `filled` has what stands in for it, or NaN."""

    filled: Floats
    missing: np.ndarray

    @property
    def values(self) -> Floats:
        return np.where(self.missing, np.nan, self.filled) if self.missing.any() else self.filled

    @cached_property
    def peaks(self) -> "Peaks":
        known = np.where(self.missing, 0, self.filled)
        highest = np.minimum(known.max(axis=0), np.finfo("f4").max)
        return Peaks(highest.astype("f4"), known.argmax(axis=0).astype("u2"))

    def pack(self) -> Blob:
        missing = np.packbits(self.missing).tobytes() if self.missing.any() else b""
        return _packed(_StoredChunk(len(self.filled), _bytes(self.filled, "<f8"), missing))

    @classmethod
    def unpack(cls, blob: Blob) -> "Chunk":
        stored = msgspec.msgpack.decode(blob.content(), type=_StoredChunk)
        filled = np.frombuffer(stored.filled, "<f8").reshape(stored.rows, -1)
        missing = np.zeros(filled.size, bool)
        if stored.missing:
            missing = np.unpackbits(np.frombuffer(stored.missing, "u1"), count=filled.size) > 0
        return cls(filled, missing.reshape(filled.shape))


@dataclass(frozen=True, eq=False)
class Entry:
    """What is known of a chunk without reading it. `totals` are those of its filled rows."""

    digest: str
    times_s: Floats
    totals: Floats
    missing_count: int


@dataclass(frozen=True, eq=False)
class Peaks:
    """Each column's highest value in some rows, to seven digits, and the row that has it."""

    values: np.ndarray
    rows: np.ndarray

    def then(self, later: "Peaks", first_row: int) -> "Peaks":
        width = max(len(self.values), len(later.values))
        mine, theirs = padded(self.values, width, 0), padded(later.values, width, 0)
        later_rows = padded(later.rows, width, 0).astype(int) + first_row
        rows = np.where(theirs > mine, later_rows, padded(self.rows, width, 0))
        return Peaks(np.maximum(mine, theirs), rows)


@dataclass(frozen=True, eq=False)
class Page:
    digest: str
    entries: tuple[Entry, ...]
    peaks: Peaks

    @staticmethod
    def pack(entries: list[Entry], peaks: Peaks) -> Blob:
        listed = [
            (
                each.digest,
                _bytes(each.times_s, "<f8"),
                _bytes(each.totals, "<f8"),
                each.missing_count,
            )
            for each in entries
        ]
        stored = _StoredPage(listed, _bytes(peaks.values, "<f4"), _bytes(peaks.rows, "<u2"))
        return _packed(stored, [each.digest for each in entries])

    @classmethod
    def unpack(cls, blob: Blob) -> "Page":
        stored = msgspec.msgpack.decode(blob.content(), type=_StoredPage)
        entries = tuple(
            Entry(digest, np.frombuffer(times_s, "<f8"), np.frombuffer(totals, "<f8"), missing)
            for digest, times_s, totals, missing in stored.entries
        )
        peaks = Peaks(np.frombuffer(stored.peaks, "<f4"), np.frombuffer(stored.peak_rows, "<u2"))
        return cls(blob.digest, entries, peaks)


class Root(msgspec.Struct):
    """The fields of a `SampleTable`, which explains them."""

    pages: list[str]
    width: int
    keys: list[str] | None
    first_measured_s: bytes
    scale: float

    def pack(self) -> Blob:
        return _packed(self, self.pages)

    @classmethod
    def unpack(cls, blob: Blob) -> "Root":
        return msgspec.msgpack.decode(blob.content(), type=cls)


# Enough for the first page and the last two, which every append with a drop reads.
@lru_cache(maxsize=3 * PAGE_CHUNKS)
def load_chunk(digest: str) -> Chunk:
    return Chunk.unpack(Blob.objects.get(pk=digest))


@lru_cache(maxsize=320)
def load_page(digest: str) -> Page:
    return Page.unpack(Blob.objects.get(pk=digest))


def rows_in_chunk(width: int) -> int:
    return min(-(-CHUNK_VALUES // width), CHUNK_ROWS)


def padded(values: np.ndarray, width: int, value: float) -> np.ndarray:
    """With more columns on the right."""
    if not (more := width - values.shape[-1]):
        return values
    added = np.full((*values.shape[:-1], more), value, values.dtype)
    return np.concatenate([values, added], axis=-1)


class _StoredChunk(msgspec.Struct):
    rows: int
    filled: bytes
    missing: bytes


class _StoredPage(msgspec.Struct):
    entries: list[tuple[str, bytes, bytes, int]]
    peaks: bytes
    peak_rows: bytes


def _packed(stored: msgspec.Struct, parts: list[str] | None = None) -> Blob:
    return Blob.of_bytes(msgspec.msgpack.encode(stored), parts or [])


def _bytes(values: np.ndarray, kind: str) -> bytes:
    return np.asarray(values, kind).tobytes()
