import argparse
import signal

from operator_ui.cli import server_options
from operator_ui.environment import start_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)"
    )
    parser.add_argument(
        "--port",
        type=server_options.whole_number_up_to(65535),
        default=8000,
        help="0 picks a free one (default: %(default)s)",
    )
    server_options.add_data_dir_argument(parser)
    server_options.add_slot_arguments(parser)
    parser.add_argument(
        "--no-workers", action="store_true", help="leave all jobs to `flowfront worker`"
    )
    parser.add_argument("--no-demo", action="store_true", help="do not add the demo backbones")


def run(arguments: argparse.Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    start_django(arguments.data_dir)
    from operator_ui.server.web import serve

    slots = server_options.slots_by_queue(arguments)
    if arguments.no_workers:
        slots = dict.fromkeys(slots, 0)
    serve(arguments.host, arguments.port, slots, demo=not arguments.no_demo)
