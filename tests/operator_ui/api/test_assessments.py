"""Assessments through the API: A sends 4, 9 and 6 Mbps to B, over a triangle of 10."""

import re

import pytest

from tests.operator_ui.helpers import Api, run_queued_jobs

HOSTILE = '<img src=x onerror="alert(1)">'


@pytest.fixture
def week(api, triangle):
    samples = [
        {
            "time": f"2025-01-01T0{hour}:00Z",
            "flows": [{"source": "A", "target": "B", "demand_mbps": mbps}],
        }
        for hour, mbps in enumerate((4, 9, 6))
    ]
    return api.post("flow-sets/", topology=triangle.pk, name=HOSTILE, samples=samples)["id"]


def report_of(api, assessment):
    response = api.raw("get", f"assessments/{assessment['id']}/report/")
    assert response["Content-Disposition"].startswith("attachment")
    return response.content.decode()


def test_anyone_reads_the_igps_loads_at_once(week, viewer):
    loads = Api(viewer).get(f"flow-sets/{week}/loads/", threshold=0.45)
    assert (loads["busiest"], loads["failures"]) == (pytest.approx([0.4, 0.9, 0.6]), [])
    assert loads["growth"]["normal"] == {"factor": 0.5, "link": "AB"}


def test_an_assessment_is_launched_once_and_read_by_link_and_by_time(api, week):
    assessment = api.post("assessments/", flow_set=week)
    route = f"assessments/{assessment['id']}/"
    for part in ("result/", "report/", "sample/?index=0"):
        assert "no result" in api.refusal("get", route + part, status=409)
    run_queued_jobs()
    again = api.call("post", "assessments/", {"flow_set": week}, 200)
    assert (again["id"], again["baseline"], again["subject"]) == (assessment["id"], None, "The IGP")
    result = api.get(f"{route}result/")
    detour = result["links"][2]
    assert (detour["id"], detour["peak"], detour["utilisation"]) == ("AC", 0, 0.9)
    assert result["failures"][detour["failure"]]["links"] == ["AB", "BA"]
    assert api.get(f"{route}link/", id="AB")["utilisations"] == [0.4, 0.9, 0.6]
    assert api.get(f"{route}sample/", index=2) == {
        "time": result["times"][2],
        "utilisations": [0.6, 0, 0, 0, 0, 0],
    }
    assert "expected 0 to 2" in api.refusal("get", f"{route}sample/?index=3")
    assert "no link 'ZZ'" in api.refusal("get", f"{route}link/?id=ZZ")
    assert "threshold" in api.refusal("get", f"{route}result/?threshold=80")
    assert "1 assessment" in api.refusal("delete", f"flow-sets/{week}/", status=409)
    api.call("delete", f"flow-sets/{week}/?confirm=true")


def test_a_variant_is_reported_beside_the_network_as_it_is(api, triangle, week):
    edits = {
        "links": {"AB": {"capacity_mbps": 40}},
        "added_nodes": [{"id": "D", "label": HOSTILE}],
        "added_links": [{"source": "D", "target": "A", "capacity_mbps": 1, "delay_ms": 1}],
        "demand_scale": 2,
    }
    variant = api.post("variants/", topology=triangle.pk, name=HOSTILE, edits=edits, version=1)
    after = api.finish("assessments/", flow_set=week, variant=variant["id"], protect=[])
    peaks = (
        api.get(f"assessments/{n}/")["summary"]["peak_utilisation"]
        for n in (after["baseline"], after["id"])
    )
    assert list(peaks) == pytest.approx([0.9, 0.45])
    page = report_of(api, after)
    for words in (
        "was 90.0%",
        "45.0%",
        "from 10 Mbps to 40 Mbps",
        "multiplied by 2",
        "by operator",
        "&lt;img",
    ):
        assert words in page
    assert not re.search(r"<(img|script|link)|https?:", page)
    api.call("delete", f"variants/{variant['id']}/")
    assert report_of(api, after) == page


