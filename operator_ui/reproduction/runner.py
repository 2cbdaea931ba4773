"""Runs the measurements that are not yet on disk, each after the one it needs."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from datetime import timedelta

from operator_ui.reproduction.store import Store
from operator_ui.reproduction.tasks import Task
from routing_engine.errors import FlowfrontError
from routing_engine.model.records import Record

_SECONDS_BETWEEN_REPORTS = 5.0


class Runner:
    """`results` holds everything measured or found on disk so far."""

    def __init__(self, store: Store, pool: Executor, say: Callable[[str], None]) -> None:
        self.results: dict[Task, Record] = {}
        self._store = store
        self._pool = pool
        self._say = say

    def run(self, title: str, tasks: Iterable[Task]) -> None:
        wanted = _with_prerequisites(tasks)
        for task in wanted:
            if task not in self.results and (stored := self._store.load(task)) is not None:
                self.results[task] = stored
        missing = [task for task in wanted if task not in self.results]
        self._say(f"{title}: {len(wanted)} measurements, {len(wanted) - len(missing)} already done")
        try:
            self._measure(title, missing)
        except BrokenExecutor as error:
            raise FlowfrontError(
                "A worker process died, perhaps for lack of memory. "
                "Run the command again to go on, with fewer --jobs if it recurs."
            ) from error

    def wall_seconds(self) -> float:
        """The time that all these results took, over however many runs of the command."""
        return sum(result["wall_seconds"] for result in self.results.values())

    def _measure(self, title: str, tasks: list[Task]) -> None:
        waiting = sorted(tasks, key=lambda task: -task.effort)
        running: dict[Future[Record], Task] = {}
        started = last_result = last_report = time.monotonic()
        while waiting or running:
            for task in [t for t in waiting if t.needs is None or t.needs in self.results]:
                waiting.remove(task)
                inputs = () if task.needs is None else (self.results[task.needs],)
                running[self._pool.submit(task.run, *inputs)] = task
            for future in wait(running, _SECONDS_BETWEEN_REPORTS, FIRST_COMPLETED).done:
                task, now = running.pop(future), time.monotonic()
                self.results[task] = future.result() | {"wall_seconds": now - last_result}
                self._store.save(task, self.results[task])
                last_result = now
            if time.monotonic() - last_report >= _SECONDS_BETWEEN_REPORTS:
                last_report = time.monotonic()
                self._say(f"{title}: {self._progress(tasks, last_result - started)}")

    def _progress(self, tasks: list[Task], seconds: float) -> str:
        done = [task.effort for task in tasks if task in self.results]
        fraction = sum(done) / sum(task.effort for task in tasks)
        line = f"{fraction:.0%}, {len(done)} of {len(tasks)}"
        if fraction < 0.03:
            return line
        return f"{line}, about {timedelta(seconds=round(seconds / fraction - seconds))} left"


def _with_prerequisites(tasks: Iterable[Task]) -> list[Task]:
    return list(dict.fromkeys(step for task in tasks for step in (task.needs, task) if step))
