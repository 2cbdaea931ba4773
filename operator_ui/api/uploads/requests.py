"""Answering an upload's request: at once if it is small, and otherwise through a job."""

import json
from contextlib import suppress
from dataclasses import replace
from time import monotonic, sleep
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.http import HttpResponse, QueryDict
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.access.permissions import user_of
from operator_ui.api.serializers.jobs import JobSerializer
from operator_ui.api.uploads.json_bodies import JsonBody
from operator_ui.imports import parcels, uploads
from operator_ui.imports.uploads import Reader, Upload
from operator_ui.jobs import state
from operator_ui.models import Blob, Job
from routing_engine.model.records import Record

_POLL_S = 0.2


class UploadQuery(serializers.Serializer):
    wait = serializers.BooleanField(
        default=True,
        help_text="If false, an upload that is left to a worker is answered at once with 202 and "
        "its job. The usual answer is then at `uploads/{id}/result/`.",
    )


def upload_schema(request: Any, answer: Any, status: int) -> Any:
    responses = {status: answer, 202: JobSerializer}
    return extend_schema(request=request, parameters=[UploadQuery], responses=responses)


def answer(
    request: Request, reader: Reader, status: int, pk: int | None = None, is_heavy: bool = False
) -> HttpResponse:
    """`is_heavy` marks a request that is much work however small it is.

    Check a form before this, so that a mistake in it is not found only after the wait.
    """
    query = UploadQuery(data=request.query_params)
    query.is_valid(raise_exception=True)
    waits, body = query.validated_data["wait"], request.data
    upload = Upload(user_of(request), body, pk)
    # With no worker, a caller that waits is better served here than not at all.
    if not _is_large(request, is_heavy) or (waits and not uploads.has_worker()):
        data = body.parsed() if isinstance(body, JsonBody) else body
        return Response(uploads.read_here(reader, replace(upload, data=data)), status)
    if isinstance(body, JsonBody):
        streams = [("", "body.json", body.stream)]
        job = uploads.launch_with(reader, upload, streams, fields="", json_encoding=body.encoding)
    else:
        job = uploads.launch(reader, upload)
    if not waits:
        return Response(JobSerializer(job).data, 202)
    pending = PendingAnswer(job, status)
    while not getattr(request, "can_settle_later", False) and not pending.settle():
        sleep(_POLL_S)
    return pending


def outcome(job: Job, status: int = 200) -> tuple[Record, int]:
    """The body and the status that the request would have had."""
    if job.result_id:
        return Blob.read(job.result_id), status
    if refusal := dict(job.error_details):
        return refusal, refusal.pop("status")
    if job.status in Job.ACTIVE:
        return _refusal("The upload is still being read."), 409
    if job.status == Job.Status.CANCELLED:
        return _refusal("The upload was cancelled, and nothing is stored."), 409
    return _refusal(job.error), 503


class PendingAnswer(HttpResponse):
    """The server calls `settle` until it is true, and only then sends this."""

    def __init__(self, job: Job, status: int) -> None:
        super().__init__(content_type="application/json", status=status)
        self._job = job
        self._served_at = monotonic()

    def settle(self) -> bool:
        with suppress(OperationalError, InterfaceError):
            self._job.refresh_from_db()
            if self._job.status not in Job.ACTIVE:
                self._fill(*outcome(self._job, self.status_code))
            elif uploads.has_worker():
                self._served_at = monotonic()
            elif monotonic() - self._served_at > settings.HEARTBEAT_TIMEOUT_S:
                self._give_up()
        return bool(self.content)

    def _give_up(self) -> None:
        details = {"status": 503, **_refusal("The workers have stopped. Nothing is stored.")}
        queued = Job.objects.filter(pk=self._job.pk, status=Job.Status.QUEUED)
        if state.end(queued, Job.Status.FAILED, error=details["detail"], error_details=details):
            parcels.discard(self._job.parameters["parcel"])

    def _fill(self, body: Record, status: int) -> None:
        self.content, self.status_code = json.dumps(body).encode(), status
        self["Content-Length"] = len(self.content)


def _refusal(detail: str) -> Record:
    return {"detail": detail, "problems": [detail], "fields": {}}


def _is_large(request: Request, is_heavy: bool) -> bool:
    if isinstance(request.data, JsonBody):
        return is_heavy or int(request.META["CONTENT_LENGTH"]) > parcels.SMALL_BYTES
    return isinstance(request.data, QueryDict) and (is_heavy or uploads.is_large(request.data))
