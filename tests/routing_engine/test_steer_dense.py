"""The first-order method that steers dense meshes, against the simplex and enumeration."""

from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import given, settings

import routing_engine as engine
from benchmarks.two_planes import two_plane_backbone
from routing_engine import Monitor, SolveSettings, solve
from routing_engine.goals.steer import sweep
from routing_engine.storage.plan_file import plan_from_record, plan_to_record
from tests.routing_engine.steering import ByHand, steering_cases

MESH, STEER = two_plane_backbone(11), SolveSettings(goal="steer")


def smoothed_after(count):
    return patch.multiple(sweep, SIMPLEX_EFFORT=-1, LOW_END=count)


def verified(plan):
    found = engine.verify(plan_from_record(plan_to_record(plan)))
    assert found.faults == ()
    return plan


def least(plan):
    return plan.solutions[0].figures["busiest_utilisation"]


def fewest(plan, target):
    return len(plan.solutions[engine.meeting(plan, "at_most_utilisation", target)].policies)


@given(steering_cases())
@settings(max_examples=12)
def test_its_figures_and_floors_hold_under_every_rule(case):
    with smoothed_after(0):
        plan, by_hand = verified(solve(*case)), ByHand(*case)
    best = by_hand.least(len(by_hand.waypoints()))
    for solution in plan.solutions:
        busiest = solution.figures["busiest_utilisation"]
        assert busiest == pytest.approx(by_hand.busiest(solution.policies))
    assert plan.report["utilisation_bound"] <= best * (1 + 1e-7)
    if not case[2].protect:
        assert least(plan) <= best * 1.02
        assert plan.report["utilisation_bound"] >= best * 0.98


@pytest.fixture(scope="module")
def by_simplex():
    with patch.object(sweep, "_SEARCH_EFFORT", 1):
        return solve(*MESH, STEER)


def test_on_a_mesh_it_has_the_simplexs_floor_and_meets_a_target_with_no_more(by_simplex):
    floor = by_simplex.report["utilisation_bound"]
    with smoothed_after(3):
        plan = verified(solve(*MESH, replace(STEER, target_utilisation=floor * 1.02)))
    assert plan.report["utilisation_bound"] == pytest.approx(floor, rel=1e-3)
    assert plan.report["utilisation_bound"] >= plan.report["any_path_bound"] * (1 - 1e-5)
    assert least(plan) <= floor * 1.005
    assert fewest(plan, floor * 1.02) <= fewest(by_simplex, floor * 1.02)


def test_it_keeps_to_a_limit_on_policies(by_simplex):
    with smoothed_after(3):
        plan = verified(solve(*MESH, replace(STEER, max_policies=12)))
    assert 3 < len(plan.solutions[0].policies) <= 12
    floor = by_simplex.report["utilisation_bound"]
    assert plan.report["utilisation_bound"] == pytest.approx(floor, rel=1e-3)


def test_stopped_after_it_has_taken_over_the_run_keeps_its_front(by_simplex):
    counts = [0]
    monitor = Monitor(
        lambda progress: counts.extend(count for _, count in progress.front or ()),
        lambda: max(counts) > 6,
    )
    with smoothed_after(3):
        plan = verified(solve(*MESH, STEER, monitor=monitor))
    assert plan.report["cancelled"]
    assert 6 < len(plan.solutions[0].policies) < len(by_simplex.solutions[0].policies)
