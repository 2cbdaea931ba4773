"""A flow set's series, answering what it can without reading all of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from django.db import connection

from operator_ui.errors import ConflictError
from operator_ui.models import Assessment, FlowSet, Run
from operator_ui.models.networks import load_flows
from operator_ui.models.sample_table import SampleTable
from routing_engine.formats.building.traffic_doubts import excerpt_doubts
from routing_engine.model import network as engine
from routing_engine.model.series import BUSIEST, P95, Series, chosen_sample, remarks_on

# So many values are written again in a fraction of a second.
QUICK_VALUES = 2_000_000


@dataclass(frozen=True)
class StoredSeries:
    """Its methods give what those of a `Series` give."""

    flows: engine.FlowSet
    table: SampleTable

    @classmethod
    def of(cls, holder: FlowSet | Run | Assessment) -> "StoredSeries | None":
        if holder.series_id is None:
            return None
        flows = holder.load() if isinstance(holder, FlowSet) else load_flows(holder.flows_id, None)
        return cls(flows, SampleTable.open(holder.series_id))

    def whole(self) -> Series:
        return Series.from_blocks(self.flows, self.table.times_s, self.table.blocks())

    def only(self, samples: np.ndarray) -> Series:
        blocks = self.table.blocks(samples, filled=True)
        return Series.from_blocks(self.flows, self.table.times_s[samples], blocks)

    def matrix(self, sample: str = BUSIEST) -> tuple[engine.FlowSet, str]:
        if sample == P95:
            return self.whole().matrix(sample)
        row, which = chosen_sample(self.table.times_s, sample, lambda: self.table.totals)
        pairs = zip(self.flows, self.table.read([row], filled=True)[0].tolist(), strict=True)
        flows = (f if f.demand_mbps == mbps else replace(f, demand_mbps=mbps) for f, mbps in pairs)
        return tuple(flows), which

    def remarks(self) -> list[str]:
        return list(remarks_on(self.table.times_s, self.table.missing_count, len(self.flows)))

    def doubts(self, network: engine.Topology, unit_is_stated: bool) -> list[str]:
        table = self.table
        peaks = list(table.peaks())
        return excerpt_doubts(self.flows, table.times_s, table.read, peaks, network, unit_is_stated)

    def filled_blocks(self) -> Iterator[np.ndarray]:
        return self.table.blocks(filled=True)

    def scaled(self, factor: float) -> "StoredSeries":
        return StoredSeries(self.flows, self.table.scaled(factor))

    def on(self, network: engine.Topology) -> "StoredSeries":
        """With the flows whose ends are still there."""
        nodes = network.node_index
        return self.with_flows(np.array([{f.source, f.target} <= nodes.keys() for f in self.flows]))

    def with_flows(self, is_kept: np.ndarray) -> "StoredSeries":
        """To take a flow out, every sample is written again: for a long series, under no lock."""
        if is_kept.all():
            return self
        if connection.in_atomic_block and len(self.table.times_s) * len(self.flows) > QUICK_VALUES:
            raise ConflictError("The series has just been changed by someone else. Try again.")
        flows = tuple(flow for flow, kept in zip(self.flows, is_kept, strict=True) if kept)
        return StoredSeries(flows, self.table.with_columns(is_kept))


Traffic = engine.FlowSet | Series | StoredSeries
