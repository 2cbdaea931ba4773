"""Tables that fill in a network, and a network that is imported again."""

from dataclasses import replace

import pytest

from routing_engine.formats import ReadOptions, links_csv, parse_network
from routing_engine.formats.versions import as_next_version
from routing_engine.model.differences import version_differences
from tests.routing_engine.formats.helpers import ABC, network, problems, warned, workbook
from tests.routing_engine.formats.routers.test_databases import ISIS, LAB, OSPF

BARE = (LAB / "isis_without_te.txt").read_text()


def filled(text, links=None, nodes=None, **options):
    def table(content, name):
        return content and (content.encode() if isinstance(content, str) else content, name)

    tables = {"nodes_file": table(nodes, "nodes"), "links_file": table(links, "links")}
    return parse_network(text.encode(), "net", ReadOptions(**options), **tables)


def capacities(imported, a, b):
    links = [x for x in imported.topology.links if (x.source, x.target) == (a, b)]
    return [None if link.capacity_assumed else link.capacity_mbps for link in links]


def test_a_row_fills_both_directions_of_every_link_between_its_ends():
    imported = filled(
        BARE, "From;To;Speed\nAMBER;basalt;100G\ncobalt;amber;10G\namber;cobalt;1G\nx;y;1G\n"
    )
    assert capacities(imported, "basalt", "amber") == [100_000, 100_000]
    assert capacities(imported, "cobalt", "amber") + capacities(imported, "amber", "cobalt") == [
        10_000,
        1000,
    ]
    assert warned(imported, "18 of 24 links: no capacity given")
    assert not warned(imported, "24 of 24 links: no capacity")
    assert warned(imported, "Left out 1 row of links for no link that is there: x – y")


def test_an_address_picks_one_of_parallel_links_and_outranks_a_row_for_all():
    table = (
        "source,target,interface_address,capacity_gbps\namber,basalt,10.0.2.1,3\namber,basalt,,7\n"
    )
    imported = filled(ISIS, table, capacity_scale=2)
    assert capacities(imported, "basalt", "amber") == [14_000, 6000]
    assert warned(imported, "links overrules the capacity of 4 links")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("source,target,capacity_mbps\namber,basalt,1\namber,basalt,2\n", "line 3: an earlier row"),
        ("source,target,adjacency_sid\namber,basalt,99\n", "line 2: 2 links join these routers"),
        ("source,target,adjacency_sid\namber,cobalt,3\n", "line 2: adjacency sid '3' is not in 16"),
        ("source,target,adj_sid\nbasalt,LAN 10.0.10.0/24,99\n", "give that as the target"),
        ("source,target,capacity_mbps\namber,emerald,1\n", "no row names a link"),
        ("source,target,demand_mbps\namber,cobalt,1\n", "holds no links"),
    ],
)
def test_a_table_that_cannot_be_applied_is_refused(table, cause):
    assert cause in problems(filled, ISIS, table)[0]


def test_a_row_across_a_lan_is_for_its_sources_port():
    table = "source,target,capacity_mbps,igp_cost,adjacency_sid\nemerald,basalt,70,33,777\n"
    topology = filled(BARE, table).topology
    (way_in,) = (x for x in topology.links if x.source == "emerald" and topology.node(x.target).lan)
    way_out = topology.link(way_in.reverse)
    assert (way_in.capacity_mbps, way_in.igp_cost, way_in.lan_sids) == (70, 33, "777 basalt")
    assert (way_out.capacity_mbps, way_out.igp_cost) == (70, 0)


def test_in_flowfronts_own_table_only_the_guesses_that_were_edited_become_facts():
    table = links_csv(network(BARE).topology).replace("amber,flint,1000", "amber,flint,40000")
    links = filled(BARE, table).topology.links
    assert [x.id for x in links if not x.capacity_assumed] == ["amber>flint", "flint>amber"]


