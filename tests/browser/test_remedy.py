"""From the policies in place to a remedy for one case, on the diamond."""

import re

from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import dialog, press, rows, tile
from tests.browser.networks import assessed, stored_series

TABLE = b"source,target,segments,weight\nT,D,link AC > D,1\n"
NIGHT = {"from_time": "2026-03-01T00:00", "until_time": "2026-03-01T01:00"}


def test_policies_are_imported_and_a_remedy_changes_them(page, client, diamond_flows):
    topology = diamond_flows["topology"]
    series = stored_series(client, topology, {"00:00": 30, "01:00": 45, "02:00": 90})
    page.goto(f"/topologies/{topology}/?flow_set={series['id']}&step=network")
    press(page, "Import policies")
    file = {"name": "today.csv", "mimeType": "text/csv", "buffer": TABLE}
    dialog(page).get_by_label("File").set_input_files(file)
    press(dialog(page), "Import")
    expect(rows(page, "Policies in place")).to_have_text([re.compile("T → Dlink AC > D1100%")])
    expect(page.locator("#loads-headline")).to_contain_text("With the 1 policy in place")
    expect(page.locator("#loads-headline")).to_contain_text("180%")

    case = assessed(client, flow_set=series["id"], protect=[], drained_links=["EF"], **NIGHT)
    page.goto(f"/assessments/{case['id']}/?threshold=0.7")
    page.get_by_role("link", name="Plan a remedy for this case").click()
    expect(page.locator("#case")).to_contain_text("=1+1 drained")
    expect(page.get_by_label("No link above (%)")).to_have_value("70")
    check_page(page)
    press(page, "Launch")

    expect(tile(page, "In place")).to_contain_text("90%", timeout=90_000)
    expect(page.locator("#solution")).to_contain_text("1 change to the policies in place")
    expect(page.locator("#solution")).to_contain_text("planned only for maintenance")
    check_page(page)
    press(page, "Assess")
    expect(dialog(page).get_by_label("Until", exact=True)).to_have_value("2026-03-01T01:00")
    press(dialog(page), "Assess")
    expect(page.locator("#asked")).to_contain_text("=1+1 drained")

    page.goto(f"/topologies/{topology}/?flow_set={series['id']}&step=network")
    press(page, "Remove them")
    press(dialog(page), "Remove")
    expect(page.locator("#loads-headline")).to_contain_text("As the IGP routes it")
