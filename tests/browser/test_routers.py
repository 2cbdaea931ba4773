"""Paste a router's output, plan, supply the SIDs that it lacks, and take the configuration."""

from zipfile import ZipFile

from playwright.sync_api import expect

from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import download, figure, follow, node, open_run, press
from tests.routing_engine.formats.routers.test_databases import ISIS

SIDS = b"id,sid_index\nbasalt,102\n"


def test_from_pasted_output_to_a_routers_configuration(page, client):
    page.goto("/admin/flowfront/topology/add/")
    page.get_by_label("Or paste").fill(ISIS.replace("Prefix-SID Index: 102", "Nothing"))
    press(page, "Preview")
    expect(page.get_by_text("read as IS-IS database")).to_be_visible()
    expect(page.get_by_text("overload bit")).to_be_visible()
    page.get_by_label("Name", exact=True).fill("Pasted backbone")
    press(page, "Import")
    expect(node(page, "flint")).to_be_visible()

    (topology,) = client.get("topologies/?search=Pasted backbone")["results"]
    flows = [{"source": "amber", "target": "basalt", "demand_mbps": 9000}]
    flow_set = client.post("flow-sets/", topology=topology["id"], flows=flows)
    run = client.post("runs/", flow_set=flow_set["id"], settings={"goal": "steer"})
    client.wait_for_success(run)
    open_run(page, run, "view=export&solution=0")
    expect(figure(page, "Added")).to_have_text("1")
    expect(page.locator("#routers-problems")).to_contain_text("No node SID is known for basalt.")
    expect(page.get_by_role("button", name="Download the configuration")).to_be_disabled()
    check_page(page)

    follow(page, "Fill in what is missing")
    page.get_by_label("Nodes table").set_input_files(
        {"name": "sids.csv", "mimeType": "text/csv", "buffer": SIDS}
    )
    press(page, "Preview")
    expect(page.locator("#differences li")).to_have_text(["basalt: SID index from none to 102."])
    check_page(page)
    press(page, "Make version 2")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Version 2")

    open_run(page, run, "view=export&solution=0")
    press(page, "Junos")
    expect(page.locator("#routers-notes")).to_contain_text("color:0:61711")
    page.get_by_label("Color").fill("42")
    page.get_by_label("Color").blur()
    expect(page.locator("#routers-notes")).to_contain_text("color:0:42")
    with ZipFile(download(page, "Download the configuration")) as archive:
        assert " color 42\n" in archive.read("policies/amber.set").decode()
    page.set_viewport_size(NARROW)
    check_page(page)
