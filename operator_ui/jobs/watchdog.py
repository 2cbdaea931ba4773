"""Puts right what a dead worker or a broker outage left behind. Any number may run at once."""

import time
from datetime import datetime
from typing import Any

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import Exists, ForeignObjectRel, OuterRef, Q, QuerySet
from django.db.models.functions import Now

from operator_ui.jobs import state
from operator_ui.jobs.broker import dispatch
from operator_ui.models import Blob, BlobPart, Job, SourceFile, WorkerSlot
from operator_ui.models.blobs import UNUSED_KEPT_S
from operator_ui.models.jobs import seconds_ago

# A message that an idle worker has not taken in this time is lost, as when Redis restarts.
RESEND_AFTER_S = 5
_BREAK_S = 2.0
_OWN_PARTS = BlobPart._meta.get_field("whole")
_PURGED_AT_ONCE = 64
# Longer than the 0.1 s for which a writer that waits for SQLite sleeps between tries.
_PAUSE_S = 0.12


class Vigil:
    """Counts the rounds in which a running job could have written a heartbeat, and did not.

    No heartbeat can arrive while the host sleeps, the database is away or another holds the
    write lock, so that silence says nothing about a worker. Rounds are a second or more apart.
    """

    def __init__(self) -> None:
        self._silent_rounds: dict[tuple[int, datetime | None], int] = {}
        self._last_round_s = float("-inf")

    def silent_jobs(self) -> list[int]:
        """Record a round, and return the jobs that have missed a whole timeout of them."""
        running = Job.objects.filter(status=Job.Status.RUNNING)
        heartbeats = set(running.values_list("pk", "heartbeat_at"))
        writable = _writable_heartbeats(running) if heartbeats else []
        # The wall clock, because the monotonic one stands still while the host sleeps.
        now_s = time.time()
        if not 0 <= now_s - self._last_round_s <= max(_BREAK_S, settings.HEARTBEAT_TIMEOUT_S / 2):
            self._silent_rounds = {}
        self._last_round_s = now_s
        # A row that another holds keeps its count. If it started again, watchdogs that look at
        # the same moment would keep each other from ever reaching the timeout.
        kept = {beat: rounds for beat, rounds in self._silent_rounds.items() if beat in heartbeats}
        counts = {beat: kept.get(beat, -1) + 1 for beat in writable}
        self._silent_rounds = kept | counts
        return [pk for (pk, _), rounds in counts.items() if rounds >= settings.HEARTBEAT_TIMEOUT_S]


def _writable_heartbeats(running: QuerySet[Job]) -> list[tuple[int, datetime | None]]:
    # SQLite waits here for the write lock, as a heartbeat does. PostgreSQL omits locked rows.
    with transaction.atomic():
        free = running.select_for_update(skip_locked=True, no_key=True)
        return list(free.values_list("pk", "heartbeat_at"))


def recover(vigil: Vigil) -> None:
    timeout_s = settings.HEARTBEAT_TIMEOUT_S
    silent = Job.objects.filter(pk__in=vigil.silent_jobs(), heartbeat_at__lt=seconds_ago(timeout_s))
    state.take_back(silent, worker_died=True)
    abandoned = Job.objects.filter(finished_at__lt=seconds_ago(state.ABANDON_AFTER_S + timeout_s))
    state.stop_expecting_result(abandoned)
    dispatch(Job.objects.filter(dispatched_at=None))
    for queue, slots in WorkerSlot.counts().items():
        jobs = Job.objects.filter(queue=queue)
        idle_slots = slots - jobs.filter(status=Job.Status.RUNNING).count()
        overdue = jobs.filter(
            status=Job.Status.QUEUED, dispatched_at__lt=seconds_ago(RESEND_AFTER_S)
        )
        oldest = overdue.order_by("pk").values_list("pk", flat=True)[: max(idle_slots, 0)]
        dispatch(Job.objects.filter(pk__in=list(oldest)))


def release(worker_prefix: str, *, worker_died: bool) -> None:
    """Take back the jobs of workers known to be gone, without waiting for their heartbeats."""
    WorkerSlot.objects.filter(name__startswith=worker_prefix).delete()
    theirs = Job.objects.filter(worker__startswith=worker_prefix)
    state.take_back(theirs, worker_died=worker_died)
    state.stop_expecting_result(theirs)


def is_busy(worker_prefix: str) -> bool:
    """Whether these workers have a job that may yet store something."""
    unfinished = Q(status=Job.Status.RUNNING) | Q(stage=state.STILL_STOPPING)
    return Job.objects.filter(unfinished, worker__startswith=worker_prefix).exists()


def purge_unused() -> None:
    long_ago = seconds_ago(UNUSED_KEPT_S)
    WorkerSlot.objects.filter(seen_at__lt=long_ago).delete()
    Session.objects.filter(expire_date__lt=Now()).delete()
    # An upload's job only carries its answer, and a controller may start one every few minutes.
    Job.objects.filter(kind=Job.Kind.UPLOAD, finished_at__lt=long_ago).delete()
    _purge(SourceFile)
    # A blob's parts are unused only once it has gone.
    while _purge(Blob):
        pass


def _purge(model: type[Blob | SourceFile]) -> int:
    """In short transactions, each of which looks again at what it takes. Returns how many went."""
    unused: QuerySet[Any] = model._default_manager.all()
    for relation in model._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel) and relation.field is not _OWN_PARTS:
            users = relation.related_model._default_manager
            unused = unused.filter(~Exists(users.filter(**{relation.field.name: OuterRef("pk")})))
    # Not yet by their age, to find which SQLite would read through every blob.
    keys, gone = list(unused.values_list("pk", flat=True)), 0
    for first in range(0, len(keys), _PURGED_AT_ONCE):
        due = unused.filter(
            pk__in=keys[first : first + _PURGED_AT_ONCE], stored_at__lt=seconds_ago(UNUSED_KEPT_S)
        )
        if not due.exists():
            continue
        time.sleep(_PAUSE_S * (gone >= _PURGED_AT_ONCE))
        with transaction.atomic():
            # One that is being stored again is locked, or has a new time.
            taken = list(due.select_for_update(skip_locked=True).values_list("pk", flat=True))
            unused.filter(pk__in=taken).only("pk").delete()
        gone += len(taken)
    return gone
