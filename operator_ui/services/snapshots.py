"""A job's basis as it is stored: a flow set's traffic, on its topology or on a variant of that."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from operator_ui.models import Blob, FlowSet, Topology, Variant
from operator_ui.models.networks import load_flows, load_network, pack_flows, pack_series, table_of
from operator_ui.services.counters.stretches import outdated_doubts
from operator_ui.services.flow_rules import rules_on
from operator_ui.services.new_demand import with_new_demand
from operator_ui.services.stored_series import StoredSeries, Traffic
from operator_ui.services.variants import network_of
from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import doubts_among
from routing_engine.model import network as engine
from routing_engine.model.basis import BasisLabels
from routing_engine.model.records import Record, topology_to_record
from routing_engine.model.series import BUSIEST, P95, Series, iso_time, sample_time_s
from routing_engine.whatif.edits import carried_flows, carried_series


@dataclass(frozen=True)
class Snapshot:
    """Digests of stored blobs, and in `basis` the record of their `BasisLabels`."""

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


def stored_network(network: engine.Topology) -> str:
    return Blob.pack(topology_to_record(network)).store().digest


def network_snapshot(topology: Topology, variant: Variant | None) -> tuple[str, Record]:
    """The network's digest, and the labels that name it."""
    policies = len(load_network(topology.network_id).policies) or None
    labels = BasisLabels(network_name=topology.name, version=topology.version, policies=policies)
    if variant is None:
        return topology.network_id, labels.to_record()
    if variant.topology_id != topology.pk:
        raise InputError(f"variant: “{variant}” is not a variant of “{topology}”")
    labels = labels.changed(variant=variant.pk, variant_name=variant.name, **variant.traffic_labels)
    return stored_network(network_of(variant)), labels.to_record()


def traffic_for(
    flow_set: FlowSet, variant: Variant | None, sample: str | None, whole_series: bool
) -> Snapshot:
    """A run's basis. With `whole_series`, every sample unless one is named."""
    return run_basis(flow_set, *network_snapshot(flow_set.topology, variant), sample, whole_series)


def one_matrix(flow_set: FlowSet, variant: Variant | None, sample: str | None) -> Snapshot:
    return traffic_for(flow_set, variant, sample, whole_series=False)


def run_basis(
    flow_set: FlowSet, network_id: str, basis: Record, sample: str | None, whole_series: bool
) -> Snapshot:
    """A plan holds no flow at a node that its variant removes, so the labels count those.

    The flows of a whole series are its busiest.
    """
    labels = _of_flow_set(flow_set, basis)
    network, scale = load_network(network_id), labels.demand_scale or 1.0
    (flows, series, labels), series_id = with_new_demand(flow_set, network, labels), None
    if series and whole_series and not sample:
        labels, series_id = labels.changed(samples=flow_set.sample_count), flow_set.series_id
        rows_mbps: Iterable[np.ndarray] = series.filled_blocks()
    else:
        flows, labels = _chosen_matrix(series or flows, sample, labels)
        rows_mbps = _one_row(flows)
    if labels.variant_name or labels.new_demand:
        labels = _with_removed(flows, network, (rows * scale for rows in rows_mbps), labels)
    if scale != 1 or labels.removed_flows or labels.new_demand:
        flows = carried_flows(flows, network, scale)
        if series and series_id:
            series = _carried(series, network, scale)
            flows, series_id = series.matrix()[0], series.table.store().digest
    flows = _with_rules_on(network_id, flow_set, flows)
    return Snapshot(network_id, _stored_flows(flow_set, flows), series_id, labels.to_record())


def as_planned_for(
    network_id: str, traffic: Traffic, labels: BasisLabels, whole_series: bool
) -> Snapshot:
    """As `run_basis`, from traffic that has its scale and its new demand already."""
    network, series_id = load_network(network_id), None
    labels = labels.changed(edits=None, lost_edits=None)
    if isinstance(traffic, Series | StoredSeries) and whole_series:
        labels = _with_removed(traffic.flows, network, traffic.filled_blocks(), labels)
        series = _carried(traffic, network, 1.0)
        flows, series_id = series.matrix()[0], series.table.store().digest
        labels = labels.changed(samples=len(series.table.times_s))
    else:
        flows, labels = _chosen_matrix(traffic, None, labels.changed(samples=None))
        labels = _with_removed(flows, network, _one_row(flows), labels)
        flows = carried_flows(flows, network)
    return Snapshot(network_id, pack_flows(flows).store().digest, series_id, labels.to_record())


