"""The options that name a scenario, for `assess`, `failures` and `replan`."""

import argparse

from routing_engine.model.scenario import Scenario

# Each flag's field of a scenario, what it names, and its help.
_ELEMENTS = {
    "--fail-link": ("failed_links", "ID", "take down both directions of this circuit"),
    "--fail-node": ("failed_nodes", "ID", "take down this node and its links"),
    "--fail-group": ("failed_risk_groups", "NAME", "take down this shared-risk group"),
    "--fail-member": ("failed_members", "ID", "take down one member of this bundle"),
    "--drain-link": ("drained_links", "ID", "use this circuit only where there is no other way"),
    "--drain-node": ("drained_nodes", "ID", "keep transit traffic off this router"),
}


def add_scenario_arguments(parser: argparse.ArgumentParser, title: str) -> None:
    add = parser.add_argument_group(title, "Each element's option may be repeated.").add_argument
    for flag, (_, metavar, text) in _ELEMENTS.items():
        add(flag, action="append", default=[], metavar=metavar, help=text)
    add("--demand-scale", type=float, default=1.0, metavar="X", help="multiply every demand")


def scenario_of(arguments: argparse.Namespace) -> Scenario:
    named = {
        field: getattr(arguments, flag.removeprefix("--").replace("-", "_"))
        for flag, (field, _, _) in _ELEMENTS.items()
    }
    return Scenario.from_record(named | {"demand_scale": arguments.demand_scale})