def test_a_solution_is_assessed_on_the_whole_series_beside_the_igp(api, week):
    run = api.finish("runs/", flow_set=week, settings={"goal": "balance"})
    solution = api.get(f"runs/{run['id']}/choose/", solution="least-utilisation")["id"]
    api.post(f"solutions/{solution}/approval/")
    after = api.finish("assessments/", solution=solution)
    before, result = (api.get(f"assessments/{n}/result/") for n in (after["baseline"], after["id"]))
    assert result["busiest"] == pytest.approx([0.2, 0.45, 0.3])
    assert (before["peak_utilisation"], result["max_utilisation"]) == pytest.approx((0.9, 0.9))
    page = report_of(api, after)
    assert "45.0% on the busiest link, at 4" in page
    assert re.search("Approved</dt><dd>20.* by operator", page)


def test_a_new_risk_group_is_a_new_question(api, triangle, week):
    first = api.finish("assessments/", flow_set=week, protect=["groups"])
    api.call(
        "put", f"topologies/{triangle.pk}/risk-groups/", {"risk_groups": {"Duct": ["AB", "CA"]}}
    )
    second = api.finish("assessments/", flow_set=week, protect=["groups"])
    assert api.get(f"assessments/{first['id']}/result/")["failures"] == []
    (duct,) = api.get(f"assessments/{second['id']}/result/")["failures"]
    assert (duct["name"], duct["cut_off"]["peak_mbps"], duct["max_utilisation"]) == ("Duct", 9, 0)
    assert "Traffic that is cut off" in report_of(api, second)


def change(api, flow_set, flow, **fields):
    api.call("patch", f"flow-sets/{flow_set}/flows/", {"changes": {flow: fields}})


def approved(api, flow_set):
    run = api.finish("runs/", flow_set=flow_set, settings={"algorithm": "lp"})
    solution = api.get(f"runs/{run['id']}/choose/", solution="max-throughput")["id"]
    api.post(f"solutions/{solution}/approval/")
    return solution


def cautions_of(api, solution):
    return " ".join(api.get(f"solutions/{solution}/cautions/")["cautions"])


def test_a_new_rule_on_a_series_is_a_new_question_and_its_approval_is_rechecked(api, week):
    first, solution = api.finish("assessments/", flow_set=week), approved(api, week)
    (flow,) = api.get(f"flow-sets/{week}/flows/")["flows"]
    change(api, week, flow["id"], max_delay_ms=3)
    second = api.finish("assessments/", flow_set=week)
    before, after = (api.get(f"assessments/{each['id']}/result/") for each in (first, second))
    assert (before["breaches"], after["flows_past_rules"]) == ([], 1)
    (breach,) = after["breaches"]
    assert (breach["rule"], breach["delay_ms"], breach["peak_mbps"]) == ("max_delay_ms", 4, 9)
    assert [after["failures"][index]["id"] for index in breach["failures"]] == ["AB"]
    assert "past its rules" not in cautions_of(api, solution)
    change(api, week, flow["id"], max_delay_ms=0.5)
    assert "takes 1 ms, over its limit of 0.5 ms" in cautions_of(api, solution)


def test_a_link_that_joins_an_avoided_group_is_noticed_and_break_reads_by_class(api, triangle):
    def group(*links):
        api.call("put", f"topologies/{triangle.pk}/risk-groups/", {"risk_groups": {"Sea": links}})

    group("AC")
    bulk = {"id": "bulk", "source": "A", "target": "B", "demand_mbps": 2, "protocol": "udp"}
    flows = [bulk, bulk | {"id": "bank", "priority": 1, "avoid": ["Sea"]}]
    solution = approved(api, api.post("flow-sets/", topology=triangle.pk, flows=flows)["id"])
    asked = api.finish(f"solutions/{solution}/what-if/", failed_links=["AB"])
    impact = api.get(f"analyses/{asked['id']}/result/")
    assert [flow["id"] for flow in impact["cut_off_by_rules"]["flows"]] == ["bank"]
    assert [each["lost_mbps"] for each in impact["reconverged"]["classes"]] == pytest.approx([2, 0])
    sweep = api.get(f"analyses/{api.finish(f'solutions/{solution}/failure-sweep/')['id']}/result/")
    assert "priority queues" in sweep["notes"][0]
    assert sweep["failures"][0]["classes"][0]["lost_reconverged_mbps"] == pytest.approx(2)
    assert "past its rules" not in cautions_of(api, solution)
    group("AC", "BA")
    assert "flow bank crosses risk group Sea" in cautions_of(api, solution)
