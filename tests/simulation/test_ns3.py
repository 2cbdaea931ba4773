"""Against what the authors' ns-3 model measured on the same plans."""

import json
from functools import cache

import pytest

from routing_engine.plan_file import read_plan
from tests.simulation.plans import run


@cache
def compare(shared, case):
    reference = json.loads((shared / "reference/ns3" / f"{case}.json").read_text())
    plan = read_plan(shared / "reference/plans" / reference["plan"])
    return run(plan, transport=reference["transport"], seconds=reference["seconds"]), reference


@pytest.mark.parametrize("case", ["high150_lp_mptcp", "high50_lp_mptcp", "high50_lp_no_acks_mptcp"])
def test_mptcp_agrees_in_total_and_flow_by_flow(shared, case):
    result, reference = compare(shared, case)

    assert result.total_goodput_mbps == pytest.approx(reference["total_goodput_mbps"], rel=0.03)
    assert result.mean_delay_ms == pytest.approx(reference["mean_delay_ms"], rel=0.10)
    ours = {flow.id: flow.goodput_mbps for flow in result.flows}
    close = [
        ours[flow["id"]] == pytest.approx(flow["goodput_mbps"], rel=0.05)
        for flow in reference["flows"]
        if flow["goodput_mbps"]
    ]
    assert sum(close) >= 0.9 * len(close) > 0


@pytest.mark.parametrize("case", ["high150_ospf_ppfs", "high50_ospf_ppfs", "high50_lp_ppfs"])
def test_ospf_and_ppfs_agree_in_total(shared, case):
    result, reference = compare(shared, case)

    assert result.total_goodput_mbps == pytest.approx(reference["total_goodput_mbps"], rel=0.10)
    assert result.mean_delay_ms == pytest.approx(reference["mean_delay_ms"], rel=0.25)


def test_the_lp_over_mptcp_beats_ospf_as_in_the_paper(shared):
    planned, _ = compare(shared, "high150_lp_mptcp")
    ospf, _ = compare(shared, "high150_ospf_ppfs")

    assert planned.total_goodput_mbps >= 1.25 * ospf.total_goodput_mbps
    assert planned.mean_delay_ms < ospf.mean_delay_ms / 2
