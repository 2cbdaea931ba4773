"""The inputs of a job: a flow set's traffic, on its topology or on a variant of that."""

from dataclasses import dataclass, replace
from datetime import datetime

from operator_ui.models import Blob, FlowSet, Topology, Variant
from operator_ui.models.networks import (
    load_flows,
    load_network,
    load_series,
    pack_flows,
    pack_series,
)
from operator_ui.services.variants import network_of
from routing_engine.errors import InputError
from routing_engine.model import network as engine
from routing_engine.model.records import Record, topology_to_record
from routing_engine.model.series import BUSIEST, P95, iso_time, unix_seconds
from routing_engine.whatif.edits import carried_flows, carried_series


@dataclass(frozen=True)
class Snapshot:
    """Digests of stored blobs. `basis` says how they differ from the topology and the flow set."""

    network_id: str
    flows_id: str
    series_id: str | None
    basis: Record

    @property
    def network(self) -> engine.Topology:
        return load_network(self.network_id)

    @property
    def flows(self) -> engine.FlowSet:
        return load_flows(self.flows_id, self.network_id)


def network_snapshot(topology: Topology, variant: Variant | None) -> tuple[str, Record]:
    if variant is None:
        return topology.network_id, {}
    if variant.topology_id != topology.pk:
        raise InputError(f"variant: “{variant}” is not a variant of “{topology}”")
    basis = {"variant": variant.pk, "variant_name": variant.name}
    blob = Blob.pack(topology_to_record(network_of(variant))).store()
    return blob.digest, basis | {"demand_scale": variant.demand_scale}


def all_samples(flow_set: FlowSet, network_id: str, basis: Record) -> Snapshot:
    network, scale = load_network(network_id), basis.get("demand_scale", 1.0)
    flows = _carried(flow_set, flow_set.load(), network, scale)
    if scale == 1 and len(flows) == flow_set.flow_count:
        return Snapshot(network_id, flow_set.flows_id, flow_set.series_id, basis)
    series = flow_set.load_series()
    series_id = (
        pack_series(carried_series(series, network, scale)).store().digest if series else None
    )
    return Snapshot(network_id, pack_flows(flows).store().digest, series_id, basis)


def traffic_for(
    flow_set: FlowSet, variant: Variant | None, sample: str | None, whole_series: bool
) -> Snapshot:
    """With `whole_series`, every sample unless one is named. The flows are then the busiest."""
    if sample or not (whole_series and flow_set.series_id):
        return one_matrix(flow_set, variant, sample)
    found = all_samples(flow_set, *network_snapshot(flow_set.topology, variant))
    assert found.series_id
    flows, _ = load_series(found.series_id, found.flows_id, found.network_id).matrix()
    basis = found.basis | {"samples": flow_set.sample_count}
    return replace(found, flows_id=pack_flows(flows).store().digest, basis=basis)


def one_matrix(flow_set: FlowSet, variant: Variant | None, sample: str | None) -> Snapshot:
    network_id, basis = network_snapshot(flow_set.topology, variant)
    flows = stored = flow_set.load()
    if series := flow_set.load_series():
        flows, basis["traffic"] = series.matrix(sample := sample or BUSIEST)
        is_named = sample in (BUSIEST, P95)
        basis["sample"] = (
            sample if is_named else iso_time(unix_seconds(datetime.fromisoformat(sample)))
        )
    elif sample:
        raise InputError(f"sample: “{flow_set}” is a single matrix, not a series")
    if variant:
        flows = _carried(flow_set, flows, load_network(network_id), variant.demand_scale)
    flows_id = flow_set.flows_id if flows == stored else pack_flows(flows).store().digest
    return Snapshot(network_id, flows_id, None, basis)


def _carried(
    flow_set: FlowSet, flows: engine.FlowSet, network: engine.Topology, scale: float
) -> engine.FlowSet:
    if not (carried := carried_flows(flows, network, scale)):
        raise InputError(f"No flow of “{flow_set}” has both its ends in this network.")
    return carried
