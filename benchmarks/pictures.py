"""Take the manual's pictures, by following docs/tasks/ on a new server.

python -m benchmarks.pictures
"""

import re
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from playwright.sync_api import FloatRect, Page, expect

from benchmarks.support import ROOT
from operator_ui.services.demo_week import generated_week
from routing_engine import library, traffic
from tests.browser.chromium import WIDE, running_chromium, watched_page
from tests.browser.locators import dialog, figure, follow, go_to_step, press, question, rows
from tests.support.servers import embedded_site

DOCS = ROOT / "docs"


def take_pictures(page: Page, folder: Path) -> None:
    """`page` is logged in, as an administrator, to a server that has only the demos."""

    def take(name: str, height_px: int = WIDE["height"]) -> None:
        page.mouse.move(0, 0)
        expect(page.locator("#queue")).to_be_hidden()
        expect(page.locator(".geographic .map-land:not([d])")).to_have_count(0)
        page.wait_for_load_state("networkidle")
        page.evaluate("scrollTo(0, 0)")
        clip: FloatRect = {"x": 0, "y": 0, "width": WIDE["width"], "height": height_px}
        page.screenshot(path=folder / f"{name}.png", full_page=True, clip=clip)

    _plan_the_congested_demo(page)
    take("dashboard")
    follow(page, "Simulate")
    press(page, "Simulate this solution")
    expect(rows(page, "Simulations of this flow set")).to_have_count(2)
    expect(rows(page, "Simulated flows")).to_have_count(10)
    take("simulation", 1300)
    _assess_the_week(page)
    take("assessment", 1480)
    press(page, "Relieve this link")
    expect(page.locator("#remedies")).to_have_attribute("aria-busy", "false")
    take("relieve", 1100)
    _steer_the_week(page)
    take("steering")
    _watch_the_week(page)
    take("overview", 1000)
    _approve_and_export(page)
    take("export")
    _compare_the_counters(page)
    take("traffic", 1300)
    _plan_a_maintenance(page)
    take("maintenance", 1100)
    _follow_a_day(page)
    take("following")
    _preview_an_import(page)
    take("import", 1300)


def _plan_the_congested_demo(page: Page) -> None:
    page.goto("/")
    follow(page.get_by_role("banner"), "Plan a routing")
    press(page, "Launch")
    expect(rows(page, "Flows")).to_have_count(10)


def _open_the_second_demo(page: Page) -> None:
    page.goto("/topologies/")
    page.get_by_role("link", name="Internet MCI").click()
    expect(page.locator("#loads-headline")).to_contain_text("the busiest link")


def _choose_the_week(page: Page, select: str) -> None:
    options = page.get_by_role("combobox", name=select)
    options.select_option(options.locator("option", has_text="week").get_attribute("value"))


def _assess_the_week(page: Page) -> None:
    _open_the_second_demo(page)
    _choose_the_week(page, "Traffic on the map")
    press(page, "Assess")
    press(dialog(page), "Assess")
    page.locator("#inspector .picks button").first.click()
    expect(page.locator("#time-chart .line")).to_have_count(3)
    expect(page.locator("#link-flows")).to_have_attribute("aria-busy", "false")


def _ask_of_the_week(page: Page, goal: str) -> None:
    _open_the_second_demo(page)
    follow(page, "Plan a routing")
    question(page, goal).check()
    _choose_the_week(page, "Flow set")


def _steer_the_week(page: Page) -> None:
    _ask_of_the_week(page, "steer")
    page.get_by_label("Policies at most").fill("4")
    page.get_by_label("A link", exact=True).check()
    press(page, "Launch")
    expect(figure(page, "Policies")).to_have_text("4")
    rows(page, "Policies").first.click()


def _approve_and_export(page: Page) -> None:
    _ask_of_the_week(page, "tune")
    page.get_by_label("Metrics to change, at most").fill("3")
    press(page, "Launch")
    press(page, "Next: Approve")
    press(dialog(page), "Approve")
    follow(page, "Next: Export")
    page.get_by_role("combobox", name="IGP").select_option("IS-IS")
    expect(page.get_by_role("button", name="Download the configuration")).to_be_enabled()
    expect(page.locator("#toasts")).to_be_empty()


def _compare_the_counters(page: Page) -> None:
    _open_the_second_demo(page)
    go_to_step(page, "Traffic")
    press(page, "Compare with the model")
    expect(rows(page, "Measured against modelled")).to_have_count(10)


def _plan_a_maintenance(page: Page) -> None:
    _open_the_second_demo(page)
    _choose_the_week(page, "Traffic on the map")
    go_to_step(page, "Change")
    press(page, "Plan maintenance")
    dialog(page).get_by_label("Find a link, node or risk group").fill("Denver")
    dialog(page).get_by_role("listbox", name="Matches").get_by_text("↔").first.click()
    press(dialog(page), "Assess")
    expect(page.get_by_text("Safest windows")).to_be_visible()


def _congested_day_csv() -> str:
    network = library.load("topozoo/Geant2012").topology
    flows = traffic.generate_flows(network, "high", 150, seed=1)
    week, samples = generated_week(network, flows), 48
    return "time,id,source,target,demand_mbps\n" + "".join(
        f"{datetime.fromtimestamp(time_s, UTC).isoformat()},{x.id},{x.source},{x.target},{mbps}\n"
        for time_s, demands_mbps in zip(week.times_s[:samples], week.demands_mbps, strict=False)
        for x, mbps in zip(flows, 1.5 * demands_mbps, strict=True)
    )


def _follow_a_day(page: Page) -> None:
    page.goto("/topologies/")
    page.get_by_role("link", name="GÉANT").click()
    follow(page, "Plan a routing")
    press(page, "Upload flows")
    dialog(page).get_by_label("Files").set_input_files(
        {"name": "a day.csv", "mimeType": "text/csv", "buffer": _congested_day_csv().encode()}
    )
    press(dialog(page), "Upload")
    expect(page.get_by_label("Traffic to plan for")).to_be_visible()
    question(page, "throughput").check()
    page.get_by_role("radio", name="LP").check()
    press(page, "Launch")
    follow(page, "Replan")
    page.get_by_role("spinbutton", name="New routes at most").fill("2")
    page.get_by_label("Follow the series").check()
    press(page, "Replan")
    expect(figure(page, "Worst share")).to_contain_text("%")


def _watch_the_week(page: Page) -> None:
    _open_the_second_demo(page)
    press(page, "Watch")
    _choose_the_week(page, "Traffic to watch")
    press(dialog(page), "Save")
    page.goto("/")
    expect(figure(page, "Worst under any failure")).to_contain_text("%")


def _preview_an_import(page: Page) -> None:
    tables = re.findall(
        r"```csv\n(.*?)```", (DOCS / "tasks" / "network.md").read_text("utf-8"), re.DOTALL
    )
    page.goto("/topologies/")
    follow(page, "Import a network")
    for field, name, text in zip(("Network", "Flows"), ("links", "flows"), tables, strict=True):
        page.get_by_label(f"{field} file").set_input_files(
            {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        )
    press(page, "Preview")
    expect(page.locator("#preview-map .circuit")).to_have_count(4)


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_site(Path(folder), FLOWFRONT_DEMO_COUNTERS="1") as site,
        running_chromium() as browser,
        watched_page(browser, site.server.url, site.client) as page,
    ):
        take_pictures(page, DOCS / "images")


if __name__ == "__main__":
    main()
