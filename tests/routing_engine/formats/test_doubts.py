"""Files that are valid and unlikely: the doubt comes first, and ordinary files raise none."""

import json

import pytest

from routing_engine.formats import read_network
from tests.routing_engine.formats.helpers import ABC, LINKS, flows, network, problems

PLACES = "id,latitude,longitude\nA,38.7,-9.1\nB,40.7,-74.0\nC,34.1,-118.2\n"
PAIRS = [("A", "B"), ("B", "A"), ("B", "C"), ("C", "B")]
MIRRORED = {
    "csv": "source,target\n" + "".join(f"{a},{b}\n" for a, b in PAIRS),
    "json": json.dumps(
        {"directed": False, "links": [{"source": a, "target": b} for a, b in PAIRS]}
    ),
    "gml": "graph [ "
    + "".join(f'node [ id "{n}" ] ' for n in "ABC")
    + "".join(f'edge [ source "{a}" target "{b}" ] ' for a, b in PAIRS)
    + "]",
    "sndlib": "NODES (\nA\nB\nC\n)\nLINKS (\n"
    + "".join(f"{a}{b} ( {a} {b} ) 5 0 0 0 ( )\n" for a, b in PAIRS)
    + ")\n",
}


def doubts(imported):
    found = [warning for warning in imported.warnings if warning.startswith("Check: ")]
    assert list(imported.warnings[: len(found)]) == found
    return " ".join(found)


@pytest.mark.parametrize("form", MIRRORED)
def test_every_link_listed_from_both_ends(form):
    assert "capacity is doubled" in doubts(network(MIRRORED[form]))
    one_way = network(MIRRORED[form], one_way_links=True)
    assert (len(one_way.topology.links), doubts(one_way)) == (4, "")


@pytest.mark.parametrize(
    ("links", "nodes", "doubt"),
    [
        (LINKS + LINKS.partition("\n")[2], None, "Every link is listed twice"),
        ("from,to,speed\nA,B,10000000\n", None, "--capacity-unit"),
        ("from,to,capacity_gbps\nA,B,1e8\n", None, "correct their unit"),
        ("from,to,delay\nA,B,0.03\nB,C,0.02\n", None, "--delay-unit"),
        ("from,to,delay\nA,B,30000\nB,C,20000\n", None, "--delay-unit"),
        ("from,to,delay_us\nA,B,30\nB,C,20\n", PLACES, "times those of fibre"),
        ("from,to\nA,B\nB,TBD\n", None, "may stand for none: 'TBD'"),
        ("from,to\npe1,pe2\nPE1.example.net,pe2\n", None, "'pe1' and 'PE1.example.net'"),
        (ABC, PLACES.replace("40.7,-74.0", "0,0"), "0, 0 is in the sea"),
        (ABC, PLACES.replace("latitude,longitude", "longitude,latitude"), "latitude first"),
        (ABC, 'id,coords\nA,"48.9,2.4"\nB,"52.5,13.4"\nC,"41.9,12.5"\n', "latitude first"),
        ("from,to,Kapazität\nA,B,400\n", None, "--column 'Kapazität=capacity'"),
        ("from,to,capacity_mbps,Laufzeit (ms)\nA,B,1,4\n", None, "Laufzeit (ms)=delay"),
        ('{"links": [{"source": "A", "target": "B", "thru": 5}]}', None, "thru=capacity"),
        ("from,to,cost\nA,B,1450.50\n", None, "is read as the IGP cost"),
        ("from,to,speed,LAG members\nA,B,100G,4\n", None, "not multiplied by the members"),
        ("from,to,speed,qty\nA,B,100G,4\n", None, "--column qty=members"),
        ("from,to,status\nA,B,Active\nB,C,Decommissioned\n", None, "'Decommissioned'"),
    ],
)
def test_what_is_unlikely_is_doubted(links, nodes, doubt):
    assert doubt in doubts(network(links, nodes))


@pytest.mark.parametrize(
    ("links", "nodes"),
    [
        (LINKS, None),
        (
            "from,to,capacity,delay,cost,vlan,mtu\nA,B,400000,3,10,7,9000\nA,B,400000,3,10,7,9000\n",
            None,
        ),
        ("from,to,delay_us,circuit id,notes\nA,B,3,71,x\nB,C,5,72,y\n", None),
        ("from,to,delay\nA,B,35\nB,C,28\n", PLACES),
        ("from,to\n10.0.0.1,10.0.0.1.5\nSt,St. Louis\nMAR-01,MAR-02\n", None),
        (ABC, "id,x,y\nA,0,0\nB,100,0\nC,50,80\n"),
    ],
)
def test_ordinary_files_raise_no_doubt(links, nodes):
    assert doubts(network(links, nodes)) == ""


def test_nor_do_the_samples(shared):
    files = [*shared.glob("samples/zoo/*ml"), *shared.glob("reference/geant/*.lgf")]
    assert len(files) > 10
    assert {file.name: doubt for file in files if (doubt := doubts(read_network(file)))} == {}


@pytest.mark.parametrize(
    ("heading", "pairs"),
    [
        ("Lat/Long", ("38.7, -9.1", "40.7, -74.0", "34.1, -80.2")),
        ("Coordinates (lat, lon)", ("38.7, -9.1", "40.7, -74.0", "34.1, -80.2")),
        ("coordinates", ("38.7, -9.1", "40.7, -74.0", "34.1, -118.2")),
        ("lon,lat", ("-9.1 38.7", "-74.0 40.7", "-80.2 34.1")),
        ("position", ("POINT(-9.1 38.7)", "POINT (-74.0 40.7)", "POINT(-80.2 34.1)")),
    ],
)
def test_a_pair_of_coordinates_whose_order_can_be_told(heading, pairs):
    nodes = f"id;{heading}\n" + "".join(
        f"{n};{pair}\n" for n, pair in zip("ABC", pairs, strict=True)
    )
    imported = network("from,to\nA,B\nB,C\n", nodes)
    lisbon = imported.topology.node("A")
    assert (lisbon.x, lisbon.y, imported.topology.geographic, doubts(imported)) == (
        -9.1,
        38.7,
        True,
        "",
    )


def test_demand_far_beyond_all_capacity():
    assert "--demand-unit" in doubts(flows("src,dst,demand\nA,C,3e9\n", ABC))
    assert doubts(flows("src,dst,demand\nA,C,900\n", ABC)) == ""


@pytest.mark.parametrize(
    "name",
    ["N/A", "-", "?", "#N/A", "#REF!", "null", "NaN", "-----", "2026-03-01", "01/03/2026", "1-Mar"],
)
def test_a_placeholder_is_no_node_unless_a_nodes_table_lists_it(name):
    links = f"source,target,capacity_mbps\nA,B,1\nB,{name},1\n"
    assert f"line 3: the target is '{name}'" in problems(network, links)[0]
    assert "may stand for none" in doubts(network(links, f'id,label\nA,\nB,\n"{name}",x\n'))
