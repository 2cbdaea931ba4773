"""A sends 16 Mbps to B: 160% of the direct link, or 40% of the detour once that is costed out."""

import json

import pytest

from routing_engine import GOALS, read_plan
from routing_engine.model.records import topology_to_record
from tests.operator_ui.helpers import Api
from tests.routing_engine.networks import network
from tests.support import openapi
from tests.support.command_line import flowfront, read
from tests.support.metric_goal import METRIC

LINKS = "source,target,capacity_mbps,delay_ms,igp_cost\nA,B,10,1,1\nA,C,40,2,1\nC,B,40,2,1\n"


@pytest.fixture(autouse=True)
def metric_goal(monkeypatch):
    monkeypatch.setitem(GOALS, METRIC.name, METRIC)
    openapi.strict_document.cache_clear()
    yield
    openapi.strict_document.cache_clear()


def test_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text(LINKS)
    (tmp_path / "flows.csv").write_text("source,target,demand_mbps\nA,B,16\n")
    assert (
        flowfront("solve links.csv --flows flows.csv --goal metric --raised-cost 7 -o p.json") == 0
    )
    said = capsys.readouterr().err
    assert "40.0% with 1 metric changed" in said and "within" not in said
    assert [s.edits for s in read_plan("p.json").solutions] == [{"0": {"igp_cost": 7}}, {}]
    assert flowfront("verify p.json") == 0

    for solution, busiest in (("relieved", 0.4), ("untouched", 1.6)):
        assert flowfront(f"assess --plan p.json --solution {solution} --json -o a.json") == 0
        assert read("a.json")["max_utilisation"] == pytest.approx(busiest)
    assert flowfront("failures p.json --fail-link 2 -o f.json") == 0
    assert read("f.json")["reconverged"]["max_utilisation"] == pytest.approx(1.6)
    assert flowfront("simulate p.json --seconds 2 -o s.json") == 0
    assert read("s.json")["total_goodput_mbps"] > 12

    assert flowfront("export p.json --format policies") == 2
    record = read("p.json")
    record["solutions"][0]["edits"]["0"]["igp_cost"] = 2
    (tmp_path / "p.json").write_text(json.dumps(record))
    assert flowfront("verify p.json") == 1


def test_the_api_and_assess(api, administrator):
    topology = network(("A", "B", 10, 1), ("A", "C", 40, 2), ("C", "B", 40, 2))
    topology = Api(administrator).post("topologies/", network=topology_to_record(topology))["id"]
    flow = {"source": "A", "target": "B", "demand_mbps": 16}
    flow_set = api.post("flow-sets/", topology=topology, flows=[flow])["id"]
    bad = {"flow_set": flow_set, "settings": {"goal": "metric", "raised_cost": 0}}
    assert "raised_cost" in api.refusal("post", "runs/", bad)
    run = api.finish("runs/", flow_set=flow_set, settings={"goal": "metric", "raised_cost": 9000})
    run = api.get(f"runs/{run['id']}/")
    assert [run["axes"][axis]["label"] for axis in "xy"] == ["Busiest link", "Metrics changed"]
    assert run["summary"]["relieved_to"] == pytest.approx(0.4)
    assert not api.get("goals/")[-1]["has_bound"]

    solution = api.get(f"runs/{run['id']}/choose/", at_most_utilisation=0.5)
    assert (solution["routing"], solution["gap"]) == ("igp", None)
    assert solution["edits"] == {"0": {"igp_cost": 9000}}
    route = f"solutions/{solution['id']}"
    (caution,) = api.get(f"{route}/cautions/")["cautions"]
    assert caution.startswith("Its figures hold only once the network is changed")

    assessment = api.finish("assessments/", solution=solution["id"])
    after, before = (
        api.get(f"assessments/{assessment[key]}/result/") for key in ("id", "baseline")
    )
    assert (before["peak_utilisation"], after["peak_utilisation"]) == pytest.approx((1.6, 0.4))
    assert not any("changed since" in caution for caution in after["cautions"])
    analysis = api.finish(f"{route}/what-if/", failed_links=["1"])
    impact = api.get(f"analyses/{analysis['id']}/result/")
    assert impact["reconverged"]["max_utilisation"] == after["max_utilisation"] == 1.6
