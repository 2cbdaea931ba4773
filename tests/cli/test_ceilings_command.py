"""Ceilings in `flowfront estimate` and `flowfront assess`."""

import csv
from pathlib import Path

import pytest

from routing_engine import links_csv
from tests.support import ring
from tests.support.command_line import flowfront, read

ASSESS = "assess net.csv --protect links"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("net.csv").write_text(links_csv(ring.NETWORK))
    Path("counters.csv").write_text(ring.counters_csv({0: 0.5, 1: 1}))


def answer(options):
    flowfront(f"{ASSESS} {options} --json --output out.json")
    return read("out.json")


def test_a_written_estimate_is_safe_only_beside_its_counters(capsys):
    assert not flowfront("estimate net.csv --counters counters.csv --output flows.csv")
    assert "Under any failure tried, no link can pass" in capsys.readouterr().err
    assert answer("--flows flows.csv --threshold 1")["verdict"]["safety"] == "unknown"
    found = answer("--flows flows.csv --counters counters.csv --threshold 1")
    assert found["verdict"]["safety"] == "safe"
    assert 1 < found["ceilings"]["worst"]["utilisation"] * 100 / ring.worst_mbps() < 1.5


def test_a_measured_pair_counts_only_in_the_samples_that_have_it():
    Path("pairs.csv").write_text(f"time,source,target,mbps\n{ring.time_of(0)},A,C,10\n")
    flowfront("estimate net.csv --counters counters.csv --flows pairs.csv --output flows.csv")
    found = answer("--flows flows.csv --counters counters.csv")
    for link in found["ceilings"]["links"]:
        true_mbps = max(ring.loads_mbps(without=each)[link["id"]] for each in ring.CIRCUITS)
        assert link["worst"] * ring.CAPACITY_MBPS >= true_mbps


def test_the_gate_keeps_to_the_estimate_and_warns_of_the_ceiling(capsys):
    share = answer("--counters counters.csv")["max_utilisation"] + 0.001
    assert flowfront(f"{ASSESS} --counters counters.csv --fail-above {share}") == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("Safe unless one more thing fails.")
    assert "; at most " in printed.out
    assert "The gate is passed on the estimate alone." in printed.err


def test_the_table_of_links_has_the_ceilings_of_the_scaled_traffic_with_added_flows():
    Path("new.csv").write_text("source,target,mbps\nA,B,7\n")
    options = "--counters counters.csv --demand-scale 2 --add-flows new.csv"
    flowfront(f"assess net.csv {options} --output links.csv")
    for row in csv.DictReader(Path("links.csv").read_text().splitlines()):
        true_mbps = ring.loads_mbps(2)[row["id"]] + 14 * (row["id"] == "AB")
        assert 1 < float(row["ceiling"]) * ring.CAPACITY_MBPS / true_mbps < 1.03
