"""The goal tune, on networks whose answers can be worked out by hand."""

import json
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from benchmarks.two_planes import two_plane_backbone
from routing_engine import Flow, InputError, Link, Node, Scenario, Series, Topology, solve
from routing_engine.export.front import front_json
from routing_engine.goals.balance import balancer
from routing_engine.goals.goal import STOPPED
from routing_engine.goals.tune import critical
from routing_engine.goals.tune.terms import TuneSettings
from routing_engine.settings import SolveSettings
from routing_engine.support.progress import Monitor
from routing_engine.whatif.remedy import for_outage

A_TO_B = (Flow("1", "A", "B", 120.0),)


def network(**costs):
    """Circuits of 100 Mbps and 1 ms, each named by its ends, and by anything after those."""
    links = []
    for name, cost in costs.items():
        link = Link(name, name[0], name[1], 100.0, 1.0, f"{name}-back", cost)
        links += [link, link.turned(f"{name}-back")]
    return Topology(tuple(map(Node, sorted({link.source for link in links}))), tuple(links))


TRIANGLE = network(AB=10, AC=10, CB=10)
FOUR_WAYS = network(AB=10, AB2=11, AB3=12, AB4=13)


def tune(topology, flows=A_TO_B, monitor=None, **settings):
    settings = TuneSettings(**{"effort": 0.2} | settings)
    return solve(topology, flows, settings, monitor or Monitor())


def front(plan):
    """From no change on."""
    figures = (solution.figures for solution in reversed(plan.solutions))
    return [(x["metric_changes"], round(x["busiest_utilisation"], 9)) for x in figures]


def new_metrics(plan):
    return {link: values["igp_cost"] for link, values in plan.solutions[0].edits.items()}


def notes(plan):
    return " ".join(plan.report["notes"])


def test_one_change_forms_the_tie_that_halves_the_load():
    plan = tune(TRIANGLE)
    assert front(plan) == [(0, 1.2), (1, 0.6)]
    assert new_metrics(plan) == {"AB": 20, "AB-back": 20}
    assert plan.report["any_path_bound"] == pytest.approx(0.6)
    assert "no metrics, and no other routing, do better than 60%" in notes(plan)
    exported = json.loads(front_json(plan))
    assert [(x["metric_changes"], x["proven"]) for x in exported] == [(1, 1), (0, 1)]


def test_each_change_brings_in_another_parallel_link():
    plan = tune(FOUR_WAYS)
    assert front(plan) == [(0, 1.2), (1, 0.6), (2, 0.4), (3, 0.3)]
    assert front(tune(FOUR_WAYS, max_changes=2))[-1] == (2, 0.4)
    assert front(tune(FOUR_WAYS, max_changes=0)) == [(0, 1.2)]


def test_a_point_that_is_not_settled_says_so():
    ways = network(**{f"AB{n}": 5000 + n for n in range(8)})
    plan = tune(ways, max_changes=3, max_metric=60_000, target_utilisation=0.2)
    assert front(plan) == [(0, 1.2), (1, 0.6), (2, 0.4), (3, 0.3)]
    assert [solution.figures["proven"] for solution in plan.solutions] == [0, 0, 1, 1]
    assert "With 2 to 3 changes, these are only the best found" in notes(plan)
    assert "No solution was found within 20.00%, though none is ruled out" in notes(plan)


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ({"locked_links": ("AB-back",)}, [(0, 1.2), (2, 0.6)]),
        ({"locked_links": ("AB", "AC")}, [(0, 1.2)]),
        ({"locked_links": ("AB", "AC", "CB")}, [(0, 1.2)]),
        ({"max_metric": 19}, [(0, 1.2), (2, 0.6)]),
        ({"min_metric": 21, "max_changes": 1}, [(0, 1.2)]),
        ({"metric_step": 3, "max_changes": 1}, [(0, 1.2)]),
        ({"metric_step": 4}, [(0, 1.2), (1, 0.6)]),
        ({"max_added_delay_ms": 0.99}, [(0, 1.2)]),
        ({"max_added_delay_ms": 1.0}, [(0, 1.2), (1, 0.6)]),
        ({"set_aside": ("AC",)}, [(0, 1.2)]),
        ({"protect": ("links",)}, [(0, 1.2)]),
    ],
)
def test_limits_are_kept(limit, expected):
    assert front(tune(TRIANGLE, **limit)) == expected


