"""Ceilings from counters that are each up to 2% off, against the real traffic's worst loads."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.counted import real_case
from benchmarks.support import table
from routing_engine import Basis, Counters, Decision, estimate
from routing_engine.estimation.ceilings import Counted, Evidence, with_ceilings
from routing_engine.evaluation.assess import assess_decision
from routing_engine.evaluation.ceilings import Ceilings
from routing_engine.model.counters import DEFAULT_NOISE
from routing_engine.model.network import Topology
from tests.support.counted import counters_for

CASES = {"abilene": "Abilene, a week", "geant": "GÉANT, a day", "rf1755": "rf1755"}
HEADER = (
    *("Network", "Least, of any link", "Five worst links, over the series"),
    *("The same, in single samples", "Busiest link", "CPU s"),
)
_WORST_LINKS, _SINGLE_SAMPLES = 5, 16


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder:
        truths = {title: real_case(case, Path(folder))[0] for case, title in CASES.items()}
    return table(HEADER, [(title, *_figures(truth)) for title, truth in truths.items()])


def _figures(truth: Basis) -> list[str]:
    """Each is a ceiling over the true load."""
    topology, counters = truth.topology, counters_for(truth, DEFAULT_NOISE)
    true = assess_decision(truth, Decision(), ["links"]).worst_utilisations
    assert true is not None
    whole, seconds = _ceilings(topology, counters)
    assert whole.worst
    ratios = [_ratios(whole, true.max(axis=1))]
    for sample in np.unique(np.linspace(0, true.shape[1] - 1, _SINGLE_SAMPLES).astype(int)):
        alone = replace(counters, times_s=None, rates_mbps=counters.rates_mbps[[sample]])
        found = _ceilings(topology, alone)[0] if truth.series else whole
        ratios.append(_ratios(found, true[:, sample]))
    by_sample = np.array(whole.by_sample.worst) / true.max(axis=0)
    return [
        f"{min(by_sample.min(), *(each.min() for each in ratios)):.3f}",
        f"{ratios[0][:_WORST_LINKS].mean():.2f}",
        f"{np.mean([each[:_WORST_LINKS] for each in ratios[1:]]):.2f}",
        f"{whole.worst.utilisation / true.max():.2f}",
        f"{seconds:.1f}",
    ]


def _ceilings(topology: Topology, counters: Counters) -> tuple[Ceilings, float]:
    basis = Basis(topology, estimate(topology, counters).traffic)
    found, started = assess_decision(basis, Decision(), ["links"]), time.process_time()
    found = with_ceilings(found, basis, Decision(), Evidence([Counted(topology, counters)]))
    assert found.ceilings
    return found.ceilings, time.process_time() - started


def _ratios(found: Ceilings, true: np.ndarray) -> np.ndarray:
    """Of the links that carry anything, the truly worst first."""
    order = np.argsort(-true, kind="stable")[: np.count_nonzero(true)]
    return np.array([each.worst for each in found.links])[order] / true[order]
