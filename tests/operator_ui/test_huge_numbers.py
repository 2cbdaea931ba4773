"""A number too large for a database or a solver is refused where it comes in."""

import numpy as np
import pytest

from operator_ui.models import Blob, FlowSet
from operator_ui.services import counters
from routing_engine.model.counters import Counters, Port
from tests.operator_ui.access.test_every_route import every_path
from tests.operator_ui.helpers import Api
from tests.releases.describe import openapi

HUGE = 10**20 - 1


def test_no_address_fails_on_a_huge_id(administrator):
    client = Api(administrator).client
    paths = [path.replace("987654", str(HUGE)) for path in every_path() if "987654" in path]
    assert f"/runs/{HUGE}/" in paths
    paths.append(f"/admin/import/flows/?topology={HUGE}")
    statuses = {path: client.get(path).status_code for path in paths}
    assert [path for path, status in statuses.items() if status >= 500] == []
    assert statuses[f"/runs/{HUGE}/"] == 404


def test_no_query_fails_on_a_huge_number(api, lp_solution, triangle_flows, administrator):
    assessment = api.finish("assessments/", solution=lp_solution["id"])
    counted = Counters((Port("A", "B"),), None, np.array([[30.0]]))
    counters.add(None, triangle_flows.topology, counted, source="One port")
    in_place = assessment["baseline"]
    ids = {
        "reliefs": api.post("reliefs/", assessment=in_place, threshold=0.01)["id"],
        "topologies": triangle_flows.topology_id,
        "runs": lp_solution["run"],
        "assessments": assessment["id"],
        "flow-sets": triangle_flows.pk,
    }
    client, tried = Api(administrator).client, 0
    for path, operations in openapi()["paths"].items():
        own_id = ids.get(path.split("/")[3], lp_solution["id"])
        for parameter in operations.get("get", {}).get("parameters", ()):
            if parameter["in"] == "query":
                address = path.format(id=own_id, other=own_id, file_format="policies")
                response = client.get(address, {parameter["name"]: HUGE})
                assert response.status_code in (200, 400), (path, parameter["name"])
                tried += 1
    assert tried > 40


@pytest.mark.parametrize("priority", [2**70, 2**63, -(2**70)])
def test_a_huge_priority_is_refused_when_posted_or_edited(api, triangle_flows, priority):
    flow = {"id": "big", "source": "A", "target": "B", "demand_mbps": 1, "priority": priority}
    posted = {"topology": triangle_flows.topology_id, "flows": [flow]}
    edit = {"changes": {"big": {"priority": priority}}}
    assert "flow big: priority should be from" in api.refusal("post", "flow-sets/", posted)
    assert "flow big: priority" in api.refusal(
        "patch", f"flow-sets/{triangle_flows.pk}/flows/", edit
    )


def test_flows_stored_with_one_open_and_can_be_corrected(api, triangle_flows):
    stored, route = Blob.read(triangle_flows.flows_id), f"flow-sets/{triangle_flows.pk}/"
    stored["flows"][0]["priority"] = 2**70
    FlowSet.objects.update(flows=Blob.pack(stored).store())
    assert api.raw("get", f"{route}export/csv/").status_code == 200
    launch = {"flow_set": triangle_flows.pk, "settings": {"algorithm": "lp"}}
    assert "flow big: priority" in api.refusal("post", "runs/", launch)
    api.call("patch", f"{route}flows/", {"changes": {"big": {"priority": 2**63 - 1}}})
    api.finish("runs/", **launch)
