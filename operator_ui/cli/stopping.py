"""Ending a long solve early without losing what it has found."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from operator_ui.cli.output import console_monitor
from routing_engine.errors import CancelledError
from routing_engine.support.progress import Monitor


@contextmanager
def stoppable(time_limit_s: float | None) -> Iterator[tuple[Monitor, threading.Event]]:
    """Yield a monitor that stops at the limit or at Ctrl-C, and an event that the latter sets.

    A second Ctrl-C ends the command at once.
    """
    interrupted, deadline = threading.Event(), time.monotonic() + (time_limit_s or float("inf"))
    usual = signal.getsignal(signal.SIGINT)
    listens = (
        usual is signal.default_int_handler
        and threading.current_thread() is threading.main_thread()
    )

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)

    def should_stop() -> bool:
        return interrupted.is_set() or time.monotonic() > deadline

    if listens:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield replace(console_monitor(), should_stop=should_stop), interrupted
    except CancelledError:
        if interrupted.is_set():
            raise KeyboardInterrupt from None
        raise CancelledError(f"No solution was found within {time_limit_s:g} s.") from None
    finally:
        if listens:
            signal.signal(signal.SIGINT, usual)
