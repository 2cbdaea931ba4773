"""What a topology's counters cover, and how far their estimate has come."""

import math
from dataclasses import asdict
from datetime import datetime

import numpy as np

from operator_ui.errors import ConflictError
from operator_ui.models import CounterSet, Job, Topology
from operator_ui.models.counters import counters_in, ports_in
from operator_ui.models.sample_table import SampleTable
from operator_ui.services.counters import queueing, record, remarks, stretches
from routing_engine.errors import InputError
from routing_engine.formats.counters import PortRule, counters_csv
from routing_engine.formats.limits import MAX_LINES
from routing_engine.model.counters import Counters
from routing_engine.model.network import Topology as Network
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record
from routing_engine.model.series import gaps_after, usual_step_s

_GAPS_LISTED = 20
_OWN_FIELDS = (
    *("sample_count", "port_count", "first_time", "last_time", "source", "is_synthetic"),
    *("warnings", "unmatched", "noise", "keep_days"),
)


def describe(topology: Topology) -> Record:
    """It reads no rate, so it is quick however many there are."""
    # In one query with the network, which its stretches are compared with.
    stored = CounterSet.objects.select_related("topology", "flow_set", "created_by")
    counter_set = stored.filter(topology=topology).first() or CounterSet(topology=topology)
    table, flow_set = SampleTable.open(counter_set.series_id), counter_set.flow_set
    fitting = _exported_samples(table)
    outdated = stretches.outdated(counter_set, table.times_s)
    return {
        **{name: getattr(counter_set, name) for name in _OWN_FIELDS},
        **_gaps(table.times_s),
        **_coverage(table, counter_set.topology.load()),
        "export_from_s": table.times_s[-fitting] if len(table.times_s) > fitting else None,
        "created_by": counter_set.created_by.username if counter_set.created_by else None,
        "ports": [PortRule(*row)._asdict() for row in counter_set.port_table],
        "measured": counter_set.measured_id,
        "flow_set": counter_set.flow_set_id,
        "flow_set_name": flow_set.name if flow_set else None,
        "estimated_sample_count": max(flow_set.sample_count, 1) if flow_set else 0,
        "pending_sample_count": queueing.pending_count(counter_set) if counter_set.pk else 0,
        "estimate_warnings": remarks.texts(counter_set.estimate_warnings),
        "outdated": asdict(outdated) if outdated else None,
        "job": _job(counter_set) if counter_set.series_id else None,
    }


def as_csv(
    topology: Topology, from_time: datetime | None = None, until_time: datetime | None = None
) -> str:
    counter_set = record.counter_set_of(topology)
    table = SampleTable.open(counter_set.series_id if counter_set else None)
    rows = table.between(
        from_time.timestamp() if from_time else -math.inf,
        until_time.timestamp() if until_time else math.inf,
    )
    if (samples := len(table.times_s[rows])) > (most := _exported_samples(table)):
        raise InputError(
            f"One table holds {most:,} samples, and these are {samples:,}. Take fewer."
        )
    if (counters := counters_in(table, rows)) is None:
        raise ConflictError(f"“{topology}” has no counters{' of that time' * bool(table.pages)}.")
    return counters_csv(counters)


def _exported_samples(table: SampleTable) -> int:
    """As many as can be read back."""
    return max(1, (MAX_LINES - 2) // max(table.width, 1))


def _job(counter_set: CounterSet) -> Job | None:
    """The one that is running or next; or else the last."""
    jobs = Job.objects.filter(as_estimation__counter_set=counter_set).select_related("created_by")
    return jobs.filter(status__in=Job.ACTIVE, cancel_requested=False).last() or jobs.first()


def _gaps(times_s: Floats) -> Record:
    gaps = gaps_after(times_s)
    longest = gaps[np.argsort(-np.diff(times_s)[gaps], kind="stable")[:_GAPS_LISTED]]
    return {
        "step_s": usual_step_s(times_s) or None,
        "gap_count": len(gaps),
        "gaps": [{"from_s": times_s[gap], "until_s": times_s[gap + 1]} for gap in longest],
    }


def _coverage(table: SampleTable, network: Network) -> Record:
    ports = ports_in(table)
    blank = Counters(ports, None, np.zeros((1, len(ports)))) if ports else None
    counted = blank.link_positions(network) if blank else []
    edges = [port.source or port.target for port in ports if port.is_edge]
    lost = sum(not (port.is_edge or links) for port, links in zip(ports, counted, strict=True))
    routers = {node.id for node in network.nodes if not node.junction}
    return {
        "link_count": len(network.links),
        "links_counted": len({link for links in counted for link in links}),
        "router_count": len(routers),
        "edges_counted": len(routers.intersection(edges)),
        "lost_port_count": lost + sum(end not in network.node_index for end in edges),
    }
