"""`flowfront estimate`: a traffic matrix, or a series of them, from interface counters."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from operator_ui.cli.assess_summary import worst_link_lines
from operator_ui.cli.counter_options import (
    add_counters_arguments,
    import_counters,
    noise_of,
)
from operator_ui.cli.network_options import (
    add_network_arguments,
    add_policies_argument,
    import_network,
    with_policies,
)
from operator_ui.cli.output import add_output_argument, console_monitor, say, warn, write_output
from operator_ui.cli.series_output import check_series_output, write_series
from routing_engine.estimation.agreement import agreement
from routing_engine.estimation.ceilings import Counted, Evidence, with_ceilings
from routing_engine.estimation.ceilings.finding import WORK
from routing_engine.estimation.estimator import Estimate, estimate
from routing_engine.estimation.observations import sending_nodes
from routing_engine.evaluation.assess import assess_decision
from routing_engine.evaluation.cautions import ESTIMATED_TRAFFIC
from routing_engine.evaluation.report.html import Side
from routing_engine.evaluation.result import DEFAULT_THRESHOLD, MAX_LOADS
from routing_engine.formats import flows_csv
from routing_engine.formats.counters import CountersRead
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.series import Series, time_text
from routing_engine.support.wording import percent, plural, rate

# Links times flows times samples, up to which every circuit's failure takes a few seconds.
_QUICK_WORK, _SAMPLES_TO_START = 1e9, 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser, flows=False)
    add_counters_arguments(parser)
    add_policies_argument(parser)
    parser.add_argument(
        "--flows",
        type=Path,
        metavar="FILE",
        help="pairs that were measured, which are kept; the network file's own flows are not used",
    )
    add_output_argument(parser, "FLOWS.csv")


def run(arguments: argparse.Namespace) -> None:
    noise, imported = noise_of(arguments), import_network(arguments)
    warn(imported.warnings)
    topology = with_policies(imported.topology, arguments)
    read = import_counters(arguments, imported)
    counters = read.counters
    measured = (imported.series or imported.flows) if arguments.flows else None
    if counters.times_s is not None:
        ends = len(sending_nodes(topology, counters))
        check_series_output(len(counters.times_s), ends * (ends - 1), arguments.output)
    found = estimate(topology, counters, measured, noise, console_monitor())
    warn(found.warnings)
    if isinstance(found.traffic, Series):
        write_series(found.traffic, topology, arguments.output)
    else:
        write_output(flows_csv(found.traffic, topology), arguments.output)
    basis = Basis(topology, found.traffic)
    for line in _summary_lines(found, basis, read, noise):
        say(line)
    if not found.fits.all() or found.turning:
        for hint in agreement(basis, counters, noise).hints:
            say(f"  {hint.text}")
    evidence = Evidence([Counted(topology, counters)], noise, measured)
    for line in _ceiling_lines(basis, evidence):
        say(line)
    say(ESTIMATED_TRAFFIC)


def _ceiling_lines(basis: Basis, evidence: Evidence) -> Iterator[str]:
    """As `assess` would give them, with less work."""
    links, samples = len(basis.topology.links), len(basis.demands_mbps)
    if links * samples > MAX_LOADS:
        yield "The series is too long to assess whole, so its loads have no ceilings."
        return
    is_quick = links * len(basis.flows) * (samples + _SAMPLES_TO_START) <= _QUICK_WORK
    found = assess_decision(basis, Decision(), ["links"] * is_quick, console_monitor())
    found = with_ceilings(found, basis, Decision(), evidence, console_monitor(), WORK / 2)
    if found.ceilings and found.ceilings.unfit_samples:
        yield found.ceilings.why_none[0]
    yield from worst_link_lines(Side("", basis.topology, found), DEFAULT_THRESHOLD)
    if not is_quick:
        yield "That is with nothing failed. For failures, give `flowfront assess` the counters."


def _summary_lines(
    found: Estimate, basis: Basis, read: CountersRead, noise: float
) -> Iterator[str]:
    estimated, series = sum(flow.estimated for flow in basis.flows), basis.series
    flows = plural(estimated, "estimated flow")
    if measured := len(basis.flows) - estimated:
        flows += f" and {measured:,} measured"
    if series:
        first, last = map(time_text, series.times_s[[0, -1]])
        span = f"{plural(len(series.times_s), 'sample')} from {first} to {last}"
        yield f"{flows}, in {span}; up to {rate(series.totals_mbps.max())} in all"
    else:
        yield f"{flows}, {rate(basis.demands_mbps.sum())} in all"
    links = len(basis.topology.links)
    edges = sum(port.is_edge for port in read.counters.ports)
    yield (
        f"Counters: {links - len(found.unseen_links):,} of {plural(links, 'link')}, and "
        f"{edges:,} at the edge; {plural(len(read.unmatched), 'port')} not matched"
    )
    verdict = "within" if found.fits.all() else "NOT within"
    where = f" in {(~found.fits).sum():,} of the samples" if series and not found.fits.all() else ""
    yield (
        f"Fit: {verdict} the noise of {percent(noise)}{where}; off by {percent(found.error)} of "
        "the counted traffic"
    )
