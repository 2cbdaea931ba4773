"""Runs one attempt at a job and sees that it ends.

The work has a thread of its own, so heartbeats, cancelling and the time limit do not depend on
it: they hold while it is inside the LP solver or the compiler.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from operator_ui.jobs import state
from operator_ui.jobs.broker import dispatch
from operator_ui.jobs.progress import ProgressLog
from operator_ui.models import Blob, Job
from routing_engine.errors import CancelledError, FlowfrontError, InfeasibleGuaranteeError
from routing_engine.support.progress import Monitor

logger = logging.getLogger(__name__)

TICK_S = 0.2
HEARTBEAT_S = 1.0
# How long work that was asked to stop may take to hand over what it has, before the job ends
# without it; and how much longer before its process is given up.
STOP_GRACE_S = 1.2
ABANDON_AFTER_S = 120.0


@dataclass(frozen=True)
class Result:
    """Ready to be written in one short transaction."""

    document: Blob
    summary: dict[str, Any] = field(default_factory=dict)
    save_details: Callable[[], None] = lambda: None

    def save(self) -> None:
        self.document.store()
        self.save_details()


@dataclass(frozen=True)
class Handler:
    compute: Callable[[Job, Monitor], Any]
    package: Callable[[Job, Any], Result]


class Attempt:
    def __init__(self, job: Job, handler: Handler) -> None:
        self._job = job
        self._handler = handler
        self._log = ProgressLog()
        self._stop = threading.Event()
        self._computed = threading.Event()
        self._thread = threading.Thread(target=self._work, name=f"job-{job.pk}", daemon=True)
        self._started = self._last_heartbeat = time.monotonic()
        self._result: Result | None = None
        self._status = Job.Status.SUCCEEDED
        self._error: Exception | None = None

    def run(self) -> None:
        self._thread.start()
        self._watch()
        if self._thread.is_alive():
            self._end_without_waiting()
        else:
            self._end()
        dispatch(self._job.followers.all())

    def _work(self) -> None:
        try:
            value = self._handler.compute(self._job, Monitor(self._log.add, self._stop.is_set))
            self._computed.set()
            self._result = self._handler.package(self._job, value)
        except Exception as error:
            if not self._stop.is_set():
                self._status, self._error = Job.Status.FAILED, error
            elif not isinstance(error, CancelledError):
                logger.warning("%s raised while it was stopping", self._job, exc_info=error)
        finally:
            connection.close()

    def _watch(self) -> None:
        give_up_at = float("inf")
        while self._thread.is_alive():
            try:
                self._report()
                if not self._stop.is_set() and self._must_stop():
                    self._stop.set()
                    give_up_at = time.monotonic() + STOP_GRACE_S
            except (OperationalError, InterfaceError) as error:
                logger.warning("%s cannot reach the database: %s", self._job, error)
                connection.close()
                self._thread.join(HEARTBEAT_S)
            if time.monotonic() > give_up_at and not self._computed.is_set():
                return
            self._thread.join(TICK_S)

    def _report(self) -> None:
        row = state.owned(self._job)
        if fields := self._log.take():
            state.change(row.filter(cancel_requested=False), **fields)
        if time.monotonic() - self._last_heartbeat >= HEARTBEAT_S:
            self._last_heartbeat = time.monotonic()
            row.update(heartbeat_at=Now())

    def _must_stop(self) -> bool:
        # A job that was deleted or handed to another worker stops like a cancelled one.
        if not state.owned(self._job).filter(cancel_requested=False).exists():
            self._status, self._error = Job.Status.CANCELLED, None
            return True
        limit_s = settings.JOB_LIMITS["job_seconds"]
        if time.monotonic() - self._started > limit_s:
            self._status = Job.Status.FAILED
            self._error = FlowfrontError(f"The job was stopped at the time limit of {limit_s} s.")
            return True
        return False

    def _end(self) -> None:
        if isinstance(self._error, OperationalError | InterfaceError):
            # Not the job's fault: it stays as it is, and the watchdog queues it again.
            raise self._error
        row = state.owned(self._job)
        try:
            with transaction.atomic():
                fields = {"progress": self._log.snapshot(), **self._failure(), **self._outcome()}
                if state.end(row, self._status, **fields) and self._result:
                    self._result.save()
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            self._error = error
            state.end(row, Job.Status.FAILED, **self._failure())

    def _end_without_waiting(self) -> None:
        ended = state.end(state.owned(self._job), self._status, **self._failure())
        self._thread.join(ABANDON_AFTER_S)
        if self._thread.is_alive():
            logger.error("%s does not stop, so its process is replaced", self._job)
            os._exit(1)
        if ended and self._result:
            self._attach_late(Job.objects.filter(pk=self._job.pk), self._result)

    @transaction.atomic
    def _attach_late(self, row: QuerySet[Job], result: Result) -> None:
        if state.change(row, **self._outcome()):
            result.save()

    def _outcome(self) -> dict[str, Any]:
        if self._result is None:
            return {}
        return {"result_id": self._result.document.pk, "summary": self._result.summary}

    def _failure(self) -> dict[str, Any]:
        match self._error:
            case None:
                return {}
            case InfeasibleGuaranteeError(highest_share=share, limiting_links=links):
                details = {"highest_share": share, "limiting_links": list(links)}
                return {"error": str(self._error), "error_details": details}
            case FlowfrontError():
                return {"error": str(self._error)}
            case MemoryError():
                return {"error": "The worker ran out of memory. Try a smaller job."}
            case ObjectDoesNotExist():
                return {"error": "Something this job needs has been deleted."}
        logger.error("%s crashed", self._job, exc_info=self._error)
        name = type(self._error).__name__
        return {"error": f"Flowfront hit a bug ({name}). The worker's log has the details."}
