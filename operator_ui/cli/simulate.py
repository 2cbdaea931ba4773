"""`flowfront simulate`: test one solution of a plan, packet by packet."""

import argparse
import json
import re
from dataclasses import asdict, fields, replace
from typing import Any

from operator_ui.cli.output import (
    add_output_argument,
    console_monitor,
    say,
    write_json,
    write_output,
)
from operator_ui.cli.plan_options import add_plan_arguments, load_solution
from routing_engine.errors import InputError
from routing_engine.model.plan import Plan
from routing_engine.model.run_settings import RunSettings
from routing_engine.routings.baselines import baseline_plan
from routing_engine.support.wording import percent, plural
from simulation.gain import gain_over
from simulation.result import ClassResult, SimulationResult
from simulation.settings import QUEUES, TRANSPORTS, LinkFailure, SimulationSettings, for_one_path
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
    parser.add_argument(
        "--queues",
        choices=QUEUES,
        default=_DEFAULTS.queues,
        help="one queue at each link, or strict priority by the flows' classes (default: fifo)",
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
        "--with-ospf",
        action="store_true",
        help="also simulate OSPF on the same flows, queues and scale, and give the gain over it; "
        "scaled down, with its range at full size",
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
    ospf = _ospf_plan(plan) if arguments.with_ospf else None
    work = estimate(plan, index, settings, ospf, with_range=arguments.with_ospf)
    say(work.message)
    if arguments.estimate:
        write_json(work.to_record(), arguments.output)
        return
    if work.over_budget and settings.scale_down == "auto":
        settings = replace(settings, scale_down=work.suggested_scale_down)
        say(f"Scaling down by {settings.scale_down:,}. For the full scale, pass --scale-down 1.")

    from simulation.run import simulate  # Numba is slow to load, and bad input need not wait

    if ospf is None:
        result = simulate(plan, index, settings, console_monitor())
        record, lines = result.to_record(), _summary(result)
        lines += [f"Note: {note}" for note in result.notes]
    else:
        record, lines = _compare(plan, index, ospf, settings)
    # Compact: indented, the time series would take a line for every number.
    text = json.dumps(record, separators=(",", ":"), allow_nan=False)
    write_output(text + "\n", arguments.output)
    for line in lines:
        say(line)


def _ospf_plan(plan: Plan) -> Plan:
    if plan.algorithm == "ospf":
        raise InputError("--with-ospf: this plan is OSPF's own routing already")
    settings = RunSettings(algorithm="ospf", count_acks=plan.ack_ratio > 0)
    return baseline_plan(plan.topology, plan.flows, settings)


def _compare(
    plan: Plan, index: int, ospf: Plan, settings: SimulationSettings
) -> tuple[dict[str, Any], list[str]]:
    """Return the result with OSPF's inside it, and what to say of both."""
    from simulation.ranges import simulate_with_range

    if settings.scale_down == "auto":  # both are within the budget
        settings = replace(settings, scale_down=1)
    monitor = console_monitor()
    own = simulate_with_range(plan, index, settings, monitor.part(0, 0.5))
    theirs = simulate_with_range(ospf, 0, for_one_path(settings), monitor.part(0.5, 1))
    record, baseline = own.to_record(), theirs.to_record()
    gain = gain_over(record, baseline)
    lines = [
        *_summary(own),
        *_summary(theirs, "OSPF"),
        f"Goodput against OSPF: {gain.message if gain else 'OSPF delivered nothing'}.",
        *(f"Note: {note}" for note in own.notes),
        *(f"Note on OSPF: {note}" for note in theirs.notes if note not in own.notes),
    ]
    return record | {"gain": gain and asdict(gain), "baseline": baseline}, lines


def _summary(result: SimulationResult, subject: str = "") -> list[str]:
    delay = "none"
    if result.mean_delay_ms is not None:
        weighted = f"{result.weighted_delay_ms:,.1f} ms weighted by traffic, as in the plan"
        delay = f"{result.mean_delay_ms:,.1f} ms over flows ({weighted})"
    total = (
        f"{subject or f'Solution {result.solution}'} over {result.settings.transport} for "
        f"{result.settings.seconds:g} s: goodput {result.total_goodput_mbps:,.1f} Mbps, "
        f"mean delay {delay}, {sum(link.drops for link in result.links):,} drops."
    )
    return [total, *map(_class_summary, result.classes if len(result.classes) > 1 else ())]


def _class_summary(figures: ClassResult) -> str:
    subject = f"  Priority {figures.priority}, {plural(figures.flow_count, 'flow')}"
    if figures.satisfaction is None:
        return f"{subject}: sent nothing."
    delay = "none" if figures.delay_ms is None else f"{figures.delay_ms:,.1f} ms"
    loss = "unknown" if figures.loss is None else percent(figures.loss)
    return (
        f"{subject}: goodput {figures.goodput_mbps:,.1f} Mbps, "
        f"{percent(figures.satisfaction)} of its allocation, loss {loss}, delay {delay}."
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
