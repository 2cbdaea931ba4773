"""The pages draw and word a front as its goal says, without knowing the goal."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from routing_engine.model.records import topology_to_record
from tests.browser.chromium import check_page, watched_page
from tests.browser.locators import figure, follow, front, open_run, press, rows
from tests.operator_ui.triangle import NETWORK
from tests.support.servers import embedded_site

ROOT = Path(__file__).parents[2]


@pytest.fixture
def spread_site(tmp_path):
    path = os.pathsep.join(map(str, (ROOT / "tests" / "support" / "with_spread_goal", ROOT)))
    with embedded_site(tmp_path, PYTHONPATH=path) as site:
        yield site


def test_a_second_goal_needs_no_change_to_any_page(browser, spread_site):
    client = spread_site.client
    topology = client.post("topologies/", network=topology_to_record(NETWORK))["id"]
    flow = {"source": "A", "target": "B", "demand_mbps": 8}
    flow_set = client.post("flow-sets/", topology=topology, flows=[flow])["id"]
    batch = client.post("batches/", flow_sets=[flow_set], settings={"goal": "spread", "k": 2})
    run = client.wait_for_success(client.get(f"batches/{batch['id']}/")["runs"][0])
    with watched_page(browser, spread_site.server.url, client) as page:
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
