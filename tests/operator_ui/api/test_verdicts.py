"""A stored assessment's verdict. A sends to B over a triangle of 10 Mbps."""

import pytest

from operator_ui.models import Job


@pytest.fixture
def flow_set(api, triangle):
    flows = [{"id": "main", "source": "A", "target": "B", "demand_mbps": 5}]
    return api.post("flow-sets/", topology=triangle.pk, flows=flows)["id"]


def verdict_of(api, assessment, **query):
    return api.get(f"assessments/{assessment['id']}/result/", **query)["verdict"]


@pytest.mark.parametrize("change", ["edited since", "earlier release"])
def test_what_is_out_of_date_is_never_safe(api, flow_set, change):
    assessment = api.finish("assessments/", flow_set=flow_set)
    fresh = verdict_of(api, assessment)
    assert (fresh["safety"], fresh["is_outdated"]) == ("safe", False)
    if change == "edited since":
        api.call("patch", f"flow-sets/{flow_set}/flows/", {"changes": {"main": {"demand_mbps": 9}}})
    else:
        Job.objects.filter(pk=assessment["id"]).update(evaluator_revision=1)
    for threshold, safety in ((0.8, "unknown"), (0.4, "not_safe")):
        stale = verdict_of(api, assessment, threshold=threshold)
        assert (stale["safety"], stale["is_outdated"]) == (safety, True)
        assert change in " ".join(stale["reasons"])
    assert not api.get(f"assessments/{assessment['id']}/result/", fail_above=0.8)["gate"]["passed"]


def test_saved_assessments_are_listed_alone(api, flow_set):
    saved = api.finish("assessments/", flow_set=flow_set, drained_links=["AB"])
    api.call("patch", f"assessments/{saved['id']}/", {"name": "CHG-1", "threshold": 0.4})
    assert [each["name"] for each in api.get("assessments/", saved="true")["results"]] == ["CHG-1"]
    assert verdict_of(api, saved)["safety"] == "not_safe"


def test_a_report_that_is_shown_can_run_nothing(api, flow_set):
    assessment = api.finish("assessments/", flow_set=flow_set)
    response = api.raw("get", f"assessments/{assessment['id']}/report/?inline=true")
    assert "Content-Disposition" not in response
    assert response["Content-Security-Policy"].startswith("default-src 'none'; style-src")


@pytest.mark.parametrize(
    ("zone", "hours"),
    [("UTC", [0, 166, 167]), ("Asia/Tokyo", [7, 8, 9]), ("Asia/Kolkata", [3, 4, 5, 6])],
)
def test_the_week_names_the_hours_of_the_window(api, triangle, zone, hours):
    flows = [{"source": "A", "target": "B", "demand_mbps": 5}]
    samples = [{"time": f"2025-01-05T{hour}:00Z", "flows": flows} for hour in (21, 22, 23)]
    series = api.post("flow-sets/", topology=triangle.pk, name="Sunday", samples=samples)["id"]
    window = {"from_time": "2025-01-12T22:00Z", "until_time": "2025-01-13T01:00Z"}
    assessment = api.finish("assessments/", flow_set=series, **window)
    assert api.get(f"assessments/{assessment['id']}/week/", time_zone=zone)["in_window"] == hours


def test_the_flows_of_a_router_that_is_down_come_last_among_the_delays(api, triangle):
    flows = [{"id": end, "source": "A", "target": end, "demand_mbps": 1} for end in "CB"]
    flow_set = api.post("flow-sets/", topology=triangle.pk, flows=flows)["id"]
    assessment = api.finish("assessments/", flow_set=flow_set, failed_nodes=["C"])
    delays = api.get(f"assessments/{assessment['id']}/delays/")["results"]
    assert [(each["id"], each["delay_ms"] is None) for each in delays] == [
        ("B", False),
        ("C", True),
    ]
