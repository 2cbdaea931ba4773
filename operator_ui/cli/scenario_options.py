"""The options that name a scenario and a window, for `assess`, `solve`, `failures` and `replan`."""

import argparse

from routing_engine.model.scenario import Scenario
from routing_engine.model.window import Window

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


def add_window_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the window", "Times after the series are judged on the same hours of its weeks."
    ).add_argument
    add("--from", dest="from_time", metavar="TIME", help="its first moment, as an ISO or Unix time")
    add("--until", dest="until_time", metavar="TIME", help="its last moment")
    add(
        "--time-zone",
        default="UTC",
        metavar="ZONE",
        help="of those times and of the hours of the week, such as Europe/Berlin (default: UTC)",
    )


def window_of(arguments: argparse.Namespace) -> Window | None:
    return Window.read(arguments.from_time, arguments.until_time, arguments.time_zone)
