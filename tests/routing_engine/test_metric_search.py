"""The compiled search, held to the evaluator on awkward networks."""

from dataclasses import replace

import numba
import numpy as np
import pytest

from routing_engine import Basis
from routing_engine.goals.tune.chain import Chain, run_chain
from routing_engine.goals.tune.critical import CriticalCases
from routing_engine.goals.tune.full_check import FullCheck
from routing_engine.goals.tune.kernel.annealing import anneal
from routing_engine.goals.tune.kernel.sweep import sweep
from routing_engine.goals.tune.objective import Ports
from routing_engine.goals.tune.search import search_metrics
from routing_engine.goals.tune.terms import TuneSettings
from routing_engine.goals.tune.workspace import Workspace
from routing_engine.model.maintenance import under_maintenance
from routing_engine.support import threads
from routing_engine.support.progress import SILENT
from tests.routing_engine.by_hand import some_outage
from tests.routing_engine.edited_by_hand import remedy_case


def question(seed):
    """A third are during an outage, and a third ask for the cost of ports."""
    rng = np.random.default_rng(seed)
    topology, traffic, flat = remedy_case(seed, "tune")
    settings = TuneSettings.from_record(flat.to_record() | {"max_changes": 4})
    if seed % 3 == 1:
        topology = under_maintenance(topology, some_outage(rng, topology))
    ones = np.ones(len(topology.links))
    ports = Ports(0.3, 40 * ones, 2.5 * ones) if seed % 3 == 2 else None
    return Basis(topology, traffic, settings.ack_ratio), settings, ports


def in_every_case(seed):
    check = FullCheck(*question(seed), SILENT)
    critical = CriticalCases(check)
    samples = range(len(check.basis.demands_mbps))
    critical.add((failure, sample) for failure in range(len(check.failures)) for sample in samples)
    return check, critical


@pytest.mark.parametrize("seed", range(22))
def test_after_thousands_of_moves_a_chain_states_what_the_evaluator_gives(seed):
    check, critical = in_every_case(seed)
    found = run_chain(Chain((), 3, 1_000_000, 4.0, seed), critical, SILENT)
    assert found
    for score, changes in found:
        point = check.point(changes)
        assert score == pytest.approx(point.score, rel=1e-9)
        assert check.allows(point)
        assert Workspace(critical, changes).peaks == pytest.approx(point.peaks, rel=1e-9)


@pytest.mark.parametrize("seed", range(24, 33))
def test_trying_the_ties_finds_what_trying_every_metric_does(seed):
    check, critical = in_every_case(seed)
    circuits = check.circuits
    allowed = np.arange(circuits.lowest, circuits.highest + 1, circuits.step, dtype=float)
    own = np.array([[seed % len(circuits)]])
    metrics, scores = np.zeros((1, 1)), np.zeros(1)
    sweep(*Workspace(critical, ()).arrays, own, metrics, scores, np.empty(len(allowed)), 1)
    points = (check.point(circuits.changes(own[0], metric[None])) for metric in allowed)
    least = min((point.score for point in points if check.allows(point)), default=np.inf)
    assert scores[0] == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize("seed", [5, 6])
def test_the_front_is_the_same_on_one_thread_and_on_two(seed, monkeypatch):
    basis, settings, ports = question(seed)
    monkeypatch.setattr(threads, "MIN_ITEMS_PER_THREAD", 1_000)
    fronts = []
    for count in (1, 2):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", count)
        front = search_metrics(basis, replace(settings, effort=0.05), ports=ports)
        fronts.append([(point.changes, point.score) for point in front.points])
    assert fronts[0] == fronts[1]
    assert len(fronts[0]) > 1


def test_no_kind_of_question_compiles_the_search_again():
    for seed in range(6):
        basis, settings, ports = question(seed)
        search_metrics(basis, replace(settings, effort=0.01), ports=ports)
    assert (len(anneal.signatures), len(sweep.signatures)) == (1, 1)
