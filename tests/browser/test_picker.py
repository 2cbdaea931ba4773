"""The one picker of what is out, in Break and in the Assess dialog."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_every_look, check_page
from tests.browser.locators import (
    arrow,
    dialog,
    figure,
    follow,
    marks,
    node,
    open_run,
    pick,
    press,
    replan,
    shade,
    tile,
)
from tests.browser.networks import (
    FLOW,
    SCRIPT,
    assessed,
    solved,
    stored_diamond,
    stored_series,
    stored_variant,
)

FIND = "Find a link, node or risk group"


@pytest.fixture
def bundle_flows(client, diamond_flows):
    """80 Mbps on a diamond whose link from A to B has four members."""
    network = client.get(f"topologies/{diamond_flows['topology']}/network/")
    network["links"] = [x | {"members": 4} if "AB" in x["id"] else x for x in network["links"]]
    topology = client.post("topologies/", name="Bundle", network=network)
    flows = [FLOW | {"demand_mbps": 80}]
    return client.post("flow-sets/", topology=topology["id"], name="Some", flows=flows)


def picked(scope):
    return scope.get_by_role("list", name="What is out").get_by_role("listitem")


def submit(page, client):
    """The assessment that the dialog leads to."""
    with page.expect_navigation(url=re.compile(r"/assessments/\d+/")):
        press(dialog(page), "Assess")
    return client.get(re.search(r"assessments/\d+/", page.url)[0])


def test_break_drains_and_thins_and_hands_that_on(
    page, open_page, client, client_with_role, bundle_flows
):
    run = solved(client, bundle_flows, algorithm="ecmp")
    open_run(page, run, "view=break")
    pick(page, "A ↔ B", 1)
    expect(figure(page, "Lasting effect")).to_have_text("106.7%")
    expect(arrow(page, "AB")).to_have_class(shade("overloaded"))
    expect(marks(page, "thinned")).to_have_count(1)
    pick(page, "B", "drained")
    expect(figure(page, "Lasting effect")).to_have_text("160%")
    expect(node(page, "B")).to_have_class(shade("drained"))
    expect(page).to_have_url(re.compile("fail_member=AB&drain_node=B"))
    check_page(page)

    viewer = open_page(client=client_with_role("viewer"))
    viewer.goto(page.url)
    expect(picked(viewer)).to_have_text(["1 member of A ↔ B", "B drained"])
    expect(tile(viewer, "Lasting effect")).to_contain_text("160%")
    expect(viewer.get_by_label(FIND)).to_have_count(0)

    press(page, "Assess")
    expect(picked(dialog(page))).to_have_count(2)
    outage = submit(page, client)["parameters"]["outage"]
    assert outage == {"failed_members": ["AB"], "drained_nodes": ["B"]}


def test_a_replan_is_offered_what_break_has_out(page, client, bundle_flows):
    run = solved(client, bundle_flows, algorithm="lp")
    open_run(page, run, "view=break&fail_member=ABr&fail_member=AB&drain_link=CD")
    expect(figure(page, "With a new plan")).to_have_text("30 Mbps lost")
    follow(page, "Replan")
    expect(page.get_by_label("2 members of A ↔ B; C ↔ D drained")).to_be_checked()
    replan(page)
    expect(page.get_by_role("heading", level=1)).to_contain_text(
        "Replan without 2 members of A ↔ B and C ↔ D (drained)"
    )


def test_maintenance_is_picked_on_the_map_or_by_name_with_a_window(open_page, client, bundle_flows):
    topology = bundle_flows["topology"]
    day = stored_series(client, topology, {"10:00": 10, "11:00": 20, "12:00": 90})
    page = open_page(timezone_id="Europe/Berlin")
    page.goto(f"/topologies/{topology}/?flow_set={bundle_flows['id']}&step=change")
    expect(page.locator("#loads-headline")).to_contain_text("busiest link")
    press(page, "Plan maintenance")
    asked = dialog(page).first
    expect(asked.get_by_label("Until")).to_be_hidden()
    press(asked, "Assess")
    expect(asked.get_by_role("alert")).to_contain_text("Nothing is picked")

    arrow(asked, "ACr").click()
    expect(arrow(asked, "AC")).to_have_class(shade("down"))
    asked.get_by_label(FIND).fill("script d link")
    twins = [f"D ↔ {SCRIPT} (link {link}) Link, 10 Mbps" for link in ("DE1", "DE2")]
    expect(asked.get_by_role("listbox").get_by_role("option")).to_have_text(twins)
    check_page(page)
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(arrow(asked, "DE2")).to_have_class(shade("down"))
    expect(arrow(asked, "DE1")).to_have_class(shade("plain"))

    press(asked, "Save as a risk group")
    saving = page.get_by_role("dialog", name="Save a shared-risk group")
    saving.get_by_label("Name").fill("Duct")
    press(saving, "Save")
    press(asked, "Restore A ↔ C")
    arrow(asked, "DE2").dispatch_event("click")
    expect(picked(asked)).to_have_count(0)
    pick(asked, "Duct", "drained")
    expect(marks(asked, "drained")).to_have_count(2)

    asked.get_by_label("Traffic to assess").select_option(str(day["id"]))
    expect(asked.get_by_label("Time zone")).to_have_value("Europe/Berlin")
    asked.get_by_label("From", exact=True).fill("2026-03-08T11:00")
    asked.get_by_label("Until").fill("2026-03-08T12:00")
    asked.get_by_label("One member of a bundle").check()
    check_every_look(page)
    first = submit(page, client)
    assert first["parameters"]["outage"] == {"drained_links": ["AC", "DE2"]}
    assert first["parameters"]["protect"] == ["links", "nodes", "groups", "members"]
    assert "CET: 2 samples at the same hours of 1 past week" in first["basis"]["window"]

    press(page, "Change the question")
    expect(dialog(page).get_by_label("Until")).to_have_value("2026-03-08T12:00")
    assert submit(page, client)["id"] == first["id"]


def test_a_variants_own_link_can_be_taken_out(page, client):
    flows = stored_diamond(client)
    added = {"source": "B", "target": "C", "capacity_mbps": 40, "delay_ms": 1}
    variant = stored_variant(client, flows["topology"], "Chord", added_links=[added])
    asked = {"flow_set": flows["id"], "variant": variant["id"], "failed_links": ["C-B"]}
    page.goto(f"/assessments/{assessed(client, **asked)['id']}/")
    press(page, "Change the question")
    expect(picked(dialog(page))).to_contain_text(["B ↔ C"])
    expect(dialog(page).get_by_label("One member of a bundle")).to_be_hidden()
    node(dialog(page), "C").click()
    again = submit(page, client)
    assert again["variant"] == variant["id"]
    assert again["parameters"]["outage"] == {"failed_links": ["B-C"], "failed_nodes": ["C"]}

    client.call("DELETE", f"variants/{variant['id']}/?confirm=true")
    page.reload()
    press(page, "Change the question")
    expect(dialog(page)).to_contain_text("The variant “Chord” has been deleted")
    expect(dialog(page)).to_contain_text("Not found in this network, so left out: B ↔ C.")
