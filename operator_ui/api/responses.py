"""Responses that do not go through a serializer: stored JSON and downloads."""

import gzip

from django.http import HttpResponse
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
    file_name = f"{slugify(name)[:80] or 'flowfront'}.{extension}"
    disposition = content_disposition_header(True, file_name)
    return HttpResponse(
        content, _CONTENT_TYPES[extension], headers={"Content-Disposition": disposition}
    )
