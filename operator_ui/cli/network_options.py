"""The options of every command that reads a network."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from pathlib import Path

from operator_ui.cli.output import warn
from routing_engine import library
from routing_engine.errors import InputError
from routing_engine.formats import (
    Imported,
    ReadOptions,
    parse_tunnels,
    read_flows,
    read_network,
    read_policies,
)
from routing_engine.formats.archive import file_bytes
from routing_engine.formats.options import (
    COORDINATES,
    DATE_ORDERS,
    DECIMAL_MARKS,
    DEFAULT_OPTIONS,
    RATE_UNITS,
    TIME_UNITS,
)
from routing_engine.formats.parsing.draft import Draft, doubts_among
from routing_engine.formats.parsing.text import decode
from routing_engine.formats.reading import table_at
from routing_engine.model.basis import BasisLabels
from routing_engine.model.maintenance import real_network
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.model.planned_series import series_of
from routing_engine.model.series import BUSIEST, P95, Series, flows_of
from routing_engine.routings.carry_over import policies_on

LIBRARY_PREFIX = "library:"
_OF_TRAFFIC = (
    *("traffic_name", "window", "sample", "samples", "traffic", "demand_scale"),
    *("removed_flows", "removed_mbps", "doubts", "new_demand", "demand_edits", "growth"),
)
FLOWS_HELP = "use these flows, not the network file's; a series may be a zip or a folder"


def add_network_arguments(
    parser: argparse.ArgumentParser, flows: bool = True, required: bool = True
) -> None:
    """Add NETWORK and the reading options; with `flows`, also --flows."""
    parser.add_argument(
        "network",
        nargs=None if required else "?",
        metavar="NETWORK",
        help=f"a file, a router's output, or a built-in network such as {LIBRARY_PREFIX}Abilene",
    )
    if flows:
        parser.add_argument("--flows", type=Path, metavar="FILE", help=FLOWS_HELP)
    add_reading_arguments(parser)


def add_sample_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sample",
        metavar=f"{BUSIEST}|{P95}|TIME",
        help="of a series: the sample with the most traffic, each flow's 95th percentile, or the "
        "sample at an ISO time (default: every sample for the goals steer, tune and expand, "
        "otherwise busiest)",
    )


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the files").add_argument
    add_table_arguments(add)
    for flag, name, metavar, meaning in (
        ("--capacity-scale", "capacity_scale", "X", "multiply every capacity"),
        ("--default-capacity", "default_capacity_mbps", "MBPS", "for links that give none"),
        ("--default-delay", "default_delay_ms", "MS", "for links with no delay or distance"),
    ):
        default = getattr(DEFAULT_OPTIONS, name)
        summary = f"{meaning} (default: {default:g})"
        add(flag, dest=name, type=float, default=default, metavar=metavar, help=summary)
    for quantity, units in (
        ("capacity", RATE_UNITS),
        ("demand", RATE_UNITS),
        ("delay", TIME_UNITS),
    ):
        add(f"--{quantity}-unit", choices=units, help=f"where the file gives no unit of {quantity}")
    add("--coordinates", choices=COORDINATES, help="what the nodes' coordinates are")
    add("--one-way-links", action="store_true", help="each row or edge is one direction")
    add("--decimal-mark", choices=DECIMAL_MARKS, metavar="MARK", help="'.' or ',' in a table")
    add("--date-order", choices=DATE_ORDERS, help="whether 03/04 is 3 April (dmy) or March 4")
    add("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as cp1250")
    add("--sheet", metavar="NAME", help="the sheet to use where several hold the same table")
    add(
        "--column",
        dest="columns",
        action="append",
        default=[],
        metavar="HEADING=MEANING[:UNIT]",
        help="what a column is, such as Von=source or Rate=capacity:kbps; may be repeated",
    )
    add("--columns", dest="columns_file", type=Path, metavar="FILE", help="those, one to a line")
    add("--area", metavar="NAME", help="the one to use of a router's areas or levels")


def add_table_arguments(add: Callable[..., object]) -> None:
    add("--nodes", type=Path, metavar="FILE", help="a table of nodes' names, positions or SIDs")
    add(
        "--links",
        type=Path,
        metavar="FILE",
        help="a table that fills in capacities, delays or SIDs",
    )


def filled_in(imported: Imported, arguments: argparse.Namespace, options: ReadOptions) -> Imported:
    return imported.filled_in(table_at(arguments.nodes), table_at(arguments.links), options)


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    chosen = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
    saved = []
    if path := arguments.columns_file:
        text = decode(file_bytes(path), Draft(str(path), DEFAULT_OPTIONS))
        saved = [line.strip() for line in text.split("\n") if line.strip()]
    return replace(ReadOptions(**chosen), columns=(*saved, *arguments.columns))


def import_network(arguments: argparse.Namespace) -> Imported:
    """Read what the arguments name, and print nothing."""
    options, name = read_options(arguments), str(arguments.network)
    flows_path = getattr(arguments, "flows", None)
    if not name.startswith(LIBRARY_PREFIX):
        imported = read_network(
            name, options, arguments.nodes, with_flows=not flows_path, links_path=arguments.links
        )
    else:
        imported = library.load(name.removeprefix(LIBRARY_PREFIX), options)
        imported = filled_in(imported, arguments, options)
    if flows_path is not None:
        imported = imported.with_flows(read_flows(flows_path, imported.topology, options))
    # A file of them may also be for tables that this command was not given.
    # Those that name columns of counters are checked once these have been read.
    if not getattr(arguments, "counters", None):
        imported.check_columns(arguments.columns)
    return imported


def import_beside(plan: Plan, arguments: argparse.Namespace) -> Imported:
    """As `import_network`, with the plan's policies, and by default its network and flows."""
    if arguments.network:
        imported = import_network(arguments)
        policies = policies_on(imported.topology, real_network(plan.topology)[0])
        imported = replace(imported, topology=replace(imported.topology, policies=policies))
        if imported.flows:
            return imported
        return replace(imported, flows=plan.flows, series=series_of(plan))
    own = Imported(plan.topology, plan.flows, (), "plan")
    if not arguments.flows:
        return replace(own, series=series_of(plan))
    own = own.with_flows(read_flows(arguments.flows, plan.topology, read_options(arguments)))
    own.check_columns(arguments.columns)
    return own


