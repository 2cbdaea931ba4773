"""What the pages ask of the API for a run that buys ports."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.operator_ui.helpers import run_queued_jobs
from tests.support.detour import FLOW, NETWORK
from tests.support.openapi import check_documented

EXPAND = {"goal": "expand", "target_utilisation": 0.8, "max_changes": 0}


@pytest.fixture
def flow_set(api, administrator):
    api.client.force_login(administrator)
    topology = api.post("topologies/", name="Detour", network=NETWORK)["id"]
    return api.post("flow-sets/", topology=topology, flows=[FLOW])


def read_table(api, setting, text, **network):
    file = SimpleUploadedFile("table.csv", text.encode("utf-16"))
    body = {"setting": setting, "file": file, **network}
    response = api.raw("post", "runs/table/", body, format="multipart")
    if response.status_code == 200:
        check_documented("post", "runs/table/", 200, response.json())
    return response.json()


def test_a_table_is_read_against_the_network_that_the_run_will_have(api, flow_set):
    topology = flow_set["topology"]
    edits = {"removed_nodes": ["C"]}
    variant = api.post("variants/", topology=topology, name="No C", edits=edits, version=1)["id"]
    text, rows = "router,growth\nC,25%\n", {"rows": [{"node": "C", "growth": 0.25}]}
    assert read_table(api, "router_growth", text, topology=topology) == rows
    refusal = read_table(api, "router_growth", text, topology=topology, variant=variant)
    assert "table.csv, line 2" in refusal["detail"]
    case = api.post("assessments/", flow_set=flow_set["id"])["id"]
    assert read_table(api, "router_growth", text, assessment=case) == rows
    assert "Give a topology" in read_table(api, "router_growth", text)["detail"]
    assert "2 MB" in read_table(api, "link_ports", text * 100_000, topology=topology)["detail"]


def test_a_batch_takes_the_tables_and_each_run_has_its_schedule(api, flow_set):
    """120 Mbps needs a second port now, and a third once it has passed 160, after two years."""
    growth = [{"node": node, "growth": 0.2} for node in "AB"]
    settings = EXPAND | {"router_growth": growth, "quarters": 8, "port_cost": 7}
    batch = api.post("batches/", flow_sets=[flow_set["id"]], settings=settings)
    run_queued_jobs()
    (run,) = api.get(f"batches/{batch['id']}/")["runs"]
    assert run["name"] == "Expand, within 80%, growth by router for 8 quarters"
    assert run["front"] == [[0, 14]]
    (solution,) = api.get(f"runs/{run['id']}/front/")["solutions"]
    rows = api.get(f"solutions/{solution['id']}/schedule/")["rows"]
    found = [(row["quarter"], row["name"], row["capacity_mbps"], row["cost"]) for row in rows]
    assert found == [(0, "A – B", 200, 7), (7, "A – B", 300, 7)]
