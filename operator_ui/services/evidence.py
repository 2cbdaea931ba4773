"""Keeping the counters behind an estimated flow set with an assessment of it."""

from operator_ui.jobs.evidence import StoredEvidence
from operator_ui.models import FlowSet
from operator_ui.models.counters import NO_TIME_S
from operator_ui.models.sample_table import SampleTable
from operator_ui.services.counters import behind
from operator_ui.services.snapshots import Snapshot


def stored_evidence(flow_set: FlowSet, inputs: Snapshot) -> str | None:
    """Its digest, or None if the flow set follows no counters. It keeps only its own samples'."""
    if not (found := behind(flow_set)):
        return None
    counters, first_s, last_s = found.series_id, NO_TIME_S, NO_TIME_S
    if inputs.series_id:
        first_s, last_s = SampleTable.open(inputs.series_id).times_s[[0, -1]].tolist()
    table = SampleTable.open(counters)
    rows = table.between(first_s, last_s)
    if 0 < rows.stop - rows.start < len(table.times_s):
        counters = table.span(rows).store().digest
    stretches = [
        (max(start_s, first_s), min(end_s, last_s), network)
        for start_s, end_s, network in found.stretches
        if start_s <= last_s and end_s >= first_s
    ]
    measured = (found.measured.flows_id, found.measured.series_id) if found.measured else ()
    evidence = StoredEvidence(counters, found.noise, stretches, flow_set.flow_count, *measured)
    return evidence.store().digest
