"""Reading counters, whatever their format."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.archive import file_bytes
from routing_engine.formats.counters.port_series import PortSeries
from routing_engine.formats.counters.port_table import PortRule
from routing_engine.formats.counters.results import CountersRead
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.node_names import NodeFinder, draft_on
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.readers.detection import sheets_in
from routing_engine.model.counters import Counters, Port
from routing_engine.model.network import Topology


def read_counters(
    path: Path | str,
    topology: Topology,
    options: ReadOptions = DEFAULT_OPTIONS,
    ports: Sequence[PortRule] = (),
    unit: str | None = None,
) -> CountersRead:
    """Read a file of counters."""
    return parse_counters(file_bytes(path), str(path), topology, options, ports, unit)


def parse_counters(
    data: bytes,
    file_name: str,
    topology: Topology,
    options: ReadOptions = DEFAULT_OPTIONS,
    ports: Sequence[PortRule] = (),
    unit: str | None = None,
) -> CountersRead:
    """As `read_counters`, from content."""
    header, *rows = sheets_in(data, draft_on(topology, file_name, options, "flows"))[0].rows
    if not {"source", "target", "mbps"} <= set(header.cells):
        raise InputError(f"{header.place}: expected the header source,target,mbps")
    series = []
    for row in rows:
        labels = dict(zip(header.cells, row.cells, strict=False))
        time_s = datetime.fromisoformat(labels["time"]).timestamp() if "time" in labels else np.nan
        mbps = float(labels["mbps"] or "nan")
        series.append(PortSeries(labels, np.array([time_s]), np.array([mbps]), "out", "Mbps"))
    return counters_of(series, topology, ports, file_name)


def counters_of(
    series: Iterable[PortSeries],
    topology: Topology,
    ports: Sequence[PortRule] = (),
    name: str = "Prometheus",
) -> CountersRead:
    """Match a collector's series to the network. `name` is used in messages."""
    finder = NodeFinder(topology.nodes, (), draft_on(topology, name, DEFAULT_OPTIONS, "flows"))
    found: dict[Port, dict[float, float]] = {}
    for each in series:
        ends = [each.labels.get(end, "") for end in ("source", "target")]
        if unknown := [end for end in ends if end and len(finder.named(end)) != 1]:
            raise InputError(f"{name}: {finder.fault(unknown[0])}")
        source, target = (finder.named(end)[0] if end else None for end in ends)
        links = tuple(filter(None, each.labels.get("link", "").split(";")))
        mbps = each.values * float(unit_factor(each.unit, "rate") or 1)
        points = zip(np.nan_to_num(each.times_s, nan=-1).tolist(), mbps.tolist(), strict=True)
        found.setdefault(Port(source, target, links), {}).update(points)
    times_s = sorted({time_s for points in found.values() for time_s in points})
    rates = np.array([[points.get(t, np.nan) for points in found.values()] for t in times_s])
    stated_s = None if times_s == [-1] else np.array(times_s)
    return CountersRead(Counters(tuple(found), stated_s, rates), (), (), "CSV")
