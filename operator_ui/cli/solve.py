"""`flowfront solve`."""

import argparse
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import get_args

from operator_ui.cli import EXIT_INTERRUPTED
from operator_ui.cli.expansion_options import TABLES, add_table_argument, with_tables
from operator_ui.cli.network_options import (
    add_candidates_argument,
    add_network_arguments,
    add_policies_argument,
    add_sample_argument,
    all_traffic,
    import_network,
    labels_of,
    one_matrix,
    with_policies,
    with_tunnels,
)
from operator_ui.cli.output import add_output_argument, say, warn, write_output
from operator_ui.cli.scenario_options import (
    add_scenario_arguments,
    add_window_arguments,
    scenario_of,
    window_of,
)
from operator_ui.cli.stopping import stoppable
from operator_ui.cli.summary import describe_limiting_link, describe_solution
from routing_engine import choice
from routing_engine.analysis import problem_of, starved_flows
from routing_engine.errors import InputError
from routing_engine.evaluation.cautions import solution_cautions
from routing_engine.formats import Imported
from routing_engine.goals import GOALS, goal_named, goal_of
from routing_engine.goals.tune.terms import MetricSettings, TuneSettings
from routing_engine.model.basis import Basis
from routing_engine.model.failures import FAILURE_KINDS
from routing_engine.model.plan import DEFAULT_GOAL, Plan
from routing_engine.model.typed import about
from routing_engine.routings.policy_details import Change
from routing_engine.settings import Algorithm, PathChoice, Seeding, SolveSettings, own_settings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import packs_by_default, plan_to_json
from routing_engine.support.wording import percent, percent_floor
from routing_engine.whatif.edits import scaled
from routing_engine.whatif.remedy import for_outage

_LARGE_FILE_BYTES, _MANY_POLICIES = 10_000_000, 100
# On a dense mesh, hundreds of links set the limit together.
_LINKS_NAMED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add_sample_argument(parser)
    add_output_argument(parser, "PLAN.json")
    add = parser.add_argument
    add("--goal", choices=list(GOALS), help=f"the question to answer (default: {DEFAULT_GOAL})")
    add("--algorithm", choices=get_args(Algorithm), help="default: hybrid")
    add(
        "--paths",
        dest="path_algorithm",
        choices=get_args(PathChoice),
        help="default: ksp; with any, the LP generates them",
    )
    add_candidates_argument(parser)
    add_policies_argument(parser)
    add("-k", type=int, help="candidate paths for each flow (default: 5)")
    acks = parser.add_mutually_exclusive_group().add_argument
    acks("--no-acks", action="store_true", help="leave no room for TCP acknowledgements")
    acks("--acks", action="store_true", help="leave room for them (default only for throughput)")
    add("--seed", type=int, metavar="N", help="default: 0")
    add(
        "--min-share",
        type=share_or_max,
        metavar="SHARE",
        help="guarantee each flow this fraction of its demand, or 'max' for the highest that fits",
    )
    add(
        "--fair",
        action="store_true",
        default=None,
        help="give the flows of each class max-min fair shares of their demands",
    )
    add("--max-utilisation", type=float, metavar="SHARE", help="load no link past this fraction")
    add("--write-model", type=Path, metavar="FILE", help="also write the LP, as .lp or .mps")
    add("--packed", action="store_true", help="write the plan in the small form of version 2")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="then stop, and keep the front")
    add = parser.add_argument_group("every goal but throughput").add_argument
    add(
        "--target-utilisation",
        type=float,
        metavar="SHARE",
        help="add the best solution with no link above this fraction",
    )
    add(
        "--set-aside",
        action="append",
        metavar="LINK",
        help="exempt this link: it does not count as the busiest, so the rest are relieved; "
        "may be repeated",
    )
    _add_steering_arguments(parser)
    _add_metric_arguments(parser)
    add = parser.add_argument_group("evolution (era and hybrid)").add_argument
    add("--population", type=int, metavar="N", help="default: 800, or fewer on a large problem")
    add("--generations", type=int, metavar="N", help="default: 400; the hybrid stops when stalled")
    add("--crossover-probability", type=float, metavar="P", help="default: 0.9")
    add("--mutation-probability", type=float, metavar="P", help="default: 0.2")
    add("--mutation-fraction", type=float, metavar="SHARE", help="of the flows (default: 0.2)")
    add(
        "--seeding", choices=get_args(Seeding), help="single is the paper's hybrid (default: sweep)"
    )
    add(
        "--objective",
        dest="objectives",
        action="append",
        metavar="NAME",
        help="also minimise flows_split, paths_used, total_cost or delay_spread",
    )
    _add_own_arguments(parser)
    add_scenario_arguments(parser, "maintenance to plan for")
    add_window_arguments(parser)


