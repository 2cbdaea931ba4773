"""The short cuts for a long series give the answers of trying every sample under every failure."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from routing_engine import SolveSettings, assess_network, solve, verify
from routing_engine.evaluation import evaluator
from routing_engine.goals.steer import cases
from routing_engine.goals.steer.effects import Effects
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.terms import SteerSettings
from routing_engine.model.basis import Basis
from routing_engine.model.decision import ByPolicies, Decision
from routing_engine.model.failures import single_failures
from routing_engine.model.path_table import PathTable
from routing_engine.model.plan import ACK_RATIO, Plan, Solution
from routing_engine.model.policies import Steering
from routing_engine.model.scenario import INTACT
from routing_engine.support.progress import SILENT
from routing_engine.verification import steering
from routing_engine.verification.facts import Facts
from tests.routing_engine.by_hand import awkward_network, some_outage, some_policies, some_series
from tests.support.small_blocks import small_blocks

EVERY_KIND = ("links", "nodes", "groups", "members")


def take_for_long(monkeypatch):
    for module in (evaluator, steering):
        monkeypatch.setattr(module, "_LONG_SAMPLES", 0)
        monkeypatch.setattr(module, "_LONG_VALUES", 0)
    monkeypatch.setattr(cases, "_FEW_LOADS", 0)
    monkeypatch.setattr(cases, "_MANY_SAMPLES", 0)


def case_of(seed):
    """Flows are at times idle, and have rare spikes, which leave few samples to a ceiling."""
    rng = np.random.default_rng(seed)
    topology = awkward_network(rng)
    series = some_series(rng, topology, 300.0 * np.arange(60))
    factors = rng.choice([0, 1, 9], series.demands_mbps.shape, p=[0.1, 0.88, 0.02])
    series = replace(series, demands_mbps=series.demands_mbps * factors)
    sets = [some_policies(rng, topology, series.flows) for _ in range(3)]
    basis = Basis(topology, series, ACK_RATIO * (seed % 2))
    return SimpleNamespace(rng=rng, topology=topology, series=series, sets=sets, basis=basis)


def in_every_case(case, policies):
    """By failure, link and sample."""
    failures = [INTACT, *(each.scenario for each in single_failures(case.topology, EVERY_KIND))]
    found = evaluator.evaluate(case.basis, Decision(ByPolicies(policies)), failures)
    return np.array([each.utilisations for each in found])


def assert_alike(found, expected):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys()
        found, expected = list(found.values()), list(expected.values())
    if not isinstance(expected, list | tuple):
        assert found == (pytest.approx(expected, 1e-9) if type(expected) is float else expected)
        return
    for each, other in zip(found, expected, strict=True):
        assert_alike(each, other)


@pytest.mark.parametrize("seed", range(8))
def test_an_assessment_reads_only_the_flows_that_a_failure_moves(seed, monkeypatch):
    case = case_of(seed)
    question = {"count_acks": seed % 2, "outage": some_outage(case.rng, case.topology)}
    if seed % 4 < 3:
        question["policies"] = case.sets[0]
    else:
        plan = solve(case.topology, case.series.matrix()[0], SolveSettings("ecmp"))
        question |= {"solution": (plan, 0), "policed": seed == 3}
    plain = assess_network(case.topology, case.series, EVERY_KIND, **question)
    take_for_long(monkeypatch)
    with small_blocks(100):
        quick = assess_network(case.topology, case.series, EVERY_KIND, **question)

    def figures(found):
        return {
            "links": [(x.utilisation, x.p95_under_failure) for x in found.links],
            "failures": sorted(
                (x.kind, x.id, x.max_utilisation, x.p95, x.cut_off.peak_mbps)
                for x in found.failures
            ),
            "history": [each.tolist() for each in vars(found.history).values()],
            "worst": found.worst_utilisations.tolist(),
            "delays": found.delays.worst_ms.tolist(),
        }

    assert_alike(figures(quick), figures(plain))


@pytest.mark.parametrize("seed", range(12))
def test_the_solver_and_verify_find_every_links_peak(seed, monkeypatch):
    case = case_of(seed)
    problem, demands_mbps = case.basis.problem, case.series.demands_mbps
    plain = [in_every_case(case, policies) for policies in case.sets]
    igp = in_every_case(case, ())
    take_for_long(monkeypatch)
    settings = SteerSettings(protect=EVERY_KIND, hold_out=0.25)
    with small_blocks(100):
        effects = Effects(cases.Cases(problem, demands_mbps, settings, SILENT))
        record = settings.to_record() | {"ack_ratio": problem.ack_ratio}
        inputs = case.topology, problem.flows, PathTable.empty(case.topology, len(problem.flows))
        held = Steering((), case.series.times_s, demands_mbps)
        steered = steering.Steered(
            Facts(Plan(*inputs, (Solution(0, 0, np.empty(0)),), record, steering=held))
        )
    sets = [[policy.as_planned() for policy in policies] for policies in case.sets]
    verified = steered.peaks(list(map(steered.lists, sets)))
    for policies, loads, checked in zip(sets, plain, verified, strict=True):
        peaks = effects.peaks(Mix.of_policies(effects.cases, policies))
        expected = loads[0].max(axis=1), loads.max(axis=(0, 2))
        np.testing.assert_allclose(peaks.utilisations, expected, 1e-9, 1e-12)
        named = loads[peaks.failure, np.arange(loads.shape[1]), peaks.sample]
        np.testing.assert_allclose(named, expected, 1e-9, 1e-12)
        parts = loads[:1, :, :45], loads[:, :, :45], loads[:, :, 45:]
        np.testing.assert_allclose(checked, [x.max(axis=(0, 2)) for x in parts], 1e-9, 1e-12)
    failure, link, sample = np.indices(igp.shape).reshape(3, -1)
    rows = cases.Rows(failure, sample, link, link * 0)
    np.testing.assert_allclose(effects.cases.igp_values(rows), igp.ravel(), 1e-9, 1e-12)


def test_a_run_by_the_short_cuts_holds_when_every_case_is_tried(monkeypatch):
    case = case_of(2)
    settings = SolveSettings(goal="steer", protect=("links",), hold_out=0.2, count_acks=True)
    plain = solve(case.topology, case.series, settings)
    with monkeypatch.context() as patch:
        take_for_long(patch)
        quick = solve(case.topology, case.series, settings)
        assert verify(quick).faults == ()
    assert len(quick.solutions) > 1 and verify(quick).faults == ()
    assert quick.report["utilisation_bound"] == pytest.approx(plain.report["utilisation_bound"])
