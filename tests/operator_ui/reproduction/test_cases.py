from dataclasses import replace

import pytest

from operator_ui.reproduction.cases import Case, Network
from operator_ui.reproduction.fitting import Fit
from routing_engine.formats import ReadOptions, read_network
from routing_engine.model.network import Link, Node, Topology
from routing_engine.model.records import topology_from_record, topology_to_record

# The second name is the one that the first node's terminal would otherwise get.
PAIR = Network.of(
    Topology(
        (Node("1"), Node("T1")),
        (Link("a", "1", "T1", 1000, 5, reverse="b"), Link("b", "T1", "1", 1000, 5, reverse="a")),
    )
)


def test_terminals_are_joined_as_in_the_authors_files(shared):
    geant = shared / "reference" / "geant"
    theirs = read_network(geant / "high150.lgf").topology
    base = read_network(geant / "base_geant.lgf", ReadOptions(capacity_scale=30)).topology
    ours, flows = Case(Network.of(base), "high", 20, 0, 0).build()

    def access(topology):
        ends = {node.id for node in topology.nodes if node.terminal}
        links = [link for link in topology.links if {link.source, link.target} & ends]
        return {(link.capacity_mbps, link.delay_ms) for link in links}, len(links) / len(ends)

    assert access(ours) == access(theirs)
    terminals = {node.id for node in ours.nodes if node.terminal}
    assert terminals == {end for flow in flows for end in (flow.source, flow.target)}
    assert Network.of(ours) == Network.of(base)


def test_terminals_take_no_name_that_is_in_use():
    topology, _ = Case(PAIR, "low", 5, 0, 0).build()
    assert len(topology_from_record(topology_to_record(topology)).nodes) == 4


def test_a_fit_leaves_room_for_seventy_percent():
    case = Case(PAIR, "high", 150, 0, 0)
    demand_mbps = sum(flow.demand_mbps for flow in case.build()[1])
    # Both directions are full, each with its own data and the other's acknowledgements.
    capacity_mbps = 0.7 * demand_mbps / 2 * 1.0458
    assert 1000 * Fit((case,)).run()["factor"] == pytest.approx(capacity_mbps, rel=0.003)


def test_a_case_is_decided_by_its_seed():
    case = Case(PAIR, "medium", 10, 0, 0)
    assert case.build() == replace(case).build() != replace(case, study_seed=1).build()
