"""A steered run through the API: up to 16 Mbps from A to B, over a triangle of 10."""

import json

import numpy as np
import pytest

from operator_ui.models import FlowSet
from operator_ui.services.networks import create_flow_set, create_topology
from routing_engine import Series, verify
from routing_engine.storage.plan_file import plan_from_record, read_plan
from tests.routing_engine.networks import TRIANGLE, udp

FLOWS = udp("big", "A", "B", 12), udp("small", "A", "B", 4), udp("side", "A", "C", 0)
STEER = {"goal": "steer", "excluded_flows": ["side"]}


@pytest.fixture
def topology(api, operator):
    return create_topology(TRIANGLE, user=operator)


@pytest.fixture
def flow_set(topology, operator):
    return create_flow_set(topology, FLOWS, user=operator, name="Flows").pk


@pytest.fixture
def series(topology, operator):
    week = Series(FLOWS, np.arange(2.0), np.array([[12, 4, 0], [4, 0, 8.0]]))
    return create_flow_set(topology, week, user=operator, name="Two samples").pk


def best_of(api, run):
    return api.get(f"runs/{run['id']}/front/")["solutions"][0]


def test_policies_are_listed_inspected_approved_exported_and_proven(api, flow_set):
    run = api.finish("runs/", flow_set=flow_set, settings=STEER | {"max_policies": 5})
    assert run["name"] == "Steer, at most 5 policies"
    solution = api.get(f"runs/{run['id']}/choose/", at_most_policies=1)
    assert (solution["max_utilisation"], solution["gap"], solution["split_flows"]) == (0.8, 0, 2)
    route = f"solutions/{solution['id']}"
    (policy,) = api.get(f"{route}/policies/")["policies"]
    assert (policy["traffic_mbps"], policy["added_delay_ms"], policy["relieves"]) == (16, 3, "0")
    assert api.get(f"{route}/allocation/")["flow_delays_ms"] == [4, 4, None]
    crossing = api.get(f"{route}/crossing/", link="1")["flows"]
    assert [(flow["id"], flow["rate_mbps"]) for flow in crossing] == [("big", 6), ("small", 2)]
    paths = api.get(f"{route}/paths/", flow="small")["paths"]
    assert [(path["nodes"], path["share"]) for path in paths] == [
        (["A", "B"], 0.5),
        (["A", "C", "B"], 0.5),
    ]
    assert api.get(f"{route}/export/policies/")["policies"][0]["segment_lists"] == [
        {"weight": 1, "segments": [{"node": "B"}]},
        {"weight": 1, "segments": [{"node": "C"}, {"node": "B"}]},
    ]
    api.post(f"{route}/approval/")
    for plan_route in (
        f"topologies/{run['topology']}/approved-plan/",
        f"runs/{run['id']}/plan/",
        f"runs/{run['id']}/packed-plan/",
    ):
        plan = plan_from_record(api.get(plan_route))
        assert verify(plan).faults == () and len(plan.solutions[0].policies) == 1


def test_a_solution_is_broken_assessed_simulated_and_compared(api, flow_set, topology):
    solution = best_of(api, api.finish("runs/", flow_set=flow_set, settings=STEER))
    route = f"solutions/{solution['id']}"
    what_if = api.finish(f"{route}/what-if/", failed_links=["1"])
    impact = api.get(f"analyses/{what_if['id']}/result/")
    assert (impact["immediate"]["lost_mbps"], impact["resplit"]["lost_mbps"]) == (8, 6)
    api.finish(f"{route}/failure-sweep/")
    assessment = api.finish("assessments/", flow_set=flow_set, solution=solution["id"], protect=[])
    assert api.get(f"assessments/{assessment['id']}/")["summary"]["max_utilisation"] == 0.8
    simulation = api.finish("simulations/", solution=solution["id"], settings={"seconds": 2})
    links = api.get(f"simulations/{simulation['id']}/result/")["links"]
    assert [link["utilisation"] for link in links[::2]] == pytest.approx([0.8] * 3, abs=0.05)
    ospf = best_of(api, api.finish(f"{route}/baseline/"))
    compared = api.get(f"solutions/{ospf['id']}/compare/{solution['id']}/")["links"][0]
    assert (compared["a_utilisation"], compared["b_utilisation"]) == (1.6, 0.8)
    assert "made of paths" in api.refusal("get", f"solutions/{ospf['id']}/policies/")


def test_a_series_is_planned_whole_unless_a_sample_is_named(api, series):
    run = api.finish("runs/", flow_set=series, settings=STEER)
    assert best_of(api, run)["max_utilisation"] == pytest.approx(0.96, abs=0.002)
    assert verify(plan_from_record(api.get(f"runs/{run['id']}/plan/"))).faults == ()
    one = api.finish("runs/", flow_set=series, settings=STEER, sample="busiest")
    assert best_of(api, one)["max_utilisation"] == 0.8
    half = api.finish("runs/", flow_set=series, settings=STEER | {"hold_out": 0.5})
    assert best_of(api, half)["figures"]["held_out_utilisation"] == 1


def test_a_long_series_is_steered_and_its_plan_names_it(api, series, monkeypatch, tmp_path):
    monkeypatch.setattr("routing_engine.model.planned_series.MAX_PLANNED_VALUES", 5)
    monkeypatch.setattr("routing_engine.storage.named_series.VALUES_ALWAYS_HELD", 5)
    run = api.finish("runs/", flow_set=series, settings=STEER)
    solution, record = best_of(api, run), api.get(f"runs/{run['id']}/plan/")
    assert record["version"] == 7 and "demands_mbps" not in record["steering"]
    (path := tmp_path / "plan.json").write_text(json.dumps(record))
    assert verify(read_plan(path, FlowSet.objects.get(pk=series).load_series())).faults == ()
    found = api.finish("assessments/", flow_set=series, solution=solution["id"], protect=[])
    summary = api.get(f"assessments/{found['id']}/")["summary"]
    assert summary["max_utilisation"] == pytest.approx(solution["max_utilisation"])
    replan = api.finish(f"solutions/{solution['id']}/replan/", flow_set=series)
    assert (
        api.get(f"runs/{replan['id']}/plan/")["steering"]["series"] == record["steering"]["series"]
    )


def test_a_replan_says_which_policies_change(api, flow_set, series):
    solution = best_of(api, api.finish("runs/", flow_set=flow_set, settings=STEER))
    replan = api.finish(f"solutions/{solution['id']}/replan/", flow_set=series)
    front = api.get(f"runs/{replan['id']}/front/")
    assert front["report"]["replan"]["unchanged_utilisation"] == 1
    chosen = front["solutions"][front["report"]["replan"]["recommended"]]
    listed = api.get(f"solutions/{chosen['id']}/policies/")["policies"]
    assert sum(bool(policy["change"]) for policy in listed) == chosen["figures"]["changes"] > 0
    assert api.get(f"solutions/{chosen['id']}/changes/")["count"] > 0
    assert verify(plan_from_record(api.get(f"runs/{replan['id']}/plan/"))).faults == ()


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"excluded_nodes": ["Z"]}, "there is no node 'Z'"), ({"hold_out": 0.5}, "needs a series")],
)
def test_bad_settings_are_refused_before_the_run_is_queued(api, flow_set, settings, words):
    assert words in api.refusal(
        "post", "runs/", {"flow_set": flow_set, "settings": STEER | settings}
    )
