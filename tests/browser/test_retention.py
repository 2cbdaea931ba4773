"""Saying how long a series is kept, and taking it away as a zip."""

import zipfile

from playwright.sync_api import expect

from tests.browser.chromium import check_page
from tests.browser.locators import dialog, download, open_more, press


def test_a_series_is_cut_to_its_last_days_after_a_warning(page, client, diamond_flows):
    flows = [{"source": "T", "target": "D", "demand_mbps": 5}]
    samples = [{"time": f"2025-01-0{day}T00:00Z", "flows": flows} for day in range(1, 8)]
    series = client.post("flow-sets/", topology=diamond_flows["topology"], samples=samples)
    page.goto(f"/flow-sets/{series['id']}/")
    expect(page.locator("#series")).to_contain_text("Every sample is kept.")
    open_more(page)
    press(page, "Keep for…")
    dialog(page).get_by_label("Days").fill("2")
    expect(dialog(page)).to_contain_text("before 2025-01-05 00:00 UTC will be dropped")
    check_page(page)
    press(dialog(page), "Save")
    expect(page.locator("#series")).to_contain_text("3 samples, 2025-01-05 00:00")
    expect(page.locator("#series")).to_contain_text("kept for 2 days")
    open_more(page)
    with zipfile.ZipFile(download(page, "Download as a zip of CSV", role="link")) as archive:
        (table,) = map(archive.read, archive.namelist())
    assert table.count(b",T,D,5") == 3
