"""Links, nodes and flows as CSV tables."""

from collections.abc import Sequence

from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.formats.writers.columns import flow_records, link_records, node_records
from routing_engine.network import FlowSet, Topology
from routing_engine.records import Record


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
    records = flow_records(flows)
    for record in records:
        for end in ("source", "target"):
            if label := topology.node(record[end]).label:
                record[f"{end}_label"] = label
    return _table(records, ("source", "target", "demand_mbps", "id", "protocol"))


def _table(records: list[Record], first: Sequence[str]) -> str:
    header = list(dict.fromkeys([*first, *(name for record in records for name in record)]))
    return csv_text(header, ([record.get(name) for name in header] for record in records))
