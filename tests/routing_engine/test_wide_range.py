"""Rates nine orders of magnitude apart. `python -m benchmarks wide_range` tries many more."""

from dataclasses import replace

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_engine.analysis import problem_of
from routing_engine.formats import read_network
from routing_engine.lp.model_file import write_model
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from tests.routing_engine.networks import (
    assert_valid,
    cases,
    loads_mbps,
    most_throughput_mbps,
    network,
    routes_of,
    served_mbps,
    udp,
)
from tests.routing_engine.wide_range import plans_of, wide_case

SEEDS = st.integers(0, 2**32)
# Rare cases, each of which fails in a solver that is less careful about rounding.
DELICATE = (45, 49, 124, 173, 181, 243, 358, 846, 2071, 2542, 10123, 10299, 10393)


def check_every_plan(seed):
    case = wide_case(seed)
    for plan in plans_of(case):
        assert_valid(plan, case.settings.max_utilisation)
        for solution in plan.solutions:
            served = served_mbps(plan, solution)
            for flow in plan.flows:
                own = flow.min_share
                share = plan.report["guaranteed_share"] if own is None else own
                assert served[flow.id] >= share * flow.demand_mbps * (1 - 1e-6) - 1e-6


@pytest.mark.slow
@settings(max_examples=25)
@given(SEEDS)
def test_solving_breaking_refining_and_replanning_end_in_valid_plans(seed):
    check_every_plan(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", DELICATE)
def test_so_do_the_delicate_cases(seed):
    check_every_plan(seed)


@settings(max_examples=15)
@given(SEEDS)
def test_the_lp_is_optimal_and_leaves_no_small_flow_out_where_there_is_room(seed):
    case = wide_case(seed)
    flows = tuple(replace(flow, priority=0, min_share=None) for flow in case.flows)
    plan = solve(case.topology, flows, SolveSettings("lp"))
    (solution,) = plan.solutions
    assert solution.throughput_mbps == pytest.approx(most_throughput_mbps(plan), rel=1e-7)
    routes, served = routes_of(plan, solution), served_mbps(plan, solution)
    loads = loads_mbps(plan, routes)
    for flow, path, _ in routes:
        if served[flow.id] < flow.demand_mbps * 0.999:
            needed = loads_mbps(plan, [(flow, path, flow.demand_mbps * 0.001)])
            capacity = {link: plan.topology.link(link).capacity_mbps for link in needed}
            assert any(loads[link] + needed[link] > capacity[link] - 1e-6 for link in needed)


@pytest.mark.parametrize(("rate_factor", "delay_factor"), [(1e-7, 1), (1e6, 1e-3), (1, 1e7)])
@settings(max_examples=10)
@given(case=cases())
def test_the_units_do_not_change_the_answer(rate_factor, delay_factor, case):
    topology, flows = case
    links = tuple(
        replace(x, capacity_mbps=x.capacity_mbps * rate_factor, delay_ms=x.delay_ms * delay_factor)
        for x in topology.links
    )
    scaled_flows = tuple(replace(f, demand_mbps=f.demand_mbps * rate_factor) for f in flows)
    chosen = SolveSettings("lp", k=50, min_share="max")
    plan = solve(topology, flows, chosen)
    scaled = solve(replace(topology, links=links), scaled_flows, chosen)
    (a,), (b,) = plan.solutions, scaled.solutions
    assert scaled.report["guaranteed_share"] == pytest.approx(plan.report["guaranteed_share"])
    assert b.throughput_mbps / rate_factor == pytest.approx(a.throughput_mbps)
    assert b.delay_bound_ms / delay_factor == pytest.approx(a.delay_bound_ms, rel=1e-5)


def test_a_large_flow_keeps_the_little_that_a_thin_link_gives_it():
    plan = solve(network(("A", "B", 0.001, 1)), (udp("f", "A", "B", 2e6),), SolveSettings("lp"))
    assert plan.solutions[0].throughput_mbps == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("over_demand_lp", {"algorithm": "lp"}),
        ("over_demand_max_min", {"min_share": "max", "population": 40}),
        ("no_status", {"algorithm": "lp", "min_share": 0.05}),
    ],
)
def test_the_reported_cases_solve(shared, name, options):
    imported = read_network(shared / "cases" / "solver" / f"{name}.graphml")
    assert_valid(solve(imported.topology, imported.flows, SolveSettings(**options)))


@pytest.mark.parametrize("algorithm", ["lp", "era", "ospf"])
@settings(max_examples=8)
@given(seed=SEEDS)
def test_a_written_model_can_be_solved(tmp_path_factory, algorithm, seed):
    case, folder = wide_case(seed), tmp_path_factory.mktemp("models")
    flows = tuple(replace(flow, min_share=None) for flow in case.flows)
    plan = solve(case.topology, flows, replace(case.settings, algorithm=algorithm, min_share="max"))
    top = plan.solutions[-1]
    for name in ("model.lp", "model.mps"):
        write_model(problem_of(plan), top.throughput_mbps, folder / name)
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(folder / name))
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if algorithm == "lp":
            cost = top.delay_bound_ms * top.throughput_mbps
            assert highs.getObjectiveValue() == pytest.approx(cost, rel=1e-3)
