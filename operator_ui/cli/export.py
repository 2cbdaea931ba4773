"""`flowfront export`: one solution as a plan, paths, steps, routers' changes or switch rules."""

import argparse
from pathlib import Path
from typing import Any

from operator_ui.cli.folders import write_folder
from operator_ui.cli.network_options import add_table_arguments, filled_in
from operator_ui.cli.output import add_output_argument, say, warn, write_output
from operator_ui.cli.plan_options import (
    add_plan_arguments,
    add_series_argument,
    chosen_solution,
    load_solution,
)
from routing_engine.errors import InputError
from routing_engine.export import ovs
from routing_engine.export.catalogue import FORMATS, FORMATS_DESCRIBED, ExportFormat
from routing_engine.export.figures import planned_cautions
from routing_engine.export.metrics.igp import IGP_FORM
from routing_engine.export.ovs.files import rules_and_cautions
from routing_engine.export.policies import policies_record, policies_text
from routing_engine.export.rollout import DEFAULT_COLOR, MAX_COLOR, UNKNOWN_COLOR, Rollout
from routing_engine.export.routers.change import DIALECTS, RouterChange
from routing_engine.export.routers.files import change_files
from routing_engine.export.steps import steps_record
from routing_engine.formats import Imported
from routing_engine.formats.building.review import is_about_guesses
from routing_engine.formats.options import DEFAULT_OPTIONS
from routing_engine.model.plan import Plan
from routing_engine.storage.plan_file import read_plan

