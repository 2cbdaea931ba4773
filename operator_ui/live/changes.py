"""Tells pages when their lists are out of date. One reader serves every page of a web process."""

import asyncio
import hashlib
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager

from channels.db import database_sync_to_async
from django.db import Error as DatabaseError
from django.db.models import F
from django.db.models.lookups import IsNull

from operator_ui.models import AuditEntry, CounterSet, Job, Reading

logger = logging.getLogger(__name__)

POLL_S = 1.0
# PostgreSQL may commit an entry after a later one, which the newest id alone would not show.
_ENTRIES_COMPARED = 200


class Changes:
    """Holds only the latest message, so a slow client skips ahead and delays nobody."""

    def __init__(self) -> None:
        self.message = ""
        self._listeners: set[asyncio.Event] = set()
        self._task: asyncio.Task[None] | None = None

    @contextmanager
    def listening(self) -> Iterator[asyncio.Event]:
        """The event is set whenever there is a `message` that the listener has not seen."""
        if not self._listeners:
            self._task = asyncio.create_task(self._poll())
        changed = asyncio.Event()
        if self.message:
            changed.set()
        self._listeners.add(changed)
        try:
            yield changed
        finally:
            self._listeners.remove(changed)
            if self._task and not self._listeners:
                self._task.cancel()
                self.message = ""

    async def _poll(self) -> None:
        while True:
            try:
                message = await _read()
            except DatabaseError as error:
                logger.warning("Changes cannot be read: %s", error)
            else:
                if message != self.message:
                    self.message = message
                    for changed in self._listeners:
                        changed.set()
            await asyncio.sleep(POLL_S)


@database_sync_to_async
def _read() -> str:
    # Whatever a user adds, edits or deletes is audited, so the trail marks all of it.
    entries = list(AuditEntry.objects.values_list("pk", flat=True)[:_ENTRIES_COMPARED])
    jobs = Job.objects.filter(is_routine=False).order_by("pk")
    active = list(jobs.filter(status__in=Job.ACTIVE).values_list("pk", "status", "fraction"))
    # A job that was stopped may store what it had some time after its end.
    stopped = jobs.filter(status__in=(Job.Status.CANCELLED, Job.Status.FAILED))
    fronts_kept = stopped.exclude(result=None).count()
    readings = Reading.objects.filter(is_superseded=False).order_by("pk")
    stages = list(readings.values_list("pk", "assessment__status", IsNull(F("figures"), True)))
    counters = list(CounterSet.objects.order_by("pk").values_list("series", "flow_set__series"))
    estimating = Job.objects.filter(kind=Job.Kind.ESTIMATE, status__in=Job.ACTIVE)
    message = {
        "type": "changes",
        "records": _mark(entries),
        "jobs": _mark([entries, [job[:2] for job in active], fronts_kept]),
        "risk": _mark([entries, stages]),
        "counters": _mark([entries, counters, list(estimating.values_list("pk", "status"))]),
        "running": {pk: done for pk, status, done in active if status == Job.Status.RUNNING},
    }
    return json.dumps(message, separators=(",", ":"))


def _mark(facts: object) -> str:
    return hashlib.blake2b(json.dumps(facts).encode(), digest_size=8).hexdigest()


changes = Changes()
