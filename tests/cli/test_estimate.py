"""`flowfront estimate`, and `flowfront assess --counters`."""

from dataclasses import replace
from pathlib import Path

import pytest

from routing_engine import (
    Basis,
    Segment,
    SegmentPolicy,
    flows_csv,
    links_csv,
    read_flows,
    read_plan,
    to_lgf,
)
from routing_engine.model.link_edits import as_decided
from tests.support.command_line import flowfront, read
from tests.support.counted import counters_csv, counters_for, mesh, worst_loads_mbps

TRUTH = mesh()
ESTIMATE = "estimate net.csv --counters counters.csv --output estimated.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("net.csv").write_text(links_csv(TRUTH.topology))
    Path("flows.csv").write_text(flows_csv(TRUTH.traffic, TRUTH.topology))
    count(TRUTH)


def count(basis):
    Path("counters.csv").write_text(counters_csv(counters_for(basis, 0.02)))


def estimated():
    return read_flows("estimated.csv", TRUTH.topology)


@pytest.mark.parametrize("samples", [0, 3])
def test_the_estimate_is_assessed_and_solved_like_any_flows(samples, capsys):
    truth = mesh(samples=samples)
    count(truth)
    assert flowfront(ESTIMATE) == 0
    summary = capsys.readouterr().err
    assert "56 estimated flows" in summary
    assert "Counters: 24 of 24 links, and 16 at the edge; 0 ports not matched" in summary
    assert "Fit: within the noise of 2%" in summary

    assert flowfront("assess net.csv --flows estimated.csv --protect links --json -o a.json") == 0
    worst = worst_loads_mbps(truth.topology, truth.traffic).max() / 10_000
    assert read("a.json")["max_utilisation"] == pytest.approx(worst, rel=0.05)
    assert read("a.json")["basis"]["estimated"]

    assert flowfront("assess net.csv --counters counters.csv --protect links --json -o b.json") == 0
    direct = read("b.json")
    assert direct["max_utilisation"] == pytest.approx(read("a.json")["max_utilisation"])
    assert (direct["basis"]["traffic_name"], direct["basis"]["estimated"]) == ("counters.csv", True)
    assert direct["agreement"]["disagreeing"] == 0

    assert flowfront("solve net.csv --flows estimated.csv --algorithm ecmp -o plan.json") == 0
    assert all(flow.estimated for flow in read_plan("plan.json").flows)


def test_only_flows_that_are_named_count_as_measured():
    Path("net.lgf").write_text(to_lgf(TRUTH.topology, TRUTH.traffic))
    assert flowfront(ESTIMATE.replace("net.csv", "net.lgf")) == 0
    assert all(flow.estimated for flow in estimated().flows)

    Path("some.csv").write_text(flows_csv(TRUTH.traffic[:5], TRUTH.topology))
    assert flowfront(f"{ESTIMATE} --flows some.csv") == 0
    assert estimated().flows[:5] == TRUTH.traffic[:5]
    assert [flow.estimated for flow in estimated().flows[5:]] == [True] * 51


def test_it_follows_the_policies_in_place():
    policy = SegmentPolicy("A", "B", {(Segment("E"), Segment("B")): 1})
    steered = replace(TRUTH.topology, policies=(policy,))
    flows = (replace(TRUTH.traffic[0], demand_mbps=3000.0), *TRUTH.traffic[1:])
    count(Basis(steered, flows))
    Path("policies.csv").write_text("source,target,segments\nA,B,E > B\n")
    assert flowfront(f"{ESTIMATE} --policies policies.csv") == 0
    assert estimated().flows[0].demand_mbps == pytest.approx(3000, rel=0.15)


def test_counters_that_do_not_fit_give_an_estimate_a_warning_and_the_cause(capsys):
    wrong = as_decided(TRUTH.topology, {link: {"igp_cost": 1} for link in ("AC", "CA")})
    Path("net.csv").write_text(links_csv(wrong))
    assert flowfront(ESTIMATE) == 0
    printed = capsys.readouterr().err
    assert "warning: Check: no traffic matrix fits the counters within 2%" in printed
    assert "Fit: NOT within" in printed
    assert "The metric of A – C may be wrong." in printed

    assert flowfront("assess net.csv --counters counters.csv --json -o a.json") == 0
    assert any("no traffic matrix fits" in caution for caution in read("a.json")["cautions"])


def test_flows_that_disagree_with_the_counters_are_a_caution_on_every_answer(capsys):
    halved = tuple(replace(flow, demand_mbps=flow.demand_mbps / 2) for flow in TRUTH.traffic)
    Path("flows.csv").write_text(flows_csv(halved, TRUTH.topology))
    assess = "assess net.csv --flows flows.csv --counters counters.csv"
    summary = "The model disagrees with 40 of 40 ports"

    assert flowfront(f"{assess} --report report.html") == 0
    text = capsys.readouterr().out
    assert text.count(summary) == 1
    assert "of the counted traffic, and much the same share everywhere" in text
    assert summary in Path("report.html").read_text()
    assert flowfront(f"{assess} -o links.csv") == 0
    assert summary in capsys.readouterr().err


def test_counters_are_compared_with_the_network_as_it_was_and_not_the_scenario():
    scenario = "--fail-link AB --demand-scale 2 --json -o a.json"
    assert flowfront(f"assess net.csv --flows flows.csv --counters counters.csv {scenario}") == 0
    compared = read("a.json")["agreement"]
    assert compared["disagreeing"] == 0


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"{ESTIMATE} --noise 2", "--noise: expected a share from 0 to 0.5"),
        ("assess net.csv --flows flows.csv --noise 0.1", "go with --counters"),
        ("estimate net.csv --counters idle.csv -o estimated.csv", "nothing to estimate from"),
    ],
)
def test_what_cannot_be_estimated_is_refused(command, words, capsys):
    Path("idle.csv").write_text("source,target,mbps\nA,B,0\n")
    assert flowfront(command) == 2
    assert words in capsys.readouterr().err
    assert not Path("estimated.csv").exists()
