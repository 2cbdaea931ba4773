from dataclasses import replace
from itertools import count, pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from routing_engine import (
    GOALS,
    Flow,
    InputError,
    Monitor,
    Node,
    Scenario,
    SolveSettings,
    assess,
    gravity_flows,
    library,
    link_utilisations,
    refine,
    select,
    solve,
    split_flows,
    sweep_failures,
    upgrade_candidates,
    verify,
)
from routing_engine.goals.balance.fit import check_fit
from tests.routing_engine.networks import (
    TRIANGLE,
    cases,
    loads_mbps,
    network,
    routes_of,
    served_mbps,
    udp,
)
from tests.routing_engine.textbook import Textbook, reachable

BALANCE = SolveSettings(goal="balance")


def busiest(solution):
    return solution.figures["busiest_utilisation"]


def with_an_island(topology, flows):
    lost = Flow("lost", flows[0].source, "island", 3.0)
    return replace(topology, nodes=(*topology.nodes, Node("island"))), (*flows, lost)


@pytest.fixture(scope="module")
def geant():
    topology = library.load("Geant2012").topology
    return topology, gravity_flows(topology, utilisation=1.4)


@given(cases(max_nodes=8, max_flows=14), st.booleans())
def test_the_front_is_the_textbook_programs(case, count_acks):
    topology, flows = with_an_island(*case)
    plan = solve(topology, flows, replace(BALANCE, count_acks=count_acks))
    book = Textbook(topology, flows, plan.ack_ratio)
    assert plan.report["unreachable_flows"] == [f.id for f in flows if not reachable(topology, f)]
    assume(book.flows)
    least = book.least_utilisation()
    assert busiest(plan.solutions[0]) == pytest.approx(least, rel=1e-6)
    assert plan.report["utilisation_bound"] == pytest.approx(least, rel=1e-6)
    assert plan.solutions[-1].delay_ms == pytest.approx(book.least_delay_ms(1e9), abs=1e-5)
    for solution in plan.solutions[::5]:
        served = served_mbps(plan, solution)
        assert [served[f.id] for f in book.flows] == pytest.approx(
            [f.demand_mbps for f in book.flows]
        )
        loads = loads_mbps(plan, routes_of(plan, solution))
        shares = [mbps / topology.link(link).capacity_mbps for link, mbps in loads.items()]
        assert busiest(solution) == pytest.approx(max(shares))
        expected_ms = book.least_delay_ms(busiest(solution))
        assert solution.delay_bound_ms == pytest.approx(expected_ms, rel=1e-5, abs=1e-6)
    for left, right in pairwise(plan.solutions):
        assert busiest(left) < busiest(right)
        assert left.delay_ms > right.delay_ms
    assert verify(plan).faults == verify(plan).unchecked == ()


@given(cases(max_nodes=7, max_flows=10))
def test_the_named_links_set_the_limit_and_the_rest_are_balanced_without_them(case):
    topology, flows = case
    book = Textbook(topology, flows, 0)
    assume(book.flows)
    plan = solve(topology, flows, BALANCE)
    least, limiting = busiest(plan.solutions[0]), plan.report["limiting_links"]
    for link in limiting:  # none can be relieved while the others keep within the least
        others = {n: least for n, other in enumerate(topology.links) if other.id != link}
        assert book.least_utilisation(others) == pytest.approx(least, rel=1e-4)

    rest = solve(topology, flows, replace(BALANCE, set_aside=tuple(limiting)))
    assert rest.report["held"] == pytest.approx(dict.fromkeys(limiting, least), rel=1e-6)
    expected = book.least_utilisation({topology.link_index[link]: least for link in limiting})
    assert busiest(rest.solutions[0]) == pytest.approx(expected, rel=1e-5, abs=1e-7)
    assert expected < least * (1 - 1e-6)
    assert verify(rest).faults == ()


