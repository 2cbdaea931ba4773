"""Traffic estimated from counters that are each up to 2% off, against the real traffic."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.counted import real_case
from benchmarks.support import flowfront, table
from routing_engine import Basis, Counters, Series, agreement, estimate
from routing_engine.model.counters import DEFAULT_NOISE
from routing_engine.model.failures import single_failures
from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.link_edits import as_decided
from routing_engine.model.network import Topology
from tests.support.counted import counters_csv, counters_for, worst_loads_mbps

CASES = {
    "abilene": "Abilene, a week",
    "geant": "GÉANT, a day",
    "rf1755": "rf1755",
    "rf1239": "rf1239",
}
HEADER = (
    *("Network", "Samples", "Error in pairs", "In links' worst loads under failure"),
    *("The same, with no edge counters", "Whole command", "CPU s"),
)
_WRONG_BY = 4


def measure() -> str:
    rows, faults = [], ""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for case, title in CASES.items():
            truth, network = real_case(case, folder)
            counters = counters_for(truth, DEFAULT_NOISE)
            (path := folder / "counters.csv").write_text(counters_csv(counters))
            command = "estimate", *network, "--counters", path, "--output", folder / "flows.csv"
            errors, used = _errors(truth, counters), flowfront(*command)
            samples = f"{len(counters.rates_mbps):,}"
            rows.append((title, samples, *errors, used, f"{used.cpu_seconds:.1f}"))
            faults = faults or _faults_found(truth)
    return f"{table(HEADER, rows)}\n\n{faults}"


def _errors(truth: Basis, counters: Counters) -> list[str]:
    topology = truth.topology
    found, without_edges = (
        Basis(topology, estimate(topology, each).traffic)
        for each in (counters, counters_for(truth, DEFAULT_NOISE, edges=False))
    )
    worst_mbps = worst_loads_mbps(topology, truth.traffic).T
    return [
        f"{_error(_by_pair_mbps(found), _by_pair_mbps(truth)):.0%}",
        *(
            f"{_error(worst_loads_mbps(topology, each.traffic).T, worst_mbps):.1%}"
            for each in (found, without_edges)
        ),
    ]


def _by_pair_mbps(basis: Basis) -> np.ndarray:
    (sources, targets), nodes = basis.problem.flow_ends, len(basis.topology.nodes)
    pairs = sources * nodes + targets
    return np.array([np.bincount(pairs, row, nodes**2) for row in basis.demands_mbps])


def _error(found_mbps: np.ndarray, true_mbps: np.ndarray) -> float:
    """The samples' mean, of the sum of the differences over the sum of the true values."""
    return float((np.abs(found_mbps - true_mbps).sum(axis=1) / true_mbps.sum(axis=1)).mean())


def _faults_found(week: Basis) -> str:
    """Each circuit in turn has a wrong metric, or is forgotten."""
    assert week.series
    topology = with_igp_costs(week.topology)
    traffic = week.series.only(np.arange(len(week.series.times_s)) < 12)
    counters = counters_for(Basis(topology, traffic), DEFAULT_NOISE)
    metrics, forgotten = [], []
    for failure in single_failures(topology, ["links"]):
        links = [topology.links[position] for position in failure.down]
        for factor in (_WRONG_BY, 1 / _WRONG_BY):
            edits = {link.id: {"igp_cost": (link.igp_cost or 0) * factor} for link in links}
            model = as_decided(topology, edits)
            if agreement(Basis(model, traffic), counters).disagreeing:
                metrics.append(_is_named(model, traffic, counters, {link.id for link in links}))
        model = replace(topology, links=tuple(x for x in topology.links if x not in links))
        ends = {links[0].source, links[0].target}
        uncounted = np.array([{p.source, p.target} == ends for p in counters.ports])
        without = replace(counters, rates_mbps=np.where(uncounted, np.nan, counters.rates_mbps))
        forgotten.append(_is_named(model, traffic, without, ends))
    (measured, estimated), (links_found, _) = np.sum(metrics, axis=0), np.sum(forgotten, axis=0)
    return (
        f"On an hour of Abilene, of {len(metrics)} metrics that were {_WRONG_BY} times too high or "
        f"too low and moved traffic, a hint names {measured} with measured flows and {estimated} "
        f"with estimated ones. Of {len(forgotten)} circuits left out with their counters, it names "
        f"both ends of {links_found}."
    )


def _is_named(model: Topology, traffic: Series, counters: Counters, ids: set[str]) -> list[bool]:
    """With the measured traffic, and with that estimated on the faulty model."""
    return [
        any(ids in (set(hint.links), set(hint.nodes)) for hint in found.hints)
        for each in (traffic, estimate(model, counters).traffic)
        for found in [agreement(Basis(model, each), counters)]
    ]
