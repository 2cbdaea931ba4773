"""Export: the plan, the paths, and switch rules from a mapping edited on the page."""

import csv
from zipfile import ZipFile

from playwright.sync_api import expect

from routing_engine.storage.plan_file import read_plan
from tests.browser.chromium import check_page
from tests.browser.locators import download, open_run, press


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
