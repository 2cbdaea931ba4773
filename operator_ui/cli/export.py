"""`flowfront export`: one solution as a plan, a table of paths or switch rules."""

import argparse
from pathlib import Path
from typing import Any

from operator_ui.cli.output import add_output_argument, say, write_json, write_output
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from routing_engine.errors import InputError
from routing_engine.export import ovs, paths_csv, solution_json
from routing_engine.plan import Plan

_FORMAT_BY_SUFFIX = {".csv": "csv", ".zip": "ovs"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    parser.add_argument(
        "--format",
        choices=("json", "csv", "ovs", "mapping"),
        help="a one-solution plan, a row per path, Open vSwitch rules, or the default mapping to "
        "edit for those rules (default: ovs for a folder or .zip, csv for .csv, otherwise json)",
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
    if form == "ovs":
        _write_rules(plan, index, arguments)
    elif form == "mapping":
        write_json(ovs.default_mapping(plan.topology, plan.flows), arguments.output)
    else:
        write_output((paths_csv if form == "csv" else solution_json)(plan, index), arguments.output)


def _chosen_format(arguments: argparse.Namespace) -> str:
    output, folder = arguments.output, arguments.output_dir
    suffix = output.suffix.lower() if output else ""
    form = arguments.format or ("ovs" if folder else _FORMAT_BY_SUFFIX.get(suffix, "json"))
    if form == "ovs" and bool(output) == bool(folder):
        raise InputError("the rules are many files: give --output RULES.zip or --output-dir DIR")
    if form != "ovs" and (folder or arguments.mapping):
        raise InputError("--mapping and --output-dir go only with --format ovs")
    inputs = [path.resolve() for path in (arguments.plan, arguments.mapping) if path]
    if output and output.resolve() in inputs:
        raise InputError(f"{output}: the export would overwrite its own input")
    return form


def _write_rules(plan: Plan, index: int, arguments: argparse.Namespace) -> None:
    mapping = _checked_mapping(plan, arguments.mapping) if arguments.mapping else None
    files = ovs.export_rules(plan, index, mapping)
    if folder := arguments.output_dir:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from error
        for name, text in files.items():
            write_output(text, folder / name)
    else:
        write_output(ovs.zip_archive(files), arguments.output)
    if mapping is None:
        say("Ports and prefixes are defaults: edit the output of --format mapping for real ones.")
    say(f"{ovs.HASHING_NOTE} Read README.txt before loading the rules.")


def _checked_mapping(plan: Plan, path: Path) -> Any:
    mapping = ovs.read_mapping(path)
    try:
        ovs.check_mapping(mapping, plan.topology, plan.flows)
    except InputError as error:
        raise InputError(f"{path}: {problem}" for problem in error.problems) from error
    return mapping
