"""A balanced run through the API: 16 Mbps from A to B, over a triangle of 10."""

import json

import pytest

from operator_ui.services.networks import create_flow_set, create_topology
from routing_engine import verify
from routing_engine.storage.plan_file import plan_from_record
from tests.operator_ui.helpers import run_queued_jobs
from tests.routing_engine.networks import TRIANGLE, udp


@pytest.fixture
def flow_set(api, operator):
    topology = create_topology(TRIANGLE, user=operator)
    flows = (udp("big", "A", "B", 12), udp("small", "A", "B", 4))
    return create_flow_set(topology, flows, user=operator, name="Two flows").pk


@pytest.fixture
def run(api, flow_set):
    return api.finish(
        "runs/", flow_set=flow_set, settings={"goal": "balance", "target_utilisation": 1.2}
    )


def test_a_solution_is_chosen_read_approved_and_proven(api, run):
    assert (run["name"], run["settings"]["count_acks"]) == ("Balance, within 120%", False)
    front = api.get(f"runs/{run['id']}/front/")
    assert front["report"]["utilisation_bound"] == pytest.approx(0.8)
    assert front["report"]["igp"] == [1.6, 1]
    target = api.get(f"runs/{run['id']}/choose/", at_most_utilisation=1.2)
    assert target["index"] == front["landmarks"]["target"]
    assert target["max_utilisation"] <= 1.2 and target["starved_flows"] == 0

    route = f"solutions/{front['solutions'][0]['id']}"
    assert api.get(f"{route}/allocation/")["flow_rates_mbps"] == [12, 4]
    assert api.get(f"{route}/crossing/", link="0")["load_mbps"] == pytest.approx(8)
    api.post(f"{route}/approval/")
    for plan_route in (
        f"topologies/{run['topology']}/approved-plan/",
        f"runs/{run['id']}/plan/",
        f"runs/{run['id']}/packed-plan/",
    ):
        verdict = verify(plan_from_record(api.get(plan_route)))
        assert verdict.faults == verdict.unchecked == ()
    exported = json.loads(api.raw("get", f"{route}/export/front/").content)
    assert [p["delay_ms"] for p in exported] == [s["delay_ms"] for s in front["solutions"]]


def test_a_large_plan_leads_to_its_packed_form(api, run, monkeypatch):
    monkeypatch.setattr("routing_engine.storage.plan_file._FLOWS_WRITTEN_OUT", 1)
    answer = api.raw("get", f"runs/{run['id']}/plan/", follow=True)
    assert isinstance(answer.json()["flows"], dict)


def test_it_can_be_broken_simulated_and_compared(api, run):
    solution = api.get(f"runs/{run['id']}/choose/", solution="least-utilisation")["id"]
    analysis = api.finish(f"solutions/{solution}/what-if/", failed_links=["0"])
    impact = api.get(f"analyses/{analysis['id']}/result/")
    assert impact["resplit"]["max_utilisation"] == pytest.approx(1.6)
    simulation = api.finish("simulations/", solution=solution, settings={"seconds": 1})
    assert api.get(f"simulations/{simulation['id']}/result/")["total_goodput_mbps"] > 14
    baseline = api.finish(f"solutions/{solution}/baseline/", algorithm="ecmp")
    (ecmp,) = api.get(f"runs/{baseline['id']}/front/")["solutions"]
    assert ecmp["figures"] == {"busiest_utilisation": 1.6}
    direct = api.get(f"solutions/{ecmp['id']}/compare/{solution}/")["links"][0]
    assert (direct["a_utilisation"], direct["b_utilisation"]) == (1.6, 0.8)


def test_what_has_no_meaning_is_refused_before_it_is_queued(api, run, flow_set):
    knee = api.get(f"runs/{run['id']}/choose/", solution="knee")
    route = f"solutions/{knee['id']}"
    for work in ("refine", "upgrades"):
        assert "needs the goal throughput" in api.refusal("post", f"{route}/{work}/", {})
    for settings, cause in (({"set_aside": ["9"]}, "no link '9'"), ({"k": 3}, "no meaning")):
        body = {"flow_set": flow_set, "settings": {"goal": "balance", **settings}}
        assert cause in api.refusal("post", "runs/", body)


def test_a_batch_runs_any_paths_once_whatever_its_values_of_k(api, flow_set):
    choices = {"algorithms": ["lp"], "path_algorithms": ["ksp", "any"], "k_values": [1, 2]}
    batch = api.post("batches/", flow_sets=[flow_set], **choices)
    run_queued_jobs()
    runs = api.get(f"batches/{batch['id']}/")["runs"]
    assert {run["name"]: run["front"][0][0] for run in runs} == {
        "LP, KSP k=1": 10,
        "LP, KSP k=2": 16,
        "LP, any paths": 16,
    }
    assert len(runs) == 3
