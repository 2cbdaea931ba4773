"""From an overloaded link, through Relieve, to changes that are approved and exported."""

import json
import re
import zipfile

from playwright.sync_api import expect

from tests.browser.chromium import check_every_look, check_page
from tests.browser.locators import dialog, download, figure, follow, press, question
from tests.browser.networks import assessed
from tests.support.detour import FLOW, NETWORK


def remedy(page, title):
    return page.get_by_role("region", name=title, exact=True)


def expect_outcomes(page, *outcomes):
    for card, outcome in zip(("metrics", "policies", "both", "ports"), outcomes, strict=True):
        expect(page.locator(f"#{card}")).to_have_attribute("data-outcome", outcome)


def test_an_overloaded_link_is_relieved_approved_and_exported(
    page, open_page, client, client_with_role
):
    topology = client.post("topologies/", name="Detour", network=NETWORK)["id"]
    flow_set = client.post("flow-sets/", topology=topology, flows=[FLOW])["id"]
    case = assessed(client, flow_set=flow_set, protect=[])
    page.goto(f"/assessments/{case['id']}/")
    follow(page, "Plan a remedy for this case")
    expect(question(page, "tune")).to_be_checked()
    expect(page.get_by_label("No link above (%)")).to_have_value("80")
    page.go_back()
    page.locator("#dangers").get_by_role("button", name="A → B").click()
    press(page, "Relieve this link")

    expect_outcomes(page, "meets", "meets", "meets", "meets")
    comparison = page.url
    expect(figure(page, "Busiest link, before")).to_have_text("120%")
    expect(figure(page, "Floor for any routing")).to_have_text("60%")
    expect(remedy(page, "Metrics")).to_contain_text("A – B: metric from 10 to 20")
    expect(remedy(page, "Metrics")).to_contain_text("Your link60%")
    expect(remedy(page, "Ports")).to_contain_text("1 port of 100 Mbps")
    check_every_look(page)

    page.get_by_label("Port size (Gbps)").fill("0.02")
    page.get_by_label("Price of a port").fill("500")
    press(page, "Run again")
    expect(remedy(page, "Ports")).to_contain_text("3 ports of 20 Mbps")
    expect(remedy(page, "Ports")).to_contain_text("Price1,500")

    follow(remedy(page, "Metrics"), "Review and approve")
    press(page, "Approve")
    press(dialog(page), "Approve")
    expect(page.locator("#toasts")).to_contain_text("Approved.")
    page.goto(comparison)
    expect(remedy(page, "Metrics").get_by_text("Approved", exact=True)).to_be_visible()
    expect(figure(page, "Busiest link, before")).to_have_text("120%")

    follow(remedy(page, "Metrics"), "Export")
    expect(page.locator("#routers")).to_have_attribute("aria-busy", "false")
    edits = json.loads(download(page, "Download the edits").read_text())
    assert edits["links"] == {"AB": {"igp_cost": 20}, "BA": {"igp_cost": 20}}
    press(page, "FRR")
    page.get_by_label("Level or area").fill("2")
    page.get_by_label("Level or area").blur()
    page.get_by_role("combobox", name="IGP").select_option("IS-IS")
    expect(page.locator("#routers")).to_have_attribute("aria-busy", "false")
    with zipfile.ZipFile(download(page, "Download the configuration")) as archive:
        for folder, metric in (("metrics/", 20), ("metrics-rollback/", 10)):
            texts = [archive.read(x).decode() for x in archive.namelist() if x.startswith(folder)]
            found = [re.findall(r"isis metric level-2 (\d+)", text) for text in texts]
            assert found == [[str(metric)]] * 2

    viewer = open_page(client=client_with_role("viewer"))
    viewer.goto(f"/assessments/{case['id']}/")
    follow(viewer, "Remedies for 80%")
    expect(remedy(viewer, "Policies").get_by_role("link", name="Solution")).to_be_visible()
    expect(viewer.get_by_role("button", name="Run again")).to_be_hidden()
    check_page(viewer)

    page.goto(f"/topologies/{topology}/")
    press(page, "Relieve")
    expect(page).to_have_url(comparison)
