"""Reading and writing networks and flows. A file's format is recognised from its content."""

from routing_engine.formats.candidates import parse_tunnels, read_tunnels
from routing_engine.formats.options import ReadOptions
from routing_engine.formats.policies import ImportedPolicies, parse_policies, read_policies
from routing_engine.formats.reading import (
    Imported,
    ImportedFlows,
    parse_flows,
    parse_network,
    read_flows,
    read_network,
)
from routing_engine.formats.writers.csv import flows_csv, links_csv, nodes_csv
from routing_engine.formats.writers.graphml import to_graphml
from routing_engine.formats.writers.lgf import to_lgf

__all__ = [
    "Imported",
    "ImportedFlows",
    "ImportedPolicies",
    "ReadOptions",
    "flows_csv",
    "links_csv",
    "nodes_csv",
    "parse_flows",
    "parse_network",
    "parse_policies",
    "parse_tunnels",
    "read_flows",
    "read_network",
    "read_policies",
    "read_tunnels",
    "to_graphml",
    "to_lgf",
]
