"""Replan: a new flow pushes part of the old one aside, and nothing else moves."""

import re

from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import (
    arrow,
    dialog,
    figure,
    follow,
    open_run,
    press,
    replan,
    rows,
    shade,
    tile,
)
from tests.browser.networks import solved, stored_diamond, stored_variant

NEW_FLOWS = "id,source,target,demand_mbps,protocol\nmain,T,D,120,udp\nextra,B,D,25,udp\n"


def test_replanning_for_uploaded_flows_shows_the_routes_that_change(page, diamond, tmp_path):
    (tmp_path / "tomorrow.csv").write_text(NEW_FLOWS)
    open_run(page, diamond, "view=replan")
    expect(page.get_by_label("New flow set")).to_contain_text("One flow")
    press(page, "Upload flows")
    dialog(page).get_by_label("File").set_input_files(tmp_path / "tomorrow.csv")
    press(dialog(page), "Upload")
    expect(dialog(page)).to_have_count(0)
    press(page, "Replan")

    expect(page.get_by_role("heading", name="Throughput against traffic moved")).to_be_visible()
    press(page, "Max throughput")
    expect(figure(page, "Traffic moved")).to_have_text("25 Mbps")
    changes = rows(page, "Routes that change")
    expect(changes.filter(has_text="A → B → D")).to_contain_text("Lowered100 Mbps75 Mbps")
    expect(changes.filter(has_text="A → C → D")).to_contain_text("Raised20 Mbps45 Mbps")
    expect(changes.filter(has_text="extra")).to_contain_text("Added")
    expect(arrow(page, "AC")).to_have_class(shade("more-2"))
    expect(arrow(page, "BD")).to_have_class(shade("idle"))
    changes.first.click()
    expect(page.locator(".route")).to_have_count(1)
    check_page(page)


def test_replanning_around_a_failed_link(page, diamond):
    open_run(page, diamond, "view=break&fail_link=AC")
    follow(page, "Replan")
    expect(page.get_by_label("Without what has failed: A ↔ C")).to_be_checked()
    expect(page.get_by_label("New flow set")).to_contain_text("One flow")
    press(page, "Replan")
    expect(figure(page, "Traffic moved")).to_have_text("20 Mbps")
    expect(rows(page, "Routes that change")).to_contain_text(["A → C → DRemoved"])


def test_a_limit_on_new_routes_is_kept_for_the_next_replan_and_through_a_series(page, client):
    """The flow grows from 50 to 150 Mbps, and its one route holds 100."""
    topology = stored_diamond(client)["topology"]
    flow = {"source": "T", "target": "D"}
    samples = [
        {"time": f"2025-01-01T0{hour}:00:00Z", "flows": [flow | {"demand_mbps": mbps}]}
        for hour, mbps in enumerate((50, 150))
    ]
    day = client.post("flow-sets/", topology=topology, name="Day", samples=samples)["id"]
    settings = {"algorithm": "lp", "count_acks": False}
    run = client.post("runs/", flow_set=day, sample=samples[0]["time"], settings=settings)
    client.wait_for_success(run)
    open_run(page, run, "view=replan")
    page.get_by_label("For the same sample").uncheck()
    limit = page.get_by_role("spinbutton", name="New routes at most")
    limit.fill("0")
    replan(page)
    expect(tile(page, "New routes")).to_contain_text("0At most 0")
    expect(figure(page, "Throughput")).to_have_text("100 Mbps")

    expect(limit).to_have_value("0")
    page.get_by_label("Follow the series").check()
    expect(page.get_by_label("Optimiser")).to_be_hidden()
    replan(page)
    expect(figure(page, "Worst share")).to_have_text("66.67%")
    expect(rows(page, "Samples").last).to_contain_text("150 Mbps100 Mbps150 Mbps100 Mbps")
    expect(page.get_by_role("img", name="New routes.").locator(".over-time")).to_have_count(3)
    check_page(page)
    follow(page, "The solution it started from")
    expect(rows(page, "Series followed")).to_contain_text(["Day"])


def test_a_guarantee_is_lowered_on_the_network_that_failed(page, client, diamond_flows):
    run = solved(client, diamond_flows, algorithm="lp", min_share=0.9)
    open_run(page, run, "view=replan&fail_link=AB")
    replan(page)
    press(page, "Guarantee 41.6% instead")
    summary = page.locator("#solution-summary")
    expect(summary).to_contain_text("The guaranteed share falls from 90% to 41.6%.")
    expect(summary).to_contain_text("Leaves out as failed: A ↔ B.")
    expect(figure(page, "Throughput")).to_have_text(re.compile(r"^(50|49\.9\d)\sMbps"))


def test_a_replan_keeps_the_variant_and_takes_a_node_and_the_demand(page, client, diamond_flows):
    wider = {"AB": {"capacity_mbps": 400}, "BD": {"capacity_mbps": 400}}
    variant = stored_variant(client, diamond_flows["topology"], "Wider", links=wider)["id"]
    settings = {"algorithm": "lp"}
    run = client.post("runs/", flow_set=diamond_flows["id"], variant=variant, settings=settings)
    client.wait_for_success(run)
    open_run(page, run, "view=replan&fail_node=C&demand=1.5")
    for kept in ("On the variant “Wider”", "Without what has failed: C", "For 150% of the demand"):
        expect(page.get_by_label(kept)).to_be_checked()
    replan(page)
    expect(page.get_by_role("heading", name="Throughput against traffic moved")).to_be_visible()
    expect(figure(page, "Throughput")).to_have_text("180 Mbps")
    expect(page.get_by_role("main")).to_contain_text("Without node C")
