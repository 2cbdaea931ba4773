"""A plan's flows, paths and rates, and tables of numbers, as JSON data in little room."""

import base64
import json
import zlib
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.path_table import NO_STEP, PathTable
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record, flows_from_records

_MAX_UNPACKED_BYTES = 512 * 2**20
_UNUSED, _WHOLE_DEMAND, _LISTED = range(3)
_PATH_ARRAYS = ("flow_start", "last_step", "step_link", "step_before")


def pack_flows(flows: FlowSet) -> Record:
    columns = {f.name: [getattr(flow, f.name) for flow in flows] for f in fields(Flow)}
    return {
        f.name: pack(json.dumps(columns[f.name], separators=(",", ":")).encode())
        for f in fields(Flow)
        if f.default is MISSING or columns[f.name].count(f.default) < len(flows)
    }


def unpack_flows(record: Record, topology: Topology) -> FlowSet:
    try:
        columns = [json.loads(unpack(text, f"flows: {name}")) for name, text in record.items()]
        rows = [dict(zip(record, row, strict=True)) for row in zip(*columns, strict=True)]
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError("flows: each column should be a list, all of one length") from error
    return flows_from_records(rows, topology)


def pack_paths(table: PathTable) -> Record:
    return {
        name: pack(np.diff(getattr(table, name), prepend=0).astype("<i4").tobytes())
        for name in _PATH_ARRAYS
    }


def unpack_paths(record: Any, topology: Topology) -> PathTable:
    """The table is checked to be well formed, and not that its paths lead anywhere."""
    flow_start, last_step, step_link, step_before = (
        np.cumsum(_numbers(record, name, "<i4", "paths"), dtype=np.int32) for name in _PATH_ARRAYS
    )
    if not (
        flow_start[:1].tolist() + flow_start[-1:].tolist() == [0, len(last_step)]
        and len(step_link) == len(step_before)
        and np.all(np.diff(flow_start) >= 0)
        and np.all((last_step >= 0) & (last_step < len(step_link)))
        and np.all((step_link >= 0) & (step_link < len(topology.links)))
        and np.all((step_before >= NO_STEP) & (step_before < np.arange(len(step_before))))
    ):
        raise InputError("paths: the packed arrays do not fit together")
    link_ids = tuple(topology.link_index)
    return PathTable(link_ids, flow_start.astype(np.int64), last_step, step_link, step_before)


def pack_rates(rates_mbps: Floats, demand_mbps: Floats) -> Record:
    """`demand_mbps` is that of each path's flow. Most paths carry all of it or nothing."""
    kinds = np.select(
        [rates_mbps == 0, rates_mbps == demand_mbps], [_UNUSED, _WHOLE_DEMAND], _LISTED
    )
    return {
        "kinds": pack(kinds.astype(np.uint8).tobytes()),
        "listed": pack(rates_mbps[kinds == _LISTED].astype("<f8").tobytes()),
    }


def unpack_rates(record: Any, demand_mbps: Floats, place: str) -> Floats:
    kinds, listed = _numbers(record, "kinds", "u1", place), _numbers(record, "listed", "<f8", place)
    if len(kinds) != len(demand_mbps) or (kinds >= _LISTED).sum() != len(listed):
        raise InputError(f"{place}: expected one rate for each path of each flow")
    rates_mbps = np.where(kinds == _WHOLE_DEMAND, demand_mbps, 0.0)
    rates_mbps[kinds >= _LISTED] = listed
    return rates_mbps


def pack_matrix(values: np.ndarray) -> Record:
    kind = f"<f{values.itemsize}"
    return {"kind": kind, "rows": len(values), "values": pack(values.astype(kind).tobytes())}


def unpack_matrix(record: Record, place: str) -> np.ndarray:
    return _numbers(record, "values", record["kind"], place).reshape(record["rows"], -1)


def pack(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 4)).decode()


def unpack(text: Any, place: str) -> bytes:
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(base64.b64decode(text, validate=True), _MAX_UNPACKED_BYTES)
    except (TypeError, ValueError, zlib.error) as error:
        raise InputError(f"{place}: the packed data is missing or damaged") from error
    if not stream.eof:
        raise InputError(f"{place}: the packed data is cut short, or too large")
    return data


def _numbers(record: Any, name: str, kind: str, place: str) -> np.ndarray:
    data = unpack(record.get(name) if isinstance(record, dict) else None, f"{place}: {name}")
    if len(data) % np.dtype(kind).itemsize:
        raise InputError(f"{place}: {name}: the packed data is cut short")
    return np.frombuffer(data, kind)
