"""Responses that do not go through a serializer: stored JSON and downloads."""

import gzip
from collections.abc import AsyncIterator, Iterator

from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIRequest
from django.http import HttpResponse, StreamingHttpResponse
from django.utils.cache import get_conditional_response
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from rest_framework.request import Request

from operator_ui.errors import ConflictError
from operator_ui.models import Blob, Job

_CONTENT_TYPES = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "graphml": "application/xml",
    "html": "text/html; charset=utf-8",
    "lgf": "text/plain; charset=utf-8",
    "zip": "application/zip",
}


def not_modified(request: Request, etag: str) -> HttpResponse | None:
    if response := get_conditional_response(request._request, etag):
        return revalidated(response, etag)
    return None


def revalidated(response: HttpResponse, etag: str) -> HttpResponse:
    response["ETag"] = etag
    response["Cache-Control"] = "private, no-cache"
    response["Vary"] = "Accept-Encoding"
    return response


def stored_json(request: Request, digest: str) -> HttpResponse:
    """Send a blob as it is stored, without parsing or compressing anything."""
    etag = f'W/"{digest}"'
    if response := not_modified(request, etag):
        return response
    gzipped = bytes(Blob.objects.get(pk=digest).gzipped)
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        response = HttpResponse(gzipped, "application/json", headers={"Content-Encoding": "gzip"})
    else:
        response = HttpResponse(gzip.decompress(gzipped), "application/json")
    return revalidated(response, etag)


def stored_result(request: Request, job: Job, digest: str | None) -> HttpResponse:
    if digest is None:
        raise ConflictError(f"Job {job.pk} has no result: its status is {job.status}.")
    return stored_json(request, digest)


def inert_page(html: str) -> HttpResponse:
    """A page with styles of its own, which the site's policy would block. It can run nothing."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"
    return HttpResponse(html, _CONTENT_TYPES["html"], headers={"Content-Security-Policy": policy})


def download(content: str | bytes, name: str, extension: str) -> HttpResponse:
    return HttpResponse(content, _CONTENT_TYPES[extension], headers=_attached(name, extension))


def streamed(
    request: Request, pieces: Iterator[bytes], name: str, extension: str
) -> StreamingHttpResponse:
    """A download that is made as it is sent. Its pieces must need no database."""

    async def in_turn() -> AsyncIterator[bytes]:
        take = sync_to_async(lambda: next(pieces, None), thread_sensitive=False)
        while (piece := await take()) is not None:
            yield piece

    # Django would gather the whole of an iterator that is not of its server's kind.
    content = in_turn() if isinstance(request._request, ASGIRequest) else pieces
    # Or Django would gzip each piece apart, and Chromium would keep only the first.
    headers = _attached(name, extension) | {"Content-Encoding": "identity"}
    return StreamingHttpResponse(content, _CONTENT_TYPES[extension], headers=headers)


def _attached(name: str, extension: str) -> dict[str, str | None]:
    file_name = f"{slugify(name)[:80] or 'flowfront'}.{extension}"
    return {"Content-Disposition": content_disposition_header(True, file_name)}
