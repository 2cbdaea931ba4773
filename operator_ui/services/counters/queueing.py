"""Which samples wait for their estimate, and the job that is to make it.

Call these with the counter set locked. The job reads what is pending under the same lock, so
samples are either seen by a job that starts, or get one of their own.
"""

from functools import partial

import numpy as np
from django.db import transaction
from django.db.models import QuerySet, Sum

from operator_ui.jobs import state
from operator_ui.jobs.broker import dispatch
from operator_ui.models import CounterSet, Estimation, Job, PendingSamples, Queue, User
from operator_ui.models.jobs import seconds_ago
from operator_ui.models.sample_table import SampleTable
from routing_engine.evaluation.result import EVALUATOR_REVISION
from routing_engine.model.plan import Floats

# A batch is estimated and stored at once. It is what a cancelled job or a dead worker loses.
_BATCH_SAMPLES, _BATCH_VALUES = 2016, 2_000_000
# Up to this many demands are estimated in some seconds.
_QUICK_VALUES = 500_000
_ENDED_KEPT_S = 3600


def batch_size(counter_set: CounterSet) -> int:
    return max(1, min(_BATCH_SAMPLES, _BATCH_VALUES // _pair_count(counter_set)))


def mark(counter_set: CounterSet, times_s: Floats) -> None:
    size = batch_size(counter_set)
    batches = (times_s[start : start + size] for start in range(0, len(times_s), size))
    PendingSamples.objects.bulk_create(
        PendingSamples(counter_set=counter_set, times_s=batch.tolist(), sample_count=len(batch))
        for batch in batches
    )


def mark_again(counter_set: CounterSet, first_s: float = -np.inf) -> None:
    """Every sample from that time on. A batch that is being estimated is not stored."""
    times_s = SampleTable.open(counter_set.series_id).times_s
    waiting_s = [time_s for row in counter_set.pending.all() for time_s in row.times_s]
    counter_set.pending.all().delete()
    mark(counter_set, times_s[(times_s >= first_s) | np.isin(times_s, waiting_s)])


def start_over(counter_set: CounterSet) -> None:
    """Every sample is to be estimated again, so a job that is running would work in vain."""
    mark_again(counter_set)
    state.cancel(_estimating(counter_set).filter(status=Job.Status.RUNNING))


def restart_if_deleted(counter_set: CounterSet) -> bool:
    """An estimate whose flow set has been deleted begins anew, with every sample."""
    if counter_set.flow_set_id or not counter_set.stretches.exists():
        return False
    counter_set.stretches.all().delete()
    mark_again(counter_set)
    return True


def pending_count(counter_set: CounterSet) -> int:
    """A sample that has changed twice is marked twice."""
    marked = counter_set.pending.aggregate(total=Sum("sample_count", default=0))["total"]
    return min(marked, counter_set.sample_count)


def queue(user: User | None, counter_set: CounterSet) -> Estimation | None:
    """The job that will estimate what is pending, if anything is.

    No more than one runs and one waits, so they count against no user's limit.
    """
    if not counter_set.pending.exists():
        return None
    restart_if_deleted(counter_set)
    values = pending_count(counter_set) * _pair_count(counter_set)
    fitting_queue = Queue.SHORT if values <= _QUICK_VALUES else Queue.LONG
    jobs = Job.objects.filter(as_estimation__counter_set=counter_set)
    active = jobs.filter(status__in=Job.ACTIVE)
    queued = _estimating(counter_set).filter(status=Job.Status.QUEUED, cancel_requested=False)
    if waiting := queued.first():
        # One that has been sent keeps its queue.
        active.filter(pk=waiting.pk, dispatched_at=None).update(queue=fitting_queue)
        return waiting.as_estimation
    job = Estimation.objects.create(
        kind=Job.Kind.ESTIMATE,
        queue=fitting_queue,
        counter_set=counter_set,
        waits_for=active.first(),
        created_by=user,
        is_routine=user is None,
        evaluator_revision=EVALUATOR_REVISION,
    )
    jobs.filter(finished_at__lt=seconds_ago(_ENDED_KEPT_S)).delete()
    transaction.on_commit(partial(dispatch, jobs.filter(pk=job.pk)), robust=True)
    return job


def _estimating(counter_set: CounterSet) -> QuerySet[Job]:
    """The one job with parameters makes the demo's counters, and estimates nothing."""
    return Job.objects.filter(as_estimation__counter_set=counter_set, parameters={})


def _pair_count(counter_set: CounterSet) -> int:
    return counter_set.topology.node_count**2
