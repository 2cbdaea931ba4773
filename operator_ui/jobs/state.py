"""Every change of a job's state.

Each is one conditional UPDATE, so of two processes that race for a job exactly one wins, and a
worker that was given up for dead can no longer write.
"""

from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from operator_ui.jobs.broker import WAITING_FOR_WORKER, dispatch
from operator_ui.jobs.wakeup import announce_change
from operator_ui.models import Job

Status = Job.Status


def change(jobs: QuerySet[Job], **fields: Any) -> int:
    changed = jobs.update(revision=F("revision") + 1, **fields)
    if changed:
        transaction.on_commit(announce_change)
    return changed


def claim(job_id: int, worker: str) -> Job | None:
    """Start a new attempt, unless the job has been taken, cancelled or deleted."""
    queued = Job.objects.filter(pk=job_id, status=Status.QUEUED)
    if (job := queued.first()) is None:
        return None
    if not change(
        queued.filter(attempt=job.attempt),
        status=Status.RUNNING,
        attempt=job.attempt + 1,
        worker=worker,
        stage="Starting",
        started_at=Now(),
        heartbeat_at=Now(),
    ):
        return None
    job.attempt += 1
    return job


def owned(job: Job) -> QuerySet[Job]:
    """The job's row, for as long as this attempt is the one that counts."""
    return Job.objects.filter(pk=job.pk, attempt=job.attempt, status=Status.RUNNING)


def end(jobs: QuerySet[Job], status: Job.Status, **fields: Any) -> int:
    if status == Status.SUCCEEDED:
        fields["fraction"] = 1
    return change(
        jobs, status=status, stage=status.label, seconds_left=None, finished_at=Now(), **fields
    )


def cancel(jobs: QuerySet[Job]) -> int:
    """End queued jobs now; running ones are asked to stop, and their runners end them."""
    ended = end(jobs.filter(status=Status.QUEUED), Status.CANCELLED, cancel_requested=True)
    running = jobs.filter(status=Status.RUNNING, cancel_requested=False)
    return ended + change(running, cancel_requested=True, stage="Cancelling")


def take_back(jobs: QuerySet[Job], *, worker_died: bool) -> None:
    """Queue running jobs again. An orderly stop does not count against a job's attempts."""
    running = jobs.filter(status=Status.RUNNING)
    job_ids = list(running.values_list("pk", flat=True))
    if not job_ids:
        return
    end(running.filter(cancel_requested=True), Status.CANCELLED)
    if worker_died:
        limit = settings.JOB_LIMITS["job_attempts"]
        end(
            running.filter(lost_attempts__gte=limit - 1),
            Status.FAILED,
            error=f"The worker died each time it ran this job (attempts: {limit}). "
            "It may have run out of memory: try fewer flows, paths or a smaller population.",
        )
    change(
        running.filter(cancel_requested=False),
        status=Status.QUEUED,
        lost_attempts=F("lost_attempts") + int(worker_died),
        stage=f"{WAITING_FOR_WORKER}: the last one stopped",
        fraction=0,
        seconds_left=None,
        progress={},
        worker="",
        dispatched_at=None,
    )
    dispatch(Job.objects.filter(pk__in=job_ids))
