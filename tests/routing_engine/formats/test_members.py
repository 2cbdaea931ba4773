"""The members of bundles: read, checked, filled in, carried to the next version and written."""

import json

import pytest

from routing_engine.errors import InputError
from routing_engine.formats import links_csv, parse_network, to_graphml, to_lgf
from routing_engine.formats.versions import as_next_version
from routing_engine.model.differences import version_differences
from routing_engine.model.records import topology_from_record, topology_to_record
from tests.routing_engine.formats.helpers import doubts, network, problems, warned, workbook

BUNDLED = "from,to,capacity,min-links\nA,B,4x100G,3\nB,C,100G,\n"


def bundles(imported):
    """The capacity in Gbps, the members and their minimum of both directions of A – B."""
    links = (x for x in imported.topology.links if {x.source, x.target} == {"A", "B"})
    (found,) = {(x.capacity_mbps / 1000, x.members, x.min_members) for x in links}
    return found


def as_json(topology):
    return json.dumps(topology_to_record(topology) | {"directed": True})


def filled(links, table):
    return parse_network(links.encode(), "net", links_file=(table.encode(), "table"))


@pytest.mark.parametrize(
    ("capacity", "expected"),
    [
        *((text, (400, 4)) for text in ("4x100G", "4 x 100G", "4 × 100 Gbps", "100GE*4")),
        *((text, (400, 4)) for text in ("400G (4x100G)", "4x100G LR4", "2x100G + 2x100G")),
        ("100G + 100G", (200, 2)),
        *((text, (100, None)) for text in ("100G", "1x100G", "100G (4x25G)", "100GBASE-LR4")),
        ("40G LR4 (4x10G)", (40, None)),
        ("2x100G + 10G", (210, None)),
    ],
)
def test_a_capacity_may_count_its_members(capacity, expected):
    imported = network(f"from,to,capacity\nA,B,{capacity}\n")
    assert bundles(imported) == (*expected, None)
    assert warned(imported, "its parts differ in speed") == (expected[0] == 210)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("from,to,capacity_gbps,members,min_members\nA,B,400,4,3\n", {}),
        ("A end;Z end;Speed;LAG Members;Min-Links\nA;B;400G;4,0;3\n", {}),
        ("from,to,capacity,Number of members,Minimum links\nA,B,4x100G,4,3\n", {}),
        ("from,to,capacity,n,m\nA,B,400G,4,3\n", {"columns": ("n=members", "m=min_members")}),
        ("from,to,capacity,min_links\nA,B,4x10G,3\n", {"capacity_scale": 10}),
        (
            "from,to,capacity,members,min_members\nA,B,400G,4,\nB,A,400G,,3\n",
            {"one_way_links": True},
        ),
        ('{"links": [{"source": "A", "target": "B", "speed": "4x100G", "minLinks": 3}]}', {}),
        (
            'graph [ node [ id "A" ] node [ id "B" ] '
            'edge [ source "A" target "B" LinkLabel "4x100G" min_members 3 ] ]',
            {},
        ),
        (
            workbook(links=[("from", "to", "Gbps", "members", "min links"), ("A", "B", 400, 4, 3)]),
            {},
        ),
    ],
    ids=lambda value: "" if isinstance(value, dict) else str(value[:24]),
)
def test_members_are_read_under_operators_names(content, options):
    imported = network(content, **options)
    assert (bundles(imported), doubts(imported)) == ((400, 4, 3), "")


def test_members_that_are_listed_by_name_are_doubted_and_not_counted():
    imported = network('from,to,capacity,members\nA,B,200G,"et-0/0/1, et-0/0/2"\n')
    assert bundles(imported) == (200, None, None) and "listed by name" in doubts(imported)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,B,400G,-1,", "members '-1' is negative"),
        ("A,B,400G,4,-1", "min members '-1' is negative"),
        ("A,B,400G,2.5,", "members '2.5' is not a whole number"),
        ("A,B,400G,four,", "members 'four' is not a number"),
        ("A,B,400G,4,5", "(A → B) needs 5 members to be up, but has only 4"),
        ("A,B,400G,,2", "(A → B) needs 2 members to be up, but none are given"),
        ("A,B,4x100G,3,", "the capacity '4x100G' has 4 members, not 3"),
        ("A,B,400G,4,\nB,A,400G,2,", "has 4 as its members, but the way back has 2"),
        ("A,B,400G,4,2\nB,A,400G,4,3", "has 2 as its minimum of members, but the way back has 3"),
    ],
)
def test_bad_members_are_refused_by_their_line(rows, cause):
    table = f"from,to,capacity,members,min_members\n{rows}\n"
    last = table.count("\n")
    (read,) = problems(network, table, one_way_links=True)
    (filling,) = problems(filled, "from,to\nA,B\n", table)
    assert read.startswith("net, line 2: ") and filling.startswith(f"table, line {last}: ")
    assert cause in read and cause in filling


def test_a_record_is_held_to_the_same_checks():
    record = topology_to_record(network(BUNDLED).topology)
    record["links"][1]["members"] = 5
    with pytest.raises(InputError, match="has 4 as its members, but the way back has 5"):
        topology_from_record(record)


@pytest.mark.parametrize("write", [links_csv, to_graphml, to_lgf, as_json])
def test_every_writer_keeps_them(write):
    topology = network(BUNDLED).topology
    assert network(write(topology)).topology.links == topology.links
    assert "members" not in write(network("from,to,capacity\nA,B,400G\n").topology)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("from,to,lag members,min links\nB,A,4,2\n", (400, 4, 2)),
        ("from,to,capacity,one_way\nB,A,2x200G,yes\n", (400, 2, None)),
        ("from,to,capacity\nA,B,5x100G\n", (500, 5, None)),
    ],
)
def test_a_table_fills_them_in_both_ways(table, expected):
    assert bundles(filled("from,to,capacity\nA,B,400G\n", table)) == expected


@pytest.mark.parametrize(
    ("row", "expected", "is_doubted"),
    [
        (",", (400, 4, 3), False),
        ("400G,", (400, 4, 3), False),
        ("6x100G,", (600, 6, 3), False),
        ("400G,1", (400, 1, 1), False),
        ("300G,", (300, 3, 3), True),
        ("500G,", (500, 5, 3), True),
        ("1600G,", (1600, 4, 3), True),
    ],
)
def test_the_next_version_keeps_what_its_file_lacks(row, expected, is_doubted):
    again = network(f"from,to,capacity,members\nB,C,100G,\nA,B,{row}\n")
    again = as_next_version(again, network(BUNDLED).topology)
    assert (bundles(again), "does not give their members" in doubts(again)) == (
        expected,
        is_doubted,
    )


def test_versions_differ_by_their_members():
    later = network(BUNDLED.replace("4x100G,3", "2x200G,")).topology
    assert [each.text for each in version_differences(network(BUNDLED).topology, later)][:2] == [
        "A → B: members from 4 to 2.",
        "A → B: minimum of members from 3 to 1.",
    ]


def test_an_inventory_may_write_zero_for_no_bundle_and_no_minimum():
    header = "from,to,capacity,delay_ms,members,min-links\n"
    no_minimum, no_bundle = (network(f"{header}A,B,400G,1,{each},0\n") for each in (4, 0))
    assert (bundles(no_minimum), bundles(no_bundle)) == ((400, 4, None), (400, None, None))
    assert not doubts(no_minimum)
    assert "0 members is read as a plain link" in doubts(no_bundle)
