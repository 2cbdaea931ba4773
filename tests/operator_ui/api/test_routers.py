"""The nightly job: a router's database in, a new version, and policies out."""

import io
import json
import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operator_ui.errors import ConflictError
from operator_ui.imports import services
from operator_ui.imports.sources import Sources, source_file
from operator_ui.models import SourceFile, Topology
from routing_engine.formats import ReadOptions
from tests.operator_ui.helpers import Api
from tests.routing_engine.formats.routers.test_databases import ISIS, OSPF, OSPF_SIDS
from tests.support.openapi import check_documented

AMBER_COBALT = "amber>cobalt@10.0.3.1"
# Amber's adjacency to cobalt is gone, and with it the circuit.
CUT = re.sub(r"(?s)  Extended Reachability: \S+ \(Metric: 15\)\n(    [^\n]*\n)+", "", ISIS, count=1)
WITHOUT_FLINT = re.sub(r"(?s)flint\.00-00.*?\n\n", "", ISIS).replace("9 LSPs", "8 LSPs")


@pytest.fixture
def admin(api, administrator):
    return Api(administrator)


def upload(client, route, status=200, **fields):
    def as_file(text):
        return SimpleUploadedFile("output.txt", text.encode())

    for name in fields.keys() & {"file", "nodes", "links"}:
        texts = fields[name] if isinstance(fields[name], list) else [fields[name]]
        fields[name] = list(map(as_file, texts))
    response = client.raw("post", route, fields, format="multipart")
    assert response.status_code == status, response.content
    if status < 300:
        check_documented("post", route, status, response.json())
    return response.json()


def imported(admin, text=ISIS, **fields):
    return f"topologies/{upload(admin, 'topologies/upload/', 201, file=text, **fields)['id']}/"


def flow_set(api, route, *flows):
    flows = [{"source": a, "target": b, "demand_mbps": mbps} for a, b, mbps in flows]
    return api.post("flow-sets/", topology=int(route.split("/")[1]), flows=flows)["id"]


def balanced(api, flows):
    run = api.finish("runs/", flow_set=flows, settings={"goal": "balance"})
    best = api.get(f"runs/{run['id']}/choose/", solution="least-utilisation")
    return f"solutions/{best['id']}/"


def files(api, route, **query):
    response = api.raw("get", route, query)
    assert response.status_code == 200, response.content
    with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_the_same_output_makes_no_version_and_a_dry_run_stores_nothing(admin):
    route = imported(admin)
    assert admin.get(route)["source_format"] == "IS-IS database"
    same = upload(admin, f"{route}versions/", file=ISIS.replace("\n", "\r\n"))
    assert (same["changed"], same["differences"], same["topology"]["version"]) == (False, [], 1)
    tried = upload(admin, f"{route}versions/", file=CUT, dry_run=True)
    assert [each["name"] for each in tried["differences"]] == ["amber → cobalt", "cobalt → amber"]
    assert (tried["changed"], tried["topology"]["version"], SourceFile.objects.count()) == (
        True,
        1,
        1,
    )


def test_a_circuit_that_was_down_one_night_returns_with_its_risk_group(admin):
    route = imported(admin)
    admin.call("put", f"{route}risk-groups/", {"risk_groups": {"bridge": [AMBER_COBALT]}})
    admin.call("put", f"{route}positions/", {"positions": {"amber": [1, 2], "flint": [3, 4]}})
    before = admin.get(f"{route}network/")
    for version, text in enumerate((CUT, WITHOUT_FLINT, ISIS), 2):
        assert upload(admin, f"{route}versions/", file=text)["topology"]["version"] == version
        assert bool(admin.get(f"{route}risk-groups/")["risk_groups"]) == (text != CUT)
        assert ("flint" in admin.get(f"{route}positions/")["positions"]) == (text != WITHOUT_FLINT)
    assert admin.get(f"{route}network/") == before
    assert admin.get(f"{route}positions/")["positions"] == {"amber": [1, 2], "flint": [3, 4]}


