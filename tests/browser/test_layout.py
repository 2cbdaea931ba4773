"""Real networks at a desk's and a phone's width. Screenshots are left in the test's folder."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import NARROW, WIDE, check_page
from tests.browser.locators import follow, open_run, rows
from tests.browser.networks import solved, stored_flow_set

BOXES = "(elements) => elements.map((element) => element.getBoundingClientRect().toJSON())"
HIDDEN_WIDTH = "(table) => table.scrollWidth - table.clientWidth"
LINES_OF_WORDS = """(element) => {
  const [texts, lines] = [document.createTreeWalker(element, NodeFilter.SHOW_TEXT), []];
  while (texts.nextNode())
    for (const word of texts.currentNode.data.matchAll(/[a-z]+/g)) {
      const range = new Range();
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      lines.push(range.getClientRects().length);
    }
  return lines;
}"""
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


def test_long_names_wrap_at_their_punctuation_and_leave_the_columns_in_view(page, client):
    names = [f"{city}.core-router.backbone.example.net" for city in ("amsterdam", "manchester")]
    table = f"source,target,capacity_mbps,delay_ms\n{','.join(names)},100,5\n"
    topology = client.call("POST", "topologies/upload/", files={"file": ("long.csv", table)})
    flow = {"id": "1", "source": names[0], "target": names[1], "demand_mbps": 500}
    flows = client.post("flow-sets/", topology=topology["id"], flows=[flow])
    open_run(page, solved(client, flows, algorithm="lp"))
    expect(rows(page, "Flows")).to_have_count(1)
    for scroller in page.locator(".table-scroll:visible").all():
        assert scroller.evaluate(HIDDEN_WIDTH) == 0
    lines_of_words = page.locator("#inspector .picks").evaluate(LINES_OF_WORDS)
    assert lines_of_words and set(lines_of_words) == {1}


def test_runs_of_every_goal_fit_in_one_table(page, client, diamond):
    for goal in ("balance", "steer"):
        solved(client, {"id": diamond["flow_set"]}, goal=goal)
    page.goto(f"/topologies/{diamond['topology']}/?step=change")
    expect(rows(page, "Runs").nth(1)).to_contain_text("Busiest link at best 80%")
    expect(rows(page, "Runs").nth(2)).to_contain_text("Best throughput 120 Mbps")
    assert page.locator("#runs .table-scroll").evaluate(HIDDEN_WIDTH) == 0


def test_the_bars_of_what_k_costs_line_up(page, demo_run):
    open_run(page, demo_run)
    bars = page.locator("#run-notes .meter-track")
    expect(bars.nth(1)).to_be_visible()
    assert len({(box["left"], box["width"]) for box in bars.evaluate_all(BOXES)}) == 1
