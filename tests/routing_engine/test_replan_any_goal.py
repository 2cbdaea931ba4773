"""Replanning does the same for every goal: nothing where nothing changed, and a plan that holds."""

from dataclasses import replace

import numpy as np
import pytest

from routing_engine import (
    Scenario,
    SolveSettings,
    link_loads_mbps,
    replan,
    route_changes,
    select,
    solve,
    verify,
)
from routing_engine.evaluation.cautions import solution_cautions
from tests.routing_engine.backbones import SCENARIOS, SETTINGS, backbone, seeds
from tests.routing_engine.networks import TRIANGLE, network, udp

REPLANNED = [kind for kind in SETTINGS if not SETTINGS[kind].is_baseline]


def recommended(plan):
    return plan.solutions[plan.report["replan"]["recommended"]]


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("kind", REPLANNED)
def test_with_nothing_changed_nothing_moves(kind, seed):
    plan = solve(*backbone(seed), SETTINGS[kind])
    for index in {0, len(plan.solutions) // 2, len(plan.solutions) - 1}:
        again = replan(plan, index, plan.topology, plan.flows)
        kept, before = recommended(again), plan.solutions[index]
        assert kept.churn_mbps == pytest.approx(0, abs=1e-6)
        assert link_loads_mbps(again, kept) == pytest.approx(
            link_loads_mbps(plan, before), abs=1e-5
        )
        assert not route_changes(plan, index, again, again.report["replan"]["recommended"])


@pytest.mark.parametrize("seed", seeds(15))
@pytest.mark.parametrize("set_aside", [(), ("1",)])
def test_a_balanced_replan_holds_and_states_its_churn(seed, set_aside):
    plan = solve(*backbone(seed), SolveSettings(goal="balance", set_aside=set_aside))
    index, scenario = select(plan, "knee"), SCENARIOS[seed % len(SCENARIOS)]
    changed = scenario.degraded(plan.topology), scenario.scaled(plan.flows)
    found, fresh = (
        replan(plan, index, *changed),
        solve(*changed, SolveSettings.from_record(plan.settings)),
    )
    assert verify(found).faults == ()
    least = [each.solutions[0].figures["busiest_utilisation"] for each in (found, fresh)]
    assert least[0] == pytest.approx(least[1], rel=1e-5)
    churn_mbps = [solution.churn_mbps for solution in found.solutions]
    assert churn_mbps == sorted(churn_mbps, reverse=True)
    down = np.array(scenario.down_positions(plan.topology))
    assert not any(link_loads_mbps(found, each)[down].any() for each in found.solutions)


def test_a_balanced_replan_moves_only_what_brings_the_busiest_link_back():
    settings = SolveSettings(goal="balance", target_utilisation=0.8)
    plan = solve(TRIANGLE, (udp("f", "A", "B", 8),), settings)
    more = (udp("f", "A", "B", 10),)
    found = replan(plan, select(plan, "lowest-delay"), TRIANGLE, more)
    assert recommended(found).figures["busiest_utilisation"] <= 0.8 * (1 + 1e-6)
    assert recommended(found).churn_mbps == pytest.approx(0, abs=1e-6)
    assert found.solutions[0].figures["busiest_utilisation"] == pytest.approx(0.5)
    assert found.solutions[0].churn_mbps == pytest.approx(3)


def test_a_guarantee_that_falls_is_a_caution():
    plan = solve(TRIANGLE, (udp("f", "A", "B", 40),), SolveSettings("lp", min_share="max"))
    without = Scenario(failed_links=("0",)).degraded(TRIANGLE)
    found = replan(plan, select(plan), without, plan.flows)
    assert "The guaranteed share falls from 50% to 25%." in solution_cautions(found, 0)


def test_a_guarantee_is_not_claimed_for_a_flow_with_no_path():
    spur = network(("A", "B", 10, 1), ("B", "C", 10, 1))
    flows = (udp("f", "A", "B", 4), udp("g", "A", "C", 4))
    plan = solve(spur, flows, SolveSettings("lp", min_share=0.5))
    found = replan(plan, select(plan), replace(spur, links=spur.links[:2]), flows)
    assert solution_cautions(found, 0)[0] == (
        "There is no path for 1 flow, of 4 Mbps: A → C. No guarantee holds without a path."
    )
