"""Real networks at a desk's and a phone's width. Screenshots are left in the test's folder."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import NARROW, WIDE, check_page
from tests.browser.locators import follow, open_run, rows
from tests.browser.networks import solved, stored_flow_set

BOXES = "(elements) => elements.map((element) => element.getBoundingClientRect().toJSON())"
# A text's box is taller than its letters.
SLACK_PX = 2


def overlap(a, b):
    return all(
        min(a[end], b[end]) - max(a[start], b[start]) > SLACK_PX
        for start, end in (("left", "right"), ("top", "bottom"))
    )


@pytest.mark.parametrize(
    ("file", "flow_count"),
    [
        ("reference/geant/high150.lgf", None),
        ("samples/zoo/Geant2012.graphml", 100),
        ("samples/zoo/Kdl.graphml", 50),
    ],
)
def test_the_map_fits_and_its_labels_do_not_collide(
    open_page, client, shared, tmp_path, file, flow_count
):
    run = solved(client, stored_flow_set(client, shared / file, flow_count), algorithm="lp")
    for viewport in (WIDE, NARROW):
        page = open_page(viewport=viewport)
        open_run(page, run)
        expect(rows(page, "Flows")).to_have_count(10)
        page.screenshot(path=tmp_path / f"{viewport['width']}.png", full_page=True)
        [canvas] = page.locator(".map-canvas").evaluate_all(BOXES)
        labels = page.locator(".map-label").evaluate_all(BOXES)
        assert len(labels) >= 8
        assert not any(overlap(a, b) for a, b in combinations(labels, 2))
        for box in labels + page.locator(".node").evaluate_all(BOXES):
            assert canvas["left"] <= box["left"] and box["right"] <= canvas["right"]
            assert canvas["top"] - SLACK_PX <= box["top"] <= canvas["bottom"]
        assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]


def test_every_view_works_on_a_phone_in_the_dark(open_page, demo_run):
    page = open_page(viewport=NARROW, color_scheme="dark")
    open_run(page, demo_run)
    for view in ("Routes", "Simulate", "Break", "Replan", "Export", "Details"):
        follow(page, view)
        page.wait_for_load_state("networkidle")
        check_page(page)
