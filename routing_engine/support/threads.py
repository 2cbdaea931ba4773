"""Running a compiled function over blocks of rows, on the cores that there is work for."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

_MAX_THREADS = 8
# With fewer, handing over costs about what it saves, and the constant waking of threads can keep
# other processes off the CPU for seconds.
MIN_ITEMS_PER_THREAD = 100_000


def most_threads() -> int:
    """NUMBA_NUM_THREADS, which is one for each core unless it is set."""
    return min(numba.config.NUMBA_NUM_THREADS, _MAX_THREADS)  # type: ignore[attr-defined]


def thread_count(item_count: int) -> int:
    """As many as these items keep busy, up to `most_threads`."""
    return min(most_threads(), max(1, item_count // MIN_ITEMS_PER_THREAD))


class Threads(ThreadPoolExecutor):
    """The caller's own thread, and the others that `thread_count` allows."""

    def __init__(self, item_count: int) -> None:
        self.count = thread_count(item_count)
        super().__init__(max(1, self.count - 1))

    def over_rows(
        self, kernel: Callable[..., None], split: Sequence[np.ndarray], *shared: Any
    ) -> None:
        """Give each thread a block of rows. Blocks are even, so mated pairs stay together."""
        rows = len(split[0])
        size = 2 * max(1, -(-rows // (2 * self.count)))
        blocks = [[array[at : at + size] for array in split] for at in range(0, rows, size)]
        others = [self.submit(kernel, *block, *shared) for block in blocks[1:]]
        for block in blocks[:1]:
            kernel(*block, *shared)
        for other in others:
            other.result()
