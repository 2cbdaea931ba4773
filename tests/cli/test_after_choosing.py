"""A plan of ports or metrics, assessed later from the command line."""

from pathlib import Path

import pytest

from tests.support.command_line import flowfront, read

HEAD = "source,target,capacity_mbps,delay_ms,igp_cost\n"
# All of the traffic takes the second of two parallel circuits.
TWINS = "A,B,100,1,9\nA,B,100,1,1\n"
EXPAND = "--goal expand --target-utilisation 0.8 --port-gbps 0.05 --growth 0.5 --max-changes 0"


@pytest.fixture(autouse=True)
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(HEAD + TWINS)
    Path("flows.csv").write_text("source,target,demand_mbps\nA,B,160\n")
    assert flowfront(f"solve links.csv --flows flows.csv {EXPAND} -o plan.json") == 0


def assessed(options=""):
    assert flowfront(f"assess {options} --plan plan.json --json -o found") == 0
    return read("found")


def test_it_says_which_traffic_it_takes_and_what_it_counts_on(capsys):
    last, today = assessed(), assessed("--today")
    assert (last["max_utilisation"], last["igp"]["max_utilisation"]) == pytest.approx((0.8, 2.4))
    assert today["max_utilisation"] == pytest.approx(160 / 300)
    said = [" ".join(each["verdict"]["reservations"]) for each in (last, today)]
    assert "for the traffic of quarter 4" in said[0] and "for today’s traffic" in said[1]
    assert all("capacity from 100 Mbps to 300 Mbps" in each for each in said)
    for command in ("failures plan.json --fail-link 0", "simulate plan.json --seconds 0.1"):
        capsys.readouterr()
        assert flowfront(f"{command} -o out") == 0
        assert "The traffic is today’s" in capsys.readouterr().err


def test_ports_stay_with_their_twin_when_the_rows_shift():
    Path("later.csv").write_text(f"{HEAD}B,C,100,1,1\n{TWINS}")
    assert assessed("later.csv")["max_utilisation"] == pytest.approx(0.8)
