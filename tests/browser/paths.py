"""The README's two paths, by keyboard alone, each on a server that has never been used."""

import re
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.browser.chromium import check_every_look, check_page
from tests.browser.keyboard import choose_file, download, follow, press, strike, tab_to, write
from tests.browser.locators import dialog, figure, front, percent, rows, shades, tile
from tests.support import thin_link
from tests.support.servers import PASSWORD, USERNAME


def create_the_administrator(page, server):
    page.goto(server.setup_url)
    write(page.get_by_label("Username"), USERNAME)
    for field in page.locator("[type=password]").all():
        write(field, PASSWORD)
    press(page, "Create the account")
    expect(page.get_by_text("Demo", exact=True)).to_have_count(2)


def from_a_router_to_an_exported_remedy(page):
    _bring_the_network(page)
    _bring_the_traffic(page)
    _see_the_risk(page)
    promised_percent = _find_a_remedy(page)
    _approve(page)
    metrics, rollback = _export(page)
    assert 100 * thin_link.worst_utilisation(metrics) <= promised_percent + 0.5 <= 80
    assert rollback == {link: thin_link.LINKS[link][0] for link in metrics}


def _expect_step(page, name):
    steps = page.get_by_role("navigation", name="Steps")
    expect(steps.locator("[aria-current=step]")).to_contain_text(name)


def _bring_the_network(page):
    follow(page, "Import a network")
    write(page.get_by_label("Router’s output"), thin_link.database())
    check_page(page)
    press(page, "Preview")
    expect(page.get_by_text("read as IS-IS database")).to_be_visible()
    write(page.get_by_label("Name", exact=True), "Our backbone")
    check_page(page)
    press(page, "Import")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Our backbone")
    _expect_step(page, "Network")


def _bring_the_traffic(page):
    press(page, "Start from counters")
    choose_file(dialog(page).get_by_label("Counters file"), "week.csv", thin_link.counters_csv())
    press(dialog(page), "Upload")
    expect(figure(page, "Links counted")).to_have_text("12 of 12")
    _expect_step(page, "Traffic")
    check_page(page)


def _see_the_risk(page):
    press(page, "Assess the estimate")
    press(dialog(page), "Assess")
    worst_percent = 100 * thin_link.worst_utilisation()
    assert percent(page, "Worst under failure") == pytest.approx(worst_percent, rel=0.02)
    expect(page.locator("#verdict")).to_contain_text("Not safe")
    _expect_step(page, "Risk")
    check_page(page)


def _find_a_remedy(page):
    press(page, "Next: Relieve")
    card = page.get_by_role("region", name="Metrics", exact=True)
    expect(card).to_have_attribute("data-outcome", "meets")
    expect(page.locator("#remedies")).to_have_attribute("aria-busy", "false")
    _expect_step(page, "Change")
    check_page(page)
    follow(card, "Review and approve")
    return percent(page, "Busiest link")


def _approve(page):
    press(page, "Next: Approve")
    press(dialog(page), "Approve")
    _expect_step(page, "Approve")


def _export(page):
    """The metrics that the routers' files set, and those that roll them back."""
    follow(page, "Next: Export")
    _expect_step(page, "Export")
    expect(page.locator("#routers")).to_have_attribute("aria-busy", "false")
    press(page, "Name interfaces from a table")
    choose_file(dialog(page).get_by_label("Links:"), "links.csv", thin_link.interfaces_csv())
    press(dialog(page), "Fill in")
    expect(page.get_by_text("Filled in 12 values.")).to_be_visible()
    strike(page.get_by_role("combobox", name="IGP"), "ArrowDown")
    write(page.get_by_label("Level or area"), "2")
    write(page.get_by_label("Process"), "core")
    check_every_look(page)
    with ZipFile(download(page, "Download the configuration")) as archive:
        return [_metrics_in(archive, folder) for folder in ("metrics", "metrics-rollback")]


def _metrics_in(archive, folder):
    metrics = {}
    for name in archive.namelist():
        if router := re.fullmatch(rf"{folder}/.*r(\d)\.\w+", name):
            text = archive.read(name).decode()
            assert "router isis core" in text
            pattern = r"^ interface Te0/0/0/(\d)\n.*?^ +metric (\d+)"
            for neighbour, metric in re.findall(pattern, text, re.DOTALL | re.MULTILINE):
                metrics[int(router[1]), int(neighbour)] = int(metric)
    return metrics


def along_the_papers_path(page):
    follow(page.get_by_role("navigation", name="Main"), "Plan a routing")
    expect(page.get_by_role("radio", name="Hybrid")).to_be_checked()
    for algorithm in ("LP", "ERA"):
        tab_to(page.get_by_role("radio", name=algorithm))
        expect(page.get_by_role("radio", name=algorithm)).to_be_checked()
    strike(page.get_by_text("Advanced"))
    write(page.get_by_label("Population"), "40")
    write(page.get_by_label("Generations"), "30")
    press(page, "Launch")

    expect(rows(page, "Flows")).to_have_count(10)
    busiest = shades(page)
    strike(front(page), "Home")
    expect(page).to_have_url(re.compile(r"solution=0\b"))
    assert shades(page) != busiest
    press(page, "Best compromise")
    check_page(page)

    follow(page, "Simulate")
    write(page.get_by_label("Seconds"), "2")
    press(page, "Simulate this solution")
    for label in ("Planned, with headers", "Simulated goodput", "OSPF goodput"):
        expect(tile(page, label)).to_contain_text(re.compile(r"\d\s[MG]bps.*\d\sms"))
    expect(page.get_by_role("heading", name="Simulated load", exact=True)).to_be_visible()
    expect(rows(page, "Simulated flows")).to_have_count(10)
    check_page(page)
