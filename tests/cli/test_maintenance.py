"""`flowfront assess` with elements out, a window and a gate."""

import csv
import json
from pathlib import Path

import pytest

from tests.support.command_line import flowfront, read

# From A to B: directly, by C, and by D. E hangs on B.
LINKS = """id,source,target,capacity_mbps,delay_ms,igp_cost,risk_groups
ab,A,B,10,1,1,duct
ac,A,C,10,1,1,duct
cb,C,B,10,1,1,
ad,A,D,5,2,2,
db,D,B,5,2,2,
be,B,E,10,1,1,
"""
# Monday, from midnight, hour by hour.
TO_B_MBPS = (3, 2, 2, 2, 3, 6, 9, 7)
DAY = "time,source,target,demand_mbps\n" + "".join(
    f"2026-01-05T0{hour}:00Z,A,B,{mbps}\n" for hour, mbps in enumerate(TO_B_MBPS)
)
ASSESS = "assess links.csv --flows day.csv"
NIGHT = "--from 2026-01-05T00:00 --until 2026-01-05T04:00"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)
    Path("day.csv").write_text(DAY)
    Path("two.csv").write_text("source,target,demand_mbps,max_delay_ms\nA,B,3,\nA,E,1,3\n")


def answer(options, line=ASSESS):
    assert flowfront(f"{line} {options} --json -o answer") == 0
    return read("answer")


@pytest.mark.parametrize(
    ("options", "loads"),
    [
        ("", {"ab": 0.9}),
        ("--fail-link ab", {"ac": 0.9, "cb": 0.9}),
        ("--fail-link ab:r --fail-link cb", {"ad": 1.8, "db": 1.8}),
        ("--fail-group duct", {"ad": 1.8, "db": 1.8}),
        ("--drain-link ab --fail-node C", {"ad": 1.8, "db": 1.8}),
        ("--drain-link ab --drain-node C --drain-node D", {"ab": 0.9}),
        ("--drain-node A --drain-node B", {"ab": 0.9}),
        (f"--fail-link ab {NIGHT} --protect nodes", {"ac": 0.3, "cb": 0.3, "ad": 0.6, "db": 0.6}),
        ("--until 2026-01-05T05:00Z", {"ab": 0.6}),
        ("--from 2026-01-05T07:00Z --demand-scale 2", {"ab": 1.4}),
        ("--from 2026-07-06T07:30 --until 2026-07-06T10:30 --time-zone Asia/Kolkata", {"ab": 0.6}),
    ],
)
def test_each_option_moves_the_loads(options, loads):
    found = answer(options)
    used = {link["id"]: link["utilisation"] for link in found["links"] if link["utilisation"]}
    assert used == pytest.approx(loads)
    assert found["max_utilisation"] == pytest.approx(max(loads.values()))


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ("--fail-above 0.4", None),
        ("--fail-above 0.39", "The busiest link reaches 40%, over 39%."),
        ("--fail-above 0.39 --threshold 0.9", "The busiest link reaches 40%, over 39%."),
        ("--fail-above 0.5 --fail-link ab", None),
        (
            "--fail-above 0.5 --fail-link ab --protect links",
            "The busiest link reaches 80%, over 50%.",
        ),
        ("--fail-above 0.5 --protect links", None),
        ("--fail-above 0.5 --fail-node E", None),
        ("--fail-above 0.5 --fail-link be", "There is no path for 1 flow."),
        ("--fail-above 0.5 --fail-node B", "There is no path for 1 flow."),
        ("--fail-above 0.5 --drain-node B", "There is no path for 1 flow."),
    ],
)
def test_the_gate_sets_the_exit_code_and_the_answer_is_printed_all_the_same(capsys, options, fault):
    assert flowfront(f"assess links.csv --flows two.csv {options} --json") == int(bool(fault))
    printed = capsys.readouterr()
    gate = json.loads(printed.out)["gate"]
    assert (gate["passed"], gate["faults"]) == (not fault, [fault] if fault else [])
    assert (f"flowfront assess: {fault}" in printed.err) == bool(fault)


def test_a_refused_change_still_writes_every_file(capsys):
    line = f"{ASSESS} --fail-above 0.5 --report page.html --delays delays.csv"
    assert flowfront(line) == flowfront(f"{line} -o links-out.csv") == 1
    assert capsys.readouterr().out.startswith("Not safe.\n  A → B reaches 90%, over 50%, on Mon")
    assert all(Path(name).read_text() for name in ("page.html", "delays.csv", "links-out.csv"))
    assert flowfront(f"{ASSESS} --fail-group duct") == 0


