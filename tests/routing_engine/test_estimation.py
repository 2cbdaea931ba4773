"""A matrix from counters: against loads worked out by hand, SciPy's solvers and known traffic."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize

from routing_engine import (
    Basis,
    CancelledError,
    Counters,
    Flow,
    InputError,
    Monitor,
    Port,
    Scenario,
    Series,
    estimate,
    evaluate,
)
from routing_engine.estimation import fitting
from routing_engine.estimation.estimator import NoUsableCountersError
from routing_engine.estimation.observations import observations, pair_flow
from routing_engine.model import blocks
from routing_engine.model.plan import ACK_RATIO
from tests.routing_engine.by_hand import ByHand, awkward_network, routers_of, some_policies
from tests.routing_engine.networks import TRIANGLE, network
from tests.support.counted import counters_for, mesh, worst_loads_mbps

randoms = st.integers(0, 2**32).map(np.random.default_rng)
LINE = network(("A", "B", 100, 1), ("B", "C", 100, 1))


def once(**rates_mbps):
    """A port is named by its two ends, with _ for the outside."""
    ports = tuple(Port(*(None if end == "_" else end for end in name)) for name in rates_mbps)
    return Counters(ports, None, np.array([list(rates_mbps.values())], dtype=float))


def by_pair(flows):
    return {flow.source + flow.target: flow.demand_mbps for flow in flows}


def said(found, words):
    return [warning for warning in found.warnings if words in warning]


def error_under_failure(basis, traffic):
    truth_mbps = worst_loads_mbps(basis.topology, basis.traffic)
    return np.abs(worst_loads_mbps(basis.topology, traffic) - truth_mbps).sum() / truth_mbps.sum()


def awkward_case(rng):
    """A network with policies; its ports, some of single links; and what each counts of a pair."""
    topology = awkward_network(rng)
    routers = routers_of(topology)
    pairs = [Flow("", a, b, 0) for a, b in permutations(routers, 2)]
    topology = replace(topology, policies=some_policies(rng, topology, pairs[::3]))
    by_hand = ByHand(topology, policies=topology.policies)
    shares = [by_hand.shares(pair) for pair in pairs]
    rows = {}
    for link in topology.links:
        port = Port(link.source, link.target, (link.id,) * int(rng.random() < 0.3))
        parallel = [x.id for x in topology.links if Port(x.source, x.target, port.links) == port]
        rows[port] = [sum(own[x] for x in port.links or parallel) for own in shares]
    for router in routers:
        reached = [(pair, bool(own)) for pair, own in zip(pairs, shares, strict=True)]
        rows[Port(None, router)] = [has_path and x.source == router for x, has_path in reached]
        rows[Port(router, None)] = [has_path and x.target == router for x, has_path in reached]
    return topology, tuple(rows), pairs, np.array(list(rows.values()), dtype=float)


def loads_mbps(matrix, pairs, flows):
    rates_mbps = by_pair(flows)
    return matrix @ [rates_mbps.get(pair.source + pair.target, 0) for pair in pairs]


@given(randoms)
def test_ports_count_of_each_pair_what_they_do_by_hand(rng):
    topology, ports, _, matrix = awkward_case(rng)
    seen = observations(topology, Counters(ports, None, np.ones((1, len(ports)))))
    assert seen.matrix.toarray() == pytest.approx(matrix)


@given(randoms)
def test_noisy_counters_of_any_traffic_are_each_matched_within_the_noise(rng):
    topology, ports, pairs, matrix = awkward_case(rng)
    truth_mbps = 10 ** rng.uniform(-rng.choice([1, 9]), 0, len(pairs)) * 10 ** rng.uniform(-2, 7)
    truth_mbps[1:] *= rng.random(len(pairs) - 1) < rng.choice([0.3, 1])
    rates_mbps = matrix @ truth_mbps * (1 + rng.uniform(-0.02, 0.02, len(ports)))
    is_known = rng.random(len(ports)) < rng.choice([0.6, 1])
    is_known[rates_mbps.argmax()] = True
    rates_mbps[~is_known] = np.nan

    found = estimate(topology, Counters(ports, None, rates_mbps[None]))

    assert found.fits.all()
    assert not found.turning
    if not found.down:
        misses_mbps = np.abs(loads_mbps(matrix, pairs, found.traffic) - rates_mbps)[is_known]
        assert np.all(misses_mbps <= 0.0202 * rates_mbps[is_known] + 1e-11 * np.nanmax(rates_mbps))


@given(randoms)
def test_random_counters_leave_no_link_short_and_are_said_not_to_fit(rng):
    topology, ports, pairs, matrix = awkward_case(rng)
    rates_mbps = 10 ** rng.uniform(-rng.choice([0.1, 1, 7]), 0, len(ports)) * 1000

    found = estimate(topology, Counters(ports, None, rates_mbps[None]))

    on_link = np.array([not port.is_edge for port in ports]) & matrix.any(axis=1)
    least_mbps = 0.979 * rates_mbps - 1e-4 * rates_mbps.max()
    assert np.all(loads_mbps(matrix, pairs, found.traffic)[on_link] >= least_mbps[on_link])
    limits_mbps = np.append(1.021 * rates_mbps, -0.979 * rates_mbps) + 0.1
    some_fits = linprog(np.zeros(len(pairs)), np.vstack([matrix, -matrix]), limits_mbps).success
    assert some_fits or found.turning or not found.fits.any()
    assert bool(said(found, "Check: no traffic matrix fits")) != found.fits.all()


@given(randoms)
def test_the_dual_finds_what_scipy_finds_in_the_primal(rng):
    matrix = (rng.random((4, 7)) < 0.4) * rng.choice([0.5, 1], (4, 7)) + np.eye(4, 7)
    truth_mbps, prior_mbps = rng.uniform(0.5, 3, (2, 7))
    counted_mbps = matrix @ truth_mbps * rng.uniform(0.97, 1.03, 4)
    misses = fitting.Misses.of(0.1 * counted_mbps, rng.uniform(0.05, 1))

    def cost(demands_mbps):
        room = misses.margins_mbps**2 - (matrix @ demands_mbps - counted_mbps) ** 2
        if room.min() <= 0 or demands_mbps.min() <= 0:
            return 1e6
        entropy = demands_mbps @ (np.log(demands_mbps / prior_mbps) - 1)
        return entropy - misses.knees @ np.sqrt(room)

    found = fitting.solve(matrix, prior_mbps, counted_mbps, misses, np.zeros(4), 1e-8)[1]

    scipys = minimize(cost, truth_mbps, method="SLSQP", options={"ftol": 1e-13, "maxiter": 500})
    assert cost(found.demands_mbps) <= scipys.fun + 1e-9
    assert found.demands_mbps == pytest.approx(scipys.x, rel=1e-3)


@pytest.mark.parametrize(("edges", "most"), [("ABCDEFGH", 0.03), ("ACF", 0.04), ("", 0.04)])
def test_loads_under_failure_are_near_the_truth_with_any_edge_counters(edges, most):
    basis = mesh(samples=5)
    every = counters_for(basis, 0.02)
    kept = [not port.is_edge or (port.source or port.target) in edges for port in every.ports]
    counters = replace(every, rates_mbps=np.where(kept, every.rates_mbps, np.nan))
    found = estimate(basis.topology, counters)
    assert found.warnings == ()
    assert error_under_failure(basis, found.traffic) < most


def test_traffic_that_the_counters_settle_is_found_and_gets_no_acknowledgements():
    found = estimate(LINE, once(AB=10, BC=12, _B=5, BA=0, CB=0), noise=0)
    expected = {"AB": 3, "AC": 7, "BC": 5, "BA": 0, "CA": 0, "CB": 0}
    assert by_pair(found.traffic) == pytest.approx(expected, abs=1e-3)
    assert all(flow.estimated for flow in found.traffic)
    with_acks = next(evaluate(Basis(LINE, found.traffic, ACK_RATIO)))
    assert with_acks.loads_mbps[:, 0] == pytest.approx([10, 0, 12, 0], abs=1e-3)


def test_traffic_between_hosts_is_not_taken_for_that_of_their_switches():
    hosts = network(("A", "X", 99, 1), ("X", "Y", 99, 1), ("Y", "B", 99, 1), terminals="AB")
    found = estimate(hosts, once(AX=10, XY=10, YB=10, BY=4, YX=4, XA=4))
    assert by_pair(found.traffic)["AB"] == pytest.approx(10, rel=0.02)


def test_a_sample_is_the_same_alone_and_in_a_series_kept_in_a_file(monkeypatch):
    basis = mesh(samples=4)
    counters = counters_for(basis, 0.02)
    counters.rates_mbps[2, ::3] = np.nan
    is_known = ~np.isnan(counters.rates_mbps[2])
    ports = tuple(port for port, known in zip(counters.ports, is_known, strict=True) if known)
    alone = Counters(ports, counters.times_s[2:3], counters.rates_mbps[2:3, is_known])
    monkeypatch.setattr(blocks, "VALUES_IN_MEMORY", 100)

    whole, one = estimate(basis.topology, counters), estimate(basis.topology, alone)

    assert whole.traffic.flows == one.traffic.flows
    assert whole.traffic.demands_mbps[2] == pytest.approx(one.traffic.demands_mbps[0], rel=1e-9)
    assert said(whole, "links' counters are missing at 2026-01-05 00:10 UTC")


def test_a_sample_with_nothing_counted_is_a_gap_and_not_no_traffic():
    basis = mesh(samples=4)
    counters = counters_for(basis)
    counters.rates_mbps[1], counters.rates_mbps[2] = np.nan, 0
    found = estimate(basis.topology, counters)
    assert found.traffic.times_s.tolist() == counters.times_s[[0, 3]].tolist()
    assert said(found, "no port counted any traffic: 2, first at 2026-01-05 00:05 UTC")
    with pytest.raises(NoUsableCountersError):
        estimate(LINE, once(AB=0, BC=np.nan, XY=5))


def test_what_no_counter_sees_is_named_and_still_has_traffic():
    apart = network(("A", "B", 100, 1), ("B", "C", 100, 1), ("D", "E", 100, 1))
    found = estimate(apart, once(AB=10, BA=10, BC=10, DE=1, ED=1, AZ=3))
    assert found.unseen_links == ("1r",)
    assert said(found, "Check: no counter sees 1 link of 6, whose load is only inferred: C → B.")
    assert said(found, "the network lacks these ports, which are left out: A → Z.")
    assert said(found, "Pairs with no path")
    assert "AD" not in by_pair(found.traffic)
    assert by_pair(found.traffic)["CB"] > 1


@pytest.mark.parametrize("edges", [True, False])
def test_traffic_that_went_round_a_circuit_that_was_down_returns_to_it(edges):
    basis = mesh()
    counters = counters_for(replace(basis, outage=Scenario(failed_links=("DG",))), 0.02, edges)
    found = estimate(basis.topology, counters)
    assert [basis.topology.links[link].id for link in found.down[0]] == ["DG", "GD"]
    assert said(found, "taken to have been down: D – G.")
    assert said(found, "Check: the latest counters read 0 both ways on D – G.")
    assert error_under_failure(basis, found.traffic) < 0.05


def test_a_circuit_that_has_come_back_is_no_doubt():
    basis = mesh(samples=2)
    counters = counters_for(basis, 0.02)
    during = counters_for(replace(basis, outage=Scenario(failed_links=("DG",))), 0.02)
    counters.rates_mbps[0] = during.rates_mbps[0]
    (warning,) = estimate(basis.topology, counters).warnings
    assert warning.startswith("Circuits that read 0 both ways are taken to have been down at 2026")


def test_idle_circuits_leave_the_traffic_where_it_was_counted():
    found = estimate(TRIANGLE, once(AB=0, BA=0, AC=5, CA=0, CB=7, BC=0))
    assert next(evaluate(Basis(TRIANGLE, found.traffic))).loads_mbps[:, 0] == pytest.approx(
        [0, 0, 5, 0, 7, 0], rel=0.02
    )
    assert said(found, "taken to have been idle: A – B.")


@pytest.mark.parametrize("stuck", [Port(None, "A"), Port("A", "B"), Port("A", None)])
@pytest.mark.parametrize("reading_mbps", [0, 1e-3])
def test_a_port_that_is_stuck_at_nothing_loses_no_traffic(stuck, reading_mbps):
    basis = mesh()
    counters = counters_for(basis, 0.02)
    counters.rates_mbps[0, counters.columns[stuck]] = reading_mbps
    found = estimate(basis.topology, counters)
    assert not found.fits[0]
    assert error_under_failure(basis, found.traffic) < 0.03


def test_traffic_between_two_ports_of_one_router_is_in_no_flow():
    found = estimate(LINE, once(AB=10, BC=10, BA=0, CB=0, _A=50, A_=40, _B=0, B_=0, C_=10, _C=0))
    assert found.fits[0]
    assert sum(by_pair(found.traffic).values()) == pytest.approx(10, rel=0.02)
    assert said(found, "enters and leaves at one router")


def test_measured_pairs_are_kept_as_they_are_and_settle_the_others():
    voice, bulk = Flow("A>B", "A", "C", 1, priority=2), Flow("bulk", "A", "C", 8)
    old_estimate = pair_flow("B", "C", 50)
    found = estimate(LINE, once(AB=10, BC=12, BA=0, CB=0), (voice, bulk, old_estimate), noise=0)
    assert found.traffic[:2] == (replace(voice, id="A>B measured"), bulk)
    rest = by_pair(found.traffic[2:])
    assert rest == pytest.approx({"AB": 1, "BC": 3, "BA": 0, "CA": 0, "CB": 0}, abs=1e-3)


def test_a_pair_is_estimated_in_the_samples_in_which_it_was_not_measured():
    times_s = 1e9 + np.array([0.0, 300, 600, 3000])
    rates_mbps = np.tile([10.0, 12, 3], (4, 1))
    counters = Counters((Port("A", "B"), Port("B", "C"), Port(None, "B")), times_s, rates_mbps)
    measured = Series((Flow("m", "A", "C", 0),), times_s[:3] + 20, np.array([[9], [np.nan], [9.5]]))
    found = estimate(LINE, counters, measured)
    flows = (flow.id for flow in found.traffic.flows)
    columns = dict(zip(flows, found.traffic.demands_mbps.T, strict=True))
    assert columns["m"].tolist() == [9, 0, 9.5, 0]
    assert columns["A>C"][[0, 2]].tolist() == [0, 0]
    assert columns["A>C"][[1, 3]].min() > 8.6
    assert said(found, "No flow was measured at")


def test_measured_pairs_above_the_counters_are_not_cut():
    found = estimate(LINE, once(AB=10, BC=30), (Flow("m", "A", "C", 20),))
    assert by_pair(found.traffic)["AC"] == 20
    assert said(found, "A → B, 10 Mbps over")


def test_no_two_pairs_share_an_id():
    names = ["a", "a>", ">a", ">", "a%3E", "%3E"]
    assert len({pair_flow(a, b).id for a, b in permutations(names, 2)}) == 30


def test_it_reports_progress_and_can_be_cancelled():
    basis, reports = mesh(samples=4), []
    monitor = Monitor(reports.append, should_stop=lambda: len(reports) == 3)
    with pytest.raises(CancelledError):
        estimate(basis.topology, counters_for(basis), monitor=monitor)
    assert [report.fraction for report in reports] == [0, 0.25, 0.5]


@pytest.mark.parametrize("noise", [-0.1, 2, float("nan")])
def test_an_impossible_noise_is_refused(noise):
    with pytest.raises(InputError, match="noise: expected a share"):
        estimate(LINE, once(AB=1), noise=noise)
