"""Interfaces' names from a links table, and a solution's edits in place of one."""

import json

import pytest

from routing_engine.errors import InputError
from routing_engine.formats import ReadOptions, links_csv, parse_network, to_graphml
from routing_engine.formats.versions import as_next_version
from routing_engine.model.records import topology_from_record, topology_to_record

PLAIN = "source,target,capacity_mbps,igp_cost\nA,B,10,1\nB,C,10,1\nB,C,10,2\n"
NAMED = (
    "source,target,capacity_mbps,igp_cost,Source Interface,target_interface\n"
    "A,B,10,1,ae1,ae2\nB,C,10,1,ae3,\nB,C,10,2,ae4,ae5\n"
)
NAMES = ["ae1", "ae2", "ae3", None, "ae4", "ae5"]


def read(text, name="links.csv"):
    return parse_network(text.encode(), name)


def filled(text, table, name="table.csv"):
    return read(text).filled_in(None, (table.encode(), name), ReadOptions()).topology


def names(topology):
    return [link.interface for link in topology.links]


def test_names_are_read_written_and_stored():
    topology = read(NAMED).topology
    assert names(topology) == NAMES
    assert read(links_csv(topology)).topology.links == topology.links
    assert names(read(to_graphml(topology), "a.graphml").topology) == NAMES
    assert topology_from_record(topology_to_record(topology)) == topology
    assert "interface" not in json.dumps(topology_to_record(read(PLAIN).topology))


def test_a_table_names_each_end_and_must_tell_parallel_links_apart():
    heading = "source,target,id,source_interface,target_interface\n"
    topology = filled(PLAIN, heading + "B,A,,ae2,ae1\nB,C,2,ae3,\nB,C,4,ae4,ae5\n")
    assert names(topology) == NAMES
    with pytest.raises(InputError, match=r"line 2.*say whose interface this is"):
        filled(PLAIN, heading + "B,C,,ae3,\n")


def test_a_later_import_keeps_names_unless_parallel_links_may_have_changed_places():
    earlier = read(NAMED).topology
    assert names(as_next_version(read(PLAIN), earlier).topology) == NAMES
    swapped = read("source,target,capacity_mbps,igp_cost\nA,B,10,7\nB,C,10,2\nB,C,10,1\n")
    assert names(as_next_version(swapped, earlier).topology) == ["ae1", "ae2", *[None] * 4]


def edits(links, version=1):
    return json.dumps({"format": "flowfront-edits", "version": version, "links": links})


def test_edits_stand_for_a_table():
    topology = filled(PLAIN, edits({"0": {"igp_cost": 35}, "3": {"capacity_mbps": 20}}))
    assert [x.igp_cost for x in topology.links] == [35, 1, 1, 1, 2, 2]
    assert [x.capacity_mbps for x in topology.links] == [10, 10, 10, 20, 10, 10]


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        (edits({"9": {"igp_cost": 1}}), "there is no link '9'"),
        (edits({"0": {"igp_cost": -1}}), "link 0: expected"),
        (edits({"0": {"capacity_mbps": 1e200}}), "impossibly large"),
        (edits([]), "expected new values by link id"),
        (edits({}, version=2), "only version 1"),
        (edits({})[:-1], "not valid JSON"),
    ],
)
def test_faulty_edits_are_refused(text, refusal):
    with pytest.raises(InputError, match=f"edits.json: .*{refusal}"):
        filled(PLAIN, text, "edits.json")
