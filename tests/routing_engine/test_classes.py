"""Each class gets its most throughput and then its least delay, from the highest class down."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from routing_engine import analysis, choice, verify
from routing_engine.formats import read_network
from routing_engine.goals.throughput import programs
from routing_engine.model.network import Flow
from routing_engine.model.scenario import Scenario
from routing_engine.refine import refine
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.impact import assess
from routing_engine.whatif.replan import replan
from tests.routing_engine.networks import (
    TRIANGLE,
    cases,
    loads_mbps,
    network,
    path_delay_ms,
    simple_paths,
    udp,
)

# Both fit, and one of them has to take the detour.
VOICE_AND_BULK = (udp("voice", "A", "B", 6, priority=1), udp("bulk", "A", "B", 9.5))
SMALL = {"population": 12, "generations": 6}


@st.composite
def cases_with_classes(draw):
    topology, flows = draw(cases(max_nodes=5, max_flows=6))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    return topology, tuple(replace(flow, priority=int(rng.integers(3))) for flow in flows)


class InOrder:
    """An LP over listed paths, in which each optimum becomes a limit on the next."""

    def __init__(self, plan, paths, demands_mbps=None):
        routes = [(flow, path) for flow, own in zip(plan.flows, paths, strict=True) for path in own]
        loads = [loads_mbps(plan, [(flow, path, 1)]) for flow, path in routes]
        self.rows = [[load[link.id] for load in loads] for link in plan.topology.links]
        self.rows += [[owner is flow for owner, _ in routes] for flow in plan.flows]
        self.limits = [link.capacity_mbps for link in plan.topology.links]
        self.limits += list(demands_mbps or (flow.demand_mbps for flow in plan.flows))
        self.unit_mbps = max(self.limits)
        self.delays_ms = np.array([path_delay_ms(plan, path) for _, path in routes])
        priorities = np.array([flow.priority for flow, _ in routes])
        self.classes = {int(each): priorities == each for each in np.unique(priorities)[::-1]}

    def least(self, costs):
        limits = np.divide(self.limits, self.unit_mbps)
        found = linprog(costs, self.rows, limits, options={"presolve": False})
        assert found.success, found.message
        return found.fun * self.unit_mbps

    def keep(self, costs, most):
        self.rows.append(costs)
        self.limits.append(most + 1e-8 * self.unit_mbps)


def totals(plan, solution):
    """Each class's throughput, and its rate times delay."""
    found = {flow.priority: np.zeros(2) for flow in plan.flows}
    for flow, paths, rates in zip(
        plan.flows, plan.paths, plan.rates_by_flow(solution), strict=True
    ):
        for path, rate_mbps in zip(paths, rates, strict=True):
            found[flow.priority] += rate_mbps, rate_mbps * path_delay_ms(plan, path)
    return found


def assert_quickest_in_order(lp, got, lowest_too=False):
    """No class can be quicker, unless one carries less or a higher one is slower."""
    for priority, members in lp.classes.items():
        lp.keep(-1.0 * members, -got[priority][0])
    for priority, members in list(lp.classes.items())[: None if lowest_too else -1]:
        least = lp.least(lp.delays_ms * members)
        assert got[priority][1] == pytest.approx(least, rel=1e-4, abs=1e-3 * lp.unit_mbps)
        lp.keep(lp.delays_ms * members, got[priority][1])


def paths_of(plan):
    if not plan.any_paths:
        return plan.paths
    return [simple_paths(plan.topology, flow.source, flow.target) for flow in plan.flows]


