"""Balancing by shifting flows, which takes over from the LP on dense meshes."""

from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.two_planes import two_plane_backbone, with_mixed_speeds, with_parallel_links
from routing_engine import Monitor, Scenario, SolveSettings, assess, select, solve, verify
from routing_engine.goals.balance import mixing, planner
from routing_engine.goals.balance.balancer import Balancer, carrying_all
from routing_engine.goals.balance.fit import check_fit
from tests.routing_engine.networks import cases, loads_mbps, routes_of, served_mbps
from tests.routing_engine.test_rules import assert_obeyed, ruled_cases
from tests.routing_engine.textbook import Textbook

BALANCE = SolveSettings(goal="balance")
WITHIN = 1.003
some = settings(max_examples=12)


def busiest(solution):
    return solution.figures["busiest_utilisation"]


@contextmanager
def stalling(priced_links=-1, points=6):
    """The LP gives up on any network, once it has priced more links than this."""
    with (
        mock.patch.multiple(mixing, _FEW_LINKS=0, _MOST_PRICED_LINKS=priced_links),
        mock.patch.multiple(planner, POINTS=points, _POINTS_OF_AN_OUTLINE=points // 3),
    ):
        yield


def assert_holds(plan):
    for solution in plan.solutions[::4]:
        served, cut_off = served_mbps(plan, solution), plan.report["unreachable_flows"]
        assert served == pytest.approx(
            {f.id: f.demand_mbps * (f.id not in cut_off) for f in plan.flows}
        )
        loads = loads_mbps(plan, routes_of(plan, solution))
        shares = {
            link: mbps / plan.topology.link(link).capacity_mbps for link, mbps in loads.items()
        }
        for link, most in plan.report.get("held", {}).items():
            assert shares.pop(link, 0) <= most * (1 + 1e-9)
        assert busiest(solution) == pytest.approx(max(shares.values(), default=0))
    assert verify(plan).faults == ()


@pytest.fixture(scope="module")
def mesh():
    topology, flows = two_plane_backbone(12, seed=1)
    return with_mixed_speeds(with_parallel_links(topology)), flows


@pytest.fixture(scope="module")
def exact(mesh):
    return solve(*mesh, BALANCE)


@some
@given(cases(max_nodes=8, max_flows=14), st.booleans(), st.integers(-1, 1))
def test_the_front_is_close_to_the_textbook_programs(case, count_acks, priced_links):
    with stalling(priced_links):
        plan = solve(*case, replace(BALANCE, count_acks=count_acks))
    book = Textbook(*case, plan.ack_ratio)
    assume(book.flows)
    least, bound = book.least_utilisation(), plan.report["utilisation_bound"]
    assert bound <= least * (1 + 1e-7)
    assert busiest(plan.solutions[0]) <= bound * WITHIN
    for solution in plan.solutions[::3]:
        # The front can be all but upright, so the bound may be that of a little more utilisation.
        near_ms, best_ms = (book.least_delay_ms(busiest(solution) * x) for x in (1.01, 1))
        assert near_ms / 1.01 - 1e-6 <= solution.delay_bound_ms <= best_ms + 1e-6
    assert_holds(plan)


@some
@given(cases(max_nodes=7, max_flows=10), st.integers(-1, 1))
def test_links_that_are_set_aside_keep_to_their_stated_limits(case, priced_links):
    book = Textbook(*case, 0)
    assume(book.flows)
    limiting = solve(*case, BALANCE).report["limiting_links"]
    with stalling(priced_links):
        plan = solve(*case, replace(BALANCE, set_aside=tuple(limiting)))
    held = {case[0].link_index[link]: share for link, share in plan.report["held"].items()}
    assert max(held.values()) <= book.least_utilisation() * WITHIN
    assert plan.report["utilisation_bound"] <= book.least_utilisation(held) + 1e-7
    assert_holds(plan)


@some
@given(ruled_cases())
def test_shifted_flows_keep_to_their_rules(case):
    topology, flows, _ = case
    least = busiest(solve(topology, flows, BALANCE).solutions[0])
    with stalling():
        plan = solve(topology, flows, BALANCE)
    assert busiest(plan.solutions[0]) == pytest.approx(least, rel=WITHIN - 1)
    assert_obeyed(plan)
    assert_holds(plan)


def test_a_mesh_gets_the_exact_methods_front(mesh, exact):
    target = 1.1 * busiest(exact.solutions[0])
    with stalling(5, planner.POINTS):
        plan = solve(*mesh, replace(BALANCE, target_utilisation=target))
    assert len(plan.solutions) >= 12
    assert busiest(exact.solutions[0]) <= busiest(plan.solutions[0])
    assert busiest(plan.solutions[0]) <= plan.report["utilisation_bound"] * WITHIN
    gaps = [np.mean([solution.gap for solution in each.solutions]) for each in (plan, exact)]
    assert gaps[0] <= gaps[1] + 0.01
    assert target * 0.999 <= busiest(plan.solutions[select(plan, "target")]) <= target
    assert set() < set(plan.report["limiting_links"]) <= set(exact.report["limiting_links"])
    assert verify(plan).unchecked == ()
    assert_holds(plan)


def test_a_dense_mesh_is_shifted_unasked_and_few_flows_stay_split():
    topology, flows = two_plane_backbone(40)
    balancer = Balancer(carrying_all(topology, flows, 0.0))
    balancer.weighted(10)
    assert not balancer.is_exact
    balancer.least()
    balancer.within(balancer.utilisation * 1.01)
    routing = balancer.routing()
    utilisations = balancer.problem.utilisations(balancer.finder.measure(routing)[0])
    full = (utilisations > utilisations.max() * (1 - 1e-6)).sum()
    assert 0 < len(routing.flows) - len(flows) <= full


def test_threads_do_not_change_the_shifted_front(mesh, monkeypatch):
    with stalling():
        alone = solve(*mesh, BALANCE)
        monkeypatch.setattr("routing_engine.support.threads.MIN_ITEMS_PER_THREAD", 1)
        monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 3)
        together = solve(*mesh, BALANCE)
    for one, other in zip(alone.solutions, together.solutions, strict=True):
        assert np.array_equal(one.rates_mbps, other.rates_mbps)


@pytest.mark.parametrize("polls_allowed", [15, 40, 80])
def test_a_run_can_be_stopped_while_it_shifts(mesh, exact, polls_allowed):
    polls = count()
    with stalling():
        plan = solve(*mesh, BALANCE, Monitor(should_stop=lambda: next(polls) > polls_allowed))
    assert plan.report["cancelled"]
    assert plan.report["utilisation_bound"] <= busiest(exact.solutions[0])
    assert_holds(plan)


def test_a_failure_is_reoptimised_by_shifting_too(mesh, exact):
    failure = Scenario(failed_links=(exact.report["limiting_links"][0],))
    least = assess(exact, 0, failure).reoptimised.max_utilisation
    with stalling():
        shifted = assess(exact, 0, failure).reoptimised.max_utilisation
    assert least < shifted <= least * WITHIN


@pytest.mark.parametrize("least", [0.99, 1.01])
def test_shifting_settles_whether_the_traffic_fits(mesh, exact, least):
    scale = least / busiest(exact.solutions[0])
    flows = tuple(replace(flow, demand_mbps=flow.demand_mbps * scale) for flow in mesh[1])
    with stalling():
        fit = check_fit(mesh[0], flows)
    assert fit.fits == (least < 1)
    assert fit.at_least <= least <= fit.at_most
