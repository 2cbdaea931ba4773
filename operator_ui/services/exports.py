"""Stored things as files."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from django.db import transaction

from operator_ui import stored_plans
from operator_ui.models import FlowSet, Solution, Topology, User
from operator_ui.services import audit
from operator_ui.services.rollouts import change_of, rollout_of, update_of
from routing_engine import export, formats
from routing_engine.errors import InputError
from routing_engine.export import ovs
from routing_engine.export.catalogue import ExportFormat
from routing_engine.export.routers.files import DIALECTS, change_files
from routing_engine.formats.writers.csv import check_one_table, series_csv
from routing_engine.formats.writers.series_zip import series_zip
from routing_engine.model.records import Record

Writer = tuple[str, Callable[..., str | bytes | Iterator[bytes]]]


def solution_record(solution: Solution) -> Record:
    return json.loads(export.solution_json(stored_plans.plan_of(solution), 0))


def _solution_writer(form: ExportFormat) -> Callable[..., str | bytes]:
    def write(solution: Solution, use_headroom: bool = False, **rollout: Any) -> str | bytes:
        if form is export.FORMATS["steps"]:
            update = update_of(solution, rollout.get("since"), use_headroom)
            return form.as_one_file(stored_plans.plan_of(solution), 0, update)
        if form.names[0] in DIALECTS:
            return ovs.zip_archive(change_files(change_of(solution, form.names[0], **rollout)))
        if form.rolled_out:
            return form.as_one_file(
                stored_plans.plan_of(solution), 0, rollout_of(solution, **rollout)
            )
        mapping = solution.run.topology.ovs_mapping
        if form.whole_front:
            return form.as_one_file(stored_plans.whole_plan(solution.run), solution.index)
        return form.as_one_file(stored_plans.plan_of(solution), 0, mapping)

    return write


def _with_topology(write: Callable[..., str]) -> Callable[[FlowSet], str]:
    return lambda flow_set: write(flow_set.topology.load(), flow_set.load())


def _flows_table(flow_set: FlowSet) -> str:
    try:
        check_one_table(flow_set.sample_count, flow_set.flow_count)
    except InputError as error:
        raise InputError(f"{error} Export it as a zip, which has several.") from error
    if series := flow_set.load_series():
        return series_csv(series, flow_set.topology.load())
    return formats.flows_csv(flow_set.load(), flow_set.topology.load())


def _flows_tables(flow_set: FlowSet) -> Iterator[bytes]:
    if (series := flow_set.load_series()) is None:
        raise InputError(f"“{flow_set}” is a single matrix, and so one table. Export it as CSV.")
    return series_zip(series, flow_set.topology.load())


# Each format's file extension and writer.
TOPOLOGY_FORMATS: dict[str, Writer] = {
    "csv": ("csv", lambda topology: formats.links_csv(topology.load())),
    "nodes": ("csv", lambda topology: formats.nodes_csv(topology.load())),
    "graphml": ("graphml", lambda topology: formats.to_graphml(topology.load())),
    "lgf": ("lgf", lambda topology: formats.to_lgf(topology.load())),
}
FLOW_SET_FORMATS: dict[str, Writer] = {
    "csv": ("csv", _flows_table),
    "zip": ("zip", _flows_tables),
    "graphml": ("graphml", _with_topology(formats.to_graphml)),
    "lgf": ("lgf", _with_topology(formats.to_lgf)),
}
SOLUTION_FORMATS: dict[str, Writer] = {
    name: (form.extension, _solution_writer(form)) for name, form in export.FORMATS.items()
}


def describe_ovs_mapping(topology: Topology) -> Record:
    return {
        "mapping": topology.ovs_mapping or ovs.default_mapping(topology.load()),
        "is_default": topology.ovs_mapping is None,
        "note": ovs.HASHING_NOTE,
    }


def set_ovs_mapping(user: User, topology: Topology, mapping: Record | None) -> None:
    if mapping is not None:
        ovs.check_mapping(mapping, topology.load())
    with transaction.atomic():
        topology.ovs_mapping = mapping
        topology.save(update_fields=["ovs_mapping"])
        audit.record(user, "topology.ovs_mapping_set", topology, is_default=mapping is None)
