"""What is lost, assumed or out of date is said first. The network is the chain A – B – C."""

import re

import pytest

from tests.operator_ui.api.test_routers import upload
from tests.operator_ui.helpers import Api, run_queued_jobs

LP = {"algorithm": "lp", "count_acks": False}


def chain(**first):
    links = [
        {"id": a + b, "source": a, "target": b, "reverse": b + a, "delay_ms": 1} | values
        for ends, values in (("AB", first), ("BC", {"capacity_mbps": 800}))
        for a, b in (ends, ends[::-1])
    ]
    return {"nodes": [{"id": node} for node in "ABC"], "links": links}


@pytest.fixture
def admin(api, administrator):
    return Api(administrator)


@pytest.fixture
def topology(admin):
    return admin.post("topologies/", name="Chain", network=chain(capacity_mbps=80))["id"]


def demands(to_b_mbps, to_c_mbps):
    return [
        {"id": "near", "source": "A", "target": "B", "demand_mbps": to_b_mbps},
        {"id": "far", "source": "B", "target": "C", "demand_mbps": to_c_mbps},
    ]


@pytest.fixture
def flow_set(api, topology):
    return api.post("flow-sets/", topology=topology, name="Flows", flows=demands(90, 50))["id"]


def best_of(api, flow_set, **options):
    run = api.finish("runs/", flow_set=flow_set, **{"settings": LP} | options)
    return api.get(f"runs/{run['id']}/front/")["solutions"][-1]


def report_text(api, assessment):
    page = api.raw("get", f"assessments/{assessment['id']}/report/").content.decode()
    return " ".join(re.sub("<[^>]*>", " ", page.partition("<main>")[2]).split())


@pytest.mark.parametrize("edits", [{"removed_links": ["AB", "BA"]}, {"removed_nodes": ["A"]}])
def test_a_variant_that_cuts_a_site_off_is_no_improvement(api, topology, flow_set, edits):
    variant = api.post("variants/", topology=topology, name="Cut", edits=edits, version=1)["id"]
    assessment = api.finish("assessments/", flow_set=flow_set, variant=variant)
    result = api.get(f"assessments/{assessment['id']}/result/")
    assert result["cautions"][0].startswith("90 Mbps of 140 Mbps is lost with nothing failed")
    assert result["unreachable"]["peak_mbps"] == 90
    report = report_text(api, assessment)
    assert "Summary 90 Mbps of 140 Mbps is lost" in report
    assert "can grow" not in report

    fit = api.get(f"flow-sets/{flow_set}/fit/", variant=variant)
    assert (fit["fits"], fit["cut_off_mbps"]) == (False, 90)

    whole, cut = best_of(api, flow_set), best_of(api, flow_set, variant=variant)
    assert "90 Mbps" in api.get(f"solutions/{cut['id']}/cautions/")["cautions"][0]
    comparison = api.get(f"solutions/{whole['id']}/compare/{cut['id']}/")
    assert (comparison["a_cut_off_mbps"], comparison["b_cut_off_mbps"]) == (0, 90)
    assert "90 Mbps" in comparison["cautions"][0]

    refusal = api.refusal("delete", f"assessments/{assessment['baseline']}/", status=409)
    assert "leaves 1 assessment without “Before”" in refusal


def test_a_series_fits_only_if_every_sample_does(api, topology):
    samples = [
        {"time": "2025-01-01T00:00Z", "flows": demands(30, 500)},
        {"time": "2025-01-01T01:00Z", "flows": demands(84, 0)},
    ]
    series = api.post("flow-sets/", topology=topology, samples=samples)["id"]
    fit = api.get(f"flow-sets/{series}/fit/")
    assert (fit["fits"], fit["igp_utilisation"]) == (False, pytest.approx(1.05))


