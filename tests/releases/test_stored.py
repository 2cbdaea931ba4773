"""What each release wrote opens whole today, and can be worked with."""

import json
import re
import sys
from itertools import product

import httpx
import pytest

from operator_ui.cli import main
from routing_engine import Basis, ByPolicies, Decision, evaluate
from routing_engine.export import ovs
from routing_engine.model.decision import is_policed, routing_kind
from routing_engine.routings.segments import segment_policies
from routing_engine.storage.plan_file import plan_from_record, plan_to_record, read_plan
from simulation.run import simulate
from simulation.settings import SimulationSettings
from tests.releases import STORED, databases, usage
from tests.releases.breaks import losses, without_advice
from tests.routing_engine.networks import loads_mbps, routes_of, served_mbps
from tests.support import one_process
from tests.support.backing import missing_programs
from tests.support.client import Client
from tests.support.openapi import check_documented
from tests.support.servers import PASSWORD, USERNAME, Server

FIRST_RELEASE = "11c657d"


def releases_with(file_name):
    found = sorted(path.parent for path in STORED.glob(f"*/{file_name}"))
    assert found, file_name
    return pytest.mark.parametrize("release", found, ids=lambda path: path.name)


every_release = releases_with("plan.json")


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def flowfront(*words):
    return main([str(word) for word in words])


@every_release
def test_every_plan_is_read_whole_and_verified(release):
    later = (name for name in usage.LATER_PLANS if (release / f"{name}.json").exists())
    for name in (*usage.PLANS, *later):
        record, path = stored(release, name), release / f"{name}.json"
        again = plan_to_record(read_plan(path), packed=isinstance(record["flows"], dict))
        assert list(losses(record, again)) == [], name
        assert flowfront("verify", path) == 0, name


def utilisations_at_full_demand(plan):
    """From the stored rates of a plan of one solution, without the engine's arrays."""
    served = served_mbps(plan, plan.solutions[0])
    routes = [
        (flow, path, mbps / served[flow.id] * flow.demand_mbps)
        for flow, path, mbps in routes_of(plan, plan.solutions[0])
    ]
    loads = loads_mbps(plan, routes)
    return [loads[link.id] / link.capacity_mbps for link in plan.topology.links]


@every_release
def test_an_assessment_has_the_loads_of_the_releases_ecmp(release, tmp_path):
    files = release / "links.csv", "--flows", release / "flows.csv"
    assert flowfront("assess", *files, "--acks", "--json", "-o", tmp_path / "now.json") == 0
    peaks = [link["peak"] for link in stored(tmp_path, "now")["links"]]
    assert peaks == pytest.approx(utilisations_at_full_demand(read_plan(release / "baseline.json")))


@releases_with("assessment.json")
def test_an_assessment_keeps_its_fields_and_its_loads(release, tmp_path):
    words = "assess", release / "links.csv", "--flows", release / "flows.csv", "--protect", "links"
    assert flowfront(*words, "--json", "-o", tmp_path / "now.json") == 0
    released = without_advice(stored(release, "assessment"))
    assert list(losses(*map(_without_failures_ids, (released, stored(tmp_path, "now"))))) == []


def _without_failures_ids(data):
    """Early releases named the failure of a parallel link by its ends alone."""
    text = json.dumps(data, ensure_ascii=False)
    return json.loads(re.sub(r"( – \w+) \(link [^)]+\)", r"\1", text))


@every_release
def test_every_command_takes_the_plan(release, tmp_path):
    plan, output = release / "plan.json", tmp_path / "output.json"
    for words in (
        ["refine"],
        ["failures"],
        ["upgrades"],
        ["replan", "--flows", release / "flows.csv"],
    ):
        assert flowfront(*words, plan, "-o", output) == 0
    assert flowfront("export", plan, "-o", output) == 0
    assert list(losses(stored(release, "solution"), json.loads(output.read_text()))) == []


