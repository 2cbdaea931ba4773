"""`flowfront failures`: sweep all single failures, or assess the ones named."""

import argparse

from operator_ui.cli.output import add_output_argument, console_monitor, say, write_json, write_rows
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from operator_ui.cli.scenario_options import add_scenario_arguments, scenario_of
from routing_engine.model.scenario import INTACT
from routing_engine.support.wording import fixed, padded_percent, rate
from routing_engine.whatif.impact import assess
from routing_engine.whatif.sweep import FailureHarm, sweep_failures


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
        write_rows(FailureHarm, harms, arguments.output)
        if cutting := [harm for harm in harms if harm.cut_off_mbps]:
            most = rate(cutting[0].cut_off_mbps)
            say(f"Failures that cut traffic off: {len(cutting)}, up to {most}.")
        say(f"Failures tried: {len(harms)}." + (f" The worst: {harms[0].name}." if harms else ""))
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
        f"{fixed(impact.resplit.lost_mbps, 1)} after re-splitting, "
        f"{fixed(impact.reoptimised.lost_mbps, 1)} after re-optimising."
    )
