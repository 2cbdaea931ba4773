"""A controller adds, changes and ends single flows. The triangle has "big" and "back"."""

from operator_ui.models import AuditEntry
from tests.operator_ui.helpers import Api

CALL = {"id": "call/7", "source": "C", "target": "B", "demand_mbps": 2, "priority": 1}


def demands(api, route):
    return {flow["id"]: flow["demand_mbps"] for flow in api.get(route)["flows"]}


def test_one_request_adds_changes_and_ends_and_is_audited(api, viewer, triangle_flows):
    route = f"flow-sets/{triangle_flows.pk}/flows/"
    request = {"add": [CALL], "changes": {"big": {"demand_mbps": 5}}, "end": ["back"]}
    Api(viewer).call("patch", route, request, status=403)
    flow_set = api.call("patch", route, request)
    assert (flow_set["flow_count"], flow_set["total_demand_mbps"]) == (2, 7)
    assert api.get(route)["flows"][1] == CALL | {"protocol": "tcp"}
    entry = AuditEntry.objects.get(action="flow_set.edited")
    named = [entry.details[verb] for verb in ("added", "changed", "ended")]
    assert (entry.username, named) == ("operator", [["call/7"], ["big"], ["back"]])

    again = api.call("patch", route, {"add": [CALL | {"demand_mbps": 3}]}, status=409)
    assert again["flows"]["call/7"]["demand_mbps"] == 2
    unseen = {"end": ["big"], "seen": {"big": {"demand_mbps": 30}}}
    assert "the demand of flow big to 5 Mbps" in api.refusal("patch", route, unseen, status=409)
    api.call("patch", route, {"end": ["call/7"], "add": [CALL | {"target": "A"}]})
    assert [flow["target"] for flow in api.get(route)["flows"]] == ["B", "A"]


def test_a_bad_part_is_named_and_nothing_is_stored(api, triangle_flows):
    route = f"flow-sets/{triangle_flows.pk}/flows/"
    for request, cause in [
        ({}, "Give changes, add or end"),
        ({"add": [CALL, CALL]}, "add[1]: the id 'call/7' is used twice"),
        ({"add": [CALL | {"id": None}]}, "add[0]: id is missing"),
        ({"add": [CALL | {"id": "x" * 2000}]}, "add[0]: the id"),
        ({"add": [CALL | {"demand_mbps": -1}]}, "add[0]: demand_mbps should be"),
        ({"add": [CALL | {"prio": 1}]}, "add[0]: there is no field 'prio'"),
        ({"add": [CALL | {"target": "Z"}], "end": ["back"]}, "flow call/7: unknown node 'Z'"),
        ({"add": [CALL | {"target": "C"}]}, "starts and ends at the same node"),
        ({"add": [CALL | {"avoid": ["Z"]}]}, "'Z' to avoid"),
        ({"add": [CALL], "end": ["gone"]}, "there is no flow 'gone'"),
        ({"changes": {"big": {"k": 2}}, "end": ["big"]}, "both changed and ended"),
        ({"end": ["big", "back"]}, "a flow set needs a flow"),
    ]:
        assert cause in api.refusal("patch", route, request)
    assert demands(api, route) == {"big": 30, "back": 4}
    assert not AuditEntry.objects.filter(action="flow_set.edited").exists()


def test_a_series_gains_and_loses_flows_by_its_samples(api, triangle):
    flows = [{"source": "A", "target": end, "demand_mbps": 3} for end in "BC"]
    samples = [{"time": "2025-01-01T00:00:00Z", "flows": flows}]
    series = api.post("flow-sets/", topology=triangle.pk, samples=samples)
    route = f"flow-sets/{series['id']}/flows/"
    for request in ({"add": [CALL]}, {"end": ["1"]}):
        assert "post to samples/" in api.refusal("patch", route, request)
    assert demands(api, route) == {"1": 3, "2": 3}
