"""`flowfront convert`: write a network or its flows in another format."""

import argparse
from pathlib import Path

from operator_ui.cli.network_options import (
    add_network_arguments,
    add_sample_argument,
    import_network,
    one_matrix,
)
from operator_ui.cli.output import add_output_argument, say, warn, write_output
from operator_ui.cli.series_output import write_series
from routing_engine.errors import InputError
from routing_engine.formats import flows_csv, links_csv, nodes_csv, to_graphml, to_lgf
from routing_engine.model.network import FlowSet, Node, Topology

_FORMATS = ("csv", "graphml", "lgf")
_TABLES = ("links", "nodes", "flows")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add_sample_argument(parser)
    parser.add_argument("--to", choices=_FORMATS, help="default: by the output file's extension")
    parser.add_argument("--table", choices=_TABLES, help="which table, for CSV (default: links)")
    add_output_argument(parser, "FILE")


def run(arguments: argparse.Namespace) -> None:
    target = arguments.to or ("csv" if arguments.table else _format_of(arguments.output))
    if arguments.table and target != "csv":
        raise InputError(f"--table is for CSV; a {target} file holds all the tables")
    imported = import_network(arguments)
    if imported.series and arguments.table == "flows" and not arguments.sample:
        warn(imported.warnings)
        return write_series(imported.series, imported.topology, arguments.output)
    topology, (flows, notes) = imported.topology, one_matrix(imported, arguments)
    warn(notes)
    if target == "csv":
        text = _table(arguments.table or "links", topology, flows)
    else:
        text = (to_graphml if target == "graphml" else to_lgf)(topology, flows)
    return write_output(text, arguments.output)


def _format_of(path: Path | None) -> str:
    extension = path.suffix.lower().removeprefix(".") if path else ""
    if extension not in _FORMATS:
        raise InputError(f"say which format to write: --to {'|'.join(_FORMATS)}")
    return extension


def _table(table: str, topology: Topology, flows: FlowSet) -> str:
    if table == "nodes":
        return nodes_csv(topology)
    if table == "flows":
        if not flows:
            raise InputError("the network has no flows to write; give some with --flows")
        return flows_csv(flows, topology)
    linked = {end for link in topology.links for end in (link.source, link.target)}
    if any(node != Node(node.id) or node.id not in linked for node in topology.nodes):
        say("note: labels, positions and terminals are in a table of their own: --table nodes")
    if flows:
        say("note: the flows are in a table of their own: --table flows")
    return links_csv(topology)