def test_the_text_leads_with_the_verdict_and_suggests_windows(capsys):
    window = "--from 2026-01-05T05:00 --until 2026-01-05T06:00 --time-zone Europe/Berlin"
    assert flowfront(f"{ASSESS} --fail-link ab {window} --protect links --between A B") == 0
    verdict, windows, summary, delays, room = capsys.readouterr().out.split("\n\n")
    assert verdict.splitlines() == [
        "Safe unless one more thing fails.",
        "  Out: A ↔ B down",
        "  Window: Mon 2026-01-05 05:00 CET to Mon 2026-01-05 06:00 CET: 2 samples",
        "  No link passes 80%, and no traffic is cut off. The busiest is A → C, with 60%, on "
        "Mon 2026-01-05 06:00 CET.",
        "  2 of 5 further failures would not be safe: A – C; C – B.",
        "    With A – C down, A → D reaches 120%, over 80%, on Mon 2026-01-05 06:00 CET.",
        "    With C – B down, A → D reaches 120%, over 80%, on Mon 2026-01-05 06:00 CET.",
    ]
    best = windows.splitlines()[1]
    assert best.startswith("  Monday 02:00 to 03:00, next on 20")
    assert best.endswith(": safe; 20% on the busiest link, and 40% under failure")
    assert "Under the worst failure, a link is over 80% in 1 of 2 samples (1 h)." in summary
    assert "A → B: 2 ms, and 4 ms with A – C down" in delays
    assert "A → B has room for 2 Mbps, until link ac (A → C) reaches 80%." in room
    assert "Under failure: nothing, as link ad (A → D) is at 120% with A – C down." in room


def test_no_figure_is_given_under_failures_that_were_not_tried(capsys):
    assert flowfront(f"{ASSESS} --fail-link ab {NIGHT}") == 0
    text = capsys.readouterr().out
    assert "No further failure was tried." in text
    assert "under failure" not in text.lower()


def test_every_flows_delay_is_written_beside_its_limit():
    line = "assess links.csv --flows two.csv --protect links --fail-link ab --delays delays.csv"
    assert answer("", line)["flows_past_rules"] == 1
    with Path("delays.csv").open(encoding="utf-8-sig") as file:
        limited, free = csv.DictReader(file)
    figures = [float(limited[name]) for name in ("delay_ms", "worst_ms", "max_delay_ms")]
    assert (figures, limited["failure"], limited["cut_off_by"]) == ([3, 5, 3], "A – C", "1")
    assert (free["target"], free["max_delay_ms"]) == ("B", "")


def test_a_plan_and_the_igp_beside_it_have_the_same_outage():
    assert flowfront("solve links.csv --flows day.csv --goal balance -o plan") == 0
    found = answer("--fail-group duct", "assess --plan plan")
    assert [each["max_utilisation"] for each in (found, found["igp"])] == pytest.approx([1.8, 1.8])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--fail-link zz", "there is no link 'zz'\n"),
        ("--drain-link a-b", "there is no link 'a-b'. Give its id: 'ab'"),
        ("--drain-node c", "there is no node 'c'. Give its id: 'C'"),
        ("--fail-node Z --fail-group sea", "no node 'Z'\nthere is no shared-risk group 'sea'"),
        ("--fail-member ab", "link ab (A → B) is not a bundle"),
        ("--from noon", "The window's start: expected a time such as"),
        ("--from 2026-01-05T02:00 --until 2026-01-05T01:00", "before it starts"),
        ("--from 2026-01-13T02:00 --until 2026-01-13T03:00", "or at its hours of an earlier week"),
        ("--time-zone Mars", "no time zone 'Mars'"),
        (f"--flows two.csv {NIGHT}", "A window needs traffic over time"),
        *(
            (f"--fail-above {share}", "--fail-above: expected a fraction")
            for share in (0, 80, "nan")
        ),
        ("--between A Z", "There is no node 'Z'"),
        ("--between A A", "two different nodes"),
    ],
)
def test_bad_input_exits_with_2_and_no_answer(capsys, options, words):
    assert flowfront(f"{ASSESS} {options}") == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert not printed.out
