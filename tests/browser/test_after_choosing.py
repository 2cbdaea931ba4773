"""Ports on the pages: assessed, compared, approved, marked as deployed and saved as a variant."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import dialog, press

NAME = "Twin <i>circuits</i>"
PORTS = "A – B (link first): capacity from 100 Mbps to 300 Mbps"
EXPAND = {"goal": "expand", "target_utilisation": 0.8, "port_gbps": 0.05, "growth": 0.5}


@pytest.fixture
def flows(client, page):
    """A sends 160 Mbps to B, all on the first of two parallel circuits of 100."""
    links = [
        {"id": own, "source": a, "target": b, "reverse": back, "igp_cost": cost}
        | {"capacity_mbps": 100, "delay_ms": 1}
        for name, cost in (("first", 1), ("second", 9))
        for own, back, a, b in ((name, f"{name}'", *"AB"), (f"{name}'", name, *"BA"))
    ]
    network = {"nodes": [{"id": name} for name in "AB"], "links": links}
    topology = client.post("topologies/", name=NAME, network=network)["id"]
    flow = {"source": "A", "target": "B", "demand_mbps": 160}
    yield client.post("flow-sets/", topology=topology, flows=[flow])
    page.goto("about:blank")
    client.call("DELETE", f"topologies/{topology}/?confirm=true")


def first_solution(client, flows, **settings):
    client.wait_for_success(run := client.launch(flows["id"], **settings))
    return client.get(f"runs/{run['id']}/front/")["solutions"][0]


def test_ports_are_never_shown_as_installed(page, client, flows):
    ports = first_solution(client, flows, max_changes=0, **EXPAND)
    both = first_solution(client, flows, goal="steer", max_changes=1, effort=0.1)
    page.goto(f"/runs/{both['run']}/")
    expect(page.locator("#solution")).to_contain_text("0 policies, after 1 changed metric")

    page.goto(f"/compare/?a={both['id']}&b={ports['id']}")
    expect(page.locator("#edits .card")).to_contain_text(["metric from", PORTS])
    check_page(page)

    page.goto(f"/runs/{ports['run']}/")
    press(page, "Assess")
    dialog(page).get_by_label("Grow the traffic").uncheck()
    press(dialog(page), "Assess")
    expect(page.locator("#cautions")).to_contain_text("for today’s traffic", timeout=90_000)
    expect(page.locator("#cautions")).to_contain_text(PORTS)

    client.post(f"solutions/{ports['id']}/approval/")
    client.call("PATCH", f"topologies/{flows['topology']}/watch/", {"flow_set": flows["id"]})
    page.goto("/")
    card = page.get_by_role("region", name=f"Risk of {NAME}")
    expect(card).to_contain_text(
        re.compile("Would hold.*1 change that the network"), timeout=90_000
    )
    expect(card).to_have_attribute("data-safety", "not_safe")

    page.goto(f"/topologies/{flows['topology']}/#approvals")
    press(page, "Mark as deployed")
    expect(dialog(page)).to_contain_text("ports of every quarter")
    expect(dialog(page).get_by_label("Its color")).to_have_count(0)
    press(dialog(page), "Mark as deployed")
    expect(page.get_by_role("button", name="Mark as removed")).to_be_visible()

    page.goto(f"/runs/{ports['run']}/")
    press(page, "Save as a variant")
    press(dialog(page), "Save")
    page.wait_for_url(re.compile(r"/edit/\?variant=\d+"))
    expect(page.locator("main")).to_contain_text("(link first): capacity from 100 Mbps to 300")
