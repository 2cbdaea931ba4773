"""Rocketfuel's rf1239 through the pages: importing, balancing and assessing it."""

import re
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, expect

from benchmarks.support import ROCKETFUEL, rocketfuel, table
from tests.browser.chromium import running_chromium, watched_page
from tests.browser.locators import dialog, follow, press, rows
from tests.support.servers import embedded_site

CASE = "rf1239_real_hard"
OPENINGS = 3

# Milliseconds since navigation began, once `selector` matches and has been painted.
_PAINTED_MS = """async (selector) => {
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  while (!document.querySelector(selector)) await painted();
  await painted();
  return performance.now();
}"""


def measure() -> str:
    rocketfuel("rf1239")  # says where to get it, if it is missing
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_site(Path(folder)) as site,
        running_chromium() as browser,
    ):
        _compile_kernels(site.client)
        steps = list(time_steps(browser, site.client))
    return table(("Step", "Time"), [(step, f"{seconds:.2f} s") for step, seconds in steps])


def time_steps(browser: Browser, client: Any) -> Iterator[tuple[str, float]]:
    new_page = partial(watched_page, browser, client.url, client)
    with new_page() as page:
        yield "Upload, preview and import", _seconds(_import, page)
        yield "The launch form recommends a goal", _seconds(_open_launcher, page)
        yield "From **Launch** to the finished front", _seconds(_launch, page)
        address = page.url
    openings_s = []
    for _ in range(OPENINGS):
        with new_page() as page:
            page.goto(address, wait_until="commit")
            parts = ("#tiles .tile", "#flow-table[aria-busy=false]")
            openings_s.append([page.evaluate(_PAINTED_MS, part) / 1000 for part in parts])
    chart_s, tables_s = map(statistics.median, zip(*openings_s, strict=True))
    yield "The run's page opens: front, map and tiles", chart_s
    yield "The run's page opens: its tables too", tables_s
    with new_page() as page:
        page.goto(address)
        expect(rows(page, "Flows")).to_have_count(10)
        yield "Another solution's tables", _seconds(_choose_another, page)
        yield "Sorting the flows by their source", _seconds(_sort_flows, page)
        yield "Listing the flows on the busiest link", _seconds(_inspect_busiest, page)
        run = client.get("runs/")["results"][0]
        first, *_, last = client.get(f"runs/{run['id']}/front/")["solutions"]
        yield "Comparing the front's two ends", _seconds(_compare, page, last["id"], first["id"])
        yield "The flow set's page opens", _seconds(_open_flow_set, page, run["flow_set"])
        yield "The topology's page shows the IGP's loads", _seconds(_open_loads, page, run)
        yield "From **Assess** to the results of every failure", _seconds(_assess, page)
        yield "The assessment's page opens again", _seconds(_open_assessment, page)
        yield "Showing the worst link and its failure", _seconds(_inspect_busiest, page)


def _seconds(step: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    step(*arguments)
    return time.perf_counter() - started


def _compile_kernels(client: Any) -> None:
    flow_set = client.demo_flow_sets()[1]["id"]
    client.get(f"flow-sets/{client.demo_flow_set()['id']}/fit/")
    client.wait_for_success(client.launch(flow_set, goal="balance"))


def _wait_for(page: Page, selector: str) -> None:
    page.evaluate(_PAINTED_MS, selector)


def _import(page: Page) -> None:
    folder = ROCKETFUEL
    page.goto("/topologies/")
    follow(page, "Import a network")
    page.get_by_label("Network file").set_input_files(folder / f"{CASE}.graph")
    page.get_by_label("Flows file").set_input_files(folder / f"{CASE}.demands")
    page.get_by_text("Units and defaults").click()
    page.get_by_label("Delay unit").select_option("ms")
    press(page, "Preview")
    press(page, "Import")
    page.wait_for_url(re.compile(r"/topologies/\d+/"))


def _open_launcher(page: Page) -> None:
    page.goto("/runs/new/")
    _wait_for(page, "[name=goal]:checked")


def _launch(page: Page) -> None:
    page.locator("[name=goal][value=balance]").check()
    press(page, "Launch")
    page.wait_for_url(re.compile(r"/runs/\d+/"))
    _wait_for(page, "#tiles .tile")


def _choose_another(page: Page) -> None:
    press(page, "Best compromise")
    _wait_for(page, "#flow-table[aria-busy=false]")


def _sort_flows(page: Page) -> None:
    press(page, "From")
    _wait_for(page, "#flow-table [aria-sort]")


def _inspect_busiest(page: Page) -> None:
    page.locator("#inspector .picks button").first.click()
    _wait_for(page, "#inspector h3")


def _compare(page: Page, reference: int, candidate: int) -> None:
    page.goto(f"/compare/?a={reference}&b={candidate}")
    _wait_for(page, "#comparison[aria-busy=false]")


def _open_flow_set(page: Page, flow_set: int) -> None:
    page.goto(f"/flow-sets/{flow_set}/")
    _wait_for(page, "#flows tbody tr")


def _open_loads(page: Page, run: dict[str, Any]) -> None:
    page.goto(f"/topologies/{run['topology']}/")
    _wait_for(page, "#links .meter")


def _assess(page: Page) -> None:
    press(page, "Assess")
    press(dialog(page), "Assess")
    page.wait_for_url(re.compile(r"/assessments/\d+/"))
    _wait_for(page, "#growth .tile")


def _open_assessment(page: Page) -> None:
    page.reload()
    _wait_for(page, "#growth .tile")
