"""Finding things on the dashboard the way a person would."""

import csv
import re

from playwright.sync_api import expect

from routing_engine.goals import GOALS


def open_run(page, run, query=""):
    page.goto(f"/runs/{run['id']}/?{query}")
    expect(page.get_by_role("navigation", name="Views")).to_be_visible()


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def pick(scope, name, state=None):
    """Take something out by its name: down, or "drained", or short of this many members."""
    scope.get_by_label("Find a link, node or risk group").fill(name)
    scope.get_by_role("listbox", name="Matches").get_by_text(name, exact=True).click()
    if state:
        scope.get_by_label(f"What happens to {name}", exact=True).select_option(str(state))


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def go_to_step(page, name):
    page.locator("#steps ol").get_by_role("link", name=name).click()


def open_more(page):
    page.locator(".page-head").get_by_text("More", exact=True).click()


def replan(page):
    expect(page.get_by_label("New flow set")).to_have_value(re.compile(r"\d"))
    press(page, "Replan")


def question(page, goal):
    return page.get_by_role("radio", name=GOALS[goal].question)


def dialog(page):
    return page.get_by_role("dialog")


def front(page):
    return page.get_by_role("slider", name="Pareto front")


def tile(page, label):
    titled = page.locator(".tile-label").and_(page.get_by_text(label, exact=True))
    return page.locator(".tile", has=titled)


def figure(page, label):
    return tile(page, label).locator(".tile-value")


def percent(page, label):
    expect(figure(page, label)).to_contain_text("%")
    return float(figure(page, label).inner_text().rstrip("%"))


def rows(page, table):
    return page.get_by_role("table", name=table, exact=True).locator("tbody tr")


def arrow(page, link_id):
    return page.locator(f'[data-link="{link_id}"]')


def node(page, node_id):
    return page.locator(f'[data-node="{node_id}"]')


def shade(name):
    return re.compile(rf"\b{name}\b")


def shades(page):
    """Each drawn link's shade, by the link's id."""
    pairs = page.locator(".arrow").evaluate_all(
        "(arrows) => arrows.map((arrow) => [arrow.dataset.link, arrow.classList[1]])"
    )
    return dict(pairs)


def expected_shades(links, utilisations):
    """The legend, read independently of the page's own scale."""
    bands = ((1e-6, "idle"), (0.25, "load-1"), (0.5, "load-2"), (0.75, "load-3"))
    bands += ((0.95, "load-4"), (1.001, "load-5"), (float("inf"), "overloaded"))
    return {
        link["id"]: next(name for limit, name in bands if utilisation < limit)
        for link, utilisation in zip(links, utilisations, strict=True)
    }


def download(page, name, role="button"):
    with page.expect_download() as started:
        page.get_by_role(role, name=name, exact=True).click()
    return started.value.path()


def download_table(page, table):
    with download(page, f"Download {table} as CSV").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def marks(page, sign):
    return page.locator(f".map-marks .mark-disc.{sign}")


def changes(page):
    return page.locator("#changes li")
