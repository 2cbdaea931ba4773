"""LGF, GraphML, GML, JSON, SNDlib and REPETITA, with NetworkX as an independent writer."""

import json

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine.formats.parsing.speeds import label_speed_mbps
from tests.routing_engine.formats.helpers import demands, flows, network, problems, warned

WRITERS = {
    "GraphML": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "GML": lambda graph: "\n".join(nx.generate_gml(graph)),
    "node-link JSON": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges"), indent=1),
}
NAMES = ("Malmö", 'the "hub"', "A&B <1>", "4")
LGF = """\
@nodes
label coordinates type
0 (0,0) T
1 (1,0) S
2 (2,5) S
@arcs
    label capacity delay
0 1 a 10 1
1 0 b 10 1
1 2 c 20 2
1 2 d 20 2
2 1 e 20 2
2 1 f 20 2
@oppositeLinks
c f
@flows
7 0 2 2.5 1500 100 U 1 0 3
"""
SNDLIB_DEMANDS = """\
?SNDlib native format; type: network; version: 1.0
META (
  unit = GBITPERSEC
)
LINKS (
)
DEMANDS (
  D1 ( Malmö Köln ) 1 0.5 UNLIMITED
)
"""


def json_network(nodes, edges):
    edges = [{"source": source, "target": target} for source, target in edges]
    return json.dumps({"nodes": nodes, "links": edges})


@pytest.mark.parametrize("name", WRITERS)
@given(
    directed=st.booleans(),
    edges=st.lists(st.tuples(st.permutations(NAMES), st.floats(0, 1e6)), min_size=1, max_size=8),
)
def test_reads_what_networkx_writes(name, directed, edges):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for (source, target, *_), capacity in edges:
        graph.add_edge(source, target, capacity_mbps=capacity, latency="2 ms", weight=7)
    imported = network(WRITERS[name](graph))
    topology = imported.topology
    found = [
        (topology.node(k.source).name, topology.node(k.target).name, k.capacity_mbps)
        for k in topology.links
    ]
    assert imported.format == name
    assert sorted(found) == sorted(graph.to_directed().edges(data="capacity_mbps"))
    assert {(link.delay_ms, link.igp_cost) for link in topology.links} == {(2, 7)}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_every_truncation_is_refused(write):
    text = write(nx.path_graph(3)).rstrip()
    for length in range(1, len(text)):
        assert problems(network, text[:length])
    assert "cut short" in problems(network, text[:-20])[0]


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_bad_value_is_placed_at_its_edge(write):
    text = write(nx.Graph([("a", "b", {"capacity": 5}), ("b", "c", {"capacity": -77})]))
    [problem] = problems(network, text)
    line = int(problem.split("line ")[1].split(":")[0].split()[0])
    assert "capacity '-77' is negative" in problem
    assert 0 <= text[: text.index("-77")].count("\n") + 1 - line <= 3


def test_flows_by_label_do_not_land_on_ids_that_count_from_zero():
    gml = WRITERS["GML"](nx.path_graph([1, 2, 3]))
    assert demands(flows("from,to,Mbps\n1,3,5\n", on=gml)) == [("0", "2", 5)]
    assert warned(flows("from,to,Mbps\n1,2,5\n", on=gml), "were read as ids")


def test_a_repeated_label_cannot_name_a_flows_end():
    nodes = [{"id": 1, "name": "Paris"}, {"id": 2, "name": "Paris"}, {"id": 3, "name": "Lyon"}]
    text = json_network(nodes, [(1, 3), (2, 3)])
    assert "names 2 nodes; use an id: 1, 2" in problems(flows, "a,b,Mbps\nParis,Lyon,1", text)[0]
    assert demands(flows("a,b,Mbps\n2,LYON,1", text)) == [("2", "3", 1)]


def test_graphml_defaults_and_yed_drawings():
    topology = network("""<graphml xmlns:y="http://www.yworks.com/xml/graphml">
      <key id="c" for="edge" attr.name="Bandwidth"><default>10G</default></key>
      <graph edgedefault="undirected">
        <node id="n0"><data key="g"><y:ShapeNode><y:Geometry x="300" y="20"/>
          <y:NodeLabel>Core</y:NodeLabel></y:ShapeNode></data></node>
        <node id="n1"/><edge source="n0" target="n1" directed="true"/>
      </graph></graphml>""").topology
    assert (topology.nodes[0].name, topology.nodes[0].x, topology.geographic) == (
        "Core",
        300,
        False,
    )
    assert [link.capacity_mbps for link in topology.links] == [10000]


