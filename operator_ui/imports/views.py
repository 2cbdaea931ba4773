"""Upload, preview, confirm. Nothing but the waiting files is stored before the last step."""

import json
import re
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from operator_ui.access.permissions import user_of
from operator_ui.errors import ConflictError, TooManyJobsError
from operator_ui.ids import ID_PATTERN
from operator_ui.imports import forms, reviews, uploads
from operator_ui.imports.sources import Sources, sign
from operator_ui.imports.uploads import Reader, Upload
from operator_ui.models import Blob, Job, Topology
from operator_ui.services import launching
from routing_engine import library
from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.model.records import Record

_LIBRARY_PAGE_SIZE = 50
_form_page = require_http_methods(["GET", "HEAD", "POST"])


@_form_page
def upload_network(request: HttpRequest) -> HttpResponse:
    return _upload(request, "Import a network", forms.NetworkUploadForm, forms.NetworkOptionsForm)


@_form_page
def upload_version(request: HttpRequest, pk: int) -> HttpResponse:
    topology = get_object_or_404(Topology, pk=pk)
    title = f"Import “{topology}” again"
    return _upload(request, title, forms.VersionUploadForm, forms.NetworkOptionsForm, topology)


@_form_page
def upload_flows(request: HttpRequest) -> HttpResponse:
    return _upload(request, "Import a flow set", forms.FlowUploadForm, forms.FlowOptionsForm)


@require_safe
def browse_library(request: HttpRequest) -> HttpResponse:
    query = request.GET.get("q", "")
    page = Paginator(library.search(query), _LIBRARY_PAGE_SIZE).get_page(request.GET.get("page"))
    rows = [(entry, Sources(library=entry.name).token(user_of(request))) for entry in page]
    return _page(request, "library", "Built-in library", query=query, page=page, rows=rows)


@_form_page
def preview(request: HttpRequest) -> HttpResponse:
    try:
        return _preview(request)
    except ConflictError as error:
        messages.warning(request, str(error))
        return redirect("pages:topologies")


def _preview(request: HttpRequest) -> HttpResponse:
    token, user = request.GET.get("import", ""), user_of(request)
    if job := _followed_job(request):
        data, outcome = uploads.form_of(job), _outcome_of(request, job)
    elif "discard" in request.POST:
        return _discard(request, Sources.resume(token, user))
    else:
        data = (request.POST if request.method == "POST" else request.GET).copy()
        sources = Sources.resume(token, user)
        data["sources"] = json.dumps(sources.keys())
        if request.method == "POST":
            data["posted"] = "true"
        else:
            # Only a POST, with its CSRF token, may import.
            for name in ("posted", "confirm"):
                data.pop(name, None)
        outcome = _review(request, data, sources)
    if isinstance(outcome, HttpResponse):
        return outcome
    sources, is_first = Sources.resume(token, user), reviews.is_first_preview(data)
    naming = forms.NamingForm(None if is_first else data, initial=outcome.get("first_naming"))
    options = forms.options_form(sources, data, is_first)
    if "areas" in outcome:
        forms.offer_areas(options, outcome["areas"])
    return _page(
        request,
        "preview",
        "Check the import",
        sources=sources,
        in_hand=sources.updates or sources.topology,
        step="traffic" if sources.topology else "network",
        options=options,
        naming=naming,
        tables=forms.TablesForm() if sources.network or sources.updates else None,
        mapping_name=data.get("save_mapping", ""),
        **outcome,
    )


def _review(request: HttpRequest, data: QueryDict, sources: Sources) -> Record | HttpResponse:
    """A table that is added here is staged with the other files, and previewed anew."""
    upload = Upload(user_of(request), data)
    added = request.FILES.keys() & forms.TablesForm.base_fields.keys()
    if not (added and (sources.network or sources.updates)):
        return _read(request, reviews.review, upload, sources.is_large)
    for name in added:
        data[name] = request.FILES[name]  # type: ignore[assignment]
    return _read(request, reviews.stage, upload, sources.is_large or uploads.is_large(data))


