"""What the pages of an import read, as readers that a worker can run.

Each answers with plain data: the files `staged`, a `redirect` or a `context`, and any `messages`.
"""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

from django.db import transaction
from django.http import QueryDict
from django.urls import reverse

from operator_ui.imports import forms, mappings, services, uploads
from operator_ui.imports.previews import preview_context
from operator_ui.imports.sources import Sources
from operator_ui.imports.uploads import Reader, Store, Upload
from operator_ui.models import FlowSet, Topology
from operator_ui.services.versions import NextVersion
from routing_engine import library
from routing_engine.errors import InputError, SeveralAreasError, UnknownHeadingsError
from routing_engine.formats import ReadOptions
from routing_engine.formats.described_tables import Table
from routing_engine.formats.options import DEFAULT_OPTIONS
from routing_engine.formats.parsing.draft import counted
from routing_engine.formats.parsing.steps import monitored
from routing_engine.model.records import Record

_FILES = {name: name for name in ("network", "nodes", "links", "flows")}
_DIFFERENCES_LISTED, _DIFFERENCES_TOLD = 500, 3


def stage(upload: Upload) -> Store:
    """Keep the files for their preview. They join any `sources` that are being previewed."""
    data, is_large = upload.data, uploads.is_large(upload.data)
    try:
        earlier = _earlier_sources(upload)
        is_large = is_large or earlier.is_large
        sources = replace(earlier, **upload.files(**_FILES), is_large=is_large)
        form = forms.options_form(sources, data, with_defaults=False)
        # A table goes on even with faults, as the preview can mend those of its columns. So does
        # a file that is too large to read twice.
        if not mappings.tables_of(sources, options := form.read_options()) and not is_large:
            # The preview offers the areas to choose from.
            with suppress(SeveralAreasError):
                services.read(sources, options)
    except InputError as error:
        return _page({"problems": error.problems})
    chosen = {field.name: field.data for field in form if field.data}
    chosen["column"] = data.getlist("column")
    return lambda: {"staged": sources.save(), "options": chosen}


def _earlier_sources(upload: Upload) -> Sources:
    data = upload.data
    if "sources" in data:
        return Sources.named_by(json.loads(data["sources"]))
    return Sources(
        topology=Topology.objects.get(pk=data["topology"]) if "topology" in data else None,
        updates=Topology.objects.get(pk=upload.pk) if upload.pk else None,
    )


def is_first_preview(data: QueryDict) -> bool:
    """That one has its options, if any, from the upload page's redirect."""
    return "posted" not in data


def review(upload: Upload) -> Store:
    """Preview the import, or make it if it is confirmed as it was previewed."""
    data, monitor = upload.data, upload.monitor
    sources = Sources.named_by(json.loads(data["sources"]))
    context: Record = {}
    try:
        options, tables = _with_columns(data, sources, context)
        with monitored(monitor.part(0, services.READING_SHARE)):
            reading = services.read(sources, options)
        meanings = [[(c.meaning, c.unit) for c in table.columns] for table in tables]
        previewed = repr((replace(options, columns=()), meanings)) + (
            sources.updates.network_id if sources.updates else ""
        )
        context |= _shown(sources, reading) | {"previewed": previewed}
        if "confirm" in data and data.get("previewed") != previewed:
            what = "settings or the topology" if sources.updates else "settings"
            return _page(context, f"The {what} have changed. Check the new preview, then import.")
        if "confirm" in data and forms.NamingForm(data).is_valid():
            monitor.report("Packing", services.READING_SHARE)
            return _confirmed(upload, sources, services.pack(reading), tables, context)
    except InputError as error:
        # Until the user has answered it, the editor of columns asks this better.
        is_asked = isinstance(error, UnknownHeadingsError) and is_first_preview(data)
        context["problems"] = [] if is_asked else error.problems
        if isinstance(error, SeveralAreasError):
            context["areas"] = error.names
    return _page(context)


def _page(context: Record, warning: str = "") -> Store:
    return lambda: {"context": context, "messages": [("warning", warning)] if warning else []}


