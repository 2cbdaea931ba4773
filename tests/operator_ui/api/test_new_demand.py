"""A variant's new customers and growth, in assessments, runs and replans."""

import pytest

from tests.operator_ui.helpers import Api

ACME = {"name": "Acme", "source": "D", "target": "A", "demand_mbps": 2}
EDITS = {
    "added_nodes": [{"id": "D"}],
    "added_links": [{"source": "D", "target": "A", "capacity_mbps": 10, "delay_ms": 1}],
    "added_flows": [ACME],
    "growth": [{"source": "B", "factor": 1.5}],
    "demand_scale": 0.5,
}
NAMED = {"heading": "New demand", "text": "Traffic from B: times 1.5; Acme, D → A: 2 Mbps"}


@pytest.fixture
def variant(api, triangle):
    return api.post("variants/", topology=triangle.pk, name="Acme", edits=EDITS, version=1)["id"]


@pytest.fixture
def week(api, triangle):
    samples = [
        {"time": f"2025-01-01T00:0{n}", "flows": [{"source": "B", "target": "A", "demand_mbps": n}]}
        for n in (4, 8)
    ]
    return api.post("flow-sets/", topology=triangle.pk, name="Week", samples=samples)["id"]


def cautions(api, assessment):
    return " ".join(api.get(f"assessments/{assessment}/result/")["cautions"])


def test_it_is_assessed_beside_todays_traffic_on_any_flow_set(api, triangle_flows, week, variant):
    for flow_set, today, grown in ((triangle_flows.pk, 0.4, 0.3), (week, 0.8, 0.6)):
        job = api.finish("assessments/", flow_set=flow_set, variant=variant, protect=[])
        after, before = (
            {x["id"]: x["utilisation"] for x in api.get(f"assessments/{each}/result/")["links"]}
            for each in (job["id"], job["baseline"])
        )
        assert (before["BA"], after["BA"], after["D-A"]) == pytest.approx((today, grown, 0.1))
        assert NAMED in job["basis_facts"] and "edited" not in cautions(api, job["id"])
        assert b"Acme, D" in api.raw("get", f"assessments/{job['id']}/report/").content
        flows = api.get(f"assessments/{job['id']}/flows/", link="D-A")["flows"]
        assert [flow["id"] for flow in flows] == ["Acme"]

    edits = EDITS | {"added_flows": [ACME | {"demand_mbps": 20}]}
    body = {"name": "Acme", "edits": edits, "version": 1, "revision": 1}
    api.call("put", f"variants/{variant}/", body)
    assert "The traffic of “Acme” has been edited since" in cautions(api, job["id"])


@pytest.mark.parametrize("then", ["nothing", "delete", "promote"])
def test_a_run_and_its_replan_have_it_once(api, administrator, triangle_flows, variant, then):
    settings = {"algorithm": "lp"}
    run = api.finish("runs/", flow_set=triangle_flows.pk, variant=variant, settings=settings)
    (planned,) = api.get(f"runs/{run['id']}/front/")["solutions"]
    solution = f"solutions/{planned['id']}/"
    assert "edited" not in " ".join(api.get(f"{solution}cautions/")["cautions"])
    if then == "delete":
        api.call("delete", f"variants/{variant}/?confirm=true")
    elif then == "promote":
        admin, route = Api(administrator), f"variants/{variant}/promote/"
        assert "new demand would not be added" in admin.refusal("post", route, {"revision": 1}, 409)
        admin.post(route, revision=1, confirm=True)
    replan = api.finish(f"{solution}replan/")
    for each in (run, replan):
        assert each["total_demand_mbps"] == pytest.approx((30 + 6 + 2) / 2)
        assert NAMED in each["basis_facts"]


def test_a_run_takes_it_in_one_sample_or_in_all(api, week, variant):
    for options, mbps in (({"sample": "2025-01-01T00:04"}, 4), ({}, 7)):
        body = {"flow_set": week, "variant": variant, "settings": {"goal": "balance"}}
        assert api.finish("runs/", **body, **options)["total_demand_mbps"] == pytest.approx(mbps)
