"""A Celery worker for one queue, as the supervisor starts it.

The parent never opens the database, because SQLite connections must not cross a fork.
"""

import gc
import logging
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from typing import Any

from celery import bootsteps, signals
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now

from operator_ui.environment import start_django
from operator_ui.server.children import NOTICE, end_with_parent
from routing_engine.support.garbage import collect_seldom

logger = logging.getLogger("operator_ui.worker")

# In memory that the parent, which listens to the broker, shares with its slots.
_listened_at = multiprocessing.RawValue("d", -math.inf)


def main(queue: str, slots: str) -> None:
    end_with_parent()
    # On a host that also serves pages, those come first.
    os.nice(5)
    collect_seldom()
    start_django(needs_secret_key=False)
    from operator_ui.jobs.runner import leaving
    from operator_ui.jobs.tasks import app, slot_name
    from operator_ui.models import Queue
    from routing_engine.support.compiled import load_compiler

    if queue == Queue.SHORT:
        # Once for all the slots, as somebody is waiting for their first jobs.
        load_compiler()
    # A slot that scanned these would have to copy their pages.
    gc.freeze()
    # The slots inherit the handler as they are forked.
    signal.signal(NOTICE, lambda *_: leaving.set())
    app.steps["consumer"].add(_Listening)

    def start_reporting(**_: Any) -> None:
        threading.Thread(target=_report_alive, args=(slot_name(), queue), daemon=True).start()

    signals.worker_process_init.connect(start_reporting, weak=False)
    # Any receiver of this signal stops Celery from replacing Django's logging.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    app.Worker(
        queues=[queue],
        concurrency=int(slots),
        pool_cls="prefork",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


class _Listening(bootsteps.StartStopStep):
    """Celery starts this once it has reached the broker, and stops it on losing the broker."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, consumer: Any) -> None:
        self._note()
        # Celery's own loop runs the timer, so a loop that hangs on the broker leaves no note.
        self._timer = consumer.timer.call_repeatedly(1, self._note)

    def stop(self, consumer: Any) -> None:
        _listened_at.value = -math.inf
        if self._timer:
            self._timer.cancel()

    def _note(self) -> None:
        _listened_at.value = time.monotonic()


def _report_alive(name: str, queue: str) -> None:
    """A slot counts as alive only while a message could reach it."""
    from operator_ui.models import WorkerSlot

    slot, timeout_s = WorkerSlot.objects.filter(name=name), settings.HEARTBEAT_TIMEOUT_S
    was_listening, due_at = False, math.inf
    while True:
        is_listening = time.monotonic() - _listened_at.value < timeout_s
        if is_listening != was_listening or time.monotonic() >= due_at:
            was_listening, due_at = is_listening, time.monotonic() + timeout_s / 6
            try:
                if not is_listening:
                    slot.delete()
                elif not slot.update(seen_at=Now()):
                    WorkerSlot.objects.create(name=name, queue=queue, seen_at=Now())
            except DatabaseError as error:
                logger.warning("The worker cannot reach the database: %s", error)
                connection.close()
        time.sleep(0.25)


if __name__ == "__main__":
    main(*sys.argv[1:])
