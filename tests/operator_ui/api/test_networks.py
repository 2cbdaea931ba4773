import gzip
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operator_ui.models import FlowSet, Run, Topology
from routing_engine.formats import parse_flows, parse_network
from routing_engine.model.records import topology_to_record
from tests.operator_ui.helpers import Api
from tests.operator_ui.triangle import FLOWS, NETWORK


def test_a_posted_topology_reads_back(administrator):
    api, record = Api(administrator), topology_to_record(NETWORK)
    topology = api.post("topologies/", network=record)
    assert (topology["name"], topology["link_count"]) == ("Triangle", 6)
    assert topology["total_capacity_mbps"] == 60
    assert api.get(f"topologies/{topology['id']}/network/") == record


def test_a_library_topology_says_its_capacities_are_assumed(administrator):
    topology = Api(administrator).post("topologies/", library="abilene", default_capacity_mbps=50)
    assert topology["node_count"] == 11
    assert topology["assumed_capacity_count"] == topology["link_count"] == 28
    assert topology["total_capacity_mbps"] == 28 * 50


def test_stored_json_is_sent_compressed_and_only_once(api, triangle):
    route = f"topologies/{triangle.pk}/network/"
    response = api.raw("get", route, headers={"Accept-Encoding": "gzip"})
    assert json.loads(gzip.decompress(response.content)) == api.get(route)
    assert api.raw("get", route, headers={"If-None-Match": response["ETag"]}).status_code == 304


def test_posted_flows_are_numbered(api, triangle):
    flows = [{"source": "A", "target": "B", "demand_mbps": demand} for demand in (1, 2.5)]
    flow_set = api.post("flow-sets/", topology=triangle.pk, flows=flows)
    assert flow_set["total_demand_mbps"] == 3.5
    stored = api.get(f"flow-sets/{flow_set['id']}/flows/")["flows"]
    assert [flow["id"] for flow in stored] == ["1", "2"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"target": "Z"}, "unknown node 'Z'"),
        ({"target": "A"}, "same node"),
        ({"demand_mbps": -1}, "0 or more"),
        ({"demand_mbps": 1e200}, "at most"),
        ({"k": 10**6}, "k should be"),
        ({"min_shar": 0.5}, "min_shar"),
    ],
)
def test_bad_flows_are_refused_and_nothing_is_stored(api, triangle, change, cause):
    flows = [{"source": "A", "target": "B", "demand_mbps": 1} | change]
    assert cause in api.refusal("post", "flow-sets/", {"topology": triangle.pk, "flows": flows})
    assert not FlowSet.objects.exists()


@pytest.mark.parametrize("recipe", [{"load": "low", "count": 5}, {"model": "gravity", "count": 5}])
def test_generated_flows_follow_their_seed(api, triangle, recipe):
    def generate(seed):
        flow_set = api.post("flow-sets/generate/", topology=triangle.pk, seed=seed, **recipe)
        return api.get(f"flow-sets/{flow_set['id']}/flows/")["flows"]

    assert len(generate(1)) == 5
    assert generate(1) == generate(1) != generate(2)


def test_an_upload_keeps_its_file_and_names_bad_lines(api, triangle):
    def upload(content, **options):
        form = {"topology": triangle.pk, "file": SimpleUploadedFile("demands.csv", content)}
        return api.raw("post", "flow-sets/upload/", form | options, format="multipart")

    refused = upload(b"source,target,demand_mbps\nA,Z,1\nA,B,-2\n")
    assert refused.status_code == 400
    assert len(refused.json()["problems"]) == 2

    content = b"source,target,demand\nA,B,3\n"
    assert upload(content, demand_unit="Gbps").json()["total_demand_mbps"] == 3000
    assert bytes(FlowSet.objects.get().source_file.content) == content


def test_editing_flows_leaves_earlier_runs_alone(api, triangle_flows):
    run = api.post("runs/", flow_set=triangle_flows.pk)
    route = f"flow-sets/{triangle_flows.pk}/flows/"
    edited = api.call("patch", route, {"changes": {"big": {"demand_mbps": 5, "min_share": 0.5}}})
    assert edited["total_demand_mbps"] == 9
    assert api.get(route)["flows"][0]["min_share"] == 0.5
    assert api.get(f"runs/{run['id']}/flows/")["flows"][0]["demand_mbps"] == 30

    api.call("patch", route, {"changes": {"big": {"min_share": None}}})
    assert "min_share" not in api.get(route)["flows"][0]
    assert "no flow" in api.refusal("patch", route, {"changes": {"other": {"k": 2}}})
    assert "'source'" in api.refusal("patch", route, {"changes": {"big": {"source": "C"}}})


def test_positions_are_replaced_or_merged(api, triangle):
    route = f"topologies/{triangle.pk}/positions/"
    api.call("put", route, {"positions": {"A": [1, 2], "B": [3, 4]}})
    api.call("patch", route, {"positions": {"A": None, "C": [5, 6]}})
    assert api.get(route) == {"positions": {"B": [3, 4], "C": [5, 6]}}
    assert "no node" in api.refusal("put", route, {"positions": {"Z": [0, 0]}})
    assert "number" in api.refusal("put", route, {"positions": {"A": ["inf", 0]}})


def test_risk_groups_are_checked_and_kept(api, triangle):
    route, groups = (
        f"topologies/{triangle.pk}/risk-groups/",
        {"risk_groups": {"duct": ["AB", "AC"]}},
    )
    api.call("put", route, groups)
    assert "no link" in api.refusal("put", route, {"risk_groups": {"duct": ["XY"]}})
    assert api.get(route) == groups


@pytest.mark.parametrize("file_format", ["csv", "graphml", "lgf"])
def test_exports_read_back(api, triangle_flows, file_format):
    def download(route):
        response = api.raw("get", f"{route}/export/{file_format}/")
        assert response["Content-Disposition"].endswith(f'.{file_format}"')
        return response.content

    network = parse_network(download(f"topologies/{triangle_flows.topology_id}"), "x").topology
    assert sorted(link.delay_ms for link in network.links) == [1, 1, 2, 2, 2, 2]
    flows = parse_flows(download(f"flow-sets/{triangle_flows.pk}"), "x", NETWORK).flows
    assert [flow.demand_mbps for flow in flows] == [flow.demand_mbps for flow in FLOWS]


def test_deleting_what_results_depend_on_needs_confirming(api, administrator, lp_solution):
    api.post(f"solutions/{lp_solution['id']}/approval/")
    api.post("simulations/", solution=lp_solution["id"], with_ospf=False)
    admin, route = Api(administrator), f"topologies/{Topology.objects.get().pk}/"
    message = admin.refusal("delete", route, status=409)
    assert "1 flow set, 1 run, 1 simulation, the approved solution" in message
    assert Run.objects.exists()

    admin.call("delete", f"{route}?confirm=true")
    assert admin.get("jobs/")["count"] == admin.get("flow-sets/")["count"] == 0
    assert admin.get("audit/")["results"][0]["action"] == "topology.deleted"


def test_an_operator_cannot_delete_other_peoples_work(api, administrator, triangle_flows):
    run = Api(administrator).post("runs/", flow_set=triangle_flows.pk)
    for route in (f"runs/{run['id']}/", f"flow-sets/{triangle_flows.pk}/"):
        assert "other people" in api.refusal("delete", f"{route}?confirm=true", status=403)
    Api(administrator).call("delete", f"runs/{run['id']}/")
    api.call("delete", f"flow-sets/{triangle_flows.pk}/", status=204)
