"""The step bar and the top bar, as the server sends them."""

import re

from tests.operator_ui.helpers import Api

CURRENT = re.compile(r'href="([^"]*)" aria-current="step"')


def page(user, address):
    return Api(user).client.get(address).content.decode().replace("&amp;", "&")


def test_a_topology_opens_as_far_on_as_its_traffic_allows(request, viewer, triangle):
    address = f"/topologies/{triangle.pk}/"
    assert CURRENT.findall(page(viewer, address)) == [f"{address}?step=network"]
    request.getfixturevalue("triangle_flows")
    for query, step in (("", "risk"), ("?step=export", "export"), ("?step=<b>", "risk")):
        assert CURRENT.findall(page(viewer, address + query)) == [f"{address}?step={step}"]


def test_each_page_marks_its_step_and_carries_its_traffic_on(api, operator, triangle_flows):
    flows, topology = triangle_flows.pk, triangle_flows.topology_id
    assessment = api.post("assessments/", flow_set=flows)["id"]
    run = api.post("runs/", flow_set=flows, settings={"algorithm": "ospf"})["id"]
    for address, step in (
        (f"/flow-sets/{flows}/", "traffic"),
        (f"/assessments/{assessment}/", "risk"),
        (f"/runs/{run}/", "change"),
    ):
        html = page(operator, address)
        assert CURRENT.findall(html) == [f"/topologies/{topology}/?step={step}&flow_set={flows}"]
        assert f'"/runs/new/?topology={topology}&flow_set={flows}">Plan a routing' in html


def test_each_role_is_offered_only_what_it_may_do(viewer, operator, administrator, triangle):
    offers = ("Plan a routing", "Edit the network", "Import a network", "Import again")
    for user, most in ((viewer, 0), (operator, 2), (administrator, 4)):
        html = page(user, "/") + page(user, f"/topologies/{triangle.pk}/")
        assert tuple(offer for offer in offers if f">{offer}</a>" in html) == offers[:most]
