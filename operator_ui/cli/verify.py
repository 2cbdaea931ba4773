"""`flowfront verify`."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from operator_ui.cli.output import say, write_output
from operator_ui.cli.plan_options import add_series_argument, load_plan
from routing_engine.errors import InputError, UnsoundPlanError
from routing_engine.model.plan import Plan
from routing_engine.model.planned_series import with_samples
from routing_engine.support.wording import percent
from routing_engine.verification import verify

EXIT_FAULTY = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.json")
    add_series_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        verdict = verify(plan := _with_its_series(load_plan(arguments)))
        if verdict.faults:
            raise UnsoundPlanError(f"{arguments.plan}: {fault}" for fault in verdict.faults)
    except UnsoundPlanError as error:
        say(f"flowfront verify: {error}")
        return EXIT_FAULTY
    paths = "any paths" if plan.any_paths else "its candidate paths"
    but = ", but for what is not checked" if verdict.unchecked else ""
    lines = [
        f"The plan holds{but}. Solutions checked: {len(plan.solutions):,}.",
        *([f"Sets of prices checked, over {paths}: {len(plan.prices):,}."] if plan.prices else []),
        *([f"Proofs checked: {len(plan.steering.proofs):,}."] if plan.steering else []),
        *_samples(plan),
        *_set_aside(plan),
        *(f"Not checked: {claim}" for claim in verdict.unchecked),
    ]
    write_output("\n".join(lines) + "\n", None)
    return 0


def _with_its_series(plan: Plan) -> Plan:
    try:
        return replace(plan, steering=plan.steering and with_samples(plan.steering))
    except InputError as error:
        raise InputError(f"Nothing is checked. {error}") from error


def _samples(plan: Plan) -> Iterator[str]:
    if plan.steering and plan.steering.digest and plan.steering.times_s is not None:
        count = len(plan.steering.times_s)
        yield f"Samples checked: all {count:,}, read again and found to have the plan's digest."


def _set_aside(plan: Plan) -> Iterator[str]:
    if held := plan.report.get("held"):
        yield (
            f"Exempt links, which do not count as the busiest: {len(held):,} of "
            f"{len(plan.topology.links):,}, held within {percent(max(held.values()))}."
        )