_RULES, _STEPS = FORMATS["ovs"], FORMATS["steps"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    add_series_argument(parser)
    parser.add_argument(
        "--format",
        choices=list(FORMATS),
        help=f"{FORMATS_DESCRIBED} "
        "(default: ovs for a folder or .zip, csv for .csv, otherwise json)",
    )
    parser.add_argument(
        "--mapping", type=Path, metavar="MAPPING.json", help="switches, ports and prefixes for ovs"
    )
    add_output_argument(parser, "FILE")
    parser.add_argument(
        "--output-dir", type=Path, metavar="DIR", help="a folder for the files, in place of a .zip"
    )
    add = parser.add_argument_group("policies, metrics and steps").add_argument
    add("--since", type=Path, metavar="PLAN.json", help="write the change from this plan")
    add("--since-solution", metavar="CHOICE", help="the solution of it that the routers have now")
    add("--since-color", type=int, metavar="N", help="the color that the routers have now")
    add("--color", type=int, metavar="N", help=f"of every policy (default: {DEFAULT_COLOR})")
    add("--igp", metavar=IGP_FORM, help="the routers' IGP, for changed metrics: isis:2:core")
    add("--use-headroom", action="store_true", help="let steps fill links past --max-utilisation")
    add_table_arguments(add)


def run(arguments: argparse.Namespace) -> None:
    form = _chosen_format(arguments)
    plan, index = load_solution(arguments)
    mapping = _checked_mapping(plan, arguments.mapping) if arguments.mapping else None
    content, cautions = _content(form, plan, index, mapping, arguments)
    if isinstance(content, str):
        write_output(content, arguments.output)
    elif arguments.output_dir:
        write_folder(content, arguments.output_dir)
    else:
        write_output(ovs.zip_archive(content), arguments.output)
    warn(cautions)
    if form.rolled_out and form.extension == "zip":
        say("Read README.txt first: it says how to load these, and what is left to you.")
    if form is _RULES and mapping is None:
        say("Ports and prefixes are defaults: edit the output of --format mapping for real ones.")
    if form is _RULES:
        say(f"{ovs.HASHING_NOTE} Read README.txt before loading the rules.")


def _content(
    form: ExportFormat, plan: Plan, index: int, mapping: Any, arguments: argparse.Namespace
) -> tuple[str | dict[str, str], list[str]]:
    """A file or many, and the cautions that hold for them as they are written."""
    if form is _RULES:
        return rules_and_cautions(plan, index, mapping)
    if not form.rolled_out:
        return form.write(plan, index, None), planned_cautions(plan, index)
    rollout = _rollout(plan, arguments)
    if not (dialect := DIALECTS.get(form.names[0])):
        record = (steps_record if form is _STEPS else policies_record)(plan, index, rollout)
        return policies_text(record), record["cautions"]
    change = RouterChange(plan, index, form.names[0], rollout)
    files, cautions = change_files(change), change.warnings()
    cautions += change.metrics.left_to_operator() if change.metrics else ()
    has_earlier = change.policies and change.policies.rollout.earlier
    if has_earlier and dialect.has_colors and rollout.earlier_color is None:
        cautions.append(
            f"The routers are taken to have the color {rollout.color}. If they have another, give "
            "it with --since-color, or the change will leave them with both."
        )
    return files, cautions


def _chosen_format(arguments: argparse.Namespace) -> ExportFormat:
    output, folder = arguments.output, arguments.output_dir
    extension = "zip" if folder else output.suffix.lower()[1:] if output else ""
    by_extension = {"zip": _RULES, "csv": FORMATS["csv"]}.get(extension, FORMATS["json"])
    form = FORMATS[arguments.format] if arguments.format else by_extension
    if form.extension == "zip" and bool(output) == bool(folder):
        raise InputError("the rules are many files: give --output RULES.zip or --output-dir DIR")
    if form is not _RULES and arguments.mapping:
        raise InputError("--mapping goes only with --format ovs")
    if form.extension != "zip" and folder:
        raise InputError(f"--format {form.names[0]} is one file: give --output, not --output-dir")
    paths = [arguments.since, arguments.nodes, arguments.links]
    names = ", ".join(("policies", *DIALECTS))
    if not form.rolled_out and (any(paths) or arguments.color is not None):
        raise InputError(
            f"--since, --color, --nodes and --links go only with --format {names}; "
            "--since goes with steps too"
        )
    for_routers = (arguments.color, arguments.since_color, arguments.nodes, arguments.links)
    if form is _STEPS and any(each is not None for each in for_routers):
        raise InputError(f"colors, --nodes and --links go only with --format {names}")
    if arguments.igp is not None and form.names[0] not in DIALECTS:
        raise InputError(f"--igp goes only with --format {', '.join(DIALECTS)}")
    if form is not _STEPS and arguments.use_headroom:
        raise InputError("--use-headroom goes only with --format steps")
    if arguments.since_solution and not arguments.since:
        raise InputError("--since-solution needs --since")
    if arguments.since_color is not None and not arguments.since:
        raise InputError("--since-color needs --since")
    if arguments.since_color is not None and not 1 <= arguments.since_color <= MAX_COLOR:
        raise InputError(f"--since-color: expected a whole number from 1 to {MAX_COLOR:,}")
    # A router's file from another export would be taken for part of this one.
    if form.rolled_out and folder and folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder}: the folder is not empty")
    inputs = [path.resolve() for path in (arguments.plan, arguments.mapping, *paths) if path]
    if output and output.resolve() in inputs:
        raise InputError(f"{output}: the export would overwrite its own input")
    return form


def _rollout(plan: Plan, arguments: argparse.Namespace) -> Rollout:
    known = filled_in(Imported(plan.topology, (), (), "plan"), arguments, DEFAULT_OPTIONS)
    warn([warning for warning in known.warnings if not is_about_guesses(warning)])
    earlier = read_plan(arguments.since) if arguments.since else None
    if earlier and len(earlier.solutions) > 1 and not arguments.since_solution:
        raise InputError(
            f"{arguments.since}: say which solution is deployed, with --since-solution"
        )
    color = DEFAULT_COLOR if arguments.color is None else arguments.color
    # A plan does not say how it was exported, and a color that is given may be a new one.
    assumed = None if arguments.color is None else UNKNOWN_COLOR
    return Rollout(
        earlier,
        chosen_solution(earlier, arguments.since_solution) if earlier else 0,
        known.topology,
        color,
        arguments.since_color or assumed,
        use_headroom=arguments.use_headroom,
        igp=arguments.igp or "",
    )


def _checked_mapping(plan: Plan, path: Path) -> Any:
    mapping = ovs.read_mapping(path)
    try:
        ovs.check_mapping(mapping, plan.topology, plan.flows)
    except InputError as error:
        raise InputError(f"{path}: {problem}" for problem in error.problems) from error
    return mapping
