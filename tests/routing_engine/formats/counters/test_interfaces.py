"""Ports by router and interface: where they lead, and which of them count."""

import pytest

from routing_engine.formats.counters import PortRule, parse_ports, ports_csv
from routing_engine.model.counters import Port
from tests.routing_engine.formats.counters.helpers import PORTS, START_S, rates, read, reasons
from tests.routing_engine.formats.helpers import doubts, network, problems, warned

CORE = "Alder,xe-0/0/0,to Birch,20,10"
AB = {"A>B": 10, "B>A": 20}
CD = {"C>D": 30, "D>C": 3}


@pytest.mark.parametrize(
    "router", ["alder", "Alder.core.example.net", "alder:9116", "192.0.2.1:161", "alder-re0"]
)
def test_a_router_by_any_of_its_names(router):
    assert rates(read(PORTS, f"{router},xe-0/0/0,to Birch,20,10")) == AB


def test_a_host_of_another_site_is_not_that_router():
    sites = network("source,target\ncr1.lon.example.net,cr1.ams.example.net\n").topology
    found = read(PORTS, "cr1.lon,e1,cr1.ams:e2,1,2", "cr1.fra,e1,x,1,1", "cr1,e1,x,1,1", on=sites)
    assert [each.router for each in found.unmatched] == ["cr1.fra", "cr1"]
    twice = read(PORTS, "alder.lon.net,e1,Birch,1,2", "alder.ams.net,e2,Cust: X,1,2")
    assert "Several hosts are read as Alder" in doubts(twice)


@pytest.mark.parametrize(
    ("heading", "cell", "link"),
    [
        ("address", "10.0.1.1", "north"),
        ("interface", "10.0.2.1/30", "south"),
        ("neighbor_ip", "10.0.2.2", "south"),
        ("link", "north:r", "north"),
        ("interface", "south", "south"),
    ],
)
def test_one_of_two_parallel_links(heading, cell, link):
    found = read(f"router,{heading},rx_mbps,tx_mbps", f"Birch,{cell},1,2")
    assert rates(found) == {f"B>C:{link}": 2, f"C>B:{link}:r": 1}


def test_an_address_in_the_subnet_of_the_far_end():
    assert rates(read("router,address,in_mbps,out_mbps", "Birch,10.0.0.1,10,20")) == AB
    assert rates(read("address,in_mbps,out_mbps", "10.0.0.0,20,10")) == AB
    # The next /31 is another circuit.
    assert "nothing says" in problems(read, "router,address,out_mbps", "Birch,10.0.0.2,1")[0]


def test_a_routers_own_address_in_every_row_places_no_port():
    rows = "Alder,10.0.0.0,e1,to Birch,10", "Alder,10.0.0.0,e2,Cust: X,7"
    found = read("node,IP Address,interface,description,out_mbps", *rows)
    assert rates(found) == {"A>B": 10, "A>": 7}


def test_a_port_is_never_taken_for_both_parallel_links():
    one = "Birch,xe-0/0/1,to Cedar,1,2"
    found = read(PORTS, CORE, one)
    assert (rates(found), len(found.unmatched)) == (AB, 1)
    assert "2 parallel links" in doubts(found)
    assert rates(read(PORTS, one, "Birch,xe-0/0/2,to Cedar,3,4")) == {"B>C": 6, "C>B": 4}


@pytest.mark.parametrize(
    ("description", "reason"),
    [
        ("", "nothing says where it leads"),
        ("Birchwood School", "nothing says where it leads"),
        ("Cust: Birch Street Hotel", "it seems to face outwards, but names Birch"),
        ("to Damson", "its description names Damson, but no link leads there"),
    ],
)
def test_an_unmatched_port_leaves_the_edge_unknown(description, reason):
    found = read(PORTS, CORE, "Alder,xe-0/0/1,Transit: X,8,9", f"Alder,xe-0/0/2,{description},4,1")
    assert (rates(found), reasons(found)) == (AB, {"Alder xe-0/0/2": reason})
    assert "Alder xe-0/0/2, 4 Mbps" in doubts(found)


