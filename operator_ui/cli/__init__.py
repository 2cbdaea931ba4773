"""The `flowfront` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.metadata import version

from routing_engine.errors import FlowfrontError
from routing_engine.support.compiling import watching_compiler
from routing_engine.support.garbage import collect_seldom

COMMANDS = {
    "serve": "start the dashboard and its workers",
    "worker": "run jobs for a dashboard on PostgreSQL and Redis",
    "backup": "copy the dashboard's database to a file, while it runs",
    "manage": "run a Django management command on the dashboard's database",
    "inspect": "read a network and report what is in it",
    "convert": "write a network or its flows in another format",
    "flows": "generate a flow set for a network",
    "estimate": "work out a network's flows from its interface counters",
    "assess": "work out every link's load, over time and through failures",
    "solve": "plan the routing of a network's flows",
    "verify": "check every solution and bound of a plan again",
    "refine": "tighten one solution's delay and its proof",
    "simulate": "test a solution in the packet simulator",
    "failures": "rank every single failure by the harm it does",
    "upgrades": "list the links where more capacity buys the most",
    "replan": "adapt a solution to new flows or a new topology",
    "export": "write a solution for routers or switches, or as JSON or CSV",
    "reproduce": "run the paper's study on a network",
}
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
_COMPILING = (
    "Compiling, which is needed once after an install. "
    "`python -m operator_ui.server.warm_up` does it for every command."
)


def main(argv: Sequence[str] | None = None) -> int:
    collect_seldom()
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="flowfront",
        description="Assess a wide-area network's risk, plan remedies and export them for routers.",
    )
    parser.add_argument("--version", action="version", version=version("flowfront"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        # Only the chosen command is imported: Django and Numba are slow to load.
        if words[:1] == [name]:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    try:
        with watching_compiler(_saying_once()):
            return arguments.run(arguments) or 0
    except FlowfrontError as error:
        print(f"flowfront {arguments.command}: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED


def _saying_once() -> Callable[[bool], None]:
    unsaid = [_COMPILING]

    def say(_is_compiling: bool) -> None:
        if unsaid:
            print(unsaid.pop(), file=sys.stderr)

    return say
