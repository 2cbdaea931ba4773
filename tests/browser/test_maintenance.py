"""Verdicts, and looking inside them. Without B the diamond's traffic goes by C, over 50 Mbps."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_every_look, check_page, watched_page
from tests.browser.locators import (
    arrow,
    dialog,
    download_table,
    figure,
    follow,
    marks,
    node,
    press,
    rows,
    shade,
    tile,
)
from tests.browser.networks import FLOW, SCRIPT, assessed, stored_diamond, stored_series
from tests.releases import STORED, databases
from tests.releases.test_stored import ServerWithoutWorkers
from tests.support.client import Client
from tests.support.servers import PASSWORD, USERNAME

# 1 March 2026 is a Sunday. By way of C, the night fills 40% and the day 90%.
SUNDAY_MBPS = {f"{hour:02}:00": 20 if hour <= 6 else 45 for hour in range(24)}
RECORD_PRINTING = "window.print = () => { document.body.dataset.printed = 'yes'; }"


@pytest.fixture
def sunday(client, diamond_flows):
    return stored_series(client, diamond_flows["topology"], SUNDAY_MBPS)


def open_assessment(page, client, **request):
    page.goto(f"/assessments/{assessed(client, **request)['id']}/")


def expect_verdict(page, headline):
    expect(page.locator("#verdict h2")).to_have_text(headline)


def set_threshold(page, percent):
    page.get_by_label("Threshold (%)").fill(str(percent))
    page.keyboard.press("Enter")


def hour(page, name):
    return page.get_by_role("gridcell", name=name)


def test_two_links_are_picked_on_the_map_and_the_verdict_is_saved_and_printed(open_page, sunday):
    page = open_page(timezone_id="Europe/Berlin")
    page.context.add_init_script(RECORD_PRINTING)
    page.goto(f"/topologies/{sunday['topology']}/?flow_set={sunday['id']}&step=change")
    press(page, "Plan maintenance")
    for link in ("AB", "BD"):
        arrow(dialog(page), link).click()
    dialog(page).get_by_label("From", exact=True).fill("2026-03-08T02:00")
    dialog(page).get_by_label("Until", exact=True).fill("2026-03-08T05:00")
    press(dialog(page), "Assess")

    expect_verdict(page, "Safe unless one more thing fails")
    expect(page.locator("#asked")).to_contain_text("A ↔ B down; B ↔ D down")
    expect(page.locator("#reasons")).to_contain_text("A → C, with 40%")
    dangers = page.locator("#dangers button")
    expect(dangers.first).to_have_text("New Link A ↔ C20 Mbps cut off")
    expect(dangers.filter(has_text="Node A")).not_to_contain_text("New")
    expect(marks(page, "down")).to_have_count(2)
    set_threshold(page, 35)
    expect_verdict(page, "Not safe")
    set_threshold(page, 45)
    expect_verdict(page, "Safe unless one more thing fails")

    press(page, "Save")
    dialog(page).get_by_label("Name, such as").fill(f"CHG-7 {SCRIPT}")
    press(dialog(page), "Save")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"CHG-7 {SCRIPT}")
    page.goto(f"/topologies/{sunday['topology']}/")
    expect(rows(page, "Assessments")).to_have_count(2)
    page.get_by_label("Saved only").check()
    expect(rows(page, "Assessments")).to_have_count(1)
    follow(page, f"CHG-7 {SCRIPT}")
    expect(page.get_by_label("Threshold (%)")).to_have_value("45")

    with page.expect_popup() as opened:
        press(page, "Print")
    report = opened.value
    expect(report.locator("body")).to_have_attribute("data-printed", "yes")
    expect_verdict(report, re.compile("Safe unless one more thing fails"))
    for words in (f"CHG-7 {SCRIPT}", "A ↔ B down", "2026-03-08 02:00 CET", "No link passes 45%"):
        expect(report.locator("body")).to_contain_text(words)
    assert report.evaluate("document.styleSheets[0].cssRules.length") > 0


def test_a_window_that_is_not_safe_leads_to_one_that_is_better(open_page, client, sunday):
    page = open_page(timezone_id="Asia/Tokyo")
    window = {"from_time": "2026-03-08T12:00", "until_time": "2026-03-08T15:00"}
    open_assessment(page, client, flow_set=sunday["id"], drained_nodes=["B"], **window)
    expect_verdict(page, "Not safe")
    expect(page.locator("#reasons")).to_contain_text("A → C reaches 90%, over 80%")
    expect(page.get_by_role("link", name="Plan a remedy for this case")).to_be_visible()
    expect(node(page, "B")).to_have_class(shade("drained"))
    expect(rows(page, "How often").last).to_have_text("Time over it4 h4 h")

    asked = hour(page, "In the window")
    expect(asked).to_contain_text([f"Sunday {at}:00. Not safe" for at in (12, 13, 14)])
    asked.first.press("Home")
    expect(hour(page, "Sunday 00:00. Safe unless")).to_be_focused()
    page.keyboard.press("ArrowUp")
    expect(hour(page, "Saturday 00:00. Not known. No sample")).to_be_focused()
    asked.first.hover()
    expect(page.locator(".tooltip")).to_contain_text("Busiest link 90%")
    check_every_look(page)

    page.locator("#week").get_by_label("Time zone").select_option("Asia/Tokyo")
    expect(asked).to_contain_text([f"Sunday {at}:00" for at in (21, 22, 23)])
    press(page, "Assess Sunday 09:00 to 12:00")
    press(dialog(page), "Assess")
    expect_verdict(page, "Safe unless one more thing fails")
    expect(page.locator("#asked")).to_contain_text(re.compile("node B drained.*09:00 JST"))

    window["from_time"], window["until_time"] = "2026-03-07T20:00", "2026-03-08T02:00"
    open_assessment(page, client, flow_set=sunday["id"], drained_nodes=["B"], **window)
    expect_verdict(page, "Not known")


def test_a_safe_verdict_ends_when_the_traffic_is_edited(page, client):
    flows = stored_diamond(client, flows=[FLOW | {"source": "A", "demand_mbps": 30}])
    open_assessment(page, client, flow_set=flows["id"])
    expect_verdict(page, "Safe")
    for card in ("#dangers", "#cut-off", "#week", "#remedy"):
        expect(page.locator(card)).to_be_hidden()
    changes = {"changes": {"main": {"demand_mbps": 300}}}
    client.call("PATCH", f"flow-sets/{flows['id']}/flows/", changes)
    expect_verdict(page, "Not known")
    expect(page.locator("#reasons")).to_contain_text("has been edited since")


def test_a_failure_reroutes_the_map_and_a_link_lists_its_flows(page, client, diamond_flows):
    network = client.get(f"topologies/{diamond_flows['topology']}/network/")
    network["links"] = [x | {"members": 4} if "BD" in x["id"] else x for x in network["links"]]
    topology = client.post("topologies/", name="Bundled", network=network)["id"]
    local = FLOW | {"id": "local", "source": "A", "target": "C", "demand_mbps": 5}
    flows = [FLOW | {"demand_mbps": 30, "max_delay_ms": 4}, local]
    flow_set = client.post("flow-sets/", topology=topology, flows=flows)["id"]
    open_assessment(page, client, flow_set=flow_set, protect=["links", "members"])

    # The answer to the first choice is held back until the second has been drawn. The page also
    # asks with no failure as it opens, and that request must not be the one that is held.
    held = []
    page.route(re.compile(r"/scenario/\?failure="), lambda route: held.append(route), times=1)
    press(rows(page, "Failures"), "Link A ↔ C")
    while not held:
        page.wait_for_timeout(20)
    expect(page.locator("#map")).to_have_attribute("aria-busy", "true")
    press(rows(page, "Failures"), "Link A ↔ B")
    expect(page.locator("#map h2")).to_have_text("Load, with link A ↔ B down")
    held[0].continue_()
    arrow(page, "AC").dispatch_event("click")
    on_it = page.locator("#link-flows")
    expect(on_it).to_contain_text("35 Mbps, 70%, in 2 flows.A → D30 Mbpsmoved hereA → C5 Mbps")
    expect(page).to_have_url(re.compile("failure=link%3AAB.*link=AC"))
    for _ in ("chosen", "reloaded"):
        for link, name in (("AB", "down"), ("BD", "idle"), ("AC", "load-3")):
            expect(arrow(page, link)).to_have_class(shade(name))
        page.reload()

    press(rows(page, "Failures"), "A member of B ↔ D")
    expect(marks(page, "thinned")).to_have_count(1)
    arrow(page, "BD").dispatch_event("click")
    expect(page.locator("#inspector")).to_contain_text("100 Mbps as 4 × 25 Mbps")
    expect(on_it).to_contain_text("30 Mbps, 40%, in 1 flow.")

    # From A to D, 80% of 100 less 30; with a link of B's down, 80% of 50 less 35.
    page.get_by_label("Between this router").select_option("A")
    page.get_by_label("and this router").select_option("D")
    expect(figure(page, "A → D")).to_have_text("50 Mbps")
    expect(tile(page, "A → D")).to_contain_text("Under failure: 5 Mbps. A → C then reaches 80%")
    expect(figure(page, "D → A")).to_have_text("80 Mbps")

    page.get_by_text("Latency of each pair").click()
    expect(rows(page, "Latency").first).to_contain_text("main30 Mbps3 msToo slow 11 ms4 ms")
    assert [row["At worst (ms)"] for row in download_table(page, "Latency")] == ["11", "7"]
    page.get_by_label("Filter Latency", exact=True).fill("local")
    expect(rows(page, "Latency")).to_have_count(1)
    check_page(page)


def test_an_earlier_releases_assessment_opens_and_says_what_it_lacks(browser, tmp_path):
    released = databases.read_packed(STORED / "d97ce02" / "sqlite.sql.gz")
    databases.Sqlite(tmp_path).execute(released)
    with ServerWithoutWorkers(tmp_path) as server:
        client = Client(server.url).log_in(USERNAME, PASSWORD)
        [earlier] = client.get("assessments/?variant=1")["results"]
        with watched_page(browser, server.url, client) as page:
            page.goto(f"/assessments/{earlier['id']}/?threshold=0.001")
            expect_verdict(page, "Not safe")
            expect(page.locator("#lacking")).to_contain_text("Assess it again to see the hours")
            for card in ("#week", "#latency"):
                expect(page.locator(card)).to_be_hidden()
            expect(page.locator("#how-often thead")).to_have_text("Normally")
            page.locator("#dangers button").first.click()
            expect(page.locator("#link-flows")).to_contain_text("in 1 flow")
            expect(page.locator("#time-chart .line")).to_have_count(3)
            check_page(page)