def _add_own_arguments(parser: argparse.ArgumentParser) -> None:
    """A flag for each number that a goal reads, and that has none above."""
    added = {each.name for each in fields(MetricSettings)}
    for goal in GOALS.values():
        group = parser.add_argument_group(f"the goal {goal.name}")
        for name, default in own_settings(goal.name).items():
            if name in TABLES:
                add_table_argument(group, name)
            elif goal.settings_type and name not in added:
                added.add(name)
                meaning = about(goal.settings_type, name).title or name
                meaning += "" if default is None else f" (default: {default})"
                flag = f"--{name.replace('_', '-')}"
                group.add_argument(flag, type=_number, metavar="N", help=meaning)


def _add_metric_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the goals steer, tune and expand").add_argument
    add(
        "--protect",
        action="append",
        choices=FAILURE_KINDS,
        help="also hold through each single failure of this kind; may be repeated",
    )
    add(
        "--max-added-delay",
        dest="max_added_delay_ms",
        type=float,
        metavar="MS",
        help="the most that a detour or a new metric may add to a flow's delay",
    )
    add(
        "--max-changes",
        type=int,
        metavar="N",
        help=f"circuits whose IGP metric may change (default for tune: {TuneSettings.max_changes})",
    )
    add(
        "--lock",
        dest="locked_links",
        action="append",
        metavar="LINK",
        help="leave this circuit's metric as it is; may be repeated",
    )
    for flag, meaning in (
        ("--min-metric", "the lowest new metric (default: one step)"),
        ("--max-metric", "the highest (default: above any route's cost, and under a costing out)"),
        ("--metric-step", "new metrics are multiples of this (default: 1)"),
        ("--effort", "search for metrics this many times as long (default: 1)"),
    ):
        add(flag, type=_number, metavar="N", help=meaning)


def _add_steering_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the goal steer").add_argument
    add(
        "--normal-utilisation",
        type=float,
        metavar="SHARE",
        help="with --protect, a ceiling for when nothing has failed",
    )
    add(
        "--max-policies",
        type=int,
        metavar="N",
        help="end the front here; with --policies, a limit on the changes",
    )
    for kind, meaning in (
        ("flow", "leave this flow's routing as it is"),
        ("node", "let no policy start, end or turn at this node"),
    ):
        add(
            f"--exclude-{kind}",
            dest=f"excluded_{kind}s",
            action="append",
            metavar="ID",
            help=f"{meaning}; may be repeated",
        )
    add(
        "--hold-out",
        type=float,
        metavar="SHARE",
        help="plan without this last share of a series, and try the policies on it",
    )


def run(arguments: argparse.Namespace) -> int:
    own = {name for goal in GOALS for name in own_settings(goal)}
    given = {name: getattr(arguments, name, None) for name in (*SolveSettings().to_record(), *own)}
    if alien := [x for x in own - own_settings(arguments.goal).keys() if given[x] is not None]:
        raise InputError(f"{alien[0]} has no meaning for the goal {arguments.goal or DEFAULT_GOAL}")
    given["count_acks"] = False if arguments.no_acks else arguments.acks or None
    stated = {name: v for name, v in given.items() if v is not None and name not in TABLES}
    settings = SolveSettings.from_record(stated)
    goal_named(settings.goal).settled(settings)  # before the wait for a large file
    if arguments.write_model and settings.fair:
        raise InputError("--write-model writes the LP of the most throughput, so not with --fair.")
    if arguments.write_model and settings.goal != DEFAULT_GOAL:
        raise InputError(f"--write-model needs the goal {DEFAULT_GOAL}, not {settings.goal}.")
    imported = with_tunnels(import_network(arguments), arguments)
    basis, scale = _basis(imported, arguments), arguments.demand_scale
    if basis.window and basis.series:
        imported = replace(imported, series=basis.series)
    is_whole = goal_named(settings.goal).plans_for_series(settings)
    traffic, notes = (all_traffic if is_whole else one_matrix)(imported, arguments)
    if not imported.flows:
        raise InputError(
            f"{arguments.network}: there are no flows; name a file with --flows, "
            "or make one with `flowfront flows`"
        )
    labels = labels_of(arguments, traffic, notes, None, imported.warnings).during(basis)
    settings = with_tables(settings, basis.topology, arguments)
    network, settings = for_outage(basis.topology, basis.outage, settings)
    with stoppable(arguments.time_limit) as (monitor, interrupted):
        plan = solve(network, scaled(traffic, scale), settings, monitor)
    plan.report["notes"][:0] = notes
    plan.report["basis"] = labels.changed(demand_scale=None if scale == 1 else scale).to_record()
    packed = arguments.packed or packs_by_default(plan.settings, len(plan.flows))
    text = plan_to_json(plan, packed)
    write_output(text, arguments.output)
    _summarise(plan, imported.warnings)
    if len(text) > _LARGE_FILE_BYTES and not packed:
        say(f"The plan is {len(text) / 1e6:,.0f} MB. --packed writes a far smaller file.")
    if arguments.write_model:
        from routing_engine.lp.model_file import write_model  # PuLP is slow to load

        write_model(problem_of(plan), plan.solutions[-1].throughput_mbps, arguments.write_model)
    return EXIT_INTERRUPTED if interrupted.is_set() else 0