def _with_columns(
    data: QueryDict, sources: Sources, context: Record
) -> tuple[ReadOptions, list[Table]]:
    """The first preview has any saved mapping that fits. The editor is filled even on a fault."""
    options, names = DEFAULT_OPTIONS, list[str]()
    try:
        options = forms.options_form(sources, data, is_first_preview(data)).read_options()
    finally:
        if is_first_preview(data) and "column" not in data:
            options, names = mappings.with_recognised(sources, options)
        else:
            options = mappings.with_chosen(options, data.getlist("column"))
        tables = mappings.tables_of(sources, options)
        context["described"] = mappings.describe(tables, names)
    return options, tables


def _shown(sources: Sources, reading: services.Reading) -> Record:
    naming = {
        "name": PurePath(sources.flows.name).stem
        if sources.topology and sources.flows
        else reading.network.topology.name,
        "description": library.credit(sources.library) if sources.library else "",
    }
    version = reading.version and _version_shown(reading.version)
    about: Record = {"version": version, "first_naming": naming}
    if reading.flows:
        about["flows_format"] = reading.flows.format
    return preview_context(reading.whole) | about


def _version_shown(version: NextVersion) -> Record:
    return {
        "is_new": version.is_new,
        "plan_warnings": version.plan_warnings,
        "difference_count": len(version.differences),
        "differences": [each.text for each in version.differences[:_DIFFERENCES_LISTED]],
    }


def _confirmed(
    upload: Upload,
    sources: Sources,
    reading: services.Reading,
    tables: list[Table],
    context: Record,
) -> Store:
    naming, name = forms.NamingForm(upload.data), forms.ColumnsForm(upload.data).mapping_name()
    naming.full_clean()

    def store() -> Record:
        try:
            with transaction.atomic():
                if name:
                    may_replace = upload.data.get("replace_mapping") == "true"
                    mappings.save(upload.user, name, tables, may_replace)
                stored = services.store(sources, reading, user=upload.user, **naming.cleaned_data)
        except mappings.MappingInUseError as error:
            return {"context": context | {"problems": [str(error)]}}
        except InputError as error:
            return {"context": context | {"problems": error.problems}}
        return _imported(sources, reading, *stored)

    return store


def _imported(
    sources: Sources, reading: services.Reading, topology: Topology, flow_set: FlowSet | None
) -> Record:
    query, warnings = "step=network", list[str]()
    nodes, links = counted(topology.node_count, "node"), counted(topology.link_count, "link")
    flows = counted(flow_set.flow_count if flow_set else 0, "flow")
    if version := reading.version:
        message = f"Imported {', '.join(map(str, sources.files))}. {_changed(topology, version)}"
        warnings = version.plan_warnings
    elif sources.topology and flow_set:
        query, message = f"flow_set={flow_set.pk}", f"Imported {flows} for “{topology}”."
    elif flow_set:
        message = f"Imported “{topology}”: {nodes}, {links} and {flows}."
    else:
        message = f"Imported “{topology}”: {nodes} and {links}. Next, bring its traffic."
    messages = [("success", message), *(("warning", warning) for warning in warnings)]
    page = reverse("pages:topology", args=[topology.pk])
    return {"redirect": f"{page}?{query}", "messages": messages}


def _changed(topology: Topology, version: NextVersion) -> str:
    if not version.is_new:
        return f"Nothing has changed, so “{topology}” stays at version {topology.version}."
    made = f"Made version {topology.version} of “{topology}”"
    if not (count := len(version.differences)):
        return f"{made}. Only details differ, such as positions, or which values are assumed."
    first = " ".join(each.text for each in version.differences[:_DIFFERENCES_TOLD])
    among = f". The first {_DIFFERENCES_TOLD} are" if count > _DIFFERENCES_TOLD else ""
    return f"{made}, with {counted(count, 'change')}{among}: {first}"


READERS: dict[str, Reader] = {reader.__name__: reader for reader in (stage, review)}