def test_a_nodes_table_names_and_places_routers_and_their_delays_follow():
    rows = [("Hostname", "Router ID", "Latitude", "Longitude", "SID index", "SRGB")]
    rows += [
        ("lon1", "203.0.113.1", 51.5, -0.1, 1, "16000 - 23999"),
        ("nyc1", "203.0.113.2", 40.7, -74),
    ]
    imported = filled(OSPF["router"], nodes=workbook(Routers=rows))
    topology, london = imported.topology, imported.topology.node("203.0.113.1")
    assert (london.name, london.sid_index, london.label_ranges) == ("lon1", 1, "16000-23999")
    assert topology.geographic and topology.node("203.0.113.3").position_inferred
    assert topology.links[0].delay_ms == pytest.approx(5570 / 200, rel=0.01)
    assert not warned(imported, "no delay or distance")
    assert "should be like 16000-23999" in problems(filled, ISIS, nodes="id,srgb\namber,16000\n")[0]


def changes(earlier, imported, **options):
    later = as_next_version(imported, earlier, **options)
    return later, [change.text for change in version_differences(earlier, later.topology)]


def test_the_next_version_keeps_what_the_routers_do_not_say():
    earlier = filled(
        BARE,
        "source,target,capacity_mbps,delay_ms,srlg\namber,cobalt,123,4,bridge|IGP SRLG 5\n",
        "id,latitude,longitude\namber,50,8\ncobalt,52,13\n",
    ).topology
    later, found = changes(earlier, network(BARE))
    assert later.topology.nodes == earlier.nodes and capacities(later, "cobalt", "amber") == [123]
    assert found == [
        f"{a} → {b}: risk groups from IGP SRLG 5, bridge to bridge."
        for a, b in (("amber", "cobalt"), ("cobalt", "amber"))
    ]
    assert warned(later, "gives no capacity for 2 links, so the earlier one is kept")


def test_a_renamed_router_is_the_same_router_and_changes_are_listed():
    earlier = network(ISIS).topology
    text = (
        ISIS.replace("dolomite", "diorite")
        .replace("Index: 101", "Index: 111")
        .replace("0/0/1", "0/0/0")
    )
    later, found = changes(earlier, network(text.replace("(Metric: 25)", "(Metric: 26)", 1)))
    assert found == [
        "cobalt → amber: IGP cost from 25 to 26.",
        "amber: SID index from 101 to 111.",
        "dolomite: name from dolomite to diorite.",
        "flint: overload bit from set to clear.",
    ]
    assert set(later.topology.link_index) == set(earlier.link_index)


def test_rows_that_move_keep_their_ids_and_a_new_link_takes_none_of_them():
    earlier = network(ABC).topology
    earlier = replace(earlier, links=tuple(replace(x, risk_groups=(x.id,)) for x in earlier.links))
    header, first, second = ABC.splitlines()
    later, found = changes(earlier, network("\n".join([header, "A,C,5,1", second, first])))
    assert [text.partition(":")[0] for text in found] == ["A → C is added", "C → A is added"]
    assert set(earlier.links) < set(later.topology.links)
    assert all(later.topology.link(x.reverse).reverse == x.id for x in later.topology.links)


def test_a_node_that_flows_need_stays_and_another_network_is_refused():
    earlier, smaller = network(ABC).topology, network(ABC.rpartition("B,C")[0])
    assert "C is removed." in changes(earlier, smaller)[1]
    later, _ = changes(earlier, smaller, needed_nodes={"C"})
    assert "C" in later.topology.node_index and warned(later, "Kept 1 node that the file lacks")
    assert "not a new version" in problems(as_next_version, network(ISIS), earlier)[0]


@pytest.mark.parametrize("column", ["overload_bit", "terminal"])
def test_a_table_of_nodes_keeps_a_router_out_of_transit(column):
    imported = filled(ISIS, nodes=f"id,{column}\nbasalt,true\namber,false\n")
    before, after = (each.topology for each in (filled(ISIS), imported))
    barred = [n.id for n in after.nodes if n.terminal and not before.node(n.id).terminal]
    assert (barred, after.node("basalt").overloaded) == (["basalt"], column == "overload_bit")
    assert warned(imported, "keeps 1 node out of transit")