def _discard(request: HttpRequest, sources: Sources) -> HttpResponse:
    sources.discard()
    messages.info(request, "Nothing was imported.")
    if sources.updates:
        return redirect("import-version", sources.updates.pk)
    return redirect("import-flows" if sources.topology else "import-network")


def _upload(
    request: HttpRequest,
    title: str,
    files_form: type[forms.VersionUploadForm | forms.FlowUploadForm],
    options_form: type[forms.FlowOptionsForm],
    updates: Topology | None = None,
) -> HttpResponse:
    job = _followed_job(request)
    posted = request.POST if request.method == "POST" and not job else None
    initial = {"topology": request.GET.get("topology")}
    files = files_form(posted, request.FILES or None, initial=initial)
    options = options_form(uploads.form_of(job) if job else posted)
    outcome: Record | HttpResponse = {}
    if job:
        outcome = _outcome_of(request, job)
    elif files.is_valid():
        data = QueryDict(mutable=True)
        chosen = {name: request.POST[name] for name in options.fields if name in request.POST}
        for name, value in (chosen | files.given()).items():
            data.setlist(name, value if isinstance(value, list) else [value])
        upload = Upload(user_of(request), data, updates.pk if updates else None)
        outcome = _read(request, reviews.stage, upload, uploads.is_large(data))
    if isinstance(outcome, HttpResponse):
        return outcome
    return _page(
        request,
        "upload",
        title,
        files=files,
        options=options,
        for_network="network" in files.fields,
        updates=updates,
        in_hand=updates,
        limits=vars(limits),
        **outcome,
    )


def _read(
    request: HttpRequest, reader: Reader, upload: Upload, is_large: bool
) -> Record | HttpResponse:
    """The page's context, or where to go instead. For a job, that is this page with `job=ID`."""
    if not (is_large and uploads.has_worker()):
        return _context_or_redirect(request, uploads.read_here(reader, upload))
    try:
        job = uploads.launch(reader, upload)
    except InputError as error:
        return {"problems": error.problems}
    except TooManyJobsError as error:
        return {"problems": [str(error)]}
    query = request.GET.copy()
    query["job"] = str(job.pk)
    return redirect(f"{request.path}?{query.urlencode()}")


def _followed_job(request: HttpRequest) -> Job | None:
    """The page's own form is posted to the same address, and starts anew."""
    job_id = request.GET.get("job", "")
    if not re.fullmatch(ID_PATTERN, job_id) or (
        request.method == "POST" and "cancel" not in request.POST
    ):
        return None
    readers = list(reviews.READERS)
    own = Job.objects.filter(created_by=user_of(request), parameters__reader__in=readers)
    return own.filter(pk=job_id).first()


def _outcome_of(request: HttpRequest, job: Job) -> Record | HttpResponse:
    if "cancel" in request.POST:
        launching.cancel(user_of(request), job)
        return redirect(request.get_full_path())
    if job.status in Job.ACTIVE:
        return _page(request, "reading", "Reading the files", job=job)
    if job.result_id:
        return _context_or_redirect(request, Blob.read(job.result_id))
    return {"problems": [job.error or "The reading was cancelled."]}


def _context_or_redirect(request: HttpRequest, answer: Record) -> Record | HttpResponse:
    for level, text in answer.get("messages", ()):
        getattr(messages, level)(request, text)
    if "staged" in answer:
        token = sign(answer["staged"], user_of(request))
        query = urlencode({"import": token, **answer["options"]}, doseq=True)
        return redirect(f"{reverse('import-preview')}?{query}")
    return redirect(answer["redirect"]) if "redirect" in answer else answer["context"]


def _page(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    frame = {"title": title, "script": "js/imports/forms.js", "step": "network"}
    return render(request, f"imports/{template}.html", frame | context)
