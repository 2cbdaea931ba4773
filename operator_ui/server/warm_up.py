"""Compiles every kernel ahead of its first use: `python -m operator_ui.server.warm_up`."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor

from operator_ui.server.children import end_with_parent
from operator_ui.server.warm_up_steps import STEPS
from routing_engine.support.garbage import collect_seldom
from routing_engine.support.threads import most_threads

# More would only wait for the kernels that most steps share.
_MOST_PROCESSES = 3


def warm_up() -> None:
    """In this process."""
    for step in STEPS:
        step()


def main(words: list[str]) -> None:
    if words == ["--as-child"]:
        end_with_parent()
        os.nice(10)
    elif words:
        sys.exit(__doc__)
    collect_seldom()
    # Numba compiles on one thread of a process.
    count = min(most_threads(), _MOST_PROCESSES)
    with ProcessPoolExecutor(count, multiprocessing.get_context("fork")) as processes:
        for step in [processes.submit(step) for step in STEPS]:
            step.result()


if __name__ == "__main__":
    main(sys.argv[1:])