def test_a_plan_of_the_papers_kind_is_assessed_at_its_rates(api, flow_set):
    solution = best_of(api, flow_set)
    assert (solution["routing"], solution["policed"]) == ("paths", True)
    busiest = {}
    for policed in (True, False):
        launched = api.finish("assessments/", solution=solution["id"], policed=policed)
        result = api.get(f"assessments/{launched['id']}/result/")
        busiest[policed] = result["peak_utilisation"]
        wanted = "Policing holds back 10 Mbps" if policed else "Here nothing is policed"
        assert wanted in report_text(api, launched)
    assert busiest == pytest.approx({True: 1, False: 90 / 80})


def test_runs_on_an_edited_flow_set_are_not_compared_as_alike(api, flow_set):
    before = best_of(api, flow_set)
    api.call("patch", f"flow-sets/{flow_set}/flows/", {"changes": {"far": {"demand_mbps": 150}}})
    after, twin = best_of(api, flow_set), best_of(api, flow_set)
    unlike = api.get(f"solutions/{before['id']}/compare/{after['id']}/")
    assert not unlike["same_traffic"] and "traffic" in unlike["cautions"][0]
    alike = api.get(f"solutions/{twin['id']}/compare/{after['id']}/")
    assert (alike["same_traffic"], alike["cautions"]) == (True, [])
    assert "edited since" in api.get(f"solutions/{before['id']}/cautions/")["cautions"][-1]


def test_a_report_keeps_what_was_assumed_and_says_that_it_is_out_of_date(api, admin, tmp_path):
    def send(route, text):
        (path := tmp_path / "links.csv").write_text(text)
        with path.open("rb") as file:
            response = admin.raw("post", route, {"file": file}, format="multipart")
        assert response.status_code < 300, response.content
        return response.json()

    topology = send("topologies/upload/", "source,target,delay_ms\nA,B,1\n")["id"]
    flows = [{"source": "A", "target": "B", "demand_mbps": 62.5}]
    flow_set = api.post("flow-sets/", topology=topology, flows=flows)["id"]
    assessment = api.finish("assessments/", flow_set=flow_set)
    send(f"topologies/{topology}/versions/", "source,target,capacity_mbps,delay_ms\nA,B,70,1\n")
    report = report_text(api, assessment)
    assert "no capacity given" in report and "The network has changed since" in report
    assert "6.3%" in report and "6.2%" not in report
    assert ", version 1" in report


def test_the_ospf_twin_of_a_udp_simulation_sends_udp(api, topology):
    flows = [{"source": "A", "target": "B", "demand_mbps": 8, "protocol": "tcp"}]
    solution = best_of(api, api.post("flow-sets/", topology=topology, flows=flows)["id"])
    settings = {"transport": "udp", "seconds": 1}
    launched = api.post("simulations/", solution=solution["id"], settings=settings)
    for _ in range(2):  # the twin waits for its run
        run_queued_jobs()
    planned, twin = (api.get(f"simulations/{launched[key]}/") for key in ("id", "baseline"))
    assert twin["settings"]["transport"] == "udp"
    goodputs = [each["summary"]["total_goodput_mbps"] for each in (planned, twin)]
    assert goodputs[0] == pytest.approx(goodputs[1], rel=1e-3)


def test_a_doubt_about_the_traffic_leads_every_result_that_rests_on_it(api, topology):
    table = "source,target,mbps\nA,B,10\nB,,90\n"
    flow_set = upload(api, "flow-sets/upload/", 201, file=table, topology=topology)
    doubt = flow_set["warnings"][0]
    assert "90% of the traffic" in doubt
    assessment = api.finish("assessments/", flow_set=flow_set["id"])
    assert api.get(f"assessments/{assessment['id']}/result/")["cautions"][-1] == doubt
    report = report_text(api, assessment)
    assert report.index("Left out 1 row") < report.lower().index("worst links")
    assert report.count("Left out 1 row") == 1
    best = best_of(api, flow_set["id"])
    assert api.get(f"solutions/{best['id']}/cautions/")["cautions"] == [doubt]
