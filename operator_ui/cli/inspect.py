"""`flowfront inspect`: report what a network file holds and what had to be assumed."""

import argparse
import json
from dataclasses import asdict
from typing import Any

from operator_ui.cli.network_options import add_network_arguments, import_network, read_options
from operator_ui.cli.output import add_output_argument, warn, write_output
from routing_engine.formats import Imported
from routing_engine.formats.summary import summarise
from routing_engine.formats.versions import as_next_version
from routing_engine.model.differences import Difference, version_differences

_REPORT = """\
{name} ({format})
  Nodes     {nodes:,} ({terminals:,} terminals, {inferred_positions:,} placed by inference)
  Links     {links:,}, counting each direction ({igp_costs:,} with an IGP cost)
  Capacity  {total_capacity_mbps:,.10g} Mbps in all ({assumed_capacities:,} links assumed)
  Delay     {mean_link_delay_ms:,.4g} ms a link on average ({inferred_delays:,} links inferred)
  Flows     {flows:,} ({unreachable_flows:,} unreachable)
  Demand    {total_demand_mbps:,.10g} Mbps in all
"""
_SERIES = "  Samples   {samples:,}, {first_time} to {last_time}; the demand is the busiest's\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    parser.add_argument(
        "--since", metavar="EARLIER", help="also list what has changed since this network file"
    )
    parser.add_argument("--json", action="store_true", help="report as JSON, warnings included")
    add_output_argument(parser, "FILE")


def run(arguments: argparse.Namespace) -> None:
    imported = import_network(arguments)
    summary: dict[str, Any] = summarise(imported)
    text = (_REPORT + _SERIES * bool(summary["samples"])).format(**summary)
    if arguments.since:
        changes = _changes(imported, arguments)
        summary["differences"] = list(map(asdict, changes))
        text += f"  Changes   {len(changes):,} since {arguments.since}\n"
        text += "".join(f"    {change.text}\n" for change in changes)
    report = json.dumps(summary, indent=2) + "\n" if arguments.json else text
    write_output(report, arguments.output)
    warn(summary["warnings"])


def _changes(imported: Imported, arguments: argparse.Namespace) -> list[Difference]:
    as_before = vars(arguments) | {"network": arguments.since, "flows": None}
    earlier = import_network(argparse.Namespace(**as_before)).topology
    later = as_next_version(imported, earlier, read_options(arguments)).topology
    return version_differences(earlier, later)
