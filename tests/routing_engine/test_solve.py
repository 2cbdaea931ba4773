from dataclasses import replace
from itertools import pairwise

import numba
import numpy as np
import pytest
from hypothesis import given, settings

from routing_engine.analysis import flow_delays_ms, link_utilisations, split_flows, starved_flows
from routing_engine.errors import CancelledError, InputError
from routing_engine.goals.throughput.sizing import choose_effort
from routing_engine.goals.throughput.unconstrained import unconstrained_throughput_mbps
from routing_engine.model.network import Flow
from routing_engine.refine import refine
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import plan_to_record
from routing_engine.support.progress import Monitor
from tests.routing_engine.networks import (
    TRIANGLE,
    assert_valid,
    cases,
    least_delay_ms,
    most_throughput_mbps,
    network,
    simple_paths,
    udp,
)

QUICK = SolveSettings(population=16, generations=6)
OPTIMISERS = [
    replace(QUICK, algorithm="lp"),
    replace(QUICK, algorithm="era"),
    replace(QUICK, seeding="single"),
    QUICK,
]
SPLIT = (udp("f", "A", "B", 15),)


def test_lp_fills_the_quick_path_first():
    plan = solve(TRIANGLE, SPLIT, SolveSettings("lp"))
    (solution,) = plan.solutions
    assert solution.rates_mbps.tolist() == [10, 5]
    assert solution.delay_ms == 4
    assert solution.delay_bound_ms == pytest.approx((10 * 1 + 5 * 4) / 15)
    assert link_utilisations(plan, solution).tolist() == [1, 0, 0.5, 0, 0.5, 0]
    assert split_flows(plan, solution) == 1


@pytest.mark.parametrize(("count_acks", "expected_mbps"), [(True, 20 / 1.0458), (False, 20)])
def test_acknowledgements_take_room_on_the_reverse_link(count_acks, expected_mbps):
    flows = (Flow("out", "A", "B", 50), Flow("back", "B", "A", 50))
    plan = solve(network(("A", "B", 10, 1)), flows, SolveSettings("lp", count_acks=count_acks))
    assert plan.solutions[0].throughput_mbps == pytest.approx(expected_mbps)


@pytest.mark.parametrize("chosen", OPTIMISERS, ids=["lp", "era", "single", "hybrid"])
@settings(max_examples=20)
@given(case=cases())
def test_every_solution_is_feasible_and_on_a_front(chosen, case):
    plan = solve(*case, chosen)
    assert_valid(plan)
    for lower, higher in pairwise(plan.solutions):
        assert lower.throughput_mbps < higher.throughput_mbps
        assert lower.delay_ms < higher.delay_ms
    most_mbps = most_throughput_mbps(plan)
    assert plan.report["optimal_throughput_mbps"] == pytest.approx(most_mbps)
    if chosen.algorithm != "era":
        assert plan.solutions[-1].throughput_mbps == pytest.approx(most_mbps)


