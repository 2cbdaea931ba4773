"""Ceilings against a plain LP for each link, failure and sample, and against the truth."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from routing_engine import (
    Basis,
    Decision,
    Scenario,
    Segment,
    SegmentPolicy,
    SolveSettings,
    evaluate,
    solve,
)
from routing_engine.estimation.ceilings import Counted, Evidence, with_ceilings
from routing_engine.estimation.ceilings.fitting_set import FittingSet
from routing_engine.estimation.estimator import estimate
from routing_engine.estimation.observations import pair_flow
from routing_engine.evaluation.assess import assess_decision
from routing_engine.model.counters import Counters, Port
from routing_engine.model.failures import FAILURE_KINDS, single_failures
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import Series
from routing_engine.support.progress import SILENT
from routing_engine.whatif.new_demand import Growth, NewDemand
from tests.routing_engine.backbones import SETTINGS, backbone, seeds
from tests.routing_engine.networks import TRIANGLE, network, udp
from tests.support.counted import counters_for

TIMES_S = 1.8e9 + 300 * np.arange(3)
NOISE = 0.05


def random_traffic(topology, rng, times_s=TIMES_S):
    flows = tuple(pair_flow(*ends) for ends in permutations(topology.node_index, 2))
    return Series(flows, times_s, rng.exponential(1, (len(times_s), len(flows))) ** 2)


def at_extremes(counters, rng, noise=NOISE):
    """Every reading is as far off as it may be."""
    errors = rng.choice([-noise, noise], counters.rates_mbps.shape)
    return replace(counters, rates_mbps=counters.rates_mbps * (1 + errors))


def ceilings_of(basis, evidence, decision=None, protect=FAILURE_KINDS, **options):
    decision = decision or Decision()
    found = assess_decision(basis, decision, protect)
    return with_ceilings(found, basis, decision, evidence, **options).ceilings


def worst(ceilings):
    assert ceilings.links, ceilings.why_none
    return np.array([np.inf if each.worst is None else each.worst for each in ceilings.links])


def each_flow_alone(basis):
    count = len(basis.traffic.flows)
    return replace(basis, traffic=Series(basis.traffic.flows, np.arange(count), np.eye(count)))


def plain_ceilings(measured_on, counters, asked, decision):
    """Links by samples. The evaluator gives the rows, from each pair sending 1 Mbps alone."""
    every = counters_for(each_flow_alone(measured_on))
    rows = every.rates_mbps.T[[every.columns[port] for port in counters.ports]]
    turning = [
        [port.is_edge and node in (port.source, port.target) for node in asked.topology.node_index]
        for port in counters.ports
    ]
    # A pair with no path sent nothing over the network.
    carried = ~next(evaluate(measured_on)).cut_off
    rows = np.hstack([rows[:, carried], turning])
    failures = [f.scenario for f in single_failures(asked.topology, FAILURE_KINDS, asked.outage)]

    @cache
    def most(weights, sample):
        read = counters.rates_mbps[sample]
        known, costs = ~np.isnan(read), np.append(weights, np.zeros(len(turning[0])))
        limits = np.append(read[known] / (1 - NOISE), -read[known] / (1 + NOISE))
        found = linprog(-costs, np.vstack([rows[known], -rows[known]]), limits)
        assert found.status in (0, 3), found.message
        return -found.fun if found.status == 0 else np.inf

    samples = range(len(counters.rates_mbps))
    return np.max(
        [
            [[most(tuple(row[carried]), n) for n in samples] for row in found.utilisations]
            for found in evaluate(each_flow_alone(asked), decision, [INTACT, *failures])
        ],
        axis=0,
    )


def as_it_is(basis):
    return basis, Decision()


def in_an_outage(basis):
    outage = Scenario(drained_nodes=("C",), failed_members=("2",), drained_links=("5",))
    return replace(basis, outage=outage), Decision()


def with_other_metrics(basis):
    links = [replace(x, igp_cost=4.0) if x.id in ("0", "3r") else x for x in basis.topology.links]
    return replace(basis, topology=replace(basis.topology, links=tuple(links))), Decision()


def on_planned_paths(basis):
    plan = solve(basis.topology, basis.traffic.matrix()[0], SolveSettings(goal="balance"))
    return basis, Decision.of(plan, 0)


QUESTIONS = as_it_is, in_an_outage, with_other_metrics, on_planned_paths


@pytest.mark.parametrize("seed", seeds(8))
def test_ceilings_are_those_of_a_plain_lp_and_hold_however_little_is_solved(seed):
    rng, (topology, _) = np.random.default_rng(seed), backbone(seed)
    links = tuple(replace(x, members=3) if x.id in ("2", "2r") else x for x in topology.links)
    policy = SegmentPolicy("A", "D", {(Segment("C"), Segment("D")): 1, (Segment("D"),): 2})
    topology = replace(topology, links=links, policies=(policy,) * (seed % 2))
    truth = Basis(topology, random_traffic(topology, rng, TIMES_S[:2]))
    counters = at_extremes(counters_for(truth, edges=seed % 3 > 0), rng)
    counters.rates_mbps[1, rng.choice(len(counters.ports), 2)] = np.nan
    asked, decision = QUESTIONS[seed % 4](truth)
    evidence = Evidence([Counted(topology, counters)], NOISE)

    plain = plain_ceilings(truth, counters, asked, decision)
    found = ceilings_of(asked, evidence, decision)
    assert np.all(worst(found) >= plain.max(axis=1))
    assert np.all(worst(found) <= 1.011 * plain.max(axis=1) + 0.002)
    by_sample = np.array(found.by_sample.worst, float)
    assert not np.any(by_sample < plain.max(axis=0))
    assert (found.worst is None) == np.isinf(plain).any()
    for work in (0, 2e7):
        assert np.all(worst(ceilings_of(asked, evidence, decision, work=work)) >= plain.max(axis=1))


@pytest.mark.parametrize("seed", range(4))
def test_new_demand_is_under_the_ceiling_and_raises_it(seed):
    rng, (topology, _) = np.random.default_rng(seed), backbone(seed)
    traffic = random_traffic(topology, rng)
    # With every pair measured, only the truth fits.
    measured = replace(traffic, flows=tuple(replace(f, estimated=False) for f in traffic.flows))
    counted = Counted(topology, counters_for(Basis(topology, traffic)))
    growth = Growth("A", None, 2.0, 9.0), Growth(None, "C", 0.5), Growth(None, "D", 3.0, 4.0)
    grown = NewDemand((udp("new", "S", "C", 7.0),), growth).added_to(traffic).scaled(1.5)
    basis, count = Basis(topology, grown), len(traffic.flows)
    evidence = Evidence([counted], 0.0, measured, 1.5, growth, count)
    true = np.array(
        [x.utilisation for x in assess_decision(basis, Decision(), FAILURE_KINDS).links]
    )
    found = worst(ceilings_of(basis, evidence))
    assert np.all(true <= found)
    assert np.all(found <= 1.011 * true + 0.02)
    assert np.all(true <= worst(ceilings_of(basis, evidence, work=0)))


@pytest.mark.parametrize("kind", ["lp", "ospf", "balance", "steer"])
@pytest.mark.parametrize("seed", range(3))
def test_the_truth_is_under_the_ceiling_of_any_solution_with_rules_and_acknowledgements(kind, seed):
    rng, (topology, _) = np.random.default_rng(seed), backbone(seed)
    traffic = random_traffic(topology, rng)
    counters = at_extremes(counters_for(Basis(topology, traffic)), rng)
    decision = Decision.of(solve(topology, traffic.matrix()[0], SETTINGS[kind]), 0, policed=False)
    flows = (
        replace(flow, protocol="tcp", avoid=("link:1",) * (rng.random() < 0.3))
        for flow in traffic.flows
    )
    # Half of the flows are new to the plan, and so left to the IGP if their rules allow.
    flows = tuple(replace(f, id=f"new {f.id}") if n % 2 else f for n, f in enumerate(flows))
    basis = Basis(topology, replace(traffic, flows=flows), ack_ratio=0.3)
    true = [link.utilisation for link in assess_decision(basis, decision, FAILURE_KINDS).links]
    evidence = Evidence([Counted(topology, counters)], NOISE)
    for work in (0, 1e8):
        assert np.all(worst(ceilings_of(basis, evidence, decision, work=work)) >= true)


@pytest.mark.parametrize("seed", range(20))
def test_any_prices_are_mended_into_a_proof(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.random((5, 9)) * (rng.random((5, 9)) < 0.4) + np.eye(5, 9) + np.eye(5, 9, 4)
    flows, weights = rng.random((4, 9)), rng.random(9)
    read = flows @ matrix.T * (1 + rng.choice([-0.1, 0.1], (4, 5)))
    fitting = FittingSet(sparse.csr_array(matrix), read, np.full(5, np.inf), SILENT, 0.1)
    found = fitting.ceilings_at(rng.normal(size=5), weights, 0)
    for row, ceiling in zip(read, found, strict=True):
        limits = np.append(row / 0.9, -row / 1.1)
        assert -linprog(-weights, np.vstack([matrix, -matrix]), limits).fun <= ceiling < np.inf


def counters_of(*rows):
    """Each row is a sample, such as {"AB": 5, ">A": 7, "B>": 2}."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    ports = tuple(Port(*(None if end == ">" else end for end in name)) for name in names)
    rates_mbps = np.array([[row.get(name, np.nan) for name in names] for row in rows], float)
    return Counters(ports, TIMES_S[: len(rows)] if len(rows) > 1 else None, rates_mbps)


