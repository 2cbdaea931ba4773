from dataclasses import replace

import pytest

from routing_engine import InputError, Node
from routing_engine.model.differences import differences
from routing_engine.model.records import topology_from_record, topology_to_record
from routing_engine.whatif.edits import edited
from tests.routing_engine.networks import TRIANGLE

PLACES = (Node("A", x=0, y=0), Node("B", x=9, y=0), Node("C", x=0, y=9))
GLOBE = replace(TRIANGLE, nodes=PLACES, geographic=True)
COSTED = replace(TRIANGLE, links=tuple(replace(link, igp_cost=10) for link in TRIANGLE.links))


def circuit(source, target, **figures):
    return {"source": source, "target": target, "capacity_mbps": 40, **figures}


def test_every_kind_of_edit_shows_as_a_difference():
    after = edited(
        COSTED,
        {
            "added_nodes": [{"id": "D", "label": "Delft"}],
            "added_links": [circuit("A", "D", delay_ms=3, igp_cost=5)],
            "links": {"0": {"capacity_mbps": 1000}, "D-A": {"igp_cost": 7}},
            "removed_nodes": ["C"],
        },
    )
    assert topology_from_record(topology_to_record(after)) == after
    assert [difference.text for difference in differences(COSTED, after, 1.5)] == [
        "C is removed.",
        "Delft is added.",
        "A → B: capacity from 10 Mbps to 1,000 Mbps.",
        *(
            f"{ends} is removed: capacity 10 Mbps, delay 2 ms, IGP cost 10."
            for ends in ("A → C", "C → A", "C → B", "B → C")
        ),
        "A → Delft is added: capacity 40 Mbps, delay 3 ms, IGP cost 5.",
        "Delft → A is added: capacity 40 Mbps, delay 3 ms, IGP cost 7.",
        "All traffic is multiplied by 1.5.",
    ]
    assert differences(COSTED, edited(COSTED, {})) == []


def test_a_stated_value_is_no_longer_assumed():
    links = (replace(link, capacity_assumed=True, delay_inferred=True) for link in TRIANGLE.links)
    after = edited(replace(TRIANGLE, links=tuple(links)), {"links": {"0": {"capacity_mbps": 10}}})
    assert [(x.capacity_assumed, x.delay_inferred) for x in after.links[:2]] == [
        (False, True),
        (True, True),
    ]


def test_on_a_globe_delays_and_positions_are_inferred_and_marked():
    links = [circuit("A", "B"), circuit("A", "B"), circuit("C", "D", delay_ms=1)]
    after = edited(GLOBE, {"added_nodes": [{"id": "D"}], "added_links": links})
    assert [link.id for link in after.links[6:10]] == ["A-B", "B-A", "A-B-2", "B-A-2"]
    assert after.link("B-A-2").delay_inferred
    assert after.link("B-A-2").delay_ms == pytest.approx(40_030 / 40 / 200, rel=1e-4)
    assert after.node("D").position_inferred and after.node("D").y == pytest.approx(9, abs=0.5)


@pytest.mark.parametrize(
    ("topology", "edits", "cause"),
    [
        (TRIANGLE, {"links": {"9": {"delay_ms": 1}}}, "links: there is no link '9'"),
        (TRIANGLE, {"links": {"0": {"igp_cost": 1}}}, "no effect until every link has one"),
        (TRIANGLE, {"removed_nodes": ["Z"]}, "removed_nodes: there is no node 'Z'"),
        (TRIANGLE, {"removed_links": ["0", "1r", "2"]}, "leave no link"),
        (TRIANGLE, {"added_nodes": [{"id": "A"}]}, "already a node 'A'"),
        (TRIANGLE, {"added_nodes": [{"id": "D", "x": 1}]}, "both x and y"),
        (GLOBE, {"added_nodes": [{"id": "D", "x": 1, "y": 91}]}, "a latitude as y"),
        (TRIANGLE, {"added_links": [circuit("A", "B")]}, r"added_links\[0\]: give its delay"),
        (TRIANGLE, {"added_links": [circuit("A", "A", delay_ms=1)]}, "two different nodes"),
        (TRIANGLE, {"added_links": [circuit("A", "Z", delay_ms=1)]}, "no node 'Z'"),
        (COSTED, {"added_links": [circuit("A", "B", delay_ms=1)]}, "give its IGP cost"),
    ],
)
def test_an_edit_that_cannot_be_meant_is_refused(topology, edits, cause):
    with pytest.raises(InputError, match=cause):
        edited(topology, edits)
