"""Storing topologies and flow sets."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.models import Blob, FlowSet, SourceFile, Topology, User
from operator_ui.models.networks import NAME_LENGTH, pack_flows, table_of
from operator_ui.services import audit, carried_variants, flow_rules
from operator_ui.services.stored_series import StoredSeries, Traffic
from routing_engine.errors import InputError
from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.model import network as engine
from routing_engine.model.records import (
    Record,
    check_flow_limits,
    topology_to_record,
)
from routing_engine.model.run_settings import MAX_K
from routing_engine.model.series import Series
from routing_engine.support.wording import plural


@dataclass(frozen=True)
class PackedTraffic:
    """A flow set's columns. Packing is slow, so it is done before the transaction."""

    blobs: dict[str, Blob]
    figures: Record

    def store(self) -> Record:
        return self.figures | {name: blob.store() for name, blob in self.blobs.items()}


def create_topology(
    network: engine.Topology,
    *,
    user: User | None,
    name: str = "",
    description: str = "",
    warnings: Iterable[str] = (),
    source: SourceFile | None = None,
) -> Topology:
    if not network.links:
        raise InputError("The topology has no links.")
    blob = Blob.pack(topology_to_record(network))
    with transaction.atomic():
        topology = Topology.objects.create(
            **_provenance(name or network.name or "Topology", user, warnings, source),
            description=description,
            network=blob.store(),
            source_format=source.format if source else "",
            geographic=network.geographic,
            **sizes_of(network),
        )
        audit.record(user, "topology.imported", topology, file=source.name if source else None)
    return topology


def save_version(topology: Topology, network: engine.Topology) -> None:
    """Make this the next version. Call it with the topology locked."""
    _carry_rules(topology, network)
    carried_variants.carry(topology, network)
    topology.network = Blob.pack(topology_to_record(network)).store()
    topology.version += 1
    topology.geographic = network.geographic
    topology.positions = {n: at for n, at in topology.positions.items() if n in network.node_index}
    for name, value in sizes_of(network).items():
        setattr(topology, name, value)
    topology.save()


def _carry_rules(topology: Topology, network: engine.Topology) -> None:
    if not flow_rules.names_differ(current := topology.load(), network):
        return
    for flow_set in topology.flow_sets.select_for_update(no_key=True):
        if (flows := flow_rules.rules_on(flow_set.load(), current, network)) != flow_set.load():
            flow_set.flows = pack_flows(flows).store()
            flow_set.save(update_fields=["flows"])


def sizes_of(network: engine.Topology) -> Record:
    return {
        "node_count": len(network.nodes),
        "link_count": len(network.links),
        "assumed_capacity_count": sum(link.capacity_assumed for link in network.links),
        "total_capacity_mbps": sum(link.capacity_mbps for link in network.links),
    }


def create_flow_set(
    topology: Topology,
    flows: engine.FlowSet | Series | PackedTraffic,
    *,
    user: User | None,
    name: str,
    origin: str = FlowSet.Origin.UPLOADED,
    description: str = "",
    warnings: Iterable[str] = (),
    source: SourceFile | None = None,
) -> FlowSet:
    packed = _packed(flows)
    if not packed.figures["flow_count"]:
        raise InputError("There are no flows.")
    columns = packed.store()
    with transaction.atomic():
        # A new version may have removed a node since these flows were read.
        now = Topology.locked(topology.pk)
        if now.version != topology.version:
            raise ConflictError(f"“{topology}” has just had a new version. Try again.")
        flow_set = FlowSet.objects.create(
            **_provenance(name or plural(columns["flow_count"], "flow"), user, warnings, source),
            description=description,
            topology=topology,
            origin=origin,
            **columns,
        )
        audit.record(user, f"flow_set.{origin}", flow_set, file=source.name if source else None)
    return flow_set


def replace_traffic(flow_set: FlowSet, traffic: Traffic | PackedTraffic) -> None:
    """Call it with the flow set locked."""
    flows_id, series_id = flow_set.flows_id, flow_set.series_id
    for name, value in _packed(traffic).store().items():
        setattr(flow_set, name, value)
    flow_set.save()
    # A controller replaces these every few minutes, so they do not wait a day to be purged.
    Blob.supersede(flows_id, flow_set.flows_id)
    Blob.supersede(series_id, flow_set.series_id)


@transaction.atomic
def save_positions(
    topology: Topology, positions: dict[str, list[float] | None], *, merge: bool
) -> Topology:
    nodes = topology.load().node_index
    if unknown := [node_id for node_id in positions if node_id not in nodes]:
        raise InputError(f"there is no node {node_id!r}" for node_id in unknown)
    topology = Topology.locked(topology.pk)
    merged = (topology.positions if merge else {}) | positions
    topology.positions = {node_id: place for node_id, place in merged.items() if place}
    topology.save(update_fields=["positions"])
    return topology


def pack_traffic(traffic: Traffic, stored_flows: engine.FlowSet | None = None) -> PackedTraffic:
    """`stored_flows` are those of the flow set that it is for, which need not be packed again."""
    if isinstance(traffic, Series):
        traffic = StoredSeries(traffic.flows, table_of(traffic))
    flows = traffic.matrix()[0] if isinstance(traffic, StoredSeries) else traffic
    blobs = {} if flows == stored_flows else {"flows": _pack_flows(flows)}
    figures: Record = {
        "flow_count": len(flows),
        "total_demand_mbps": sum(flow.demand_mbps for flow in flows),
        "estimated": any(flow.estimated for flow in flows),
    }
    if isinstance(traffic, StoredSeries):
        times_s = traffic.table.times_s
        first, last = (datetime.fromtimestamp(time_s, UTC) for time_s in times_s[[0, -1]])
        figures |= {"sample_count": len(times_s), "first_time": first, "last_time": last}
        blobs["series"] = traffic.table.pack()
    return PackedTraffic(blobs, figures)


def _packed(traffic: Traffic | PackedTraffic) -> PackedTraffic:
    return traffic if isinstance(traffic, PackedTraffic) else pack_traffic(traffic)


def _pack_flows(flows: engine.FlowSet) -> Blob:
    if problems := [f"flow {flow.id}: {fault}" for flow in flows for fault in _faults(flow)]:
        raise InputError(problems)
    check_flow_limits(flows)
    return pack_flows(flows)


def _faults(flow: engine.Flow) -> Iterator[str]:
    if flow.source == flow.target:
        yield "it starts and ends at the same node"
    if flow.demand_mbps > MAX_RATE_MBPS:
        yield f"demand_mbps should be at most {MAX_RATE_MBPS:g}"
    if (flow.k or 0) > MAX_K:
        yield f"k should be at most {MAX_K}"


def _provenance(
    name: str, user: User | None, warnings: Iterable[str], source: SourceFile | None
) -> dict[str, Any]:
    if source is not None and source.pk is None:
        source.save()
    # Text from a file may hold NUL, which PostgreSQL does not store.
    return {
        "name": name.replace("\0", "")[:NAME_LENGTH],
        "warnings": [warning.replace("\0", "") for warning in warnings],
        "created_by": user,
        "source_file": source,
    }
