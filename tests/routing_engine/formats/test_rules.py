"""Rules on paths in tables of flows, and tables of tunnels."""

from dataclasses import replace

import pytest

from routing_engine.formats import flows_csv, parse_tunnels, read_tunnels, to_graphml, to_lgf
from routing_engine.formats.writers.csv import series_csv
from routing_engine.model.network import Flow
from tests.routing_engine.formats.helpers import flows, network, problems, warned, workbook

NET = """\
id,source,target,capacity_mbps,delay_ms,risk_groups,one_way
ab,A,B,100,1,NA,true
ab2,A,B,100,2,,true
bd,B,D,100,1,Channel tunnel,true
ac,A,New York,100,3,,true
cd,New York,D,100,3,,true
B,D,A,100,9,,true
ba,B,A,100,1,,true
"""
TOPOLOGY = network(NET).topology
FLOWS = (Flow("voice", "A", "D", 5.0), Flow("bulk", "A", "B", 7.0))


def with_cell(heading, cell, **options):
    return flows(f'source,target,demand_mbps,{heading}\nA,D,5,"{cell}"\n', NET, **options)


@pytest.mark.parametrize(
    ("heading", "cell", "limit_ms"),
    [
        ("max_delay_ms", "12.5", 12.5),
        ("max_delay_ms", "", None),
        ("max_delay_ms", "n/a", None),
        ("Max Latency (us)", "2500", 2.5),
        ("Delay budget", "0.04 s", 40),
    ],
)
def test_a_limit_on_delay_is_read_in_its_unit(heading, cell, limit_ms):
    assert with_cell(heading, cell).flows[0].max_delay_ms == limit_ms


@pytest.mark.parametrize(
    ("cell", "avoid"),
    [
        ("", ()),
        ("-", ()),
        ("new york; bd;channel TUNNEL;", ("New York", "bd", "Channel tunnel")),
        ("New York, bd", ("New York", "bd")),
        ("New York\nbd", ("New York", "bd")),
        ("NA", ("NA",)),
        ("link:B", ("link:B",)),
        ("B - D", ("bd",)),
        ("A > B", ("ab", "ab2")),
    ],
)
def test_what_to_avoid_is_named_as_people_name_it(cell, avoid):
    imported = with_cell("avoid", cell)
    assert imported.flows[0].avoid == avoid
    assert not warned(imported, "Check")


def test_a_name_of_two_things_is_a_doubt_and_an_unknown_one_a_fault():
    imported = with_cell("avoid", "B")
    assert imported.flows[0].avoid == ("node:B",)
    assert warned(imported, "'B' is read as the node. For the link of that name, write link:B.")
    assert list(problems(with_cell, "avoid", "bd;New Yrok")) == [
        "flows, line 2: there is no node, link or risk group 'New Yrok' to avoid; "
        "the nearest name is 'New York'"
    ]
    assert "put ';' between names" in problems(with_cell, "avoid", "B D")[0]
    assert "is negative" in problems(with_cell, "max_delay_ms", "-1")[0]


def test_a_rule_that_is_not_used_or_leaves_no_path_is_a_doubt():
    assert warned(with_cell("avoid", "A"), "avoids one of its own ends")
    assert warned(with_cell("max_delay_ms", "0"), "for none, empty the cell")
    assert warned(with_cell("Latency SLA", "3"), "--column 'Latency SLA=max_delay'")
    chosen = with_cell("Latency SLA", "3", columns=("Latency SLA=max_delay:s",))
    assert chosen.flows[0].max_delay_ms == 3000
    assert with_cell("Meiden", "bd", columns=("Meiden=avoid",)).flows[0].avoid == ("bd",)
    assert not with_cell("Tunnels", "4").flows[0].has_rules


def test_every_writer_keeps_the_rules():
    odd = 'duct "7"; north'
    topology = network(NET.replace("\nab,", '\n"duct ""7""; north",')).topology
    ruled = (
        replace(FLOWS[0], max_delay_ms=1e-05, avoid=("New York", "link:B", odd)),
        replace(FLOWS[1], tunnels=((odd,), ("ab2",))),
        Flow("third", "A", "D", 1.0, avoid=("node:B",), tunnels=(("ac", "cd"),)),
    )
    for text in (to_graphml(topology, ruled), to_lgf(topology, ruled)):
        assert network(text).flows == ruled
    assert flows(flows_csv(ruled, topology), to_graphml(topology)).flows == ruled


def test_a_series_keeps_its_rules():
    rows = "".join(f'2025-01-01 0{hour}:00;A;D;{hour};2,5;"bd;ac"\n' for hour in (1, 2))
    series = flows("time;source;target;demand_mbps;max_delay_ms;avoid\n" + rows, NET).series
    assert [(f.max_delay_ms, f.avoid) for f in series.flows] == [(2.5, ("bd", "ac"))]
    assert flows(series_csv(series, TOPOLOGY), NET).series.flows == series.flows


def tunnels(text):
    return [flow.tunnels for flow in read_tunnels(text, "t.csv", TOPOLOGY, FLOWS)]


@pytest.mark.parametrize(
    "table",
    [
        "flow,links\nvoice,ac > cd\nvoice,ac > cd\n",
        "flow,nodes\nvoice,A > New York > D\n",
        "Tunnels\n\nFlow ID;Nodes\nvoice;a->new york->d\n",
        "flow,rate_mbps,nodes,links\nvoice,3,A > New York > D,ac > cd\nbulk,0,,\n",
        workbook(Notes=[["none"]], Tunnels=[["flow", "links"], ["voice", "ac, cd"]]),
    ],
    ids=range(5),
)
def test_tunnels_are_read_by_nodes_or_links(table):
    assert tunnels(table) == [(("ac", "cd"),), ()]


def test_parallel_links_each_make_a_tunnel_and_a_row_with_no_path_is_a_doubt():
    found = parse_tunnels(b"flow,nodes\nvoice,A > B > D\nbulk,\n", "t.csv", TOPOLOGY, FLOWS)
    assert [flow.tunnels for flow in found.flows] == [(("ab", "bd"), ("ab2", "bd")), ()]
    assert warned(found, "parallel links")
    assert warned(found, "Check: t.csv names 1 flow without giving a path")


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("video,A > B,", "unknown flow 'video'"),
        ("voice,A > Boston > D,", "unknown node 'Boston'"),
        ("voice,A > D,", "no link leads from 'A' to 'D'"),
        ("voice,A > B,", "does not join the ends of flow voice, A → D"),
        ("voice,,ab > zz", "unknown link 'zz'"),
        ("voice,,ab > cd", "link cd (New York → D) does not start where link ab (A → B) ends"),
        ("voice,,ab > ba > ac > cd", "visits 'A' twice"),
        ("voice,A > B > D,ac > cd", "do not pass the nodes"),
        ("voice,A,B,D", "expected 3 values, found 4"),
    ],
)
def test_a_bad_tunnel_is_refused_with_its_line(row, fault):
    (found,) = problems(tunnels, f"flow,nodes,links\nbulk,,ab\n{row}\n")
    assert found.startswith("t.csv, line 3: ")
    assert fault in found


def test_a_table_with_no_tunnels_is_refused():
    assert "the columns flow and nodes or links" in problems(tunnels, "a,b\n1,2\n")[0]
    assert "holds no paths" in problems(tunnels, "flow,nodes\nvoice,\n")[0]
