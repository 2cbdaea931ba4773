"""Export: the plan, the paths, and switch rules from a mapping edited on the page."""

import csv
import json
from zipfile import ZipFile

from playwright.sync_api import expect

from routing_engine.storage.plan_file import read_plan
from tests.browser.chromium import check_page
from tests.browser.locators import download, open_run, press, rows
from tests.browser.networks import FLOW, solved, stored_diamond
from tests.support import detour


def test_the_chosen_solution_downloads_as_a_plan_and_as_paths(page, demo_run):
    open_run(page, demo_run, "view=export&solution=7")
    throughput_mbps = demo_run["solutions"][7]["throughput_mbps"]
    [solution] = read_plan(download(page, "Download the plan")).solutions
    assert solution.throughput_mbps == throughput_mbps
    with download(page, "Download the paths").open(encoding="utf-8-sig") as file:
        total_mbps = sum(float(row["rate_mbps"]) for row in csv.DictReader(file))
    assert abs(total_mbps - throughput_mbps) < 0.01


def test_rules_follow_the_edited_mapping(open_page, diamond):
    page = open_page(tolerated=["status of 400"])
    open_run(page, diamond, "view=export")
    expect(page.get_by_text("hash per connection")).to_be_visible()
    page.get_by_label("Prefix of D").fill("not a prefix")
    press(page, "Save the mapping")
    expect(page.locator("#mapping-form").get_by_role("alert")).to_contain_text("not a prefix")
    check_page(page)

    page.get_by_label("Prefix of D").fill("192.0.2.0/24")
    with ZipFile(download(page, "Download the rules")) as archive:
        rules = "".join(archive.read(name).decode() for name in archive.namelist())
    assert "192.0.2.0/24" in rules
    assert "type=select" in rules
    page.reload()
    expect(page.get_by_label("Prefix of D")).to_have_value("192.0.2.0/24")


def test_classes_get_their_marks_and_an_update_its_steps(open_page, client):
    flows = (FLOW, FLOW | {"id": "voice", "demand_mbps": 10, "priority": 1})
    page = open_page(tolerated=["status of 400"])
    run = solved(client, stored_diamond(client, flows=flows), algorithm="lp", max_utilisation=0.9)
    open_run(page, run, "view=export")
    press(page, "Classes")
    expect(page.get_by_label("DSCP of priority 1")).to_have_value("46")
    page.get_by_label("DSCP of priority 1").fill("40")
    with ZipFile(download(page, "Download the rules")) as archive:
        assert any(b"ip_dscp=40" in archive.read(name) for name in archive.namelist())

    page.get_by_label("The rates in force").select_option("deployed")
    press(page, "Work out the steps")
    expect(page.locator("#steps-form").get_by_role("alert")).to_contain_text("marked as deployed")
    page.get_by_label("The rates in force").select_option("none")
    press(page, "Work out the steps")
    expect(page.get_by_role("table", name="Steps")).to_contain_text("90%")
    [step] = json.loads(download(page, "Download the steps").read_bytes())["steps"]
    assert step["changes"][0]["flow"] == "voice"
    check_page(page)


def test_metrics_download_in_order_once_the_igp_is_known(page, client):
    topology = client.post("topologies/", name="Detour", network=detour.NETWORK)["id"]
    flow_set = client.post("flow-sets/", topology=topology, flows=[detour.FLOW])
    run = solved(client, flow_set, goal="tune", max_changes=1)
    tuned = next(x for x in client.get(f"runs/{run['id']}/front/")["solutions"] if x["edits"])
    open_run(page, run, f"view=export&solution={tuned['index']}")
    card = page.locator("#routers")
    expect(rows(card, "Order of changes")).to_have_count(2)
    expect(card).to_contain_text("Say whether the routers run IS-IS or OSPF")
    assert json.loads(download(page, "Download the edits").read_bytes())["links"] == tuned["edits"]

    press(page, "Junos")
    page.locator("#routers-igp").select_option("OSPF")
    expect(page.locator("#routers-notes")).to_contain_text("No file loads without the IGP's area")
    # The button is pressed straight from the field, whose change asks the server again.
    page.get_by_label("Level or area").fill("0")
    with ZipFile(download(page, "Download the configuration")) as archive:
        assert b"ospf area 0 interface <INTERFACE> metric 20" in archive.read("metrics/01a-A.set")
    expect(card).to_have_attribute("aria-busy", "false")
    check_page(page)