def test_a_zoo_speed_with_its_unit_apart():
    graph = nx.Graph([("a", "b", {"LinkSpeed": "<2.5", "LinkSpeedUnits": "G"})])
    assert network(WRITERS["GML"](graph)).topology.links[0].capacity_mbps == 2500


def test_an_unlocated_node_goes_between_its_neighbours_across_the_date_line():
    nodes = [{"id": "w", "lon": 170, "lat": 0}, {"id": "e", "lon": -170, "lat": 0}, {"id": "m"}]
    topology = network(json_network(nodes, ["wm", "me"])).topology
    middle = topology.node("m")
    assert middle.position_inferred and abs(middle.x) > 179 and abs(middle.y) < 1
    assert topology.links[0].delay_ms == pytest.approx(10 * 111.2 / 200, rel=0.06)


def test_only_real_distances_become_delays():
    nodes = [{"id": i, "lon": lon, "lat": 50} for i, lon in zip("abc", (8, 8, 9), strict=True)]
    text = json_network([*nodes, {"id": "y"}, {"id": "z"}], ["ab", "yz"])
    assert [k.delay_ms for k in network(text, default_delay_ms=3).topology.links[::2]] == [0.01, 3]
    assert {k.delay_ms for k in network(text, coordinates="schematic").topology.links} == {1}


def test_lgf_keeps_ids_and_pairs_parallel_links():
    imported = network(LGF)
    reverses = {link.id: link.reverse for link in imported.topology.links}
    assert reverses == {"a": "b", "b": "a", "c": "f", "f": "c", "d": "e", "e": "d"}
    assert [node.terminal for node in imported.topology.nodes] == [True, False, False]
    [flow] = imported.flows
    assert (flow.id, flow.protocol, flow.packet_bytes, flow.k) == ("7", "udp", 1500, 3)
    assert (flow.start_s, flow.end_s) == (1, None)


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("c f", "c b", "line 10: the reverse of link 'c', 'b', does not lead back"),
        ("c f", "c g", "line 15: unknown link 'g'"),
        ("1 2 d", "1 2 a", "line 11: the link id 'a' is already used (line 8)"),
        ("2 1 e", "2 9 e", "line 12: unknown node '9'"),
        (" U 1 0 3\n", "", "line 17: expected 9 values, found 6; is the file cut short?"),
    ],
)
def test_lgf_faults(old, new, problem):
    assert problem in problems(network, LGF.replace(old, new))[0]


def test_a_flow_that_only_a_terminal_could_relay_is_reported():
    imported = network(LGF.replace("(1,0) S", "(1,0) T"))
    assert warned(imported, "1 unreachable flow") and len(imported.flows) == 1
    assert not warned(network(LGF), "unreachable")


def test_sndlib_files_of_demands_alone():
    xml = (
        "<network><demands><demand id='D1'><source>Malmö</source><target>Köln</target>"
        "<demandValue>500</demandValue></demand></demands></network>"
    )
    assert demands(flows(SNDLIB_DEMANDS)) == demands(flows(xml)) == [("Malmö", "Köln", 500)]
    assert warned(flows(xml), "Mbps is assumed")
    assert "only flows" in problems(network, SNDLIB_DEMANDS)[0]
    assert "line 7: DEMANDS is never closed" in problems(flows, SNDLIB_DEMANDS[:-2])[0]


def test_repetita_counts_reveal_a_truncation():
    text = (
        "NODES 2\nlabel x y\na 0 0\nb 1 1\nEDGES 2\nlabel src dest weight bw delay\ne 0 1 1 9 9\n"
    )
    assert "line 5: expected 2 links, found 1" in problems(network, text)[0]


@pytest.mark.parametrize(
    ("label", "speed_mbps"),
    [
        ("OC-192c", 9953.28),
        ("OC48/STM16", 2488.32),
        ("2 x STM-1", 311.04),
        ("<10 Gbps", 10000),
        ("34-155 Mbit/s", 34),
        ("2,5 Gb/s leased", 2500),
        ("10GbE", 10000),
        ("GigE", 1000),
        ("DS-3", 44.736),
        ("Dark Green", None),
        ("Planned 2010", None),
        ("40 km", None),
    ],
)
def test_speed_labels(label, speed_mbps):
    assert label_speed_mbps(label) == speed_mbps