@releases_with("policies.json")
def test_policies_are_exported_as_they_were(release, tmp_path):
    words = "export", release / "steered.json", "--format", "policies"
    assert flowfront(*words, "-o", tmp_path / "now.json") == 0
    assert list(losses(stored(release, "policies"), stored(tmp_path, "now"))) == []


@every_release
def test_a_solutions_policies_load_the_links_as_its_stored_rates_do(release):
    plan = read_plan(release / "solution.json")
    decision = Decision(ByPolicies(tuple(segment_policies(plan, 0))))
    (found,) = evaluate(Basis.of_plan(plan), decision)
    # Weights are whole numbers, and flows of one pair share them.
    assert found.utilisations[:, 0] == pytest.approx(utilisations_at_full_demand(plan), rel=0.02)


@every_release
def test_a_switch_mapping_still_gives_rules(release):
    mapping = ovs.read_mapping(release / "mapping.json")
    files = ovs.export_rules(read_plan(release / "plan.json"), 0, mapping)
    assert sum(name.endswith(".flows") for name in files) == len(stored(release, "plan")["nodes"])


def types_of(data):
    if isinstance(data, dict):
        return {name: types_of(value) for name, value in data.items()}
    if isinstance(data, list):
        return list(map(types_of, data))
    return "number" if type(data) in (int, float) else type(data).__name__


@every_release
def test_a_simulation_can_be_repeated_from_its_result(release):
    result = stored(release, "simulation")
    settings = SimulationSettings.from_record(result["settings"])
    again = simulate(read_plan(release / "plan.json"), result["solution"], settings).to_record()
    added_notes = len(again["notes"]) - len(result["notes"])
    assert added_notes >= 0
    result["notes"] += [""] * added_notes
    assert list(losses(types_of(result), types_of(again))) == []
    for name in ("format", "version", "settings"):
        assert list(losses(result[name], again[name])) == []
    for name in ("total_goodput_mbps", "mean_delay_ms"):
        assert again[name] == pytest.approx(result[name], rel=0.01)


class ServerWithoutWorkers(Server):
    def __init__(self, folder, **variables):
        program = sys.executable, "-P", one_process.__file__
        super().__init__(folder, program=program, **variables)

    def is_ready(self):
        return self.health() is not None


def every_database():
    """The quick tests take only the one that goes through every migration."""
    for release, kind in product(sorted(STORED.iterdir()), databases.KINDS):
        marks = () if (release.name, kind) == (FIRST_RELEASE, "sqlite") else pytest.mark.slow
        yield pytest.param(release, kind, marks=marks, id=f"{kind}-{release.name}")


@pytest.mark.parametrize(("release", "kind"), list(every_database()))
def test_a_database_is_migrated_whole_and_stays_usable(release, kind, tmp_path):
    if kind == "postgresql" and (missing := missing_programs()):
        pytest.skip(f"PostgreSQL needs {', '.join(missing)}")
    record = json.loads(databases.read_packed(release / f"{kind}-answers.json.gz"))
    with databases.empty_database(kind, tmp_path) as database:
        database.execute(databases.read_packed(release / f"{kind}.sql.gz"))
        served_by = Server if release.name == FIRST_RELEASE else ServerWithoutWorkers
        with served_by(tmp_path, **database.variables) as server:
            client = Client(server.url).log_in(USERNAME, PASSWORD)
            answers = {route: client.get(route) for route in record["answers"]}
            assert list(losses(*map(_without_link_ids, (record["answers"], answers)))) == []
            for route, answer in answers.items():
                check_documented("get", route, 200, answer)
            _check_routings(client)
            _check_history(client, record["answers"]["approvals/"]["results"])
            _check_pages_and_downloads(client, release)
            _check_a_look_into_each_assessment(client)
            _check_a_controller_and_new_jobs(client, record["token"])


