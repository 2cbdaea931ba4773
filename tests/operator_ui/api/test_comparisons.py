"""Stored assessments side by side and in print. A sends B 4, 9 and 6 Mbps, over links of 10."""

import html

import pytest

from operator_ui.models import Assessment, Blob
from routing_engine.evaluation.result import EVALUATOR_REVISION
from tests.operator_ui.helpers import Api, run_queued_jobs


@pytest.fixture
def week(api, triangle):
    samples = [
        {
            "time": f"2025-01-01T0{hour}:00Z",
            "flows": [{"source": "A", "target": "B", "demand_mbps": mbps}],
        }
        for hour, mbps in enumerate((4, 9, 6))
    ]
    return api.post("flow-sets/", topology=triangle.pk, name="Week", samples=samples)["id"]


def compared(api, a, b, **query):
    return api.get(f"assessments/{a['id']}/compare/{b['id']}/", **query)


def differing(comparison):
    return {x["topic"]: (x["a"], x["b"]) for x in comparison["aspects"] if x["differs"]}


def report_of(api, assessment):
    response = api.raw("get", f"assessments/{assessment['id']}/report/")
    assert response.status_code == 200
    return html.unescape(response.content.decode())


def test_a_viewer_compares_a_variant_at_the_stricter_threshold(api, viewer, triangle, week):
    edits = {"links": {"AB": {"capacity_mbps": 40}}, "removed_nodes": ["C"]}
    variant = api.post("variants/", topology=triangle.pk, name="Wide", edits=edits, version=1)
    after = api.finish("assessments/", flow_set=week, variant=variant["id"])
    before = {"id": after["baseline"]}
    api.call("patch", f"assessments/{after['id']}/", {"name": "CHG 1", "threshold": 0.95})
    comparison = compared(Api(viewer), before, after)
    assert (comparison["threshold"], list(differing(comparison))) == (0.8, ["Network"])
    for side, assessment in (("a", before), ("b", after)):
        result = api.get(f"assessments/{assessment['id']}/result/", threshold=0.8)
        assert comparison[side]["verdict"] == result["verdict"]
    links = {link["id"]: link for link in comparison["links"]}
    assert (links["AB"]["a"]["utilisation"], links["AB"]["b"]["utilisation"]) == (0.9, 0.225)
    assert (links["AC"]["change"], links["AC"]["b"]) == ("removed", None)
    assert [node["id"] for node in comparison["removed"]["nodes"]] == ["C"]
    assert compared(api, before, after, threshold=0.95)["a"]["verdict"]["safety"] == "safe"


def test_a_policed_plan_is_not_praised_for_what_it_holds_back(api, week):
    settings = {"algorithm": "lp"}
    run = api.finish("runs/", flow_set=week, sample="2025-01-01T00:00Z", settings=settings)
    solution = api.get(f"runs/{run['id']}/choose/", solution="max-throughput")["id"]
    policed = api.finish("assessments/", solution=solution, policed=True, count_acks=False)
    comparison = compared(api, {"id": policed["baseline"]}, policed)
    assert list(differing(comparison)) == ["Routing", "Policing"]
    assert "up to 5 Mbps is held back by policing" in comparison["cautions"][0]
    (peak,) = [figure for figure in comparison["figures"] if figure["key"] == "peak"]
    assert (peak["a"], peak["b"], peak["better"]) == (0.9, pytest.approx(0.4), None)


def test_one_that_is_under_way_or_gone_is_refused(api, week):
    done = api.finish("assessments/", flow_set=week)
    waiting = api.post("assessments/", flow_set=week, protect=[])
    route = f"assessments/{done['id']}/compare/{waiting['id']}/"
    assert "its status is queued" in api.refusal("get", route, status=409)
    run_queued_jobs()
    assert "threshold" in api.refusal("get", f"{route}?threshold=80")
    api.call("delete", f"assessments/{waiting['id']}/")
    api.refusal("get", route, status=404)


def as_an_earlier_release_kept_it(assessment):
    row = Assessment.objects.get(pk=assessment["id"])
    result, loads = dict(Blob.read(row.result_id)), dict(Blob.read(row.loads_id))
    del loads["under_failure"], loads["delays"]
    for name in ("outage", "at_failed_nodes", "window", "reservations", "history", "whole_series"):
        del result[name]
    blobs = {"result": Blob.pack(result).store(), "loads": Blob.pack(loads).store()}
    Assessment.objects.filter(pk=row.pk).update(**blobs, basis={}, evaluator_revision=1)


def test_an_earlier_releases_is_compared_and_printed_and_never_called_safe(api, week):
    earlier = api.finish("assessments/", flow_set=week)
    as_an_earlier_release_kept_it(earlier)
    comparison = compared(api, earlier, api.finish("assessments/", flow_set=week), threshold=1)
    assert differing(comparison) == {"Evaluator": ("Revision 1", f"Revision {EVALUATOR_REVISION}")}
    assert [comparison[side]["verdict"]["safety"] for side in "ab"] == ["unknown", "safe"]
    assert comparison["delays"] is None and len(comparison["links"]) == 6
    page = report_of(api, earlier)
    assert "kept no samples under failure" in page and "The slowest pairs" not in page


def test_the_ticket_says_what_the_result_does_and_needs_no_baseline(api, week):
    window = {"from_time": "2025-01-08T02:00", "until_time": "2025-01-08T03:00"}
    out = api.post(
        "assessments/", flow_set=week, failed_links=["AC"], time_zone="Europe/Berlin", **window
    )
    api.post(f"jobs/{out['baseline']}/cancel/")
    run_queued_jobs()
    api.call("patch", f"assessments/{out['id']}/", {"name": "CHG 7", "threshold": 0.95})
    verdict = api.get(f"assessments/{out['id']}/result/")["verdict"]
    first_page, _, rest = report_of(api, out).partition("<h2>Summary")
    dangers = [danger["text"] for danger in verdict["dangers"]]
    assert verdict["safety"] == "safe_unless" and dangers
    for sentence in ("CHG 7", verdict["headline"], *verdict["reasons"], *verdict["reservations"]):
        assert sentence in first_page
    assert all(text in first_page for text in dangers) and "New" not in first_page
    assert "The hours of the week, in Europe/Berlin" in rest and "nothing out" not in rest
