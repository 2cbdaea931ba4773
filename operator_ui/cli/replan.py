"""`flowfront replan`."""

import argparse
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from operator_ui.cli import EXIT_INTERRUPTED
from operator_ui.cli.following import follow_series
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
    say,
    warn,
    writable_path,
    write_output,
    write_rows,
)
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from operator_ui.cli.scenario_options import add_scenario_arguments, scenario_of
from operator_ui.cli.solve import share_or_max
from operator_ui.cli.stopping import stoppable
from operator_ui.cli.summary import describe_solution
from routing_engine.choice import RECOMMENDED, select
from routing_engine.errors import InputError
from routing_engine.evaluation.cautions import solution_cautions
from routing_engine.goals import goal_of
from routing_engine.goals.throughput.era.objectives import EXTRA_OBJECTIVES, ROUTE_CHANGES
from routing_engine.model.basis import BasisLabels
from routing_engine.model.decision import follows_segments
from routing_engine.model.plan import DEFAULT_GOAL, Plan
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import BUSIEST, P95, Series
from routing_engine.routings.policy_details import PolicyChange, policy_changes
from routing_engine.storage.plan_file import plan_to_json
from routing_engine.support.wording import padded_percent
from routing_engine.whatif.changes import RouteChange, route_changes
from routing_engine.whatif.edits import scaled, without_failed
from routing_engine.whatif.replan import (
    REPLAN_ALGORITHMS,
    check_limit,
    replan,
    with_earlier_classes,
)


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
    add(
        "--max-new-routes",
        type=int,
        metavar="N",
        help="the most paths that continuing flows may start to use (default: no limit)",
    )
    add(
        "--algorithm",
        choices=REPLAN_ALGORITHMS,
        default="lp",
        help="era and hybrid start from the plan's front (default: lp)",
    )
    add(
        "--objective",
        dest="objectives",
        action="append",
        default=[],
        choices=(ROUTE_CHANGES, *EXTRA_OBJECTIVES),
        help="a further objective for era or hybrid; may be repeated",
    )
    add(
        "--each-sample",
        action="store_true",
        help="follow a series: replan for each sample in turn, and report what is carried",
    )
    add("--json", action="store_true", help="with --each-sample: write JSON, not a table")
    add_sample_argument(parser)
    add_scenario_arguments(parser, "failures to plan without, and more demand")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    _check_options(arguments)
    plan, index = load_solution(arguments)
    check_limit(plan.goal, arguments.max_new_routes)
    scenario = scenario_of(arguments)
    has_news = arguments.network or arguments.flows or arguments.min_share is not None
    if not has_news and scenario == INTACT:
        raise InputError("say what has changed: give --flows, --network, or a failure")
    imported = import_beside(plan, arguments)
    if arguments.each_sample:
        return follow_series(plan, index, imported, arguments)
    if series := imported.series:
        classed = replace(series, flows=with_earlier_classes(plan, series.flows))
        imported = replace(imported, series=classed)
        arguments.sample = arguments.sample or _earlier_sample(BasisLabels.of_plan(plan), series)
    traffic, notes = (all_traffic if goal_of(plan).plan_series else one_matrix)(imported, arguments)
    warn(notes)
    labels = labels_of(arguments, traffic, notes, plan, imported.warnings)
    topology, labels = without_failed(imported.topology, labels, scenario)
    with stoppable(None) as (monitor, interrupted):
        replanned = replan(
            plan,
            index,
            topology,
            scaled(traffic, scenario.demand_scale),
            monitor,
            min_share=arguments.min_share,
            max_new_routes=arguments.max_new_routes,
            algorithm=arguments.algorithm,
            objectives=arguments.objectives,
            rules_given=imported.rules_given,
            as_given=not (arguments.flows or arguments.network),
        )
    own_notes = replanned.report.get("notes", [])
    replanned.report["notes"] = [*notes, *own_notes]
    replanned.report["basis"] = labels.to_record()
    write_output(plan_to_json(replanned), arguments.output)
    recommended = select(replanned, RECOMMENDED)
    if arguments.changes and follows_segments(replanned, recommended):
        before = plan.solutions[index].policies or ()
        changed = policy_changes(before, replanned.policies(recommended))
        write_rows(PolicyChange, changed, arguments.changes)
    elif arguments.changes:
        changes = route_changes(plan, index, replanned, recommended)
        write_rows(RouteChange, changes, arguments.changes)
    _summarise(replanned, recommended, own_notes)
    return EXIT_INTERRUPTED if interrupted.is_set() else 0


def _check_options(arguments: argparse.Namespace) -> None:
    if not arguments.each_sample:
        if arguments.json:
            raise InputError("--json is for --each-sample; a single replan writes a plan.")
        return
    for flag, is_given, cause in (
        ("--sample", arguments.sample, "takes every sample"),
        ("--changes", arguments.changes, "writes no routes; replan one --sample for those"),
        ("--algorithm", arguments.algorithm != "lp", "works with the LP"),
        ("--objective", arguments.objectives, "works with the LP"),
    ):
        if is_given:
            raise InputError(f"{flag}: --each-sample {cause}.")


def _summarise(plan: Plan, index: int, notes: list[str]) -> None:
    outcome, recommended = plan.report["replan"], plan.solutions[index]
    warn(solution_cautions(plan, index))
    say(f"Recommended: solution {index}. Other commands take it as --solution {RECOMMENDED}.")
    say(describe_solution(plan, recommended))
    if "changes" in (figures := recommended.figures):
        changed, fewest = figures["changes"], figures["changes_bound"]
        say(
            f"Policies added, changed or removed: {changed:,}, of at least {fewest:,}; a fresh "
            f"solve would touch {outcome['fresh_changes']:,}. Left as they are, the busiest link "
            f"would be at {padded_percent(outcome['unchanged_utilisation'])}."
        )
    if "new_routes" in figures:
        limit = outcome.get("max_new_routes")
        allowed = "" if limit is None else f", of {limit:,} allowed"
        say(f"New routes: {figures['new_routes']:,}{allowed}.")
    warn(notes)
    fresh_mbps = outcome["fresh_churn_mbps"]
    method = " with the LP" if fresh_mbps and plan.goal == DEFAULT_GOAL else ""
    say(
        f"It moves {recommended.churn_mbps:,.1f} Mbps; "
        f"a fresh solve would move {fresh_mbps:,.1f} Mbps{method}."
    )


def _earlier_sample(labels: BasisLabels, series: Series) -> str | None:
    """The plan's own choice, unless it is a time that this series lacks."""
    with suppress(InputError):
        if labels.sample and (labels.sample in (BUSIEST, P95) or series.matrix(labels.sample)):
            return labels.sample
    return None
