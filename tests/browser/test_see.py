"""See: the front, the map and the tables as one linked workspace."""

import re
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import (
    arrow,
    download,
    download_table,
    expected_shades,
    figure,
    follow,
    front,
    node,
    open_run,
    press,
    rows,
    shade,
    shades,
)
from tests.browser.networks import FORMULA, SCRIPT, solved_diamond


def test_moving_along_the_front_recolours_the_map(page, client, demo_run):
    links = client.get(f"runs/{demo_run['id']}/network/")["links"]
    utilisation = client.get(f"runs/{demo_run['id']}/utilisation/")["utilisation"]
    open_run(page, demo_run)
    expect(page.locator(".map-land")).to_have_attribute("d", re.compile("^M"))
    for key, index in (("Home", 0), ("PageUp", 10), ("ArrowRight", 11)):
        front(page).press(key)
        assert shades(page) == expected_shades(links, utilisation[index])
        starved = demo_run["solutions"][index]["starved_flows"]
        expect(figure(page, "Flows that get nothing")).to_have_text(str(starved))

    page.locator("#front .point").last.hover(force=True)
    assert shades(page) != expected_shades(links, utilisation[11])
    page.mouse.move(0, 0)
    assert shades(page) == expected_shades(links, utilisation[11])
    check_page(page)


def test_late_table_data_leaves_the_pointed_at_solution_on_the_map(page, client, demo_run):
    links = client.get(f"runs/{demo_run['id']}/network/")["links"]
    utilisation = client.get(f"runs/{demo_run['id']}/utilisation/")["utilisation"]
    held = []
    page.route("**/allocation/", lambda route: held.append(route))
    with page.expect_request("**/allocation/"):
        open_run(page, demo_run, "solution=0")
    page.locator("#front .point").last.hover(force=True)
    pointed_at = shades(page)
    assert pointed_at != expected_shades(links, utilisation[0])

    [request] = held
    request.continue_()
    expect(page.locator("#flow-table")).to_have_attribute("aria-busy", "false")
    assert shades(page) == pointed_at


def test_a_link_lists_its_flows_and_a_flow_shows_its_split(page, diamond):
    open_run(page, diamond)
    side = page.get_by_role("region", name="Beside the map")
    arrow(page, "AC").click()
    expect(side).to_contain_text("20 Mbps (40%)")
    side.get_by_role("button", name="main: A → D").click()
    for _ in ("as chosen", "from its address"):
        expect(side.locator(".path")).to_contain_text(["83.3%, 100 Mbps", "16.7%, 20 Mbps"])
        expect(side.locator(".path .hint")).to_have_text(["A → B → D", "A → C → D"])
        expect(page.locator(".route")).to_have_count(2)
        expect(page).to_have_url(re.compile("flow=main"))
        page.reload()
    follow(page, "Export")
    page.go_back()
    expect(page.locator(".route").first).to_be_visible()


def test_terminals_fold_and_parallel_links_stand_apart(page, diamond):
    open_run(page, diamond)
    assert node(page, "T").count() == arrow(page, "TA").count() == 0
    expect(node(page, "A")).to_have_class(shade("has-terminals"))
    assert page.locator(".arrow").count() == 14
    tips = [arrow(page, link).get_attribute("d").split("L")[3] for link in ("DE1", "DE1r", "DE2")]
    assert tips[0] == tips[1] != tips[2]


def test_search_zoom_and_a_dragged_node_that_stays_put(page, diamond):
    open_run(page, diamond)
    press(page, "Zoom in")
    expect(page.locator(".map-canvas")).to_have_class(shade("zoomed"))
    page.get_by_label("Find a node").fill("c")
    page.get_by_label("Find a node").press("Enter")
    expect(node(page, "C")).to_have_class(shade("selected"))
    press(page, "Show the whole network")

    def distance_to_d():
        b, d = node(page, "B").bounding_box(), node(page, "D").bounding_box()
        return abs(complex(b["x"] - d["x"], b["y"] - d["y"]))

    original = distance_to_d()
    with page.expect_response(lambda response: response.request.method == "PATCH"):
        node(page, "B").drag_to(arrow(page, "BDr"))
    open_run(page, diamond)
    assert distance_to_d() < original / 2
    press(page, "Reset layout")
    assert distance_to_d() == pytest.approx(original, abs=1)


def test_the_map_saves_as_svg_and_png(page, diamond):
    open_run(page, diamond)
    picture = ElementTree.parse(download(page, "Save the map as SVG")).getroot()
    full = picture.find(".//*[@data-link='AB']").get("fill")
    assert full == arrow(page, "AB").evaluate("(arrow) => getComputedStyle(arrow).fill")
    assert {"Planned load", "Overloaded", FORMULA} <= set(picture.itertext())
    assert not picture.findall(".//{*}script")
    with download(page, "Save the map as PNG").open("rb") as file:
        pixels = (imread(file, format="png")[..., :3] * 255).round()
    assert (pixels == [int(part) for part in re.findall(r"\d+", full)]).all(axis=2).sum() > 1000


def test_tables_sort_filter_page_and_download(page, client, demo_run):
    flows = client.get(f"runs/{demo_run['id']}/flows/")["flows"]
    by_demand = sorted(flows, key=lambda flow: -flow["demand_mbps"])
    open_run(page, demo_run)
    ids = rows(page, "Flows").locator("td:first-child")
    press(page.locator("#flow-table"), "Demand")
    expect(ids).to_have_text([flow["id"] for flow in by_demand[:10]])
    press(page, "Next page of Flows")
    expect(ids).to_have_text([flow["id"] for flow in by_demand[10:20]])
    page.get_by_label("Filter Flows").fill("gets nothing")
    saved = download_table(page, "Flows")
    assert len(saved) == demo_run["solutions"][-1]["starved_flows"] > 0
    assert {row["Carried (Mbps)"] for row in saved} == {"0"}


def test_names_stay_text_in_pages_and_spreadsheets(page, diamond):
    open_run(page, diamond)
    expect(page.locator("#run-context")).to_contain_text(SCRIPT)
    page.get_by_label("Filter Links").fill("EF")
    expect(rows(page, "Links").first).to_contain_text(f"{SCRIPT} → {FORMULA}")
    saved = [row["Link"] for row in download_table(page, "Links")]
    assert saved == [f"{SCRIPT} → {FORMULA}", f"'{FORMULA} → {SCRIPT}"]
    assert page.locator("body script").count() == 0


def test_units_scale_and_the_dark_theme_is_remembered(page, client):
    open_run(page, solved_diamond(client, scale=10_000))
    expect(figure(page, "Throughput")).to_have_text("1.2 Tbps")
    expect(rows(page, "Links").first).to_contain_text("1 Tbps")
    background = "getComputedStyle(document.body).backgroundColor"
    light = page.evaluate(background)
    page.get_by_role("button", name="light and dark").click()
    page.reload()
    assert page.evaluate(background) != light
    expect(rows(page, "Flows")).to_have_count(1)
    check_page(page)
