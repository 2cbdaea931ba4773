"""The tables that `flowfront solve --goal expand` takes."""

import argparse
from dataclasses import replace
from pathlib import Path

from operator_ui.cli.network_options import file_bytes
from routing_engine.formats.expansion import read_link_ports, read_router_growth
from routing_engine.model.network import Topology
from routing_engine.settings import SolveSettings

# By setting: its reader, and what its flag means.
TABLES = {
    "router_growth": (read_router_growth, "a table of node and growth, for routers that differ"),
    "link_ports": (
        read_link_ports,
        "a table of link, or source and target, and any of port_gbps, port_cost and circuit_cost",
    ),
}


def add_table_argument(group: argparse._ArgumentGroup, setting: str) -> None:
    flag = f"--{setting.replace('_', '-')}"
    group.add_argument(flag, type=Path, metavar="FILE", help=TABLES[setting][1])


def with_tables(
    settings: SolveSettings, topology: Topology, arguments: argparse.Namespace
) -> SolveSettings:
    """They name routers and links, so are read once the network is."""
    read = (
        (setting, tuple(reader(file_bytes(path), topology, str(path))))
        for setting, (reader, _) in TABLES.items()
        if (path := getattr(arguments, setting))
    )
    return replace(settings, own=(*settings.own, *read))
