"""`flowfront assess`: every link's load, over time and through failures."""

import argparse
import getpass
import time
from collections.abc import Iterator
from pathlib import Path

from operator_ui.cli.network_options import (
    add_candidates_argument,
    add_network_arguments,
    import_beside,
    import_network,
    labels_of,
    with_tunnels,
)
from operator_ui.cli.output import (
    add_output_argument,
    console_monitor,
    warn,
    writable_path,
    write_json,
    write_output,
    write_rows,
)
from operator_ui.cli.plan_options import add_solution_argument, load_solution
from operator_ui.cli.summary import describe_limiting_link, describe_solution
from routing_engine.errors import InputError
from routing_engine.evaluation.assess import assess_decision
from routing_engine.evaluation.breach import Breach
from routing_engine.evaluation.cautions import about_the_traffic, solution_cautions, unlike_its_plan
from routing_engine.evaluation.report.html import Report, Side
from routing_engine.evaluation.result import DEFAULT_THRESHOLD, LinkLoad, check_threshold
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision, is_policed
from routing_engine.model.failures import PROTECTIONS
from routing_engine.model.link_edits import as_decided
from routing_engine.model.plan import ACK_RATIO, Plan
from routing_engine.model.records import check_routable
from routing_engine.model.series import WHICH, time_text
from routing_engine.routings.carried_rules import with_earlier_rules
from routing_engine.routings.carry_over import edits_on
from routing_engine.support.wording import fixed, padded_percent, plural