def add_candidates_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--candidates",
        type=Path,
        metavar="FILE",
        help="a table of flow and nodes or links; a flow that it names may use only those paths",
    )


def with_tunnels(imported: Imported, arguments: argparse.Namespace) -> Imported:
    """The flows get the tunnels of --candidates, if it is given."""
    if not (arguments.candidates and imported.flows):
        return imported
    path, series = arguments.candidates, imported.series
    flows = series.flows if series else imported.flows
    table = file_bytes(path), str(path)
    found = parse_tunnels(*table, imported.topology, flows, read_options(arguments))
    if series:
        series = replace(series, flows=found.flows)
        found = replace(found, flows=series.matrix()[0], series=series)
    return imported.with_flows(replace(found, rules_given=imported.rules_given | {"tunnels"}))


def add_policies_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--policies",
        type=Path,
        metavar="FILE",
        help="the segment-routing policies that the routers already have: a flowfront-policies "
        "file, or a table of source, target, segments and weight",
    )


def with_policies(topology: Topology, arguments: argparse.Namespace) -> Topology:
    """With those of --policies in place, if it is given. Print the warnings."""
    if not arguments.policies:
        return topology
    found = read_policies(arguments.policies, topology, read_options(arguments))
    warn(found.warnings)
    return replace(topology, policies=found.policies)


def one_matrix(imported: Imported, arguments: argparse.Namespace) -> tuple[FlowSet, list[str]]:
    """Print the warnings. Return the flows and, for a series, the note that says which they are."""
    warn(imported.warnings)
    sample = getattr(arguments, "sample", None)
    if imported.series:
        flows, which = imported.series.matrix(sample or BUSIEST)
        return flows, [which]
    if sample:
        raise InputError("--sample: the flows are a single matrix, not a series")
    return imported.flows, []


def all_traffic(
    imported: Imported, arguments: argparse.Namespace
) -> tuple[FlowSet | Series, list[str]]:
    """As `one_matrix`, but a series stays whole unless --sample is given."""
    if not imported.series or arguments.sample:
        return one_matrix(imported, arguments)
    warn(imported.warnings)
    return imported.series, []


def load_network(arguments: argparse.Namespace) -> tuple[Topology, FlowSet]:
    """Read what the arguments name, and print the warnings."""
    imported = import_network(arguments)
    flows, notes = one_matrix(imported, arguments)
    warn(notes)
    return imported.topology, flows


def labels_of(
    arguments: argparse.Namespace,
    traffic: FlowSet | Series,
    notes: list[str],
    plan: Plan | None = None,
    warnings: Iterable[str] = (),
) -> BasisLabels:
    """Name the files that were read. What was not given keeps the labels of the `plan`.

    `traffic` and `notes` are as `all_traffic` returned them, and `warnings` are the import's.
    """
    labels = BasisLabels.of_plan(plan) if plan else BasisLabels()
    flows = flows_of(traffic)
    brings_flows = not plan or flows is not plan.flows
    if arguments.network:
        of_traffic = {name: getattr(labels, name) for name in _OF_TRAFFIC}
        labels = BasisLabels(network_name=Path(arguments.network).name, **of_traffic)
    if file := arguments.flows or (arguments.network if brings_flows else None):
        labels = labels.changed(**dict.fromkeys(_OF_TRAFFIC) | {"traffic_name": Path(file).name})
        labels = labels.changed(doubts=doubts_among(warnings) or None)
    labels = labels.of_flows(flows)
    if notes:
        return labels.changed(sample=arguments.sample or BUSIEST, traffic=notes[0], samples=None)
    return labels.changed(samples=len(traffic.times_s)) if isinstance(traffic, Series) else labels
