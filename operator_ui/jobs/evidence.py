"""The counters that a stored assessment of estimated traffic rests on."""

import msgspec

from operator_ui.models import Assessment, Blob
from operator_ui.models.counters import load_counters
from operator_ui.models.networks import load_network, load_traffic
from routing_engine.estimation.ceilings import Counted, Evidence
from routing_engine.whatif.new_demand import NewDemand


class StoredEvidence(msgspec.Struct, frozen=True):
    """Digests of blobs. Each stretch has its first and last time, and the network at that time.

    The flow set had `flow_count` flows, before a variant added any.
    """

    counters: str
    noise: float
    stretches: list[tuple[float, float, str]]
    flow_count: int
    measured_flows: str | None = None
    measured_series: str | None = None

    def store(self) -> Blob:
        """It keeps the blobs that it names, whatever becomes of the topology's counters."""
        blob = Blob.pack(msgspec.to_builtins(self))
        networks = (network for _, _, network in self.stretches)
        named = (self.counters, self.measured_flows, self.measured_series, *networks)
        blob.parts = [digest for digest in named if digest]
        return blob.store()


def evidence_of(asked: Assessment) -> Evidence | None:
    if asked.evidence_id is None:
        return None
    stored, labels = msgspec.convert(Blob.read(asked.evidence_id), StoredEvidence), asked.labels
    counted = [
        Counted(load_network(network), counters)
        for first_s, last_s, network in stored.stretches
        if (counters := load_counters(stored.counters, first_s, last_s))
    ]
    measured = None
    if stored.measured_flows:
        measured = load_traffic(stored.measured_flows, stored.measured_series, None)
    growth = NewDemand.of_edits(labels.demand_edits).growth
    scale = labels.demand_scale or 1.0
    return Evidence(counted, stored.noise, measured, scale, growth, stored.flow_count)
