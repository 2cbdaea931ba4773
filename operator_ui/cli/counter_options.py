"""The options of every command that reads interface counters."""

import argparse
from dataclasses import replace
from pathlib import Path

from operator_ui.cli.network_options import read_options
from operator_ui.cli.output import warn
from routing_engine.errors import InputError
from routing_engine.estimation.tolerance import check_noise
from routing_engine.formats import Imported
from routing_engine.formats.archive import file_bytes
from routing_engine.formats.counters import COUNTER_UNITS, CountersRead, parse_ports, read_counters
from routing_engine.model.counters import DEFAULT_NOISE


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
    add(
        "--noise",
        type=float,
        metavar="SHARE",
        help=f"how far a counter may be from the true rate (default: {DEFAULT_NOISE})",
    )


def noise_of(arguments: argparse.Namespace) -> float:
    """Raise `InputError` for an impossible one, or for options of counters without any."""
    given = arguments.noise, arguments.ports, arguments.counter_unit
    if not arguments.counters and given != (None, None, None):
        raise InputError("--noise, --ports and --counter-unit go with --counters")
    noise = DEFAULT_NOISE if arguments.noise is None else arguments.noise
    check_noise(noise, "--noise")
    return noise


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
