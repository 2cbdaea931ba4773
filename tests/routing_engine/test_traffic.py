from collections import Counter
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, stdev

import networkx as nx
import pytest

from routing_engine import library
from routing_engine.errors import InputError
from routing_engine.traffic import generate_flows, gravity_flows
from tests.routing_engine.formats.helpers import network

TRIANGLE = "source,target,capacity_mbps\nA,B,100\nB,C,300\nC,A,600\n"
CAPACITY_SHARES = {"A": 0.35, "B": 0.2, "C": 0.45}


@pytest.fixture
def triangle():
    return network(TRIANGLE).topology


def shares(names):
    counts = Counter(names)
    return {name: count / counts.total() for name, count in counts.items()}


@pytest.mark.parametrize(("load", "mean", "deviation"), [("low", 5, 0.25), ("high", 25, 2.5)])
def test_demands_follow_the_papers_profiles(triangle, load, mean, deviation):
    demands = [flow.demand_mbps for flow in generate_flows(triangle, load, 5000)]
    assert fmean(demands) == pytest.approx(mean, rel=0.01)
    assert stdev(demands) == pytest.approx(deviation, rel=0.05)


def test_a_medium_load_is_half_low_and_half_high(triangle):
    assert sum(flow.demand_mbps < 10 for flow in generate_flows(triangle, "medium", 300)) == 150


def test_endpoints_are_weighted_by_capacity(triangle):
    flows = generate_flows(triangle, "low", 20_000)
    assert shares(flow.source for flow in flows) == pytest.approx(CAPACITY_SHARES, abs=0.015)
    from_a = shares(flow.target for flow in flows if flow.source == "A")
    assert from_a == pytest.approx({"B": 4 / 13, "C": 9 / 13}, abs=0.02)


def test_terminals_stand_for_their_switches():
    nodes = "id,terminal\nA,no\nB,no\nC,no\ntA,yes\ntB,yes\ntC,yes\n"
    topology = network(TRIANGLE + "tA,A,10000\ntB,B,10000\ntC,C,10000\n", nodes).topology
    found = shares(flow.source[1:] for flow in generate_flows(topology, "low", 20_000))
    assert found == pytest.approx(CAPACITY_SHARES, abs=0.015)


def test_flows_stay_within_a_part_and_avoid_junctions():
    nodes = "id,junction\nA,no\nB,no\nC,yes\nX,no\nY,no\nalone,no\n"
    topology = network(TRIANGLE + "X,Y,500\n", nodes).topology
    for flows in (generate_flows(topology, "low", 200), gravity_flows(topology)):
        assert {flow.source + flow.target for flow in flows} == {"AB", "BA", "XY", "YX"}


def test_the_seed_decides(triangle):
    first, again, other = (generate_flows(triangle, "high", 20, seed) for seed in (1, 1, 2))
    assert first == again != other


def test_gravity_demands_are_products_of_capacities(triangle):
    flows = gravity_flows(triangle, total_mbps=1270)
    expected = {"AB": 140, "BA": 140, "AC": 315, "CA": 315, "BC": 180, "CB": 180}
    assert {f.source + f.target: f.demand_mbps for f in flows} == pytest.approx(expected)


@pytest.mark.parametrize("count", [None, 30])
def test_gravity_loads_the_busiest_link_as_asked(count):
    topology = library.load("Abilene").topology
    flows = gravity_flows(topology, utilisation=0.8, count=count)
    loads, graph = Counter(), topology.graph()
    for flow in flows:
        for hop in pairwise(nx.shortest_path(graph, flow.source, flow.target, "delay_ms")):
            loads[hop] += flow.demand_mbps
    assert len(flows) == (count or 11 * 10)
    assert max(loads.values()) == pytest.approx(0.8 * 1000)


@pytest.mark.parametrize(
    "generate",
    [
        lambda t: generate_flows(t, "extreme", 5),
        lambda t: generate_flows(t, "low", 0),
        lambda t: generate_flows(t, "low", 10**9),
        lambda t: generate_flows(t, "low", 5, seed=-1),
        lambda t: generate_flows(replace(t, links=()), "low", 5),
        lambda t: gravity_flows(t, utilisation=float("nan")),
        lambda t: gravity_flows(t, utilisation=1, total_mbps=1),
    ],
)
def test_bad_requests_are_refused(triangle, generate):
    with pytest.raises(InputError):
        generate(triangle)
