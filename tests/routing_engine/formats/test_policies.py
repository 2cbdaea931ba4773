"""Reading the policies in place, as they are exported and as an operator would type them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from routing_engine import InputError, Link, Node, Segment, SegmentPolicy, Topology
from routing_engine.export.policies import policy_record
from routing_engine.formats import parse_policies
from routing_engine.model.in_place import describe_list
from tests.routing_engine.by_hand import awkward_network, some_policies, some_series

NAMES = {"A": "New York", "B": "Boston, MA", "C": "Chicago", "D": "Denver"}
NODES = tuple(
    Node(node, name, router_id=f"10.0.0.{n}", sid_index=n, label_ranges="16000-23999")
    for n, (node, name) in enumerate(NAMES.items(), 1)
)
ENDS = ("AB", "BD", "AC", "CD", "AL", "LD")
LINKS = tuple(
    Link(f"{n}", a, b, 100, 1, adjacency_sid=24000 + n, address=f"10.1.{n}.1")
    for n, (a, b) in enumerate(ENDS)
)
NETWORK = Topology((*NODES, Node("L", junction=True, lan=True)), LINKS)
BY_C, OVER_3 = (Segment("C"), Segment("D")), (Segment("C"), Segment("D", ("3",)))
HEADER = "source,target,segments,weight\n"


def read(text, name="p.csv"):
    return parse_policies(text.encode(), name, NETWORK)


def as_json(*policies):
    return json.dumps(
        {"format": "flowfront-policies", "version": 1, "policies": policies}, indent=1
    )


@pytest.mark.parametrize(
    ("typed", "segments"),
    [
        *((x, BY_C) for x in ("C", "C > D", "c;d", "C D", "New York -> Chicago -> Denver")),
        *((x, BY_C) for x in ('"Chicago, Denver"', "16003 16004", "10.0.0.3")),
        *((x, OVER_3) for x in ("C > link 3", "C Link 3", "C | link:3", "16003 24003")),
        ('"Boston, MA"', (Segment("B"), Segment("D"))),
        ("link 4 > link 5", (Segment("D", ("4", "5")),)),
        ("IGP", (Segment("D"),)),
    ],
)
def test_a_list_is_read_however_it_is_typed(typed, segments):
    assert read(f"{HEADER}New York,D,{typed},7\n").policies == (
        SegmentPolicy("A", "D", {segments: 7}),
    )


def test_a_table_has_a_row_for_each_list_and_says_what_it_assumed():
    found = read(
        "Policies on 3 May\n\nName;Head-end;Endpoint;Via;Weight\n"
        "x;A;D;C;70%\nx;A;D;IGP;20\nx;A;D;D;10\n"
    )

    assert found.policies == (SegmentPolicy("A", "D", {BY_C: 70, (Segment("D"),): 30}),)
    assert found.warnings == (
        "p.csv has 1 column not used: 'Name'.",
        "Lists that stop short of the target follow the IGP on to it.",
        "New York → Denver has a list twice, and its weights are added up.",
    )


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (HEADER + "A,D,Chicgo,1", "line 2: unknown node 'Chicgo'; the nearest name is 'Chicago'"),
        (HEADER + "A,D,C > link 9,1", "line 2: unknown link '9'"),
        (HEADER + "A,D,24003,1", "at New York, the label 24003 is no known node's or link's SID"),
        (HEADER + "A,D,10.1.3.1,1", "is the address of link 3"),
        (HEADER + "A,D,link 4,1", "leads into a LAN"),
        (HEADER + "A,D,L,1", "'L' is a LAN"),
        (HEADER + "A,D,,1", "the segments are missing"),
        (HEADER + "A,D,>,1", "names no segment"),
        (HEADER + "A,A,C,1", "ends where it starts"),
        (HEADER + ",D,C,1", "the source is missing"),
        *((HEADER + f"A,D,C,{x}", "is not a whole number from 1") for x in (0, 0.7, -1, 2**32)),
        (HEADER + "A,D,C,70\nA,D,B,", "line 3: only some rows of New York → Denver have a weight"),
        (HEADER + "A,D,C,D,1", "line 2: expected 4 values, found 5"),
        ("source,target,via,color\nA,D,C,10\nA,D,B,20", "differ in colour"),
        ("source,target,via,preference\nA,D,C,200\nA,D,B,100", "candidate path that is active"),
        (HEADER, "holds no policies"),
        ("source,target,demand_mbps\nA,D,5", "expected a flowfront-policies file, or a table"),
        ('{"format": "flowfront-plan"}', 'whose "format" is'),
        (as_json().replace(": 1", ": 2"), "reads version 1"),
        (as_json({"source": "A", "target": "D"}), 'line 5: expected "segment_lists"'),
        (as_json(*[policy_record(SegmentPolicy("A", "D", {BY_C: 1}))] * 2), "a second policy"),
        (as_json(policy_record(SegmentPolicy("A", "B", {BY_C: 1}))), "line 9: .* ends at Denver"),
        (as_json(policy_record(SegmentPolicy("A", "D", {BY_C: True}))), "not a whole number"),
        (
            as_json(policy_record(SegmentPolicy("A", "D", {BY_C: 1}))).replace("node", "hop"),
            "either",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(text, fault):
    with pytest.raises(InputError, match=f"p.csv.*{fault}"):
        read(text)


@pytest.mark.parametrize("seed", range(20))
def test_any_policies_come_back_from_both_forms(seed):
    rng = np.random.default_rng(seed)
    topology = awkward_network(rng)
    policies = some_policies(rng, topology, some_series(rng, topology, [0]).flows)
    # A table's list may begin with its source, which is no segment.
    typed = tuple(
        replace(
            p,
            lists={x: n for x, n in p.lists.items() if x[0] != Segment(p.source)}
            | {(Segment(p.target),): 1},
        )
        for p in policies
    )
    rows = [
        f"{p.source},{p.target},{describe_list(topology, x)},{n}\n"
        for p in typed
        for x, n in p.lists.items()
    ]

    exported = as_json(*map(policy_record, policies)).encode()

    assert parse_policies(exported, "p.json", topology).policies == policies
    if rows:
        assert (
            parse_policies((HEADER + "".join(rows)).encode(), "p.csv", topology).policies == typed
        )


def test_it_doubts_a_policy_that_misses_the_flows_of_a_routers_terminals():
    nodes, links = (*NODES, Node("h", terminal=True)), (*LINKS[:4], Link("h", "h", "A", 100, 1))

    found = parse_policies(f"{HEADER}A,D,C > D,1".encode(), "p.csv", Topology(nodes, links))

    assert found.warnings[0].startswith(
        "Check: Policies start or end at routers that have terminals: New York."
    )
