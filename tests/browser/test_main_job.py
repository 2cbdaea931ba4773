"""The operator's path, on a server that has never been used."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_page, watched_page
from tests.browser.locators import (
    arrow,
    dialog,
    figure,
    follow,
    front,
    press,
    question,
    rows,
    shades,
    tile,
)
from tests.support.servers import PASSWORD, USERNAME, Server

TRIANGLE = """@nodes
label coordinates type
0 (0,0) S
1 (10,0) S
2 (5,8) S
@arcs
    label capacity delay
0 1 0 10 1
1 0 1 10 1
1 2 2 10 1
2 1 3 10 1
0 2 4 10 5
2 0 5 10 5
@flows
0 0 2 15 590 100 U 0 0
"""


@pytest.fixture
def fresh_server(tmp_path):
    with Server(tmp_path) as server:
        yield server


def test_from_the_first_visit_to_a_simulated_solution(browser, fresh_server):
    with watched_page(browser, fresh_server.url) as page:
        _create_the_administrator(page, fresh_server)
        _launch_on_generated_flows(page)
        _watch_reload_and_cancel(page)
        _choose_a_solution(page)
        _simulate_beside_ospf(page)


def _create_the_administrator(page, server):
    page.goto(server.setup_url)
    check_page(page)
    page.get_by_label("Username").fill(USERNAME)
    for field in page.locator("[type=password]").all():
        field.fill(PASSWORD)
    press(page, "Create the account")
    expect(page.get_by_text("Demo", exact=True)).to_have_count(2)
    expect(page.get_by_role("link", name="Try the demo")).to_be_visible()
    expect(page.locator("#runs")).to_be_hidden()
    check_page(page)


def _launch_on_generated_flows(page):
    follow(page.get_by_role("main"), "Plan a routing")
    expect(page.get_by_role("radio", name="Hybrid")).to_be_checked()
    expect(question(page, "throughput")).to_be_checked()
    press(page, "Generate flows")
    dialog(page).get_by_label("Number of flows").fill("120")
    check_page(page)
    press(dialog(page), "Generate")
    expect(page.locator("#flow-set-summary")).to_contain_text("120 flows")
    expect(question(page, "throughput")).to_be_checked()
    page.get_by_text("Advanced").click()
    expect(page.get_by_label("Crossover probability")).to_have_value("0.9")
    expect(page.get_by_label("Paths per flow")).to_have_value("5")
    page.get_by_label("Population").fill("100")
    page.get_by_label("Generations").fill("100000")
    check_page(page)
    press(page, "Launch")


def _generation(page):
    progress = page.locator("#run-progress")
    expect(progress).to_contain_text(re.compile(r"generation [1-9]\d* · about .* left"))
    return int(re.search(r"generation (\d+)", progress.inner_text())[1])


def _watch_reload_and_cancel(page):
    seen = _generation(page)
    expect(page.locator("#front .trail[d]").first).to_be_attached()
    page.reload()
    assert _generation(page) >= seen
    assert page.locator("#front .point").count() > 10
    expect(page.locator("#front .bound")).to_be_attached()
    check_page(page)
    press(page, "Cancel")
    expect(page.get_by_text("this is the best front it had found")).to_be_visible()


def _choose_a_solution(page):
    for landmark in ("Lowest delay", "Best compromise", "Max throughput"):
        expect(front(page)).to_contain_text(landmark)
    busiest = shades(page)
    assert "load-5" in busiest.values()
    front(page).click(position={"x": 60, "y": 190})
    expect(page).to_have_url(re.compile(r"solution=\d+"))
    assert shades(page) != busiest
    front(page).press("End")
    assert shades(page) == busiest
    rows(page, "Flows").filter(has_text="Served").first.click()
    expect(page.locator(".route").first).to_be_attached()


def _simulate_beside_ospf(page):
    follow(page, "Simulate")
    page.get_by_label("Seconds").fill("3")
    press(page, "Simulate this solution")
    expect(page.get_by_role("progressbar", name="Simulating")).to_be_visible()
    expect(page.get_by_role("heading", name="Simulated load", exact=True)).to_be_visible()
    for label in ("Planned, with headers", "Simulated goodput", "OSPF goodput"):
        expect(tile(page, label)).to_contain_text(re.compile(r"\d\s[MG]bps.*\d\sms"))
    expect(figure(page, "Goodput against OSPF")).to_contain_text("+")
    simulated = shades(page)
    tile(page, "OSPF goodput").click()
    assert shades(page) != simulated
    expect(rows(page, "Simulated flows")).to_have_count(10)


def test_an_administrator_imports_an_lgf_file_and_plans_on_it(page, tmp_path):
    (tmp_path / "triangle.lgf").write_text(TRIANGLE)
    page.goto("/topologies/")
    follow(page, "Import a network")
    page.get_by_label("Network file").set_input_files(tmp_path / "triangle.lgf")
    press(page, "Preview")
    press(page, "Import")
    expect(figure(page, "One-way links")).to_have_text("6")
    follow(page, "Plan a routing")
    expect(page.locator("#flow-set-summary")).to_contain_text("1 flow asking for 15 Mbps")
    question(page, "throughput").check()
    page.get_by_role("radio", name="LP").check()
    press(page, "Launch")
    expect(figure(page, "Throughput")).to_have_text("15 Mbps")
    expect(arrow(page, "0")).to_have_class("arrow load-5")
    expect(arrow(page, "4")).to_have_class("arrow load-3")
