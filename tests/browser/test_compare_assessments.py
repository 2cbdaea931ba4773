"""Two assessments of the diamond side by side. Its one flow sends 10 Mbps, and then 45."""

import re

from playwright.sync_api import expect

from tests.browser.chromium import check_every_look
from tests.browser.locators import arrow, download_table, figure, marks, press, rows, shade, tile
from tests.browser.networks import SCRIPT, assessed, stored_series, stored_variant


def test_a_variant_is_picked_and_compared_and_fewer_failures_win_nothing(
    open_page, client, client_with_role, diamond_flows
):
    topology = diamond_flows["topology"]
    day = stored_series(client, topology, {"10:00": 10, "10:05": 45})["id"]
    wider = {link: {"capacity_mbps": 100} for link in ("AC", "CD")}
    variant = stored_variant(client, topology, SCRIPT, links=wider, removed_links=["EF"])["id"]
    after = assessed(client, flow_set=day, variant=variant)
    untried = assessed(client, flow_set=day, protect=[])
    page = open_page(client=client_with_role("viewer"), tolerated=["status of 404"])

    page.goto(f"/compare/?assessments={after['baseline']}")
    expect(page.locator("#waiting")).to_contain_text("Choose an assessment to set beside it")
    page.get_by_label("Candidate assessment").select_option(str(after["id"]))
    expect(figure(page, "Worst under a failure")).to_have_text("−45 points")
    expect(tile(page, "Worst under a failure")).to_have_class(re.compile("good"))
    expect(rows(page, "What differs")).to_contain_text([SCRIPT])
    changes = {row["Failure"]: row["Change"] for row in download_table(page, "Dangerous failures")}
    assert (changes["A – B"], changes["A"]) == ("No longer dangerous", "Dangerous in both")
    expect(marks(page, "removed")).to_have_count(1)
    expect(arrow(page, "AC")).not_to_have_class(shade("less-2"))
    press(page, "Worst under failure")
    expect(arrow(page, "AC")).to_have_class(shade("less-2"))
    assert page.locator("main script").count() == 0
    check_every_look(page)

    page.get_by_label("Threshold").fill("40")
    page.keyboard.press("Enter")
    expect(page.locator(".compared-verdict h3")).to_have_text(["Not safe", "Not safe"])
    press(page, "Swap")
    expect(figure(page, "Worst under a failure")).to_have_text("+45 points")

    page.get_by_label("Candidate assessment").select_option(str(untried["id"]))
    expect(page.locator("#caution")).to_contain_text("The candidate did not try the failure of")
    expect(page.locator("#layers")).to_contain_text("not compared under failure")
    expect(page.locator("#tiles .good, #failures .good")).to_have_count(0)

    client.call("DELETE", f"assessments/{untried['id']}/")
    page.goto(f"/compare/?assessments={after['id']},{untried['id']}")
    expect(page.locator("#picker-b")).to_contain_text("It may have been deleted")
    expect(page.locator("#comparison")).to_be_hidden()
