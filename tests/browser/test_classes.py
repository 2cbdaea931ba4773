"""From two classes and an avoided node to a simulated solution, on the diamond.

`voice` must go by way of C, and fills that. `bulk` and `local` then compete for the link from B.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import (
    arrow,
    dialog,
    download_table,
    figure,
    follow,
    node,
    press,
    rows,
    shade,
    tile,
)
from tests.browser.networks import FLOW, stored_diamond

FLOWS = (
    FLOW | {"id": "voice", "demand_mbps": 50},
    FLOW | {"id": "bulk", "demand_mbps": 150},
    FLOW | {"id": "local", "source": "B", "demand_mbps": 100},
)


def set_rules(page):
    press(page, "Edit flow voice")
    dialog(page).get_by_label("Priority").fill("2")
    dialog(page).get_by_label("Delay at most").fill("12")
    press(dialog(page), "Save")
    expect(rows(page, "Flows").first).to_contain_text("212 ms")
    for flow in ("voice", "local"):
        page.get_by_label(f"Choose flow {flow}").check()
    node(page, "B").click()
    expect(page.locator("#left-out")).to_contain_text("1 flow starts or ends at B")
    press(page, "Apply to 2 flows")
    expect(page.get_by_role("button", name="B: 1 flow")).to_be_visible()
    expect(arrow(page, "AB")).to_have_class(shade("load-5"))

    press(page, "Upload tunnels")
    table = b"flow,nodes\nvoice,T>A>C>D\nvoice,T>A>B>D\n"
    file = {"name": "tunnels.csv", "mimeType": "text/csv", "buffer": table}
    dialog(page).get_by_label("File").set_input_files(file)
    press(dialog(page), "Upload")
    expect(rows(page, "Tunnels")).to_contain_text(["11 msUsable", "3 msCrosses what it avoids"])
    check_page(page)
    press(page, "Clear the tunnels")
    press(dialog(page), "Clear")
    expect(rows(page, "Tunnels")).to_have_count(0)


def test_two_classes_and_an_avoided_node_reach_a_simulated_solution(page, client):
    flow_set = stored_diamond(client, flows=FLOWS)["id"]
    page.goto(f"/flow-sets/{flow_set}/")
    set_rules(page)
    rules = {"priority": 2, "max_delay_ms": 12, "avoid": ["B"]}
    assert client.get(f"flow-sets/{flow_set}/flows/")["flows"] == [FLOWS[0] | rules, *FLOWS[1:]]

    follow(page, "Plan a routing")
    page.get_by_role("radio", name="LP One exact").check()
    press(page, "Launch")
    expect(figure(page, "Throughput")).to_have_text("150 Mbps")
    expect(figure(page, "Flows that get nothing")).to_have_text("1")
    expect(page.locator("#run-notes")).to_contain_text("The rules of 1 flow cost no throughput")
    page.get_by_role("combobox", name="Class").select_option(label="Priority 2")
    expect(figure(page, "Throughput")).to_have_text("50 Mbps")
    expect(figure(page, "Mean delay")).to_have_text("11 ms")
    expect(arrow(page, "AC")).to_have_class(shade("load-5"))
    expect(arrow(page, "BD")).to_have_class(shade("idle"))
    expect(rows(page, "Flows")).to_have_text([re.compile("^voice")])
    check_page(page)

    page.get_by_role("combobox", name="Class").select_option(label="Priority 0")
    press(tile(page, "Flows that get nothing"), "Share fairly")
    expect(page.get_by_role("heading", level=1)).to_contain_text("fair shares")
    expect(figure(page, "Least share")).to_have_text("40%")
    expect(figure(page, "Flows that get nothing")).to_have_text("0")

    follow(page, "Simulate")
    page.get_by_label("Seconds").fill("2")
    press(page, "Simulate this solution")
    expect(rows(page, "Simulated classes")).to_have_count(2)
    expect(page.get_by_text("Every link serves higher priorities first").first).to_be_attached()
    high, low = download_table(page, "Simulated classes")
    # Headers take about 5% of a link. By way of C is 11 ms, and OSPF's way by B only 3.
    for row, planned_mbps in ((high, 50), (low, 100)):
        assert float(row["Goodput (Mbps)"]) == pytest.approx(0.95 * planned_mbps, rel=0.02)
    assert float(high["Delay (ms)"]) == pytest.approx(11, abs=0.5)
    assert float(high["Loss (fraction)"]) == 0
