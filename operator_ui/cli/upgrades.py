"""`flowfront upgrades`."""

import argparse
from pathlib import Path

from operator_ui.cli.output import add_output_argument, console_monitor, say, write_rows
from routing_engine.storage.plan_file import read_plan
from routing_engine.whatif.upgrades import Upgrade, upgrade_candidates


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.json")
    add_output_argument(parser, "FILE.json|FILE.csv")


def run(arguments: argparse.Namespace) -> None:
    plan = read_plan(arguments.plan)
    upgrades = upgrade_candidates(plan, console_monitor())
    write_rows(Upgrade, upgrades, arguments.output)
    if not upgrades:
        say("No link limits the throughput.")
    for best in upgrades[:1]:
        link = plan.topology.describe_link(best.link_id)
        say(f"Adding {best.added_mbps:,.1f} Mbps to link {link} buys {best.gain_mbps:,.1f} Mbps.")
