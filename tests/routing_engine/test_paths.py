from dataclasses import replace

import pytest
from hypothesis import given

from routing_engine.model.network import Flow
from routing_engine.paths import candidate_paths
from routing_engine.settings import SolveSettings
from tests.routing_engine.networks import TRIANGLE, cases, network, simple_paths


def paths_between(topology, source, target, **settings):
    return candidate_paths(topology, (Flow("f", source, target, 1),), SolveSettings(**settings))[0]


@given(cases())
def test_ksp_finds_the_k_quickest_of_all_simple_paths(case):
    topology, flows = case

    def delay_ms(path):
        return sum(topology.link(link).delay_ms for link in path)

    for flow, paths in zip(flows, candidate_paths(*case, SolveSettings(k=4)), strict=True):
        everything = simple_paths(topology, flow.source, flow.target)
        assert len(set(paths)) == len(paths)
        assert set(paths) <= set(everything)
        assert list(map(delay_ms, paths)) == sorted(map(delay_ms, everything))[:4]


@given(cases())
def test_ksredp_paths_are_simple_and_distinct(case):
    topology, flows = case
    found = candidate_paths(*case, SolveSettings(path_algorithm="ksredp"))
    for flow, paths in zip(flows, found, strict=True):
        everything = simple_paths(topology, flow.source, flow.target)
        assert len(set(paths)) == len(paths)
        assert set(paths) <= set(everything)
        assert bool(paths) == bool(everything)


def test_ksredp_shares_only_the_links_that_the_ends_cannot_avoid():
    topology = network(
        ("S", "A", 1, 1),
        ("A", "B", 1, 1),
        ("B", "D", 1, 1),
        ("B", "D", 1, 2),
        ("A", "D", 1, 9),
        ("D", "T", 1, 1),
        terminals="ST",
    )
    found = paths_between(topology, "S", "T", path_algorithm="ksredp")
    assert found == (("0", "1", "2", "5"), ("0", "4", "5"))
    assert len(paths_between(topology, "S", "T")) == 3


def test_the_seed_decides_between_tied_paths():
    topology = network(*[("A", "B", 1, 1)] * 3)
    chosen = {paths_between(topology, "A", "B", k=1, seed=seed) for seed in range(20)}
    assert chosen == {(("0",),), (("1",),), (("2",),)}


def test_a_flow_may_have_its_own_k_and_algorithm():
    topology = network(("A", "B", 1, 1), ("B", "C", 1, 1), ("B", "C", 1, 2), ("A", "C", 1, 9))
    flow = Flow("f", "A", "C", 1)
    flows = (flow, replace(flow, k=1), replace(flow, path_algorithm="ksredp"))
    assert list(map(len, candidate_paths(topology, flows, SolveSettings()))) == [3, 1, 2]


@pytest.mark.parametrize("algorithm", ["ksp", "ksredp"])
def test_a_link_with_no_capacity_is_on_no_path(algorithm):
    links = (replace(TRIANGLE.links[0], capacity_mbps=0), *TRIANGLE.links[1:])
    found = paths_between(replace(TRIANGLE, links=links), "A", "B", path_algorithm=algorithm)
    assert found == (("1", "2"),)
