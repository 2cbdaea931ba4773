"""`flowfront simulate`: test one solution of a plan, packet by packet."""

import argparse
import json
import re
from dataclasses import fields, replace

from operator_ui.cli.output import (
    add_output_argument,
    console_monitor,
    say,
    write_json,
    write_output,
)
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from simulation.result import SimulationResult
from simulation.settings import TRANSPORTS, LinkFailure, SimulationSettings
from simulation.workload import estimate

_DEFAULTS = SimulationSettings()
_FAILURE = re.compile(r"(?P<link>.+)@(?P<at>[\d.]+)(?:-(?P<repaired>[\d.]+))?")
_NUMBERS = (
    ("seconds", float, "S", "simulated time"),
    ("seed", int, "N", "for path choices and hashing"),
    ("packet_bytes", int, "N", "packet size with headers, for flows without their own"),
    ("initial_window", int, "N", "TCP's first window, in segments"),
    ("min_rto_ms", float, "MS", "TCP's least retransmission timeout"),
    ("socket_buffer_bdp", float, "X", "socket buffers, in bandwidth-delay products"),
    ("time_bins", int, "N", "points in each time series"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    parser.add_argument(
        "--transport", choices=TRANSPORTS, help="(default: tcp for OSPF and ECMP, otherwise mptcp)"
    )
    parser.add_argument(
        "--buffer-packets",
        type=int,
        metavar="N",
        help="each link's drop-tail buffer (default: unlimited)",
    )
    for name, kind, metavar, summary in _NUMBERS:
        parser.add_argument(
            "--" + name.replace("_", "-"),
            type=kind,
            default=getattr(_DEFAULTS, name),
            metavar=metavar,
            help=f"{summary} (default: %(default)g)",
        )
    parser.add_argument(
        "--fail",
        dest="failures",
        type=_failure,
        action="append",
        default=[],
        metavar="LINK@S[-S]",
        help="fail a link and its reverse at a time, and perhaps repair it later; repeatable",
    )
    parser.add_argument(
        "--scale-down",
        type=_scale,
        default=_DEFAULTS.scale_down,
        metavar="auto|X",
        help="divide rates and capacities by X while simulating; 1 insists on the full scale "
        "(default: auto, which scales only when the work is over budget)",
    )
    parser.add_argument(
        "--estimate", action="store_true", help="write an estimate of the work, and do not simulate"
    )
    add_output_argument(parser, "RESULT.json")


def run(arguments: argparse.Namespace) -> None:
    settings = SimulationSettings.from_record(
        {field.name: getattr(arguments, field.name) for field in fields(SimulationSettings)}
    )
    plan, index = load_solution(arguments)
    work = estimate(plan, index, settings)
    say(work.message)
    if arguments.estimate:
        write_json(work.to_record(), arguments.output)
        return
    if work.over_budget and settings.scale_down == "auto":
        settings = replace(settings, scale_down=work.suggested_scale_down)
        say(f"Scaling down by {settings.scale_down:,}. For the full scale, pass --scale-down 1.")

    from simulation.run import simulate  # Numba is slow to load, and bad input need not wait

    result = simulate(plan, index, settings, console_monitor())
    # Compact: indented, the time series would take a line for every number.
    text = json.dumps(result.to_record(), separators=(",", ":"), allow_nan=False)
    write_output(text + "\n", arguments.output)
    say(_summary(result))
    for note in result.notes:
        say(f"Note: {note}")


def _summary(result: SimulationResult) -> str:
    delay = "none"
    if result.mean_delay_ms is not None:
        weighted = f"{result.weighted_delay_ms:,.1f} ms weighted by traffic, as in the plan"
        delay = f"{result.mean_delay_ms:,.1f} ms over flows ({weighted})"
    return (
        f"Solution {result.solution} over {result.settings.transport} for "
        f"{result.settings.seconds:g} s: goodput {result.total_goodput_mbps:,.1f} Mbps, "
        f"mean delay {delay}, {sum(link.drops for link in result.links):,} drops."
    )


def _failure(text: str) -> LinkFailure:
    try:
        if match := _FAILURE.fullmatch(text):
            repaired_s = float(match["repaired"]) if match["repaired"] else None
            return LinkFailure(match["link"], float(match["at"]), repaired_s)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"expected a link id and seconds, such as 12@5 or 12@5-7.5, not {text!r}"
    )


def _scale(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected auto or a number, not {text!r}") from None
