"""Relieve, on a network whose remedies can be worked out by hand."""

import pytest
from pytest import approx

from operator_ui.jobs.tasks import run_job
from operator_ui.models import Assessment, Job, Relief, Run, Topology
from tests.operator_ui.api.test_routers import upload
from tests.operator_ui.helpers import Api, hours_from_a_to_b, run_queued_jobs
from tests.support.detour import FLOW, NETWORK

APPROACHES = ["metrics", "policies", "both", "ports"]


@pytest.fixture
def assess(api, administrator):
    def assessed(network=NETWORK, flows=(FLOW,), rates_mbps=(), **question):
        topology = Api(administrator).post("topologies/", name="Detour", network=network)["id"]
        if rates_mbps:
            flow_set = hours_from_a_to_b(api, Topology.objects.get(pk=topology), rates_mbps)
        else:
            flow_set = api.post("flow-sets/", topology=topology, flows=list(flows))["id"]
        return api.finish("assessments/", flow_set=flow_set, **{"protect": []} | question)

    return assessed


def compared(api, relief, **query):
    found = api.get(f"reliefs/{relief['id']}/comparison/", **query)
    return found | {remedy["approach"]: remedy for remedy in found["remedies"]}


def relieved(api, case, link=None, **request):
    relief = api.post("reliefs/", assessment=case["id"], **request)
    run_queued_jobs()  # the runs
    run_queued_jobs()  # the assessments of what they found
    return compared(api, relief, **{"link": link} if link else {})


def each(comparison, *keys):
    values = comparison["remedies"]
    for key in keys:
        values = [value and value[key] for value in values]
    return values


def test_each_remedy_is_the_least_that_meets_the_threshold(api, assess):
    case = assess()
    found = relieved(api, case, link="AC", port_cost=2500)
    assert each(found, "approach") == APPROACHES
    assert each(found, "outcome") == ["meets"] * 4
    assert (found["today"]["max_utilisation"], found["floor"]) == approx((1.2, 0.6), rel=1e-4)
    assert found["headline"] == (
        "Every link stays within 80% with 1 changed metric, or 1 policy, or 1 port of 100 Mbps."
    )
    metrics, ports = found["metrics"], found["ports"]
    assert metrics["choice"]["changes"] == ["A – B: metric from 10 to 20"]
    assert (metrics["loads"]["max_utilisation"], metrics["loads"]["link_utilisation"]) == (0.6, 0.6)
    assert metrics["added_delay"] == {"slower_flows": 1, "most_ms": 3, "mean_ms": 3}
    assert (ports["loads"]["max_utilisation"], ports["loads"]["link_utilisation"]) == (0.6, 0)
    assert (ports["choice"]["cost"], ports["added_delay"]["slower_flows"]) == (2500, 0)
    assert all(each(found, "choice", "is_least"))

    api.post(f"solutions/{metrics['solution']}/approval/")
    after = relieved(api, case)
    assert each(after, "is_approved") == [True, False, False, False]
    assert after["today"]["max_utilisation"] == 1.2
    own = metrics["loads"]["assessment"]
    assert api.get(f"assessments/{own}/")["baseline"] == case["id"]
    assert "is of a solution" in api.refusal("post", "reliefs/", {"assessment": own}, 409)
    by_hand = api.post("runs/", assessment=own)
    assert api.get(f"runs/{by_hand['id']}/network/") == api.get(
        f"assessments/{case['id']}/network/"
    )


def test_only_capacity_helps_where_the_floor_proves_it(api, assess):
    relief = api.post("reliefs/", assessment=assess()["id"], threshold=0.5)
    assert compared(api, relief)["headline"].startswith("Looking for")
    run_job(compared(api, relief)["ports"]["run"])
    run_job(compared(api, relief)["ports"]["job"]["id"])
    assert "A routing that does it is still being looked for" in compared(api, relief)["headline"]
    found = relieved(api, {"id": relief["assessment"]}, threshold=0.5)
    assert each(found, "outcome") == ["impossible"] * 3 + ["meets"]
    assert each(found, "loads", "max_utilisation") == approx([0.6, 0.6, 0.6, 0.4])
    assert found["headline"].startswith("Only capacity can meet 50%")
    assert found["ports"]["choice"]["ports"] == 2