def test_links_set_aside_in_turn_each_keep_their_own_level():
    spurs = network(("A", "B", 10, 1), ("A", "C", 20, 1), ("A", "D", 50, 1), ("A", "D", 50, 2))
    flows = tuple(udp(end, "A", end, 10) for end in "BCD")
    plan = solve(spurs, flows, replace(BALANCE, set_aside=("1", "0")))
    assert plan.report["held"] == pytest.approx({"0": 1.0, "1": 0.5})
    assert busiest(plan.solutions[0]) == pytest.approx(0.1)
    assert sorted(plan.report["limiting_links"]) == ["2", "3"]


def test_traffic_that_does_not_fit_is_still_carried_and_said_not_to():
    plan = solve(TRIANGLE, (udp("1", "A", "B", 30),), BALANCE)
    assert [(busiest(s), s.delay_ms) for s in plan.solutions] == [pytest.approx((1.5, 4)), (3, 1)]
    assert any("does not fit" in note for note in plan.report["notes"])
    assert plan.settings["ack_ratio"] == 0


def test_a_backbone_gets_a_full_front_with_few_splits(geant):
    plan = solve(*geant, BALANCE)
    assert len(plan.solutions) >= 20
    assert np.mean([solution.gap for solution in plan.solutions]) < 0.01
    for solution in plan.solutions:
        full = (link_utilisations(plan, solution) > busiest(solution) * (1 - 1e-6)).sum()
        assert split_flows(plan, solution) <= full


def test_a_target_adds_the_best_solution_within_it(geant):
    plan = solve(*geant, replace(BALANCE, target_utilisation=1.1234))
    chosen = plan.solutions[select(plan)]
    assert select(plan) == select(plan, "target")
    assert 1.1233 < busiest(chosen) <= 1.1234
    assert chosen.gap < 0.01

    hopeless = solve(*geant, replace(BALANCE, target_utilisation=0.01))
    assert select(hopeless) == select(hopeless, "least-utilisation")
    assert any("within 1.00%" in note for note in hopeless.report["notes"])


@given(cases(max_nodes=7, max_flows=8), st.booleans())
def test_the_igps_point_is_that_of_the_ecmp_baseline(case, count_acks):
    settings = replace(BALANCE, count_acks=count_acks)
    (ecmp,) = solve(*case, replace(settings, algorithm="ecmp")).solutions
    assume(ecmp.throughput_mbps)
    assert solve(*case, settings).report["igp"] == pytest.approx([busiest(ecmp), ecmp.delay_ms])


@pytest.mark.parametrize("reports_allowed", [2, 4, 7])
def test_a_stopped_run_keeps_its_front_and_states_its_true_gap(geant, reports_allowed):
    seen = []
    plan = solve(*geant, BALANCE, Monitor(seen.append, lambda: len(seen) >= reports_allowed))
    least = busiest(solve(*geant, BALANCE).solutions[0])
    assert plan.report["cancelled"]
    assert np.allclose([(busiest(s), s.delay_ms) for s in plan.solutions], seen[-1].front)
    assert seen[-1].figures["igp"] == plan.report["igp"]
    assert plan.report["utilisation_bound"] <= least * (1 + 1e-9)
    settled = busiest(plan.solutions[0]) <= plan.report["utilisation_bound"] * 1.0001
    assert any("did not settle" in note for note in plan.report["notes"]) != settled
    assert verify(plan).faults == ()


@pytest.mark.parametrize("polls_allowed", [30, 100, 300])
def test_a_run_can_be_stopped_in_the_middle_of_a_solve(geant, polls_allowed):
    polls = count()
    plan = solve(*geant, BALANCE, Monitor(should_stop=lambda: next(polls) > polls_allowed))
    assert plan.report["cancelled"]
    assert verify(plan).faults == ()


def test_threads_do_not_change_the_front(geant, monkeypatch):
    alone = solve(*geant, BALANCE)
    monkeypatch.setattr("routing_engine.support.threads.MIN_ITEMS_PER_THREAD", 1)
    monkeypatch.setattr("routing_engine.pricing.trees._TREE_NODES_AT_ONCE", 300)
    for one, other in zip(alone.solutions, solve(*geant, BALANCE).solutions, strict=True):
        assert np.array_equal(one.rates_mbps, other.rates_mbps)


