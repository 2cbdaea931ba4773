"""In the dashboard: the verdict on a maintenance, and a map that is rerouted for one failure."""

import re
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from benchmarks import abilene
from benchmarks.support import rocketfuel, table
from tests.browser.chromium import running_chromium, watched_page
from tests.browser.locators import arrow, dialog, press
from tests.browser.networks import assessed
from tests.support.client import Client
from tests.support.servers import PASSWORD, USERNAME, Server

HEADER = ("Step", "The first after a restart", "Median of the rest", "Slowest of the rest", "Aim")
# No two are the same question, and each is on another night, so that nothing is reused.
CIRCUITS_OUT = (
    ("DNVRng_SNVAng", "CHINng_NYCMng"),
    ("SNVAng_STTLng", "ATLAng_IPLSng"),
    ("HSTNng_KSCYng", "NYCMng_WASHng"),
    ("LOSAng_SNVAng", "CHINng_IPLSng"),
    ("DNVRng_STTLng", "ATLAng_WASHng"),
    ("DNVRng_KSCYng", "ATLAng_IPLSng"),
)
FAILURES_CHOSEN = 8

_HELPERS = """
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const shown = async (selector) => {
    while (!document.querySelector(selector)) await painted();
    await painted();
  };
"""
_VERDICT_AT_MS = f"""async () => {{ {_HELPERS}
  await shown("#verdict[aria-busy=false][data-safety]");
  return Date.now();
}}"""
_REDRAW_MS = f"""async (row) => {{ {_HELPERS}
  const [before, started] = [document.getElementById("map").dataset.failure, performance.now()];
  document.querySelectorAll("#failures tbody tr")[row].click();
  await shown(`#map[aria-busy=false][data-failure]:not([data-failure="${{before}}"])`);
  return performance.now() - started;
}}"""


def measure() -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with Server(folder) as server:
            week, assessment = store(server.create_administrator(), folder)
        with running_chromium() as browser:
            seconds = []
            for steps, subject in ((verdicts_s, week), (redraws_s, assessment)):
                # Storing has compiled the kernels, as the first start's warm-up does.
                with Server(folder) as server:
                    client = Client(server.url).log_in(USERNAME, PASSWORD)
                    with watched_page(browser, client.url, client, timezone_id="UTC") as page:
                        seconds.append(list(steps(page, subject)))
    rows = [
        ("From **Assess** to the verdict, on Abilene's week", *_cells(seconds[0]), "2 s"),
        ("From choosing a failure to rf6461's map", *_cells(seconds[1]), "1 s"),
    ]
    return table(HEADER, rows)


def store(client: Any, folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Abilene's week, and an assessment of rf6461 under every single failure."""

    def stored(network: Any, traffic: Any, **options: str) -> dict[str, Any]:
        topology = client.upload("topologies/upload/", network, **options)
        return client.upload("flow-sets/upload/", traffic, topology=topology["id"])

    graph, _, demands, *_ = rocketfuel("rf6461")
    week = stored(abilene.network(), abilene.week_zip(1, folder))
    assessment = assessed(client, flow_set=stored(graph, demands, delay_unit="ms")["id"])
    client.get(f"assessments/{assessment['id']}/scenario/?failure=0")
    return week, assessment


def verdicts_s(page: Page, week: dict[str, Any]) -> Iterator[float]:
    for day, circuits in enumerate(CIRCUITS_OUT, start=10):
        page.goto(f"/topologies/{week['topology']}/?flow_set={week['id']}&step=change")
        press(page, "Plan maintenance")
        for circuit in circuits:
            arrow(dialog(page), circuit).dispatch_event("click")
        dialog(page).get_by_label("From", exact=True).fill(f"2030-01-{day}T22:00")
        dialog(page).get_by_label("Until", exact=True).fill(f"2030-01-{day + 1}T02:00")
        button = dialog(page).get_by_role("button", name="Assess", exact=True)
        started_ms = button.evaluate("(button) => (button.click(), Date.now())")
        page.wait_for_url(re.compile(r"/assessments/\d+/"), wait_until="commit")
        yield (page.evaluate(_VERDICT_AT_MS) - started_ms) / 1000
        asked = page.locator("#asked").inner_text()
        assert asked.count(" down") == len(circuits) and "past week" in asked, asked


def redraws_s(page: Page, assessment: dict[str, Any]) -> Iterator[float]:
    """The first choice is made as soon as the page shows."""
    page.goto(f"/assessments/{assessment['id']}/", wait_until="commit")
    page.evaluate(_VERDICT_AT_MS)
    for row in range(FAILURES_CHOSEN):
        yield page.evaluate(_REDRAW_MS, row) / 1000
        time.sleep(0.3)


def _cells(seconds: list[float]) -> Iterator[str]:
    first, *rest = seconds
    return (f"{each:.2f} s" for each in (first, statistics.median(rest), max(rest)))
