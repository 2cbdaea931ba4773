"""The stored warnings of flow sets and counters, held to the network and the flows as they are."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from operator_ui.models import CounterSet, Topology
from operator_ui.models.counters import ports_in
from operator_ui.models.sample_table import SampleTable
from operator_ui.services.counters import remarks
from operator_ui.services.stored_series import StoredSeries
from routing_engine.formats import cures
from routing_engine.formats.building.traffic_doubts import is_spike_doubt
from routing_engine.formats.counters.review import is_cured
from routing_engine.formats.parsing.draft import doubts_first
from routing_engine.formats.parsing.ways_on import for_page
from routing_engine.model import network as engine
from routing_engine.model.counters import Counters
from routing_engine.model.plan import Floats


def follow_version(topology: Topology) -> None:
    """Call it with the topology locked, once its new version is saved."""
    network = topology.load()
    for flow_set in topology.flow_sets.exclude(warnings=[]).select_for_update(no_key=True):
        if not any(cures.is_about_flows(w) or is_spike_doubt(w) for w in flow_set.warnings):
            continue
        series, warnings = StoredSeries.of(flow_set), flow_set.warnings
        if series and any(map(is_spike_doubt, warnings)):
            warnings = _with_spikes_anew(warnings, series, network)
        flow_set.warnings = of_traffic(warnings, series or flow_set.load(), network)
        flow_set.save(update_fields=["warnings"])
    if counter_set := CounterSet.objects.filter(topology=topology, series__isnull=False).first():
        _review_counters(counter_set, network)


@for_page()
def of_traffic(
    warnings: Sequence[str], traffic: engine.FlowSet | StoredSeries, network: engine.Topology
) -> list[str]:
    """Without those that no longer hold of these flows on this network."""
    if not any(map(cures.is_about_flows, warnings)):
        return list(warnings)
    if not isinstance(traffic, StoredSeries):
        return list(cures.recounted_for_flows(warnings, traffic, network))
    highest = zip(traffic.flows, _peaks_mbps(traffic.table).tolist(), strict=True)
    peaks = tuple(replace(flow, demand_mbps=mbps) for flow, mbps in highest)
    return list(cures.recounted_for_flows(warnings, traffic.matrix()[0], network, peaks))


@for_page()
def _with_spikes_anew(
    warnings: Sequence[str], series: StoredSeries, network: engine.Topology
) -> list[str]:
    others = (warning for warning in warnings if not is_spike_doubt(warning))
    return list(doubts_first((*others, *series.doubts(network, unit_is_stated=True))))


def _review_counters(counter_set: CounterSet, network: engine.Topology) -> None:
    if not (counter_set.warnings or counter_set.reading_doubts):
        return
    table, earlier = SampleTable.open(counter_set.series_id), remarks.on_the_estimate(counter_set)
    if not (ports := ports_in(table)):
        return
    peaks = Counters(ports, None, _peaks_mbps(table)[None])
    counter_set.warnings = [w for w in counter_set.warnings if not is_cured(w, peaks, network)]
    counter_set.reading_doubts = [
        each for each in counter_set.reading_doubts if not is_cured(each["text"], peaks, network)
    ]
    counter_set.save(update_fields=["warnings", "reading_doubts"])
    if remarks.on_the_estimate(counter_set) != earlier:
        remarks.pass_on(counter_set, earlier)


def _peaks_mbps(table: SampleTable) -> Floats:
    return reduce(np.fmax, (values_mbps for values_mbps, _ in table.peaks()), np.zeros(table.width))