def estimated(topology, counters, protect=("links",), noise=0.02, **options):
    basis = Basis(topology, estimate(topology, counters).traffic)
    evidence = Evidence([Counted(topology, counters)], noise)
    return ceilings_of(basis, evidence, protect=protect, **options)


EVERY_LINK = {"AB": 3, "BA": 1, "AC": 2, "CA": 1, "CB": 1, "BC": 1}


def test_a_link_takes_all_that_the_failed_one_may_have_carried():
    found = estimated(TRIANGLE, counters_of(EVERY_LINK))
    assert found.normal.utilisation == pytest.approx(0.3 / 0.98, rel=1e-3)
    assert found.worst.utilisation == pytest.approx(0.5 / 0.98, rel=1e-3)
    assert found.worst.is_tight


def test_traffic_that_no_counter_sees_has_no_ceiling():
    without = {name: mbps for name, mbps in EVERY_LINK.items() if name != "CA"}
    found = estimated(TRIANGLE, counters_of(EVERY_LINK, without))
    assert (found.normal, found.worst) == (None, None)
    assert "No counter sees" in found.why_none[0]
    assert "2027-01-15 08:05 UTC" in found.why_none[0]
    assert "from C to A." in found.why_none[0]
    assert found.why_none[1] == "In the other sample, no link can pass 51.1% under any failure."
    # Only C to A's own link and its detour have none.
    assert {each.id for each in found.links if each.worst is None} == {"1r", "2", "0r"}


