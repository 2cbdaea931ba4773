"""The options of `flowfront assess`, and the question that they put."""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

from operator_ui.cli.counter_options import add_counters_arguments, import_counters, noise_of
from operator_ui.cli.network_options import (
    add_candidates_argument,
    add_network_arguments,
    add_policies_argument,
    import_beside,
    import_network,
    labels_of,
    read_options,
    with_policies,
    with_tunnels,
)
from operator_ui.cli.output import add_output_argument, console_monitor, warn, writable_path
from operator_ui.cli.plan_options import add_solution_argument, load_solution
from operator_ui.cli.scenario_options import (
    add_scenario_arguments,
    add_window_arguments,
    scenario_of,
    window_of,
)
from routing_engine.errors import InputError
from routing_engine.estimation.agreement import Agreement, agreement
from routing_engine.estimation.ceilings.evidence import Counted, Evidence, measured_part
from routing_engine.estimation.estimator import estimate
from routing_engine.evaluation.cautions import about_the_traffic
from routing_engine.evaluation.result import DEFAULT_THRESHOLD, check_threshold
from routing_engine.formats import Imported, read_flows
from routing_engine.formats.parsing.draft import doubts_among, doubts_first
from routing_engine.model.basis import Basis, BasisLabels
from routing_engine.model.counters import DEFAULT_NOISE, Counters
from routing_engine.model.failures import FAILURE_KINDS
from routing_engine.model.growth import Growth
from routing_engine.model.maintenance import real_network
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import ACK_RATIO, Plan
from routing_engine.model.records import check_routable
from routing_engine.model.series import Series, flows_of
from routing_engine.routings.carried_rules import with_earlier_rules
from routing_engine.whatif.edits import scaled
from routing_engine.whatif.forecast import last_quarter, with_growth
from routing_engine.whatif.new_demand import NewDemand


@dataclass(frozen=True)
class Question:
    """`warnings` are the imports'. `cautions` are about the traffic.

    Where flows are added, `traffic_before` is the basis's without them. With `counters`, the
    `agreement` is theirs with the traffic as it was read or estimated, and with nothing out.
    Estimated traffic then has its `evidence`.
    """

    basis: Basis
    labels: BasisLabels
    solution: tuple[Plan, int] | None
    threshold: float
    warnings: tuple[str, ...]
    cautions: tuple[str, ...]
    traffic_before: FlowSet | Series | None = None
    counters: Counters | None = None
    noise: float = DEFAULT_NOISE
    agreement: Agreement | None = None
    evidence: Evidence | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser, required=False)
    add_candidates_argument(parser)
    add_policies_argument(parser)
    add_counters_arguments(parser, required=False)
    add = parser.add_argument
    add(
        "--protect",
        action="append",
        default=[],
        choices=FAILURE_KINDS,
        help="also try each single failure of this kind; may be repeated",
    )
    add(
        "--threshold",
        type=float,
        metavar="SHARE",
        help="the utilisation above which a link is not safe, and up to which traffic may grow "
        f"(default: that of --fail-above, or else {DEFAULT_THRESHOLD})",
    )
    add(
        "--fail-above",
        type=float,
        metavar="SHARE",
        help="exit with 1 if a link passes it, or if a flow has no path before any further failure",
    )
    add("--acks", action="store_true", help="add TCP's acknowledgements")
    add(
        "--plan",
        type=Path,
        metavar="PLAN.json",
        help="assess one of its solutions beside the IGP; by default on its own network and flows",
    )
    add_solution_argument(parser)
    add(
        "--policed",
        action="store_true",
        help="hold each flow of a solution of paths to its planned rate, and count "
        "acknowledgements as the plan does",
    )
    add(
        "--today",
        action="store_true",
        help="for a plan with growth: take today's traffic, and not that of its last quarter",
    )
    add(
        "--add-flows",
        type=Path,
        metavar="FILE",
        help="add these flows to every sample, and assess that beside the traffic without them",
    )
    add(
        "--between",
        nargs=2,
        metavar="NODE",
        help="say how much more traffic fits between these two, each way",
    )
    add("--json", action="store_true", help="report everything as JSON")
    add_output_argument(parser, "FILE|LINKS.csv")
    add("--report", type=writable_path, metavar="FILE.html", help="also write a page to print")
    add("--delays", type=writable_path, metavar="FILE.csv", help="also write every flow's delays")
    add_scenario_arguments(parser, "what is out throughout")
    add_window_arguments(parser)


