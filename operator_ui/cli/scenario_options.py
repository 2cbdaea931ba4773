"""The options that name a scenario, for `failures` and `replan`."""

import argparse

from routing_engine.model.scenario import Scenario


def add_scenario_arguments(parser: argparse.ArgumentParser, title: str) -> None:
    add = parser.add_argument_group(title).add_argument
    for noun, metavar in (("link", "ID"), ("node", "ID"), ("group", "NAME")):
        add(f"--fail-{noun}", action="append", default=[], metavar=metavar, help="may be repeated")
    add("--demand-scale", type=float, default=1.0, metavar="X", help="multiply every demand")


def scenario_of(arguments: argparse.Namespace) -> Scenario:
    failed = arguments.fail_link, arguments.fail_node, arguments.fail_group
    links, nodes, groups = map(tuple, failed)
    return Scenario(links, nodes, groups, arguments.demand_scale)
