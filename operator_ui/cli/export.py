"""`flowfront export`: one solution as a plan, a table of paths or switch rules."""

import argparse
from pathlib import Path
from typing import Any, cast

from operator_ui.cli.output import add_output_argument, say, write_output
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from routing_engine.errors import InputError
from routing_engine.export import ovs
from routing_engine.export.catalogue import CATALOGUE, FORMATS, FORMATS_DESCRIBED, ExportFormat
from routing_engine.plan import Plan

_RULES = FORMATS["ovs"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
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
        "--output-dir", type=Path, metavar="DIR", help="a folder for the rules, in place of a .zip"
    )


def run(arguments: argparse.Namespace) -> None:
    form = _chosen_format(arguments)
    plan, index = load_solution(arguments)
    mapping = _checked_mapping(plan, arguments.mapping) if arguments.mapping else None
    if arguments.output_dir:
        _write_folder(cast(dict[str, str], form.write(plan, index, mapping)), arguments.output_dir)
    else:
        write_output(form.as_one_file(plan, index, mapping), arguments.output)
    if form is _RULES and mapping is None:
        say("Ports and prefixes are defaults: edit the output of --format mapping for real ones.")
    if form is _RULES:
        say(f"{ovs.HASHING_NOTE} Read README.txt before loading the rules.")


def _chosen_format(arguments: argparse.Namespace) -> ExportFormat:
    output, folder = arguments.output, arguments.output_dir
    extension = "zip" if folder else output.suffix.lower()[1:] if output else ""
    by_extension = next((form for form in CATALOGUE if form.extension == extension), CATALOGUE[0])
    form = FORMATS[arguments.format] if arguments.format else by_extension
    if form is _RULES and bool(output) == bool(folder):
        raise InputError("the rules are many files: give --output RULES.zip or --output-dir DIR")
    if form is not _RULES and (folder or arguments.mapping):
        raise InputError("--mapping and --output-dir go only with --format ovs")
    inputs = [path.resolve() for path in (arguments.plan, arguments.mapping) if path]
    if output and output.resolve() in inputs:
        raise InputError(f"{output}: the export would overwrite its own input")
    return form


def _write_folder(files: dict[str, str], folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from error
    for name, text in files.items():
        write_output(text, folder / name)


def _checked_mapping(plan: Plan, path: Path) -> Any:
    mapping = ovs.read_mapping(path)
    try:
        ovs.check_mapping(mapping, plan.topology, plan.flows)
    except InputError as error:
        raise InputError(f"{path}: {problem}" for problem in error.problems) from error
    return mapping
