"""Links that are up, while the reverse that should carry their acknowledgements has no capacity."""

from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from routing_engine import (
    Flow,
    Scenario,
    SolveSettings,
    assess,
    flow_rates_mbps,
    link_loads_mbps,
    replan,
    solve,
    verify,
)
from tests.routing_engine.networks import assert_valid, cases, network, udp
from tests.routing_engine.textbook import Textbook, reachable

BALANCE = SolveSettings(goal="balance", count_acks=True)
ANY_PATHS = SolveSettings(algorithm="lp", path_algorithm="any")
WHOLE = network(("A", "B", 1000, 1), ("A", "C", 1000, 2), ("C", "B", 1000, 2))
FLOWS = Flow("tcp", "A", "B", 800), udp("udp", "A", "B", 400)


def closed(topology, *link_ids):
    links = (replace(x, capacity_mbps=0.0) if x.id in link_ids else x for x in topology.links)
    return replace(topology, links=tuple(links))


def assert_proven(plan):
    verdict = verify(plan)
    assert verdict.faults == verdict.unchecked == ()


def test_balance_keeps_tcp_off_the_link_and_lets_udp_use_it():
    plan = solve(closed(WHOLE, "0r"), FLOWS, BALANCE)
    (solution,) = plan.solutions
    loads_mbps = dict(zip(WHOLE.link_index, link_loads_mbps(plan, solution), strict=True))
    assert (loads_mbps["0"], loads_mbps["0r"], loads_mbps["1"]) == (400, 0, 800)
    assert plan.report["utilisation_bound"] == pytest.approx(0.8)
    assert solution.gap == pytest.approx(0, abs=1e-6)
    assert any("no capacity for acknowledgements: 1." in note for note in plan.report["notes"])
    assert_proven(plan)


def test_without_acknowledgements_tcp_uses_the_link():
    plan = solve(closed(WHOLE, "0r"), FLOWS, replace(BALANCE, count_acks=False))
    assert plan.report["utilisation_bound"] == pytest.approx(0.6)
    assert not any("TCP" in note for note in plan.report["notes"])


@pytest.mark.parametrize("settings", [BALANCE, ANY_PATHS])
def test_a_tcp_flow_with_no_other_way_is_named_and_carries_nothing(settings):
    plan = solve(closed(WHOLE, "0r", "1r"), FLOWS, settings)
    assert plan.report["unreachable_flows"] == ["tcp"]
    assert flow_rates_mbps(plan, plan.solutions[-1]) == pytest.approx([0, 400])
    assert_proven(plan)
    (fault,) = verify(replace(plan, topology=closed(WHOLE, "0r"))).faults
    assert fault == "flow tcp: it is given no path, though the network has one"


@given(cases(max_nodes=7, max_flows=10), st.sets(st.integers(0, 6), min_size=1, max_size=3))
def test_both_goals_reach_the_textbook_optimum(case, circuits):
    topology, flows = closed(case[0], *(f"{n}r" for n in circuits)), case[1]
    for_tcp = closed(topology, *map(str, circuits))
    carried = [f for f in flows if reachable(for_tcp if f.protocol == "tcp" else topology, f)]
    assume(carried)
    book = Textbook(topology, carried, BALANCE.ack_ratio)

    balanced = solve(topology, flows, BALANCE)
    least = balanced.solutions[0].figures["busiest_utilisation"]
    assert least == pytest.approx(book.least_utilisation(), rel=1e-6)
    assert balanced.report["utilisation_bound"] == pytest.approx(least, rel=1e-6)
    assert_proven(balanced)

    most_mbps = pytest.approx(book.most_mbps(), rel=1e-5)
    fullest = solve(topology, flows, ANY_PATHS)
    assert fullest.solutions[-1].throughput_mbps == most_mbps
    assert_proven(fullest)
    listed = solve(topology, flows, SolveSettings(algorithm="lp", k=1))
    assert listed.report["unconstrained_throughput_mbps"] == most_mbps
    assert_proven(listed)


@pytest.mark.parametrize("min_share", [0, "max"])
def test_a_matrix_large_enough_to_be_bundled_loads_no_closed_link(monkeypatch, min_share):
    monkeypatch.setattr("routing_engine.goals.throughput.programs.MIN_FLOWS_PRICED", 1)
    monkeypatch.setattr("routing_engine.goals.throughput.programs.MIN_FLOWS_PER_SOURCE", 1)
    plan = solve(closed(WHOLE, "0r"), FLOWS, SolveSettings(algorithm="lp", min_share=min_share))
    assert plan.solutions[-1].throughput_mbps == pytest.approx(1200)
    assert_valid(plan)


def test_a_replan_is_proven_when_a_running_flow_loses_every_way_back():
    plan = replan(solve(WHOLE, FLOWS, ANY_PATHS), 0, closed(WHOLE, "0r", "1r"), FLOWS)
    assert flow_rates_mbps(plan, plan.solutions[-1]) == pytest.approx([0, 400])
    assert verify(plan).faults == ()


def test_a_failure_does_not_move_tcp_on_to_the_link():
    plan = solve(closed(WHOLE, "0r"), FLOWS, BALANCE)
    impact = assess(plan, 0, Scenario(failed_links=("1",)))
    assert impact.resplit.lost_mbps == impact.reoptimised.lost_mbps == pytest.approx(800)


def test_the_floor_under_policies_allows_for_the_link_as_the_igp_uses_it():
    plan = solve(closed(WHOLE, "0r", "1r"), FLOWS, replace(BALANCE, goal="steer"))
    assert plan.solutions[0].figures["busiest_utilisation"] == pytest.approx(0.6)
    assert plan.report["any_path_bound"] == pytest.approx(0.6)
    assert_proven(plan)
