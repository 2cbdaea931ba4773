"""The Overview leads with risk, and follows the samples by itself."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import dialog, figure, press, tile

NAME = "Watched <b>ring</b>"


def sample(minutes_ago, mbps):
    time = datetime.now(UTC) - timedelta(minutes=minutes_ago)
    flows = [{"source": "A", "target": "B", "demand_mbps": mbps}]
    return {"time": time.isoformat(timespec="seconds"), "flows": flows}


@pytest.fixture
def page(open_page):
    return open_page(tolerated=["status of 503"])


@pytest.fixture
def ring(client, page):
    """The flow set of a ring of three routers, with links of 100 Mbps."""
    links = [
        {"id": a + b, "source": a, "target": b, "reverse": b + a, "capacity_mbps": 100}
        | {"delay_ms": 1}
        for a, b in ("AB", "BA", "BC", "CB", "CA", "AC")
    ]
    network = {"nodes": [{"id": name} for name in "ABC"], "links": links}
    topology = client.post("topologies/", name=NAME, network=network)["id"]
    samples = [sample(8 * 24 * 60, 10), sample(120, 20)]
    yield client.post("flow-sets/", topology=topology, samples=samples)
    page.goto("about:blank")
    client.call("DELETE", f"topologies/{topology}/?confirm=true")


def test_the_overview_follows_the_samples(page, client, ring):
    def append(*what):
        client.post(f"flow-sets/{ring['id']}/samples/", samples=[sample(*what)])

    page.goto("/")
    card = page.get_by_role("region", name=f"Risk of {NAME}")
    now = card.locator(figure(page, "Busiest link now"))
    append(60, 30)
    expect(now).to_have_text("30%")
    expect(card.locator(".risk-verdict")).to_have_text("Safe")
    expect(card.locator(figure(page, "Since the week before"))).to_have_text("+20 points")
    page.route("**/risks/", lambda route: route.fulfill(status=503))
    append(0, 90)
    expect(card).to_contain_text("The server is not answering")
    expect(card.locator(".risk-verdict")).to_have_text("Not known")
    page.unroute("**/risks/")
    expect(now).to_have_text("90%")
    expect(card.locator(".risk-verdict")).to_have_text("Not safe")

    page.set_viewport_size(NARROW)
    for name in ("Plan a routing", "Assess", "Assess a network"):
        expect(page.get_by_role("link", name=name, exact=True)).to_be_in_viewport(ratio=1)
    check_page(page)

    card.get_by_role("button", name="Change what is watched").click()
    dialog(page).get_by_label("Not safe above").fill("95")
    press(dialog(page), "Save")
    expect(card.locator(tile(page, "Samples over 95%"))).to_contain_text("0%")
    card.locator(tile(page, "Worst under any failure")).click()
    expect(page).to_have_url(re.compile(r"/assessments/\d+/"))
    expect(page.locator("#headline h2")).to_have_text("Safe")
    expect(figure(page, "Worst under failure")).to_have_text("90%")
