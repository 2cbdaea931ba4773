"""What each release wrote opens whole today, and can be worked with."""

import json

import httpx
import pytest

from operator_ui.cli import main
from routing_engine.export import ovs
from routing_engine.storage.plan_file import plan_to_record, read_plan
from simulation.run import simulate
from simulation.settings import SimulationSettings
from tests.releases import STORED, databases, usage
from tests.releases.breaks import losses
from tests.support.backing import missing_programs
from tests.support.client import Client
from tests.support.openapi import check_documented
from tests.support.servers import PASSWORD, USERNAME, Server

pytestmark = pytest.mark.parametrize("release", sorted(STORED.iterdir()), ids=lambda p: p.name)


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def flowfront(*words):
    return main([str(word) for word in words])


def test_every_plan_is_read_whole_and_verified(release):
    later = (name for name in usage.LATER_PLANS if (release / f"{name}.json").exists())
    for name in (*usage.PLANS, *later):
        record, path = stored(release, name), release / f"{name}.json"
        again = plan_to_record(read_plan(path), packed=isinstance(record["flows"], dict))
        assert list(losses(record, again)) == [], name
        assert flowfront("verify", path) == 0, name


def test_an_assessment_keeps_its_fields_and_its_loads(release, tmp_path):
    files = release / "links.csv", "--flows", release / "flows.csv"
    assert (
        flowfront("assess", *files, "--protect", "links", "--json", "-o", tmp_path / "now.json")
        == 0
    )
    if (release / "assessment.json").exists():
        assert list(losses(stored(release, "assessment"), stored(tmp_path, "now"))) == []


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


def test_policies_are_exported_as_they_were(release, tmp_path):
    if (release / "policies.json").exists():
        words = "export", release / "steered.json", "--format", "policies"
        assert flowfront(*words, "-o", tmp_path / "now.json") == 0
        assert list(losses(stored(release, "policies"), stored(tmp_path, "now"))) == []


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


def test_a_simulation_can_be_repeated_from_its_result(release):
    result = stored(release, "simulation")
    settings = SimulationSettings.from_record(result["settings"])
    again = simulate(read_plan(release / "plan.json"), result["solution"], settings).to_record()
    assert list(losses(types_of(result), types_of(again))) == []
    for name in ("format", "version", "settings"):
        assert list(losses(result[name], again[name])) == []
    for name in ("total_goodput_mbps", "mean_delay_ms"):
        assert again[name] == pytest.approx(result[name], rel=0.01)


@pytest.mark.parametrize("kind", databases.KINDS)
def test_a_database_is_migrated_whole_and_stays_usable(release, kind, tmp_path):
    if kind == "postgresql" and (missing := missing_programs()):
        pytest.skip(f"PostgreSQL needs {', '.join(missing)}")
    record = json.loads(databases.read_packed(release / f"{kind}-answers.json.gz"))
    with databases.empty_database(kind, tmp_path) as database:
        database.execute(databases.read_packed(release / f"{kind}.sql.gz"))
        with Server(tmp_path, **database.variables) as server:
            client = Client(server.url).log_in(USERNAME, PASSWORD)
            answers = {route: client.get(route) for route in record["answers"]}
            assert list(losses(record["answers"], answers)) == []
            for route, answer in answers.items():
                check_documented("get", route, 200, answer)
            _check_pages_and_downloads(client, release)
            _check_a_controller_and_new_jobs(client, record["token"])


def _check_pages_and_downloads(client, release):
    for kind in ("topologies", "flow-sets", "runs", "batches", "assessments"):
        for item in client.get(f"{kind}/")["results"]:
            assert client.http.get(f"/{kind}/{item['id']}/").status_code == 200
    (uploaded,) = (s for s in client.get("flow-sets/")["results"] if s["origin"] == "uploaded")
    original = client.http.get(f"/admin/flowfront/flowset/{uploaded['id']}/original/")
    assert original.content == (release / "flows.csv").read_bytes()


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
    client.wait_for_success(client.post("assessments/", solution=solution))
    for assessment in client.get("assessments/")["results"]:
        client.wait_for_success(assessment)
        assert client.request("GET", f"assessments/{assessment['id']}/report/").status_code == 200
