"""Stored topologies and flow sets."""

from dataclasses import replace
from functools import lru_cache

from django.db import models

from operator_ui.models.accounts import Authored
from operator_ui.models.blobs import Blob, SourceFile
from routing_engine import network as engine
from routing_engine.records import flows_from_records, topology_from_record

NAME_LENGTH = 200


@lru_cache(maxsize=8)
def load_network(digest: str) -> engine.Topology:
    return topology_from_record(Blob.read(digest))


@lru_cache(maxsize=8)
def load_flows(digest: str, network_digest: str) -> engine.FlowSet:
    return flows_from_records(Blob.read(digest)["flows"], load_network(network_digest))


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
    source_format = models.CharField(max_length=64, blank=True, editable=False)
    geographic = models.BooleanField(editable=False)
    node_count = models.PositiveIntegerField("nodes", editable=False)
    link_count = models.PositiveIntegerField("one-way links", editable=False)
    assumed_capacity_count = models.PositiveIntegerField("assumed capacities", editable=False)
    total_capacity_mbps = models.FloatField("total capacity, Mbps", editable=False)
    positions = models.JSONField(default=dict, editable=False)
    ovs_mapping = models.JSONField(null=True, editable=False)

    class Meta(Dataset.Meta):
        verbose_name_plural = "topologies"

    def load(self) -> engine.Topology:
        return replace(load_network(self.network_id), name=self.name)

    def risk_groups(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for link in self.load().links:
            for name in link.risk_groups:
                groups.setdefault(name, []).append(link.id)
        return dict(sorted(groups.items()))


class FlowSet(Dataset):
    class Origin(models.TextChoices):
        GENERATED = "generated"
        UPLOADED = "uploaded"
        POSTED = "posted"
        EDITED = "edited"

    topology = models.ForeignKey(Topology, models.CASCADE, related_name="flow_sets")
    flows = models.ForeignKey(Blob, models.PROTECT, editable=False, related_name="+")
    origin = models.CharField(max_length=16, choices=Origin, editable=False)
    flow_count = models.PositiveIntegerField("flows", editable=False)
    total_demand_mbps = models.FloatField("total demand, Mbps", editable=False)

    def load(self) -> engine.FlowSet:
        return load_flows(self.flows_id, self.topology.network_id)
