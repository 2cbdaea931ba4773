from dataclasses import replace

import pytest
from hypothesis import given

from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from tests.routing_engine.networks import (
    TRIANGLE,
    cases,
    network,
    path_delay_ms,
    routes_of,
    simple_paths,
    udp,
)


def routes(topology, flow, algorithm):
    plan = solve(topology, (flow,), SolveSettings(algorithm))
    return {path: rate for _, path, rate in routes_of(plan, plan.solutions[0])}


@pytest.mark.parametrize("algorithm", ["ospf", "ecmp"])
@given(case=cases())
def test_the_whole_demand_takes_quickest_paths(algorithm, case):
    plan = solve(*case, SolveSettings(algorithm))
    rates = plan.rates_by_flow(plan.solutions[0])
    for flow, paths, own in zip(plan.flows, plan.paths, rates, strict=True):
        everything = simple_paths(plan.topology, flow.source, flow.target)
        assert sum(own) == pytest.approx(flow.demand_mbps if everything else 0)
        assert set(paths) <= set(everything)
        for path in paths:
            assert path_delay_ms(plan, path) == min(path_delay_ms(plan, p) for p in everything)
        assert algorithm == "ecmp" or len(paths) <= 1


def test_ecmp_splits_at_each_hop_and_not_per_path():
    topology = network(
        ("A", "B", 1, 0.3), ("A", "C", 1, 0.1), ("C", "B", 1, 0.2), ("C", "B", 1, 0.2)
    )
    assert routes(topology, udp("f", "A", "B", 8), "ecmp") == {
        ("0",): 4,
        ("1", "2"): 2,
        ("1", "3"): 2,
    }


def test_igp_costs_rule_where_every_link_has_one():
    links = tuple(replace(x, igp_cost=50 if x.id == "0" else 1) for x in TRIANGLE.links)
    found = routes(replace(TRIANGLE, links=links), udp("f", "A", "B", 99), "ospf")
    assert found == {("1", "2"): 99}
