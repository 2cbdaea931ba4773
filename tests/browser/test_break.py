"""Break: failures, surges, the sweep and upgrades, on a network small enough to check by hand."""

from playwright.sync_api import expect

from tests.browser.chromium import check_every_look, check_page
from tests.browser.locators import (
    arrow,
    dialog,
    figure,
    node,
    open_run,
    pick,
    press,
    rows,
    shade,
    tile,
)
from tests.browser.networks import FLOW, FORMULA, SCRIPT, assessed, solved, stored_diamond

STAGES = ("If sources switch paths", "With a new plan")


def expect_losses(page, at_once_mbps, *losses_mbps):
    expect(figure(page, "At once")).to_contain_text(f"{at_once_mbps} Mbps")
    for stage, lost in zip(STAGES, losses_mbps, strict=True):
        expect(figure(page, stage)).to_have_text(f"{lost} Mbps lost" if lost else "Nothing lost")


def test_clicking_a_link_or_a_node_fails_it(page, diamond):
    open_run(page, diamond, "view=break")
    arrow(page, "ABr").click()
    expect_losses(page, 100, 70, 70)
    expect(page.locator("#tiles .tile.bad").first).to_contain_text("Lasting effect70 Mbps lost")
    expect(tile(page, "Lasting effect")).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#tiles .tile").last).to_contain_text("At once100 MbpsInterrupted until")
    expect(arrow(page, "AB")).to_have_class(shade("down"))
    expect(page.locator(".map-marks .down")).to_have_count(1)
    tile(page, "If sources switch paths").click()
    expect(arrow(page, "AC")).to_have_class(shade("overloaded"))
    check_page(page)

    arrow(page, "AB").click()
    node(page, "C").click()
    expect_losses(page, 20, 20, 20)
    expect(page).to_have_url(f"/runs/{diamond['id']}/?view=break&stage=resplit&fail_node=C")
    page.reload()
    expect_losses(page, 20, 20, 20)


def test_a_site_that_is_cut_off_leads_though_other_flows_refill_the_total(page, client):
    site = FLOW | {"id": "site", "target": "F", "demand_mbps": 8, "min_share": 0.5}
    flows = stored_diamond(client, flows=[FLOW | {"demand_mbps": 200}, site])
    open_run(page, solved(client, flows, algorithm="lp"), "view=break&fail_link=EF")
    expect(page.locator("#flows-hit .notice").first).to_contain_text("no path for 1 flow, of 8")
    for stage in (*STAGES, "At once", "Lasting effect"):
        expect(tile(page, stage)).to_contain_text("lostNo path for 8 Mbps")
    press(page, "Try every single failure")
    expect(rows(page, "Worst single failures").first).to_contain_text(FORMULA)
    check_every_look(page)


def test_scaling_demand(page, diamond):
    open_run(page, diamond, "view=break")
    page.get_by_role("slider", name="Demand").fill("1.25")
    expect_losses(page, 25, 25, 0)


def test_a_saved_risk_group_fails_as_one_and_tops_the_sweep(page, diamond):
    open_run(page, diamond, "view=break")
    for circuit in ("A ↔ B", "A ↔ C"):
        pick(page, circuit)
    press(page, "Save as a risk group")
    dialog(page).get_by_label("Name").fill("West duct")
    press(dialog(page), "Save")
    press(page, "Restore everything")
    pick(page, "West duct")
    expect_losses(page, 120, 120, 120)

    press(page, "Try every single failure")
    ranked = rows(page, "Worst single failures")
    expect(ranked.first).to_contain_text("West duct")
    ranked.filter(has_text="C ↔ D").click()
    expect_losses(page, 20, 20, 20)


def test_upgrades_name_links_that_are_full(page, demo_run):
    open_run(page, demo_run, "view=break")
    press(page, "Find the best upgrades")
    rows(page, "Where more capacity buys the most").first.click()
    expect(page.locator(".arrow.selected")).to_have_class(shade("load-5"))


def test_classes_and_rules_in_break_and_in_an_assessment(page, client):
    voice = FLOW | {"id": SCRIPT, "demand_mbps": 30, "priority": 1}
    bank = FLOW | {"id": "bank", "demand_mbps": 5, "max_delay_ms": 4}
    flows = stored_diamond(client, flows=[FLOW | {"demand_mbps": 90}, voice, bank])
    open_run(page, solved(client, flows, algorithm="lp"), "view=break&fail_link=AB")
    expect(figure(page, "Lasting effect")).to_have_text("75 Mbps lost")
    expect(page.locator("#flows-hit")).to_contain_text("forbid the IGP's route: flow bank")
    page.get_by_role("combobox", name="Class", exact=True).select_option("1")
    expect(figure(page, "Lasting effect")).to_have_text("Nothing lost")
    press(page, "Try every single failure")
    expect(page.locator("#sweep")).to_contain_text("The losses are those of priority 1")
    rows(page, "Lost by each class").last.click()
    expect(tile(page, "Lasting effect")).to_contain_text("Priority 0: no path for 5 Mbps")
    check_page(page)

    page.goto(f"/assessments/{assessed(client, flow_set=flows['id'])['id']}/")
    expect(figure(page, "Flows that break rules")).to_have_text("1")
    (breach := rows(page, "Flows that break rules")).click()
    expect(breach).to_contain_text("Takes 11 ms, over its limit of 4 ms")
    expect(page.locator("#inspector")).to_contain_text("Breaking their rules: 1 flowbankToo slow")
    check_page(page)
