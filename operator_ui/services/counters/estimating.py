"""The job that estimates the pending samples, and adds them to the topology's flow set.

Each batch is stored as its mark is removed, in one transaction. So a job that is cancelled or dies
keeps what it has done, and the next one does the rest.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from django.db import transaction

from operator_ui.models import CounterSet, FlowSet, Job, PendingSamples, Topology
from operator_ui.models.counters import counters_in
from operator_ui.models.networks import load_traffic
from operator_ui.models.sample_table import SampleTable
from operator_ui.services import demo_counters, networks, samples
from operator_ui.services.counters import queueing, remarks, stretches
from operator_ui.services.counters.record import storable
from routing_engine.estimation.estimator import NoUsableCountersError, estimate
from routing_engine.model import network as engine
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record
from routing_engine.model.series import Series, flows_of
from routing_engine.support.progress import Monitor

_NAME, _DEMO_NAME = "Estimated from counters", "Estimated from synthetic counters (demo)"
# A job hands over to another unless it has time for this many batches like its last.
_BATCHES_IN_HAND = 2


@dataclass(frozen=True)
class _Batch:
    """The estimate of the samples that `marks` name, with `counter_set` as it then was."""

    counter_set: CounterSet
    marks: list[int]
    times_s: Floats
    estimated_s: Floats
    traffic: networks.PackedTraffic | samples.Addition | None
    warnings: Sequence[str]


def run(job: Job, monitor: Monitor) -> Record:
    """Samples that are marked after it has begun have a job of their own."""
    if week_id := job.parameters.get("demo_week"):
        demo_counters.add_to_demo(week_id)
        return {"sample_count": 0}
    counter_set_id, estimated, took_s = job.as_estimation.counter_set_id, 0, 0.0
    with transaction.atomic():
        counter_set = _locked(counter_set_id)
        queueing.restart_if_deleted(counter_set)
        marks = dict(counter_set.pending.order_by("pk").values_list("pk", "sample_count"))
    total = sum(marks.values())
    while waiting := _still_waiting(marks):
        if monitor.seconds_left() < _BATCHES_IN_HAND * took_s:
            with transaction.atomic():
                queueing.queue(job.created_by, _locked(counter_set_id))
            break
        started_s, chosen = time.monotonic(), _next_marks(counter_set, waiting)
        start = 1 - sum(waiting.values()) / total
        part = monitor.even().part(start, start + sum(waiting[mark] for mark in chosen) / total)
        estimated += _store(job, _estimated(counter_set_id, chosen, part))
        took_s = time.monotonic() - started_s
    return {"sample_count": estimated}


def _locked(counter_set_id: int) -> CounterSet:
    topology = Topology.locked(CounterSet.objects.get(pk=counter_set_id).topology_id)
    counter_set = CounterSet.objects.get(pk=counter_set_id)
    counter_set.topology = topology
    return counter_set


def _still_waiting(marks: dict[int, int]) -> dict[int, int]:
    span = PendingSamples.objects.filter(pk__range=(min(marks, default=0), max(marks, default=0)))
    present = set(span.values_list("pk", flat=True))
    return {mark: count for mark, count in marks.items() if mark in present}


def _next_marks(counter_set: CounterSet, waiting: dict[int, int]) -> list[int]:
    """The oldest, so that an earlier estimate of a sample is never stored over a later one."""
    fitting = np.searchsorted(np.cumsum(list(waiting.values())), queueing.batch_size(counter_set))
    return list(waiting)[: max(1, int(fitting))]


def _estimated(counter_set_id: int, marks: list[int], monitor: Monitor) -> _Batch:
    monitor.report("Reading the counters", 0)
    related = CounterSet.objects.select_related("topology", "flow_set", "measured")
    counter_set = related.get(pk=counter_set_id)
    table = SampleTable.open(counter_set.series_id)
    marked = PendingSamples.objects.filter(pk__in=marks).values_list("times_s", flat=True)
    rows = np.isin(table.times_s, [time_s for each in marked for time_s in each])
    nothing = _Batch(counter_set, marks, table.times_s[rows], np.zeros(0), None, ())
    if (counters := counters_in(table, rows)) is None:
        return nothing
    network, measured = counter_set.topology.load(), _measured(counter_set)
    try:
        found = estimate(network, counters, measured, counter_set.noise, monitor.part(0, 0.95))
    except NoUsableCountersError as error:
        passed_over = "Some samples are passed over, and any earlier estimate of them stays."
        return replace(nothing, warnings=[f"{passed_over} {error}"])
    monitor.report("Storing the estimate", 0.95)
    return replace(
        nothing,
        estimated_s=getattr(found.traffic, "times_s", nothing.times_s),
        traffic=_prepared(counter_set, found.traffic),
        warnings=found.warnings,
    )


def _measured(counter_set: CounterSet) -> engine.FlowSet | Series | None:
    """A flow gets another id if earlier measurements gave its own to other ends."""
    if (measured := counter_set.measured) is None:
        return None
    network_id = counter_set.topology.network_id
    traffic = load_traffic(measured.flows_id, measured.series_id, network_id)
    stored = counter_set.flow_set.load() if counter_set.flow_set else ()
    ends = {flow.id: (flow.source, flow.target) for flow in stored}
    flows = tuple(
        flow
        if ends.get(flow.id, (flow.source, flow.target)) == (flow.source, flow.target)
        else replace(flow, id=f"{flow.source}>{flow.target}#{flow.id}")
        for flow in flows_of(traffic)
    )
    return replace(traffic, flows=flows) if isinstance(traffic, Series) else flows


def _prepared(
    counter_set: CounterSet, traffic: engine.FlowSet | Series
) -> networks.PackedTraffic | samples.Addition:
    if (flow_set := counter_set.flow_set) is None:
        return networks.pack_traffic(traffic)
    if isinstance(traffic, Series):
        return samples.prepare_series(flow_set, traffic)
    # A single matrix is replaced, and its flows keep the classes and rules that they were given.
    stored = {flow.id: flow for flow in flow_set.load()}
    return networks.pack_traffic(
        tuple(
            replace(stored.get(f.id, f), demand_mbps=f.demand_mbps, estimated=f.estimated)
            for f in traffic
        )
    )


@transaction.atomic
def _store(job: Job, batch: _Batch) -> int:
    """How many samples were stored. None are, if what they rest on has changed meanwhile."""
    counter_set = _locked(batch.counter_set.pk)
    marks = counter_set.pending.filter(pk__in=batch.marks)
    if queueing.restart_if_deleted(counter_set):
        queueing.queue(job.created_by, counter_set)
    if _grounds(counter_set) != _grounds(batch.counter_set) or marks.count() < len(batch.marks):
        return 0
    marks.delete()
    if isinstance(batch.traffic, samples.Addition):
        counter_set.flow_set = samples.store(None, batch.traffic)
    elif batch.traffic and counter_set.flow_set:
        networks.replace_traffic(counter_set.flow_set, batch.traffic)
    elif batch.traffic:
        counter_set.flow_set = _new_flow_set(job, counter_set, batch.traffic)
    if len(batch.times_s):
        all_s = SampleTable.open(counter_set.series_id).times_s
        stretches.record(counter_set, all_s, batch.estimated_s)
        _keep_warnings(counter_set, batch, all_s)
    counter_set.save()
    return len(batch.estimated_s)


def _new_flow_set(job: Job, counter_set: CounterSet, traffic: networks.PackedTraffic) -> FlowSet:
    flow_set = networks.create_flow_set(
        counter_set.topology,
        traffic,
        user=job.created_by,
        name=_DEMO_NAME if counter_set.is_synthetic else _NAME,
        description="They are estimated from its interface counters, as those arrive.",
        origin=FlowSet.Origin.ESTIMATED,
    )
    if counter_set.is_synthetic:
        flow_set.is_demo = True
        flow_set.save(update_fields=["is_demo"])
    return flow_set


def _grounds(counter_set: CounterSet) -> tuple[object, ...]:
    """Counters that have changed meanwhile are marked again, so they are not among these."""
    flow_set = counter_set.flow_set
    matrix_id = flow_set.flows_id if flow_set and not flow_set.series_id else None
    return counter_set.topology.network_id, counter_set.flow_set_id, matrix_id


def _keep_warnings(counter_set: CounterSet, batch: _Batch, all_s: Floats) -> None:
    # Storing the samples has put back the warnings that the flow set had as they were prepared.
    earlier = remarks.on_the_estimate(counter_set) + remarks.on_the_estimate(batch.counter_set)
    counter_set.estimate_warnings = remarks.gathered(
        counter_set.estimate_warnings, map(storable, batch.warnings), batch.times_s, all_s
    )
    remarks.pass_on(counter_set, earlier)
