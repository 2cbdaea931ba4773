"""Working out the next item on another thread, while the caller uses this one."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

from routing_engine.support.progress import Monitor

Item = TypeVar("Item")

_POLL_S = 0.1


def one_ahead(make: Callable[[int, Monitor], Item], count: int, monitor: Monitor) -> Iterator[Item]:
    """Yield `make` of 0 to `count` - 1. Only the caller's thread calls the caller's monitor."""
    abandoned = Event()
    aside = Monitor(should_stop=abandoned.is_set)
    with ThreadPoolExecutor(1) as thread:
        try:
            coming = thread.submit(make, 0, aside)
            for number in range(1, count + 1):
                while not wait([coming], _POLL_S).done:
                    monitor.check()
                item = coming.result()
                if number < count:
                    coming = thread.submit(make, number, aside)
                yield item
        finally:
            abandoned.set()
