"""Following a series on the triangle: A sends 3, 16 and 30 Mbps to B, and 20 fit."""

import pytest

from operator_ui.jobs import handlers
from operator_ui.models import Job
from routing_engine.support.progress import Monitor
from tests.operator_ui.helpers import Api, run_queued_jobs

TIMES = [f"2025-01-01T0{hour}:00:00Z" for hour in range(4)]


def sample(time, mbps):
    return {"time": time, "flows": [{"source": "A", "target": "B", "demand_mbps": mbps}]}


@pytest.fixture
def day(api, triangle):
    samples = list(map(sample, TIMES, (3, 16, 30)))
    return api.post("flow-sets/", topology=triangle.pk, name="Day", samples=samples)["id"]


@pytest.fixture
def start(api, day):
    settings = {"algorithm": "lp", "count_acks": False}
    run = api.finish("runs/", flow_set=day, sample=TIMES[0], settings=settings)
    return api.get(f"runs/{run['id']}/choose/", solution="max-throughput")


def followed(api, solution, **changes):
    job = api.finish(f"solutions/{solution['id']}/follow/", **changes)
    return (api.get(f"followed-series/{job['id']}/{view}") for view in ("", "result/"))


def over_time(result, way, figure="throughput_mbps"):
    return [each[way][figure] for each in result["samples"]]


def test_with_no_new_route_it_carries_what_ospf_does(api, start):
    job, result = followed(api, start, max_new_routes=0)
    assert [each["time"] for each in result["samples"]] == TIMES[:3]
    assert over_time(result, "replanned") == pytest.approx([3, 10, 10])
    assert over_time(result, "ospf") == pytest.approx([3, 10, 10])
    assert over_time(result, "afresh") == pytest.approx([3, 16, 20])
    assert over_time(result, "afresh", "new_routes") == [0, 1, 0]
    shares = {"mean_share_of_most": (1 + 10 / 16 + 10 / 20) / 3, "worst_share_of_most": 0.5}
    assert job["summary"] == pytest.approx(shares | {"sample_count": 3})
    assert {"heading": "Samples", "text": "All 3"} in job["basis_facts"]
    assert result["cautions"] == []


def test_it_keeps_a_replans_limit_and_failures_and_takes_a_variant(api, triangle, start):
    run = api.finish(f"solutions/{start['id']}/replan/", max_new_routes=0, failed_nodes=["C"])
    held = api.get(f"runs/{run['id']}/choose/", solution="recommended")
    edits = {"links": {"AB": {"capacity_mbps": 40}}, "demand_scale": 2}
    wider = api.post("variants/", topology=triangle.pk, name="Wider", edits=edits, version=1)
    job, result = followed(api, held, variant=wider["id"])
    assert (result["max_new_routes"], job["basis"]["without"]) == (0, ["node C"])
    assert over_time(result, "afresh") == pytest.approx([6, 32, 40])


def test_it_rests_on_its_snapshot_and_says_what_has_changed_since(api, day, start):
    job = api.post(f"solutions/{start['id']}/follow/")
    route = f"followed-series/{job['id']}/result/"
    assert "no result" in api.refusal("get", route, status=409)
    api.post(f"flow-sets/{day}/samples/", samples=[sample(TIMES[3], 1)])
    run_queued_jobs()
    result = api.get(route)
    assert (over_time(result, "replanned", "new_routes"), result["cautions"]) == ([0, 1, 0], [])
    api.call("patch", f"flow-sets/{day}/flows/", {"changes": {"1": {"priority": 1}}})
    assert "has been edited since" in api.get(route)["cautions"][0]


def test_one_that_is_stopped_says_how_far_it_came(api, start, monkeypatch):
    def stopping(*inputs, **options):
        reports = []
        return follow(*inputs[:-1], Monitor(reports.append, lambda: len(reports) > 2), **options)

    follow = handlers.follow
    monkeypatch.setattr(handlers, "follow", stopping)
    _, result = followed(api, start)
    assert result["cautions"] == ["It was stopped after 2 of 3 samples."]


def test_it_is_listed_and_goes_with_its_run_or_its_series(api, viewer, triangle, start):
    route = f"solutions/{start['id']}/follow/"
    Api(viewer).call("post", route, {}, status=403)
    other = api.post("flow-sets/", topology=triangle.pk, samples=[sample(TIMES[0], 5)])["id"]
    alone, kept, with_series = (
        api.post(route, **body)["id"] for body in ({}, {}, {"flow_set": other})
    )

    def listed():
        return [each["id"] for each in api.get("followed-series/", run=start["run"])["results"]]

    assert listed() == [with_series, kept, alone]
    api.call("delete", f"followed-series/{alone}/")
    for owner, left in ((f"flow-sets/{other}/", [kept]), (f"runs/{start['run']}/", [])):
        assert "also deletes 1 followed series." in api.refusal("delete", owner, status=409)
        api.call("delete", f"{owner}?confirm=true")
        assert listed() == left
    assert not Job.objects.exists()


def test_a_single_matrix_cannot_be_followed(api, lp_solution):
    assert "not a series" in api.refusal("post", f"solutions/{lp_solution['id']}/follow/", {})
