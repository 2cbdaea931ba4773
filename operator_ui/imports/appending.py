"""A file's samples, added to a stored series as if they had been posted."""

import math
from collections import Counter
from datetime import UTC, datetime
from typing import Any

from operator_ui.imports import one_step
from operator_ui.imports.sources import Sources
from operator_ui.models import FlowSet, SourceFile
from operator_ui.services import samples
from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import DOUBT, doubts_among, examples
from routing_engine.model import network
from routing_engine.model.records import Record
from routing_engine.model.series import Series

# Each becomes a record of its own, as in JSON.
_MAX_VALUES = 1_000_000


def prepare(
    flow_set: FlowSet, file: SourceFile, data: dict[str, Any]
) -> tuple[samples.Addition, list[str]]:
    """Also returns the file's warnings. Only its doubts are stored, or they would pile up."""
    found = one_step.read(Sources(flows=file, topology=flow_set.topology), data).flows
    if not (found and found.series):
        raise InputError(f"{file.name}: this is a single matrix; give it a column of times")
    if found.series.demands_mbps.size > _MAX_VALUES:
        raise InputError(
            f"{file.name}: over {_MAX_VALUES:,} values cannot be appended at once; send it in "
            "parts, or upload it as a flow set of its own"
        )
    stored = flow_set.load()
    warnings = [*_doubt_settings(found.series.flows, stored), *found.warnings]
    doubts = [doubt.replace("\0", "") for doubt in doubts_among(warnings)]
    posted = _as_posted(found.series, _names(found.series.flows, stored, file.name))
    return samples.prepare(flow_set, posted, data["drop_before"], doubts), warnings


def _names(flows: network.FlowSet, stored: network.FlowSet, file_name: str) -> list[Record]:
    """A file may number its flows anew, so an id is used only where the ends do not suffice."""
    in_file = Counter((flow.source, flow.target) for flow in flows)
    in_store = Counter((flow.source, flow.target) for flow in stored)
    known = {(flow.id, flow.source, flow.target, flow.priority) for flow in stored}
    names = []
    for flow in flows:
        name, ends = {"source": flow.source, "target": flow.target}, (flow.source, flow.target)
        if in_file[ends] > 1 or in_store[ends] > 1:
            if (flow.id, *ends, flow.priority) not in known:
                raise InputError(
                    f"{file_name}: several flows go from {flow.source} to {flow.target}, and the "
                    f"series has none of them with the id {flow.id!r} and its class; give each "
                    "the id that it has in the series"
                )
            name["id"] = flow.id
        names.append(name)
    return names


def _doubt_settings(flows: network.FlowSet, stored: network.FlowSet) -> list[str]:
    pairs = {(flow.source, flow.target) for flow in stored}
    new = (flow for flow in flows if (flow.source, flow.target) not in pairs)
    ruled = [f"{f.source} → {f.target}" for f in new if f.priority or f.min_share or f.has_rules]
    if not ruled:
        return []
    return [
        f"{DOUBT}Only traffic is appended, so new flows lack their class, guarantee and rules: "
        f"{examples(ruled)}. Set those again."
    ]


def _as_posted(series: Series, names: list[Record]) -> list[Record]:
    posted = []
    for time_s, row in zip(series.times_s.tolist(), series.demands_mbps.tolist(), strict=True):
        flows = [
            name | {"demand_mbps": None if math.isnan(mbps) else mbps}
            for name, mbps in zip(names, row, strict=True)
        ]
        posted.append({"time": datetime.fromtimestamp(time_s, UTC), "flows": flows})
    return posted
