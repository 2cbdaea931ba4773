"""Saving edits as a variant, and making one its topology's current version."""

from collections.abc import Iterator

from django.db import transaction
from django.db.models import F
from django.template.defaultfilters import pluralize
from django.utils import timezone

from operator_ui.errors import ConflictError
from operator_ui.models import FlowSet, Topology, User, Variant
from operator_ui.models.networks import load_network
from operator_ui.services import audit, flow_rules, import_warnings, networks, states
from operator_ui.services.carried_variants import differences_on
from operator_ui.services.decisions import standing_approvals
from operator_ui.services.stored_series import QUICK_VALUES, StoredSeries
from routing_engine.formats import cures
from routing_engine.model import network as engine
from routing_engine.model.differences import differences
from routing_engine.model.in_place import in_place
from routing_engine.model.records import Record, topology_to_record
from routing_engine.whatif.edits import carried_flows, edited

# By the digests of a flow set's flows and series: what it becomes.
Carried = dict[tuple[str, str | None], networks.PackedTraffic]

_CONFLICTS_SHOWN = 5


def preview(topology: Topology, edits: Record) -> Record:
    network = edited(current := topology.load(), edits)
    return {"network": topology_to_record(network), "differences": differences_on(current, edits)}


@transaction.atomic
def create(user: User, topology: Topology, name: str, edits: Record, version: int) -> Variant:
    variant = Variant(topology=Topology.locked(topology.pk), created_by=user)
    return _save(user, variant, name, edits, version)


@transaction.atomic
def update(
    user: User, variant: Variant, name: str, edits: Record, version: int, revision: int
) -> Variant:
    variant = _as_seen(variant, revision)
    variant.revision += 1
    return _save(user, variant, name, edits, version)


def network_of(variant: Variant) -> engine.Topology:
    if variant.promoted_at:
        raise ConflictError(
            f"“{variant}” became version {variant.version + 1} of “{variant.topology}”; "
            "use the topology itself."
        )
    if variant.stale:
        reasons = "".join(f"{each['text']} " for each in variant.conflicts[:_CONFLICTS_SHOWN])
        raise ConflictError(
            f"“{variant}” was made for version {variant.version} of “{variant.topology}”, which "
            f"is now at version {variant.topology.version}. {reasons}Check its edits and save it "
            "again."
        )
    return edited(variant.topology.load(), variant.edits)


def promote(user: User, variant: Variant, revision: int, confirm: bool) -> Variant:
    """Runs and assessments keep the network that they were launched on."""
    is_ready = confirm and variant.revision == revision and not variant.promoted_at
    return _promote(user, variant, revision, confirm, _long_series_on(variant) if is_ready else {})


def _long_series_on(variant: Variant) -> Carried:
    """To take flows out of these is too slow for the promotion's transaction."""
    long = variant.topology.flow_sets.filter(sample_count__gt=QUICK_VALUES / F("flow_count"))
    carried: Carried = {}
    for flow_set in long:
        series, network = StoredSeries.of(flow_set), network_of(variant)
        if series and 0 < len(carried_flows(series.flows, network)) < len(series.flows):
            packed = networks.pack_traffic(series.on(network))
            carried[flow_set.flows_id, flow_set.series_id] = packed
    return carried


@transaction.atomic
def _promote(
    user: User, variant: Variant, revision: int, confirm: bool, carried: Carried
) -> Variant:
    variant = _as_seen(variant, revision)
    topology, network = variant.topology, network_of(variant)
    losing = _losing_flows(topology, network)
    if not confirm and (consequences := list(_consequences(variant, network, losing))):
        raise ConflictError(
            f"With “{variant}” as the current version, {'; '.join(consequences)}. "
            "Confirm to go ahead.",
            dependants=consequences,
        )
    for flow_set, count in losing.items():
        flow_set.warnings.append(f"“{variant}” removed the ends of {count:,} of its flows.")
        series = StoredSeries.of(flow_set)
        networks.replace_traffic(
            flow_set,
            carried.get((flow_set.flows_id, flow_set.series_id))
            or (series.on(network) if series else carried_flows(flow_set.load(), network)),
        )
    variant.promoted_by, variant.promoted_at = user.username, timezone.now()
    variant.save(update_fields=["promoted_by", "promoted_at"])
    warnings = cures.uncured(topology.warnings, topology.load(), network)
    topology.warnings = list(cures.recounted(warnings, network))
    networks.save_version(topology, network)
    import_warnings.follow_version(topology)
    audit.record(user, "variant.promoted", variant, topology=topology.pk, version=topology.version)
    return variant


def _as_seen(variant: Variant, revision: int) -> Variant:
    """Under its topology's lock, and only if nobody has changed it since that revision."""
    topology = Topology.locked(variant.topology_id)
    variant = Variant.objects.get(pk=variant.pk)
    variant.topology = topology
    if variant.promoted_at:
        raise ConflictError(f"{variant.promoted_by} has made “{variant}” the current version.")
    if variant.revision != revision:
        raise ConflictError(
            f"{variant.updated_by} has saved “{variant}” since you opened it. Open it again, or "
            "save your edits as a new variant.",
            revision=variant.revision,
        )
    return variant


def _save(user: User, variant: Variant, name: str, edits: Record, version: int) -> Variant:
    topology = variant.topology
    if version != topology.version:
        raise ConflictError(
            f"These edits are for version {version} of “{topology}”, which is now at version "
            f"{topology.version}. Check them against that, and save again.",
            version=topology.version,
        )
    variant.name, variant.edits, variant.version = name, edits, version
    variant.differences, variant.updated_by = differences_on(topology.load(), edits), user.username
    variant.conflicts, variant.made_for = [], None
    variant.save()
    audit.record(user, "variant.saved", variant, topology=topology.pk, revision=variant.revision)
    return variant


def _losing_flows(topology: Topology, network: engine.Topology) -> dict[FlowSet, int]:
    losing: dict[FlowSet, int] = {}
    if topology.load().node_index.keys() <= network.node_index.keys():
        return losing
    for flow_set in topology.flow_sets.select_for_update():
        if not (kept := len(carried_flows(flow_set.load(), network))):
            raise ConflictError(f"No flow of “{flow_set}” would be left. Delete it first.")
        if kept < flow_set.flow_count:
            losing[flow_set] = flow_set.flow_count - kept
    return losing


def _consequences(
    variant: Variant, network: engine.Topology, losing: dict[FlowSet, int]
) -> Iterator[str]:
    for flow_set, count in losing.items():
        yield f"{count:,} flow{pluralize(count)} of “{flow_set}” would go with a removed node"
    yield from flow_rules.losses(variant.topology, network)
    if in_place(network) != in_place(variant.topology.load()):
        yield "policies in place would lose the lists that name a removed router or link"
    if variant.demand_scale != 1:
        yield "the stored traffic would not be scaled"
    if "demand_edits" in variant.traffic_labels:
        yield "its new demand would not be added to the stored traffic"
    approval = standing_approvals().filter(topology=variant.topology).first()
    if approval and differences(load_network(approval.solution.run.network_id), network):
        yield "the approved solution would stay approved, though it was planned on another version"
    for state, found in states.in_force(variant.topology, network):
        for caution in found.cautions:
            yield f"the {state.kind} solution would do worse ({caution.removesuffix('.')})"
