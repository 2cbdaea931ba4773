"""What `serve` does on a schedule.

A task runs as the server starts and then at its interval, on a thread of the beat process. It
finds what is due in the database, so a missed tick loses nothing. Whatever takes long to compute,
it queues as a job.
"""

import logging
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import Error as DatabaseError
from django.db import connection
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)

_LOCKS = 0x42656174
# A host that vanishes in the middle of a task keeps the others from it for this long.
_LONGEST_SILENCE = "10min"
# Threads that import the same modules at once may each be handed one that is half made.
_importing = threading.Lock()


@dataclass(frozen=True)
class PeriodicTask:
    # By name, because the services rest on the jobs. It takes no arguments.
    function: str
    every_s: float


PERIODIC_TASKS: tuple[PeriodicTask, ...] = (
    PeriodicTask("operator_ui.services.collecting.rounds.collect_due", every_s=2),
    PeriodicTask("operator_ui.services.retention.drop_due", every_s=60),
    PeriodicTask("operator_ui.services.watching.review.review_watches", every_s=2),
)


def run_task(function: str) -> None:
    """Run it, unless another server is doing so. A failure is logged, and the next tick retries."""
    try:
        with _importing:
            work = import_string(function)
        with _turn(function) as is_ours:
            if is_ours:
                work()
    except DatabaseError as error:
        logger.warning("%s cannot reach the database: %s", function, error)
    except Exception:
        logger.exception("%s crashed, and will be tried again", function)


def lock_of(function: str) -> tuple[int, int]:
    """The key of PostgreSQL's advisory lock that a server holds while it runs the task."""
    return _LOCKS, zlib.crc32(function.encode()) >> 1


@contextmanager
def _turn(function: str) -> Iterator[bool]:
    """The lock ends with the connection, however the process ends. SQLite has only one server."""
    try:
        if connection.vendor != "postgresql":
            yield True
            return
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_try_advisory_lock(%s, %s), "
                "set_config('idle_session_timeout', %s, false)",
                [*lock_of(function), _LONGEST_SILENCE],
            )
            is_ours = cursor.fetchone()[0]
        yield is_ours
    finally:
        connection.close()
