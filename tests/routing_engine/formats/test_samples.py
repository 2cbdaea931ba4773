"""Real files, against counts taken from their documentation or by hand."""

import json
import math

import networkx as nx
import pytest

from routing_engine.formats import ReadOptions, read_flows, read_network
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.traffic import generate_flows
from tests.routing_engine.formats.helpers import demands, problems, warned

# Nodes, one-way links and flows.
COUNTS = {
    "samples/zoo/Abilene.graphml": (11, 2 * 14, 0),
    "samples/zoo/Ai3.gml": (10, 2 * 9, 0),
    "samples/zoo/Cogentco.graphml": (197, 2 * 245, 0),
    "samples/zoo/DialtelecomCz.gml": (193, 2 * 151, 0),
    "samples/zoo/Geant2012.gml": (40, 2 * 61, 0),
    "samples/zoo/Geant2012.graphml": (40, 2 * 61, 0),
    "samples/zoo/Interoute.gml": (110, 2 * (158 - 2), 0),
    "samples/zoo/Kdl.gml": (754, 2 * 899, 0),
    "samples/zoo/Kdl.graphml": (754, 2 * 899, 0),
    "samples/zoo/Ntt.graphml": (47, 2 * 216, 0),
    "samples/pyntm/parallel_link_model_w_lsps.csv": (8, 18, 14),
    "samples/pyntm/sample_network_model_file.csv": (8, 28, 11),
    "samples/made_up/links.csv": (4, 10, 0),
    "samples/made_up/repetita.graph": (3, 4, 0),
    "samples/made_up/sndlib.xml": (3, 4, 1),
    "samples/made_up/sndlib_native.txt": (3, 6, 2),
    "reference/geant/base_geant.lgf": (41, 130, 0),
    "reference/geant/high150.lgf": (79, 206, 150),
    "reference/geant/high50.lgf": (71, 190, 50),
    "reference/geant/low300.lgf": (80, 208, 300),
    "reference/geant/low50.lgf": (70, 188, 50),
    "reference/geant/med300.lgf": (81, 210, 300),
    "reference/small/butterfly.lgf": (10, 22, 2),
    "reference/small/circle.lgf": (10, 28, 1),
    "reference/small/diamondParallel.lgf": (7, 16, 1),
}


@pytest.mark.parametrize("name", COUNTS)
def test_imports_with_the_right_counts_and_can_be_solved(shared, name):
    imported = read_network(shared / name)
    topology = imported.topology
    assert (len(topology.nodes), len(topology.links), len(imported.flows)) == COUNTS[name]

    flows = imported.flows or generate_flows(topology, "high", 20)
    plan = solve(topology, flows, SolveSettings(algorithm="lp"))
    demand_mbps = sum(flow.demand_mbps for flow in flows)
    assert 0 < plan.solutions[0].throughput_mbps <= demand_mbps + 1e-6
    assert bool(plan.report["unreachable_flows"]) == warned(imported, "unreachable")


def test_lgf_matches_the_reference_plan(shared):
    imported = read_network(shared / "reference/geant/high150.lgf")
    plan = json.loads((shared / "reference/plans/high150_lp.json").read_text())
    for items, key in ((imported.topology.links, "links"), (imported.flows, "flows")):
        expected = [{k: v for k, v in record.items() if k != "paths"} for record in plan[key]]
        assert [{k: getattr(item, k) for k in expected[0]} for item in items] == expected
    assert imported.topology.node("3").label == "UK"


def test_scaling_the_base_network_gives_the_reference_capacities(shared):
    base = read_network(shared / "reference/geant/base_geant.lgf", ReadOptions(capacity_scale=30))
    scaled = read_network(shared / "reference/geant/high50.lgf")
    assert base.topology.links == scaled.topology.links[:130]


@pytest.mark.parametrize("name", ["Geant2012", "Kdl"])
def test_gml_and_graphml_agree(shared, name):
    gml, graphml = (
        read_network(shared / f"samples/zoo/{name}.{suffix}").topology
        for suffix in ("gml", "graphml")
    )

    def facts(topology):
        return sorted((k.source, k.target, k.capacity_mbps, k.delay_ms) for k in topology.links)

    assert gml.nodes == graphml.nodes
    assert facts(gml) == facts(graphml)


def test_zoo_speeds_and_gaps_agree_with_networkx(shared):
    path = shared / "samples/zoo/Geant2012.graphml"
    graph, topology = nx.read_graphml(path), read_network(path).topology
    stated_bps = sum(speed for *_, speed in graph.edges(data="LinkSpeedRaw", default=0))
    stated = [link for link in topology.links if not link.capacity_assumed]
    assert len(stated) == 2 * (61 - 22)
    assert sum(link.capacity_mbps for link in stated) == pytest.approx(2 * stated_bps / 1e6)
    assert [node.name for node in topology.nodes if node.position_inferred] == ["UA", "MD", "BY"]


def test_abilene_takes_speed_from_labels_and_delay_from_distance(shared):
    topology = read_network(shared / "samples/zoo/Abilene.graphml").topology
    assert {link.capacity_mbps for link in topology.links} == {9953.28}
    new_york_to_chicago_km = 1146
    assert topology.links[0].delay_ms == pytest.approx(new_york_to_chicago_km / 200, rel=0.002)


def test_pyntm_demand_from_an_unknown_node_is_refused(shared):
    [problem] = problems(read_network, shared / "samples/pyntm/model_bad_node_in_demand.csv")
    assert "line 49: unknown node 'Y'" in problem


def test_pyntm_keeps_costs_and_circuits_and_distrusts_latitudes(shared):
    topology = read_network(shared / "samples/pyntm/parallel_link_model_w_lsps.csv").topology
    link = topology.link("B-to-E_2")
    assert (link.igp_cost, link.capacity_mbps, link.reverse) == (3, 200, "E-to-B_2")
    assert not topology.geographic


def test_repetita_is_in_kbps_and_microseconds(shared):
    topology = read_network(shared / "samples/made_up/repetita.graph").topology
    link = topology.link("edge_2")
    assert (link.capacity_mbps, link.delay_ms, link.igp_cost) == (622, 1.4, 40)
    flows = read_flows(shared / "samples/made_up/repetita.demands", topology)
    assert demands(flows) == [("0", "2", 410.5), ("1", "0", 88)]


def test_sndlib_uses_installed_capacity_or_else_the_largest_module(shared):
    native = read_network(shared / "samples/made_up/sndlib_native.txt")
    xml = read_network(shared / "samples/made_up/sndlib.xml")
    capacities = [(k.capacity_mbps, k.capacity_assumed) for k in native.topology.links[::2]]
    assert capacities == [(2500, False), (622, True), (10000, True)]
    assert xml.topology.links == native.topology.links[:4]
    assert math.fsum(flow.demand_mbps for flow in native.flows) == 498.5
