"""`flowfront failures`: sweep all single failures, or assess the ones named."""

import argparse
from collections.abc import Iterator
from dataclasses import asdict, fields
from pathlib import Path

from operator_ui.cli.output import (
    add_output_argument,
    console_monitor,
    say,
    write_json,
    write_output,
)
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from operator_ui.cli.scenario_options import add_scenario_arguments, scenario_of
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.model.scenario import INTACT
from routing_engine.support.wording import fixed, padded_percent, rate
from routing_engine.whatif.impact import Impact, assess
from routing_engine.whatif.sweep import FailureHarm, sweep_failures, sweep_notes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    parser.add_argument("--include-nodes", action="store_true", help="fail each switch as well")
    add_output_argument(parser, "FILE.json|FILE.csv")
    add_scenario_arguments(parser, "one scenario, in place of the sweep")


def run(arguments: argparse.Namespace) -> None:
    scenario = scenario_of(arguments)
    plan, index = load_solution(arguments)
    if scenario == INTACT:
        harms = sweep_failures(plan, index, arguments.include_nodes, console_monitor())
        _write_sweep(harms, arguments.output)
        for sentence in (*_sweep_summary(harms), *sweep_notes(plan, index)):
            say(sentence)
        return
    impact = assess(plan, index, scenario, console_monitor())
    write_json(impact.to_record(), arguments.output)
    for sentence in (*impact.cautions, *impact.notes):
        say(sentence)
    assert impact.reconverged
    say(
        f"Once reconverged, {fixed(impact.reconverged.lost_mbps, 1)} Mbps is lost, and the busiest "
        f"link is at {padded_percent(impact.reconverged.max_utilisation or 0)}."
    )
    say(
        f"Lost: {fixed(impact.immediate.lost_mbps, 1)} Mbps at once, "
        f"{fixed(impact.resplit.lost_mbps, 1)} if sources switch paths, "
        f"{fixed(impact.reoptimised.lost_mbps, 1)} with a new plan."
    )
    for sentence in _by_class(impact):
        say(sentence)


def _write_sweep(harms: list[FailureHarm], path: Path | None) -> None:
    """A table has a column for each figure of each class."""
    rows = list(map(asdict, harms))
    if path is None or path.suffix.lower() != ".csv":
        return write_json(rows, path)
    for row in rows:
        for figures in row.pop("classes"):
            priority = figures.pop("priority")
            row |= {f"priority_{priority}_{name}": mbps for name, mbps in figures.items()}
    names = list(rows[0]) if rows else [f.name for f in fields(FailureHarm) if f.name != "classes"]
    return write_output(csv_text(names, [list(row.values()) for row in rows]), path)


def _sweep_summary(harms: list[FailureHarm]) -> Iterator[str]:
    if cutting := [harm for harm in harms if harm.cut_off_mbps]:
        most = rate(cutting[0].cut_off_mbps)
        yield f"Failures that cut traffic off: {len(cutting)}, up to {most}."
    if count := sum(harm.cut_off_by_rules_mbps > 0 for harm in harms):
        yield f"Of those, failures after which a flow's rules forbid the IGP's route: {count}."
    if count := sum(harm.flows_past_rules > 0 for harm in harms):
        yield f"Failures that take flows past their rules: {count}."
    yield f"Failures tried: {len(harms)}." + (f" The worst: {harms[0].name}." if harms else "")
    for column in zip(*(harm.classes for harm in harms), strict=True):
        harm, own = max(zip(harms, column, strict=True), key=lambda x: x[1].lost_reconverged_mbps)
        mbps = own.lost_reconverged_mbps
        loss = f"up to {rate(mbps)}, with {harm.name} down" if mbps else "nothing"
        yield f"Once reconverged, priority {own.priority} loses {loss}."


def _by_class(impact: Impact) -> Iterator[str]:
    assert impact.reconverged
    stages = impact.reconverged, impact.immediate, impact.resplit, impact.reoptimised
    if len(impact.before.classes) < 2:
        return
    for own in zip(*(stage.classes for stage in stages), strict=True):
        lasting, at_once, resplit, reoptimised = (fixed(each.lost_mbps, 1) for each in own)
        yield (
            f"Priority {own[0].priority} loses {lasting} Mbps once reconverged, {at_once} at once, "
            f"{resplit} if sources switch paths, {reoptimised} with a new plan."
        )
