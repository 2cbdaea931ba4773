import argparse
import signal
import time
from contextlib import suppress

from operator_ui import environment
from operator_ui.cli import server_options
from operator_ui.cli.output import say
from routing_engine.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    server_options.add_slot_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    if not (environment.text("DATABASE_URL") and environment.text("REDIS_URL")):
        raise InputError(
            "set DATABASE_URL and REDIS_URL as for the server. "
            "Without them, `flowfront serve` runs its own workers."
        )
    slots = server_options.slots_by_queue(arguments)
    if not any(slots.values()):
        raise InputError("--long-slots and --short-slots are both 0")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    environment.start_django(needs_secret_key=False)
    from operator_ui.server import startup
    from operator_ui.server.supervisor import supervising

    startup.connect_to_database()
    if not startup.is_migrated():
        say("Waiting for `flowfront serve` or `flowfront manage migrate` to set up the database.")
        while not startup.is_migrated():
            time.sleep(1)
    with supervising(slots), suppress(KeyboardInterrupt):
        say(f"Running {slots['long']} long and {slots['short']} short jobs at a time.")
        while True:
            signal.pause()
