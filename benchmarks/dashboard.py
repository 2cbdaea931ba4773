"""How quickly the workspace follows a change of solution, and opens on a large network."""

import statistics
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser

from benchmarks.support import GEANT, SHARED, table
from tests.browser.chromium import running_chromium, watched_page
from tests.browser.networks import stored_flow_set
from tests.support.servers import embedded_site

CHANGES = 20
OPENINGS = 3
KDL_FLOWS = 10_000

_HELPERS = """
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const tablesFilled = async () => {
    while (document.getElementById("flow-table").ariaBusy !== "false") await painted();
    await painted();
  };
"""
_OPENING_MS = f"""async () => {{ {_HELPERS}
  await tablesFilled();
  return performance.now();
}}"""
_CHANGE_MS = f"""async (key) => {{ {_HELPERS}
  await new Promise((done) => setTimeout(done, 300));
  const front = document.getElementById("front");
  const [before, started] = [front.ariaValueNow, performance.now()];
  front.dispatchEvent(new KeyboardEvent("keydown", {{ key }}));
  if (front.ariaValueNow === before) throw new Error("the solution did not change");
  await painted();
  const mapMs = performance.now() - started;
  await tablesFilled();
  return [mapMs, performance.now() - started];
}}"""


def measure() -> str:
    cases = (
        ("high150", GEANT / "high150.lgf", None),
        (f"Kdl, {KDL_FLOWS:,} flows", SHARED / "samples" / "zoo" / "Kdl.graphml", KDL_FLOWS),
    )
    with tempfile.TemporaryDirectory() as folder, embedded_site(Path(folder)) as site:
        runs = {name: _solve(site.client, path, count) for name, path, count in cases}
        with running_chromium() as browser:
            rows = [(name, *time_run(browser, site.client, run)) for name, run in runs.items()]
    header = ("Network", "Solutions", "Page usable", "Map redrawn", "Tables refilled")
    return table(header, rows)


def _solve(client: Any, path: Path, flow_count: int | None) -> dict[str, Any]:
    # Generations add nothing that the page has to draw, and take minutes on Kdl.
    run = client.launch(stored_flow_set(client, path, flow_count)["id"], generations=5)
    for _ in client.watch(run):
        pass
    return client.get(f"runs/{run['id']}/")


def time_run(browser: Browser, client: Any, run: dict[str, Any]) -> tuple[int, str, str, str]:
    openings_ms, changes_ms = [], []
    for opening in range(OPENINGS):
        with watched_page(browser, client.url, client) as page:
            page.goto(f"/runs/{run['id']}/")
            openings_ms.append(page.evaluate(_OPENING_MS))
            if opening == 0:
                keys = ["Home", "PageUp", "End", "PageDown"] * (CHANGES // 4)
                changes_ms = [page.evaluate(_CHANGE_MS, key) for key in keys]
    map_ms, tables_ms = zip(*changes_ms, strict=True)
    return (
        run["summary"]["solution_count"],
        _spread([ms / 1000 for ms in openings_ms], "s", decimals=2),
        _spread(list(map_ms), "ms"),
        _spread(list(tables_ms), "ms"),
    )


def _spread(values: list[float], unit: str, decimals: int = 0) -> str:
    return f"{statistics.median(values):.{decimals}f} {unit} (worst {max(values):.{decimals}f})"
