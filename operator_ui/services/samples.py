"""Samples that a controller adds to a flow set."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.models import FlowSet, Topology, User
from operator_ui.services import audit, networks
from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.building.traffic_doubts import is_series_doubt, series_doubts
from routing_engine.formats.parsing.draft import doubts_first
from routing_engine.formats.parsing.identifiers import unused_numbers
from routing_engine.formats.parsing.steps import in_steps
from routing_engine.model.network import Flow
from routing_engine.model.network import FlowSet as Flows
from routing_engine.model.records import Record, is_number
from routing_engine.model.series import Series, check_size, iso_time, unix_seconds
from routing_engine.support.wording import listed, plural

_FIELDS = {"source", "target", "demand_mbps"}


def posted_series(topology: Topology, samples: list[Record]) -> Series:
    return _merged(topology, None, samples, None)


def remarks(series: Series, topology: Topology, unit_is_stated: bool = True) -> list[str]:
    """The doubts and the warnings that a file of this series would raise."""
    return [*series_doubts(series, topology.load(), unit_is_stated), *series.remarks()]


@dataclass(frozen=True)
class Addition:
    """What the samples make of `flow_set`, as it then was. With no `traffic`, nothing changes."""

    flow_set: FlowSet
    samples: list[Record]
    drop_before: datetime | None
    traffic: networks.PackedTraffic | None
    warnings: list[str]
    added: int
    dropped: int
    doubts: Sequence[str] = ()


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
    """The slow half of `append`, which needs no lock. `doubts` are about the samples' file."""
    if (series := flow_set.load_series()) is None:
        raise ConflictError(
            f"“{flow_set}” is a single matrix, with no time. Start a series by posting `samples` "
            "to flow-sets/."
        )
    merged = _merged(flow_set.topology, series, samples, drop_before)
    kept = int(np.isin(series.times_s, merged.times_s).sum())
    added, dropped = len(merged.times_s) - kept, len(series.times_s) - kept
    outdated = set(series.remarks())
    earlier = [*flow_set.warnings, *doubts]
    doubted = [warning for warning in earlier if is_series_doubt(warning)]
    warnings = [w for w in earlier if w not in outdated and w not in doubted]
    # What was doubted for want of a unit stays so, though these samples are said to be in Mbps.
    warnings += remarks(merged, flow_set.topology, unit_is_stated=not doubted)
    warnings = list(doubts_first([*warnings, *_rules_dropped(series, merged)]))
    traffic = networks.pack_traffic(merged) if added or dropped else None
    return Addition(flow_set, samples, drop_before, traffic, warnings, added, dropped, doubts)


@transaction.atomic
def store(user: User, addition: Addition) -> FlowSet:
    # The topology's lock first, as a promotion takes them.
    topology = Topology.locked(addition.flow_set.topology_id)
    flow_set = FlowSet.objects.select_for_update(no_key=True).get(pk=addition.flow_set.pk)
    flow_set.topology = topology
    if _contents(flow_set) != _contents(addition.flow_set):
        addition = prepare(flow_set, addition.samples, addition.drop_before, addition.doubts)
    if addition.traffic:
        flow_set.warnings = addition.warnings
        networks.replace_traffic(flow_set, addition.traffic)
        counts = {"added": addition.added, "dropped": addition.dropped}
        audit.record(user, "flow_set.samples_added", flow_set, **counts)
    return flow_set


def _rules_dropped(before: Series, after: Series) -> list[str]:
    kept = {flow.id for flow in after.flows}
    if gone := [f.id for f in before.flows if f.id not in kept and (f.has_rules or f.priority)]:
        return [
            f"Dropped with their last measurement, and so with their class and rules: "
            f"{plural(len(gone), 'flow')} ({listed(gone)}). Set those again if they return."
        ]
    return []


def _contents(flow_set: FlowSet) -> tuple[str | None, ...]:
    return flow_set.flows_id, flow_set.series_id, flow_set.topology.network_id


