"""A sends 240 Mbps to B, by three ways of 100. One metric uses two, and a policy the third."""

from dataclasses import replace

import numpy as np
import pytest

from routing_engine import InputError, Scenario, Series, solve, verify
from routing_engine.analysis import flow_delays_ms
from routing_engine.errors import CancelledError
from routing_engine.goals import goal_of
from routing_engine.goals.steer import planner
from routing_engine.goals.steer.terms import SteerSettings
from routing_engine.model.link_edits import as_decided
from routing_engine.whatif.impact import assess
from routing_engine.whatif.replan import replan
from tests.routing_engine.networks import network, udp

# Directly in 1 ms, by C in 2 and by D in 3. The metrics start as the delays.
WAYS = network(
    *(("A", "B", 100, 1), ("A", "C", 100, 1), ("C", "B", 100, 1)),
    *(("A", "D", 100, 1), ("D", "B", 100, 2)),
)
FLOWS = (udp("f", "A", "B", 240),)
TIED = {"0": {"igp_cost": 2}, "0r": {"igp_cost": 2}}
ALL_BUT_THE_DIRECT = "1", "2", "3", "4"


def planned(traffic=FLOWS, **settings):
    asked = {"max_changes": 1, "locked_links": ALL_BUT_THE_DIRECT, "effort": 0.1} | settings
    return solve(WAYS, traffic, SteerSettings(**asked))


def front(plan):
    return [(round(s.figures["busiest_utilisation"], 2), len(s.policies)) for s in plan.solutions]


@pytest.fixture(scope="module")
def plan():
    return planned()


def test_every_solution_has_the_metrics_and_the_plan_has_todays_network(plan):
    assert front(plan) == [(0.8, 1), (1.2, 0)]
    assert [(s.edits, s.figures["metric_changes"]) for s in plan.solutions] == [(TIED, 1)] * 2
    assert (plan.topology, plan.report["igp"]) == (WAYS, [pytest.approx(2.4), 0])
    assert goal_of(plan).describe(plan.solutions[0]).endswith("1 policy, after 1 changed metric")
    assert any("holds for those metrics only" in note for note in plan.report["notes"])
    assert verify(plan).faults == ()


def test_the_limit_on_delay_counts_from_today():
    # The way by D adds 1 ms to the routes under the new metric, and 2 ms to today's.
    assert front(plan := planned(max_added_delay_ms=1.5)) == [(1.2, 0)]
    assert flow_delays_ms(plan, plan.solutions[0]).tolist() == [2]
    assert verify(plan).faults == ()
    assert front(planned(max_added_delay_ms=2))[0] == (0.8, 1)


@pytest.mark.parametrize(
    "settings", [{"locked_links": ("0", *ALL_BUT_THE_DIRECT)}, {"target_utilisation": 2.5}]
)
def test_no_metric_changes_unless_that_is_allowed_and_needed(settings):
    plan = planned(**settings)
    # Half of what turns at D then comes back through A.
    assert front(plan) == [(0.96, 1), (2.4, 0)]
    assert not any(s.edits or s.figures["metric_changes"] for s in plan.solutions)
    assert plan.report["notes"][0].startswith("No metric is changed")


def test_a_run_that_changes_no_metric_refuses_settings_about_them():
    with pytest.raises(InputError, match="locked_links: it needs a number of metrics"):
        planned(max_changes=0)
    assert "metric_changes" not in solve(WAYS, FLOWS, SteerSettings()).solutions[0].figures


def test_samples_that_are_held_out_choose_no_metric():
    flows = (*FLOWS, udp("g", "A", "C", 0))
    # With the second sample in view, the tie would do harm: A → C would reach 420%.
    series = Series(flows, np.array([0.0, 60.0]), np.array([[240.0, 0.0], [240.0, 300.0]]))
    plan = planned(series, hold_out=0.5)
    assert plan.solutions[-1].edits == TIED
    assert plan.report["igp_held_out"] == pytest.approx(3)
    assert plan.solutions[-1].figures["held_out_utilisation"] == pytest.approx(4.2)
    assert verify(plan).faults == ()
    assert planned(series).solutions[-1].edits == {}


def test_a_run_that_is_stopped_before_any_policy_keeps_the_metrics(monkeypatch):
    def stop(*_):
        raise CancelledError

    monkeypatch.setattr(planner.SteeringRun, "sweep_from", stop)
    plan = planned()
    assert (front(plan), plan.solutions[0].edits) == ([(1.2, 0)], TIED)
    assert plan.report["cancelled"] and verify(plan).faults == ()


@pytest.mark.parametrize(
    ("loaded", "left", "unchanged"),
    [({}, TIED, 1.2), (TIED, {}, 1.2), ({x: {"igp_cost": 9} for x in TIED}, {}, 2.4)],
)
def test_a_replan_keeps_the_metrics_that_are_still_to_be_loaded(plan, loaded, left, unchanged):
    found = replan(plan, 1, later := as_decided(WAYS, loaded), FLOWS)
    assert found.topology == later and all(s.edits == left for s in found.solutions)
    assert found.report["replan"]["unchanged_utilisation"] == pytest.approx(unchanged)
    assert verify(found).faults == ()


def test_break_keeps_the_metrics_and_says_so(plan):
    impact = assess(plan, 1, replace(Scenario(), failed_links=("3",)))
    for stage in (impact.reconverged, impact.reoptimised):
        assert stage.max_utilisation == pytest.approx(1.2)
    assert impact.notes[0].endswith("the network is changed: A – B: metric from 1 to 2.")
