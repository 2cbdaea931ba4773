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
from functools import partial
from typing import Any

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models.functions import Now

from operator_ui.errors import for_people
from operator_ui.jobs import state
from operator_ui.jobs.broker import dispatch
from operator_ui.jobs.progress import ProgressLog
from operator_ui.jobs.state import ABANDON_AFTER_S
from operator_ui.models import Blob, InterimFront, Job
from operator_ui.stored_plans import PackedPlan
from routing_engine.errors import CancelledError, FlowfrontError, InfeasibleGuaranteeError
from routing_engine.support.compiling import watching_compiler
from routing_engine.support.progress import Monitor

logger = logging.getLogger(__name__)

TICK_S = 0.2
HEARTBEAT_S = 1.0
# How long work that was asked to stop may take to hand over what it has, before the job ends
# without it.
STOP_GRACE_S = 1.2
# How long a finished job waits for a database that is locked or away.
STORE_PATIENCE_S = 600.0
_BLAMELESS_ATTEMPTS = 10

# Set when this process is about to be stopped. Its job goes back to the queue, with its front.
leaving = threading.Event()


@dataclass(frozen=True)
class Result:
    """Ready to be written in one short transaction."""

    document: Blob
    summary: dict[str, Any] = field(default_factory=dict)
    save_details: Callable[[], None] = lambda: None
    plan: PackedPlan | None = None

    @classmethod
    def of_plan(cls, plan: PackedPlan, run_id: int) -> "Result":
        return cls(plan.document, plan.summary, partial(plan.save, run_id), plan)

    @property
    def columns(self) -> dict[str, Any]:
        return {"result_id": self.document.pk, "summary": self.summary}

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
        self._log = ProgressLog(InterimFront.objects.defer("packed").filter(pk=job.pk).first())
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
        if self._status == Job.Status.QUEUED:
            self._hand_back()
        elif self._thread.is_alive():
            self._end_without_waiting()
        else:
            self._end()
        dispatch(self._job.followers.all())

    def _work(self) -> None:
        try:
            monitor = Monitor(self._log.add, self._stop.is_set, self._seconds_left)
            with watching_compiler(self._log.note_compiling):
                value = self._handler.compute(self._job, monitor)
            self._computed.set()
            self._result = self._handler.package(self._job, value)
        except Exception as error:
            if not self._stop.is_set():
                self._status, self._error = Job.Status.FAILED, error
            elif not isinstance(error, CancelledError | ObjectDoesNotExist):
                logger.warning("%s raised while it was stopping", self._job, exc_info=error)
        finally:
            connection.close()

    def _seconds_left(self) -> float:
        return settings.JOB_LIMITS["job_seconds"] - (time.monotonic() - self._started)

    def _watch(self) -> None:
        give_up_at = float("inf")
        while self._thread.is_alive():
            try:
                self._report()
                if not self._stop.is_set() and self._must_stop():
                    self._stop.set()
                    give_up_at = time.monotonic() + self._grace_s()
            except (OperationalError, InterfaceError) as error:
                logger.warning("%s cannot reach the database: %s", self._job, error)
                connection.close()
                self._thread.join(HEARTBEAT_S)
            if time.monotonic() >= give_up_at and not self._computed.is_set():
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
        if self._seconds_left() < 0:
            limit_s = settings.JOB_LIMITS["job_seconds"]
            self._status = Job.Status.FAILED
            self._error = FlowfrontError(f"The job was stopped at the time limit of {limit_s} s.")
            return True
        if leaving.is_set() and not self._computed.is_set():
            self._status = Job.Status.QUEUED
            return True
        return False

    def _grace_s(self) -> float:
        if self._status != Job.Status.QUEUED:
            return STOP_GRACE_S
        # The supervisor ends a wait that is too long.
        return ABANDON_AFTER_S if self._log.has_front and not self._log.is_behind else 0.0

    def _hand_back(self) -> None:
        interim = None
        if self._result and self._result.plan and not self._log.is_behind:
            interim = InterimFront(
                job_id=self._job.pk,
                fraction=self._log.fraction,
                progress=self._log.snapshot(),
                packed=self._result.plan.to_bytes(),
            )
        self._write(partial(self._store_interim, interim))

    def _store_interim(self, interim: InterimFront | None) -> None:
        row = state.owned(self._job)
        if row.update(heartbeat_at=Now()) and interim:
            interim.save()
        state.queue_again(row, worker_died=False)

    def _end(self) -> None:
        if isinstance(self._error, OperationalError | InterfaceError):
            # Not the job's fault, unless it happens every time.
            logger.warning("%s lost the database: %s", self._job, self._error)
            row, is_habit = state.owned(self._job), self._job.attempt > _BLAMELESS_ATTEMPTS
            self._write(lambda: state.queue_again(row, worker_died=is_habit))
            return
        is_outdone = self._status != Job.Status.SUCCEEDED and self._log.is_behind
        result = None if is_outdone else self._result
        try:
            self._write(partial(self._store_end, result, **self._failure()))
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            self._status, self._error = Job.Status.FAILED, error
            self._write(partial(self._store_end, None, **self._failure()))

    def _store_end(self, result: Result | None, **fields: Any) -> None:
        fields |= {"progress": self._log.snapshot(), **(result.columns if result else {})}
        if state.end(state.owned(self._job), self._status, **fields) and result:
            result.save()
        state.fall_back_on_interim([self._job.pk])

    def _end_without_waiting(self) -> None:
        # Where an earlier attempt's front is the better one, there is nothing to wait for.
        stage = self._status.label if self._log.is_behind else state.STILL_STOPPING
        self._write(partial(self._store_end, None, stage=stage, **self._failure()))
        self._thread.join(ABANDON_AFTER_S)
        self._write(self._store_late)
        if self._thread.is_alive():
            logger.error("%s does not stop, so its process is replaced", self._job)
            os._exit(1)

    def _store_late(self) -> None:
        row = Job.objects.filter(pk=self._job.pk, attempt=self._job.attempt)
        awaited = row.filter(stage=state.STILL_STOPPING)
        if self._result and state.change(awaited, **self._result.columns):
            self._result.save()
        state.stop_expecting_result(row)

    def _write(self, step: Callable[[], object]) -> None:
        """In one transaction. Hours of work are worth a wait for the database."""
        give_up_at = time.monotonic() + STORE_PATIENCE_S
        while True:
            try:
                with transaction.atomic():
                    step()
                return
            except (OperationalError, InterfaceError) as error:
                if time.monotonic() > give_up_at:
                    raise
                logger.warning("%s cannot be stored yet: %s", self._job, error)
                connection.close()
                time.sleep(HEARTBEAT_S)

    def _failure(self) -> dict[str, Any]:
        match self._error:
            case None:
                return {}
            case InfeasibleGuaranteeError(highest_share=share, limiting_links=links):
                details = {"highest_share": share, "limiting_links": list(links)}
                return {"error": str(self._error), "error_details": details}
            case FlowfrontError():
                # An upload's begins with a file's name.
                is_upload = self._job.kind == Job.Kind.UPLOAD
                return {"error": str(self._error) if is_upload else for_people(self._error)}
            case MemoryError():
                return {"error": "The worker ran out of memory. Try a smaller job."}
            case ObjectDoesNotExist():
                return {"error": "Something this job needs has been deleted."}
        logger.error("%s crashed", self._job, exc_info=self._error)
        name = type(self._error).__name__
        return {"error": f"Flowfront hit a bug ({name}). The worker's log has the details."}
