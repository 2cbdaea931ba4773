from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings

from routing_engine.errors import InfeasibleGuaranteeError
from routing_engine.formats import read_network
from routing_engine.refine import refine
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.replan import replan
from tests.routing_engine.networks import (
    assert_valid,
    cases,
    most_throughput_mbps,
    network,
    served_mbps,
    udp,
)

# The long flow takes two units of capacity for each unit it carries, so the LP starves it.
LINE = network(("A", "B", 10, 1), ("B", "C", 10, 1))
LONG, SHORTS = udp("long", "A", "C", 10), (udp("ab", "A", "B", 10), udp("bc", "B", "C", 10))
ALGORITHMS = pytest.mark.parametrize("algorithm", ["lp", "era", "hybrid"])


def quick(algorithm, **options):
    return SolveSettings(algorithm, population=16, generations=10, **options)


def test_without_a_guarantee_the_long_flow_starves():
    plan = solve(LINE, (LONG, *SHORTS), quick("lp"))
    assert served_mbps(plan, plan.solutions[0]) == {"long": 0, "ab": 10, "bc": 10}


@ALGORITHMS
def test_the_bound_honours_the_guarantee(algorithm):
    plan = solve(LINE, (LONG, *SHORTS), quick(algorithm, min_share=0.3))
    top = plan.solutions[-1]
    assert served_mbps(plan, top) == pytest.approx({"long": 3, "ab": 7, "bc": 7})
    assert top.delay_bound_ms == pytest.approx(20 / 17)
    assert served_mbps(plan, refine(plan, 0).solutions[0])["long"] == pytest.approx(3)


def test_a_flow_overrides_the_runs_share():
    plan = solve(LINE, (replace(LONG, min_share=0.1), *SHORTS), quick("lp", min_share=0.8))
    assert served_mbps(plan, plan.solutions[0])["long"] == pytest.approx(1)


def test_an_impossible_share_is_refused_with_the_highest_and_its_bottleneck():
    with pytest.raises(InfeasibleGuaranteeError, match=r"highest feasible is 50%.*A → B") as caught:
        solve(LINE, (LONG, SHORTS[0]), quick("hybrid", min_share=0.6))
    assert caught.value.highest_share == 0.5
    assert caught.value.limiting_links == ("0",)


def test_impossible_shares_of_single_flows_are_refused():
    flows = tuple(replace(flow, min_share=1) for flow in (LONG, SHORTS[1]))
    with pytest.raises(InfeasibleGuaranteeError, match=r"at most 50% of each.*B → C"):
        solve(LINE, flows, quick("lp"))


@ALGORITHMS
def test_guarantees_come_before_priorities(algorithm):
    plan = solve(LINE, (replace(LONG, priority=1), *SHORTS), quick(algorithm, min_share=0.2))
    for solution in plan.solutions:
        assert served_mbps(plan, solution) == pytest.approx({"long": 8, "ab": 2, "bc": 2})


@ALGORITHMS
@settings(max_examples=15)
@given(case=cases())
def test_every_solution_gives_the_highest_feasible_share(algorithm, case):
    plan = solve(*case, quick(algorithm, min_share="max"))
    assert_valid(plan)
    share = plan.report["guaranteed_share"]
    for solution in plan.solutions:
        served = served_mbps(plan, solution)
        for flow, paths in zip(plan.flows, plan.paths, strict=True):
            assert not paths or served[flow.id] >= share * flow.demand_mbps * (1 - 1e-6)
    if share < 0.99:
        raised = [replace(f, demand_mbps=f.demand_mbps * (share + 0.001)) for f in plan.flows]
        wanted_mbps = sum(f.demand_mbps for f, p in zip(raised, plan.paths, strict=True) if p)
        assert most_throughput_mbps(replace(plan, flows=raised)) < wanted_mbps * (1 - 1e-7)


@ALGORITHMS
@settings(max_examples=15)
@given(case=cases())
def test_the_top_class_gets_what_it_would_get_alone(algorithm, case):
    topology, flows = case
    flows = tuple(replace(flow, priority=n % 3) for n, flow in enumerate(flows))
    plan = solve(topology, flows, quick(algorithm))
    assert_valid(plan)
    pairs = list(zip(flows, plan.paths, strict=True))
    classes = {flow.priority for flow, paths in pairs if paths}
    if len(classes) > 1:
        alone = [paths if flow.priority == max(classes) else () for flow, paths in pairs]
        expected_mbps = pytest.approx(most_throughput_mbps(plan, alone), rel=1e-5)
        for solution in plan.solutions:
            served = served_mbps(plan, solution)
            assert sum(served[f.id] for f in flows if f.priority == max(classes)) == expected_mbps


@pytest.mark.parametrize(("classes", "min_share"), [(1, 0.02), (3, "max"), (5, 0.02)])
def test_floors_that_make_the_lp_ill_conditioned_still_solve(shared, classes, min_share):
    imported = read_network(shared / "reference" / "geant" / "high150.lgf")
    flows = tuple(replace(flow, priority=n % classes) for n, flow in enumerate(imported.flows))
    chosen = SolveSettings("lp", "ksredp", min_share=min_share, max_utilisation=0.8)
    assert_valid(solve(imported.topology, flows, chosen), max_utilisation=0.8)


@pytest.mark.parametrize("seed", range(4))
def test_so_do_replans_under_them(shared, seed):
    imported = read_network(shared / "reference" / "geant" / "high50.lgf")
    rng = Random(seed)
    flows = tuple(replace(flow, priority=rng.randrange(3)) for flow in imported.flows)
    plan = solve(imported.topology, flows, SolveSettings("lp", "ksredp", min_share="max"))
    later = tuple(replace(f, demand_mbps=f.demand_mbps * rng.choice([1, 1.3])) for f in flows)
    assert_valid(replan(plan, 0, imported.topology, later))
