"""A flow set's traffic with the new demand that a basis's labels ask for."""

from operator_ui.models import FlowSet
from operator_ui.services.stored_series import StoredSeries
from routing_engine.errors import InputError
from routing_engine.model import network as engine
from routing_engine.model.basis import BasisLabels
from routing_engine.model.series import Series
from routing_engine.whatif.new_demand import NewDemand


def with_new_demand(
    flow_set: FlowSet, network: engine.Topology, labels: BasisLabels
) -> tuple[engine.FlowSet, Series | StoredSeries | None, BasisLabels]:
    """The flows, any series of which they are the busiest, and labels that name what is new."""
    flows, series = flow_set.load(), StoredSeries.of(flow_set)
    if not (new := NewDemand.of_edits(labels.demand_edits)):
        return flows, series, labels
    labels = labels.changed(new_demand=new.labels(network, flows))
    if not series:
        return new.added_to(flows), None, labels
    grown = new.added_to(series.whole())
    return grown.matrix()[0], grown, labels


def present_flows(flow_set: FlowSet, labels: BasisLabels) -> engine.FlowSet:
    """Today's flows, to hold against a result's: with its new demand, if they can still take it."""
    try:
        return NewDemand.of_edits(labels.demand_edits).added_to(flow_set.load())
    except InputError:
        return flow_set.load()
