"""Flows that were estimated from counters are called so in every file and result."""

from dataclasses import replace

import numpy as np
import pytest

from routing_engine.evaluation.cautions import ESTIMATED_TRAFFIC, solution_cautions
from routing_engine.formats.reading import read_flows, read_network
from routing_engine.formats.writers.csv import flows_csv, series_csv
from routing_engine.formats.writers.lgf import to_lgf
from routing_engine.model.basis import BasisLabels
from routing_engine.model.network import Flow, Link, Node, Topology
from routing_engine.model.series import Series
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import read_plan, write_plan

OUT = Link("AB", "A", "B", 100.0, 1.0, reverse="BA")
PAIR = Topology((Node("A"), Node("B")), (OUT, OUT.turned("BA")))
FLOWS = (Flow("1", "A", "B", 10.0, estimated=True), Flow("2", "B", "A", 5.0))
SERIES = Series(FLOWS, np.array([1.8e9, 1.8e9 + 300]), np.array([[10.0, 5.0], [8.0, 4.0]]))


@pytest.mark.parametrize(("write", "traffic"), [(flows_csv, FLOWS), (series_csv, SERIES)])
def test_a_table_keeps_which_flows_are_estimated(tmp_path, write, traffic):
    (path := tmp_path / "flows.csv").write_text(write(traffic, PAIR))
    read = read_flows(path, PAIR)
    assert [flow.estimated for flow in read.flows] == [True, False]
    assert not read.warnings


def test_the_papers_format_keeps_it(tmp_path):
    (path := tmp_path / "pair.lgf").write_text(to_lgf(PAIR, FLOWS))
    assert [flow.estimated for flow in read_network(path).flows] == [True, False]


def test_an_operators_own_column_of_estimates_is_no_mark(tmp_path):
    (path := tmp_path / "flows.csv").write_text("source,target,demand_mbps,Estimated\nA,B,7,9\n")
    [flow] = read_flows(path, PAIR).flows
    assert (flow.demand_mbps, flow.estimated) == (7, False)


@pytest.mark.parametrize("estimated", [True, False])
def test_a_saved_plan_says_whether_its_traffic_is_estimated(tmp_path, estimated):
    flows = (replace(FLOWS[0], estimated=estimated), FLOWS[1])
    write_plan(solve(PAIR, flows, SolveSettings(algorithm="lp")), path := tmp_path / "plan.json")
    plan = read_plan(path)
    assert (ESTIMATED_TRAFFIC in solution_cautions(plan, 0)) == estimated
    facts = dict(BasisLabels.of_plan(plan).changed(traffic_name="March").facts(False))
    assert facts["Traffic"] == ("March (estimated)" if estimated else "March")
