"""A file's samples, added to a stored series as if they had been posted."""

from collections import Counter
from typing import Any

import numpy as np

from operator_ui.imports import one_step
from operator_ui.imports.sources import Sources
from operator_ui.models import FlowSet, SourceFile
from operator_ui.services import samples
from operator_ui.services.posted_samples import Columns, Posted
from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import DOUBT, doubts_among, examples
from routing_engine.model import network
from routing_engine.model.records import Record
from routing_engine.model.series import time_text


def prepare(
    flow_set: FlowSet, file: SourceFile, data: dict[str, Any]
) -> tuple[samples.Addition, list[str]]:
    """Also returns the file's warnings. Only its doubts are stored, or they would pile up."""
    found = one_step.read(Sources(flows=file, topology=flow_set.topology), data).flows
    if not (found and found.series):
        raise InputError(f"{file.name}: this is a single matrix; give it a column of times")
    series = found.series
    warnings = [*_doubt_settings(series.flows, flow_set.load()), *found.warnings]
    doubts = [doubt.replace("\0", "") for doubt in doubts_among(warnings)]
    if len(empty := np.flatnonzero(np.isnan(series.demands_mbps).all(axis=1))):
        time = time_text(series.times_s[empty[0]])
        raise InputError(f"{file.name}: nothing was measured at {time}; leave the sample out")

    def read(now: FlowSet) -> Posted:
        columns = Columns(now.topology, now.load())
        names = _names(series.flows, now.load(), file.name)
        places = [columns.column(name | {"demand_mbps": None}) for name in names]
        return samples.in_columns(series, tuple(columns.flows), places)

    change = samples.Change(read, data["drop_before"], doubts=doubts)
    return samples.prepare_change(flow_set, change), warnings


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
