"""From a file of counters to a report. The ring's true loads come from NetworkX."""

import re

import pytest
from playwright.sync_api import expect

from routing_engine.model.records import topology_to_record
from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import (
    dialog,
    download,
    download_table,
    figure,
    percent,
    press,
    rows,
    shades,
)
from tests.support import ring

SCALES = {0: 1, 1: 1.5, 2: 0.5, 5: 1}
HOSTILE = "<img src=x onerror=alert(1)>.csv"


@pytest.fixture
def topology(client):
    return client.post("topologies/", name="Ring", network=topology_to_record(ring.NETWORK))["id"]


def choose(page, label, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    dialog(page).get_by_label(label).set_input_files(file)


def test_a_file_of_counters_leads_to_a_printed_report(page, topology, tmp_path):
    page.goto(f"/topologies/{topology}/")
    press(page, "Start from counters")
    choose(page, "Counters file", HOSTILE, ring.interfaces_csv(SCALES, unnamed=("AB", "BA")))
    check_page(page)
    press(dialog(page), "Upload")

    expect(figure(page, "Links counted")).to_have_text("8 of 10")
    expect(figure(page, "Gaps")).to_have_text("1")
    expect(page.locator("#counters-about")).to_contain_text(HOSTILE)
    page.get_by_label("Where A xe-0/0/2 leads").fill("B")
    page.get_by_label("Where B xe-0/0/1 leads").fill("A")
    check_page(page)
    press(page, "Save where they lead")
    expect(figure(page, "Links counted")).to_have_text("10 of 10")

    press(page, "Assess the estimate")
    press(dialog(page), "Assess")
    expect(page).to_have_url(re.compile("/assessments/"))
    peak, worst = max(ring.loads_mbps(1.5).values()), ring.worst_mbps(1.5)
    assert percent(page, "Busiest link at its peak") == pytest.approx(peak, rel=0.02)
    assert percent(page, "Worst under failure") == pytest.approx(worst, rel=0.03)
    shown = figure(page, "Worst under failure").inner_text()

    path = tmp_path / "report.html"
    path.write_bytes(download(page, "Download report").read_bytes())
    report = page.context.new_page()
    report.goto(path.as_uri())
    report.emulate_media(media="print")
    for words in (shown, "Estimated from counters", "2026-01-05 01:00"):
        expect(report.locator("body")).to_contain_text(words)
    assert report.pdf().startswith(b"%PDF")


def test_loads_of_links_that_come_as_flows_are_read_as_counters(page, client, topology):
    page.goto(f"/topologies/{topology}/?step=traffic")
    press(page, "Upload flows")
    choose(page, "Files", "loads.csv", ring.counters_csv(SCALES, edges=False))
    press(dialog(page), "Upload")
    press(page, "Read them as counters")
    expect(page.get_by_role("button", name="Assess the estimate")).to_be_visible()
    expect(rows(page, "Flow sets")).to_contain_text(["Estimated from counters"])
    assert client.get(f"flow-sets/?topology={topology}")["count"] == 1


def test_a_viewer_finds_the_wrong_metric(open_page, client, client_with_role, topology, tmp_path):
    long_way, path = {"AB": 25}, tmp_path / "counters.csv"
    path.write_text(ring.counters_csv({0: 1, 1: 3}, costs=long_way))
    client.wait_for_success(client.upload(f"topologies/{topology}/counters/", path)["job"])

    def sample(hour, scale):
        demands = ring.demands_mbps(scale).items()
        flows = [{"source": a, "target": b, "demand_mbps": mbps} for (a, b), mbps in demands]
        return {"time": ring.time_of(hour), "flows": flows}

    client.post("flow-sets/", topology=topology, samples=[sample(0, 1), sample(1, 3)])
    page = open_page(client=client_with_role("viewer"), viewport=NARROW, color_scheme="dark")
    page.goto(f"/topologies/{topology}/#counters")
    expect(figure(page, "Samples")).to_have_text("2")
    expect(page.locator("#loads-headline")).to_contain_text("the busiest link is")
    expect(page.get_by_role("button", name="Upload counters")).to_be_hidden()
    press(page, "Against counters")

    expect(page.locator("#agreement-notes")).to_contain_text("metric")
    measured, modelled = ring.loads_mbps(2, costs=long_way), ring.loads_mbps(2)
    assert {link: shade[:4] for link, shade in shades(page).items()} == {
        link: "more" if modelled[link] < measured[link] else "less" for link in measured
    }
    table = {row["Port"]: row for row in download_table(page, "Measured against modelled")}
    assert float(table["A → B"]["Difference (Mbps)"]) == modelled["AB"] - measured["AB"]
    rows(page, "Measured against modelled").filter(has_text="A → B").click()
    expect(page.locator(".arrow.selected")).to_have_attribute("data-link", "AB")
    expect(page.locator("#agreement-chart .line")).to_have_count(2)
    check_page(page)
