"""A population's arrays, and the threads that run compiled operators over them."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np

from routing_engine.plan import Floats, Ints

_MAX_THREADS = 8
# With fewer, handing over costs about what it saves, and the constant waking of threads can keep
# other processes off the CPU for seconds.
MIN_GENES_PER_THREAD = 100_000


@dataclass(frozen=True, eq=False)
class Population:
    """One chromosome per row: its path rates, its link loads and its scores."""

    genes: Floats
    loads: Floats
    scores: Floats

    def __len__(self) -> int:
        return len(self.genes)

    def __getitem__(self, rows: slice | Ints) -> "Population":
        return Population(self.genes[rows], self.loads[rows], self.scores[rows])

    def __setitem__(self, rows: slice | Ints, other: "Population") -> None:
        self.genes[rows], self.loads[rows] = other.genes, other.loads
        self.scores[rows] = other.scores


class Threads(ThreadPoolExecutor):
    """As many as the population's genes keep busy, up to NUMBA_NUM_THREADS (one for each core)."""

    def __init__(self, gene_count: int) -> None:
        allowed = min(numba.config.NUMBA_NUM_THREADS, _MAX_THREADS)  # type: ignore[attr-defined]
        self.count = min(allowed, max(1, gene_count // MIN_GENES_PER_THREAD))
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
