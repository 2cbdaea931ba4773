"""Keeps this host's workers and beat running, and runs the watchdog."""

import logging
import secrets
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

from operator_ui.jobs import watchdog
from operator_ui.server.children import Child

logger = logging.getLogger(__name__)

_ROUND_S = 1.0
_PURGE_EVERY_S = 3600.0
_MIN_LIFE_S = 5.0
# How long runs may take to store their fronts, when their workers are stopped.
_HAND_BACK_S = 20.0


class _Worker:
    def __init__(self, queue: str, slots: int) -> None:
        self.queue, self.slots = queue, slots
        self.name = f"{socket.gethostname()}/{queue}-{secrets.token_hex(4)}"
        self.started = time.monotonic()
        # Celery warns when root runs it, for fear of pickled messages; ours are JSON only.
        quiet = "ignore:You're running the worker with superuser privileges"
        self.process = Child(
            "operator_ui.server.celery_worker",
            queue,
            str(slots),
            environment={"FLOWFRONT_WORKER_NAME": self.name, "PYTHONWARNINGS": quiet},
        )


class _Beat:
    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self.started = time.monotonic()
        self.process = Child("operator_ui.server.beat", environment={})

    def revive(self) -> None:
        if _has_died(self.process, self.started):
            logger.warning("The beat of scheduled tasks died, and is started again")
            self._start()


@contextmanager
def supervising(slots_by_queue: dict[str, int], *, with_beat: bool = False) -> Iterator[None]:
    """Run workers until the block ends. Their jobs go back to the queues, with their fronts."""
    workers = [_Worker(queue, slots) for queue, slots in slots_by_queue.items() if slots]
    helpers = []
    if workers and settings.WARM_UP:
        helpers.append(Child("operator_ui.server.warm_up", "--as-child", environment={}))
    beat = _Beat() if with_beat else None
    stop = threading.Event()
    thread = threading.Thread(target=_watch, args=(workers, helpers, beat, stop), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        if beat:
            beat.process.kill()
        # This thread's connection has lain idle, perhaps through a restart of the database.
        connection.close()
        try:
            _dismiss(workers, helpers)
        except DatabaseError as error:
            logger.warning("Running jobs will be retried when their heartbeats lapse: %s", error)


def _dismiss(workers: list[_Worker], helpers: list[Child]) -> None:
    give_up_at = time.monotonic() + _HAND_BACK_S
    try:
        for worker in workers:
            worker.process.give_notice()
        while time.monotonic() < give_up_at and any(
            not worker.process.has_ended() and watchdog.is_busy(worker.name) for worker in workers
        ):
            time.sleep(0.1)
    finally:
        for process in (*helpers, *(worker.process for worker in workers)):
            process.kill()
    for worker in workers:
        watchdog.release(worker.name, worker_died=False)


def _watch(
    workers: list[_Worker], helpers: list[Child], beat: _Beat | None, stop: threading.Event
) -> None:
    purge_due, vigil = 0.0, watchdog.Vigil()
    while not stop.wait(_ROUND_S):
        helpers[:] = [helper for helper in helpers if not helper.has_ended()]
        try:
            if beat:
                beat.revive()
            _replace_dead(workers)
            watchdog.recover(vigil)
            if time.monotonic() >= purge_due:
                purge_due = time.monotonic() + _PURGE_EVERY_S
                watchdog.purge_unused()
        except DatabaseError as error:
            logger.warning("The watchdog cannot reach the database: %s", error)
            connection.close()
        except Exception:
            logger.exception("The watchdog failed, and will try again")
    connection.close()


def _has_died(process: Child, started: float) -> bool:
    """One that cannot start is not started again at every round."""
    return process.has_ended() and time.monotonic() - started > _MIN_LIFE_S


def _replace_dead(workers: list[_Worker]) -> None:
    for position, worker in enumerate(workers):
        if _has_died(worker.process, worker.started):
            logger.warning("The worker for %s jobs died, and is started again", worker.queue)
            workers[position] = _Worker(worker.queue, worker.slots)
            watchdog.release(worker.name, worker_died=True)