def test_edge_ports_add_up_and_others_are_left_out():
    edges = "Alder,xe-0/0/1,Transit: X,8,9", "Alder,xe-0/0/2,[CUST] Y,1,2"
    others = "Alder,lo0,,5,5", "Alder,fxp0,,5,5", "Alder,tunnel-te1,to Birch,5,5", "Alder,e9,,0,0"
    found = read(PORTS, CORE, *edges, *others)
    assert (rates(found), doubts(found)) == (AB | {">A": 9, "A>": 11}, "")


def test_an_edge_total_that_lacks_a_port_is_unknown():
    rows = [f"{START_S},Alder,e1,Cust: X,1,2", f"{START_S},Alder,e2,Cust: Y,3,"]
    rows += [f"{START_S + s},{CORE}" for s in (0, 300)] + [f"{START_S + 300},Alder,e1,Cust: X,1,2"]
    assert rates(read(f"time,{PORTS}", *rows)) == {
        "A>B": [10, 10],
        "B>A": [20, 20],
        ">A": [4, None],
    }
    listed = read(PORTS, CORE, "Alder,e1,,1,2", ports=["Alder,e1,edge", "Alder,e2,edge"])
    assert rates(listed) == AB
    assert warned(listed, "not known: Alder e2")


def test_a_blank_neighbour_beside_an_interface_is_not_the_edge():
    rows = "Alder,e1,Birch,10", "Alder,e2,,7"
    assert rates(read("device,port,neighbor,out_mbps", *rows)) == {"A>B": 10}
    assert rates(read("source,interface,target,mbps", *rows)) == {"A>B": 10, "A>": 7}


def test_both_ends_are_reconciled():
    close = read(PORTS, CORE, "Birch,e1,to Alder,10.2,")
    assert (rates(close), doubts(close)) == ({"A>B": 10.1, "B>A": 20}, "")
    apart = read(PORTS, CORE, "Birch,e1,to Alder,900,20")
    assert rates(apart) == {"A>B": 900, "B>A": 20}
    assert "Alder → Birch has 10 Mbps at Alder but 900 Mbps at Birch" in doubts(apart)
    each = "Birch,10.0.1.1,,1,100", "Birch,10.0.2.1,,1,200"
    found = read(PORTS, *each, "Cedar,e1,Birch,90,1", "Cedar,e2,Birch,10,1")
    assert (rates(found)["B>C"], "disagree" in doubts(found)) == (300, True)


MEMBERS = [f"Cedar,xe-0/0/{n},{{}},1,10" for n in range(3)]


@pytest.mark.parametrize("member", ["to Damson", "member of ae1", "Damson ae7"])
def test_a_bundle_and_its_members_count_once(member):
    rows = [row.format(member) for row in MEMBERS]
    found = read(PORTS, "Cedar,ae1,to Damson,3,30", "Cedar,ae1.0,,3,30", *rows[:2])
    assert (rates(found), doubts(found), found.unmatched) == (CD, "", ())


def test_members_stand_for_their_bundle_only_if_all_are_there():
    rows = [row.format("to Damson") for row in MEMBERS]
    assert rates(read(PORTS, *rows)) == CD
    for some in (rows[:1], rows[:2]):
        assert "3 members" in doubts(found := read(PORTS, CORE, *some))
        assert rates(found) == AB
    assert rates(read(PORTS, *rows[:2], "Cedar,xe-0/0/2,to Damson,1,")) == {"D>C": 3}
    stated = [row.format("") + ",ae1" for row in MEMBERS]
    rule = ["Cedar,ae1,Damson"]
    assert rates(read(f"{PORTS},lag", *stated, ports=rule)) == CD
    assert "only 2 of" in doubts(read(f"{PORTS},lag", f"{CORE},", *stated[:2], ports=rule))


def test_a_bundle_that_counts_less_than_its_members_is_not_believed():
    found = read(PORTS, "Cedar,Po1,to Damson,0,0", *(row.format("Damson") for row in MEMBERS))
    assert (rates(found), "counts less" in doubts(found)) == (CD, True)


def test_members_at_the_edge():
    bundle = "Alder,ae2,Cust: X,8,6"
    found = read(PORTS, bundle, "Alder,xe-0/0/1,Cust: X #1,4,3", "Alder,xe-0/0/2,Cust: X #2,4,3")
    assert (rates(found), doubts(found)) == ({">A": 8, "A>": 6}, "")
    assert "counted twice" in doubts(read(PORTS, bundle, "Alder,xe-0/0/1,,8,6", ports=["*,*,edge"]))


