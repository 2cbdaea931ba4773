"""Policies in place, and a remedy for one case. A sends to B over a triangle of 10 Mbps."""

import json
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operator_ui.models import AuditEntry
from routing_engine.formats import links_csv
from routing_engine.storage.plan_file import plan_from_record
from routing_engine.verification import verify
from tests.operator_ui.helpers import Api, hours_from_a_to_b, run_queued_jobs
from tests.operator_ui.triangle import NETWORK
from tests.support.openapi import check_documented

MOSTLY_BY_C = "source,target,segments,weight\nA,B,link AC > B,3\nA,B,IGP,1\nC,A,B,1\n"
MBPS = (4, 2, 12, 16)
EARLY = {"from_time": "2026-01-05T00:00", "until_time": "2026-01-05T02:00"}


def upload(client, route, text, status=200):
    file = SimpleUploadedFile("policies.csv", text.encode())
    response = client.raw("post", route, {"file": file}, format="multipart")
    assert response.status_code == status, response.content
    if status == 200:
        check_documented("post", route, status, response.json())
    return response.json()


@pytest.fixture
def admin(api, administrator):
    return Api(administrator)


@pytest.fixture
def route(triangle):
    return f"topologies/{triangle.pk}/policies/"


@pytest.fixture
def day(api, triangle):
    return hours_from_a_to_b(api, triangle, MBPS)


def result_of(api, **question):
    asked = api.post("assessments/", **question)
    run_queued_jobs()
    return asked, api.get(f"assessments/{asked['id']}/result/")


def facts_of(job):
    return {each["heading"]: each["text"] for each in job["basis_facts"]}


def test_only_an_administrator_changes_them_and_a_bad_file_changes_nothing(
    api, admin, viewer, route, make_large
):
    upload(api, route, MOSTLY_BY_C, 403)
    make_large()
    stored = upload(admin, route, MOSTLY_BY_C)
    refused = upload(admin, route, MOSTLY_BY_C + "A,C,Z,1\n", 400)
    api.refusal("delete", route, status=403)

    assert "policies.csv, line 5: unknown node 'Z'" in refused["detail"]
    listed = Api(viewer).get(route)
    assert listed["policies"] == stored["policies"]
    assert [x["text"] for x in listed["policies"][0]["segment_lists"]] == ["link AC > B", "B"]
    assert admin.call("delete", route)["policies"] == []
    assert upload(admin, route, json.dumps(listed)) == listed
    entries = AuditEntry.objects.filter(action__startswith="topology.policies").order_by("pk")
    assert [entry.details["differences"] for entry in entries] == [
        [f"Policies in place: 2 {change}."] for change in ("added", "removed", "added")
    ]


def test_todays_loads_start_from_them_and_a_result_keeps_those_that_it_had(api, admin, route, day):
    by_igp, _ = result_of(api, flow_set=day, protect=[])
    upload(admin, route, MOSTLY_BY_C)

    asked, result = result_of(api, flow_set=day, protect=[])

    assert asked["id"] != by_igp["id"]
    assert (asked["subject"], facts_of(asked)["In place"]) == ("The routing in place", "2 policies")
    assert (
        result["max_utilisation"]
        == api.get(f"flow-sets/{day}/loads/")["max_utilisation"]
        == pytest.approx(1.2)
    )
    assert api.get(f"flow-sets/{day}/fit/")["igp_utilisation"] == pytest.approx(1.2)
    room = api.get(f"assessments/{asked['id']}/headroom/", source="A", target="B", threshold=1.5)
    assert room["directions"][0]["normal"]["mbps"] == pytest.approx(4)
    admin.call("delete", route)
    later = api.get(f"assessments/{asked['id']}/result/")
    assert later["links"] == result["links"]
    assert "Policies in place: 2 removed" in json.dumps(later)
    assert api.get(f"assessments/{asked['id']}/scenario/", sample=3)["utilisations"][0] == 0.4
    assert api.post("assessments/", flow_set=day, protect=[])["id"] == by_igp["id"]


def test_they_outlast_an_import_and_a_variant_that_lack_a_link(api, admin, triangle, route, day):
    upload(admin, route, MOSTLY_BY_C)
    edits = {"removed_links": ["AC"]}
    variant = api.post("variants/", topology=triangle.pk, name="No AC", edits=edits, version=1)
    _, result = result_of(api, flow_set=day, variant=variant["id"], protect=[])
    run = api.finish("runs/", flow_set=day, variant=variant["id"], settings={"goal": "steer"})
    assert result["max_utilisation"] == pytest.approx(1.6)
    assert "lacks a router or a link of 1 policy in place: A → B" in str(
        api.get(f"runs/{run['id']}/front/")["report"]["notes"]
    )

    versions = f"topologies/{triangle.pk}/versions/"
    left = tuple(link for link in NETWORK.links if link.id not in ("AC", "CA"))
    imported = upload(admin, versions, links_csv(replace(NETWORK, links=left)))
    assert any("1 policy in place: A → B" in warning for warning in imported["warnings"])
    assert api.get(route)["policies"][0]["segment_lists"][0]["fault"]
    upload(admin, versions, links_csv(NETWORK))
    assert api.get(route)["warnings"] == []
    assert api.get(f"flow-sets/{day}/loads/")["max_utilisation"] == pytest.approx(1.2)


