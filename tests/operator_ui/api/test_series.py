"""Traffic over time through the API: posted, uploaded, appended to and planned."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operator_ui.jobs import watchdog
from operator_ui.models import Blob
from operator_ui.models.jobs import seconds_ago


def sample(minute, **demands_mbps):
    flows = [
        {"source": a, "target": b, "demand_mbps": mbps} for (a, b), mbps in demands_mbps.items()
    ]
    return {"time": f"2025-01-01T00:{minute:02}:00Z", "flows": flows}


@pytest.fixture
def route(api, triangle):
    samples = [sample(5, AB=8, BA=1), sample(0, AB=2, BA=3)]
    return f"flow-sets/{api.post('flow-sets/', topology=triangle.pk, samples=samples)['id']}/"


def test_a_controller_appends_samples_and_may_repeat_itself(api, route):
    for _ in range(2):
        flow_set = api.post(f"{route}samples/", samples=[sample(20, AB=None, CB=4)])
    assert (flow_set["sample_count"], flow_set["flow_count"]) == (3, 3)
    assert (flow_set["last_time"], flow_set["total_demand_mbps"]) == ("2025-01-01T00:20:00Z", 12)
    assert [warning[:19] for warning in flow_set["warnings"]] == [
        "Gaps in the series:",
        "Values that were no",
    ]
    assert api.get(f"{route}loads/")["total_mbps"] == [5, 9, 12]
    late = [sample(minute, AB=1) for minute in (15, 10)]
    flow_set = api.post(f"{route}samples/", samples=late, drop_before="2025-01-01T00:05")
    assert [warning[:6] for warning in flow_set["warnings"]] == ["Values"]
    assert api.get(f"{route}loads/")["total_mbps"] == [9, 1, 1, 5]


@pytest.mark.parametrize(
    ("samples", "status", "cause"),
    [
        ([sample(10, AB=1), sample(5, AB=9)], 409, "another sample at 2025-01-01T00:05:00Z"),
        ([sample(10, AB=1, AZ=1)], 400, "samples[0].flows[1]: unknown node 'Z'"),
        ([sample(10, AB=-1)], 400, "demand_mbps should be 0 or more"),
        ([sample(10, AB="1")], 400, "demand_mbps should be 0 or more"),
        ([sample(10, AB=None)], 400, "nothing was measured"),
        ([sample(10, AA=1)], 400, "the same node"),
        ([{"time": "2025-01-01T01:00", "flows": sample(0, AB=1)["flows"] * 2}], 400, "already in"),
        ([{"time": "2025-01-01T01:00", "flows": [7]}], 400, "expected source, target"),
        ([{**sample(0, AB=1), "time": "1901-01-01T00:00"}], 400, "between 1970"),
        ([{**sample(0, AB=1), "time": "soon"}], 400, "time"),
    ],
)
def test_a_bad_sample_is_refused_and_nothing_changes(api, route, samples, status, cause):
    before = api.get(route)
    assert cause in api.refusal("post", f"{route}samples/", {"samples": samples}, status)
    assert api.get(route) == before


def test_an_appended_reset_is_doubted_until_it_is_dropped(api, route):
    flow_set = api.post(f"{route}samples/", samples=[sample(10, AB=1e7), sample(15, AB=5)])
    (doubt,) = flow_set["warnings"]
    assert doubt.startswith("Check:") and "2025-01-01 00:10 UTC" in doubt
    flow_set = api.post(f"{route}samples/", samples=[sample(20, AB=4)])
    assert flow_set["warnings"] == [doubt]
    assert api.post(f"{route}samples/", samples=[], drop_before=1735690500)["warnings"] == []


def test_a_counter_that_is_appended_sample_by_sample_is_doubted(api, route):
    for minute in range(10, 24):
        more = {"samples": [sample(minute, AB=minute)], "drop_before": "2025-01-01T00:10"}
        flow_set = api.post(f"{route}samples/", **more)
    assert sum("running total" in warning for warning in flow_set["warnings"]) == 1


def test_a_time_may_be_a_unix_time(api, route):
    flow_set = api.post(f"{route}samples/", samples=[{**sample(0, AB=1), "time": 1735690200000}])
    assert flow_set["last_time"] == "2025-01-01T00:10:00Z"
    chosen = {"flow_set": flow_set["id"], "sample": "1735690200"}
    run = api.finish("runs/", **chosen, settings={"algorithm": "lp"})
    assert run["basis"]["sample"] == "2025-01-01T00:10:00Z"


def test_a_series_has_a_limit(api, route, monkeypatch):
    monkeypatch.setattr("routing_engine.model.series.MAX_SAMPLES", 2)
    body = {"samples": [sample(10, AB=1)]}
    assert "limit of 2 samples" in api.refusal("post", f"{route}samples/", body)
    assert api.post(f"{route}samples/", **body, drop_before="2025-01-01T00:01")["sample_count"] == 2


def test_a_run_says_which_traffic_it_took_and_keeps_it(api, route):
    flow_set, runs = api.get(route)["id"], []
    for which, total_mbps, words in (
        (None, 9, "00:05 UTC, the most"),
        ("p95", 11, "95th percentile"),
        ("2025-01-01T00:00:00Z", 5, "00:00 UTC, chosen"),
    ):
        run = api.finish("runs/", flow_set=flow_set, sample=which, settings={"algorithm": "lp"})
        assert (run["total_demand_mbps"], run["basis"]["sample"]) == (
            total_mbps,
            which or "busiest",
        )
        assert words in api.get(f"runs/{run['id']}/front/")["report"]["notes"][0]
        runs.append(run["id"])
    api.post(f"{route}samples/", samples=[sample(10, AB=99)])
    assert api.get(f"runs/{runs[0]}/plan/")["solutions"][0]["throughput_mbps"] == pytest.approx(9)


def test_superseded_samples_are_purged_soon_unless_a_job_has_them(api, route, monkeypatch):
    assessment = api.finish("assessments/", flow_set=api.get(route)["id"])
    for minute in (10, 15):
        api.post(f"{route}samples/", samples=[sample(minute, AB=1)])
    count = Blob.objects.count()
    monkeypatch.setattr(watchdog, "seconds_ago", lambda seconds: seconds_ago(seconds - 3600))
    watchdog.purge_unused()
    assert Blob.objects.count() == count - 3  # the root, its page and its chunk
    assert api.get(f"assessments/{assessment['id']}/result/")["total_mbps"] == [5, 9]


def test_a_series_and_a_single_matrix_are_not_taken_for_each_other(api, route, triangle_flows):
    single = f"flow-sets/{triangle_flows.pk}/samples/"
    assert "single matrix" in api.refusal("post", single, {"samples": [sample(0, AB=1)]}, 409)
    assert "not a series" in api.refusal(
        "post", "runs/", {"flow_set": triangle_flows.pk, "sample": "p95"}
    )
    changes = {"changes": {"1": {"demand_mbps": 1}}}
    assert "its samples" in api.refusal("patch", f"{route}flows/", changes)
    api.call("patch", f"{route}flows/", {"changes": {"1": {"priority": 2}}})
    api.post(f"{route}samples/", samples=[sample(10, AB=20)])
    first = api.get(f"{route}flows/")["flows"][0]
    assert (first["priority"], first["demand_mbps"]) == (2, 20)


def test_an_exported_series_is_uploaded_again_whole(api, triangle, route):
    api.post(f"{route}samples/", samples=[sample(20, AB=None, CB=4.25)])
    file = SimpleUploadedFile("week.csv", api.raw("get", f"{route}export/csv/").content)
    again = api.raw(
        "post", "flow-sets/upload/", {"topology": triangle.pk, "file": file}, format="multipart"
    )
    for view in ("flows/", "loads/"):
        assert api.get(f"flow-sets/{again.json()['id']}/{view}") == api.get(route + view)


def test_many_matrices_are_uploaded_at_once(api, triangle):
    files = [
        SimpleUploadedFile(
            f"tm-20250101-{n // 60:02}{n % 60:02}.csv",
            b"source,target,demand_mbps\nA,B,%d\n" % (n + 1),
        )
        for n in range(150)
    ]
    form = {"topology": triangle.pk, "file": files}
    flow_set = api.raw("post", "flow-sets/upload/", form, format="multipart").json()
    assert (flow_set["sample_count"], flow_set["total_demand_mbps"]) == (150, 150)
