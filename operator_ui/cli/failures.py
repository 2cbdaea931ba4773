"""`flowfront failures`: sweep all single failures, or assess the ones named."""

import argparse

from operator_ui.cli.output import add_output_argument, console_monitor, say, write_json, write_rows
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from routing_engine.model.scenario import Scenario
from routing_engine.whatif.impact import assess
from routing_engine.whatif.sweep import FailureHarm, sweep_failures


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    parser.add_argument("--include-nodes", action="store_true", help="fail each switch as well")
    add_output_argument(parser, "FILE.json|FILE.csv")
    add = parser.add_argument_group("one scenario, in place of the sweep").add_argument
    for noun, metavar in (("link", "ID"), ("node", "ID"), ("group", "NAME")):
        add(f"--fail-{noun}", action="append", default=[], metavar=metavar, help="may be repeated")
    add("--demand-scale", type=float, default=1.0, metavar="X", help="multiply every demand")


def run(arguments: argparse.Namespace) -> None:
    scenario = Scenario(
        tuple(arguments.fail_link),
        tuple(arguments.fail_node),
        tuple(arguments.fail_group),
        arguments.demand_scale,
    )
    plan, index = load_solution(arguments)
    if scenario == Scenario():
        harms = sweep_failures(plan, index, arguments.include_nodes, console_monitor())
        write_rows(FailureHarm, harms, arguments.output)
        say(f"Failures tried: {len(harms)}." + (f" The worst: {harms[0].name}." if harms else ""))
        return
    impact = assess(plan, index, scenario, console_monitor())
    write_json(impact.to_record(), arguments.output)
    for note in impact.notes:
        say(note)
    say(
        f"Lost: {impact.immediate.lost_mbps:,.1f} Mbps at once, "
        f"{impact.resplit.lost_mbps:,.1f} after re-splitting, "
        f"{impact.reoptimised.lost_mbps:,.1f} after re-optimising."
    )
