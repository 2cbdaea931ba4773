"""Buying ports, through the API and the command line."""

import re
from pathlib import Path

import pytest

from tests.operator_ui.helpers import Api
from tests.support.command_line import flowfront, read
from tests.support.detour import FLOW, NETWORK

SETTINGS = {"goal": "expand", "target_utilisation": 0.8, "growth": 0.5, "max_changes": 0}


@pytest.fixture
def flow_set(api, administrator):
    topology = Api(administrator).post("topologies/", name="Detour", network=NETWORK)["id"]
    return api.post("flow-sets/", topology=topology, flows=[FLOW])


def first_solution(api, flow_set, variant=None, **settings):
    asked = {"flow_set": flow_set["id"], "variant": variant, "settings": SETTINGS | settings}
    return api.get(f"runs/{api.finish('runs/', **asked)['id']}/front/")["solutions"][0]


def schedule_of(api, solution):
    return api.raw("get", f"solutions/{solution['id']}/export/schedule/").getvalue().decode()


def test_the_schedule_goes_to_a_spreadsheet_and_into_the_report(api, flow_set):
    solution = first_solution(api, flow_set, port_cost=1250.5)
    assert schedule_of(api, solution) == "quarter,link,ports,cost\n0,AB,1,1250.5\n3,AB,1,1250.5\n"
    assessment = api.finish("assessments/", solution=solution["id"], protect=[])
    page = api.raw("get", f"assessments/{assessment['id']}/report/").getvalue().decode()
    table = re.search('<table id="schedule">.*?</table>', page, re.DOTALL)[0]
    assert re.findall(r">([^<>\n]+)<", table)[4:] == [
        *("Today", "A – B", "1 port of 100 Mbps", "making 200 Mbps", "1,250.5"),
        *("3", "A – B", "1 port of 100 Mbps", "making 300 Mbps", "1,250.5"),
        *("In all", "2 ports", "2,501"),
    ]


def test_a_proposed_circuit_is_weighed_on_a_variant_with_its_own_price(api, flow_set):
    twin = {"source": "A", "target": "B", "capacity_mbps": 100, "delay_ms": 1, "igp_cost": 10}
    edits = {"added_links": [twin]}
    saved = {"topology": flow_set["topology"], "name": "Twin", "version": 1, "edits": edits}
    variant = api.post("variants/", **saved)["id"]
    new = api.get(f"variants/{variant}/network/")["links"][-2]["id"]
    prices = [{"link": new, "circuit_cost": 30, "port_cost": 4}]
    solution = first_solution(api, flow_set, variant, port_cost=10, link_ports=prices)
    assert solution["figures"]["cost"] == 44
    assert schedule_of(api, solution).split()[1:] == [f"0,{new},0,30", "3,AB,1,10", f"3,{new},1,4"]
    asked = {"flow_set": flow_set["id"], "settings": SETTINGS | {"link_ports": prices}}
    assert f"there is no link '{new}'" in api.refusal("post", "runs/", asked)


def test_the_commands_read_both_tables_and_keep_names_as_text(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = (f"={a}{b},{a},{b},100,1,10\n" for a, b in ("AB", "AC", "CB"))
    Path("net.csv").write_text("id,source,target,capacity_mbps,delay_ms,igp_cost\n" + "".join(rows))
    Path("flows.csv").write_text("source,target,demand_mbps\nA,B,120\n")
    Path("growth.csv").write_text("node,growth\nA,300%\n")
    Path("ports.csv").write_text("source,target,port_gbps,port_cost\nB,A,0.15,7\n")
    run = "solve net.csv --flows flows.csv --goal expand --target-utilisation 0.8 --port-gbps 1"
    assert flowfront(f"{run} --router-growth growth.csv --link-ports ports.csv -o p.json") == 0
    assert flowfront("verify p.json") == 0
    assert flowfront("export p.json --solution 0 --format schedule -o s.csv") == 0
    assert Path("s.csv").read_text() == "quarter,link,ports,cost\n0,'=AB,1,7\n3,'=AB,1,7\n"
    assert flowfront("export p.json --format front -o front.json") == 0
    assert [(x["metric_changes"], x["cost"]) for x in read("front.json")] == [(0, 14), (1, 2)]
    assert flowfront("solve net.csv --goal tune --link-ports ports.csv") == 2
    assert "link_ports has no meaning for the goal tune" in capsys.readouterr().err
