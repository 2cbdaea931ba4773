"""Maintenance through the API: A sends to B over a triangle of 10 Mbps, one Monday night."""

import pytest

from operator_ui.models import Assessment, Role, User
from tests.operator_ui.helpers import Api, hours_from_a_to_b, run_queued_jobs

MBPS = (4, 2, 3, 9, 6)
NIGHT = {"from_time": "2026-01-05T00:00", "until_time": "2026-01-05T02:00"}


@pytest.fixture
def day(api, triangle):
    return hours_from_a_to_b(api, triangle, MBPS)


def route_of(assessment):
    return f"assessments/{assessment['id']}/"


def test_a_viewer_reads_every_part_of_a_maintenance(api, day, viewer):
    asked = api.post("assessments/", flow_set=day, drained_links=["BA"], **NIGHT)
    route, reader = route_of(asked), Api(viewer)
    for part in ("week/", "scenario/", "flows/?link=AB", "delays/", "headroom/?source=A&target=B"):
        assert "no result" in reader.refusal("get", route + part, status=409)
    run_queued_jobs()
    result = reader.get(f"{route}result/")
    assert (result["verdict"]["safety"], result["gate"]) == ("safe", None)
    assert result["busiest"] == result["busiest_under_failure"] == pytest.approx([0.4, 0.2, 0.3])
    assert result["outage"]["links_drained"] == ["AB", "BA"]
    assert reader.get(f"assessments/{asked['baseline']}/result/")["outage"] is None

    week = reader.get(f"{route}week/", time_zone="Europe/Berlin", hours=1)
    safeties = [hour["safety"] for hour in week["hours"][:7]]
    assert safeties == ["unknown", "safe", "safe", "safe", "not_safe", "safe", "unknown"]
    best = week["safest"][0]
    assert best["text"] == "Monday 02:00 to 03:00"
    window = {name: best[name] for name in ("from_time", "until_time")}
    moved = api.finish(
        "assessments/", flow_set=day, drained_links=["BA"], time_zone="Europe/Berlin", **window
    )
    assert reader.get(f"{route_of(moved)}result/")["busiest"] == pytest.approx([0.2, 0.3])

    failure = [each["id"] for each in result["failures"]].index("AC")
    assert reader.get(f"{route}scenario/")["utilisations"] == [0, 0, 0.4, 0, 0.4, 0]
    rerouted = reader.get(f"{route}scenario/", failure=failure, sample=1)
    assert (rerouted["utilisations"], rerouted["links_down"]) == (
        [0.2, 0, 0, 0, 0, 0],
        ["AC", "CA"],
    )
    (flow,) = reader.get(f"{route}flows/", link="AB", failure=failure, sample=2)["flows"]
    assert (flow["mbps"], flow["moved_mbps"]) == (3, 3)
    assert reader.get(f"{route}link/", id="AB") == {
        "utilisations": [0, 0, 0],
        "under_failure": [0.4, 0.2, 0.3],
    }
    (delay,) = reader.get(f"{route}delays/")["results"]
    assert (delay["delay_ms"], delay["worst_ms"], delay["failure"]) == (4, 4, None)
    assert reader.get(f"{route}delays/", search="nowhere") == {"count": 0, "results": []}
    there, back = reader.get(f"{route}headroom/", source="A", target="B")["directions"]
    assert (there["under_failure"]["mbps"], back["normal"]["mbps"]) == pytest.approx((4, 8))


@pytest.mark.parametrize(
    ("out", "share", "faults"),
    [
        ({"failed_links": ["AB"]}, 0.9, []),
        ({"failed_links": ["AB"]}, 0.85, ["The busiest link reaches 90%, over 85%."]),
        ({"failed_nodes": ["B"]}, 0.1, []),
        ({"failed_links": ["AB"], "drained_nodes": ["C"]}, 2, ["There is no path for 1 flow."]),
    ],
)
def test_the_gate(api, day, out, share, faults):
    route = route_of(api.finish("assessments/", flow_set=day, **out))
    result = api.get(f"{route}result/", fail_above=share)
    assert result["gate"] == {"fail_above": share, "passed": not faults, "faults": faults}
    assert result["verdict"]["threshold"] == share
    assert (result["verdict"]["safety"] == "not_safe") == bool(faults)