@settings(max_examples=15)
@given(cases(max_nodes=4, max_flows=3))
def test_no_bound_passes_the_enumerated_optimum_and_refining_reaches_it(case):
    for algorithm in ("era", "hybrid"):
        plan = solve(*case, replace(QUICK, algorithm=algorithm, k=3))
        for index in {len(plan.solutions) // 2, len(plan.solutions) - 1}:
            solution = plan.solutions[index]
            if solution.throughput_mbps == 0:
                continue
            optimum_ms = least_delay_ms(plan, solution.throughput_mbps)
            assert solution.delay_bound_ms <= optimum_ms * (1 + 1e-6) + 1e-9
            refined = refine(plan, index)
            assert_valid(refined)
            assert refined.solutions[0].throughput_mbps == pytest.approx(solution.throughput_mbps)
            assert refined.solutions[0].delay_ms == pytest.approx(optimum_ms, rel=1e-4, abs=1e-6)
            assert refined.solutions[0].delay_bound_ms == pytest.approx(optimum_ms, 1e-4, 1e-6)


@settings(max_examples=25)
@given(cases())
def test_the_unconstrained_maximum_is_the_lp_over_every_simple_path(case):
    topology, flows = case
    plan = solve(*case, SolveSettings("lp", k=1))
    everything = [simple_paths(topology, flow.source, flow.target) for flow in flows]
    expected_mbps = pytest.approx(most_throughput_mbps(plan, everything), rel=1e-5)
    assert unconstrained_throughput_mbps(*case, SolveSettings()) == expected_mbps
    assert plan.report["unconstrained_throughput_mbps"] == expected_mbps


@pytest.mark.parametrize("chosen", OPTIMISERS)
def test_headroom_is_kept(chosen):
    plan = solve(TRIANGLE, SPLIT, replace(chosen, max_utilisation=0.6))
    assert_valid(plan, max_utilisation=0.6)
    assert plan.solutions[-1].throughput_mbps == pytest.approx(12)


@pytest.mark.parametrize("algorithm", ["lp", "era", "hybrid", "ospf", "ecmp"])
def test_an_unreachable_flow_is_reported_and_stops_nothing(algorithm):
    topology = network(("A", "B", 10, 1), ("C", "D", 10, 1))
    flows = (udp("cut", "A", "D", 5), udp("fine", "A", "B", 5), udp("idle", "C", "D", 0))
    plan = solve(topology, flows, replace(QUICK, algorithm=algorithm))
    assert plan.report["unreachable_flows"] == ["cut"]
    assert plan.solutions[-1].throughput_mbps == pytest.approx(5)
    assert starved_flows(plan, plan.solutions[-1]) == 1
    assert np.isnan(flow_delays_ms(plan, plan.solutions[-1])[0])
    alone = solve(topology, flows[:1], replace(QUICK, algorithm=algorithm))
    assert [solution.throughput_mbps for solution in alone.solutions] == [0]


@pytest.mark.parametrize("objectives", [(), ("flows_split",)])
@settings(max_examples=4)
@given(case=cases())
def test_the_result_is_the_same_for_any_number_of_threads(objectives, case):
    records = []
    for threads in (1, 3):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
            patch.setattr("routing_engine.support.threads.MIN_ITEMS_PER_THREAD", 1)
            plan = solve(
                *case, replace(QUICK, algorithm="era", population=21, objectives=objectives)
            )
        records.append(plan_to_record(plan)["solutions"])
    assert records[0] == records[1]


def test_a_third_objective_keeps_solutions_that_split_less():
    # The two paths are equally quick, so only the third objective gives a reason to use one.
    topology = network(("A", "B", 10, 1), ("A", "B", 10, 1))
    plan = solve(topology, SPLIT, replace(QUICK, generations=30, objectives=("flows_split",)))
    assert_valid(plan)
    found = [(round(s.throughput_mbps, 6), split_flows(plan, s)) for s in plan.solutions]
    assert found == [(10, 0), (15, 1)]


def test_the_hybrid_stops_when_stalled_unless_told_how_long_to_run():
    assert solve(TRIANGLE, SPLIT, SolveSettings(population=16)).report["generations"] < 100
    told = SolveSettings(population=16, generations=120)
    assert solve(TRIANGLE, SPLIT, told).report["generations"] == 120


def test_progress_rises_and_shows_seeds_before_the_first_generation():
    reports = []
    solve(TRIANGLE, SPLIT, QUICK, Monitor(reports.append))
    fractions = [round(report.fraction, 9) for report in reports]
    assert fractions == sorted(fractions)
    assert next(report for report in reports if report.front).generation is None
    assert [r.generation for r in reports if r.generation is not None] == list(range(7))


def test_a_cancelled_run_keeps_its_front():
    reports = []
    monitor = Monitor(reports.append, lambda: any(r.generation == 2 for r in reports))
    plan = solve(TRIANGLE, SPLIT, replace(QUICK, algorithm="era"), monitor)
    assert plan.report["cancelled"]
    assert plan.report["generations"] == 2
    assert_valid(plan)


def test_a_run_cancelled_before_it_has_a_front_raises():
    reports = []
    monitor = Monitor(reports.append, lambda: any("can be carried" in r.stage for r in reports))
    with pytest.raises(CancelledError):
        solve(TRIANGLE, SPLIT, SolveSettings("lp"), monitor)


def test_large_problems_get_a_smaller_population():
    assert choose_effort(750, SolveSettings()).population == 800
    assert 20 <= choose_effort(50_000, SolveSettings()).population < 100
    with pytest.raises(InputError, match="too much memory"):
        choose_effort(50_000, SolveSettings(population=10_000))


@pytest.mark.parametrize(
    "bad",
    [
        {"k": 0},
        {"k": 2.5},
        {"algorithm": "magic"},
        {"seed": -1},
        {"count_acks": "false"},
        {"population": 1},
        {"min_share": 1.5},
        {"max_utilisation": 0},
        {"mutation_fraction": float("nan")},
        {"objectives": ("beauty",)},
    ],
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))}: expected"):
        solve(TRIANGLE, SPLIT, SolveSettings(**bad))


@pytest.mark.parametrize("algorithm", ["lp", "ospf"])
def test_an_unknown_objective_is_refused_by_every_algorithm(algorithm):
    with pytest.raises(InputError, match=r"^objectives: expected .* not 'beauty'"):
        solve(TRIANGLE, SPLIT, SolveSettings(algorithm, objectives=("beauty",)))


@pytest.mark.parametrize("field", ["priority", "k"])
def test_a_whole_number_that_no_solver_can_hold_is_named(field):
    with pytest.raises(InputError, match=f"^flow f: {field} should be from"):
        solve(TRIANGLE, (udp("f", "A", "B", 1, **{field: 2**70}),))


def test_flows_must_exist_and_join_known_nodes():
    with pytest.raises(InputError, match="no flows"):
        solve(TRIANGLE, ())
    with pytest.raises(InputError, match="flow f: unknown node 'Z'"):
        solve(TRIANGLE, (udp("f", "A", "Z", 1),))
