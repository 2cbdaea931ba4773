"""The options of every command that starts from one solution of a plan."""

import argparse
from pathlib import Path

from operator_ui.cli.output import warn
from routing_engine.choice import RECOMMENDED, default_warnings, select
from routing_engine.errors import InputError
from routing_engine.goals import GOALS, Goal
from routing_engine.model.plan import Plan
from routing_engine.storage.plan_file import read_plan


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.json")
    add_solution_argument(parser)


def add_solution_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solution",
        metavar="CHOICE",
        help="an index from 0, or a named point of the plan's goal. "
        f"For a replan: {RECOMMENDED}. " + " ".join(map(_landmarks_of, GOALS.values())),
    )


def add_series_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--flows",
        dest="planned_series",
        type=Path,
        metavar="FILE",
        help="where the long series that the plan names is now, if it has moved",
    )


def load_plan(arguments: argparse.Namespace) -> Plan:
    plan = read_plan(arguments.plan, series := getattr(arguments, "planned_series", None))
    if series and not (plan.steering and plan.steering.fetch):
        raise InputError(
            f"--flows: {arguments.plan} holds all its traffic. To try it on other traffic, give "
            "that to `flowfront assess --plan`."
        )
    return plan


def load_solution(arguments: argparse.Namespace) -> tuple[Plan, int]:
    plan = load_plan(arguments)
    return plan, chosen_solution(plan, arguments.solution)


def chosen_solution(plan: Plan, choice: str | None) -> int:
    if choice is None:
        warn(default_warnings(plan))
    return select(plan, choice)


def _landmarks_of(goal: Goal) -> str:
    names = ", ".join(landmark.name for landmark in goal.landmarks)
    return f"For {goal.name}: {names} (default: {goal.default_landmark})."
