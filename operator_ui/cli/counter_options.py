"""The options of every command that reads interface counters."""

import argparse
from dataclasses import replace
from pathlib import Path

from operator_ui.cli.network_options import read_options
from operator_ui.cli.output import warn
from routing_engine.formats import Imported
from routing_engine.formats.archive import file_bytes
from routing_engine.formats.counters import COUNTER_UNITS, CountersRead, parse_ports, read_counters


def add_counters_arguments(parser: argparse.ArgumentParser, required: bool = True) -> None:
    """Add --counters and its options to a parser that has those of a network."""
    add = parser.add_argument_group("interface counters").add_argument
    add(
        "--counters",
        type=Path,
        required=required,
        metavar="FILE",
        help="a table such as source,target,mbps, an answer of Prometheus, rrdtool's xport, or a "
        "zip or folder of them",
    )
    add(
        "--ports",
        type=Path,
        metavar="FILE",
        help="a table of router, interface and leads_to: a neighbour, a link, a bundle, edge or "
        "ignore",
    )
    add(
        "--counter-unit",
        choices=COUNTER_UNITS,
        help="where the file gives none; octets are running totals",
    )


def import_counters(arguments: argparse.Namespace, imported: Imported) -> CountersRead:
    """Read what the arguments name on this network, and print the warnings."""
    options, path = read_options(arguments), arguments.ports
    ports = parse_ports(file_bytes(path), str(path), options) if path else ()
    unit = arguments.counter_unit
    found = read_counters(arguments.counters, imported.topology, options, ports, unit)
    used = imported.columns_used | found.columns_used
    replace(imported, columns_used=used).check_columns(arguments.columns)
    warn(found.warnings)
    return found