@pytest.mark.parametrize("cost", [20_000, 65_535, 16_777_214])
def test_a_link_that_is_costed_out_is_neither_changed_nor_made_attractive(cost):
    plan = tune(network(AB=10, AB2=cost, BC=10), max_metric=16_777_213)
    assert front(plan) == [(0, 1.2)]
    assert "Drained or costed out" in notes(plan)


def test_a_drained_link_stays_out_of_use_and_is_still_the_last_resort():
    outage = Scenario(drained_links=("AB2",))
    settings = SolveSettings(goal="tune", protect=("links",))
    topology, settings = for_outage(network(AB=10, AB2=10), outage, settings)
    plan = solve(topology, A_TO_B, settings)
    assert front(plan) == [(0, 1.2)]
    assert plan.report["cut_off"] == []


def test_a_failure_that_cuts_traffic_off_is_named():
    plan = tune(network(AB=10, BC=10), protect=("links",))
    assert plan.report["cut_off"] == [{"failure": "link:AB", "name": "A – B", "mbps": 120.0}]


def test_a_change_that_only_suits_the_busiest_sample_is_not_offered():
    flows = (*A_TO_B, Flow("2", "C", "B", 0.0))
    series = Series(flows, np.array([0.0, 300.0]), np.array([[120.0, 0.0], [10.0, 100.0]]))
    assert front(tune(TRIANGLE, series, max_changes=1)) == [(0, 1.2), (1, 1.05)]


def test_of_equal_metrics_the_nearest_to_todays_is_chosen():
    ways = network(AB=100, AB2=500)
    wide = replace(
        ways, links=(*ways.links[:2], *(replace(x, capacity_mbps=400.0) for x in ways.links[2:]))
    )
    assert set(new_metrics(tune(wide, locked_links=("AB",))).values()) == {99}
    assert set(new_metrics(tune(wide, locked_links=("AB2",))).values()) == {501}


def test_delays_stand_in_for_missing_metrics_and_a_note_says_so():
    plan = tune(network(AB=None, AC=None, CB=None))
    assert new_metrics(plan) == {"AB": 2, "AB-back": 2}
    assert "delays in ms stand in for the metrics" in notes(plan)


@pytest.mark.parametrize("flows", [(Flow("1", "A", "B", 0.0),), (Flow("1", "A", "Y", 5.0),)])
def test_with_no_load_there_is_nothing_to_change(flows):
    assert front(tune(network(AB=10, XY=10), flows)) == [(0, 0.0)]


def test_the_front_grows_live_and_is_kept_when_the_run_is_stopped():
    seen = []
    monitor = Monitor(seen.append, lambda: any(len(x.front or ()) == 2 for x in seen))
    plan = tune(FOUR_WAYS, monitor=monitor)
    assert seen[-1].front == [[0.6, 1], [1.2, 0]]
    assert seen[-1].figures == {"any_path_bound": pytest.approx(0.3)}
    assert front(plan) == [(0, 1.2), (1, 0.6)]
    assert plan.report["cancelled"]
    assert STOPPED in plan.report["notes"]


def test_a_network_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(critical, "MAX_ROUTES", 2)
    with pytest.raises(InputError, match="up to 2 routes, and 3 nodes have one to each of 1"):
        tune(TRIANGLE)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"locked_links": ("nowhere",)}, "locked_links: there is no link 'nowhere'"),
        ({"min_metric": 30, "max_metric": 20}, "min_metric: 30 is above the highest metric, 20"),
        ({"min_metric": 11, "max_metric": 19, "metric_step": 10}, "no multiple of 10 lies from 11"),
        ({"max_changes": -1}, "max_changes: expected a whole number"),
        ({"effort": 0}, "effort: expected a number above 0"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        tune(TRIANGLE, **settings)


def test_a_dense_mesh_has_a_floor_near_its_optimum():
    """The LP that first looks for it is cut short here. Balancing finds the optimum itself."""
    topology, flows = two_plane_backbone(8)
    with patch.object(balancer, "_QUICK_PIVOTS", 0):
        tuned = solve(
            topology, flows, SolveSettings.from_record({"goal": "tune", "max_changes": 0})
        )
    least = solve(topology, flows, SolveSettings(goal="balance")).report["utilisation_bound"]
    assert 0.85 * least < tuned.report["any_path_bound"] <= least * (1 + 1e-6)
