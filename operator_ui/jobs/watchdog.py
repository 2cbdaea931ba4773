"""Puts right what a dead worker or a broker outage left behind. Any number may run at once."""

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


def recover() -> None:
    silent = Job.objects.filter(heartbeat_at__lt=seconds_ago(settings.HEARTBEAT_TIMEOUT_S))
    state.take_back(silent, worker_died=True)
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
