"""Links, nodes and flows as CSV tables."""

from collections.abc import Sequence

from routing_engine.errors import InputError
from routing_engine.formats.limits import MAX_LINES
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.formats.writers.columns import flat_flow_record, link_records, node_records
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.records import Record
from routing_engine.model.series import Series, iso_time


def links_csv(topology: Topology) -> str:
    """A row is both directions where they are alike. Labels and positions are in `nodes_csv`."""
    return _table(link_records(topology), ("source", "target", "capacity_mbps", "delay_ms"))


def nodes_csv(topology: Topology) -> str:
    """Return the nodes as a CSV table, to go with `links_csv`."""
    records = node_records(topology)
    marked = [record | {"schematic": True} if "x" in record else record for record in records]
    return _table(marked, ("id", "label"))


def flows_csv(flows: FlowSet, topology: Topology) -> str:
    """Ends are node ids, which are unique; labels stand beside them for the reader's sake."""
    return _table(_labelled(flows, topology), ("source", "target", "demand_mbps", "id", "protocol"))


def series_csv(series: Series, topology: Topology) -> str:
    """A long table, with an empty demand where it was not measured.

    Raises `InputError` if it would have more lines than can be read back.
    """
    if (lines := series.demands_mbps.size) >= MAX_LINES:
        raise InputError(
            f"The series would be a table of {lines:,} lines, and the limit is {MAX_LINES:,}."
        )
    records = _labelled(series.flows, topology)
    first = ("time", "source", "target", "demand_mbps", "id", "protocol")
    header = list(dict.fromkeys([*first, *(name for record in records for name in record)]))
    flows = [[record.get(name) for name in header] for record in records]
    rows = (
        [time, *flow[1:3], demand_mbps, *flow[4:]]
        for time, sample in zip(map(iso_time, series.times_s), series.demands_mbps, strict=True)
        for flow, demand_mbps in zip(flows, sample.tolist(), strict=True)
    )
    return csv_text(header, rows)


def _labelled(flows: FlowSet, topology: Topology) -> list[Record]:
    records = list(map(flat_flow_record, flows))
    for record in records:
        for end in ("source", "target"):
            if label := topology.node(record[end]).label:
                record[f"{end}_label"] = label
    return records


def _table(records: list[Record], first: Sequence[str]) -> str:
    header = list(dict.fromkeys([*first, *(name for record in records for name in record)]))
    return csv_text(header, ([record.get(name) for name in header] for record in records))
