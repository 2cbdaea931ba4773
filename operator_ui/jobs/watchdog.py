"""Puts right what a dead worker or a broker outage left behind. Any number may run at once."""

import time

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.models import Exists, OuterRef
from django.db.models.functions import Now

from operator_ui.jobs import state
from operator_ui.jobs.broker import dispatch
from operator_ui.models import Blob, Job, SourceFile, WorkerSlot
from operator_ui.models.jobs import seconds_ago

# A message that an idle worker has not taken in this time is lost, as when Redis restarts.
RESEND_AFTER_S = 5
UNUSED_KEPT_S = 24 * 3600


class Vigil:
    """How long the watchdog has watched without a break.

    While the host sleeps or the database is away no heartbeat can arrive, so that silence says
    nothing about a worker.
    """

    def __init__(self) -> None:
        self._since_s = self._last_round_s = float("-inf")

    def has_lasted(self, now_s: float) -> bool:
        """Record a round that reached the database, and say whether silence counts yet."""
        if not 0 <= now_s - self._last_round_s <= settings.HEARTBEAT_TIMEOUT_S / 2:
            self._since_s = now_s
        self._last_round_s = now_s
        return now_s - self._since_s >= settings.HEARTBEAT_TIMEOUT_S


def recover(vigil: Vigil) -> None:
    # First, so that a round which cannot reach the database ends before the vigil counts it.
    dispatch(Job.objects.filter(dispatched_at=None))
    # The wall clock, because the monotonic one stands still while the host sleeps.
    if vigil.has_lasted(time.time()):
        silent = Job.objects.filter(heartbeat_at__lt=seconds_ago(settings.HEARTBEAT_TIMEOUT_S))
        state.take_back(silent, worker_died=True)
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
    state.take_back(Job.objects.filter(worker__startswith=worker_prefix), worker_died=worker_died)


def purge_unused() -> None:
    long_ago = seconds_ago(UNUSED_KEPT_S)
    WorkerSlot.objects.filter(seen_at__lt=long_ago).delete()
    Session.objects.filter(expire_date__lt=Now()).delete()
    for model in (Blob, SourceFile):
        unused = model._default_manager.filter(stored_at__lt=long_ago)
        for relation in model._meta.get_fields(include_hidden=True):
            if relation.one_to_many:
                users = relation.related_model._default_manager  # type: ignore[union-attr]
                name = relation.remote_field.name  # type: ignore[union-attr]
                unused = unused.filter(~Exists(users.filter(**{name: OuterRef("pk")})))
        unused.only("pk").delete()
