"""`flowfront assess`: every link's load, over time and through failures."""

import argparse
import getpass
import time
from collections.abc import Iterator
from pathlib import Path

from operator_ui.cli.network_options import add_network_arguments, import_beside, import_network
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
from routing_engine.evaluation.assess import assess_network
from routing_engine.evaluation.report.html import Report, Side
from routing_engine.evaluation.result import DEFAULT_THRESHOLD, LinkLoad, check_threshold
from routing_engine.formats import Imported
from routing_engine.model.failures import PROTECTIONS
from routing_engine.model.plan import Plan
from routing_engine.model.series import WHICH, time_text

_ROWS_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser, required=False)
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
    add("--json", action="store_true", help="report everything as JSON")
    add_output_argument(parser, "FILE|LINKS.csv")
    add("--report", type=writable_path, metavar="FILE.html", help="also write a page to print")


def run(arguments: argparse.Namespace) -> None:
    check_threshold(threshold := arguments.threshold)
    if not arguments.plan and (arguments.solution or not arguments.network):
        raise InputError("give a NETWORK, or a plan with --plan; --solution is one of that plan's")
    solution = load_solution(arguments) if arguments.plan else None
    imported = import_beside(solution[0], arguments) if solution else import_network(arguments)
    if not imported.flows:
        raise InputError(f"{arguments.network}: there are no flows; name a file with --flows")
    warn(imported.warnings)
    sides = [_side("The IGP", imported, arguments, None)]
    if solution:
        sides.append(_side(f"Solution {solution[1]}", imported, arguments, solution))
    if arguments.json:
        igp = {"igp": sides[0].assessment.to_record(threshold)} if solution else {}
        record = sides[-1].assessment.to_record(threshold)
        write_json(
            {"format": "flowfront-assessment", "version": 1} | record | igp, arguments.output
        )
    elif arguments.output and arguments.output.suffix.lower() == ".csv":
        write_rows(LinkLoad, sides[-1].assessment.links, arguments.output)
    else:
        text = "\n\n".join("\n".join(_summary(side, threshold)) for side in sides)
        write_output(text + "\n", arguments.output)
    if arguments.report:
        title, before = f"{imported.topology.name}: link loads", sides[0] if solution else None
        facts = _facts(arguments, solution)
        report = Report(title, sides[-1], before, facts, imported.warnings, threshold)
        write_output(report.html(), arguments.report)


def _side(
    title: str, imported: Imported, arguments: argparse.Namespace, solution: tuple[Plan, int] | None
) -> Side:
    assessment = assess_network(
        imported.topology,
        imported.series or imported.flows,
        arguments.protect,
        solution=solution,
        count_acks=arguments.acks,
        monitor=console_monitor(),
    )
    return Side(title, imported.topology, assessment)


def _summary(side: Side, threshold: float) -> Iterator[str]:
    found = side.assessment
    yield f"{side.title}. The worst links:"
    for load in sorted(found.links, key=lambda load: -load.utilisation)[:_ROWS_SHOWN]:
        cause = "" if load.failure is None else f" with {found.failures[load.failure].name} down"
        when = f" at {side.when(load.worst_sample)}" if found.times else ""
        usual = f"; {load.peak:.1%} with nothing failed" if cause else ""
        link = describe_limiting_link(side.topology, load.id)
        yield f"  {load.utilisation:7.1%}  {link}{cause}{when}{usual}"
    for under_failure, case in ((False, "With nothing failed"), (True, "Under the worst failure")):
        if growth := found.growth(threshold, under_failure):
            yield f"{case}, {growth.factor:.3g} times the traffic takes a link to {threshold:.0%}."
    cuts = [(f"{f.name} down", f.cut_off) for f in found.failures if f.cut_off.flow_count]
    cuts += [("Nothing failed", found.unreachable)] * bool(found.unreachable.flow_count)
    if cuts:
        yield f"Traffic is cut off in {len(cuts):,} of {len(found.failures) + 1:,} cases. The most:"
    for case, cut in sorted(cuts, key=lambda pair: -pair[1].peak_mbps)[:_ROWS_SHOWN]:
        yield f"  {case}: up to {cut.peak_mbps:,.1f} Mbps, in {cut.flow_count:,} flows"
    yield from found.notes


def _facts(arguments: argparse.Namespace, solution: tuple[Plan, int] | None) -> dict[str, str]:
    files = {"Network": arguments.network, "Traffic": arguments.flows, "Plan": arguments.plan}
    facts = {label: Path(file).name for label, file in files.items() if file}
    if solution:
        facts["As planned"] = describe_solution(solution[0], solution[0].solutions[solution[1]])
        facts["As planned"] += "".join(
            f" {note}" for note in solution[0].report.get("notes", ()) if note.startswith(WHICH)
        )
    try:
        by = f" by {getpass.getuser()}"
    except (KeyError, OSError):  # a container's user may have no name
        by = ""
    return facts | {"Assessed": time_text(time.time()) + by}
