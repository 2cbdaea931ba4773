"""Drains and lost members in Break and replans. A sends 8 Mbps to B, on a triangle of bundles."""

from dataclasses import replace

import pytest
from pytest import approx

from routing_engine.model.records import topology_to_record
from tests.operator_ui.api.test_replans import every_goal, replanned, solved, without
from tests.operator_ui.helpers import Api
from tests.routing_engine.networks import TRIANGLE

FLOW = {"source": "A", "target": "B", "demand_mbps": 8}
OUTAGE = {"failed_members": ["0", "0"], "drained_nodes": ["C"]}


@pytest.fixture
def day(api, administrator):
    links = tuple(replace(link, members=4, min_members=2) for link in TRIANGLE.links)
    network = topology_to_record(replace(TRIANGLE, links=links))
    topology = Api(administrator).post("topologies/", name="Bundles", network=network)
    samples = [{"time": f"2025-01-01T0{hour}:00:00Z", "flows": [FLOW]} for hour in range(2)]
    return api.post("flow-sets/", topology=topology["id"], name="Day", samples=samples)


def capacities(api, run):
    links = api.get(f"runs/{run['id']}/network/")["links"]
    return {link["id"]: link["capacity_mbps"] for link in links if "r" not in link["id"]}


@every_goal
@pytest.mark.parametrize(("outage", "busiest"), [(OUTAGE, 1.6), ({"drained_links": ["0r"]}, 0.8)])
def test_break_and_assess_give_the_same_loads(api, day, goal, outage, busiest):
    _, solution = solved(api, day["id"], goal)
    analysis = api.finish(f"solutions/{solution['id']}/what-if/", **outage)
    found = api.get(f"analyses/{analysis['id']}/result/")["reconverged"]
    asked = {"solution": solution["id"], "policed": solution["policed"], "protect": []}
    assessment = api.finish("assessments/", **asked, **outage)
    result = api.get(f"assessments/{assessment['id']}/result/")
    assert found["max_utilisation"] == approx(busiest) == result["max_utilisation"]
    left_mbps = [5, 5, 10, 10, 10, 10] if outage == OUTAGE else [10] * 6
    loads_mbps = [
        link["peak"] * mbps for link, mbps in zip(result["links"], left_mbps, strict=True)
    ]
    assert found["link_loads_mbps"] == approx(loads_mbps, abs=1e-4)


def test_each_lost_member_counts_and_empty_lists_ask_nothing_new(api, day):
    _, solution = solved(api, day["id"])
    route = f"solutions/{solution['id']}/what-if/"
    asked = [api.finish(route, failed_members=["0"] * count) for count in (1, 2, 3)]
    results = [api.get(f"analyses/{each['id']}/result/") for each in asked]
    assert [each["down_links"] for each in results] == [[], [], ["0", "0r"]]
    assert [each["reconverged"]["lost_mbps"] for each in results] == approx([0.5, 3, 0], abs=1e-4)
    same = {"failed_members": ["0"], "drained_links": [], "failed_links": []}
    assert api.call("post", route, same, status=200)["id"] == asked[0]["id"]
    assert "no node 'Z'" in api.refusal("post", route, {"drained_nodes": ["Z"]})


@every_goal
@pytest.mark.parametrize("on_a_deleted_variant", [False, True])
def test_a_replan_plans_for_them_passes_them_on_and_is_not_outdated(
    api, day, goal, on_a_deleted_variant
):
    basis = {}
    if on_a_deleted_variant:
        edits = {"links": {"1": {"delay_ms": 3}}}
        variant = api.post("variants/", topology=day["topology"], name="V", edits=edits, version=1)
        basis = {"variant": variant["id"]}
    _, solution = solved(api, day["id"], goal, **basis)
    run, solution = replanned(api, solution, drained_links=["2"], **OUTAGE)
    assert capacities(api, run) == {"0": 5, "1": 10}
    assert without(run) == "2 members of A ↔ B; C ↔ B (drained); transit through C"
    assert solution["max_utilisation"] == approx(1 if goal == "throughput" else 1.6)
    cautions = api.get(f"solutions/{solution['id']}/cautions/")["cautions"]
    assert not [each for each in cautions if "changed" in each or "since" in each]

    if on_a_deleted_variant:
        api.call("delete", f"variants/{basis['variant']}/?confirm=true")
    for repeated in ({}, {"drained_links": ["2"], **OUTAGE}):
        again, _ = replanned(api, solution, **repeated)
        assert capacities(api, again) == {"0": 5, "1": 10}
        assert sorted(again["basis"]["without"]) == sorted(run["basis"]["without"])
    if not on_a_deleted_variant:
        mended, _ = replanned(api, solution, drained_links=[], **dict.fromkeys(OUTAGE, ()))
        assert capacities(api, mended) == {"0": 10, "1": 10, "2": 10}


def test_a_followed_series_honours_them(api, day):
    _, solution = solved(api, day["id"])
    job = api.finish(f"solutions/{solution['id']}/follow/", **OUTAGE)
    samples = api.get(f"followed-series/{job['id']}/result/")["samples"]
    assert [each["most_mbps"] for each in samples] == approx([5, 5], abs=1e-4)
