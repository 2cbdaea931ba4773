"""`flowfront replan`."""

import argparse
from pathlib import Path

from operator_ui.cli.network_options import (
    add_reading_arguments,
    add_sample_argument,
    all_traffic,
    import_beside,
    one_matrix,
)
from operator_ui.cli.output import (
    add_output_argument,
    console_monitor,
    say,
    warn,
    writable_path,
    write_output,
    write_rows,
)
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from operator_ui.cli.summary import describe_solution
from routing_engine.errors import InputError
from routing_engine.goals import goal_of
from routing_engine.routings.policy_details import PolicyChange, policy_changes
from routing_engine.storage.plan_file import plan_to_json
from routing_engine.whatif.changes import RouteChange, route_changes
from routing_engine.whatif.replan import replan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    add = parser.add_argument
    add("--network", metavar="NETWORK", help="the new topology (default: the plan's)")
    add(
        "--flows",
        type=Path,
        metavar="FILE",
        help="the new flows (default: NETWORK's or the plan's)",
    )
    add_output_argument(parser, "NEW_PLAN.json")
    add(
        "--changes",
        type=writable_path,
        metavar="FILE.json|FILE.csv",
        help="also write the routes or policies that the recommended solution changes",
    )
    add_sample_argument(parser)
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    plan, index = load_solution(arguments)
    if not (arguments.network or arguments.flows):
        raise InputError("say what has changed: give --flows, --network or both")
    imported = import_beside(plan, arguments)
    before = plan.solutions[index].policies
    flows, notes = (all_traffic if goal_of(plan).plan_series else one_matrix)(imported, arguments)
    warn(notes)
    replanned = replan(plan, index, imported.topology, flows, console_monitor())
    replanned.report["notes"] = [*notes, *replanned.report.get("notes", ())]
    write_output(plan_to_json(replanned), arguments.output)
    outcome = replanned.report["replan"]
    recommended = replanned.solutions[outcome["recommended"]]
    if arguments.changes and recommended.policies is not None:
        write_rows(
            PolicyChange, policy_changes(before or (), recommended.policies), arguments.changes
        )
    elif arguments.changes:
        changes = route_changes(plan, index, replanned, outcome["recommended"])
        write_rows(RouteChange, changes, arguments.changes)
    say(f"Recommended: solution {outcome['recommended']}.")
    say(describe_solution(replanned, recommended))
    if "changes" in (figures := recommended.figures):
        changed, fewest = figures["changes"], figures["changes_bound"]
        say(
            f"Policies added, changed or removed: {changed:,}, of at least {fewest:,}; a fresh "
            f"solve would touch {outcome['fresh_changes']:,}. Left as they are, the busiest link "
            f"would be at {outcome['unchanged_utilisation']:.1%}."
        )
        warn(replanned.report["notes"][len(notes) :])
    say(
        f"It moves {recommended.churn_mbps:,.1f} Mbps; "
        f"a fresh solve would move {outcome['fresh_churn_mbps']:,.1f} Mbps."
    )
