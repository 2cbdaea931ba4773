from pathlib import Path

import pytest

from tests.support.command_line import flowfront, read

LINKS = "source,target,capacity_mbps,delay_ms\nA,B,10,1\nA,C,10,2\nC,B,10,2\n"
HEADING = "id,source,target,demand_mbps,protocol"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)
    Path("before.csv").write_text(f"{HEADING},priority\nf,A,B,5,udp,1\ng,A,C,1,udp,0\n")
    Path("day.csv").write_text(
        f"time,{HEADING}\n2024-01-01T00:00,f,A,B,5,udp\n2024-01-01T00:00,g,A,C,1,udp\n"
        "2024-01-01T00:15,f,A,B,20,udp\n2024-01-01T00:15,g,A,C,10,udp\n"
    )
    assert flowfront("solve links.csv --flows before.csv --algorithm lp -o plan.json") == 0


def test_a_sample_is_replanned_within_the_limit_and_keeps_the_plans_classes(capsys):
    assert flowfront("replan plan.json --flows day.csv --max-new-routes 1 -o new.json") == 0
    assert "New routes: 1, of 1 allowed." in capsys.readouterr().err
    new = read("new.json")
    chosen = new["solutions"][new["report"]["replan"]["recommended"]]
    assert list(map(sum, chosen["rates_mbps"])) == pytest.approx([20, 0], abs=1e-4)
    assert flowfront("verify new.json") == 0


def test_the_default_warns_that_it_is_not_the_recommendation(capsys):
    # One class only: a higher one moves to the quicker link in every solution.
    Path("before.csv").write_text(f"{HEADING}\nf,A,B,5,udp\ng,A,C,1,udp\n")
    assert flowfront("solve links.csv --flows before.csv --algorithm lp -o plan.json") == 0
    Path("quicker.csv").write_text(LINKS + "A,B,10,0.5\n")
    assert flowfront("replan plan.json --network quicker.csv -o new.json") == 0
    capsys.readouterr()
    for choice, churn_mbps in (("", 5), ("--solution recommended", 0)):
        assert flowfront(f"export new.json {choice} --format json -o one.json") == 0
        assert read("one.json")["solutions"][0]["churn_mbps"] == churn_mbps
        assert ("The replan recommends solution" in capsys.readouterr().err) == (not choice)
    assert flowfront("export plan.json --solution recommended --format json") == 2


def test_a_series_is_followed(capsys):
    line = "replan plan.json --flows day.csv --each-sample --max-new-routes 0"
    assert flowfront(f"{line} --json -o day.json") == 0
    carried_mbps = [each["replanned"]["throughput_mbps"] for each in read("day.json")["samples"]]
    assert carried_mbps == pytest.approx([6, 20])
    assert flowfront(line) == 0
    assert "2024-01-01T00:15:00Z         30.0           20.0" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--flows before.csv --each-sample", "a single matrix, not a series"),
        ("--flows day.csv --each-sample --algorithm era", "--algorithm: --each-sample works with"),
        ("--flows day.csv --json", "--json is for --each-sample"),
        ("--flows day.csv --max-new-routes -1", "a whole number from 0"),
    ],
)
def test_options_that_do_not_go_together(options, cause, capsys):
    assert flowfront(f"replan plan.json {options}") == 2
    assert cause in capsys.readouterr().err
