"""Replans under a limit on new routes, against a plain mixed-integer model."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_engine.choice import default_warnings, named_points, select
from routing_engine.errors import InfeasibleGuaranteeError, InputError
from routing_engine.model.network import Flow
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.support.progress import Monitor
from routing_engine.verification import verify
from routing_engine.whatif.replan import replan
from tests.routing_engine.exact_routes import most_by_class_mbps, new_routes
from tests.routing_engine.networks import (
    TRIANGLE,
    assert_valid,
    cases,
    network,
    served_mbps,
    simple_paths,
    udp,
)

LP = SolveSettings("lp")
# Two flows, each with a direct link of 10 Mbps and a detour: of 2 Mbps for A, and 10 for D.
_TRIANGLES = (
    *(("A", "B", 10, 1), ("A", "C", 2, 2), ("C", "B", 2, 2)),
    *(("D", "E", 10, 1), ("D", "F", 10, 2), ("F", "E", 10, 2)),
)
TWO_TRIANGLES = network(*_TRIANGLES)


def two_flows(mbps, **of_the_first):
    return udp("a", "A", "B", mbps, **of_the_first), udp("d", "D", "E", mbps)


# Leaving this one out lowers the mean delay, so a front has more than one solution.
WITH_A_SLOW_LINK = network(*_TRIANGLES, ("G", "H", 10, 50))
GROWN = (*two_flows(20), udp("g", "G", "H", 10))


def recommended(plan):
    return plan.solutions[select(plan, "recommended")]


def shaken(flows, rng):
    return tuple(replace(f, demand_mbps=f.demand_mbps * rng.uniform(0.1, 4)) for f in flows)


def assert_near_the_most(earlier, new, limit, most_mbps):
    assert_valid(new)
    assert verify(new).faults == ()
    for solution in new.solutions:
        assert solution.figures["new_routes"] == new_routes(earlier, 0, new, solution) <= limit
    served = served_mbps(new, recommended(new))
    for priority in most_mbps:
        carried_mbps = sum(served[flow.id] for flow in new.flows if flow.priority >= priority)
        exact_mbps = sum(mbps for each, mbps in most_mbps.items() if each >= priority)
        assert carried_mbps == pytest.approx(exact_mbps, rel=0.005)


@pytest.mark.parametrize("paths", ["ksp", "any"])
@settings(max_examples=12)
@given(case=cases(max_flows=6), seed=st.integers(0, 2**32), limit=st.integers(0, 3))
def test_each_class_gets_the_most_that_the_limit_allows(paths, case, seed, limit):
    (topology, flows), rng = case, np.random.default_rng(seed)
    flows = tuple(replace(flow, priority=int(rng.integers(2))) for flow in flows)
    before = tuple(replace(flow, demand_mbps=flow.demand_mbps / 3) for flow in flows)
    plan = solve(topology, shaken(before, rng), SolveSettings("lp", paths, k=3))
    new = replan(plan, 0, topology, shaken(flows, rng), max_new_routes=limit)
    every = [simple_paths(topology, flow.source, flow.target) for flow in flows]
    most_mbps = most_by_class_mbps(plan, 0, new, limit, every if paths == "any" else None)
    assert_near_the_most(plan, new, limit, most_mbps)


@settings(max_examples=12)
@given(case=cases(), seed=st.integers(0, 2**32), limit=st.integers(0, 2))
def test_a_guarantee_is_refused_only_where_no_choice_of_routes_meets_it(case, seed, limit):
    (topology, flows), rng = case, np.random.default_rng(seed)
    plan, flows = solve(topology, flows, LP), shaken(flows, rng)
    unlimited = replan(plan, 0, topology, flows, min_share="max")
    share = 0.8 * unlimited.report["guaranteed_share"]
    most_mbps = most_by_class_mbps(plan, 0, unlimited, limit, min_share=share)
    if most_mbps is None:
        with pytest.raises(InfeasibleGuaranteeError, match=f"With at most {limit} new route"):
            replan(plan, 0, topology, flows, min_share=share, max_new_routes=limit)
    else:
        new = replan(plan, 0, topology, flows, min_share=share, max_new_routes=limit)
        assert_near_the_most(plan, new, limit, most_mbps)


def test_a_large_change_on_a_backbone_is_within_half_a_percent():
    rng, names = np.random.default_rng(5), [f"n{number}" for number in range(12)]
    pairs = [(at, (at + step) % 12) for at in range(12) for step in (1, 4)]
    topology = network(
        *((names[a], names[b], rng.integers(10, 40), rng.uniform(1, 9)) for a, b in pairs)
    )
    flows = tuple(
        Flow(f"f{number}", *map(str, rng.choice(names, 2, replace=False)), rng.uniform(1, 6))
        for number in range(40)
    )
    plan = solve(topology, flows, LP)
    grown = tuple(replace(flow, demand_mbps=rng.lognormal(2.5, 1)) for flow in flows)
    new = replan(plan, 0, topology, grown, max_new_routes=5)
    assert_near_the_most(plan, new, 5, most_by_class_mbps(plan, 0, new, 5))
    assert recommended(new).throughput_mbps < 0.99 * new.report["optimal_throughput_mbps"]


def test_the_one_route_goes_to_the_higher_class_though_the_other_would_carry_more():
    for priority, rates_mbps in ((0, {"a": 10, "d": 20}), (1, {"a": 12, "d": 10})):
        plan = solve(TWO_TRIANGLES, two_flows(5, priority=priority), LP)
        new = replan(plan, 0, TWO_TRIANGLES, two_flows(20, priority=priority), max_new_routes=1)
        assert served_mbps(new, recommended(new)) == pytest.approx(rates_mbps)


def test_flows_that_had_no_demand_do_not_count():
    plan = solve(TWO_TRIANGLES, (udp("a", "A", "B", 0), udp("old", "F", "E", 1)), LP)
    new = replan(plan, 0, TWO_TRIANGLES, two_flows(20), max_new_routes=0)
    assert served_mbps(new, recommended(new)) == pytest.approx({"a": 12, "d": 20})


def test_a_route_that_a_rule_closes_is_replaced_only_within_the_limit():
    plan = solve(TRIANGLE, (udp("f", "A", "B", 5),), LP)
    ruled = (udp("f", "A", "B", 5, avoid=("0",)),)
    for limit, carried_mbps in ((0, 0), (1, 5)):
        new = replan(plan, 0, TRIANGLE, ruled, max_new_routes=limit)
        assert (recommended(new).throughput_mbps, recommended(new).churn_mbps) == (carried_mbps, 5)
        assert verify(new).faults == ()
    with pytest.raises(InfeasibleGuaranteeError, match=r"no route \(1\): f\."):
        replan(plan, 0, TRIANGLE, ruled, max_new_routes=0, min_share=0.5)


def test_what_a_limit_held_back_is_carried_once_it_is_lifted():
    plan = solve(TWO_TRIANGLES, two_flows(5), LP)
    held = replan(plan, 0, TWO_TRIANGLES, two_flows(20), max_new_routes=0)
    assert "there is room for 20.0 Mbps, 62.50% of the 32.0 Mbps" in held.report["notes"][0]
    lifted = replan(held, select(held, "recommended"), TWO_TRIANGLES, held.flows)
    assert recommended(lifted).throughput_mbps == pytest.approx(32)


def test_spare_routes_go_to_less_delay():
    plan = solve(network(("A", "B", 10, 5)), (udp("f", "A", "B", 8),), LP)
    quicker = network(("A", "B", 10, 5), ("A", "B", 10, 1))
    for limit, least_ms in ((0, 5), (1, 1)):
        new = replan(plan, 0, quicker, plan.flows, max_new_routes=limit)
        assert min(solution.delay_ms for solution in new.solutions) == least_ms
        assert recommended(new).churn_mbps == 0
        assert bool(default_warnings(new)) == bool(limit)
    assert "recommended" not in named_points(plan)


@pytest.mark.parametrize(
    ("goal", "options", "cause"),
    [
        ("balance", {"max_new_routes": 1}, "needs the goal throughput; this plan's is balance"),
        ("balance", {"algorithm": "era"}, "era needs the goal throughput"),
        ("throughput", {"max_new_routes": -1}, "a whole number from 0"),
        ("throughput", {"objectives": ["route_changes"]}, "the LP takes none"),
        ("throughput", {"algorithm": "ospf"}, "expected lp, era, hybrid"),
    ],
)
def test_what_a_replan_cannot_follow_is_refused(goal, options, cause):
    plan = solve(TRIANGLE, (udp("f", "A", "B", 5),), LP)
    plan = replace(plan, settings={**plan.settings, "goal": goal})
    with pytest.raises(InputError, match=cause):
        replan(plan, 0, TRIANGLE, plan.flows, **options)


def test_verify_counts_the_routes_and_checks_the_recommendation():
    plan = solve(WITH_A_SLOW_LINK, two_flows(5), LP)
    new = replan(plan, 0, WITH_A_SLOW_LINK, GROWN, max_new_routes=2)

    def faults(solutions=new.solutions, without="", **outcome):
        report = {name: value for name, value in new.report.items() if name != without}
        report["replan"] = {**report["replan"], **outcome}
        return " ".join(verify(replace(new, report=report, solutions=solutions)).faults)

    def with_last(**changes):
        return (*new.solutions[:-1], replace(new.solutions[-1], **changes))

    assert not faults()
    assert "2 new routes, over the limit of 1" in faults(max_new_routes=1)
    assert "is not the one for the replan to recommend" in faults(recommended=0)
    assert "does not record the earlier ones" in faults(without="earlier")
    assert "new_routes is given as 1" in faults(with_last(figures={"new_routes": 1}))
    assert "churn_mbps is given as 3" in faults(with_last(churn_mbps=3))


def test_the_front_grows_live_and_a_stopped_replan_keeps_it():
    plan, fronts = solve(WITH_A_SLOW_LINK, two_flows(5), LP), []

    def watch(progress):
        fronts.extend([progress.front] if progress.front else [])

    whole = replan(plan, 0, WITH_A_SLOW_LINK, GROWN, Monitor(watch))
    assert len(fronts[0]) < len(fronts[-1])
    assert fronts[0] == [[recommended(whole).churn_mbps, recommended(whole).throughput_mbps]]
    fronts.clear()
    monitor = Monitor(watch, should_stop=lambda: len(fronts) > 1)
    stopped = replan(plan, 0, WITH_A_SLOW_LINK, GROWN, monitor)
    assert stopped.report["cancelled"]
    assert len(stopped.solutions) < len(whole.solutions)
    assert np.array_equal(recommended(stopped).rates_mbps, recommended(whole).rates_mbps)
    assert verify(stopped).faults == ()


@pytest.mark.parametrize("algorithm", ["lp", "era", "hybrid"])
@pytest.mark.parametrize(("limit", "direct_mbps"), [(None, 6), (1, 6), (0, 0.5)])
def test_a_new_higher_class_moves_bulk_traffic_off_the_quick_path(algorithm, limit, direct_mbps):
    bulk, voice = udp("bulk", "A", "B", 9.5), udp("voice", "A", "B", 6, priority=1)
    plan = solve(TRIANGLE, (bulk,), replace(LP, population=8, generations=2))
    new = replan(plan, 0, TRIANGLE, (bulk, voice), max_new_routes=limit, algorithm=algorithm)
    for solution in new.solutions if limit != 0 else [recommended(new)]:
        assert new.rates_by_flow(solution)[1][0] == pytest.approx(direct_mbps, abs=1e-4)
    assert recommended(new).throughput_mbps >= 0.99 * 15.5
    assert new.report["replan"]["forced_churn_mbps"] == 0
    assert verify(new).faults == ()


def test_a_flow_that_is_promoted_takes_the_quick_path_and_then_nothing_moves():
    flows = (udp("a", "A", "B", 10), udp("b", "A", "B", 10, priority=1))
    plan = solve(TRIANGLE, flows, LP)
    promoted = (replace(flows[0], priority=2), flows[1])
    new = replan(plan, 0, TRIANGLE, promoted)
    assert new.rates_by_flow(recommended(new))[0] == pytest.approx([10, 0], abs=1e-4)
    assert recommended(replan(new, select(new, "recommended"), TRIANGLE, promoted)).churn_mbps == 0
