import base64
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from operator_ui.cli import main
from operator_ui.reproduction import design

NETWORK = "<img src=x>.csv"
TINY = design.Design(
    flow_counts=(("low", (4,)), ("high", (12,))),
    flow_sets=1,
    k_values=(1, 5, 6),
    population=12,
    generations=5,
    seconds=2.0,
)


@pytest.fixture(autouse=True)
def a_tiny_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(design, "QUICK", TINY)
    rows = ["A,B,1000,2", "B,C,1000,3", "C,D,1000,2", "D,A,1000,4", "A,C,1000,6"]
    Path(NETWORK).write_text("\n".join(["source,target,capacity_mbps,delay_ms", *rows]))


def reproduce(arguments):
    return main(["reproduce", NETWORK, "--quick", *arguments.split()])


@pytest.mark.slow
def test_every_part_is_measured_once_and_reported(capsys):
    arguments = "--parts all --backbone abilene --fit-capacity --jobs 2 --work-dir work"
    assert reproduce(arguments) == 0
    page = Path("work/report.html").read_text(encoding="utf-8")
    assert re.findall(r"<h3>Fig (\d+)\.", page) == [str(number) for number in range(5, 13)]
    assert "&lt;img src=x&gt;" in page and "This is the quick form" in page
    sources = re.findall(r'<\w+ [^>]*src="?([^" >]*)', page)
    assert len(sources) == 18
    for source in sources:
        assert b"<svg" in base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))

    paper, buffers, backbones = json.loads(Path("work/summary.json").read_bytes())["sections"]
    assert "room for 70.0%" in paper["paragraphs"][-1]
    assert "untested" not in {row[1]["verdict"] for row in paper["tables"][0]["rows"]}
    # OSPF offers more than fits, so the smallest buffer must overflow.
    _, smallest, *_, unlimited = buffers["tables"][0]["rows"][-1]
    assert smallest != "0.00%" == unlimited
    assert ["Demand that fits", "70.0%"] in backbones["tables"][0]["rows"]

    capsys.readouterr()
    assert reproduce(f"{arguments} --output again.html") == 0
    counts = re.findall(r"(\d+) measurements, (\d+) already done", capsys.readouterr().err)
    assert len(counts) == 5 and all(wanted == done for wanted, done in counts)
    assert Path("again.html").read_text(encoding="utf-8") == page


@pytest.mark.slow
def test_the_users_own_series_is_studied_at_its_busiest(monkeypatch, capsys):
    monkeypatch.setattr(design, "QUICK", replace(TINY, flow_sets=2))
    # OSPF has 20 Mbps from A to B. There are 20 more by way of C, and those are all of C to B.
    demands = {"00": 5, "01": 30, "02": 60, "03": 10}
    rows = [f"2026-03-01T{hour}:00:00Z,A,B,{mbps}" for hour, mbps in demands.items()]
    Path("day.csv").write_text("\n".join(["time,source,target,demand_mbps", *rows]))
    assert reproduce("--flows day.csv --capacity-scale 0.02 --jobs 1 --work-dir work") == 0
    assert "11 of the paper’s 11 claims can be judged" in capsys.readouterr().err
    (section,) = json.loads(Path("work/summary.json").read_bytes())["sections"]
    claims, pressure, gains, _ = section["tables"]
    assert len(claims["rows"]) == 11
    assert [row[:3] for row in pressure["rows"]] == [
        ["2026-03-01 02:00 UTC", "1", "300%"],
        ["2026-03-01 01:00 UTC", "1", "150%"],
    ]
    assert all(float(row[3].rstrip("%")) > 20 for row in gains["rows"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--sample p95", "--sample needs --flows"),
        ("--flows f.csv --parts backbones", "has networks and flows of its own"),
        ("--jobs 0", "--jobs: expected 1 or more"),
        ("--backbone Abilene", "needs backbones among the --parts"),
        ("--parts backbones --backbone Abileen", "did you mean topozoo/Abilene"),
        ("--output nowhere/report.html", "a folder that exists"),
    ],
)
def test_bad_options_are_refused_before_any_work(arguments, message, capsys):
    assert reproduce(arguments) == 2
    assert message in capsys.readouterr().err
    assert not list(Path().rglob("*.json"))
