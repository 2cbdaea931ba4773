"""The first-order method that steers dense meshes, against the simplex and enumeration."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings

import routing_engine as engine
from benchmarks.two_planes import two_plane_backbone
from routing_engine import solve
from routing_engine.goals.steer import sweep
from routing_engine.storage.plan_file import plan_from_record, plan_to_record
from tests.routing_engine.steering import ByHand, steering_cases

MESH = two_plane_backbone(13)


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
@settings(max_examples=25)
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
