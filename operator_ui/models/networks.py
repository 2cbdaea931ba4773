"""Stored topologies and flow sets."""

from collections import deque
from dataclasses import replace
from functools import lru_cache
from weakref import WeakValueDictionary

import numpy as np
from django.db import models

from operator_ui.models.accounts import Authored
from operator_ui.models.blobs import Blob, SourceFile
from operator_ui.models.sample_table import SampleTable
from routing_engine.model import network as engine
from routing_engine.model.blocks import fits_in_memory, row_blocks
from routing_engine.model.plan import Floats
from routing_engine.model.records import flows_from_records, to_record, topology_from_record
from routing_engine.model.series import Series

NAME_LENGTH = 200

_series_in_use = WeakValueDictionary[tuple[str | None, ...], Series]()
_latest_series = deque[Series](maxlen=2)


@lru_cache(maxsize=8)
def load_network(digest: str) -> engine.Topology:
    return topology_from_record(Blob.read(digest))


@lru_cache(maxsize=8)
def load_flows(digest: str, network_digest: str | None) -> engine.FlowSet:
    """With no network, the flows may be at nodes that a variant has removed."""
    network = load_network(network_digest) if network_digest else None
    return flows_from_records(Blob.read(digest)["flows"], network)


def load_series(digest: str, flows_digest: str, network_digest: str | None) -> Series:
    """Every sample. `SampleTable` reads fewer."""
    key = digest, flows_digest, network_digest
    if (series := _series_in_use.get(key)) is None:
        table, flows = SampleTable.open(digest), load_flows(flows_digest, network_digest)
        series = _series_in_use[key] = Series.from_blocks(flows, table.times_s, table.blocks())
        # A longer one would keep gigabytes of a temporary file for each idle process.
        if fits_in_memory(series.demands_mbps.size):
            _latest_series.append(series)
    return series


def load_traffic(
    flows_digest: str, series_digest: str | None, network_digest: str | None
) -> engine.FlowSet | Series:
    if series_digest:
        return load_series(series_digest, flows_digest, network_digest)
    return load_flows(flows_digest, network_digest)


def pack_flows(flows: engine.FlowSet) -> Blob:
    return Blob.pack({"flows": [to_record(flow) for flow in flows]})


def pack_series(series: Series) -> Blob:
    """Its flows are stored apart, as any others. The chunks of a long one are stored at once."""
    return table_of(series).pack()


def table_of(series: Series) -> SampleTable:
    def read(rows: slice) -> Floats:
        # Read so, a long series lets go of the memory that the last rows took.
        return np.concatenate(list(row_blocks(series.demands_mbps[rows])))

    return SampleTable.filling(series.times_s, read)


def with_risk_groups(network: engine.Topology, groups: dict[str, list[str]]) -> engine.Topology:
    names: dict[str, list[str]] = {}
    for name, link_ids in groups.items():
        for link_id in link_ids:
            names.setdefault(link_id, []).append(name)
    links = (replace(link, risk_groups=tuple(names.get(link.id, ()))) for link in network.links)
    return replace(network, links=tuple(links))


class Dataset(Authored):
    name = models.CharField(max_length=NAME_LENGTH)
    description = models.TextField(blank=True)
    is_demo = models.BooleanField("demo", default=False, editable=False)
    warnings = models.JSONField(default=list, editable=False)
    source_file = models.ForeignKey(SourceFile, models.PROTECT, null=True, editable=False)

    class Meta(Authored.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.name


class Topology(Dataset):
    network = models.ForeignKey(Blob, models.PROTECT, editable=False, related_name="+")
    version = models.PositiveIntegerField(default=1, db_default=1, editable=False)
    source_format = models.CharField(max_length=64, blank=True, editable=False)
    geographic = models.BooleanField(editable=False)
    node_count = models.PositiveIntegerField("nodes", editable=False)
    link_count = models.PositiveIntegerField("one-way links", editable=False)
    assumed_capacity_count = models.PositiveIntegerField("assumed capacities", editable=False)
    total_capacity_mbps = models.FloatField("total capacity, Mbps", editable=False)
    positions = models.JSONField(default=dict, editable=False)
    ovs_mapping = models.JSONField(null=True, editable=False)
    # The nodes and links that earlier imports had and the last did not, for when they return.
    absent = models.JSONField(default=dict, db_default={}, editable=False)

    class Meta(Dataset.Meta):
        verbose_name_plural = "topologies"

    @classmethod
    def locked(cls, pk: int) -> "Topology":
        """As it is now, and held so until the transaction ends."""
        return cls.objects.select_for_update(no_key=True).get(pk=pk)

    def load(self) -> engine.Topology:
        return replace(load_network(self.network_id), name=self.name)

    def risk_groups(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for link in self.load().links:
            for name in link.risk_groups:
                groups.setdefault(name, []).append(link.id)
        return dict(sorted(groups.items()))


class FlowSet(Dataset):
    """Where it is a `series`, `flows` are those of its busiest sample."""

    class Origin(models.TextChoices):
        GENERATED = "generated"
        UPLOADED = "uploaded"
        POSTED = "posted"
        EDITED = "edited"
        ESTIMATED = "estimated"

    topology = models.ForeignKey(Topology, models.CASCADE, related_name="flow_sets")
    flows = models.ForeignKey(Blob, models.PROTECT, editable=False, related_name="+")
    origin = models.CharField(max_length=16, choices=Origin, editable=False)
    flow_count = models.PositiveIntegerField("flows", editable=False)
    total_demand_mbps = models.FloatField("total demand, Mbps", editable=False)
    estimated = models.BooleanField(
        default=False, db_default=False, editable=False, help_text="Whether any of its flows is."
    )
    series = models.ForeignKey(Blob, models.PROTECT, null=True, editable=False, related_name="+")
    sample_count = models.PositiveIntegerField("samples", default=0, db_default=0, editable=False)
    first_time = models.DateTimeField(null=True, editable=False)
    last_time = models.DateTimeField(null=True, editable=False)
    # Samples have been appended, so more are expected.
    is_fed = models.BooleanField(default=False, db_default=False, editable=False)
    # None keeps every sample. An estimate goes by its counters' instead.
    keep_days = models.PositiveIntegerField(null=True, editable=False)

    @property
    def days_kept(self) -> int | None:
        return getattr(self, "estimated_from", self).keep_days

    def load(self) -> engine.FlowSet:
        return load_flows(self.flows_id, self.topology.network_id)

    def load_series(self) -> Series | None:
        if self.series_id is None:
            return None
        return load_series(self.series_id, self.flows_id, self.topology.network_id)
