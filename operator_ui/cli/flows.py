"""`flowfront flows`: generate a flow set."""

import argparse

from operator_ui.cli.network_options import add_network_arguments, load_network
from operator_ui.cli.output import add_output_argument, say, write_output
from routing_engine.errors import InputError
from routing_engine.formats import flows_csv
from routing_engine.traffic import DEFAULT_UTILISATION, LOADS, generate_flows, gravity_flows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser, flows=False)
    model = parser.add_mutually_exclusive_group(required=True)
    model.add_argument("--load", choices=LOADS, help="one of the paper's profiles")
    model.add_argument("--gravity", action="store_true", help="the gravity model")
    parser.add_argument(
        "--count", type=int, metavar="N", help="how many flows (gravity's default: every pair)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    scale = parser.add_argument_group("the gravity model's load").add_mutually_exclusive_group()
    scale.add_argument(
        "--utilisation",
        type=float,
        metavar="X",
        help=f"of the busiest link on lowest-delay paths (default: {DEFAULT_UTILISATION:g})",
    )
    scale.add_argument("--total", type=float, metavar="MBPS", help="the sum of the demands")
    add_output_argument(parser, "FLOWS.csv")


def run(arguments: argparse.Namespace) -> None:
    if arguments.load and arguments.count is None:
        raise InputError("--load needs --count")
    if arguments.load and (arguments.utilisation, arguments.total) != (None, None):
        raise InputError("--utilisation and --total go with --gravity, not --load")
    topology, _ = load_network(arguments)
    if arguments.gravity:
        flows = gravity_flows(
            topology,
            utilisation=arguments.utilisation,
            total_mbps=arguments.total,
            count=arguments.count,
            seed=arguments.seed,
        )
    else:
        flows = generate_flows(topology, arguments.load, arguments.count, arguments.seed)
    write_output(flows_csv(flows, topology), arguments.output)
    say(f"{len(flows):,} flows, {sum(flow.demand_mbps for flow in flows):,.1f} Mbps in all")
