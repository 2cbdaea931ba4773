"""Launching the goals that edit the network, and reading their solutions."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import (
    arrow,
    download,
    figure,
    follow,
    marks,
    press,
    question,
    rows,
    shade,
    tile,
)
from tests.browser.networks import assessed, stored_variant
from tests.support.detour import FLOW, NETWORK

# D hangs on one circuit, so no port carries its traffic through that circuit's failure.
SPUR = [
    {"id": ends, "source": ends[0], "target": ends[1], "reverse": ends[::-1]}
    | {"capacity_mbps": 100, "delay_ms": 1, "igp_cost": 10}
    for ends in ("CD", "DC")
]


@pytest.fixture
def topology(client):
    network = {"nodes": [*NETWORK["nodes"], {"id": "D"}], "links": NETWORK["links"] + SPUR}
    topology = client.post("topologies/", name="Detour", network=network)["id"]
    to_the_spur = FLOW | {"id": "spur", "source": "C", "target": "D", "demand_mbps": 5}
    client.post("flow-sets/", topology=topology, flows=[FLOW, to_the_spur])
    return topology


def run_again(page):
    follow(page, "Details")
    page.locator("#run-again").click()
    expect(arrow(page, "AB")).to_be_attached()


def test_a_metric_is_tuned_around_a_locked_link(open_page, client, topology):
    """A – B is narrowed to 80 Mbps. Only its metric, at 20, splits the 120 Mbps over both ways."""
    variant = stored_variant(client, topology, "Narrow", links={"AB": {"capacity_mbps": 80}})["id"]
    page = open_page(tolerated=["status of 400"])
    page.goto(f"/runs/new/?topology={topology}&variant={variant}")
    question(page, "steer").check()
    expect(page.get_by_label("Metrics to change")).to_have_value("0")
    expect(page.get_by_label("Lock a link")).to_be_hidden()
    question(page, "tune").check()
    expect(page.get_by_label("Metrics to change")).to_have_value("10")
    page.get_by_label("Metrics to change").fill("1")
    page.get_by_label("Search effort").fill("0.1")
    arrow(page, "BA").click()
    expect(arrow(page, "AB")).to_have_class(shade("selected"))
    page.get_by_label("Lowest new metric").fill("50")
    page.get_by_label("Highest new metric").fill("40")
    press(page, "Launch")
    refusal = page.locator("#launch-form").get_by_role("alert")
    expect(refusal).to_have_text("Lowest new metric: 50 is above the highest metric, 40.")
    page.get_by_label("Lowest new metric").fill("")
    press(page, "Launch")
    summary = page.locator("#solution-summary")
    expect(summary).to_contain_text("150% on the busiest link, with 0 changed metrics")

    run_again(page)
    expect(page.get_by_label("Highest new metric")).to_have_value("40")
    press(page, "Unlock A ↔ B")
    press(page, "Launch")
    expect(summary).to_contain_text("75% on the busiest link, with 1 changed metric")
    expect(summary).to_contain_text(re.compile("once the network is changed: .*20.*Proven best"))
    expect(page.locator("#front .point.proven")).to_have_count(2)
    expect(page.locator("#limit")).to_contain_text(re.compile(r"No routing .* under 66\.6\d%"))
    expect(rows(page, "Order of changes").last).to_contain_text(re.compile("A – B.*1020.*75%"))
    expect(marks(page, "changed")).to_have_count(1)
    expect(arrow(page, "AC")).to_have_class(shade("load-3"))
    expect(page.locator("#tiles")).not_to_contain_text(re.compile("Split|olicies"))
    check_page(page)
    for view in ("Simulate", "Replan", "Export", "Details", "Break"):
        follow(page, view)
        page.wait_for_load_state("networkidle")
    arrow(page, "CB").click()
    expect(figure(page, "Lasting effect")).to_have_text("150%")
    press(page, "No change")
    expect(summary).to_contain_text("150% on the busiest link, with 0 changed metrics")
    expect(marks(page, "changed")).to_have_count(0)

    run = client.get(f"runs/?topology={topology}")["results"][0]["id"]
    solution = client.get(f"runs/{run}/choose/?solution=least-utilisation")["id"]
    page.goto(f"/assessments/{assessed(client, solution=solution)['id']}/")
    expect(tile(page, "Busiest link")).to_contain_text("75%A → BBefore: 150%")


def test_ports_are_scheduled_as_the_traffic_grows(open_page, topology, tmp_path):
    """Each side of the triangle may carry A's 120 Mbps to B, which grows by 20% a year.

    Under 80% that takes a port of 50 Mbps now, and another once it is past 120, in quarter 1.
    A – B's one port of 100 Mbps lasts until 160. After four quarters there are 144.
    """
    page = open_page(tolerated=["status of 400"])
    page.goto(f"/runs/new/?topology={topology}&goal=expand")
    expect(page.get_by_label("No link above")).to_have_value("80")
    page.get_by_label("A link", exact=True).check()
    for label, value in (("Size of a port", 0.05), ("Price of a port", 3), ("Growth in a", 10)):
        page.get_by_label(label).fill(str(value))
    page.get_by_label("Metrics to change").fill("0")
    page.get_by_text("Sizes and prices by link").click()
    (tmp_path / "ports.csv").write_text("source,target,port_gbps,port_cost\nB,A,0.1,5\n")
    page.get_by_label("Or upload the ports").set_input_files(tmp_path / "ports.csv")
    expect(page.get_by_label("Ports by link")).to_have_value(re.compile("AB,0.1,5,A ↔ B"))
    page.get_by_text("Routers that grow at their own rate").click()
    page.get_by_label("Growth by router").fill("router\tgrowth\nA\t20%\nNowhere\t20%")
    press(page, "Launch")
    refusal = page.locator("#launch-form").get_by_role("alert")
    expect(refusal).to_contain_text(re.compile("Growth by router.*line 3.*Nowhere"))
    check_page(page)
    page.get_by_label("Growth by router").fill("router\tgrowth\nA\t20%\nB\t20%")
    press(page, "Launch")

    expect(page.locator("#solution-summary")).to_contain_text(
        re.compile("^17 to spend.*no port.*C – D.*Proven best", re.DOTALL)
    )
    expect(page.locator(".tile").first).to_contain_text("No port can mend5 Mbps")
    expect(page.locator("#traffic-note")).to_contain_text("the worst up to quarter 4")
    expect(figure(page, "Busiest link")).to_have_text("72%")
    expect(rows(page, "Schedule").first).to_have_text("TodayA ↔ B1100 Mbps200 Mbps5")
    expect(page.get_by_label("Cost by quarter")).to_have_text("CostToday: 11Quarter 1: 6")
    expect(marks(page, "added")).to_have_count(3)
    lines = download(page, "Download Schedule as CSV").read_text(encoding="utf-8-sig").split()
    assert lines[1:] == ["0,AB,1,5", "0,AC,1,3", "0,CB,1,3", "1,AC,1,3", "1,CB,1,3"]
    press(rows(page, "Schedule").first, "Today")
    expect(page.locator("#inspector")).to_contain_text(
        "100 Mbps → 200 MbpsLoad today120 Mbps (60%)"
    )
    check_page(page)
    follow(page, "Break")
    expect(page.locator("#traffic-note")).to_contain_text("today’s traffic, with all the new ports")
    expect(figure(page, "As planned")).to_have_text("60%")

    run_again(page)
    expect(page.get_by_label("Growth in a year")).to_have_value("10")
    expect(page.get_by_label("Growth by router")).to_have_value("node,growth\nA,20%\nB,20%")
    expect(page.get_by_label("Ports by link")).to_have_value(re.compile("AB,0.1,5"))