def _merged(
    topology: Topology, series: Series | None, samples: list[Record], drop_before: datetime | None
) -> Series:
    columns = _Columns(topology, series.flows if series else ())
    numbered = in_steps(enumerate(samples), len(samples), "Checking samples", (0.2, 0.8))
    posted = [columns.read(f"samples[{index}]", each) for index, each in numbered]
    width = len(columns.flows)
    stored_s = series.times_s.tolist() if series else []
    first_s = unix_seconds(drop_before) if drop_before else -np.inf
    check_size(sum(time_s >= first_s for time_s in {*stored_s, *dict(posted)}), width)
    rows: dict[float, np.ndarray] = {}
    if series:
        widened = np.pad(series.demands_mbps, ((0, 0), (0, width - len(series.flows))))
        rows.update(zip(stored_s, widened, strict=True))
    for time_s, values in posted:
        row = np.zeros(width)
        row[list(values)] = list(values.values())
        if not np.array_equal(rows.setdefault(time_s, row), row, equal_nan=True):
            raise ConflictError(f"There is already another sample at {iso_time(time_s)}.")
    if not (times_s := sorted(time_s for time_s in rows if time_s >= first_s)):
        raise InputError("drop_before: no sample would be left")
    demands_mbps = np.array([rows[time_s] for time_s in times_s])
    # A flow whose last measurement has been dropped goes with it.
    known = ~np.isnan(demands_mbps).all(axis=0)
    flows = tuple(flow for flow, kept in zip(columns.flows, known, strict=True) if kept)
    return Series(flows, np.array(times_s), demands_mbps[:, known])


class _Columns:
    """Finds a posted flow by its id, or by its ends. One that is new gets a column of its own."""

    def __init__(self, topology: Topology, flows: Flows) -> None:
        self.flows, self._nodes = list(flows), topology.load().node_index
        self._by_id = {flow.id: column for column, flow in enumerate(flows)}
        self._by_ends: dict[tuple[str, str], list[int]] = {}
        for column, flow in enumerate(flows):
            self._by_ends.setdefault((flow.source, flow.target), []).append(column)
        self._numbers = unused_numbers(set(self._by_id), start=1)

    def read(self, place: str, sample: Record) -> tuple[float, dict[int, float]]:
        values: dict[int, float] = {}
        for index, record in enumerate(sample["flows"]):
            try:
                column, demand_mbps = self._column(record), record["demand_mbps"]
                if demand_mbps is not None and not (
                    is_number(demand_mbps) and 0 <= demand_mbps <= limits.MAX_RATE_MBPS
                ):
                    raise InputError(
                        f"demand_mbps should be 0 or more, or null, not {demand_mbps!r}"
                    )
                if column in values:
                    raise InputError("this flow is already in the sample")
            except InputError as error:
                raise InputError(f"{place}.flows[{index}]: {error}") from error
            values[column] = np.nan if demand_mbps is None else demand_mbps
        if np.isnan(list(values.values())).all():
            raise InputError(f"{place}: nothing was measured; leave the sample out")
        return unix_seconds(sample["time"]), values

    def _column(self, record: Record) -> int:
        if not isinstance(record, dict) or record.keys() - {"id"} != _FIELDS:
            raise InputError("expected source, target, demand_mbps and, optionally, id")
        ends, flow_id = (record["source"], record["target"]), record.get("id")
        if unknown := [end for end in ends if not isinstance(end, str) or end not in self._nodes]:
            raise InputError(f"unknown node {unknown[0]!r}")
        if ends[0] == ends[1]:
            raise InputError("it starts and ends at the same node")
        if not isinstance(flow_id, str | None):
            raise InputError(f"id should be text, not {flow_id!r}")
        if len(flow_id or "") > limits.MAX_NAME_LENGTH and flow_id not in self._by_id:
            raise InputError(f"its id is over {limits.MAX_NAME_LENGTH} characters")
        columns = self._by_ends.setdefault(ends, [])
        if flow_id is None and len(columns) > 1:
            raise InputError(f"{len(columns)} flows have these ends; give its id")
        if flow_id is None and columns:
            return columns[0]
        if flow_id in self._by_id:
            if self._by_id[flow_id] not in columns:
                raise InputError(f"flow {flow_id!r} has other ends")
            return self._by_id[flow_id]
        flow_id = flow_id or next(n for n in self._numbers if n not in self._by_id)
        self._by_id[flow_id] = len(self.flows)
        columns.append(len(self.flows))
        self.flows.append(Flow(flow_id, *ends, 0.0))
        return columns[-1]
