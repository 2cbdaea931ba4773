"""Celery's beat, as the supervisor of `serve` starts it.

Its tasks run here and not through the broker, where ticks would pile up while the workers are
away, wait behind long runs or take a slot from somebody's job.
"""

import os
import threading
from datetime import UTC, datetime
from typing import Any

from celery import Celery, beat

from operator_ui.environment import start_django
from operator_ui.server.children import end_with_parent
from routing_engine.support.garbage import collect_seldom

_NEVER_RUN = datetime(2000, 1, 1, tzinfo=UTC)


class ThreadScheduler(beat.Scheduler):
    """Gives each task a thread, and skips its tick while the last one is still at work."""

    producer = None

    def setup_schedule(self) -> None:
        from operator_ui.jobs.periodic import PERIODIC_TASKS

        self._threads: dict[str, threading.Thread] = {}
        for task in PERIODIC_TASKS:
            name = task.function
            self.add(name=name, task=name, schedule=task.every_s, last_run_at=_NEVER_RUN)

    def apply_entry(self, entry: beat.ScheduleEntry, producer: Any = None) -> None:
        from operator_ui.jobs.periodic import run_task

        if (last := self._threads.get(entry.name)) is None or not last.is_alive():
            thread = threading.Thread(target=run_task, args=(entry.task,), daemon=True)
            self._threads[entry.name] = thread
            thread.start()


def keep_time() -> None:
    app = Celery("flowfront", fixups=[], set_as_current=False)
    beat.Service(app, scheduler_cls=ThreadScheduler).start()


def main() -> None:
    end_with_parent()
    # Pages come first.
    os.nice(5)
    collect_seldom()
    start_django()
    keep_time()


if __name__ == "__main__":
    main()
