"""Adding samples to a flow set, and dropping old ones, at the same cost however long it is."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.models import FlowSet, Topology, User
from operator_ui.models.sample_table import Clash
from operator_ui.services import audit, import_warnings, networks
from operator_ui.services.counters.record import refuse_if_estimate
from operator_ui.services.posted_samples import Posted, read_posted
from operator_ui.services.stored_series import StoredSeries
from routing_engine.errors import InputError
from routing_engine.formats.building.traffic_doubts import is_series_doubt, series_doubts
from routing_engine.formats.parsing.draft import doubts_first
from routing_engine.formats.parsing.ways_on import for_page
from routing_engine.model.blocks import row_blocks, stacked
from routing_engine.model.network import FlowSet as Flows
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record
from routing_engine.model.series import Series, check_size, check_times, unix_seconds
from routing_engine.model.window import DAY_S
from routing_engine.support.wording import listed, plural


def posted_series(topology: Topology, samples: list[Record]) -> Series:
    flows, times_s, demands_mbps = read_posted(topology, (), samples)
    known = np.flatnonzero(~np.isnan(demands_mbps).all(axis=0))
    return Series(tuple(flows[n] for n in known), times_s, demands_mbps[:, known])


@for_page()
def remarks(series: Series, topology: Topology, unit_is_stated: bool = True) -> list[str]:
    """The doubts and the warnings that a file of this series would raise."""
    return [*series_doubts(series, topology.load(), unit_is_stated), *series.remarks()]


@dataclass(frozen=True)
class Change:
    """`read` gives the new samples, for a flow set as it then is. `doubts` are about their file."""

    read: Callable[[FlowSet], Posted]
    drop_before: datetime | None = None
    clash: Clash = Clash.REFUSE
    doubts: Sequence[str] = ()


@dataclass(frozen=True)
class Addition:
    """What the change makes of `flow_set`, as it then was. With no `traffic`, nothing changes."""

    flow_set: FlowSet
    change: Change
    traffic: networks.PackedTraffic | None
    warnings: list[str]
    added_s: Floats
    dropped: int


def append(
    user: User, flow_set: FlowSet, samples: list[Record], drop_before: datetime | None
) -> FlowSet:
    """A sample that is already there, as it is, changes nothing: a request can be repeated."""
    return store(user, prepare(flow_set, samples, drop_before))


def prepare(
    flow_set: FlowSet,
    samples: list[Record],
    drop_before: datetime | None,
    doubts: Sequence[str] = (),
) -> Addition:
    """The slow half of `append`, which needs no lock."""

    def read(now: FlowSet) -> Posted:
        return read_posted(now.topology, now.load(), samples)

    return prepare_change(flow_set, Change(read, drop_before, doubts=doubts))


def prepare_series(flow_set: FlowSet, series: Series, clash: Clash = Clash.REPLACE) -> Addition:
    """As `prepare`, from arrays. Flows are known by their ids, and one that is left out is 0."""

    def read(now: FlowSet) -> Posted:
        flows = {flow.id: flow for flow in now.load()}
        flows |= {flow.id: flow for flow in series.flows if flow.id not in flows}
        column_of = {flow_id: column for column, flow_id in enumerate(flows)}
        return in_columns(series, tuple(flows.values()), [column_of[f.id] for f in series.flows])

    return prepare_change(flow_set, Change(read, clash=clash))


def in_columns(series: Series, flows: Flows, columns: list[int]) -> Posted:
    """Each of the series' flows becomes the one in its column, which is estimated if either is."""
    check_size(len(series.times_s), len(flows))
    joined = list(flows)
    for column, flow in zip(columns, series.flows, strict=True):
        if flow.estimated and not joined[column].estimated:
            joined[column] = replace(joined[column], estimated=True)
    if columns == list(range(len(flows))):
        return Posted(tuple(joined), series.times_s, series.demands_mbps)

    def spread(block: Floats) -> Floats:
        wide = np.zeros((len(block), len(flows)))
        wide[:, columns] = block
        return wide

    blocks = map(spread, row_blocks(series.demands_mbps, rows=100))
    return Posted(tuple(joined), series.times_s, stacked(blocks, (len(series.times_s), len(flows))))


