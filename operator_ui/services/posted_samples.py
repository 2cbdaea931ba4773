"""Samples as the API takes them: records of flows, which are found by their ids or their ends."""

from typing import NamedTuple

import numpy as np

from operator_ui.errors import ConflictError
from operator_ui.models import Topology
from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.identifiers import unused_numbers
from routing_engine.formats.parsing.steps import in_steps
from routing_engine.model.blocks import VALUES_IN_MEMORY
from routing_engine.model.network import Flow
from routing_engine.model.network import FlowSet as Flows
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record, is_number
from routing_engine.model.series import iso_time, unix_seconds

_FIELDS = {"source", "target", "demand_mbps"}


class Posted(NamedTuple):
    """As a `Series`, which may be empty. Its flows are the stored ones, and then any new."""

    flows: Flows
    times_s: Floats
    demands_mbps: Floats


def read_posted(topology: Topology, stored: Flows, samples: list[Record]) -> Posted:
    columns = Columns(topology, stored)
    numbered = in_steps(enumerate(samples), len(samples), "Checking samples", (0.2, 0.8))
    posted = [columns.read(f"samples[{index}]", each) for index, each in numbered]
    times_s, width = sorted(dict(posted)), len(columns.flows)
    if len(times_s) * width > VALUES_IN_MEMORY:
        raise InputError(
            f"samples: {len(times_s):,} samples of {width:,} flows are more than the limit of "
            f"{VALUES_IN_MEMORY:,} values in one request; send them in parts"
        )
    demands_mbps, row_of, seen = (
        np.zeros((len(times_s), width)),
        {t: n for n, t in enumerate(times_s)},
        set(),
    )
    for time_s, values in posted:
        row = np.zeros(width)
        row[list(values)] = list(values.values())
        if time_s in seen and not np.array_equal(demands_mbps[row_of[time_s]], row, equal_nan=True):
            raise ConflictError(f"There is already another sample at {iso_time(time_s)}.")
        seen.add(time_s)
        demands_mbps[row_of[time_s]] = row
    return Posted(tuple(columns.flows), np.array(times_s), demands_mbps)


class Columns:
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
                column, demand_mbps = self.column(record), record["demand_mbps"]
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

    def column(self, record: Record) -> int:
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