def test_flows_to_a_router_that_is_down_are_kept(api, admin):
    route = imported(admin)
    flows = flow_set(api, route, ("amber", "flint", 1), ("amber", "cobalt", 2))
    answer = upload(admin, f"{route}versions/", file=WITHOUT_FLINT)
    assert any("Kept 1 node" in warning for warning in answer["warnings"])
    assert len(api.get(f"flow-sets/{flows}/flows/")["flows"]) == 2
    assert api.get(balanced(api, flows))["starved_flows"] == 1


def test_bad_output_and_another_network_change_nothing(admin):
    route = imported(admin)
    for fields, cause in (
        ({"file": ISIS[:5000]}, "output.txt, line"),
        ({"file": "source,target\nX,Y\n"}, "not a new version"),
        ({"file": ISIS, "capacity_scale": 0}, "capacity scale"),
        ({}, "Give a network"),
    ):
        assert cause in upload(admin, f"{route}versions/", 400, **fields)["detail"]
    assert (admin.get(route)["version"], SourceFile.objects.count()) == (1, 1)


def test_an_import_that_another_change_overtook_is_refused(admin, administrator):
    route = imported(admin)
    network = source_file(SimpleUploadedFile("cut", CUT.encode()))
    sources = Sources(network, updates=Topology.objects.get())
    reading = services.read(sources, ReadOptions())
    admin.call("put", f"{route}risk-groups/", {"risk_groups": {"bridge": [AMBER_COBALT]}})
    with pytest.raises(ConflictError, match="changed by someone else"):
        services.store(sources, reading, user=administrator)


def test_sids_are_asked_for_and_once_filled_in_need_no_new_run(api, admin):
    route = imported(admin, list(OSPF.values()))
    solution = balanced(api, flow_set(api, route, ("203.0.113.1", "203.0.113.2", 50_000)))
    (problem,) = api.get(f"{solution}rollout/", routers="junos")["problems"]
    assert problem.startswith("No adjacency SID is known for 203.0.113.1 → 203.0.113.2")
    assert api.refusal("get", f"{solution}export/junos/") == problem
    assert json.loads(api.raw("get", f"{solution}export/policies/").content)["policies"]
    assert upload(admin, f"{route}versions/", links=OSPF_SIDS)["topology"]["version"] == 2
    assert api.get(f"{solution}rollout/", routers="junos")["problems"] == []
    script = files(api, f"{solution}export/junos/", color=9)["policies/203.0.113.1.set"]
    assert "hop1 label 7001" in script and "color 9\n" in script


def test_the_change_is_from_the_approved_solution_or_the_one_that_it_replaced(api, admin):
    route = imported(admin)
    first, second = (
        balanced(api, flow_set(api, route, ("amber", target, 9000)))
        for target in ("basalt", "cobalt")
    )

    def change(solution, **query):
        rollout = api.get(f"{solution}rollout/", routers="linux", **query)
        since = rollout["since"] and f"solutions/{rollout['since']}/"
        return since, rollout["added"], rollout["removed"]

    assert change(second) == (None, 1, 0)
    api.post(f"{first}approval/")
    assert (change(first), change(second)) == ((None, 1, 0), (first, 1, 1))
    api.post(f"{second}approval/")
    assert (change(second), change(second, since="none")) == ((first, 1, 1), (None, 1, 0))
    assert change(second, since=second.split("/")[1]) == (second, 0, 0)
    exported = files(api, f"{second}export/linux/")
    assert "flush" in exported["change/amber.sh"] and "flush" not in exported["policies/amber.sh"]
    stranger = balanced(api, flow_set(api, imported(admin), ("amber", "basalt", 1))).split("/")[1]
    assert "another topology" in api.refusal("get", f"{second}export/linux/?since={stranger}")
