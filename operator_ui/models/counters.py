"""A topology's interface counters, and how far the estimate of its traffic has followed them."""

import json
import math

from django.db import models

from operator_ui.models.accounts import Authored
from operator_ui.models.blobs import Blob, SourceFile
from operator_ui.models.jobs import Job
from operator_ui.models.networks import FlowSet, Topology
from operator_ui.models.sample_table import Chosen, SampleTable
from routing_engine.model.blocks import stacked
from routing_engine.model.counters import DEFAULT_NOISE, Counters, Port

# Where the one sample of counters that state no time is stored.
NO_TIME_S = 0.0


def port_key(port: Port) -> str:
    """The key of its column."""
    return json.dumps([port.source, port.target, sorted(port.links)])


def ports_in(table: SampleTable) -> tuple[Port, ...]:
    keys = map(json.loads, table.keys or ())
    return tuple(Port(source, target, tuple(links)) for source, target, links in keys)


def counters_in(table: SampleTable, rows: Chosen) -> Counters | None:
    if not len(times_s := table.times_s[rows]):
        return None
    rates_mbps = stacked(table.blocks(rows), (len(times_s), table.width))
    return Counters(ports_in(table), None if times_s[0] == NO_TIME_S else times_s, rates_mbps)


def load_counters(
    digest: str | None, first_s: float = -math.inf, last_s: float = math.inf
) -> Counters | None:
    """Those from one time to another, both included; or None if there are none."""
    table = SampleTable.open(digest)
    return counters_in(table, table.between(first_s, last_s))


class CounterSet(Authored):
    """Files and collection both add to it. It changes only under its topology's lock.

    `series` has a column for each port, and is None until there are samples. `flow_set` is the
    estimate, and `measured` has any pairs whose traffic is known. `source`, `warnings` and
    `unmatched` are of the last counters to be read. While ports of a file are unmatched it is
    held, with its options, to be read again once the table of ports says where they lead.
    """

    topology = models.OneToOneField(Topology, models.CASCADE, related_name="counter_set")
    series = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")
    port_count = models.PositiveIntegerField(default=0)
    sample_count = models.PositiveIntegerField(default=0)
    first_time = models.DateTimeField(null=True, help_text="None for a sample of no stated time.")
    last_time = models.DateTimeField(null=True)
    port_table = models.JSONField(default=list, help_text="Where named interfaces lead.")
    noise = models.FloatField(default=DEFAULT_NOISE)
    measured = models.ForeignKey(FlowSet, models.SET_NULL, null=True, related_name="+")
    flow_set = models.OneToOneField(
        FlowSet, models.SET_NULL, null=True, related_name="estimated_from"
    )
    source = models.TextField(blank=True)
    held_file = models.ForeignKey(SourceFile, models.PROTECT, null=True, related_name="+")
    held_options = models.JSONField(default=dict)
    warnings = models.JSONField(default=list)
    unmatched = models.JSONField(default=list)
    # Each with the span of the samples that it is about. The estimate has both among its warnings.
    reading_doubts = models.JSONField(default=list)
    estimate_warnings = models.JSONField(default=list)
    is_synthetic = models.BooleanField(default=False)
    keep_days = models.PositiveIntegerField(null=True, help_text="None keeps every sample.")

    def __str__(self) -> str:
        return f"Counters of {self.topology}"


class PendingSamples(models.Model):
    """Samples that are new or changed. The row goes as their estimate is stored, and no sooner."""

    counter_set = models.ForeignKey(CounterSet, models.CASCADE, related_name="pending")
    times_s = models.JSONField()
    sample_count = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"{self.sample_count} samples"


class EstimatedStretch(models.Model):
    """The samples from `first_s` to `last_s` were estimated under this network. None overlap."""

    counter_set = models.ForeignKey(CounterSet, models.CASCADE, related_name="stretches")
    first_s = models.FloatField()
    last_s = models.FloatField()
    network = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    version = models.PositiveIntegerField()

    class Meta:
        ordering = ["first_s"]

    def __str__(self) -> str:
        return f"{self.first_s} to {self.last_s}"


class Estimation(Job):
    """Estimates whatever samples are pending when it runs."""

    job_ptr = models.OneToOneField(
        Job, models.CASCADE, parent_link=True, primary_key=True, related_name="as_estimation"
    )
    counter_set = models.ForeignKey(CounterSet, models.CASCADE, related_name="estimations")
