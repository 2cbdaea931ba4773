"""Adding, changing and ending single flows of a flow set."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.models import Blob, FlowSet, Topology, User
from operator_ui.services import audit, flow_rules, import_warnings
from operator_ui.services.counters.record import refuse_if_estimate
from operator_ui.services.edits import SAVE_AGAIN
from operator_ui.services.networks import replace_traffic
from operator_ui.services.stored_series import StoredSeries
from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import examples
from routing_engine.model.limits import MAX_FLOWS
from routing_engine.model.network import Flow
from routing_engine.model.records import Record, check_record_limits, flows_from_records
from routing_engine.support.wording import percent, plural

EDITABLE_FLOW_FIELDS = frozenset(Flow.__dataclass_fields__) - {"id", "source", "target"}
_TRAFFIC_FIELDS = {"demand_mbps", "estimated"}
_IDS_AUDITED = 20
_FIELD_WORDS = {
    "avoid": "list to avoid",
    "demand_mbps": "demand",
    "end_s": "end",
    "max_delay_ms": "limit on delay",
    "min_share": "guaranteed share",
    "packet_bytes": "packet size",
    "start_s": "start",
}
_UNITS = {"mbps": " Mbps", "ms": " ms", "s": " s", "bytes": " bytes"}


@transaction.atomic
def edit_flows(
    flow_set: FlowSet,
    changes: dict[str, Record],
    user: User,
    seen: dict[str, Record] | None = None,
    add: Sequence[Record] = (),
    end: Sequence[str] = (),
) -> FlowSet:
    """Do all of it, or none. In `changes`, None puts a field back to its default.

    `seen` has the form of `changes`, with the values as the user last saw them.
    """
    # The topology's lock first: its next version must not remove a node that a new flow needs.
    topology = Topology.locked(flow_set.topology_id)
    flow_set = FlowSet.objects.select_for_update(no_key=True).get(pk=flow_set.pk)
    flow_set.topology, network, ended = topology, topology.load(), dict.fromkeys(end)
    if add or end or any(fields.keys() & _TRAFFIC_FIELDS for fields in changes.values()):
        refuse_if_estimate(flow_set)
    records = {record["id"]: record for record in Blob.read(flow_set.flows_id)["flows"]}
    problems = list(_change_faults(records, changes, seen or {}, ended))
    if flow_set.series_id:
        problems += _series_faults(changes, add, end)
    if problems:
        raise InputError(problems)
    added = _new_flows(add)
    _check_seen(records, seen or {})
    kept = {flow_id: record for flow_id, record in records.items() if flow_id not in ended}
    if taken := {flow.id: kept[flow.id] for flow in added if flow.id in kept}:
        raise ConflictError(
            f"“{flow_set}” already has the flow {examples(map(repr, taken))}.", flows=taken
        )
    if not kept and not added:
        raise InputError("end: a flow set needs a flow; set the last one's demand_mbps to 0")
    if added and len(kept) + len(added) > MAX_FLOWS:
        raise InputError(f"add: that makes more than the limit of {MAX_FLOWS:,} flows")
    edited = [record | changes.get(flow_id, {}) for flow_id, record in kept.items()]
    flows = flows_from_records([*edited, *add], network)
    if any(flow.has_rules for flow in flows):
        stored = tuple(flow for flow in flow_set.load() if flow.id in kept)
        flow_rules.check_rules(flows, network, stored)
    flow_set.origin = FlowSet.Origin.EDITED
    series = StoredSeries.of(flow_set)
    traffic = StoredSeries(flows, series.table) if series else flows
    flow_set.warnings = import_warnings.of_traffic(flow_set.warnings, traffic, network)
    replace_traffic(flow_set, flows)
    details = _audited(added=[flow.id for flow in added], changed=list(changes), ended=list(ended))
    audit.record(user, "flow_set.edited", flow_set, **{"flows_changed": 0} | details)
    return flow_set


def _audited(**flow_ids: list[str]) -> Record:
    """How many of each kind, and the first few by name."""
    given = {verb: ids for verb, ids in flow_ids.items() if ids}
    counts = {f"flows_{verb}": len(ids) for verb, ids in given.items()}
    return counts | {verb: ids[:_IDS_AUDITED] for verb, ids in given.items()}


def _change_faults(
    records: dict[str, Record],
    changes: dict[str, Record],
    seen: dict[str, Record],
    ended: dict[str, None],
) -> Iterator[str]:
    for flow_id in {**changes, **seen, **ended}:
        if flow_id not in records:
            yield f"there is no flow {flow_id!r}"
        elif flow_id in changes and flow_id in ended:
            yield f"flow {flow_id}: it is both changed and ended"
    editable = ", ".join(sorted(EDITABLE_FLOW_FIELDS))
    for flow_id, fields in (*changes.items(), *seen.items()):
        for field in fields:
            if field not in EDITABLE_FLOW_FIELDS:
                yield f"flow {flow_id}: {field!r} is not one of {editable}"


def _series_faults(
    changes: dict[str, Record], add: Sequence[Record], end: Sequence[str]
) -> Iterator[str]:
    """What was measured is not rewritten."""
    if any("demand_mbps" in fields for fields in changes.values()):
        yield "a series' demands are its samples; a variant can scale them"
    if add:
        yield "add: a flow joins a series with the first sample that names it; post to samples/"
    if end:
        yield "end: a flow of a series ends when the samples leave it out; post to samples/"


def _new_flows(records: Sequence[Record]) -> tuple[Flow, ...]:
    """Checked apart from the stored ones, so that a fault is named by its place in the request."""
    if unknown := [
        f"add[{place}]: there is no field {field!r}"
        for place, record in enumerate(records)
        for field in sorted(record.keys() - Flow.__dataclass_fields__.keys())
    ]:
        raise InputError(unknown)
    try:
        check_record_limits(flows=list(records))
        return flows_from_records(list(records), None)
    except InputError as error:
        raise InputError(f"add{each.removeprefix('flows')}" for each in error.problems) from error


def _check_seen(records: dict[str, Record], seen: dict[str, Record]) -> None:
    def or_default(field: str, value: Any) -> Any:
        default = Flow.__dataclass_fields__[field].default
        return value if value is not None else [] if default == () else default

    unseen = [
        (flow_id, field, now)
        for flow_id, fields in seen.items()
        for field, value in fields.items()
        if (now := or_default(field, records[flow_id].get(field))) != or_default(field, value)
    ]
    if unseen:
        theirs = examples(
            f"the {_FIELD_WORDS.get(field) or field.replace('_', ' ')} of flow {flow_id} to "
            f"{_in_words(field, now)}"
            for flow_id, field, now in unseen
        )
        raise ConflictError(
            f"Since you saw it, someone has changed {theirs}. {SAVE_AGAIN}",
            flows={flow_id: records[flow_id] for flow_id, _, _ in unseen},
        )


def _in_words(field: str, value: Any) -> str:
    if value in (None, []):
        return "its default"
    if field == "tunnels":
        return plural(len(value), "other path")
    if field == "avoid":
        return ", ".join(value)
    if field == "min_share":
        return percent(value)
    return f"{value}{_UNITS.get(field.rpartition('_')[2], '')}"
