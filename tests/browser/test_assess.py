"""Assessing. The diamond's IGP sends everything by way of B; without B, by way of C, at half."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import NARROW, check_page
from tests.browser.locators import (
    arrow,
    changes,
    dialog,
    download,
    download_table,
    expected_shades,
    figure,
    follow,
    marks,
    open_run,
    press,
    rows,
    shade,
    shades,
    tile,
)
from tests.browser.networks import SCRIPT, assessed, stored_series, stored_variant

HOSTILE = "<img src=x onerror=alert(1)>"
# Two samples are missing after the third.
DAY_MBPS = {"10:00": 10, "10:05": 40, "10:10": 20, "10:25": 30, "10:30": 5}


@pytest.fixture
def day(client, diamond_flows):
    return stored_series(client, diamond_flows["topology"], DAY_MBPS)


def open_report(page, tmp_path):
    report = tmp_path / "report.html"
    report.write_bytes(download(page, "Download report").read_bytes())
    opened = page.context.new_page()
    requests = []
    opened.on("request", lambda request: requests.append(request.url))
    opened.goto(report.as_uri())
    assert requests == [report.as_uri()]
    return opened


def test_the_worst_link_of_the_week_is_found_upgraded_and_reported(page, client, tmp_path):
    flow_sets = client.get("flow-sets/?limit=1000")["results"]
    [week] = [each for each in flow_sets if each["is_demo"] and each["sample_count"]]
    links = client.get(f"topologies/{week['topology']}/network/")["links"]
    loads = client.get(f"flow-sets/{week['id']}/loads/")["links"]
    page.goto(f"/topologies/{week['topology']}/")
    page.get_by_label("Traffic on the map").select_option(str(week["id"]))
    expect(page.locator("#map h2")).to_have_text("Peak load")
    assert shades(page) == expected_shades(links, [link["peak"] for link in loads])
    press(page, "Assess")
    press(dialog(page), "Assess")

    # The topology's page has a table of links too.
    expect(page).to_have_url(re.compile("/assessments/"))
    expect(rows(page, "Links")).to_have_count(10)
    worst = download_table(page, "Links")[0]
    name = worst["Link"].removesuffix(" (assumed capacity)")
    worst_share = float(worst["Worst (fraction)"])
    assert worst_share > 0.8
    expect(tile(page, "Worst under failure")).to_contain_text(name)
    rows(page, "Links").first.click()
    expect(page.locator("#inspector")).to_contain_text(worst["Caused by"])
    expect(marks(page, "down").first).to_be_attached()
    expect(page.locator("#time-chart .chart-legend")).to_contain_text(name)
    check_page(page)

    follow(page, "Edit this link")
    dialog(page).get_by_label("Capacity").fill(str(4 * float(worst["Capacity (Mbps)"])))
    press(dialog(page), "Apply")
    expect(changes(page)).to_contain_text([name.split(" → ")[0]])
    page.get_by_label("Name of the variant").fill("Four times the worst link")
    press(page, "Save and assess")

    expect(tile(page, "Worst under failure")).to_contain_text("Before: ")
    expect(tile(page, "Worst under failure")).not_to_contain_text(name)
    expect(page.locator("#inspector h2")).to_have_text(name)
    expect(page.locator(".arrow.selected")).to_have_class(shade("load-[12]"))
    [upgraded] = [row for row in download_table(page, "Links") if row["Link"] == name]
    assert float(upgraded["Worst before (fraction)"]) == pytest.approx(worst_share)
    assert float(upgraded["Worst (fraction)"]) == pytest.approx(worst_share / 4, abs=1e-4)
    check_page(page)
    expect(open_report(page, tmp_path).locator("body")).to_contain_text("Four times the worst link")


def test_the_slider_walks_the_samples_and_the_line_breaks_at_a_gap(open_page, client, day):
    page = open_page(viewport=NARROW, color_scheme="dark", timezone_id="Asia/Tokyo")
    page.goto(f"/assessments/{assessed(client, flow_set=day['id'])['id']}/")
    expect(figure(page, "Busiest link at its peak")).to_have_text("40%")
    expect(figure(page, "Worst under failure")).to_have_text("80%")
    lines = page.locator("#time-chart .line").all()
    assert [line.get_attribute("d").count("M") for line in lines] == [2, 2]

    slider = page.get_by_role("slider", name="Time")
    expect(slider).to_have_attribute("aria-valuetext", re.compile("10:05 UTC: 40 Mbps"))
    slider.press("End")
    expect(page.locator("#map h2")).to_have_text("Load at 2026-03-01 10:30 UTC")
    expect(arrow(page, "AB")).to_have_class(shade("load-1"))
    slider.press("ArrowLeft")
    expect(arrow(page, "AB")).to_have_class(shade("load-2"))

    expect(figure(page, "Growth with no failure")).to_have_text("+100%")
    page.get_by_label("Threshold (%)").fill("60")
    page.keyboard.press("Enter")
    expect(figure(page, "Growth with no failure")).to_have_text("+50%")
    expect(figure(page, "Growth under failure")).to_have_text("−25%")
    expect(page).to_have_url(re.compile("threshold=0.6"))
    page.reload()
    expect(page.locator("#map h2")).to_have_text("Load at 2026-03-01 10:25 UTC")
    expect(figure(page, "Growth with no failure")).to_have_text("+50%")
    check_page(page)

    follow(page, "Plan for this time")
    expect(page.get_by_label("Time (UTC)")).to_have_value("2026-03-01T10:25")
    press(page, "Launch")
    expect(page.locator("#run-context")).to_contain_text("1 flow asking for 30 Mbps")


def test_one_matrix_has_no_times_and_cut_off_traffic_stands_apart(page, client, diamond_flows):
    page.goto(f"/assessments/{assessed(client, flow_set=diamond_flows['id'])['id']}/")
    expect(figure(page, "Busiest link")).to_have_text("120%")
    expect(figure(page, "Worst under failure")).to_have_text("240%")
    expect(page.get_by_role("slider")).to_have_count(0)
    expect(page.locator("#findings")).not_to_contain_text(re.compile("95th|UTC"))
    cut_off = {row["Failure"]: row for row in download_table(page, "Traffic cut off")}
    assert float(cut_off["Node A"]["Cut off (Mbps)"]) == 120
    assert "Node B" not in cut_off
    press(rows(page, "Traffic cut off"), "Node A")
    expect(page.locator("#inspector")).to_contain_text("Cut off: 1 flow, 120 Mbps")
    expect(marks(page, "down")).to_have_count(2)
    press(page.locator("#layers"), "No failure")
    expect(arrow(page, "AC")).to_have_class(shade("idle"))
    check_page(page)


def test_names_stay_text_in_the_pages_and_the_report(page, client, diamond_flows, tmp_path):
    topology = diamond_flows["topology"]
    shortcut = {"target": HOSTILE, "capacity_mbps": 10, "delay_ms": 0.1}
    edits = {
        "added_nodes": [{"id": HOSTILE}],
        "added_links": [{"source": end, **shortcut} for end in "AD"],
    }
    variant = stored_variant(client, topology, HOSTILE, **edits)["id"]
    assessment = assessed(client, flow_set=diamond_flows["id"], variant=variant)
    for address, part in (
        (f"/topologies/{topology}/", "#variants"),
        (f"/topologies/{topology}/edit/?variant={variant}", "#changes"),
        (f"/assessments/{assessment['id']}/", "#tiles"),
    ):
        page.goto(address)
        expect(page.locator(part)).to_contain_text(HOSTILE)
        assert page.locator("main img, main script").count() == 0
    report = open_report(page, tmp_path)
    expect(report.locator("body")).to_contain_text(HOSTILE)
    expect(report.locator("body")).to_contain_text(SCRIPT)
    assert report.locator("img, script, [onerror]").count() == 0


def test_a_solution_is_assessed_beside_the_igp_on_other_traffic(page, client, diamond, tmp_path):
    day = stored_series(client, diamond["topology"], {"10:00": 30, "10:05": 60})
    open_run(page, diamond)
    press(page, "Assess")
    dialog(page).get_by_label("Traffic to assess").select_option(str(day["id"]))
    check_page(page)
    press(dialog(page), "Assess")
    # The solution keeps its split: five sixths by way of B.
    expect(figure(page, "Busiest link at its peak")).to_have_text("50%")
    expect(tile(page, "Busiest link at its peak")).to_contain_text("Before: 60%")
    expect(open_report(page, tmp_path).locator("body")).to_contain_text("IGP")
    follow(page, "the IGP")
    expect(figure(page, "Busiest link at its peak")).to_have_text("60%")


def test_a_viewer_opens_assessments_and_is_told_why_not_to_launch(
    open_page, client, client_with_role, diamond_flows
):
    assessed(client, flow_set=diamond_flows["id"])
    page = open_page(client=client_with_role("viewer"))
    page.goto(f"/topologies/{diamond_flows['topology']}/")
    expect(page.locator("#loads-headline")).to_contain_text("A → B: 120%")
    expect(arrow(page, "AB")).to_have_class(shade("overloaded"))
    press(page, "Assess")
    expect(dialog(page)).to_contain_text("Your role is viewer")
    expect(dialog(page).get_by_role("button")).to_have_text(["Close"])
    follow(dialog(page), "One flow")
    expect(page).to_have_url(re.compile("/assessments/"))
    rows(page, "Links").first.click()
    expect(page.locator("#inspector")).to_contain_text("240%")
    expect(page.get_by_role("link", name="Edit")).to_have_count(0)
    expect(page.get_by_role("button", name="Download report")).to_be_visible()


def test_matrices_are_uploaded_together_and_their_dates_asked_about(open_page, diamond_flows):
    def matrix(date, mbps):
        text = f"time,source,target,demand_mbps\n{date} 10:00,T,D,{mbps}\n"
        return {"name": f"{mbps}.csv", "mimeType": "text/csv", "buffer": text.encode()}

    page = open_page(tolerated=["status of 400"])
    page.goto(f"/topologies/{diamond_flows['topology']}/?step=traffic")
    press(page, "Upload flows")
    files = [matrix("03/04/2026", 70), matrix("04/04/2026", 90)]
    dialog(page).get_by_label("Files").set_input_files(files)
    dialog(page).get_by_label("Name").fill("Two days")
    press(dialog(page), "Upload")
    dialog(page).get_by_label("The day").check()
    check_page(page)
    press(dialog(page), "Upload")
    expect(page.locator("#loads-headline")).to_contain_text("90%, at 2026-04-04 10:00 UTC")

    follow(page, "Two days")
    span = "2 samples, 2026-04-03 10:00 to 2026-04-04 10:00 UTC"
    expect(page.locator("#series")).to_contain_text(span)
    rows(page, "Flows").get_by_role("button").click()
    expect(dialog(page).get_by_label("Demand")).to_be_disabled()
    dialog(page).get_by_label("Guaranteed share").fill("35")
    press(dialog(page), "Save")
    expect(rows(page, "Flows")).to_contain_text("35%")
