"""`flowfront refine`."""

import argparse

from operator_ui.cli.output import add_output_argument, console_monitor, say, write_output
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from operator_ui.cli.summary import describe_solution
from routing_engine.refine import refine
from routing_engine.storage.plan_file import plan_to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    parser.add_argument(
        "--time-limit", type=float, default=15, metavar="SECONDS", help="default: %(default)s"
    )
    add_output_argument(parser, "REFINED.json")


def run(arguments: argparse.Namespace) -> None:
    plan, index = load_solution(arguments)
    say(f"Before: {describe_solution(plan, plan.solutions[index])}")
    refined = refine(plan, index, arguments.time_limit, console_monitor())
    write_output(plan_to_json(refined), arguments.output)
    say(f"After: {describe_solution(refined, refined.solutions[0])}")
