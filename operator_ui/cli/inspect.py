"""`flowfront inspect`: report what a network file holds and what had to be assumed."""

import argparse
import json
from typing import Any

from operator_ui.cli.network_options import add_network_arguments, import_network
from operator_ui.cli.output import add_output_argument, warn, write_output
from routing_engine.formats.summary import summarise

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
    parser.add_argument("--json", action="store_true", help="report as JSON, warnings included")
    add_output_argument(parser, "FILE")


def run(arguments: argparse.Namespace) -> None:
    summary: dict[str, Any] = summarise(import_network(arguments))
    text = (_REPORT + _SERIES * bool(summary["samples"])).format(**summary)
    report = json.dumps(summary, indent=2) + "\n" if arguments.json else text
    write_output(report, arguments.output)
    warn(summary["warnings"])
