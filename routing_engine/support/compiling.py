"""Telling whoever waits for a result that the wait is the compiler's. This imports no compiler."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Watcher = Callable[[bool], None]

_watchers: list[Watcher] = []


@contextmanager
def watching_compiler(watcher: Watcher) -> Iterator[None]:
    """Call it with True when any thread starts to wait for a kernel, and False when that ends."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def announce(is_compiling: bool) -> None:
    for watcher in tuple(_watchers):
        watcher(is_compiling)
