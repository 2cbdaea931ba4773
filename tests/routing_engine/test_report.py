"""The printed report says, wherever it names a link, that its capacity is only assumed."""

import re
from dataclasses import replace

from routing_engine import assess_network
from routing_engine.evaluation.report.html import Report, Side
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
