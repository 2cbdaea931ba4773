"""`flowfront assess`, and a series in the other commands."""

import csv
import html
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.command_line import flowfront, read

LINKS = """source,target,capacity_mbps,delay_ms,igp_cost
A,B,10,1,1
A,B,20,1,1
A,C,,1,1
C,B,10,1,1
B,<b>D,10,1,1
"""
WEEK = "time,source,target,demand_mbps\n" + "".join(
    f"2025-01-01T0{hour}:00Z,A,B,{mbps}\n2025-01-01T0{hour}:00Z,C,<b>D,1\n"
    for hour, mbps in enumerate((4, 12, 6))
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)
    Path("week.csv").write_text(WEEK)


@pytest.mark.parametrize(("ours", "theirs"), [("", ""), ("--protect links", "--protect-links")])
def test_the_json_agrees_with_the_independent_audit(shared, ours, theirs):
    assert flowfront(f"assess links.csv --flows week.csv {ours} --json -o loads") == 0
    assert flowfront("solve links.csv --flows week.csv --algorithm ospf -o plan") == 0
    Path("none").write_text('{"policies": []}')
    tool = [sys.executable, shared / "tools" / "check_policies.py", "plan", "none"]
    audit = json.loads(subprocess.check_output([*tool, "--series", "week.csv", *theirs.split()]))
    loads = read("loads")
    assert loads["max_utilisation"] == pytest.approx(audit["igp_utilisation"])
    assert max(link["utilisation"] for link in loads["links"]) == loads["max_utilisation"]


def test_the_summary_the_table_and_the_report(capsys):
    line = "assess links.csv --flows week.csv --protect links --threshold 0.9"
    assert flowfront(f"{line} --report page.html") == 0
    summary = capsys.readouterr().out
    for words in (
        "120.0%  0 (A → B) with A – B (link 2) down at 2025-01-01 01:00 UTC; 60.0% with nothing",
        "With nothing failed, 1.5 times the traffic takes a link to 90%.",
        "B – <b>D down: up to 1.0 Mbps, in 1 flow\n",
    ):
        assert words in summary
    page = Path("page.html").read_text()
    assert "A – C: 1,000 Mbps" in page and "&lt;b&gt;D" in page and "<b>" not in page
    assert flowfront(f"{line} -o links-out.csv") == 0
    assert Path("links-out.csv").read_text().startswith("id,now,p95,peak,")


def test_the_ticket_has_every_sentence_of_the_jsons_verdict():
    line = "assess links.csv --flows week.csv --protect links --fail-link 0 --threshold 1.5"
    assert flowfront(f"{line} --until 2025-01-01T01:00 --json -o out --report page.html") == 0
    verdict = read("out")["verdict"]
    first_page = html.unescape(Path("page.html").read_text().partition("<h2>Summary")[0])
    dangers = [danger["text"] for danger in verdict["dangers"]]
    assert dangers and verdict["reservations"]
    for sentence in (verdict["headline"], *verdict["reasons"], *dangers, *verdict["reservations"]):
        assert sentence in first_page


def test_a_plan_says_which_sample_it_is_for_and_is_assessed_on_all(capsys):
    line = "solve links.csv --flows week.csv --goal balance"
    assert flowfront(f"{line} --sample 2025-01-01T02:00 -o plan") == 0
    assert "that of 2025-01-01 02:00 UTC" in read("plan")["report"]["notes"][0]
    assert flowfront("assess --plan plan --json -o own") == 0
    assert flowfront("assess --plan plan --flows week.csv --json -o week --report page") == 0
    assert read("own")["max_utilisation"] == pytest.approx(7 / 40)
    assert read("week")["igp"]["max_utilisation"] == pytest.approx(0.6)
    assert read("week")["max_utilisation"] == pytest.approx(2 * 7 / 40)


