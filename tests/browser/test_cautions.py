"""No figure may look better, surer or other than it is."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_every_look
from tests.browser.locators import (
    arrow,
    dialog,
    download_table,
    figure,
    follow,
    marks,
    open_run,
    press,
    rows,
    shade,
    tile,
)
from tests.browser.networks import FLOW, SCRIPT, assessed, solved, stored_diamond, stored_variant

NEAR = FLOW | {"id": "near", "source": "A", "target": "B", "demand_mbps": 45}
FAR = FLOW | {"id": "far", "source": "A", "target": "C", "demand_mbps": 5}


def summary(page):
    return page.locator("#solution-summary")


def milliseconds(page, label):
    expect(tile(page, label)).to_contain_text("ms, weighted by traffic")
    return float(re.search(r"([\d.]+)\sms", tile(page, label).inner_text())[1])


def test_simulated_delay_is_weighted_like_the_planned_one(page, client):
    # 45 Mbps at 1 ms and 5 Mbps at 5 ms: 1.4 ms by traffic, and 3 ms by flow.
    run = solved(client, stored_diamond(client, flows=[NEAR, FAR]), algorithm="lp")
    open_run(page, run, "view=simulate")
    page.get_by_label("Seconds").fill("1")
    press(page, "Simulate this solution")
    assert milliseconds(page, "Planned, with headers") == 1.4
    for label in ("Simulated goodput", "OSPF goodput"):
        assert milliseconds(page, label) == pytest.approx(1.45, abs=0.05)
    expect(tile(page, "Goodput against OSPF")).to_contain_text("Weighted delay 0%")
    expect(rows(page, "Simulations of this flow set")).to_have_count(2)
    for row in download_table(page, "Simulations of this flow set"):
        assert float(row["Weighted delay (ms)"]) == pytest.approx(1.45, abs=0.05)
        assert float(row["Mean over flows (ms)"]) == pytest.approx(3.07, abs=0.05)
    check_every_look(page)


def test_a_solution_that_starves_flows_says_so_before_its_proof(page, client):
    flows = stored_diamond(client, flows=[NEAR, FAR])
    run = solved(client, flows, population=20, generations=2)
    open_run(page, run, "solution=max-throughput")
    expect(summary(page).locator(".notice.accent")).to_contain_text("Proven optimal")
    expect(summary(page).locator(".notice.warn")).to_have_count(0)

    press(page, "Lowest delay")
    starving = "Drops 5 Mbps, 10% of the demand. 1 of 2 flows gets nothing."
    expect(summary(page).locator(".notice")).to_contain_text([starving, "only for what it carries"])
    expect(summary(page).locator(".notice.accent")).to_have_count(0)
    press(page, "Approve")
    expect(dialog(page)).to_contain_text(starving)
    check_every_look(page)
    press(dialog(page), "Approve")
    expect(summary(page)).to_contain_text("Approved by")
    page.goto("/")
    expect(page.locator("#topologies .notice.warn", has_text=starving)).to_be_visible()
    page.close()
    client.call("DELETE", f"topologies/{flows['topology']}/?confirm=true")


def test_approval_names_the_overloaded_link(page, client, diamond_flows):
    open_run(page, solved(client, diamond_flows, algorithm="ospf"))
    press(page, "Approve")
    expect(dialog(page)).to_contain_text(re.compile("Overloads 2 links.*A → B reaches 120%"))


def test_an_assumed_capacity_is_marked_where_it_is_the_bottleneck(page, client):
    flows = stored_diamond(client, assumed=("AB", "CD"))
    run = solved(client, flows, algorithm="lp")
    open_run(page, run)
    expect(marks(page, "doubtful")).to_have_count(1)
    expect(page.locator(".map-legend")).to_contain_text("Assumed bottleneck")
    expect(tile(page, "Busiest link")).to_contain_text("on an assumed capacity")
    expect(rows(page, "Links").filter(has_text="A → B")).to_contain_text("assumed 100 Mbps")
    expect(rows(page, "Links").filter(has_text="B → D")).not_to_contain_text("assumed")
    expect(page.locator("#inspector").get_by_role("img", name="assumed capacity")).to_have_count(2)
    assert "A → B (assumed capacity)" in [row["Link"] for row in download_table(page, "Links")]
    check_every_look(page)
    press(page, "Approve")
    expect(dialog(page)).to_contain_text("capacity is assumed, not stated: A → B.")
    expect(dialog(page)).to_contain_text("assumed on 2 of the 5 links that it uses")

    page.goto(f"/topologies/{flows['topology']}/")
    expect(page.locator("#loads-headline")).to_contain_text("A → B (assumed capacity): 120%")
    page.goto(f"/assessments/{assessed(client, flow_set=flows['id'])['id']}/")
    expect(tile(page, "Busiest link")).to_contain_text("A → B (assumed capacity)")


def test_a_network_with_no_stated_capacity_says_so_once(page, demo_run):
    open_run(page, demo_run)
    for place in (page.locator("#map"), summary(page)):
        expect(place).to_contain_text("Every capacity is assumed")
    expect(marks(page, "doubtful")).to_have_count(0)


def test_a_stated_bottleneck_is_not_doubted(page, client):
    open_run(page, solved(client, stored_diamond(client, assumed=("CD",)), algorithm="lp"))
    expect(tile(page, "Busiest link")).to_have_text("Busiest link100%2 links full")
    expect(marks(page, "doubtful")).to_have_count(0)


def test_a_replan_keeps_showing_the_link_that_failed(page, diamond):
    open_run(page, diamond, "view=replan&fail_link=AC")
    expect(page.get_by_label("New flow set")).to_contain_text("One flow")
    press(page, "Replan")
    expect(page.get_by_role("heading", level=1)).to_have_text("Replan without A ↔ C")
    expect(arrow(page, "AC")).to_have_class(shade("removed"))
    expect(page.get_by_label("Without what has failed: A ↔ C")).to_be_checked()
    for view in ("Simulate", "Break", "Routes"):
        follow(page, view)
        for link in ("AC", "ACr"):
            expect(arrow(page, link)).to_have_class(shade("down"))
        arrow(page, "AC").dispatch_event("click")
        assert "AC" not in page.url
    check_every_look(page)
    press(page, "Approve")
    expect(dialog(page)).to_contain_text("Leaves out as failed: A ↔ C.")


def test_compare_gives_points_and_names_each_runs_inputs(page, client, diamond):
    balanced = solved(client, {"id": diamond["flow_set"]}, goal="balance")
    open_run(page, balanced, "solution=least-utilisation")
    page.locator("#compare").click()
    press(page, "Against OSPF")
    expect(figure(page, "Busiest link")).to_have_text("−40 points")
    expect(tile(page, "Busiest link")).to_contain_text("120% → 80%")
    for picker in ("#picker-a", "#picker-b"):
        chosen = page.locator(f"{picker} select").first.locator("option:checked")
        for shown in (chosen, page.locator(f"{picker} .hint")):
            expect(shown).to_contain_text(f"Diamond {SCRIPT} · One flow")
    check_every_look(page)


def test_a_viewer_is_told_why_and_opens_what_others_tried(
    open_page, client, client_with_role, diamond
):
    solution = client.get(f"runs/{diamond['id']}/choose/?solution=0")
    tried = client.post(f"solutions/{solution['id']}/what-if/", failed_links=["AB"])
    client.wait_for_success(tried)
    page = open_page(client=client_with_role("viewer"))
    open_run(page, diamond)
    side = page.get_by_role("region", name="Beside the map")
    for view in ("Simulate", "Replan", "Break"):
        follow(page, view)
        expect(side.get_by_text("Your role is viewer").locator("visible=true")).to_have_count(1)
    expect(page.locator("#sweep")).to_contain_text("Nobody has run this yet")
    side.get_by_role("button", name="A ↔ B").click()
    expect(figure(page, "At once")).to_have_text("100 Mbps")
    check_every_look(page)


def test_a_variant_that_cuts_the_network_leads_with_what_it_loses(page, client, diamond_flows):
    cut = stored_variant(client, diamond_flows["topology"], "Cut", removed_links=["TA", "TAr"])
    assessment = assessed(client, flow_set=diamond_flows["id"], variant=cut["id"])
    page.goto(f"/assessments/{assessment['id']}/")
    expect(page.locator("#cautions")).to_contain_text("120 Mbps of 120 Mbps is lost")
    expect(page.locator(".tile").first).to_contain_text("No path120 Mbps")
    expect(page.locator("#growth")).to_have_text("None: some traffic already has no path.")
    check_every_look(page)


def test_more_traffic_is_not_shown_as_a_better_routing(page, client, diamond_flows):
    runs = [solved(client, diamond_flows, algorithm="lp")]
    changes = {"changes": {"main": {"demand_mbps": 140}}}
    client.call("PATCH", f"flow-sets/{diamond_flows['id']}/flows/", changes)
    runs.append(solved(client, diamond_flows, algorithm="lp"))
    a, b = (client.get(f"runs/{run['id']}/choose/?solution=0")["id"] for run in runs)
    page.goto(f"/compare/?a={a}&b={b}")
    expect(figure(page, "Throughput")).to_have_text("+20 Mbps")
    expect(page.locator("#caution")).to_contain_text("traffic")
    expect(page.locator(".tile.good")).to_have_count(0)
