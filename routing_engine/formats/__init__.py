"""Reading and writing networks and flows. A file's format is recognised from its content."""

from routing_engine.formats.csv_writer import flows_csv, links_csv, nodes_csv
from routing_engine.formats.graphml_writer import to_graphml
from routing_engine.formats.lgf_writer import to_lgf
from routing_engine.formats.options import ReadOptions
from routing_engine.formats.reading import (
    Imported,
    ImportedFlows,
    parse_flows,
    parse_network,
    read_flows,
    read_network,
)

__all__ = [
    "Imported",
    "ImportedFlows",
    "ReadOptions",
    "flows_csv",
    "links_csv",
    "nodes_csv",
    "parse_flows",
    "parse_network",
    "read_flows",
    "read_network",
    "to_graphml",
    "to_lgf",
]
