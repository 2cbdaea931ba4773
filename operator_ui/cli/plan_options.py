"""The options of every command that starts from one solution of a plan."""

import argparse
from pathlib import Path

from routing_engine.choice import LANDMARKS, select
from routing_engine.plan import Plan
from routing_engine.plan_file import read_plan


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.json")
    parser.add_argument(
        "--solution",
        default="max-throughput",
        metavar="CHOICE",
        help=f"{', '.join(LANDMARKS)} or an index from 0 (default: %(default)s)",
    )


def load_solution(arguments: argparse.Namespace) -> tuple[Plan, int]:
    plan = read_plan(arguments.plan)
    return plan, select(plan, arguments.solution)
