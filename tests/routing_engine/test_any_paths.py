"""The paper's goal by link prices: over any paths, and over very many candidates."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from routing_engine import (
    InfeasibleGuaranteeError,
    Scenario,
    SolveSettings,
    assess,
    read_network,
    refine,
    replan,
    solve,
    upgrade_candidates,
    verify,
)
from tests.routing_engine.networks import assert_valid, cases, network, udp
from tests.routing_engine.textbook import Textbook

ANY_LP = SolveSettings(algorithm="lp", path_algorithm="any")
FEW = {"population": 12, "generations": 2}
# Seven ways from A to B, each of 10 Mbps: more than k = 5 finds.
FAN = network(*(("A", "B", 10, delay_ms) for delay_ms in range(1, 8)))


def with_rules(flows, own_share):
    ranked = [replace(flow, priority=number % 3) for number, flow in enumerate(flows)]
    return (replace(ranked[0], min_share=own_share), *ranked[1:])


@given(cases(max_nodes=7, max_flows=8), st.sampled_from([1.0, 0.6]))
def test_the_maximum_and_the_bounds_are_the_textbook_programs(case, headroom):
    settings = SolveSettings(path_algorithm="any", max_utilisation=headroom, **FEW)
    plan, book = solve(*case, settings), Textbook(*case, settings.ack_ratio)
    assume(book.flows)
    assert_valid(plan, headroom)
    for name in ("best_throughput", "throughput_bound", "unconstrained_throughput"):
        assert plan.report[f"{name}_mbps"] == pytest.approx(book.most_mbps(headroom), rel=1e-6)
    for solution in plan.solutions[::4]:
        least_ms = book.least_delay_ms(headroom, solution.throughput_mbps, shares=0)
        assert least_ms * 0.98 - 0.02 <= solution.delay_bound_ms <= least_ms + 1e-5
    assert verify(plan).faults == verify(plan).unchecked == ()


@given(cases(max_nodes=7, max_flows=8))
def test_the_highest_guarantee_is_the_textbook_programs(case):
    book = Textbook(*case, ANY_LP.ack_ratio)
    assume(book.flows)
    highest = min(1, 1 / book.least_utilisation())
    plan = solve(*case, replace(ANY_LP, min_share="max"))
    share = plan.report["guaranteed_share"]
    assert share == pytest.approx(highest, abs=3e-6)
    assert plan.solutions[0].throughput_mbps == pytest.approx(book.most_mbps(1, share), rel=1e-5)
    assert verify(plan).faults == ()
    if highest < 0.99:
        with pytest.raises(InfeasibleGuaranteeError) as refusal:
            solve(*case, replace(ANY_LP, min_share=1.0))
        assert refusal.value.highest_share == pytest.approx(highest, abs=3e-6)
        assert refusal.value.limiting_links


@given(cases(max_nodes=7, max_flows=8))
def test_priorities_and_own_guarantees_hold_over_any_paths(case):
    topology, flows = case[0], with_rules(case[1], 0.02)
    book = Textbook(topology, flows, ANY_LP.ack_ratio)
    assume(book.flows)
    plan, shares = solve(topology, flows, ANY_LP), np.array([f.min_share or 0 for f in book.flows])
    floors = {}
    for priority, floor_mbps in plan.report["class_floors_mbps"].items():
        most_mbps = book.most_mbps(1, shares, int(priority), floors)
        assert (
            most_mbps * 0.995 - 1e-3 * book.unit_mbps <= floor_mbps <= most_mbps * (1 + 1e-6) + 1e-9
        )
        floors[priority] = floor_mbps * (1 - 1e-9)
    most_mbps = book.most_mbps(1, shares, None, floors)
    assert plan.solutions[0].throughput_mbps == pytest.approx(most_mbps, rel=1e-3)
    assert verify(plan).faults == ()


@pytest.mark.slow
@given(cases(max_nodes=7, max_flows=8), st.sampled_from([0, "max"]), st.booleans())
def test_pricing_the_candidates_gives_what_the_whole_lp_does(case, min_share, ruled):
    topology, flows = case[0], with_rules(case[1], 0.02) if ruled else case[1]
    settings = SolveSettings(k=3, min_share=min_share, **FEW)
    whole = solve(topology, flows, replace(settings, algorithm="lp"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("routing_engine.goals.throughput.programs.MIN_FLOWS_PRICED", 1)
        patch.setattr("routing_engine.goals.throughput.programs.MIN_FLOWS_PER_SOURCE", 0)
        priced = solve(topology, flows, settings)
    assert_valid(priced)
    assert verify(priced).faults == ()
    for name in ("guaranteed_share", "optimal_throughput_mbps"):
        assert priced.report[name] == pytest.approx(whole.report[name], rel=3e-3 * ruled + 2e-5)
    if not ruled and not min_share:
        expected_ms = whole.solutions[0].delay_bound_ms
        assert priced.solutions[-1].delay_bound_ms == pytest.approx(expected_ms, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("algorithm", ["lp", "era", "hybrid"])
def test_every_optimiser_searches_past_k(algorithm):
    settings = replace(ANY_LP, algorithm=algorithm, population=40, generations=20)
    plan = solve(FAN, (udp("1", "A", "B", 100),), settings)
    assert plan.report["best_throughput_mbps"] > 60
    assert plan.report["optimal_throughput_mbps"] == pytest.approx(70)


def test_what_follows_a_solution_also_has_any_paths():
    plan = solve(FAN, (udp("1", "A", "B", 15),), ANY_LP)
    assert len(plan.paths[0]) < 7
    impact = assess(plan, 0, Scenario(failed_links=tuple("012345")))
    assert impact.resplit.throughput_mbps == pytest.approx(10)
    assert impact.reoptimised.link_loads_mbps[FAN.link_index["6"]] == pytest.approx(10)

    refined = refine(plan, 0)
    assert refined.solutions[0].delay_bound_ms == pytest.approx(4 / 3)
    later = replan(plan, 0, FAN, (udp("1", "A", "B", 100),))
    assert later.report["optimal_throughput_mbps"] == pytest.approx(70)
    assert verify(refined).faults == verify(later).faults == ()
    assert [u.gain_mbps for u in upgrade_candidates(later)] == pytest.approx([1] * 7)


def test_any_paths_reach_the_unconstrained_maximum_on_geant(shared):
    imported = read_network(shared / "reference/geant/high150.lgf")
    case = imported.topology, imported.flows
    with_k = solve(*case, SolveSettings(algorithm="lp")).report
    reached_mbps = solve(*case, ANY_LP).solutions[0].throughput_mbps
    assert reached_mbps == pytest.approx(with_k["unconstrained_throughput_mbps"], rel=1e-8)
    assert reached_mbps > with_k["optimal_throughput_mbps"] * 1.05
