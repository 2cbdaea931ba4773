"""The printed report: a ticket for maintenance, and honest about what was only assumed."""

import re
from dataclasses import replace

import numpy as np

from routing_engine import assess_network
from routing_engine.evaluation.report.html import Report, Side
from routing_engine.evaluation.verdict import judge
from routing_engine.evaluation.week import by_hour_of_week
from routing_engine.model.scenario import Scenario
from routing_engine.model.series import Series
from routing_engine.model.window import Window
from routing_engine.whatif.edits import edited
from tests.routing_engine.networks import TRIANGLE, udp

# Only the capacity of A → C is assumed.
GUESSED = replace(
    TRIANGLE, links=tuple(replace(x, capacity_assumed=x.id == "1") for x in TRIANGLE.links)
)


def side(topology):
    return Side("IGP", topology, assess_network(topology, (udp("f", "A", "B", 8),), ["links"]))


def section(report, heading):
    text = report.html().partition(f"<h2>{heading}</h2>")[2].partition("<h2>")[0]
    return " ".join(re.sub(r"<[^>]*>", " ", text).split())


def test_the_busiest_link_of_a_failure_is_marked():
    failures = section(Report("Loads", side(GUESSED)), "The worst failures")
    assert "A → C (capacity assumed) 80.0%" in failures
    assert "A → B 80.0%" in failures


def test_a_capacity_that_was_changed_or_removed_is_marked():
    def changes(edits):
        report = Report("Loads", side(edited(GUESSED, edits)), side(GUESSED))
        return section(report, "What was changed")

    resized = changes({"links": {"1": {"capacity_mbps": 40, "delay_ms": 3}}})
    assert "A → C: capacity from 10 Mbps (assumed) to 40 Mbps." in resized
    assert "A → C: delay from 2 ms to 3 ms." in resized
    removed = changes({"removed_links": ["1"]})
    assert "A → C is removed: capacity 10 Mbps (assumed), delay 2 ms." in removed
    assert "C → A is removed: capacity 10 Mbps, delay 2 ms." in removed


def test_an_earlier_load_is_marked_where_only_the_earlier_capacity_was_assumed():
    upgraded = edited(GUESSED, {"links": {"1": {"capacity_mbps": 40}}})
    links = section(Report("Loads", side(upgraded), side(GUESSED)), "The worst links")
    assert "A → C 1 40 was 10, assumed 0.0%" in links
    assert links.count("assumed") == 1


MONDAY_S = 1_735_516_800  # 2024-12-30 00:00 UTC
LINK = {link.source + link.target: link.id for link in TRIANGLE.links}


def ticket(outage, topology=TRIANGLE, protect=("links",), **options):
    """A sends B 3 Mbps in each hour of a week, but 9 on Tuesday at 21:00 UTC."""
    demands_mbps = np.full((168, 1), 3.0)
    demands_mbps[24 + 21] = 9
    flow = replace(udp("voice", "A", "B", 3), max_delay_ms=3)
    week = Series((flow,), MONDAY_S + 3600.0 * np.arange(168), demands_mbps)
    window = Window.read("2025-01-14T21:00", "2025-01-14T23:00", "Europe/Berlin")
    found = assess_network(topology, week, protect, outage=outage, window=window)
    before = assess_network(topology, week, protect, window=window)
    return Report(
        "Triangle",
        Side("The IGP", topology, found),
        Side("The IGP", topology, before),
        verdict=judge(found, topology, 0.8, before),
        tells_new=True,
        week=by_hour_of_week(found, 0.8, "Europe/Berlin", 0),
        slowest=found.delays.slowest(week.flows, 10),
        **options,
    )


def words_of(html):
    return " ".join(re.sub(r"<[^>]*>", " ", html).split())


def test_a_ticket_leads_with_its_name_its_verdict_and_what_is_out_when():
    html = ticket(Scenario((LINK["AB"],)), name="CHG <1>").html()
    first_page = words_of(html.partition("<main>")[2].partition("<h2>Summary")[0])
    wanted = [
        "CHG &lt;1&gt; Triangle Not safe",
        "reaches 90%, over 80%, on Tue 2024-12-31 22:00 CET",
        "Out A ↔ B down",
        "Window Tue 2025-01-14 21:00 CET to Tue 2025-01-14 23:00 CET: 3 samples at the same hours",
        "Time zone Europe/Berlin",
        "Failures tried 2 circuits",
        "With A – C down, up to 9 Mbps is cut off. Circuit New",
    ]
    places = [first_page.index(words) for words in wanted]
    assert places == sorted(places)


def test_the_two_sides_of_an_outage_are_no_before_and_after():
    summary = section(ticket(Scenario((LINK["AB"],))), "Summary")
    assert "The IGP, with nothing out The IGP, with A ↔ B down" in summary
    assert "Before" not in summary and "Busiest link with nothing else failed" in summary


def test_how_often_the_hours_and_the_delays_are_by_the_windows_clocks_and_the_flows_limit():
    report = ticket(Scenario((LINK["AB"],)))
    often = section(report, "How often")
    assert "With nothing else failed 30.0% 90.0% 90.0% 90.0% 1 of 3 samples, about 1 h" in often
    cells = re.findall(r'<td class="([\w ]+)" title="[^"]*">(\d+)', report.html())
    assert cells[24 + 21 : 24 + 24] == [
        ("not_safe asked", "30"),  # the detour is past the flow's limit at any hour
        ("not_safe asked", "90"),
        ("not_safe", "30"),
    ]
    assert "A → B voice 3 4 over its limit" in section(report, "The slowest pairs")


def test_the_map_marks_what_is_down_drained_and_short_of_members():
    bundled = replace(TRIANGLE, links=tuple(replace(x, members=4) for x in TRIANGLE.links))
    outage = Scenario((LINK["AC"],), failed_members=(LINK["AB"],), drained_nodes=("C",))
    report = ticket(outage, bundled, ["members"])
    drawn = report.html().partition('<svg class="map"')[2].partition("</svg>")[0]
    assert sorted(re.findall(r'class="mark (\w+)"', drawn)) == ["down", "drained", "reduced"]
    assert drawn.count('class="shade-') == 4
    assert "a member of A – B Bundle" in section(report, "The worst failures")
    assert "10 less members out" in section(report, "The worst links")
