"""Upload, preview, confirm. Nothing but the waiting files is stored before the last step."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from operator_ui.access.permissions import user_of
from operator_ui.errors import ConflictError
from operator_ui.imports import forms, mappings, services
from operator_ui.imports.previews import preview_context
from operator_ui.imports.sources import Sources
from operator_ui.models import Topology
from routing_engine import library
from routing_engine.errors import InputError, UnknownHeadingsError
from routing_engine.formats import ReadOptions, limits
from routing_engine.formats.described_tables import Table
from routing_engine.formats.options import DEFAULT_OPTIONS
from routing_engine.formats.parsing.draft import counted

_LIBRARY_PAGE_SIZE = 50
_form_page = require_http_methods(["GET", "HEAD", "POST"])


@_form_page
def upload_network(request: HttpRequest) -> HttpResponse:
    return _upload(request, "Import a topology", forms.NetworkUploadForm, forms.NetworkOptionsForm)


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
        sources = Sources.resume(request.GET.get("import", ""), user_of(request))
        if "discard" in request.POST:
            sources.discard()
            messages.info(request, "Nothing was imported.")
            if sources.updates:
                return redirect("import-version", sources.updates.pk)
            return redirect("import-flows" if sources.topology else "import-network")
        return _review(request, sources)
    except ConflictError as error:
        messages.warning(request, str(error))
        return redirect("admin:flowfront_topology_changelist")


def _upload(
    request: HttpRequest,
    title: str,
    files_form: type[forms.VersionUploadForm | forms.FlowUploadForm],
    options_form: type[forms.FlowOptionsForm],
    updates: Topology | None = None,
) -> HttpResponse:
    posted = request.POST if request.method == "POST" else None
    initial = {"topology": request.GET.get("topology")}
    files, options = (
        files_form(posted, request.FILES or None, initial=initial),
        options_form(posted),
    )
    problems: list[str] = []
    if files.is_valid():
        try:
            sources = replace(files.sources(), updates=updates)
            # A table goes on even with faults, as the preview can mend those of its columns.
            if not mappings.tables_of(sources, read_options := options.read_options()):
                services.read(sources, read_options)
        except InputError as error:
            problems = error.problems
        else:
            chosen = {field.name: field.data for field in options if field.data}
            query = urlencode({"import": sources.stage(user_of(request)), **chosen})
            return redirect(f"{reverse('import-preview')}?{query}")
    return _page(
        request,
        "upload",
        title,
        files=files,
        options=options,
        problems=problems,
        for_network="network" in files.fields,
        updates=updates,
        limits=vars(limits),
    )


def _review(request: HttpRequest, sources: Sources) -> HttpResponse:
    options = _options_form(request, sources)
    naming = forms.NamingForm(request.POST or None)
    context: dict[str, Any] = {"sources": sources, "options": options, "naming": naming}
    context["mapping_name"] = request.POST.get("save_mapping", "")
    try:
        read_options, tables = _with_columns(request, sources, options, context)
        reading = services.read(sources, read_options)
        meanings = [[(c.meaning, c.unit) for c in table.columns] for table in tables]
        previewed = repr((replace(read_options, columns=()), meanings)) + (
            sources.updates.network_id if sources.updates else ""
        )
        if "confirm" in request.POST and request.POST.get("previewed") != previewed:
            what = "settings or the topology" if sources.updates else "settings"
            messages.warning(
                request, f"The {what} have changed. Check the new preview, then import."
            )
        elif "confirm" in request.POST and naming.is_valid():
            with transaction.atomic():
                if name := forms.ColumnsForm(request.POST).mapping_name():
                    mappings.save(user_of(request), name, tables)
                return _confirm(request, sources, reading, naming)
    except InputError as error:
        # Until the user has answered it, the editor of columns asks this better.
        is_asked = isinstance(error, UnknownHeadingsError) and request.method != "POST"
        problems = [] if is_asked else error.problems
        return _page(request, "preview", "Check the import", **context, problems=problems)
    naming.initial = {
        "name": PurePath(sources.flows.name).stem
        if sources.topology and sources.flows
        else reading.network.topology.name,
        "description": library.credit(sources.library) if sources.library else "",
    }
    context |= preview_context(reading.whole) | {"version": reading.version}
    return _page(request, "preview", "Check the import", **context, previewed=previewed)


def _with_columns(
    request: HttpRequest, sources: Sources, form: forms.FlowOptionsForm, context: dict[str, Any]
) -> tuple[ReadOptions, list[Table]]:
    """The first preview has any saved mapping that fits. The editor is filled even on a fault."""
    options, names = DEFAULT_OPTIONS, list[str]()
    columns = request.POST.getlist("column")
    try:
        options = form.read_options()
    finally:
        options = mappings.with_chosen(options, columns)
        if request.method != "POST":
            options, names = mappings.with_recognised(sources, options)
        tables = mappings.tables_of(sources, options)
        context["described"] = mappings.describe(tables, names)
    return options, tables


def _options_form(request: HttpRequest, sources: Sources) -> forms.FlowOptionsForm:
    """The first preview has its options, if any, from the upload page's redirect."""
    form_class = forms.FlowOptionsForm if sources.topology else forms.NetworkOptionsForm
    if sources.library:
        form_class = forms.LibraryOptionsForm
    defaults = {name: field.initial for name, field in form_class.base_fields.items()}
    return form_class(request.POST or defaults | request.GET.dict())


def _confirm(
    request: HttpRequest, sources: Sources, reading: services.Reading, naming: forms.NamingForm
) -> HttpResponse:
    topology, flow_set = services.store(
        sources, reading, user=user_of(request), **naming.cleaned_data
    )
    page = reverse("pages:topology", args=[topology.pk])
    if sources.updates:
        return redirect(page)
    flows = counted(flow_set.flow_count if flow_set else 0, "flow")
    if sources.topology and flow_set:
        messages.success(request, f"Imported {flows} for “{topology}”.")
        return redirect(f"{page}?flow_set={flow_set.pk}")
    size = f"{counted(topology.node_count, 'node')}, {counted(topology.link_count, 'link')}"
    messages.success(request, f"Imported “{topology}”: {size} and {flows}.")
    return redirect(page)


def _page(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    context = {**admin.site.each_context(request), "title": title, **context}
    return render(request, f"admin/flowfront_imports/{template}.html", context)