def test_subinterfaces_that_lead_apart_count_by_themselves():
    units = "Alder,Gi0/1.10,to Birch,20,10", "Alder,Gi0/1.20,Cust: X,5,6"
    found = read(PORTS, "Alder,GigabitEthernet0/1,,25,16", *units)
    assert (rates(found), doubts(found)) == (AB | {">A": 5, "A>": 6}, "")
    more = read(PORTS, "Alder,Gi0/1,,125,116", *units)
    assert (rates(more), more.unmatched[0].mbps) == (AB, 100)


def test_the_table_of_ports_says_what_the_file_does_not():
    ports = [
        "Birch,GigabitEthernet0/1,south",
        "birch.example.net,Gi0/2,ignore",
        "*,*mirror*,ignore",
        "Birch,Gi0/4,Gi0/1",
        "*,*,edge",
    ]
    rows = ["Gi0/1,,1,2", "Gi0/2,Alder,9,9", "Gi0/3,a mirror,9,9", "Gi0/4,,1,2", "Gi0/5,,3,4"]
    found = read(PORTS, *(f"Birch,{row}" for row in [*rows, "Gi0/6,Alder,10,20"]), ports=ports)
    assert rates(found) == AB | {"B>C:south": 2, "C>B:south:r": 1, ">B": 3, "B>": 4}
    assert [each.leads_to for each in found.matched] == [
        *("Cedar (link south)", "not counted", "not counted", "part of Gi0/1", "the edge", "Alder")
    ]
    assert "'Brich'" in doubts(read(PORTS, CORE, "Alder,e2,,1,1", ports=["Alder,e2,Brich"]))


def test_the_table_of_ports_reads_back():
    rules = (PortRule("=A", "xe-0/0/0", "edge"), PortRule("*", "*;x", "B"))
    assert parse_ports(ports_csv(rules).encode(), "ports") == rules
    table = b"Port;Device;Notes;Leads to\ne1;A;;edge\ne2;A;later;\n"
    assert parse_ports(table, "ports") == (PortRule("A", "e1", "edge"),)
    assert "line 4: an earlier row" in problems(parse_ports, table + b"E1;A;;B\n", "ports")[0]
    assert "headed router," in problems(parse_ports, b"A,e1,edge\n", "ports")[0]


def test_a_port_on_a_lan_counts_its_link_to_the_lan():
    lan = network("source,target\nA,L\nB,L\nC,L\n", "id,pseudonode\nA,\nB,\nC,\nL,true\n").topology
    assert rates(read(PORTS, "A,e1,to B and C,1,2", on=lan)) == {"A>L": 2, "L>A": 1}
    assert "no link joins A to B" in problems(read, "source,target,mbps", "A,B,1", on=lan)[0]


def test_ports_known_only_by_description_or_by_the_neighbours_address():
    rows = "Alder,Cust: X,3", "Alder,Cust: Y,4", "Birch,to Cedar,5"
    assert rates(read("router,description,out_mbps", *rows)) == {"A>": 7}
    rows = "Birch,10.0.1.2,3", "Birch,10.0.2.2,4", "Alder,10.0.0.1,5"
    expected = {"B>C:north": 3, "B>C:south": 4, "A>B": 5}
    assert rates(read("router,neighbor_ip,out_mbps", *rows)) == expected


def test_a_router_named_like_an_edge_is_a_router():
    chain = network("source,target\nedge-1,core\ncore,edge-2\n").topology
    found = read(PORTS, "core,e1,edge-1,1,2", "edge-1,e1,edge-2,3,4", on=chain)
    assert set(found.counters.ports) == {Port("core", "edge-1"), Port("edge-1", "core")}
    assert "no link leads there" in doubts(found)


def test_members_whose_names_tell_nothing():
    rows = [f"Cedar,{number},to Damson,1,10" for number in (501, 502, 503)]
    header = PORTS.replace("interface", "ifIndex")
    found = read(header, *rows)
    assert (rates(found), doubts(found)) == (CD, "")
    assert "not all of the 3 members" in problems(read, header, *rows[:2])[0]
    assert "taken for whole bundles" in doubts(read(header, rows[0]))
    assert not doubts(read(header, rows[0], ports=["Cedar,501,Damson"]))
