"""The one Celery task."""

import gc
import logging
import os

from django.db import close_old_connections

from operator_ui.jobs import state
from operator_ui.jobs.broker import RUN_JOB, app
from operator_ui.jobs.handlers import HANDLERS
from operator_ui.jobs.runner import Attempt, leaving
from operator_ui.models import Job

logger = logging.getLogger(__name__)


def slot_name() -> str:
    return f"{os.environ.get('FLOWFRONT_WORKER_NAME', '')}/{os.getpid()}"


def run_job(job_id: int) -> None:
    """Safe to call any number of times: only a queued job is claimed."""
    if leaving.is_set():
        # Its message is used up, so a watchdog is to send another.
        Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).update(dispatched_at=None)
    elif job := state.claim(job_id, slot_name()):
        logger.info("%s: attempt %d starts in process %d", job, job.attempt, os.getpid())
        Attempt(job, HANDLERS[job.kind]).run()


@app.task(name=RUN_JOB)
def run_job_task(job_id: int) -> None:
    try:
        run_job(job_id)
    finally:
        close_old_connections()
        # An idle worker makes too few objects to set off a collection of what the job has left.
        gc.collect(1)