def test_steering_counts_changes_and_exports_them(api, admin, route, day):
    upload(admin, route, MOSTLY_BY_C)

    run = api.finish("runs/", flow_set=day, settings={"goal": "steer"})

    assert (run["from_policies"], run["axes"]["y"]["figure"]) == (True, "changes")
    best, today = api.get(f"runs/{run['id']}/front/")["solutions"]
    assert (best["max_utilisation"], today["max_utilisation"]) == pytest.approx((0.8, 1.2))
    assert api.get(f"runs/{run['id']}/choose/", at_most_policies=0)["id"] == today["id"]
    details = api.get(f"solutions/{best['id']}/policies/")["policies"]
    assert [(each["source"], each["change"]) for each in details] == [("A", "changed"), ("C", None)]
    export = api.raw("get", f"solutions/{best['id']}/export/policies/").json()
    assert export["changes"] == [{"source": "A", "target": "B", "change": "changed"}]
    assert verify(plan_from_record(api.get(f"runs/{run['id']}/plan/"))).faults == ()
    asked, _ = result_of(api, solution=best["id"], protect=[])
    assert api.get(f"assessments/{asked['baseline']}/")["summary"][
        "max_utilisation"
    ] == pytest.approx(1.2)
    api.post("states/", topology=run["topology"], deployed=best["id"])
    assert "as deployed since the policies in place" in api.get(route)["warnings"][0]
    assert upload(admin, route, json.dumps(export))["warnings"] == []
    replanned = api.finish(f"solutions/{today['id']}/replan/")
    unchanged = api.get(f"runs/{replanned['id']}/front/")["report"]["replan"][
        "unchanged_utilisation"
    ]
    assert unchanged == pytest.approx(1.2)


@pytest.mark.parametrize("goal", ["steer", "balance"])
def test_a_remedy_is_planned_assessed_and_exported_for_its_own_case(api, admin, day, goal):
    links = [
        {
            "id": a + b,
            "source": a,
            "target": b,
            "capacity_mbps": 10,
            "delay_ms": 1,
            "igp_cost": cost,
            "reverse": b + a,
        }
        for ends, cost in (("AB", 1), ("AC", 1), ("CB", 1), ("AD", 2), ("DB", 2))
        for a, b in (ends, ends[::-1])
    ]
    topology = admin.post("topologies/", name="Three ways", network={"links": links})["id"]
    samples = [
        {
            "time": f"2026-01-05T0{n}:00Z",
            "flows": [{"source": "A", "target": "B", "demand_mbps": x}],
        }
        for n, x in enumerate(MBPS)
    ]
    flow_set = api.post("flow-sets/", topology=topology, samples=samples)["id"]
    upload(
        admin, f"topologies/{topology}/policies/", "source,target,segments\nA,B,link AB\nA,B,C\n"
    )
    case, before = result_of(api, flow_set=flow_set, protect=[], drained_links=["AB"], **EARLY)

    run = api.finish(
        "runs/", assessment=case["id"], settings={} if goal == "steer" else {"goal": goal}
    )

    assert (run["goal"], run["settings"]["target_utilisation"]) == (goal, 0.8)
    assert run["name"].startswith("Remedy for A ↔ B drained")
    assert [facts_of(run)[x] for x in ("Out", "Window")] == [
        facts_of(case)[x] for x in ("Out", "Window")
    ]
    best = api.get(f"runs/{run['id']}/front/")["solutions"][0]
    asked, after = result_of(api, solution=best["id"], protect=[])
    assert (before["max_utilisation"], after["max_utilisation"]) == pytest.approx((1.2, 0.6))
    claimed = api.get(f"runs/{run['id']}/utilisation/")["utilisation"][0]
    assert [link["utilisation"] for link in after["links"]] == pytest.approx(claimed, abs=1e-4)
    assert (asked["parameters"], asked["baseline"]) == (case["parameters"], case["id"])
    cautions = api.get(f"solutions/{best['id']}/cautions/")["cautions"]
    assert [each.split(",")[0].split(".")[0] for each in cautions] == [
        "It is planned only for maintenance",
        "It is planned only for the traffic of one window",
    ]
    export = api.raw("get", f"solutions/{best['id']}/export/policies/").json()
    assert export["cautions"][:2] == cautions
    assert "differs" not in str(export["cautions"])
    assert export["remove"][0]["segment_lists"][0]["segments"] == [{"link": "AB"}]
    assert verify(plan_from_record(api.get(f"runs/{run['id']}/plan/"))).faults == ()
    whole, _ = result_of(api, solution=best["id"], failed_links=[], from_time=None)
    assert not {"Out", "Window"} & facts_of(whole).keys()
    assert "remedy for one case" in api.refusal("post", f"solutions/{best['id']}/replan/", {})


def test_a_remedy_takes_the_further_failures_and_the_variant_of_its_case(api, triangle, day):
    edits = {"demand_scale": 0.5}
    variant = api.post("variants/", topology=triangle.pk, name="Half", edits=edits, version=1)
    case, _ = result_of(
        api, flow_set=day, variant=variant["id"], count_acks=True, protect=["links"], **EARLY
    )

    run = api.finish("runs/", assessment=case["id"])

    assert (run["settings"]["protect"], run["settings"]["count_acks"]) == (["links"], True)
    best = api.get(f"runs/{run['id']}/front/")["solutions"][0]
    asked, result = result_of(api, solution=best["id"])
    assert result["max_utilisation"] == pytest.approx(best["max_utilisation"]) == pytest.approx(0.6)
    assert asked["baseline"] == case["id"]
    request = {"assessment": case["id"], "flow_set": day}
    assert "assessment decides" in api.refusal("post", "runs/", request)
    assert "flow_set" in api.refusal("post", "runs/", {})
