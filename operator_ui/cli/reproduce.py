"""`flowfront reproduce`: the paper's study on any network and traffic, as one HTML report."""

import argparse
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from operator_ui.cli.network_options import (
    add_network_arguments,
    all_traffic,
    import_network,
    load_network,
)
from operator_ui.cli.output import say, warn, write_output
from operator_ui.reproduction import design
from operator_ui.reproduction.cases import Network
from operator_ui.reproduction.document import Section
from operator_ui.reproduction.evidence import Evidence
from operator_ui.reproduction.experiment import Experiment
from operator_ui.reproduction.fitting import fitted
from operator_ui.reproduction.own_traffic import OwnTraffic, own_traffic
from operator_ui.reproduction.parts import backbones, buffers, own, paper
from operator_ui.reproduction.report import report_html, summary_json
from operator_ui.reproduction.runner import Runner
from operator_ui.reproduction.store import Store
from operator_ui.reproduction.workers import usable_cores, worker_pool
from routing_engine import library
from routing_engine.errors import InputError

PARTS = ("paper", "buffers", "backbones")
_QUICK_WARNING = (
    "This is the quick form: fewer flow sets, a much smaller ERA and short simulations. "
    "It shows that the study runs; its verdicts are not a test of the paper."
)
_FITTED_WARNING = (
    "The capacities are scaled to the paper's congestion. The verdicts are about the pattern of "
    "your traffic, not about your network as it is."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser, flows=False)
    add = parser.add_argument
    add(
        "--flows",
        type=Path,
        metavar="FILE",
        help="study this traffic, a matrix or a series, in place of the paper's random flows",
    )
    add("--sample", metavar="busiest|p95|TIME", help="one matrix of that series (default: several)")
    add("--quick", action="store_true", help="a small trial of the same steps")
    add(
        "--parts",
        type=_parts,
        default=PARTS[:1],
        help=f"all, or any of {','.join(PARTS)} joined by commas (default: paper)",
    )
    add(
        "--backbone",
        action="append",
        metavar="NAME",
        help="a built-in network for the backbones part; may be repeated "
        f"(default: {', '.join(design.BACKBONES)})",
    )
    add(
        "--fit-capacity",
        action="store_true",
        help="scale NETWORK's capacities until it is as congested as the paper's",
    )
    add("--seed", type=int, default=0, help="decides the flow sets and every run (default: 0)")
    add("--jobs", type=int, default=usable_cores(), help="processes (default: one for each core)")
    add(
        "--work-dir",
        type=Path,
        default=Path("flowfront-study"),
        metavar="DIR",
        help="keeps finished measurements, to resume from (default: %(default)s)",
    )
    add("--output", "-o", type=Path, metavar="REPORT.html", help="(default: DIR/report.html)")


def run(arguments: argparse.Namespace) -> None:
    if arguments.jobs < 1:
        raise InputError(f"--jobs: expected 1 or more, not {arguments.jobs}")
    if arguments.backbone and "backbones" not in arguments.parts:
        raise InputError("--backbone needs backbones among the --parts")
    if arguments.sample and not arguments.flows:
        raise InputError("--sample needs --flows")
    if arguments.flows and set(arguments.parts) == {"backbones"}:
        raise InputError("--flows: the backbones part has networks and flows of its own")
    sizes = replace(design.QUICK if arguments.quick else design.FULL, seed=arguments.seed)
    given = _given_traffic(arguments, sizes) if arguments.flows else None
    experiment = (
        given.experiment if given else Experiment(Network.of(load_network(arguments)[0]), sizes)
    )
    # Whatever can be refused is tried before the long work starts.
    experiment.heaviest_cases()[0].build()
    names = (arguments.backbone or design.BACKBONES) if "backbones" in arguments.parts else ()
    others = [Network.of(library.load(name).topology) for name in names]
    store = Store(arguments.work_dir)
    if arguments.output and (arguments.output.is_dir() or not arguments.output.parent.is_dir()):
        raise InputError(f"{arguments.output}: expected a file in a folder that exists")
    sections: list[Section] = []
    try:
        with worker_pool(arguments.jobs) as pool:
            runner = Runner(store, pool, say)
            if arguments.fit_capacity:
                (experiment,) = fitted([experiment], runner)
            evidence = Evidence.gathered(given, experiment, runner) if given else None
            if evidence:
                say(evidence.summary)
            for name, drawn, on_own in (
                ("paper", paper.carry_out, own.carry_out),
                ("buffers", buffers.carry_out, own.with_buffers),
            ):
                if name in arguments.parts:
                    sections.append(
                        on_own(evidence, runner) if evidence else drawn(experiment, runner)
                    )
            if others:
                sections.append(backbones.carry_out(others, sizes, runner))
    except KeyboardInterrupt:
        say(f"Stopped. The same command goes on from what is in {arguments.work_dir}.")
        raise
    _write_report(arguments, experiment, sections, runner.wall_seconds())


def _given_traffic(arguments: argparse.Namespace, sizes: design.Design) -> OwnTraffic:
    imported = import_network(arguments)
    traffic, notes = all_traffic(imported, arguments)
    given = own_traffic(imported.topology, traffic, sizes)
    warn(given.set_aside)
    return replace(given, source=notes[0]) if notes else given


def _write_report(
    arguments: argparse.Namespace, experiment: Experiment, sections: list[Section], seconds: float
) -> None:
    topology = experiment.network.topology
    capacities = [link.capacity_mbps for link in topology.links]
    facts = {
        "Switches": str(len(topology.nodes)),
        "One-way links": str(len(topology.links)),
        "Capacities, fitted" if arguments.fit_capacity else "Capacities": (
            f"{min(capacities):,.6g} to {max(capacities):,.6g} Mbps"
        ),
        **({"Traffic": arguments.flows.name} if arguments.flows else {}),
        "Seed": str(arguments.seed),
        "Time to measure": str(timedelta(seconds=round(seconds))),
    }
    title = f"The multipath routing study on {topology.name or Path(arguments.network).name}"
    warnings = [_QUICK_WARNING] if arguments.quick else []
    if arguments.flows and arguments.fit_capacity:
        warnings.append(_FITTED_WARNING)
    elif arguments.flows and any(link.capacity_assumed for link in topology.links):
        warnings.append("Some capacities are assumed, not stated, and the verdicts rest on them.")
    if arguments.flows and "backbones" in arguments.parts:
        warnings.append("The other backbones carry the paper's random flows, not yours.")
    report = arguments.output or arguments.work_dir / "report.html"
    write_output(report_html(title, facts, warnings, sections), report)
    write_output(summary_json(sections, seconds), arguments.work_dir / "summary.json")
    warn([*warnings, *(text for section in sections for text in section.warnings)])
    say(f"Wrote {report}")


def _parts(text: str) -> tuple[str, ...]:
    parts = PARTS if text == "all" else tuple(part.strip() for part in text.split(","))
    if not set(parts) <= set(PARTS):
        raise argparse.ArgumentTypeError(f"expected all, or any of {','.join(PARTS)}, not {text!r}")
    return parts