# What leaves A by its one link entered there: 4.4 / 1.048 is 4 / 0.952.
LINE = network(("A", "B", 10, 1))
FITTING, UNFIT = {"AB": 4, "BA": 1, ">A": 4}, {"AB": 4.4, "BA": 1, ">A": 4}


def test_counters_that_nothing_fits_prove_nothing_and_name_the_noise_needed():
    counters = counters_of(FITTING, UNFIT, UNFIT | {"AB": 4.3})
    found = estimated(LINE, counters)
    assert (found.normal, found.worst, found.links) == (None, None, ())
    assert (found.unfit_samples, found.noise_needed) == (2, 0.048)
    assert "within 2% in 2 of 3 samples" in found.why_none[0]
    assert "a noise of 4.8%" in found.why_none[0]
    assert [each is None for each in found.by_sample.worst] == [False, True, True]
    assert estimated(LINE, counters, noise=0.048).worst
    assert not estimated(LINE, counters, noise=0.047).worst
    hopeless = estimated(LINE, counters_of(UNFIT | {">A": 1}))
    assert (hopeless.unfit_samples, hopeless.noise_needed) == (1, None)


def test_with_no_time_to_check_a_sample_far_from_its_estimate_has_no_ceiling():
    found = estimated(LINE, counters_of(UNFIT | {"AB": 6}), work=0)
    assert found.worst is None
    assert "too long" in found.why_none[0]


def test_traffic_that_turns_round_in_a_router_is_no_misfit():
    found = estimated(LINE, counters_of({"AB": 4, "BA": 1, ">A": 7, "A>": 4}))
    assert found.worst.utilisation == pytest.approx(0.4 / 0.98, rel=1e-3)


@pytest.mark.parametrize("reads_back", [True, False])
def test_a_circuit_that_was_down_does_not_hide_the_traffic_that_returns_to_it(reads_back):
    truth = random_traffic(TRIANGLE, np.random.default_rng(1))
    counters = counters_for(Basis(TRIANGLE, truth, outage=Scenario(failed_links=("0",))))
    if not reads_back:
        counters.rates_mbps[:, counters.columns[Port("B", "A")]] = np.nan
    found = estimated(TRIANGLE, counters, protect=())
    true = [link.peak for link in assess_decision(Basis(TRIANGLE, truth), Decision()).links]
    assert np.all(worst(found) >= true)
    assert "having been down" in found.notes[0]


def test_each_sample_is_held_to_the_routing_that_it_was_counted_under():
    rng, (now, _) = np.random.default_rng(3), backbone(3)
    traffic = random_traffic(now, rng)
    earlier = with_other_metrics(Basis(now, traffic))[0].topology

    def counted(topology, rows):
        part = Series(traffic.flows, TIMES_S[rows], traffic.demands_mbps[rows])
        return Counted(topology, counters_for(Basis(topology, part)))

    basis, parts = Basis(now, traffic), [counted(earlier, [0, 1]), counted(now, [2])]
    true = [link.utilisation for link in assess_decision(basis, Decision(), FAILURE_KINDS).links]
    assert np.all(worst(ceilings_of(basis, Evidence(parts))) >= true)
    found = ceilings_of(basis, Evidence(parts[:1]))
    assert found.worst is None
    assert found.why_none[0].startswith("There are no counters in the sample of 2027-01-15 08:10")


def test_traffic_that_is_not_the_counters_estimate_gets_no_ceiling_from_them():
    counters = counters_of(EVERY_LINK)
    doubled = Scenario(demand_scale=2).scaled(estimate(TRIANGLE, counters).traffic)
    found = ceilings_of(Basis(TRIANGLE, doubled), Evidence([Counted(TRIANGLE, counters)]))
    assert found.worst is None
    assert "not their estimate" in found.why_none[0]