def _without_link_ids(data):
    """A verdict quotes this caution, in which early releases did not tell parallel links apart."""
    if isinstance(data, dict):
        return {name: _without_link_ids(value) for name, value in data.items()}
    if isinstance(data, str) and data.startswith("The network has changed since"):
        return re.sub(r" \(link [^)]+\)", "", data)
    return list(map(_without_link_ids, data)) if isinstance(data, list) else data


def _check_routings(client):
    """Early releases did not store a solution's kind of routing."""
    for solution in client.get("solutions/?limit=1000")["results"]:
        plan = plan_from_record(client.get(f"solutions/{solution['id']}/export/plan/"))
        expected = routing_kind(plan, 0), is_policed(plan, 0)
        assert (solution["routing"], solution["policed"]) == expected


def _check_history(client, approvals):
    """One solution was approved, withdrawn and approved again. Early releases kept no states."""
    states = client.get("states/?kind=approved")["results"]
    assert [state["status"] for state in states] == ["current", "withdrawn"]
    for state, approval in zip(states, approvals, strict=True):
        assert (state["solution"], state["by"]) == (approval["solution"], approval["by"])
        exported = client.get(f"solutions/{state['solution']}/export/plan/")
        assert client.get(f"states/{state['id']}/plan/") == exported


def _check_pages_and_downloads(client, release):
    for kind in ("topologies", "flow-sets", "runs", "batches", "assessments"):
        for item in client.get(f"{kind}/")["results"]:
            assert client.http.get(f"/{kind}/{item['id']}/").status_code == 200
    (uploaded,) = (s for s in client.get("flow-sets/")["results"] if s["origin"] == "uploaded")
    original = client.http.get(f"/admin/flowfront/flowset/{uploaded['id']}/original/")
    assert original.content == (release / "flows.csv").read_bytes()


def _check_a_look_into_each_assessment(client):
    """What a release did not keep is worked out again, or refused with the way to get it."""
    for assessment in client.get("assessments/?status=succeeded")["results"]:
        route = f"assessments/{assessment['id']}/"
        result = client.get(f"{route}result/?fail_above=0.001")
        assert (result["verdict"]["safety"], result["gate"]["passed"]) == ("not_safe", False)
        is_kept = "failure_count" in assessment["summary"]
        for part in ("delays/", "week/") if result["times"] else ("delays/",):
            answer = client.request("GET", route + part)
            assert answer.status_code == (200 if is_kept else 409)
            assert is_kept or "Assess it again" in answer.text
        if result["failures"] and not result["verdict"]["is_outdated"]:
            rerouted = client.get(f"{route}scenario/?failure=0")["utilisations"]
            expected = result["failures"][0]["max_utilisation"]
            assert max(rerouted) == pytest.approx(expected, abs=1e-6)


def _check_a_controller_and_new_jobs(client, token):
    (topology,) = client.get("topologies/")["results"]
    plan = httpx.get(
        f"{client.url}/api/v1/topologies/{topology['id']}/approved-plan/",
        headers={"Authorization": f"Bearer {token}"},
        trust_env=False,
    ).json()
    solution = plan["approval"]["solution"]
    for form in ("plan", "paths", "ovs"):
        assert client.request("GET", f"solutions/{solution}/export/{form}/").status_code == 200
    flow_set = client.get("flow-sets/")["results"][-1]["id"]
    for job in usage.ask_about(client, solution, flow_set, plan["links"][0]["id"], seed=1):
        client.wait_for_success(job)
    client.post("assessments/", solution=solution)
    assessments = client.get("assessments/")["results"]
    for assessment in assessments:  # a report needs its baseline too, which may finish later
        client.wait_for_success(assessment)
    for assessment in assessments:
        assert client.request("GET", f"assessments/{assessment['id']}/report/").status_code == 200
        assert client.get(f"assessments/{assessment['id']}/compare/{assessments[0]['id']}/")[
            "links"
        ]
    client.call("DELETE", f"runs/{plan['approval']['run']}/?confirm=true")
    assert client.get(f"states/{plan['state']['id']}/plan/")["solutions"] == plan["solutions"]