def test_a_series_is_inspected_and_converted_whole_or_as_one_sample(capsys):
    assert flowfront("convert links.csv --flows week.csv --table flows -o all.csv") == 0
    assert flowfront("inspect links.csv --flows all.csv") == 0
    assert "Samples   3, 2025-01-01T00:00:00Z to" in capsys.readouterr().out
    assert flowfront("convert links.csv --flows week.csv --table flows --sample busiest") == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("A,B,12")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("assess", "give a NETWORK"),
        ("assess links.csv", "there are no flows"),
        ("assess links.csv --flows week.csv --threshold 80", "threshold: expected a fraction"),
        ("solve links.csv --flows week.csv --sample 2030-01-01", "the nearest is at 2025"),
        ("solve links.csv --sample p95", "not a series"),
    ],
)
def test_refusals(line, cause, capsys):
    assert flowfront(line) == 2
    assert cause in capsys.readouterr().err


def test_flows_that_a_failure_takes_past_their_rules_are_named(capsys):
    Path("ruled.csv").write_text(
        "id,source,target,demand_mbps,max_delay_ms\n<i>voice,C,B,1,1.5\npinned,A,B,1,\n"
    )
    Path("tunnels.csv").write_text("flow,nodes\npinned,A C B\n")
    line = "assess links.csv --flows ruled.csv --candidates tunnels.csv --protect links"
    assert flowfront(f"{line} --report page.html") == 0
    assert (
        "Flows that break rules: 2 of 2.\n"
        "  pinned (A → B) leaves its tunnels, with nothing failed\n"
        "  <i>voice (C → B) takes 2 ms, over its limit of 1.5 ms, with C – B down\n"
    ) in capsys.readouterr().out
    page = Path("page.html").read_text()
    assert "It takes 2 ms, over its limit" in page and "&lt;i&gt;voice" in page
    assert "<i>" not in page


def test_measured_traffic_keeps_the_plans_rules():
    Path("ruled.csv").write_text("source,target,demand_mbps,avoid\nC,<b>D,1,A\n")
    assert flowfront("solve links.csv --flows ruled.csv --algorithm lp -o plan") == 0
    assert flowfront("assess --plan plan --flows week.csv --protect links --json -o week") == 0
    found = read("week")
    assert [breach["cause"] for breach in found["igp"]["breaches"]] == ["crosses node A"]
    assert [x["name"] for x in found["failures"] if x["cut_off_by_rules"]["flows"]] == ["C – B"]


def test_failures_are_told_by_class(capsys):
    Path("classes.csv").write_text(
        "id,source,target,demand_mbps,priority,protocol\nvoice,C,B,8,1,udp\nbulk,A,B,25,0,udp\n"
    )
    assert flowfront("solve links.csv --flows classes.csv --algorithm lp -o plan") == 0
    assert flowfront("failures plan --fail-link 6 -o impact") == 0
    assert "Priority 1 loses 0.0 Mbps once reconverged, 8.0 at once" in capsys.readouterr().err
    assert [each["priority"] for each in read("impact")["resplit"]["classes"]] == [1, 0]
    assert flowfront("failures plan -o harm.csv") == 0
    assert "priority 1 loses nothing" in capsys.readouterr().err
    with Path("harm.csv").open() as file:
        harms = {row["name"]: row for row in csv.DictReader(file)}
    assert float(harms["C – B"]["priority_1_lost_immediate_mbps"]) == pytest.approx(8)


def test_a_doubt_about_the_traffic_stays_with_its_plan_until_other_flows_are_given():
    Path("ab.csv").write_text("source,target,capacity_mbps,delay_ms\nA,B,100,1\n")
    Path("part.csv").write_text("source,target,mbps\nA,B,10\nB,,90\n")
    Path("whole.csv").write_text("source,target,mbps\nA,B,10\nB,A,90\n")
    assert flowfront("solve ab.csv --flows part.csv --algorithm ospf -o part.json") == 0
    for given, doubts in (("", 1), ("ab.csv", 1), ("--flows whole.csv", 0)):
        assert flowfront(f"assess {given} --plan part.json --json -o found.json") == 0
        assert sum("90% of the traffic" in x for x in read("found.json")["cautions"]) == doubts
