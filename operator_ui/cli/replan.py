"""`flowfront replan`."""

import argparse
from contextlib import suppress
from pathlib import Path

from operator_ui.cli.network_options import (
    add_reading_arguments,
    add_sample_argument,
    all_traffic,
    import_beside,
    labels_of,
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
from operator_ui.cli.scenario_options import add_scenario_arguments, scenario_of
from operator_ui.cli.solve import share_or_max
from operator_ui.cli.summary import describe_solution
from routing_engine.errors import InputError
from routing_engine.evaluation.cautions import solution_cautions
from routing_engine.goals import goal_of
from routing_engine.model.basis import BasisLabels
from routing_engine.model.decision import follows_segments
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import BUSIEST, P95, Series
from routing_engine.routings.policy_details import PolicyChange, policy_changes
from routing_engine.storage.plan_file import plan_to_json
from routing_engine.support.wording import padded_percent
from routing_engine.whatif.changes import RouteChange, route_changes
from routing_engine.whatif.edits import scaled, without_failed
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
    add(
        "--min-share",
        type=share_or_max,
        metavar="SHARE",
        help="a new guarantee, or 'max' for the highest that fits (default: the plan's)",
    )
    add_sample_argument(parser)
    add_scenario_arguments(parser, "failures to plan without, and more demand")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    plan, index = load_solution(arguments)
    scenario = scenario_of(arguments)
    has_news = arguments.network or arguments.flows or arguments.min_share is not None
    if not has_news and scenario == INTACT:
        raise InputError("say what has changed: give --flows, --network, or a failure")
    imported = import_beside(plan, arguments)
    if imported.series and not arguments.sample:
        arguments.sample = _earlier_sample(BasisLabels.of_plan(plan), imported.series)
    traffic, notes = (all_traffic if goal_of(plan).plan_series else one_matrix)(imported, arguments)
    warn(notes)
    labels = labels_of(arguments, traffic, notes, plan)
    topology, labels = without_failed(imported.topology, labels, scenario)
    traffic = scaled(traffic, scenario.demand_scale)
    replanned = replan(
        plan, index, topology, traffic, console_monitor(), min_share=arguments.min_share
    )
    replanned.report["notes"] = [*notes, *replanned.report.get("notes", ())]
    replanned.report["basis"] = labels.to_record()
    write_output(plan_to_json(replanned), arguments.output)
    outcome = replanned.report["replan"]
    recommended = replanned.solutions[outcome["recommended"]]
    if arguments.changes and follows_segments(replanned, outcome["recommended"]):
        before, after = plan.solutions[index].policies or (), recommended.policies or ()
        write_rows(PolicyChange, policy_changes(before, after), arguments.changes)
    elif arguments.changes:
        changes = route_changes(plan, index, replanned, outcome["recommended"])
        write_rows(RouteChange, changes, arguments.changes)
    warn(solution_cautions(replanned, outcome["recommended"]))
    say(f"Recommended: solution {outcome['recommended']}.")
    say(describe_solution(replanned, recommended))
    if "changes" in (figures := recommended.figures):
        changed, fewest = figures["changes"], figures["changes_bound"]
        say(
            f"Policies added, changed or removed: {changed:,}, of at least {fewest:,}; a fresh "
            f"solve would touch {outcome['fresh_changes']:,}. Left as they are, the busiest link "
            f"would be at {padded_percent(outcome['unchanged_utilisation'])}."
        )
        warn(replanned.report["notes"][len(notes) :])
    say(
        f"It moves {recommended.churn_mbps:,.1f} Mbps; "
        f"a fresh solve would move {outcome['fresh_churn_mbps']:,.1f} Mbps."
    )


def _earlier_sample(labels: BasisLabels, series: Series) -> str | None:
    """The plan's own choice, unless it is a time that this series lacks."""
    with suppress(InputError):
        if labels.sample and (labels.sample in (BUSIEST, P95) or series.matrix(labels.sample)):
            return labels.sample
    return None
