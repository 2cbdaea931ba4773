"""Paste a router's output, plan, supply the SIDs that it lacks, and export and deploy it."""

from zipfile import ZipFile

from playwright.sync_api import expect

from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import download, figure, follow, go_to_step, node, open_run, press
from tests.routing_engine.formats.routers.test_databases import ISIS

SIDS = b"id,sid_index\nbasalt,102\n"
SMALLER = b"source,target,capacity_mbps\namber,basalt,1000\n"


def table(name, content):
    return {"name": name, "mimeType": "text/csv", "buffer": content}


def test_from_pasted_output_to_a_routers_configuration(page, open_page, client, client_with_role):
    page.goto("/admin/flowfront/topology/add/")
    page.get_by_label("Router’s output").fill(ISIS.replace("Prefix-SID Index: 102", "Nothing"))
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
    admin, page = page, open_page(client=client_with_role("operator"))
    open_run(page, run, "view=export&solution=0")
    expect(figure(page, "Added")).to_have_text("1")
    expect(page.locator("#routers-problems")).to_contain_text("No node SID is known for basalt.")
    expect(page.get_by_role("button", name="Download the configuration")).to_be_disabled()
    press(page, "Fill in SIDs from a table")
    page.get_by_label("Nodes: id").set_input_files(table("sids.csv", SIDS))
    check_page(page)
    page.get_by_role("button", name="Fill in", exact=True).click()
    expect(page.get_by_text("Filled in 1 value.")).to_be_visible()
    press(page, "Junos")
    expect(page.locator("#routers-notes")).to_contain_text("color:0:61711")
    page.get_by_label("New color").fill("42")
    page.get_by_label("New color").blur()
    expect(page.locator("#routers-notes")).to_contain_text("color:0:42")
    with ZipFile(download(page, "Download the configuration")) as archive:
        assert " color 42\n" in archive.read("policies/amber.set").decode()

    press(page, "Mark as deployed")
    page.get_by_role("dialog").get_by_role("button", name="Mark as deployed").click()
    expect(page.get_by_label("The routers now have")).to_have_value("deployed")
    expect(figure(page, "Added")).to_have_text("0")
    expect(page.get_by_label("Their color")).to_have_attribute("placeholder", "42")
    page.set_viewport_size(NARROW)
    check_page(page)
    page.close()

    admin.goto(f"/topologies/{topology['id']}/?step=network")
    follow(admin, "Import again")
    admin.get_by_label("Links table").set_input_files(table("links.csv", SMALLER))
    press(admin, "Preview")
    expect(admin.locator("#plan-warnings")).to_contain_text("The deployed solution")
    check_page(admin)
    press(admin, "Make version 3")
    expect(admin.get_by_role("heading", level=1)).to_contain_text("Version 3")
    go_to_step(admin, "Approve")
    client.call("DELETE", f"runs/{run['id']}/?confirm=true")
    expect(admin.locator("#approvals")).to_contain_text("On the routers")
    expect(admin.locator("#approvals a")).to_have_count(0)
    press(admin, "Mark as removed")
    admin.get_by_role("dialog").get_by_role("button", name="Mark as deployed").click()
    expect(admin.locator("#approvals tbody tr").first).to_contain_text("No policies")