@pytest.mark.parametrize("paths", ["ksp", "any", "priced"])
@given(cases_with_classes())
def test_the_lp_is_optimal_in_each_throughput_and_then_each_delay(paths, case):
    with pytest.MonkeyPatch.context() as patch:
        if paths == "priced":
            patch.setattr(programs, "MIN_FLOWS_PRICED", 1)
            patch.setattr(programs, "MIN_FLOWS_PER_SOURCE", 1)
        plan = solve(*case, SolveSettings("lp", "any" if paths == "any" else "ksp", k=3))
    assert verify(plan).faults == ()
    if not plan.flow_start[-1]:
        return
    got, lp = totals(plan, plan.solutions[0]), InOrder(plan, paths_of(plan))
    for priority, members in lp.classes.items():
        most_mbps = -lp.least(-1.0 * members)
        assert got[priority][0] == pytest.approx(most_mbps, rel=2e-4, abs=1e-4 * lp.unit_mbps)
        lp.keep(-1.0 * members, -got[priority][0])
    assert_quickest_in_order(lp, got, lowest_too=True)


@pytest.mark.parametrize("paths", ["ksp", "any"])
@settings(max_examples=10)
@given(cases_with_classes())
def test_so_is_every_solution_of_the_hybrid_at_its_own_throughput(paths, case):
    plan = solve(*case, SolveSettings("hybrid", paths, k=3, **SMALL))
    assert verify(plan).faults == ()
    for solution in plan.solutions[::-4] if plan.flow_start[-1] else ():
        assert_quickest_in_order(InOrder(plan, plan.paths), totals(plan, solution))


def replanned_with_classes_turned_round(topology, flows, fair=False):
    plan = solve(topology, flows, SolveSettings("lp", k=3, fair=fair))
    return replan(plan, 0, topology, tuple(replace(f, priority=2 - f.priority) for f in flows))


@pytest.mark.parametrize("fair", [False, True])
@settings(max_examples=15)
@given(cases_with_classes())
def test_and_of_a_replan_once_the_classes_are_turned_round(fair, case):
    found = replanned_with_classes_turned_round(*case, fair)
    assert verify(found).faults == ()
    for solution in found.solutions[::3] if found.flow_start[-1] and not fair else ():
        assert_quickest_in_order(InOrder(found, found.paths), totals(found, solution))


@settings(max_examples=20)
@given(cases_with_classes(), st.sampled_from([(), ("flows_split",)]))
def test_in_era_no_class_can_be_quicker_unless_some_flow_loses(case, objectives):
    plan = solve(*case, SolveSettings("era", k=3, objectives=objectives, **SMALL))
    assert verify(plan).faults == ()
    for solution in plan.solutions[::-4] if plan.flow_start[-1] else ():
        rates_mbps = analysis.flow_rates_mbps(plan, solution).tolist()
        assert_quickest_in_order(InOrder(plan, plan.paths, rates_mbps), totals(plan, solution))


def voice_delays_ms(plan):
    return {analysis.class_figures(plan, solution)[0].delay_ms for solution in plan.solutions}


@pytest.mark.parametrize("paths", ["ksp", "any"])
@pytest.mark.parametrize("algorithm", ["lp", "era", "hybrid"])
def test_voice_keeps_the_direct_link_in_every_solution(algorithm, paths):
    plan = solve(TRIANGLE, VOICE_AND_BULK, SolveSettings(algorithm, paths, **SMALL))
    top = choice.max_throughput(plan)
    assert plan.solutions[top].throughput_mbps == pytest.approx(15.5)
    more = (VOICE_AND_BULK[0], replace(VOICE_AND_BULK[1], demand_mbps=12))
    for each in (plan, refine(plan, top, 1), replan(plan, top, TRIANGLE, more)):
        assert voice_delays_ms(each) == {1}
        assert verify(each).faults == ()
    assert verify(plan).unchecked == ()


def test_and_when_it_is_planned_again_after_a_failure():
    topology = network(("A", "B", 10, 1), ("A", "C", 10, 2), ("C", "B", 10, 2), ("A", "B", 10, 0.5))
    plan = solve(topology, VOICE_AND_BULK, SolveSettings("lp"))
    after = assess(plan, 0, Scenario(("3",))).reoptimised
    assert after.delay_ms == pytest.approx((6 * 1 + 9.5 * 4) / 15.5)


