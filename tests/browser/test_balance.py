"""Carrying everything. On the diamond, 120 Mbps over 100 and 50 leave every link at 80% at best."""

import json
import re

import pytest
from playwright.sync_api import expect

from routing_engine.storage.plan_file import read_plan
from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import (
    arrow,
    dialog,
    download,
    figure,
    follow,
    front,
    open_run,
    percent,
    press,
    question,
    replan,
    rows,
    shade,
    tile,
)
from tests.browser.networks import solved


@pytest.fixture
def balanced_diamond(client, diamond):
    return solved(client, {"id": diamond["flow_set"]}, goal="balance")


def test_from_the_second_demo_to_an_exported_plan(page, client):
    _launch_balance(page, client.demo_flow_sets()[1])
    _read_the_front(page)
    _set_the_limit_aside(page)
    _approve_and_break(page)
    _simulate(page)
    _export(page)
    _compare_with_the_igp(page)


def _launch_balance(page, flow_set):
    page.goto(f"/topologies/{flow_set['topology']}/")
    follow(page, "Plan a routing")
    expect(page.locator("#fit")).to_contain_text("Everything fits: the IGP’s busiest link is at")
    question(page, "balance").check()
    page.get_by_label("No link above").fill("60")
    check_page(page)
    press(page, "Launch")


def _read_the_front(page):
    expect(figure(page, "Busiest link")).to_have_text("60%")
    expect(page.get_by_role("button", name="Target", pressed=True)).to_be_visible()
    for label in ("Most headroom", "Best compromise", "Lowest delay", "Target", "IGP"):
        expect(front(page)).to_contain_text(label)
    assert page.locator("#front .point").count() >= 20
    expect(tile(page, "Flows that get nothing")).to_have_count(0)
    expect(figure(page, "Policies needed")).to_have_text(re.compile(r"^[1-9][\d,]*$"))
    expect(page.get_by_role("button", name="Refine")).to_be_hidden()
    page.get_by_label("Target", exact=True).fill("50")
    press(page, "Find")
    expect(figure(page, "Busiest link")).to_have_text(re.compile(r"^(4\d|50)"))
    press(page, "Most headroom")
    assert percent(page, "Under the IGP") > 1.5 * percent(page, "Busiest link")
    check_page(page)


def _set_the_limit_aside(page):
    least, limit = percent(page, "Busiest link"), page.locator("#limit")
    limiting = limit.locator(".picks button").first
    limiting.click()
    expect(page.locator("#inspector h2")).to_have_text(limiting.inner_text())
    expect(page.locator(".arrow.selected")).to_have_count(1)
    press(limit, "Exempt them and balance the rest")
    expect(limit).to_contain_text("held within")
    press(page, "Most headroom")
    assert percent(page, "Busiest link") < least
    assert percent(page, "Busiest of all") == pytest.approx(least, abs=0.1)


def _approve_and_break(page):
    press(page, "Best compromise")
    approved = front(page).get_attribute("aria-valuenow")
    press(page, "Approve")
    expect(dialog(page)).to_contain_text("on the busiest link")
    press(dialog(page), "Approve")
    expect(front(page)).to_contain_text("Approved")
    page.goto(page.url.partition("?")[0])
    expect(front(page)).to_have_attribute("aria-valuenow", approved)
    follow(page, "Break")
    expect(page.get_by_role("button", name="Find the best upgrades")).to_have_count(0)
    press(page, "Try every single failure")
    press(page, "Busiest link then")
    rows(page, "Worst single failures").first.click()
    planned, resplit, reoptimised = (
        percent(page, stage)
        for stage in ("As planned", "If sources switch paths", "With a new plan")
    )
    assert planned < reoptimised <= resplit
    check_page(page)


def _simulate(page):
    follow(page, "Simulate")
    page.get_by_label("Seconds").fill("3")
    press(page, "Simulate this solution")
    simulated = percent(page, "Busiest link, simulated")
    ospf = re.search(r"OSPF ([\d.]+)%", tile(page, "Busiest link, simulated").inner_text())
    assert simulated < float(ospf[1])
    expect(rows(page, "Simulated flows")).to_have_count(10)


