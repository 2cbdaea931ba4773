"""One reader of the database per web process, however many websockets are watching."""

import asyncio
import json
import logging
import time
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from channels.db import database_sync_to_async
from channels.layers import get_channel_layer
from django.db import Error as DatabaseError

from operator_ui.api.serializers.jobs import JobSerializer
from operator_ui.jobs import wakeup
from operator_ui.models import Job, WorkerSlot

logger = logging.getLogger(__name__)

POLL_S = 0.2
POLL_UNLESS_WOKEN_S = 1.0
STATUS_EVERY_S = 5.0


@dataclass(frozen=True)
class JobState:
    revision: int
    message: str
    final: bool


GONE = JobState(revision=-1, message="", final=True)


@dataclass(eq=False)
class Watcher:
    """Holds only the latest state, so a slow client skips ahead and delays nobody."""

    job_id: int
    job: JobState | None = None
    status_message: str = ""
    changed: asyncio.Event = field(default_factory=asyncio.Event)


class Hub:
    def __init__(self) -> None:
        self._watchers: set[Watcher] = set()
        self._states: dict[int, JobState] = {}
        self._tasks: list[asyncio.Task[None]] = []
        self._wake = asyncio.Event()

    def join(self, job_id: int) -> Watcher:
        if not self._watchers:
            self._wake = asyncio.Event()
            work: list[Coroutine[Any, Any, None]] = [self._poll()]
            if get_channel_layer() is not None:
                work.append(wakeup.listen(self._wake.set))
            self._tasks = list(map(asyncio.create_task, work))
        watcher = Watcher(job_id)
        self._watchers.add(watcher)
        self._wake.set()
        return watcher

    def leave(self, watcher: Watcher) -> None:
        self._watchers.discard(watcher)
        if not self._watchers:
            self._states = {}
            for task in self._tasks:
                task.cancel()

    async def _poll(self) -> None:
        idle_s = 0 if get_channel_layer() is None else POLL_UNLESS_WOKEN_S - POLL_S
        status_due, status = 0.0, ""
        while True:
            self._wake.clear()
            watchers = list(self._watchers)
            try:
                self._states, alive = await _read({w.job_id for w in watchers}, self._states)
            except DatabaseError as error:
                logger.warning("Progress cannot be read: %s", error)
                await asyncio.sleep(POLL_UNLESS_WOKEN_S)
            else:
                previous, status = status, json.dumps({"type": "status", "workers_alive": alive})
                if tell_all := status != previous or time.monotonic() >= status_due:
                    status_due = time.monotonic() + STATUS_EVERY_S
                for watcher in watchers:
                    self._update(watcher, status if tell_all or watcher.job is None else "")
            await asyncio.sleep(POLL_S)
            with suppress(TimeoutError):
                async with asyncio.timeout(idle_s):
                    await self._wake.wait()

    def _update(self, watcher: Watcher, status_message: str) -> None:
        state = self._states.get(watcher.job_id, GONE)
        if status_message or state is not watcher.job:
            watcher.job = state
            watcher.status_message = status_message or watcher.status_message
            watcher.changed.set()


@database_sync_to_async
def _read(job_ids: set[int], known: dict[int, JobState]) -> tuple[dict[int, JobState], bool]:
    revisions = dict(Job.objects.filter(pk__in=job_ids).values_list("pk", "revision"))
    states = {pk: state for pk, state in known.items() if revisions.get(pk) == state.revision}
    for job in Job.objects.filter(pk__in=revisions.keys() - states).select_related("created_by"):
        message = {
            "type": "job",
            "revision": job.revision,
            "job": JobSerializer(job).data,
            "progress": job.progress,
        }
        text = json.dumps(message, separators=(",", ":"))
        states[job.pk] = JobState(job.revision, text, job.status not in Job.ACTIVE)
    return states, WorkerSlot.every_queue_served()


hub = Hub()
