"""Work on several threads, split in a way that does not depend on how many there are."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from routing_engine.support.progress import Monitor
from routing_engine.support.threads import Threads

LANES = 2
# A tenth of a second or so, after which the compiled code returns to see whether it should stop.
WORK_AT_ONCE = 25_000_000

Result = TypeVar("Result")


class Lanes(NamedTuple):
    threads: Threads
    monitor: Monitor

    def run(self, job: Callable[..., Result], arguments: Iterable[tuple[Any, ...]]) -> list[Result]:
        """The first runs on the caller's thread."""
        first, *rest = arguments
        if self.threads.count == 1:
            return [job(*each) for each in (first, *rest)]
        others = [self.threads.submit(job, *each) for each in rest]
        return [job(*first), *(other.result() for other in others)]