def test_what_metrics_do_not_reach_is_not_called_impossible(api, assess):
    # An even split gives 120% on the thin detour, where a third of the traffic would give 80%.
    links = [x | {"capacity_mbps": 50} if "C" in x["id"] else x for x in NETWORK["links"]]
    found = relieved(api, assess(NETWORK | {"links": links}), threshold=0.9)
    assert (found["metrics"]["outcome"], found["policies"]["outcome"]) == ("not_found", "meets")
    assert found["metrics"]["choice"]["summary"] == "no change"
    assert found["floor"] == approx(0.8, rel=1e-4)


def test_the_window_and_the_outage_are_those_of_the_assessment(api, assess):
    links = [x | {"members": 2} if "C" not in x["id"] else x for x in NETWORK["links"]]
    window = {"from_time": "2026-01-05T00:00", "until_time": "2026-01-05T01:00"}
    case = assess(
        NETWORK | {"links": links}, rates_mbps=(30, 60, 500), failed_members=["AB"], **window
    )
    found = relieved(api, case)
    assert found["today"]["max_utilisation"] == approx(60 / 50)
    assert each(found, "outcome") == ["meets"] * 4
    assert found["ports"]["choice"]["summary"] == "1 port of 50 Mbps"
    for own in each(found, "loads", "assessment"):
        assert api.get(f"assessments/{own}/")["parameters"] == case["parameters"]


def test_traffic_with_no_path_leads_and_nothing_is_safe(api, assess):
    network = NETWORK | {"nodes": [*NETWORK["nodes"], {"id": "D"}]}
    lost = FLOW | {"id": "lost", "target": "D", "demand_mbps": 7, "estimated": True}
    found = relieved(api, assess(network, [FLOW, lost]))
    assert found["headline"].startswith("Some traffic has no path. On the estimate:")
    assert found["cautions"][0].startswith("7 Mbps of 127 Mbps is lost")
    assert any("estimated from counters" in caution for caution in found["cautions"])
    assert each(found, "loads", "unreachable_mbps") == [7] * 4
    assert each(found, "loads", "safety") == ["not_safe"] * 4


def test_remedies_hold_through_the_failures_and_a_cut_leads(api, assess):
    spur = [x | {"id": x["id"].replace("C", "D")} for x in NETWORK["links"] if x["id"] in "AC CA"]
    spur = [
        x | {"source": x["id"][0], "target": x["id"][1], "reverse": x["id"][::-1]} for x in spur
    ]
    network = {"nodes": [*NETWORK["nodes"], {"id": "D"}], "links": [*NETWORK["links"], *spur]}
    flows = [FLOW, FLOW | {"id": "spur", "target": "D", "demand_mbps": 7}]
    found = relieved(api, assess(network, flows, protect=["links"]))
    assert found["headline"].startswith("A failure can cut traffic off. Only capacity can meet")
    assert found["floor"] == approx(1.2, rel=1e-4)
    assert found["ports"]["choice"]["ports"] == 3
    assert each(found, "loads", "cut_off_mbps") == [7] * 4
    assert "safe" not in each(found, "loads", "safety")


def test_a_refusal_stops_no_other_and_a_changed_basis_is_said(api, assess):
    case = assess(flows=[FLOW | {"max_delay_ms": 50}])
    found = relieved(api, case)
    assert each(found, "outcome") == ["refused"] * 3 + ["meets"]
    assert "cannot keep to rules on paths" in found["policies"]["reason"]

    changes = {"changes": {"main": {"demand_mbps": 500, "max_delay_ms": None}}}
    api.call("patch", f"flow-sets/{case['flow_set']}/flows/", changes)
    stale = relieved(api, case)
    assert "has changed since this was assessed" in stale["headline"]
    assert any("has been edited since" in caution for caution in stale["cautions"])
    assert stale["ports"]["loads"]["safety"] == "unknown"