def _export(page):
    follow(page, "Export")
    plan = read_plan(download(page, "Download the plan"))
    assert plan.settings["set_aside"]
    assert plan.solutions[0].throughput_mbps == pytest.approx(
        sum(f.demand_mbps for f in plan.flows)
    )
    assert "busiest_utilisation" in download(page, "Front’s figures").read_text(encoding="utf-8")


def _compare_with_the_igp(page):
    page.locator("#compare").click()
    press(page, "Against ECMP")
    expect(figure(page, "Busiest link")).to_contain_text("−")
    expect(tile(page, "Flows")).to_contain_text("slower")
    expect(tile(page, "Flows that get nothing")).to_have_count(0)
    check_page(page)


def test_the_live_front_marks_an_igp_that_is_far_off_at_its_edge(page, client, balanced_diamond):
    # The real run ends too soon to be watched, so the page is told that it has not.
    run = client.get(f"runs/{balanced_diamond['id']}/") | {"status": "running", "has_result": False}
    progress = {"front": [[0.8, 10.03], [0.9, 10.0]], "figures": {"igp": [0.95, 13.0]}}
    message = json.dumps({"job": run, "progress": progress})
    page.route(f"**/api/v1/runs/{run['id']}/", lambda route: route.fulfill(json=run))
    page.route_web_socket("**/ws/jobs/*/", lambda socket: socket.send(message))
    page.goto(f"/runs/{run['id']}/")
    expect(page.locator("#front")).to_contain_text("IGP: 95%, 13 ms")
    chart, igp = (page.locator(part).bounding_box() for part in ("#front", "#front .igp"))
    upper, lower = (point.bounding_box()["y"] for point in page.locator("#front .point").all())
    assert chart["y"] < igp["y"] < upper
    assert lower - upper > chart["height"] / 2


def test_a_failure_is_told_by_the_busiest_link(page, balanced_diamond):
    open_run(page, balanced_diamond, "view=break")
    expect(figure(page, "As planned")).to_have_text("80%")
    arrow(page, "AC").click()
    expect(figure(page, "With a new plan")).to_have_text("120%")
    expect(arrow(page, "AC")).to_have_class(shade("down"))


def test_a_balanced_solution_is_replanned_around_a_failure(page, balanced_diamond):
    open_run(page, balanced_diamond, "view=replan&fail_link=AC")
    replan(page)
    expect(page.get_by_role("heading", name="Busiest link against traffic moved")).to_be_visible()
    expect(figure(page, "Busiest link")).to_have_text("120%")
    expect(rows(page, "Routes that change").filter(has_text="A → C → D")).to_contain_text("Removed")
    check_page(page)


def test_running_again_keeps_the_links_set_aside_until_they_are_put_back(page, client, diamond):
    run = solved(client, {"id": diamond["flow_set"]}, goal="balance", set_aside=["AB", "AC"])
    open_run(page, run, "view=details")
    follow(page, "Run again with changes")
    press(page, "No longer exempt A → B")
    page.get_by_label("Exempt a link").select_option(label="C → D")
    check_page(page)
    press(page, "Launch")
    expect(page.locator("#limit")).to_contain_text("2 exempt links")
    assert client.get("runs/")["results"][0]["settings"]["set_aside"] == ["AC", "CD"]


def test_a_batch_sets_the_front_beside_a_baseline(page, diamond):
    page.goto(f"/runs/new/?topology={diamond['topology']}")
    expect(question(page, "balance")).to_be_checked()
    press(page, "A batch to compare")
    page.get_by_role("checkbox", name="OSPF").check()
    press(page, "Launch the batch")
    expect(page.locator("#batch-state")).to_have_text("2 runs: 2 succeeded")
    expect(rows(page, "Runs")).to_contain_text(["80%", "120%"])
    expect(page.locator("#runs")).not_to_contain_text(re.compile("Get nothing|Seed|k = "))
    follow(page, "OSPF")
    expect(tile(page, "Busiest link")).to_contain_text("120%2 links overloaded")
    expect(page.locator("#limit")).to_be_hidden()


def test_every_view_works_on_a_phone_in_the_dark(open_page, balanced_diamond):
    page = open_page(viewport=NARROW, color_scheme="dark")
    open_run(page, balanced_diamond)
    for view in ("Routes", "Simulate", "Break", "Replan", "Export", "Details"):
        follow(page, view)
        page.wait_for_load_state("networkidle")
        check_page(page)