def prepare_change(flow_set: FlowSet, change: Change) -> Addition:
    if (before := StoredSeries.of(flow_set)) is None:
        raise ConflictError(
            f"“{flow_set}” is a single matrix, with no time. Start a series by posting `samples` "
            "to flow-sets/."
        )
    flows, times_s, demands_mbps = change.read(flow_set)
    first_s = unix_seconds(change.drop_before) if change.drop_before else -np.inf
    kept_s = np.union1d(before.table.times_s, times_s)
    check_size(len(kept_s := kept_s[kept_s >= first_s]), len(flows))
    check_times(times_s[times_s >= first_s])
    table, added_s, changed_s = before.table.merged(times_s, demands_mbps, change.clash)
    if not len(kept_s):
        raise InputError("drop_before: no sample would be left")
    added_s = added_s[added_s >= first_s]
    dropped = int((before.table.times_s < first_s).sum())
    if not (len(added_s) or len(changed_s) or dropped):
        return Addition(flow_set, change, None, flow_set.warnings, added_s, dropped)
    table = table.since(first_s)
    # A flow whose last measurement has been dropped goes with it.
    after = StoredSeries(flows, table).with_flows(table.measured_columns)
    warnings = _warnings(flow_set, before, after, change.doubts)
    traffic = networks.pack_traffic(after, before.flows)
    return Addition(flow_set, change, traffic, warnings, added_s, dropped)


@transaction.atomic
def store(user: User | None, addition: Addition) -> FlowSet:
    """What no user asked for is not audited."""
    # The topology's lock first, as a promotion takes them.
    topology = Topology.locked(addition.flow_set.topology_id)
    flow_set = FlowSet.objects.select_for_update(no_key=True).get(pk=addition.flow_set.pk)
    flow_set.topology = topology
    if user:
        refuse_if_estimate(flow_set)
    if _contents(flow_set) != _contents(addition.flow_set):
        addition = prepare_change(flow_set, addition.change)
    if not addition.traffic:
        return flow_set
    flow_set.warnings = addition.warnings
    if len(addition.added_s) and (user or addition.added_s[-1] > time.time() - DAY_S):
        flow_set.is_fed = True
    networks.replace_traffic(flow_set, addition.traffic)
    if user:
        counts = {"added": len(addition.added_s), "dropped": addition.dropped}
        audit.record(user, "flow_set.samples_added", flow_set, **counts)
    return flow_set


@for_page()
def _warnings(
    flow_set: FlowSet, before: StoredSeries, after: StoredSeries, doubts: Sequence[str]
) -> list[str]:
    outdated = set(before.remarks())
    earlier = [*flow_set.warnings, *doubts]
    doubted = [warning for warning in earlier if is_series_doubt(warning)]
    warnings = [w for w in earlier if w not in outdated and w not in doubted]
    warnings = import_warnings.of_traffic(warnings, after, flow_set.topology.load())
    # What was doubted for want of a unit stays so, though these samples are said to be in Mbps.
    warnings += after.doubts(flow_set.topology.load(), unit_is_stated=not doubted)
    warnings += [*after.remarks(), *_rules_dropped(before.flows, after.flows)]
    return list(doubts_first(warnings))


def _rules_dropped(before: Flows, after: Flows) -> list[str]:
    kept = {flow.id for flow in after}
    if gone := [f.id for f in before if f.id not in kept and (f.has_rules or f.priority)]:
        return [
            f"Dropped with their last measurement, and so with their class and rules: "
            f"{plural(len(gone), 'flow')} ({listed(gone)}). Set those again if they return."
        ]
    return []


def _contents(flow_set: FlowSet) -> tuple[str | None, ...]:
    return flow_set.flows_id, flow_set.series_id, flow_set.topology.network_id
