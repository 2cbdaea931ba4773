"""The pages draw and word a front as its goal says, without knowing the goal."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from routing_engine.model.records import topology_to_record
from tests.browser.chromium import check_page, watched_page
from tests.browser.locators import arrow, figure, follow, front, open_run, press, rows, shade, tile
from tests.browser.networks import assessed, stored_diamond, stored_variant
from tests.operator_ui.triangle import NETWORK
from tests.support.metric_goal import METRIC
from tests.support.servers import embedded_site

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def goals_site(tmp_path_factory):
    path = os.pathsep.join(map(str, (ROOT / "tests" / "support" / "with_test_goals", ROOT)))
    with embedded_site(tmp_path_factory.mktemp("goals"), PYTHONPATH=path) as site:
        yield site


def test_a_second_goal_needs_no_change_to_any_page(browser, goals_site):
    client = goals_site.client
    topology = client.post("topologies/", network=topology_to_record(NETWORK))["id"]
    flow = {"source": "A", "target": "B", "demand_mbps": 8}
    flow_set = client.post("flow-sets/", topology=topology, flows=[flow])["id"]
    batch = client.post("batches/", flow_sets=[flow_set], settings={"goal": "spread", "k": 2})
    run = client.wait_for_success(client.get(f"batches/{batch['id']}/")["runs"][0])
    with watched_page(browser, goals_site.server.url, client) as page:
        open_run(page, run)
        expect(page.get_by_role("heading", name="Fullest link against paths")).to_be_visible()
        for text in ("Fullest link (%)", "Paths in use", "Emptiest", "Simplest"):
            expect(front(page)).to_contain_text(text)
        summary = page.locator("#solution-summary")
        expect(summary).to_contain_text("80% full on 1 pathsProven optimal. Every flow needs")
        page.get_by_label("Target", exact=True).fill("50")
        press(page, "Find")
        expect(summary).to_contain_text("Nothing carries these flows on under 1.")
        expect(figure(page, "Fullest link")).to_have_text("40%")
        follow(page, "Details")
        expect(rows(page, "Solutions").first).to_contain_text("Emptiest40%21100%")
        check_page(page)
        for address in ("/", f"/batches/{batch['id']}/", f"/runs/new/?like={run['id']}"):
            page.goto(address)
            wanted = "relieve the links" if "new" in address else "Least peak"
            expect(page.get_by_role("main")).to_contain_text(wanted)
            expect(page.get_by_role("main")).not_to_contain_text("Best throughput")
        expect(page.get_by_role("radio", name="relieve the links")).to_be_checked()
        press(page, "Launch")
        expect(page.get_by_role("heading", name="Fullest link against paths")).to_be_visible()


def test_a_goal_that_edits_a_metric_and_has_no_bound(browser, goals_site):
    """The IGP puts all 120 Mbps on the diamond's upper side, which is narrowed to 40."""
    client = goals_site.client
    flows = stored_diamond(client)
    narrow = {link: {"capacity_mbps": 40} for link in ("AB", "BD")}
    variant = stored_variant(client, flows["topology"], "Narrow", links=narrow)["id"]
    with watched_page(browser, goals_site.server.url, client) as page:
        page.goto(f"/runs/new/?topology={flows['topology']}&variant={variant}")
        page.get_by_role("radio", name=METRIC.question).check()
        page.get_by_label("Cost to try").fill("90000")
        press(page, "Launch")
        expect(page.get_by_role("heading", name=METRIC.title)).to_be_visible()
        summary = page.locator("#solution-summary")
        expect(summary).to_contain_text("240% with 1 metric changed")
        expect(summary).to_contain_text(re.compile("once the network is changed: .*A → B.*90,?000"))
        expect(summary).not_to_contain_text(re.compile("Proven|bound|within"))
        expect(arrow(page, "AC")).to_have_class(shade("overloaded"))
        expect(arrow(page, "AB")).to_have_class(shade("idle"))
        for view in ("Simulate", "Replan", "Export", "Details", "Break"):
            follow(page, view)
            page.wait_for_load_state("networkidle")
            check_page(page)
        arrow(page, "CD").click()
        expect(figure(page, "Once reconverged")).to_have_text("300%")
        press(page, "Untouched")
        expect(summary).to_contain_text("300% with 0 metrics changed")

        run = client.get("runs/?goal=metric")["results"][0]["id"]
        solution = client.get(f"runs/{run}/choose/?solution=relieved")["id"]
        page.goto(f"/assessments/{assessed(client, solution=solution)['id']}/")
        expect(tile(page, "Busiest link")).to_contain_text("240%A → CBefore: 300%")