def test_a_thin_shortcut_does_not_blur_the_least_utilisation():
    topology = network(
        ("A", "B", 0.01, 1), ("A", "C", 4e5, 2), ("C", "B", 4e5, 2), ("A", "B", 2e5, 9)
    )
    plan = solve(topology, (udp("1", "A", "B", 3e5),), BALANCE)
    assert busiest(plan.solutions[0]) == pytest.approx(0.5, rel=1e-6)
    assert plan.report["utilisation_bound"] == pytest.approx(0.5, rel=1e-6)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"goal": "balance", "algorithm": "era"}, "algorithm: 'era' has no meaning"),
        ({"goal": "balance", "min_share": 0.5}, "min_share: 0.5 has no meaning"),
        ({"goal": "balance", "path_algorithm": "ksredp"}, "path_algorithm"),
        ({"goal": "balance", "set_aside": ("nine",)}, "there is no link 'nine'"),
        ({"goal": "balance", "target_utilisation": 0}, "target_utilisation: expected"),
        ({"target_utilisation": 0.7}, "no meaning for the goal throughput"),
    ],
)
def test_a_setting_that_would_be_ignored_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        solve(TRIANGLE, (udp("1", "A", "B", 5),), SolveSettings(**settings))


def test_breaking_a_balanced_solution():
    topology = network(("A", "B", 10, 1), ("A", "B", 10, 2), ("A", "B", 20, 3))
    plan = solve(topology, (udp("1", "A", "B", 12),), BALANCE)
    quickest = select(plan, "lowest-delay")
    impact = assess(plan, quickest, Scenario(failed_links=("0",)))
    assert impact.immediate.lost_mbps == pytest.approx(12)
    assert (impact.resplit.lost_mbps, impact.resplit.max_utilisation) == pytest.approx((2, 1.2))
    assert (impact.reoptimised.lost_mbps, impact.reoptimised.max_utilisation) == pytest.approx(
        (0, 1)
    )

    spread = assess(plan, 0, Scenario(failed_links=("2",)))
    assert spread.before.max_utilisation == pytest.approx(0.3)
    assert spread.reoptimised.max_utilisation == pytest.approx(0.6)
    worst = sweep_failures(plan, 0)[0]
    assert (worst.id, worst.max_utilisation_resplit) == ("2", pytest.approx(0.6))

    for work in (lambda: refine(plan, 0), lambda: upgrade_candidates(plan)):
        with pytest.raises(InputError, match="needs the goal throughput"):
            work()


@given(cases(max_nodes=7, max_flows=10))
def test_the_fit_is_the_textbook_programs(case):
    book = Textbook(*case, 0)
    assume(book.flows)
    least, fit = book.least_utilisation(), check_fit(*case)
    assert fit.at_least <= least * (1 + 1e-6) <= fit.at_most * (1 + 2e-6)
    assert fit.fits == (least <= 1)


def test_a_flow_that_fits_whole_at_the_target_is_not_split_to_stay_under_it():
    topology = network(
        ("A", "B", 10, 1),
        ("A", "C", 10, 2),
        ("C", "B", 10, 2),
        ("D", "A", 99, 1),
        ("D", "C", 99, 2),
    )
    flows = (udp("big", "A", "B", 12), udp("small", "D", "B", 4))
    plan = solve(topology, flows, SolveSettings(goal="balance", target_utilisation=1.2))
    chosen = plan.solutions[select(plan, "target")]
    assert (chosen.figures["busiest_utilisation"], split_flows(plan, chosen)) == (1.2, 0)
    assert chosen.delay_ms == pytest.approx((12 * 1 + 4 * 4) / 16)


def test_a_refusal_names_every_goal_that_offers_the_work(monkeypatch):
    monkeypatch.setitem(GOALS, "fourth", replace(GOALS["steer"], name="fourth"))
    with pytest.raises(InputError, match="goal throughput or balance or steer or fourth; this"):
        replace(GOALS["balance"], name="fifth", offers=()).require("replan")
