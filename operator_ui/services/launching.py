"""Accepting a job: the limits it must meet, and its way into the queue."""

from functools import partial
from typing import TypeVar

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from operator_ui.errors import TooManyJobsError
from operator_ui.jobs import state
from operator_ui.jobs.broker import dispatch
from operator_ui.models import Job, Queue, User
from operator_ui.services import audit
from routing_engine.evaluation.result import EVALUATOR_REVISION
from routing_engine.model.network import FlowSet

AnyJob = TypeVar("AnyJob", bound=Job)

# Up to this many candidate paths, one LP takes a few seconds at most.
_QUICK_LP_PATHS = 10_000


def listed_paths(flows: FlowSet, k: int) -> int:
    """The most candidate paths that the flows can have. A flow may have a k of its own."""
    return sum(flow.k or k for flow in flows)


def queue_for_one_lp(path_count: int) -> Queue:
    return Queue.SHORT if path_count <= _QUICK_LP_PATHS else Queue.LONG


def reusable(jobs: QuerySet[AnyJob]) -> QuerySet[AnyJob]:
    """Those whose answer can stand for a new one. An earlier evaluator's may be wrong."""
    return jobs.filter(
        status__in=Job.PROMISING, cancel_requested=False, evaluator_revision=EVALUATOR_REVISION
    )


@transaction.atomic
def launch(user: User, *jobs: AnyJob) -> AnyJob:
    """Queue all of the unsaved jobs, or none, and return the first."""
    # The lock stops requests that arrive together from each finding room.
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    active = Job.objects.filter(created_by=user, status__in=Job.ACTIVE).count()
    if active + len(jobs) > (limit := settings.JOB_LIMITS["active_jobs_per_user"]):
        raise TooManyJobsError(
            f"Each user may have {limit} jobs queued or running. You have {active} and asked "
            f"for {len(jobs)} more: wait for some to end, or cancel them."
        )
    for job in jobs:
        job.created_by, job.evaluator_revision = user, EVALUATOR_REVISION
        job.save()
        audit.record(user, f"{job.kind}.launched", job)
    saved = Job.objects.filter(pk__in=[job.pk for job in jobs])
    transaction.on_commit(partial(dispatch, saved), robust=True)
    return jobs[0]


def launch_routine(job: AnyJob) -> AnyJob:
    """Queue one that nobody asked for. It counts against no limit, and is not audited."""
    job.is_routine = True
    return launch_unlimited(job)


def launch_unlimited(job: AnyJob) -> AnyJob:
    """Queue one that no request is waiting for, so that nobody could be told of a refusal."""
    job.evaluator_revision = EVALUATOR_REVISION
    job.save()
    transaction.on_commit(partial(dispatch, Job.objects.filter(pk=job.pk)), robust=True)
    return job


def cancel(user: User, *jobs: Job) -> None:
    with transaction.atomic():
        for job in sorted(jobs, key=lambda each: each.pk):
            if state.cancel(Job.objects.filter(pk=job.pk)):
                audit.record(user, f"{job.kind}.cancelled", job)
    dispatch(Job.objects.filter(waits_for__in=[job.pk for job in jobs]))
