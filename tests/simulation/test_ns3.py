"""Against what the authors' ns-3 model measured on the same plans, to the README's figures."""

import json
import re
from functools import cache
from pathlib import Path

import pytest

from routing_engine.storage.plan_file import read_plan
from tests.simulation.plans import run

README = " ".join((Path(__file__).parents[2] / "README.md").read_text("utf-8").split())
MPTCP_CASES = ["high150_lp_mptcp", "high50_lp_mptcp", "high50_lp_no_acks_mptcp"]


@cache
def compare(shared, case):
    reference = json.loads((shared / "reference/ns3" / f"{case}.json").read_text())
    plan = read_plan(shared / "reference/plans" / reference["plan"])
    return run(plan, transport=reference["transport"], seconds=reference["seconds"]), reference


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [*MPTCP_CASES, "high150_ospf_ppfs", "high50_ospf_ppfs", "high50_lp_ppfs"]
)
def test_the_totals_agree_as_the_readme_claims(shared, case):
    result, reference = compare(shared, case)
    claim = re.search(r"within (\d+)% of ns-3 on total goodput and (\d+)% on mean delay", README)
    for name, percent in zip(("total_goodput_mbps", "mean_delay_ms"), claim.groups(), strict=True):
        assert getattr(result, name) == pytest.approx(reference[name], rel=int(percent) / 100)


@pytest.mark.parametrize("case", MPTCP_CASES)
def test_mptcp_agrees_flow_by_flow(shared, case):
    result, reference = compare(shared, case)
    ours = {flow.id: flow.goodput_mbps for flow in result.flows}
    close = [
        ours[flow["id"]] == pytest.approx(flow["goodput_mbps"], rel=0.05)
        for flow in reference["flows"]
        if flow["goodput_mbps"]
    ]
    assert sum(close) >= 0.99 * len(close) > 0


def test_the_lp_over_mptcp_beats_ospf_as_in_the_paper(shared):
    planned, _ = compare(shared, "high150_lp_mptcp")
    ospf, _ = compare(shared, "high150_ospf_ppfs")

    assert planned.total_goodput_mbps >= 1.25 * ospf.total_goodput_mbps
    assert planned.mean_delay_ms < ospf.mean_delay_ms / 2
