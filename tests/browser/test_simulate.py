"""The simulator's pages: settings, replay, comparisons and the offer to scale down."""

import re

from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import arrow, dialog, open_run, press, rows, shade, tile
from tests.browser.networks import FLOW, solved, solved_diamond, stored_diamond


def test_a_failure_replays_and_simulations_are_compared(open_page, diamond):
    page = open_page(tolerated=["400"])
    open_run(page, diamond, "view=simulate")
    page.get_by_label("Seconds").fill("2")
    page.get_by_text("Failure and TCP settings").click()
    page.get_by_label("Link that fails").select_option(label="A ↔ B")
    page.get_by_label("Fails at").fill("3")
    press(page, "Simulate this solution")
    refusal = page.locator("#simulation-form").get_by_role("alert")
    expect(refusal).to_have_text("Link AB fails at 3 s, but the run ends at 2 s.")
    page.get_by_label("Fails at").fill("")
    press(page, "Simulate this solution")

    time = page.get_by_role("slider", name="Time in the simulation")
    time.fill("25")
    expect(arrow(page, "BD")).to_have_class(shade("load-5"))
    time.fill("75")
    expect(arrow(page, "AB")).to_have_class(shade("down"))
    expect(arrow(page, "BD")).to_have_class(shade("idle"))
    press(page, "Replay")
    expect(time).not_to_have_value("75")

    boxes = page.get_by_role("img", name="Satisfaction").locator(".box")
    expect(boxes).to_have_count(2)
    rows(page, "Simulations of this flow set").get_by_role("checkbox", name="OSPF").uncheck()
    expect(boxes).to_have_count(1)
    expect(page.locator("#goodput-distribution .line")).to_have_count(1)
    arrow(page, "AC").click()
    expect(page.locator("#link-replay .chart")).to_have_count(3)
    check_page(page)


def test_a_scaled_gain_is_a_range_and_a_class_can_be_read_alone(page, client):
    flows = FLOW, FLOW | {"id": "voice", "demand_mbps": 25, "priority": 1}
    run = solved(client, stored_diamond(client, flows=flows), algorithm="lp")
    solution = client.get(f"runs/{run['id']}/choose/?solution=0")["id"]
    settings = {"seconds": 2, "scale_down": 4, "queues": "priority"}
    client.post("simulations/", solution=solution, settings=settings)

    open_run(page, run, "view=simulate")

    expect(tile(page, "Goodput against OSPF")).to_contain_text(re.compile(r"\+4\S+% to \+4\S+%"))
    expect(page.get_by_role("combobox", name=re.compile("^Queues"))).to_have_value("priority")
    rows(page, "Simulated classes").filter(has_text="Priority 1").click()
    expect(tile(page, "OSPF goodput, priority 1")).to_contain_text("0% of its packets lost")
    expect(rows(page, "Simulated flows")).to_have_text([re.compile("voice")])
    check_page(page)


def test_too_much_work_is_offered_at_a_smaller_scale(page, client):
    open_run(page, solved_diamond(client, scale=100_000), "view=simulate")
    press(page, "Simulate this solution")
    expect(dialog(page)).to_contain_text("Scale the network down?")
    expect(dialog(page)).to_contain_text("those of OSPF included")
    with page.expect_response("**/simulations/") as launch:
        dialog(page).get_by_role("button", name="Simulate at 1/").click()
    simulation = launch.value.json()
    assert launch.value.request.post_data_json["scale_down"] is True
    client.post(f"jobs/{simulation['baseline']}/cancel/")
    press(page.locator(".job", has_text="Simulating"), "Cancel")
    expect(page.get_by_text("Simulating: cancelled.")).to_be_visible()


def test_a_simulation_is_deleted(page, client, diamond):
    open_run(page, diamond, "view=simulate")
    page.get_by_label("Seconds").fill("1")
    press(page, "Simulate this solution")
    expect(rows(page, "Simulations of this flow set")).to_have_count(2)
    press(page, "Delete this simulation")
    press(dialog(page), "Delete")
    expect(tile(page, "Simulated goodput")).to_contain_text("Not simulated")
    expect(rows(page, "Simulations of this flow set")).to_have_text([re.compile("OSPF")])
    assert client.get(f"simulations/?run={diamond['id']}")["count"] == 0
