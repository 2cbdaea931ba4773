from collections import Counter
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine.analysis import link_loads_mbps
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


@given(seed=st.integers(0, 2**32))
def test_ecmp_is_exact_however_many_paths_there_are(seed):
    rng, layers = np.random.default_rng(seed), ["S", *("abcd", "efgh", "ijkl", "mnop", "qrst"), "T"]
    circuits = [
        (a, b, 10, rng.uniform(1, 9))
        for near, far in pairwise(layers)
        for a, b in product(near, far)
        if a == near[0] or b == far[0] or rng.random() < 0.8
    ]
    topology = network(*circuits)
    topology = replace(topology, links=tuple(replace(x, igp_cost=1) for x in topology.links))
    plan = solve(topology, (udp("f", "S", "T", 8),), SolveSettings("ecmp"))
    hops = Counter(a for a, *_ in circuits)
    arriving_mbps, slowest_ms, expected_mbps = Counter(S=8), Counter(), []
    for a, b, _, delay_ms in circuits:
        expected_mbps += [arriving_mbps[a] / hops[a], 0]
        arriving_mbps[b] += expected_mbps[-2]
        slowest_ms[b] = max(slowest_ms[b], slowest_ms[a] + delay_ms)
    assert link_loads_mbps(plan, plan.solutions[0]) == pytest.approx(expected_mbps, rel=1e-12)
    assert plan.solutions[0].delay_ms == pytest.approx(slowest_ms["T"])
    assert len(plan.paths[0]) <= len(circuits)
