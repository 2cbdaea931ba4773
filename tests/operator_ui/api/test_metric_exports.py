"""A tuned solution's order and configuration, as the topology and its history change."""

import json

import pytest

from tests.operator_ui.api.test_routers import files, upload
from tests.operator_ui.helpers import Api
from tests.support.command_line import flowfront, read
from tests.support.detour import FLOW, NETWORK

INTERFACES = "source,target,source_interface,target_interface\nA,B,ae1,ae2\n"
JUNOS = {"routers": "junos", "igp": "isis:2"}


@pytest.fixture
def topology(administrator):
    return Api(administrator).post("topologies/", network=NETWORK)["id"]


def tuned(api, topology, **settings):
    flow_set = api.post("flow-sets/", topology=topology, flows=[FLOW])["id"]
    settings = {"goal": "tune", "max_changes": 1, **settings}
    run = api.finish("runs/", flow_set=flow_set, settings=settings)
    solutions = api.get(f"runs/{run['id']}/front/")["solutions"]
    return next(x["id"] for x in solutions if "igp_cost" in x["edits"].get("AB", ()))


def rollback(api, solution):
    exported = files(api, f"solutions/{solution}/export/junos/", igp="isis:2")
    return exported["metrics-rollback/01b-A.set"].splitlines()[-1]


def test_the_order_and_the_configuration(api, topology):
    route = f"solutions/{(solution := tuned(api, topology))}"
    order = api.get(f"{route}/metrics/")
    assert [(x["router"], x["old_metric"], x["new_metric"]) for x in order["steps"][0]["ends"]] == [
        ("A", 10, 20),
        ("B", 10, 20),
    ]
    found = api.get(f"{route}/rollout/", routers="junos")
    assert (found["metrics"], found["policies"]) == (order, 0)
    assert found["problems"] == ["Say whether the routers run IS-IS or OSPF, with “IGP”."]
    assert "IS-IS or OSPF" in api.refusal("get", f"{route}/export/frr/")
    assert "No interface" in api.get(f"{route}/rollout/", **JUNOS)["left_to_operator"][0]

    upload(api, f"topologies/{topology}/sids/", links=INTERFACES)
    found = api.get(f"{route}/rollout/", **JUNOS)
    assert (found["metrics"], found["problems"], found["left_to_operator"]) == (order, [], [])
    assert rollback(api, solution) == "set protocols isis interface ae1 level 2 metric 10"
    edits = json.loads(api.raw("get", f"{route}/export/edits/").content)
    assert edits["links"] == {"AB": {"igp_cost": 20}, "BA": {"igp_cost": 20}}


def test_the_rollback_is_to_what_was_deployed_and_not_to_what_was_approved(api, topology):
    upload(api, f"topologies/{topology}/sids/", links=INTERFACES)
    first = tuned(api, topology, locked_links=["AC", "CB"])
    second = tuned(api, topology, goal="expand", target_utilisation=0.7, port_gbps=0.1)
    api.post(f"solutions/{first}/approval/")
    assert rollback(api, second).endswith("metric 10")
    said = " ".join(api.get(f"solutions/{second}/rollout/", **JUNOS)["cautions"])
    assert "were approved, and are not marked as deployed" in said

    api.post("states/", topology=topology, deployed=first)
    assert rollback(api, first).endswith("metric 10")
    found = api.get(f"solutions/{second}/rollout/", **JUNOS)
    assert "has these metrics already" in found["metrics"]["cautions"][0]
    assert "metrics that were deployed on 2 links" in " ".join(found["cautions"])


def test_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.json").write_text(json.dumps(NETWORK | {"directed": True, "flows": [FLOW]}))
    (tmp_path / "names.csv").write_text(INTERFACES)
    assert flowfront("solve net.json --goal tune --max-changes 1 -o p.json") == 0
    export = "export p.json --solution least-utilisation --format"
    assert flowfront(f"{export} edits -o edits.json") == 0
    assert flowfront("assess net.json --links edits.json --json -o a.json") == 0
    assert read("a.json")["peak_utilisation"] == pytest.approx(0.6)

    assert flowfront(f"{export} frr --output-dir out") == 2
    assert flowfront(f"{export} edits --igp ospf") == 2
    capsys.readouterr()
    assert flowfront(f"{export} frr --igp ospf --links names.csv --output-dir out") == 0
    assert "Micro-loops" in capsys.readouterr().err
    assert "interface ae2\n ip ospf cost 20\n" in (tmp_path / "out/metrics/01b-B.conf").read_text()