def _basis(imported: Imported, arguments: argparse.Namespace) -> Basis:
    return Basis(
        with_policies(imported.topology, arguments),
        imported.series or imported.flows,
        outage=replace(scenario_of(arguments), demand_scale=1.0),
        window=window_of(arguments),
    )


def _summarise(plan: Plan, said: tuple[str, ...]) -> None:
    report, goal = plan.report, goal_of(plan)
    for note in report["notes"]:
        say(note)
    warn(each for each in solution_cautions(plan, choice.select(plan)) if each not in said)
    if len(plan.solutions) > 1:
        say(f"{len(plan.solutions)} solutions. At {choice.default_point(plan)}:")
    say(describe_solution(plan, chosen := plan.solutions[choice.select(plan)]))
    could_share = plan.goal == DEFAULT_GOAL and not (plan.is_baseline or plan.settings.get("fair"))
    if could_share and starved_flows(plan, chosen) > len(report["unreachable_flows"]):
        say("--fair gives the flows of each class max-min fair shares, and says what that costs.")
    if (
        chosen.figures.get("policies_needed", 0) > _MANY_POLICIES
        and not plan.settings["min_gain_ms"]
    ):
        say("--min-gain-ms gives up small gains in delay, for fewer policies.")
    if most_mbps := report.get("unconstrained_throughput_mbps"):
        paths = "Any paths that the rules allow" if "rules" in report else "Any paths"
        say(f"{paths}, with no guarantee or priority, could carry {most_mbps:,.1f} Mbps.")
    if (today := report.get("in_place")) and plan.steering and not plan.keeps_routing:
        added, changed, removed = (chosen.figures[f"policies_{x}"] for x in get_args(Change))
        say(f"Policies: {added:,} added, {changed:,} changed and {removed:,} removed.")
        say(f"The routing in place has {goal.x.written(today[0])} on the busiest link.")
    elif point := today or report.get("igp"):
        figures = goal.headline.format(x=goal.x.written(point[0]), y=goal.y.written(point[1]))
        say(f"{'The routing in place' if today else 'The IGP'} has {figures}.")
    if floor := report.get("any_path_bound"):
        say(f"Even with any paths, some link is at {percent_floor(floor)} or more.")
    held = report.get("held", {})
    for link, limit in held.items():
        say(f"Exempt, and held within {percent(limit)}: {plan.topology.describe_link(link)}.")
    if goal.bound and (limiting := report.get("limiting_links")):
        busiest = "the busiest of the other links" if held else "the busiest link"
        no = "With these metrics, no" if goal.after_metrics(chosen.figures) else "No"
        say(
            f"{no} {goal.bound.covers} brings {busiest} under "
            f"{percent_floor(report['utilisation_bound'])}. These links set that limit; "
            "exempt them with --set-aside to relieve the rest:"
        )
        for link in limiting[:_LINKS_NAMED]:
            say(f"  {describe_limiting_link(plan.topology, link)}")
        if more := len(limiting[_LINKS_NAMED:]):
            say(f"  and {more:,} more, which the plan's report lists")


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < float("inf"):
            return float(text)
    raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, not {text!r}")


def _number(text: str) -> float:
    return int(text) if text.removeprefix("-").isdecimal() else float(text)


def share_or_max(text: str) -> float | str:
    try:
        return text if text == "max" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a fraction or 'max', not {text!r}") from None
