"""The pages draw and word a front as its goal says, without knowing the goal."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from routing_engine.model.records import topology_to_record
from tests.browser.chromium import check_page, watched_page
from tests.browser.locators import figure, follow, front, open_run, press, rows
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
        expect(page.get_by_label("Cost to try")).to_be_hidden()
        press(page, "Launch")
        expect(page.get_by_role("heading", name="Fullest link against paths")).to_be_visible()

        page.goto(f"/runs/new/?topology={topology}&goal={METRIC.name}")
        expect(page.get_by_label("Cost to try")).to_have_value("100")
        page.get_by_label("Cost to try").fill("90000")
        press(page, "Launch")
        page.wait_for_url(re.compile(r"/runs/\d+/"))
        assert client.get("runs/?goal=metric")["results"][0]["settings"]["raised_cost"] == 90000