def all_samples(flow_set: FlowSet, network_id: str, basis: Record) -> Snapshot:
    """An assessment's basis. Flows at nodes that the network lacks stay, to be found cut off."""
    labels = _of_flow_set(flow_set, basis).changed(
        samples=flow_set.sample_count or None,
        **dict.fromkeys(("sample", "traffic", "removed_flows", "removed_mbps")),
    )
    scale, flows_id, series_id = labels.demand_scale or 1.0, flow_set.flows_id, flow_set.series_id
    if scale != 1 or labels.demand_edits:
        flows, series, labels = with_new_demand(flow_set, load_network(network_id), labels)
        flows = tuple(replace(flow, demand_mbps=flow.demand_mbps * scale) for flow in flows)
        flows_id = _stored_flows(flow_set, _with_rules_on(network_id, flow_set, flows))
        if isinstance(series, StoredSeries):
            series_id = series.scaled(scale).table.store().digest
        elif series:
            series_id = pack_series(series.scaled(scale)).store().digest
    elif network_id != flow_set.topology.network_id:
        flows_id = _stored_flows(flow_set, _with_rules_on(network_id, flow_set, flow_set.load()))
    return Snapshot(network_id, flows_id, series_id, labels.to_record())


def some_samples(
    flow_set: FlowSet, network_id: str, basis: Record, after_s: float, until_s: float
) -> Snapshot | None:
    """As `all_samples`, of those after one time and up to another; or None if there is none.

    It shares the flow set's chunks, and keeps no others. Its flows are its own busiest.
    """
    if (whole := StoredSeries.of(flow_set)) is None:
        return None
    rows = whole.table.between(np.nextafter(after_s, np.inf), until_s)
    if rows.start == rows.stop:
        return None
    span, part = StoredSeries(whole.flows, whole.table.span(rows)), copy(flow_set)
    part.flows_id = _stored_flows(flow_set, span.matrix()[0])
    part.series_id, part.sample_count = span.table.store().digest, rows.stop - rows.start
    return all_samples(part, network_id, basis)


def _of_flow_set(flow_set: FlowSet, basis: Record) -> BasisLabels:
    doubts = [*doubts_among(flow_set.warnings), *outdated_doubts(flow_set)] or None
    labels = BasisLabels.from_record(basis).of_flows(flow_set.load())
    return labels.changed(traffic_name=flow_set.name, doubts=doubts)


def _with_rules_on(network_id: str, flow_set: FlowSet, flows: engine.FlowSet) -> engine.FlowSet:
    """A flow set's rules are in the names of its own topology, as that is now."""
    if network_id == flow_set.topology.network_id:
        return flows
    return rules_on(flows, flow_set.topology.load(), load_network(network_id))


def _carried(series: Series | StoredSeries, network: engine.Topology, scale: float) -> StoredSeries:
    if isinstance(series, StoredSeries):
        return series.on(network).scaled(scale)
    series = carried_series(series, network, scale)
    return StoredSeries(series.flows, table_of(series))


def _chosen_matrix(
    traffic: Traffic, sample: str | None, labels: BasisLabels
) -> tuple[engine.FlowSet, BasisLabels]:
    if not isinstance(traffic, Series | StoredSeries):
        if sample:
            raise InputError(f"sample: “{labels.traffic_name}” is a single matrix, not a series")
        return traffic, labels
    flows, which = traffic.matrix(sample := sample or BUSIEST)
    if sample not in (BUSIEST, P95):
        sample = iso_time(sample_time_s(sample))
    return flows, labels.changed(sample=sample, traffic=which)


def _one_row(flows: engine.FlowSet) -> Iterable[np.ndarray]:
    return [np.array([[flow.demand_mbps for flow in flows]])]


def _with_removed(
    flows: engine.FlowSet,
    network: engine.Topology,
    rows_mbps: Iterable[np.ndarray],
    labels: BasisLabels,
) -> BasisLabels:
    nodes = network.node_index
    removed = [flow.source not in nodes or flow.target not in nodes for flow in flows]
    if all(removed):
        raise InputError(f"No flow of “{labels.traffic_name}” has both its ends in this network.")
    if not any(removed):
        return labels
    peak_mbps = max(float(rows[:, removed].sum(axis=1).max()) for rows in rows_mbps)
    return labels.changed(removed_flows=sum(removed), removed_mbps=peak_mbps)


def _stored_flows(flow_set: FlowSet, flows: engine.FlowSet) -> str:
    return flow_set.flows_id if flows == flow_set.load() else pack_flows(flows).store().digest