def question_of(arguments: argparse.Namespace) -> Question:
    """Read what the options name, and print the warnings."""
    threshold, noise = _threshold(arguments), noise_of(arguments)
    if not arguments.plan and (arguments.solution or not arguments.network):
        raise InputError("give a NETWORK, or a plan with --plan; --solution is one of that plan's")
    if arguments.policed and not arguments.plan:
        raise InputError("--policed needs --plan, whose rates the flows are held to")
    if arguments.today and not arguments.plan:
        raise InputError("--today needs --plan, whose growth it leaves out")
    scenario = scenario_of(arguments)
    window = window_of(arguments)
    solution = load_solution(arguments) if arguments.plan else None
    imported = import_beside(solution[0], arguments) if solution else import_network(arguments)
    imported = with_tunnels(imported, arguments)
    # A plan for maintenance is assessed on the real network, with its outage.
    network, planned_outage = real_network(imported.topology)
    imported = replace(imported, topology=with_policies(network, arguments))
    if not (imported.flows or arguments.counters):
        raise InputError(
            f"{arguments.network}: there are no flows; name a file with --flows or --counters"
        )
    warn(imported.warnings)
    counters, named = None, arguments
    if arguments.counters:
        imported, counters = _with_counters(imported, arguments, noise)
        named = argparse.Namespace(
            **vars(arguments) | {"flows": arguments.flows or arguments.counters}
        )
    plan, traffic = solution[0] if solution else None, imported.series or imported.flows
    kept: list[str] = []
    if plan:
        traffic, kept = with_earlier_rules(plan, imported.topology, traffic, imported.rules_given)
    check_routable(imported.flows, imported.topology)
    labels = labels_of(named, traffic, [], plan, imported.warnings)
    if plan:
        growth = Growth.of(plan.settings)
        labels = with_growth(labels, growth, not arguments.today)
        if (quarter := last_quarter(growth)) and not arguments.today:
            traffic = growth.grown(traffic, quarter)
    traffic_before = None
    if arguments.add_flows:
        new, labels = _new_demand(arguments, imported.topology, labels)
        traffic_before, traffic = scaled(traffic, scenario.demand_scale), new.added_to(traffic)
    if (scale := scenario.demand_scale) != 1:
        labels = labels.changed(demand_scale=(labels.demand_scale or 1) * scale)
    planned_ratio = plan.ack_ratio if plan else 0.0
    basis = Basis(
        imported.topology,
        scaled(traffic, scale),
        ACK_RATIO if arguments.acks else planned_ratio * arguments.policed,
        outage=planned_outage.plus(replace(scenario, demand_scale=1.0)),
        window=window,
    )
    cautions, compared = (*about_the_traffic(labels), *kept), None
    if counters:
        as_read = Basis(imported.topology, imported.series or imported.flows, basis.ack_ratio)
        compared = agreement(as_read, counters, noise, console_monitor())
        cautions += (compared.summary,) if compared.disagreeing else ()
    planned_window, labels = labels.window, labels.during(basis)
    labels = labels.changed(window=labels.window or planned_window)
    return Question(
        basis,
        labels,
        solution,
        threshold,
        imported.warnings,
        cautions,
        traffic_before,
        counters,
        noise,
        compared,
        _evidence(imported, counters, noise, labels) if counters else None,
    )


def _evidence(
    imported: Imported, counters: Counters, noise: float, labels: BasisLabels
) -> Evidence | None:
    if not any(flow.estimated for flow in imported.flows):
        return None
    measured = measured_part(imported.series or imported.flows)
    counted, scale = Counted(imported.topology, counters), labels.demand_scale or 1.0
    growth = NewDemand.of_edits(labels.demand_edits).growth
    return Evidence([counted], noise, measured, scale, growth, len(imported.flows))


def _with_counters(
    imported: Imported, arguments: argparse.Namespace, noise: float
) -> tuple[Imported, Counters]:
    """Without --flows, the traffic is estimated from them. Print the new warnings."""
    read = import_counters(arguments, imported)
    if arguments.flows:
        return imported, read.counters
    found = estimate(imported.topology, read.counters, None, noise, console_monitor())
    if imported.flows:
        warn(["The traffic is estimated from the counters. To use other flows, give --flows."])
    warn(found.warnings)
    series = found.traffic if isinstance(found.traffic, Series) else None
    flows = series.matrix()[0] if series else flows_of(found.traffic)
    warnings = doubts_first((*imported.warnings, *read.warnings, *found.warnings))
    return replace(imported, flows=flows, series=series, warnings=warnings), read.counters


def _new_demand(
    arguments: argparse.Namespace, topology: Topology, labels: BasisLabels
) -> tuple[NewDemand, BasisLabels]:
    read = read_flows(arguments.add_flows, topology, read_options(arguments))
    if read.series:
        raise InputError(
            f"{arguments.add_flows}: --add-flows takes one rate for each flow, and this is a series"
        )
    warn(read.warnings)
    # A row's number is no name, and would take the place of a plan's own flow.
    new = NewDemand(tuple(replace(f, id="") if f.id.isdecimal() else f for f in read.flows))
    return new, labels.changed(
        new_demand=[*(labels.new_demand or ()), *new.labels(topology, ())],
        doubts=[*(labels.doubts or ()), *doubts_among(read.warnings)] or None,
    )


def _threshold(arguments: argparse.Namespace) -> float:
    if arguments.fail_above is not None:
        check_threshold(arguments.fail_above, "--fail-above")
    if arguments.threshold is None:
        return arguments.fail_above or DEFAULT_THRESHOLD
    check_threshold(arguments.threshold)
    return arguments.threshold
