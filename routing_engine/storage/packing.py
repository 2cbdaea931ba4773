"""A plan's flows, paths and rates, and tables of numbers, as JSON data in little room."""

import base64
import json
import re
import zlib
from dataclasses import MISSING, fields
from itertools import islice
from operator import attrgetter
from typing import Any

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.limits import MAX_FLOWS, MAX_NAME_LENGTH
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.path_table import NO_STEP, PathTable
from routing_engine.model.plan import Floats
from routing_engine.model.planned_series import MAX_PLANNED_VALUES
from routing_engine.model.records import Record, flows_from_columns

_MAX_UNPACKED_BYTES = 512 * 2**20
_MAX_STEPS = _MAX_UNPACKED_BYTES // 4
_MAX_RATES = 500_000_000
_MAX_NAMES_IN_RULES = 20_000_000
_BYTES_AT_ONCE = 16 * 2**20
# JSON may write a character in 12 bytes. The spare room is for longer ids, from earlier releases.
_BYTES_OF_AN_ID, _SPARE_BYTES = 12 * MAX_NAME_LENGTH + 3, 16 * 2**20
_STRING_OR_MARK = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|([,\[{])', re.DOTALL)
# By a rate's kind, its share of the demand: nothing, all, one that is listed, a half, a third...
_SHARES, _LISTED = np.array([0.0, 1.0, 0.0, *(1 / np.arange(2, 255))]), 2
_PATH_ARRAYS = ("flow_start", "last_step", "step_link", "step_before")


def pack_flows(flows: FlowSet) -> Record:
    columns = ((f, list(map(attrgetter(f.name), flows))) for f in fields(Flow))
    return {
        f.name: pack(json.dumps(column, separators=(",", ":")).encode())
        for f, column in columns
        if f.default is MISSING or column.count(f.default) < len(flows)
    }


def unpack_flows(record: Record, topology: Topology, count: int = MAX_FLOWS) -> FlowSet:
    """No column may have more than `count` values, but for the names in the flows' rules."""
    names = [f.name for f in fields(Flow) if f.name in record]
    most_bytes = _SPARE_BYTES + count * _BYTES_OF_AN_ID
    try:
        columns = [
            unpack_json(record[n], f"flows: {n}", _most_values(n, count), most_bytes) for n in names
        ]
        if not all(isinstance(x, list) and len(x) == len(columns[0]) for x in columns):
            raise TypeError
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError("flows: each column should be a list, all of one length") from error
    return flows_from_columns(dict(zip(names, columns, strict=True)), topology)


def _most_values(column: str, flow_count: int) -> int:
    return 2 * flow_count + _MAX_NAMES_IN_RULES if column in ("avoid", "tunnels") else flow_count


def pack_paths(table: PathTable) -> Record:
    return {
        name: pack(np.diff(getattr(table, name), prepend=0).astype("<i4").tobytes())
        for name in _PATH_ARRAYS
    }


def unpack_paths(record: Any, topology: Topology) -> PathTable:
    """The table is checked to be well formed, and not that its paths lead anywhere."""

    def summed(name: str, most: int) -> np.ndarray:
        return np.cumsum(_numbers(record, name, "<i4", "paths", most), dtype=np.int32)

    flow_start = summed("flow_start", MAX_FLOWS + 1)
    last_step = summed("last_step", min(int(flow_start.max(initial=0)), _MAX_STEPS))
    step_link = summed("step_link", _MAX_STEPS)
    step_before = summed("step_before", len(step_link))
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


def pack_rates(rates_mbps: Floats, demand_mbps: Floats, in_parts: bool = False) -> Record:
    """`demand_mbps` is that of each path's flow. Most paths carry all of it or nothing.

    With `in_parts`, a half, a third and so on have kinds of their own, as the IGP's splits need.
    """
    kinds = (rates_mbps != 0).astype(np.uint8)
    split = np.flatnonzero((rates_mbps != 0) & (rates_mbps != demand_mbps))
    kinds[split] = _LISTED
    if in_parts:
        with np.errstate(over="ignore"):
            parts = np.rint(demand_mbps[split] / rates_mbps[split])
        guessed = np.clip(parts + 1, _LISTED + 1, len(_SHARES) - 1).astype(np.uint8)
        is_part = _SHARES[guessed] * demand_mbps[split] == rates_mbps[split]
        kinds[split[is_part]], split = guessed[is_part], split[~is_part]
    return {
        "kinds": pack(kinds.tobytes()),
        "listed": pack(rates_mbps[split].astype("<f8").tobytes()),
    }


def unpack_rates(record: Any, demand_mbps: Floats, place: str) -> Floats:
    kinds = _numbers(record, "kinds", "u1", place, len(demand_mbps))
    listed = _numbers(record, "listed", "<f8", place, len(demand_mbps))
    if len(kinds) != len(demand_mbps) or np.count_nonzero(kinds == _LISTED) != len(listed):
        raise InputError(f"{place}: expected one rate for each path of each flow")
    rates_mbps = _SHARES[kinds] * demand_mbps
    rates_mbps[kinds == _LISTED] = listed
    return rates_mbps


def pack_matrix(values: np.ndarray) -> Record:
    kind = f"<f{values.itemsize}"
    return {"kind": kind, "rows": len(values), "values": pack(values.astype(kind).tobytes())}


def unpack_matrix(record: Record, place: str, most: int = MAX_PLANNED_VALUES) -> np.ndarray:
    if record["kind"] not in ("<f4", "<f8"):
        raise InputError(f"{place}: kind should be <f4 or <f8")
    return _numbers(record, "values", record["kind"], place, most).reshape(record["rows"], -1)


def pack(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 4)).decode()


def unpack(text: Any, place: str, most_bytes: int = _MAX_UNPACKED_BYTES) -> bytes:
    """Large data is measured before it is kept, so that refusing it takes little memory."""
    most_bytes, stream = min(most_bytes, _MAX_UNPACKED_BYTES), zlib.decompressobj()
    try:
        packed = base64.b64decode(text, validate=True)
        data = stream.decompress(packed, _BYTES_AT_ONCE)
        size_bytes = len(data)
        while size_bytes <= most_bytes and (
            more := stream.decompress(stream.unconsumed_tail, _BYTES_AT_ONCE)
        ):
            size_bytes += len(more)
    except (TypeError, ValueError, zlib.error) as error:
        raise InputError(f"{place}: the packed data is missing or damaged") from error
    if size_bytes > most_bytes:
        raise InputError(f"{place}: the packed data is too large: over {most_bytes:,} bytes")
    if not stream.eof:
        raise InputError(f"{place}: the packed data is cut short")
    return data if size_bytes == len(data) else zlib.decompress(packed, bufsize=size_bytes)


def unpack_json(text: Any, place: str, most_values: int, most_bytes: int) -> Any:
    """Values are counted first: parsed, each takes many times the room of its text."""
    data = unpack(text, place, most_bytes)
    if sum(map(data.count, b",[{")) > most_values:  # some of which may be inside strings
        marks = (found for found in _STRING_OR_MARK.finditer(data) if found[1])
        if any(islice(marks, max(most_values, 1), None)):
            raise InputError(f"{place}: the packed data has more than {most_values:,} values")
    return json.loads(data.decode())


def check_rate_count(count: int) -> None:
    if count > _MAX_RATES:
        raise InputError(f"solutions: more than the limit of {_MAX_RATES:,} rates in all")


def _numbers(record: Any, name: str, kind: str, place: str, most: int) -> np.ndarray:
    text, size = record.get(name) if isinstance(record, dict) else None, np.dtype(kind).itemsize
    data = unpack(text, f"{place}: {name}", most * size)
    if len(data) % size:
        raise InputError(f"{place}: {name}: the packed data is cut short")
    return np.frombuffer(data, kind)
