"""Steering the second demo's week with a few policies, from the launch page to the export."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import (
    dialog,
    download,
    figure,
    follow,
    front,
    open_run,
    percent,
    press,
    question,
    rows,
    tile,
)
from tests.browser.networks import solved


def test_from_the_second_demo_to_approved_exported_policies(page, client):
    gravity = client.demo_flow_sets()[1]
    _launch(page, gravity["topology"])
    _read_the_front(page)
    _read_a_policy(page)
    _break_and_simulate_one_matrix(page)
    _approve_and_export(page, client, gravity["topology"])
    _replan(page, gravity)


def _launch(page, topology):
    page.goto(f"/topologies/{topology}/")
    follow(page, "Plan a routing")
    question(page, "steer").check()
    flow_sets = page.get_by_role("combobox", name="Flow set")
    week = flow_sets.locator("option", has_text="A generated week")
    flow_sets.select_option(week.get_attribute("value"))
    expect(page.get_by_label("Traffic to plan for")).to_have_value("every")
    expect(page.get_by_label("Normal ceiling")).to_be_hidden()
    page.get_by_label("Policies at most").fill("4")
    page.get_by_label("Hold out the last").fill("25")
    page.get_by_label("A link", exact=True).check()
    expect(page.get_by_label("Normal ceiling")).to_be_visible()
    check_page(page)
    press(page, "Launch")


def _read_the_front(page):
    expect(figure(page, "Policies")).to_have_text("4")
    expect(page.locator("#map h2")).to_have_text("Worst load over all samples and failures")
    expect(front(page)).to_contain_text("Any paths")
    worst, normal = percent(page, "Busiest link"), percent(page, "Nothing failed")
    assert normal < worst < percent(page, "Under the IGP")
    expect(tile(page, "Held out")).to_contain_text("The IGP")
    page.get_by_label("Kind of target").select_option(label="Policies at most")
    page.get_by_label("Target", exact=True).fill("0")
    press(page, "Find")
    expect(page.locator("#policy-table")).to_contain_text("leaves every flow to the IGP")
    assert percent(page, "Busiest link") == percent(page, "Under the IGP")
    press(page, "Most headroom")


def _read_a_policy(page):
    expect(rows(page, "Policies")).to_have_count(4)
    chosen = rows(page, "Policies").first
    chosen.click()
    inspector = page.locator("#inspector")
    expect(inspector.locator("h2")).to_have_text(chosen.locator("td").first.inner_text())
    for words in ("Added delay", "Relieves", "Old: the IGP’s route", "New: by"):
        expect(inspector).to_contain_text(words)
    expect(page.locator(".map-routes .route")).to_have_count(inspector.locator(".path").count())
    check_page(page)


def _break_and_simulate_one_matrix(page):
    normal, worst = percent(page, "Nothing failed"), percent(page, "Busiest link")
    follow(page, "Break")
    planned = percent(page, "As planned")
    press(page, "Try every single failure")
    press(page, "Busiest link then")
    rows(page, "Worst single failures").first.click()
    expect(page.locator("#flows-hit")).to_contain_text("new policies for this case alone")
    assert planned == percent(page, "As planned") <= normal
    assert planned < percent(page, "Lasting effect") <= worst
    follow(page, "Simulate")
    page.get_by_label("Seconds").fill("2")
    press(page, "Simulate this solution")
    expect(tile(page, "Busiest link, simulated")).to_contain_text(f"Planned {planned:g}%")
    assert percent(page, "Busiest link, simulated") == pytest.approx(planned, abs=10)


def _approve_and_export(page, client, topology):
    press(page, "Approve")
    expect(dialog(page)).to_contain_text("with 4 policies")
    press(dialog(page), "Approve")
    expect(front(page)).to_contain_text("Approved")
    follow(page, "Export")
    check_page(page)
    exported = json.loads(
        download(page, "Download the policies as JSON").read_text(encoding="utf-8")
    )
    (approved,) = client.get(f"topologies/{topology}/approved-plan/")["solutions"]
    assert (exported["format"], len(exported["policies"])) == ("flowfront-policies", 4)
    assert [[each["weight"] for each in p["segment_lists"]] for p in exported["policies"]] == [
        [each["weight"] for each in p["lists"]] for p in approved["policies"]
    ]


def _replan(page, flow_set):
    follow(page, "Replan")
    page.get_by_label("New flow set").select_option(str(flow_set["id"]))
    press(page.locator("#replan-form"), "Replan")
    expect(page.locator("#front-title")).to_have_text("Busiest link against changes")
    press(page, "Fewest changes")
    expect(page.locator("#policy-changes")).to_contain_text("No policy changes")
    front(page).press("ArrowLeft")
    expect(figure(page, "Policies changed")).not_to_have_text("0")
    changed = rows(page, "Policies that change")
    expect(changed).to_have_count(int(figure(page, "Policies changed").inner_text()))
    expect(changed.first).to_contain_text(re.compile("Added|Changed|Removed"))
    check_page(page)


def test_running_again_keeps_every_rule_and_a_phone_shows_the_policies(open_page, client, diamond):
    page = open_page(viewport=NARROW)
    node = client.get(f"runs/{diamond['id']}/network/")["nodes"][-1]["id"]
    flow = client.get(f"runs/{diamond['id']}/flows/")["flows"][0]["id"]
    rules = {"protect": ["links", "groups"], "normal_utilisation": 1.5, "max_policies": 3}
    rules |= {"max_added_delay_ms": 50, "excluded_nodes": [node], "excluded_flows": [flow]}
    run = solved(client, {"id": diamond["flow_set"]}, goal="steer", **rules)
    open_run(page, run)
    expect(page.locator("#limit")).to_contain_text("No set of policies brings")
    check_page(page)
    page.goto(f"/runs/new/?like={run['id']}")
    expect(page.get_by_label("Policies at most")).to_have_value("3")
    check_page(page)
    press(page, "Launch")
    page.wait_for_url(re.compile(r"/runs/\d+/"))
    assert client.get(page.url[page.url.index("runs/") :])["settings"] == run["settings"]