_ROWS_SHOWN, _BREACHES_SHOWN = 5, 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser, required=False)
    add_candidates_argument(parser)
    add = parser.add_argument
    add(
        "--protect",
        action="append",
        default=[],
        choices=PROTECTIONS,
        help="also try each single failure of this kind; may be repeated",
    )
    add(
        "--threshold",
        type=float,
        default=DEFAULT_THRESHOLD,
        metavar="SHARE",
        help=f"say how far traffic can grow before a link passes it (default: {DEFAULT_THRESHOLD})",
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
    add("--json", action="store_true", help="report everything as JSON")
    add_output_argument(parser, "FILE|LINKS.csv")
    add("--report", type=writable_path, metavar="FILE.html", help="also write a page to print")


def run(arguments: argparse.Namespace) -> None:
    check_threshold(threshold := arguments.threshold)
    if not arguments.plan and (arguments.solution or not arguments.network):
        raise InputError("give a NETWORK, or a plan with --plan; --solution is one of that plan's")
    if arguments.policed and not arguments.plan:
        raise InputError("--policed needs --plan, whose rates the flows are held to")
    solution = load_solution(arguments) if arguments.plan else None
    imported = import_beside(solution[0], arguments) if solution else import_network(arguments)
    imported = with_tunnels(imported, arguments)
    if not imported.flows:
        raise InputError(f"{arguments.network}: there are no flows; name a file with --flows")
    warn(imported.warnings)
    plan, traffic = solution[0] if solution else None, imported.series or imported.flows
    kept: list[str] = []
    if plan:
        given = imported.rules_given
        traffic, kept = with_earlier_rules(plan, imported.topology, traffic, given)
    check_routable(imported.flows, imported.topology)
    planned_ratio = plan.ack_ratio if plan else 0.0
    ack_ratio = ACK_RATIO if arguments.acks else planned_ratio * arguments.policed
    basis = Basis(imported.topology, traffic, ack_ratio)
    labels = labels_of(arguments, traffic, [], plan, imported.warnings)
    sides = [_side("The IGP", basis, Decision(), arguments.protect)]
    cautions = [*about_the_traffic(labels), *kept]
    if solution:
        decision = Decision.of(*solution, arguments.policed)
        sides.append(_side(f"Solution {solution[1]}", basis, decision, arguments.protect))
        lacks_acks = planned_ratio > ack_ratio
        cautions += unlike_its_plan(sides[-1].assessment, is_policed(*solution), lacks_acks)
    if arguments.json:
        igp = {"igp": sides[0].assessment.to_record(threshold)} if solution else {}
        record = sides[-1].assessment.to_record(threshold)
        record |= {"cautions": [*record["cautions"], *cautions], "basis": labels.to_record()}
        write_json(
            {"format": "flowfront-assessment", "version": 1} | record | igp, arguments.output
        )
    elif arguments.output and arguments.output.suffix.lower() == ".csv":
        warn([*sides[-1].assessment.cautions, *cautions])
        write_rows(LinkLoad, sides[-1].assessment.links, arguments.output)
    else:
        parts = [*(_summary(side, threshold) for side in sides), *([cautions] if cautions else [])]
        write_output("\n\n".join("\n".join(part) for part in parts) + "\n", arguments.output)
    if arguments.report:
        title, before = f"{imported.topology.name}: link loads", sides[0] if solution else None
        facts = dict(labels.changed(samples=None).facts(bool(ack_ratio))) | _facts(
            arguments, solution
        )
        report = Report(
            title, sides[-1], before, facts, imported.warnings, threshold, cautions=cautions
        )
        write_output(report.html(), arguments.report)


def _side(title: str, basis: Basis, decision: Decision, protect: list[str]) -> Side:
    network = as_decided(basis.topology, edits_on(basis.topology, decision))
    return Side(title, network, assess_decision(basis, decision, protect, console_monitor()))


def _summary(side: Side, threshold: float) -> Iterator[str]:
    found = side.assessment
    yield " ".join([f"{side.title}.", *found.cautions])
    cuts = [(f"{f.name} down", f.cut_off) for f in found.ranked_failures if f.cut_off.flow_count]
    for case, cut in cuts[:_ROWS_SHOWN]:
        yield f"  {case}: up to {fixed(cut.peak_mbps, 1)} Mbps, in {plural(cut.flow_count, 'flow')}"
    yield from _rules(side)
    yield "The worst links:"
    for load in sorted(found.links, key=lambda load: -load.utilisation)[:_ROWS_SHOWN]:
        cause = "" if load.failure is None else f" with {found.failures[load.failure].name} down"
        when = f" at {side.when(load.worst_sample)}" if found.times else ""
        usual = f"; {padded_percent(load.peak)} with nothing failed" if cause else ""
        link = describe_limiting_link(side.topology, load.id)
        yield f"  {padded_percent(load.utilisation):>7}  {link}{cause}{when}{usual}"
    for under_failure, case in ((False, "With nothing failed"), (True, "Under the worst failure")):
        if not found.growth_caveat and (growth := found.growth(threshold, under_failure)):
            yield f"{case}, {growth.factor:.3g} times the traffic takes a link to {threshold:.0%}."
    yield from found.notes


def _rules(side: Side) -> Iterator[str]:
    found = side.assessment

    def case_of(breach: Breach) -> str:
        if not breach.failures:
            return "nothing failed"
        others = len(breach.failures) - 1
        more = f"; {plural(others, 'other failure')} too" if others else ""
        return f"{found.failures[breach.failures[0]].name} down{more}"

    if found.flows_with_rules:
        yield f"Flows past their rules: {found.flows_past_rules:,} of {found.flows_with_rules:,}."
    for breach in found.breaches[:_BREACHES_SHOWN]:
        ends = " → ".join(side.topology.node(end).name for end in (breach.source, breach.target))
        yield f"  {breach.id} ({ends}) {breach.cause}, with {case_of(breach)}"
    if (more := len(found.breaches) - _BREACHES_SHOWN) > 0:
        yield f"  and {more:,} more, which --json lists"


def _facts(arguments: argparse.Namespace, solution: tuple[Plan, int] | None) -> dict[str, str]:
    facts = {}
    if solution:
        facts["Plan"] = arguments.plan.name
        facts["As planned"] = describe_solution(solution[0], solution[0].solutions[solution[1]])
        facts["As planned"] += "".join(
            f" {note}" for note in solution[0].report.get("notes", ()) if note.startswith(WHICH)
        )
        if planned := solution_cautions(*solution):
            facts["Cautions on the plan"] = " ".join(planned)
    try:
        by = f" by {getpass.getuser()}"
    except (KeyError, OSError):  # a container's user may have no name
        by = ""
    return facts | {"Assessed": time_text(time.time()) + by}