def test_only_the_same_question_is_answered_again(api, day):
    def ask(status, **question):
        return api.call("post", "assessments/", {"flow_set": day} | question, status)

    first = ask(201, failed_links=["AB", "AC"], **NIGHT)
    assert ask(200, failed_links=["AC", "AB", "AB"], **NIGHT)["id"] == first["id"]
    assert ask(200, **NIGHT)["id"] == first["baseline"]
    assert ask(201, drained_links=["AB", "AC"], **NIGHT)["baseline"] == first["baseline"]
    ask(201, failed_links=["AB"], **NIGHT)
    ask(201, failed_links=["AB", "AC"])
    ask(201, failed_links=["AB", "AC"], **NIGHT, time_zone="Atlantic/Azores")
    ask(201, failed_links=["AB", "AC"], **NIGHT, protect=["links"])


def test_saving_keeps_a_threshold_from_everyone_elses_verdict(api, day, viewer, administrator):
    def safety(client=api):
        return client.get(f"{route}result/")["verdict"]["safety"]

    question = {"flow_set": day, "drained_links": ["AB"]}
    route = route_of(asked := api.finish("assessments/", **question))
    colleague = Api(User.objects.create_user("colleague", role=Role.OPERATOR))
    Api(viewer).call("patch", route, {"name": "Mine"}, 403)
    assert "threshold" in api.refusal("patch", route, {"name": "CHG-7", "threshold": 95})
    colleague.call("patch", route, {"name": "", "threshold": 0.95})
    assert safety() == "not_safe"
    api.call("patch", route, {"name": "CHG-7", "threshold": 0.95})
    assert safety(Api(viewer)) == "safe"
    assert "CHG-7" in colleague.refusal("patch", route, {"name": "CHG-8"}, 403)
    assert Api(administrator).call("patch", route, {"name": "CHG-9"})["threshold"] == 0.95
    own = colleague.call("post", "assessments/", question, 201)
    colleague.post(f"jobs/{own['id']}/cancel/")
    api.call("patch", route, {"name": ""})
    assert colleague.call("post", "assessments/", question, 200)["id"] == asked["id"]
    assert safety(colleague) == "not_safe"


def test_a_maintenance_outlasts_its_baseline_and_goes_with_its_traffic(api, day):
    route = route_of(
        asked := api.finish("assessments/", flow_set=day, failed_links=["AB"], **NIGHT)
    )
    before = api.get(f"{route}result/")["verdict"]
    api.call("delete", f"assessments/{asked['baseline']}/?confirm=true")
    after = api.get(f"{route}result/")["verdict"]
    assert after["safety"] == before["safety"] == "safe_unless"
    assert api.raw("get", f"{route}report/").status_code == 200
    api.get(f"{route}scenario/")
    api.call("delete", f"flow-sets/{day}/?confirm=true")
    api.call("get", f"{route}scenario/", status=404)


def test_bad_questions_are_refused_and_launch_nothing(api, day, triangle_flows):
    for question, words in (
        ({"failed_links": ["ZZ"]}, "no link 'ZZ'"),
        ({"drained_links": "AB"}, "drained_links"),
        ({"drained_nodes": ["Z"]}, "no node 'Z'"),
        ({"failed_risk_groups": ["Sea"]}, "no shared-risk group 'Sea'"),
        ({"failed_members": ["AB"]}, "is not a bundle"),
        ({"drained_routers": ["C"]}, "drained_routers"),
        ({"from_time": "soon"}, "expected a time"),
        ({"from_time": "2026-01-05T03:00", "until_time": "2026-01-05T02:00"}, "before it starts"),
        ({"from_time": "2025-01-05", "until_time": "2025-01-06"}, "No sample lies"),
        ({"time_zone": "Mars/Olympus"}, "no time zone"),
        ({"flow_set": triangle_flows.pk, **NIGHT}, "needs traffic over time"),
    ):
        assert words in api.refusal("post", "assessments/", {"flow_set": day} | question)
    assert not Assessment.objects.exists()
    route = route_of(api.finish("assessments/", flow_set=day))
    for part, words in (
        ("result/?fail_above=0", "fail_above"),
        ("result/?fail_above=nan", "fail_above"),
        ("week/?time_zone=Mars", "no time zone"),
        ("week/?hours=0", "hours"),
        ("scenario/?failure=6", "6 were tried"),
        ("scenario/?sample=5", "expected 0 to 4"),
        ("flows/?link=ZZ", "no link 'ZZ'"),
        ("delays/?limit=0", "limit"),
        ("headroom/?source=A&target=Z", "no node 'Z'"),
        ("headroom/?source=A&target=A", "two different"),
    ):
        assert words in api.refusal("get", route + part)
    matrix = route_of(api.finish("assessments/", flow_set=triangle_flows.pk))
    assert "single matrix" in api.refusal("get", f"{matrix}week/")
