"""An administrator previews a Prometheus and collects from it; a viewer sees how that goes."""

import time

import pytest
from playwright.sync_api import expect

from routing_engine.model.records import topology_to_record
from tests.browser.chromium import check_page
from tests.browser.locators import press
from tests.operator_ui.triangle import NETWORK
from tests.support.mock_prometheus import matrix, mock_prometheus
from tests.support.prometheus import snmp_labels

TOKEN, SCRIPT = "s3cr3t-t0ken", "<script>alert(1)</script>"


@pytest.fixture
def topology(client):
    added = client.post("topologies/", name="Collected", network=topology_to_record(NETWORK))
    yield added["id"]
    client.call("DELETE", f"topologies/{added['id']}/?confirm=true")


def until(last_s):
    def answer(asked):
        if asked.authorization != f"Bearer {TOKEN}":
            return 401, b""
        points = {time_s: 6e6 for time_s in asked.times_s if time_s <= last_s}
        ports = [snmp_labels("A", "eth1", "to B"), snmp_labels("branch", "eth0", SCRIPT)]
        return matrix([(labels, points) for labels in ports if "Out" in asked.query])

    return answer


def test_from_a_preview_to_stale_counters(open_page, client_with_role, topology):
    page = open_page(tolerated=["400"])
    page.goto(f"/topologies/{topology}/?step=traffic")
    dialog, panel = page.locator("#collection-dialog"), page.locator("#collection")
    with mock_prometheus(until(float("inf"))) as mock:
        press(page, "Collect from Prometheus")
        dialog.get_by_label("Address").fill(mock.url)
        dialog.get_by_label("Login").select_option("Bearer token")
        dialog.get_by_label("History, days").fill("0.1")
        dialog.locator("[name=secret]").fill("wrong")
        press(dialog, "Preview")
        expect(dialog.get_by_role("alert")).to_contain_text("refused the login")
        dialog.locator("[name=secret]").fill(TOKEN)
        press(dialog, "Preview")
        expect(dialog.get_by_role("status")).to_contain_text("1 of 6 one-way links")
        expect(dialog.get_by_role("table", name="Rates")).to_contain_text("A → B6 Mbps60%")
        expect(dialog.get_by_role("table", name="Not matched")).to_contain_text(SCRIPT)
        check_page(page)

        mock.answer = until(time.time() - 3600)
        press(dialog, "Save and collect")
        expect(panel).to_contain_text("Prometheus answers, but has no newer counters")
        expect(panel).to_contain_text("The counters are stale")
        press(panel, "Pause")
        expect(panel).to_contain_text("Collection is paused")
        press(panel, "Settings")
        expect(dialog.get_by_placeholder("Stored; type to replace")).to_have_value("")
        press(dialog, "Cancel")

        viewer = open_page(client=client_with_role("viewer"))
        viewer.goto(page.url)
        expect(viewer.locator("#collection")).to_contain_text("Collection is paused")
        expect(viewer.locator("#collection").get_by_role("button")).to_have_count(0)
        assert mock.url not in viewer.content()

        press(panel, "Remove")
        press(page.get_by_role("dialog"), "Remove")
        expect(page.get_by_role("button", name="Collect from Prometheus")).to_be_visible()
        expect(panel).to_be_hidden()