def test_nothing_is_run_where_there_is_nothing_to_relieve(api, assess, viewer, settings):
    asked = {"assessment": assess()["id"]}
    refusal = api.refusal("post", "reliefs/", asked | {"threshold": 1.2}, 409)
    assert "nothing to relieve: no link passes 120%" in refusal
    Api(viewer).call("post", "reliefs/", asked, 403)
    settings.JOB_LIMITS = settings.JOB_LIMITS | {"active_jobs_per_user": 3}
    assert "asked for 4 more" in api.refusal("post", "reliefs/", asked, 429)
    Assessment.objects.update(evaluator_revision=1)
    assert "earlier release" in api.refusal("post", "reliefs/", asked, 409)
    assert not (Relief.objects.exists() or Run.objects.exists())


def test_asking_again_runs_only_what_has_no_answer(api, assess, viewer):
    case = assess()
    Assessment.objects.update(is_routine=True, created_by=None)
    asked = {"assessment": case["id"]}
    relief = api.call("post", "reliefs/", asked, 201)
    assert not api.get(f"assessments/{case['id']}/")["is_routine"]
    assert api.call("post", "reliefs/", asked, 200) == relief
    assert Run.objects.count() == 4
    assert Api(viewer).get("reliefs/", **asked)["results"] == [relief]

    api.post(f"reliefs/{relief['id']}/cancel/")
    assert each(compared(Api(viewer), relief), "outcome") == ["cancelled"] * 4
    runs = each(relieved(api, case), "run")
    found = relieved(api, case, port_gbps=0.02)
    assert [a == b for a, b in zip(runs, each(found, "run"), strict=True)] == [True] * 3 + [False]
    assert found["ports"]["choice"]["summary"] == "3 ports of 20 Mbps"
    assert relieved(api, case) == found

    api.call("delete", f"runs/{runs[0]}/?confirm=true")
    api.call("delete", f"assessments/{found['policies']['loads']['assessment']}/")
    assert each(compared(api, relief), "outcome") == ["deleted", "deleted", "meets", "meets"]
    api.post("reliefs/", **asked)
    assert "1 relief" in api.refusal("delete", f"assessments/{case['id']}/", status=409)
    api.call("delete", f"assessments/{case['id']}/?confirm=true")
    api.call("get", f"reliefs/{relief['id']}/", status=404)
    queued = list(Job.objects.filter(status="queued").values_list("pk", flat=True))
    run_queued_jobs()
    assert [api.get(f"runs/{run}/")["status"] for run in queued] == ["succeeded"] * 2


def test_ports_that_are_counted_with_caution_are_not_called_the_fewest(api, assess):
    links = [link | {"members": 2} for link in NETWORK["links"]]
    case = assess(NETWORK | {"links": links}, protect=["members"])
    ports = relieved(api, case, port_gbps=0.03)["ports"]
    assert (ports["outcome"], ports["choice"]["is_least"]) == ("meets", False)
    assert "not ruled out" in ports["reason"]


def test_a_variant_is_relieved_with_the_policies_in_place(api, administrator, assess):
    """A policy sends all 120 Mbps by C, whose link to B the variant narrows to 80."""
    first = assess()
    topology, table = first["topology"], "source,target,segments\nA,B,C\n"
    upload(Api(administrator), f"topologies/{topology}/policies/", file=table)
    edits = {"links": {"CB": {"capacity_mbps": 80}}}
    version = api.get(f"topologies/{topology}/")["version"]
    variant = api.post("variants/", topology=topology, name="Narrow", edits=edits, version=version)
    case = api.finish("assessments/", flow_set=first["flow_set"], variant=variant["id"], protect=[])
    found = relieved(api, case)
    assert (found["today"]["max_utilisation"], found["floor"]) == approx((1.5, 120 / 180), rel=1e-4)
    assert each(found, "outcome") == ["not_found", "meets", "meets", "meets"]
    assert found["policies"]["choice"]["summary"] == "1 change to a policy"
    assert found["ports"]["choice"]["ports"] == 2
