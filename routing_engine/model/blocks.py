"""Tables with a row for each sample, which may be too large for memory.

A large one is a read-only array like any other, but lies in a nameless temporary file. Work that
goes through `row_blocks` or `column_blocks` holds one block of it at a time.
"""

import mmap
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np

from routing_engine.errors import FlowfrontError
from routing_engine.model.plan import Floats, Ints

# A week of 100 routers. A table with more values goes in a file.
VALUES_IN_MEMORY = 20_000_000
VALUES_IN_A_BLOCK = 4_000_000
# Meant for large temporary files: /tmp is often memory.
_ON_DISK = "/var/tmp"


class NoRoomError(FlowfrontError):
    """The temporary file of a large table cannot be written."""


class _Mapping(mmap.mmap):
    """Of a file that nothing changes, so its pages can be let go at any time."""


def blocks_filled(values: int | np.ndarray) -> np.ndarray:
    """How many whole blocks so many values make."""
    return np.asarray(values) // VALUES_IN_A_BLOCK


def fits_in_memory(values: int) -> bool:
    return values <= VALUES_IN_MEMORY


def stacked(blocks: Iterable[np.ndarray], shape: tuple[int, int]) -> Floats:
    """Return one table of these blocks of rows, which must fill the shape exactly."""
    checked = _filling(blocks, shape)
    if fits_in_memory(size := shape[0] * shape[1]):
        table = np.empty(shape)
        for first, block in checked:
            table[first : first + len(block)] = block
        return table
    with scratch_file(8 * size) as file:
        for _, block in checked:
            write_array(file, block.astype(np.float64, copy=False))
        return _mapped(file, shape)


def side_by_side(blocks: Iterable[np.ndarray], shape: tuple[int, int]) -> Floats:
    """As `stacked`, from blocks of columns. It turns a series, to read a few flows of it."""
    checked = _filling((block.T for block in blocks), shape[::-1])
    if fits_in_memory(size := shape[0] * shape[1]):
        table = np.empty(shape)
        for first, block in checked:
            table[:, first : first + len(block)] = block.T
        return table
    with scratch_file(8 * size) as file, _writing():
        for first, block in checked:
            for row, values in enumerate(np.ascontiguousarray(block.T, np.float64)):
                left, at = values.view(np.uint8).data, 8 * (row * shape[1] + first)
                while left:
                    count = os.pwrite(file.fileno(), left, at)
                    left, at = left[count:], at + count
        # Nothing writes to it, but compiled code would be compiled again for a read-only array.
        return _mapped(file, shape, mmap.ACCESS_WRITE)


def row_blocks(table: np.ndarray, rows: int | None = None) -> Iterator[np.ndarray]:
    """Yield views of the table, in order. Each has this many `rows`, or what suits its width."""
    rows = rows or max(1, VALUES_IN_A_BLOCK // max(table.shape[1], 1))
    for first in range(0, len(table), rows):
        let_go(table)
        yield table[first : first + rows]
    let_go(table)


def column_blocks(table: np.ndarray, columns: Ints) -> Iterator[tuple[Ints, np.ndarray]]:
    """Yield a few of these columns at a time: their positions, and a copy of their values."""
    count = max(1, VALUES_IN_A_BLOCK // max(len(table), 1))
    for first in range(0, len(columns), count):
        some = columns[first : first + count]
        yield some, np.concatenate([block[:, some] for block in row_blocks(table)])


def chosen_rows(table: np.ndarray, rows: Ints) -> Iterator[tuple[Ints, np.ndarray]]:
    """As `column_blocks`, of rows. The others are not read."""
    count = max(1, VALUES_IN_A_BLOCK // max(table.shape[1], 1))
    for first in range(0, len(rows), count):
        values = table[some := rows[first : first + count]]
        let_go(table)
        yield some, values


def by_row(table: np.ndarray, reduce: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """What `reduce` would give of the whole table, where it takes each row by itself."""
    return np.concatenate([reduce(block) for block in row_blocks(table)])


def by_column(table: np.ndarray, combine: np.ufunc) -> np.ndarray:
    """`combine.reduce(table, axis=0)`, such as each column's maximum."""
    return combine.reduce([combine.reduce(block, axis=0) for block in row_blocks(table)], axis=0)


def masked(blocks: Iterable[np.ndarray], rows: np.ndarray) -> Iterator[np.ndarray]:
    """Of a table's blocks, yield what they have of the rows of this mask."""
    first = 0
    for block in blocks:
        if (wanted := rows[first : first + len(block)]).any():
            yield block[wanted]
        first += len(block)


def numbered(table: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """As `row_blocks`, each after the number of its first row."""
    return _filling(row_blocks(table), table.shape)


def scratch_file(size_bytes: int = 0) -> IO[bytes]:
    """Open a file that goes when it is closed and no longer mapped, however the process ends."""
    with _writing():
        if (free_bytes := shutil.disk_usage(folder := _folder()).free) < size_bytes:
            raise _no_room(
                f"it takes {size_bytes / 1e9:,.1f} GB, and {free_bytes / 1e9:,.1f} are free"
            )
        return tempfile.TemporaryFile(buffering=0, prefix="flowfront-", dir=folder)


def write_array(file: IO[bytes], values: np.ndarray) -> None:
    """Through a mapping, a full disk would end the process instead of raising."""
    left = np.ascontiguousarray(values).reshape(-1).view(np.uint8).data
    with _writing():
        while left:
            left = left[file.write(left) :]


def _filling(
    blocks: Iterable[np.ndarray], shape: tuple[int, ...]
) -> Iterator[tuple[int, np.ndarray]]:
    first = 0
    for block in blocks:
        if block.shape[1:] != shape[1:] or first + len(block) > shape[0]:
            raise ValueError(f"a block of {block.shape} does not fit row {first} of {shape}")
        yield first, block
        first += len(block)
    if first < shape[0]:
        raise ValueError(f"the blocks have {first} of {shape[0]} rows")


def _mapped(file: IO[bytes], shape: tuple[int, int], access: int = mmap.ACCESS_READ) -> Floats:
    return np.ndarray(shape, np.float64, _Mapping(file.fileno(), 0, access=access))


def _mapping_of(table: np.ndarray) -> _Mapping | None:
    owner: object = table
    while isinstance(owner, np.ndarray):
        owner = owner.base
    return owner if isinstance(owner, _Mapping) else None


def let_go(table: np.ndarray) -> None:
    """Pages that were read would count as this process's memory until the system ran short."""
    if (mapping := _mapping_of(table)) is not None:
        mapping.madvise(mmap.MADV_DONTNEED)


def _folder() -> str:
    if not os.environ.get("TMPDIR") and os.access(_ON_DISK, os.W_OK | os.X_OK):
        return _ON_DISK
    return tempfile.gettempdir()


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _no_room(error.strerror or str(error)) from error


def _no_room(cause: str) -> NoRoomError:
    return NoRoomError(
        f"A series this long is kept in a temporary file, which cannot be written in {_folder()}: "
        f"{cause}. Make room there, or name another folder in TMPDIR."
    )