def test_a_higher_class_takes_the_detour_where_that_lets_a_lower_one_carry_more():
    voice, bulk = VOICE_AND_BULK
    plan = solve(TRIANGLE, (voice, replace(bulk, k=1)), SolveSettings(**SMALL))
    first, last = (analysis.class_figures(plan, plan.solutions[index]) for index in (0, -1))
    assert (first[0].throughput_mbps, first[0].delay_ms) == pytest.approx((6, 1))
    assert [each.throughput_mbps for each in last] == pytest.approx([6, 9.5])


def test_a_replan_copes_with_a_running_trickle_on_full_links():
    topology = network(("B", "C", 9, 6), ("B", "A", 8, 3), ("D", "B", 1, 4), ("C", "E", 3, 1))
    ends = (("D", "B", 12.8, 0), ("E", "D", 11.6, 1), ("D", "B", 3.1, 2), ("B", "E", 6.4, 0))
    flows = tuple(Flow(f"f{i}", *each[:3], priority=each[3]) for i, each in enumerate(ends))
    found = replanned_with_classes_turned_round(topology, flows)
    assert [each.throughput_mbps for each in found.solutions] == pytest.approx([4], rel=1e-4)


def test_a_replan_moves_more_where_rounding_hides_the_order_at_the_least_churn():
    circuits = [
        ("B", "D", 3, 7),
        ("B", "D", 10, 3),
        ("D", "C", 4, 8),
        ("D", "B", 8, 0),
        ("D", "C", 2, 0),
        ("E", "B", 4, 2),
        ("A", "C", 7, 5),
        ("D", "A", 4, 6),
        ("B", "A", 4, 3),
    ]
    topology = network(*circuits)
    ends = [
        ("A", "C", 8.370021461376258, 1),
        ("D", "C", 3.105158938184395, 1),
        ("D", "E", 1.2530364004154477, 0),
        ("C", "E", 8.50680829782311, 2),
        ("B", "C", 8.56844205377094, 1),
        ("B", "D", 10.612603515569779, 0),
    ]
    flows = tuple(Flow(f"f{i}", *each[:3], priority=each[3]) for i, each in enumerate(ends))
    assert verify(replanned_with_classes_turned_round(topology, flows, fair=True)).faults == ()


def test_verify_refuses_a_plan_that_sends_the_higher_class_round():
    plan = solve(TRIANGLE, VOICE_AND_BULK, SolveSettings("lp"))
    swapped = analysis.problem_of(plan).solution(np.array([0.5, 5.5, 9.5, 0]))
    (fault,) = verify(replace(plan, solutions=(swapped,))).faults
    assert "gives priority 1 a rate times delay of 22.5, where class_delays has 6" in fault
    report = deepcopy(plan.report)
    report["class_delays"][0]["cost_mbps_ms"] = 22.5
    verdict = verify(replace(plan, solutions=(swapped,), report=report))
    assert "not all shown to be the least" in verdict.unchecked[0]
    report["class_delays"][0]["floor"] += 16.5
    assert "give a floor of" in verify(replace(plan, report=report)).faults[0]


@pytest.mark.parametrize("paths", ["ksp", "any"])
def test_the_classes_delays_are_proven_at_the_papers_size(shared, paths):
    imported = read_network(shared / "reference" / "geant" / "high50.lgf")
    flows = tuple(replace(flow, priority=n % 3) for n, flow in enumerate(imported.flows))
    plan = solve(imported.topology, flows, SolveSettings("lp", paths))
    verdict = verify(plan)
    assert [entry["priority"] for entry in plan.report["class_delays"]] == [2, 1]
    assert not verdict.faults and not any("class_delays" in each for each in verdict.unchecked)
    assert_quickest_in_order(InOrder(plan, plan.paths), totals(plan, plan.solutions[0]))
