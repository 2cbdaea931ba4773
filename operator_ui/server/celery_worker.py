"""A Celery worker for one queue, as the supervisor starts it.

The parent never opens the database, because SQLite connections must not cross a fork.
"""

import logging
import os
import sys
import threading
import time
from typing import Any

from celery import signals
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now

from operator_ui.environment import start_django
from operator_ui.server.children import end_with_parent

logger = logging.getLogger("operator_ui.worker")


def main(queue: str, slots: str) -> None:
    end_with_parent()
    # On a host that also serves pages, those come first.
    os.nice(5)
    start_django(needs_secret_key=False)
    from operator_ui.jobs.tasks import app, slot_name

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


def _report_alive(name: str, queue: str) -> None:
    from operator_ui.models import WorkerSlot

    while True:
        try:
            if not WorkerSlot.objects.filter(name=name).update(seen_at=Now()):
                WorkerSlot.objects.create(name=name, queue=queue, seen_at=Now())
        except DatabaseError as error:
            logger.warning("The worker cannot reach the database: %s", error)
            connection.close()
        time.sleep(settings.HEARTBEAT_TIMEOUT_S / 6)


if __name__ == "__main__":
    main(*sys.argv[1:])
