from dataclasses import replace

import pytest
from hypothesis import given, settings

from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.changes import RouteChange, route_changes
from routing_engine.whatif.replan import replan
from tests.routing_engine.networks import (
    TRIANGLE,
    assert_valid,
    cases,
    most_throughput_mbps,
    network,
    udp,
)

LP = SolveSettings("lp")


def recommended(plan):
    return plan.solutions[plan.report["replan"]["recommended"]]


def test_nothing_moves_when_nothing_has_changed():
    plan = solve(TRIANGLE, (udp("f", "A", "B", 15),), LP)
    again = replan(plan, 0, plan.topology, plan.flows)
    assert route_changes(plan, 0, again, again.report["replan"]["recommended"]) == []


def test_lower_delay_is_offered_at_the_price_of_churn():
    plan = solve(network(("A", "B", 10, 5)), (udp("f", "A", "B", 8),), LP)
    new = replan(plan, 0, network(("A", "B", 10, 5), ("A", "B", 10, 1)), plan.flows)
    assert (recommended(new).churn_mbps, recommended(new).delay_ms) == (0, 5)
    assert any((s.churn_mbps, s.delay_ms, s.throughput_mbps) == (8, 1, 8) for s in new.solutions)
    assert new.report["replan"]["fresh_churn_mbps"] == 8


def test_routes_are_matched_when_row_numbers_shift():
    plan = solve(TRIANGLE, (udp("1", "A", "B", 4), udp("2", "A", "C", 3)), LP)
    without_direct_link = network(("A", "C", 10, 2), ("C", "B", 10, 2))
    flows = (udp("1", "A", "C", 3), udp("2", "A", "B", 4))
    new = replan(plan, 0, without_direct_link, flows)
    assert new.report["replan"]["forced_churn_mbps"] == 4
    assert route_changes(plan, 0, new, new.report["replan"]["recommended"]) == [
        RouteChange("2", ("0",), ("A", "B"), 4, 0),
        RouteChange("2", ("0", "1"), ("A", "C", "B"), 0, 4),
    ]


@pytest.mark.parametrize("algorithm", ["lp", "ospf"])
@settings(max_examples=15)
@given(case=cases())
def test_a_replan_is_feasible_and_its_churn_is_what_the_route_changes_add_up_to(algorithm, case):
    topology, flows = case
    plan = solve(topology, flows, SolveSettings(algorithm))
    first = flows[0]
    swapped = replace(first, id="new", source=first.target, target=first.source)
    new = replan(plan, 0, topology, (*flows, swapped))
    assert_valid(new)
    assert recommended(new).throughput_mbps >= 0.99 * most_throughput_mbps(new)
    assert recommended(new).churn_mbps <= new.report["replan"]["fresh_churn_mbps"] + 1e-3
    for index, solution in enumerate(new.solutions):
        changes = route_changes(plan, 0, new, index)
        left_mbps = sum(max(0, change.before_mbps - change.after_mbps) for change in changes)
        assert solution.churn_mbps == pytest.approx(left_mbps, abs=1e-5 * first.demand_mbps)


@settings(max_examples=8)
@given(case=cases())
def test_a_fresh_solve_is_said_to_move_what_solving_again_moves(case):
    topology, flows = case
    plan = solve(topology, flows, SolveSettings("hybrid", population=8, generations=2))
    top = len(plan.solutions) - 1
    assert replan(plan, top, topology, flows).report["replan"]["fresh_churn_mbps"] == 0
    grown = tuple(replace(flow, demand_mbps=1.5 * flow.demand_mbps) for flow in flows)
    changes = route_changes(plan, top, solve(topology, grown, LP), 0)
    left_mbps = sum(max(0, change.before_mbps - change.after_mbps) for change in changes)
    stated_mbps = replan(plan, top, topology, grown).report["replan"]["fresh_churn_mbps"]
    assert stated_mbps == pytest.approx(left_mbps, abs=1e-5 * flows[0].demand_mbps)
