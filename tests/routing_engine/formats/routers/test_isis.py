"""What IS-IS's dialects print beside plain links: flags, risk groups, purges, levels and logs."""

import re

import pytest

from tests.routing_engine.formats.helpers import network, problems, warned
from tests.routing_engine.formats.routers import printing
from tests.routing_engine.formats.routers.test_databases import PAIR, ends, to, xr
from tests.support import isis_text
from tests.support.isis_text import arista_isis, huawei_isis, junos_isis, nokia_isis

WRITERS = [
    printing.frr_isis,
    printing.xr_isis,
    isis_text.xe_isis,
    arista_isis,
    junos_isis,
    nokia_isis,
    huawei_isis,
]


def routed(*circuits):
    """Circuit n is in 10.0.n.0/24, and has the metric 10n."""
    subnets = []
    for number, routers in enumerate(circuits, 1):
        subnet = []
        for host, router in enumerate(routers, 1):
            address, sid = f"10.0.{number}.{host}", 24_000 + 10 * number
            subnet.append(printing.Port(router, address, 10 * number, 100, 500, sid, subnet))
        subnets.append(subnet)
    return printing.Routed(max(map(max, circuits)), subnets)


TRIANGLE = routed((1, 2), (2, 3), (1, 3))
PARALLEL = routed((1, 2), (1, 2))


def changed(text, router, old, new):
    """Replace the first `old` from the router's heading on."""
    heading = rf"(?m)^(LSP ID +: | *)(r{router}|0000\.0000\.000{router})\.00-00"
    start = re.search(heading, text).start()
    assert old in text[start:]
    return text[:start] + text[start:].replace(old, new, 1)


def names(imported):
    return [node.id for node in imported.topology.nodes]


def risks(imported):
    return {x.address: x.risk_groups for x in imported.topology.links if x.risk_groups}


@pytest.mark.parametrize(
    ("writer", "old", "new"),
    [
        (isis_text.xe_isis, "0/0/0", "0/0/1"),
        (arista_isis, "<>", "<DefaultAtt DBOverload>"),
        (junos_isis, "0x3 <L1 L2>", "0x7 <L1 L2 Overload>"),
        (nokia_isis, "L1L2    ", "L1L2 OV"),
        (huawei_isis, "0/0/0", "0/0/1"),
    ],
)
def test_the_overload_bit(writer, old, new):
    topology = network(changed(writer(TRIANGLE), 2, old, new)).topology
    assert [node.id for node in topology.nodes if node.overloaded] == ["r2"]


def test_junos_without_its_packets_says_that_overload_bits_are_unknown():
    assert warned(network(isis_text.junos_isis_detail(TRIANGLE)), "Check: This output does not")
    assert not warned(network(junos_isis(TRIANGLE)), "overload")


@pytest.mark.parametrize("writer", WRITERS)
def test_a_purged_router_is_gone(writer):
    gone = "(55)" if writer is printing.frr_isis else "0"
    imported = network(changed(writer(TRIANGLE), 3, " 1100", f" {gone}"))
    assert ends(imported) == [("r1", "r2", 10), ("r2", "r1", 10)]
    assert names(imported) == ["r1", "r2"]


@pytest.mark.parametrize("purged", ["gone", "0000.0000.0009", "a"])
def test_a_purge_takes_nothing_from_the_router_that_signed_it(purged):
    purge = f"{purged}.00-00 0x00000099 0x0000 0 (900)/0 0/0/0", "  Hostname: a"
    for lsps in ((purge, *PAIR), (*PAIR, purge)):
        assert ends(network(xr(*lsps))) == [("a", "b", 10), ("b", "a", 20)]


def test_a_purge_in_a_later_output_removes_a_router_whose_name_is_cut_short():
    lsps = ("a.00-00", to("b"), to("lon")), PAIR[1], ("lon.00-00", "  Hostname: long", to("a"))
    purge = "lon.00-00 0x00000002 0x0000 0 /0 0/0/0", "  Hostname: b"
    assert names(network(xr(*lsps))) == ["a", "b", "long"]
    assert names(network(xr(*lsps) + xr(purge))) == ["a", "b"]


FRR_RISKS = "  Shared Risk Link Group: Neighbor 0000.0000.0002.00\n    Interface IP Address: {}\n"
RISKS = [
    (printing.frr_isis, "  Extended IP", FRR_RISKS + "    SRLG Values: 7 9\n"),
    (
        printing.xr_isis,
        "  Metric: 0 ",
        "  MPLS SRLG: r2.00\n  Interface IP Address: {}\n  SRLGs:\n  [0]: 7, [1]: 9\n",
    ),
    (
        arista_isis,
        "      Reachability ",
        "  Shared Risk Link Group:  Neighbor r2.00 (Numbered)\n  Interface Address: {}\n"
        "  Group ID: 7\n  Group ID: 9\n"
        "  IPv6 Shared Risk Link Group:  Neighbor r2.00\n  Interface Address: 2001:db8::1\n"
        "  Group ID: 7\n"
        "  Application Specific Shared Risk Link Group:  Neighbor r2.00\n",
    ),
    (
        junos_isis,
        "    Router Capability",
        "  SRLG neighbor: r2.00, Numbered interface\n  IP address: {}\n  SRLG: 7\n  SRLG: 9\n",
    ),
    (
        nokia_isis,
        "  TE IP Reach",
        "  TE SRLGs :\n  SRLGs : r2.00\n  Lcl Addr : {}\n  Num SRLGs : 2\n    7\n    9\n",
    ),
]


@pytest.mark.parametrize(("writer", "before", "entry"), RISKS, ids=[r[0].__name__ for r in RISKS])
def test_risk_groups_go_to_the_circuit_that_they_name(writer, before, entry):
    imported = network(changed(writer(PARALLEL), 1, before, entry.format("10.0.2.1") + before))
    assert risks(imported) == dict.fromkeys(("10.0.2.1", "10.0.2.2"), ("IGP SRLG 7", "IGP SRLG 9"))
    assert not warned(imported, "Check:")


def test_a_risk_group_that_names_no_port_holds_every_parallel_link():
    entry = FRR_RISKS.format("0.0.0.0") + "    SRLG Values: 7\n  Extended IP"
    imported = network(changed(printing.frr_isis(PARALLEL), 1, "  Extended IP", entry))
    assert len(risks(imported)) == 4 and warned(imported, "Check: Nothing tells which")


@pytest.mark.parametrize("lines", [("  TE SRLG b.00 7",), ("  MPLS SRLG: b.00", "  Value 7")])
def test_risk_groups_in_an_unknown_layout_are_a_doubt(lines):
    imported = network(xr((*PAIR[0], *lines), PAIR[1]))
    assert warned(imported, "Check: Risk groups are advertised in a layout that is not known (net,")


def test_a_depth_after_a_neighbour_is_the_routers_unless_it_is_passed_down():
    def capability(address, down, depth):
        return f"  Router Cap: {address}, D:{down}, S:1", f"      Subtype: 1, Value: {depth}"

    first = *PAIR[0], *capability("192.0.2.9", 1, 9), *capability("192.0.2.1", 0, 3)
    topology = network(xr(first, PAIR[1])).topology
    assert (topology.node("a").label_depth, topology.node("a").router_id) == (3, "192.0.2.1")
    assert [link.label_depth for link in topology.links] == [None, None]


@pytest.mark.parametrize("writer", WRITERS)
def test_other_commands_in_a_log_change_nothing(writer):
    text = writer(TRIANGLE)
    other = "r1#show isis interface\nArea core:\n Metric: 10, Active neighbors: 1\n Hostname: x\n"
    summary = (
        "r1>show isis database\nIS-IS level 2 link-state database:\n"
        "r1.00-00    0x77   0x9215     1126 L1 L2\n  1 LSPs\n"
    )
    logged = network(f"{other}r1#show it\n{text}{other}{summary}r1#")
    assert logged.topology == network(text).topology
    assert not warned(logged, "cut short")


def test_a_summary_or_a_briefer_copy_does_not_displace_an_lsp():
    verbose = xr((*PAIR[0], "    Physical BW: 40000 kbits/sec"), PAIR[1])
    summary = xr(("a.00-00 0x00000003 0x0001 900 /1200 0/0/0",), ("b.00-00",))
    links = network(verbose + xr(*PAIR) + summary).topology.links
    assert [link.capacity_mbps for link in links] == [40, 40]


def test_lines_after_the_closing_count_are_no_lsps():
    text = xr(*PAIR) + " Total Level-2 LSP count: 2\n  Metric: 10, Active neighbors: 1\n"
    assert len(network(text).topology.links) == 2


def test_an_id_on_a_line_of_its_own_joins_the_next():
    text = xr(*PAIR).replace("a.00-00 ", "a.00-00 \\\n   * ")
    assert ends(network(text)) == [("a", "b", 10), ("b", "a", 20)]


@pytest.mark.parametrize(
    ("writer", "as_guest"),
    [
        (arista_isis, lambda text: text.replace("VRF: default", "VRF: guest")),
        (junos_isis, lambda text: f"me@r1> show isis database instance guest extensive\n{text}"),
        (nokia_isis, lambda text: text.replace("Rtr Base", "Rtr guest")),
    ],
)
def test_a_vrf_is_a_network_of_its_own(writer, as_guest):
    text = f"{as_guest(writer(PARALLEL))}me@r1> show\n{writer(TRIANGLE)}"
    assert "network of its own" in problems(network, text)[0]
    assert names(network(text, area="guest")) == ["r1", "r2"]


def test_aristas_list_of_areas_is_no_instance():
    text = changed(arista_isis(TRIANGLE), 2, "addresses: 49.0001", "addresses:\n        49.0001")
    assert len(network(text).topology.links) == 6


def test_a_router_that_arista_marks_unreachable_is_left_out():
    text = changed(arista_isis(TRIANGLE), 3, "    r3.00-00", " U  r3.00-00")
    assert names(network(text)) == ["r1", "r2"]


def test_routers_with_one_hostname_are_told_apart_by_system_id():
    text = arista_isis(routed((1, 2), (2, 4), (3, 4), (1, 3))).replace("r4", "r3")
    text = text.replace("Address: 10.0.3.1", "Address: 10.0.3.1\nIPv4 Neighbor Address: 10.0.3.2")
    text = text.replace("Address: 10.0.3.2\n ", "Address: 10.0.3.2\nNeighbor Address: 10.0.3.1\n ")
    imported = network(text.replace("    r3.00-00", " H  r3.00-00"))
    third, fourth = "r3 (0000.0000.0003)", "r3 (0000.0000.0004)"
    assert {("r1", third, 40), ("r2", fourth, 20), (third, fourth, 30)} < set(ends(imported))
    assert warned(imported, "Check: Routers share a hostname")


def test_a_ports_address_is_not_taken_for_the_router_id():
    text = re.sub(r" Router Cap .*\n", "", huawei_isis(TRIANGLE))
    assert network(text).topology.node("r2").router_id == "10.255.0.2"


def test_nokias_narrow_metric_comes_before_its_neighbour():
    wide = r"TE IS Nbrs   :\n +Nbr   : (\S+)\n +Default Metric  : (\d+)"
    narrow = r"IS Neighbors  :\n Default Metric: (I) \2\n Delay Metric : (I) 0\n Neighbor : \1"
    text = nokia_isis(TRIANGLE)
    assert ends(network(re.sub(wide, narrow, text))) == ends(network(text))


def test_junos_keeps_another_topologys_neighbours_apart():
    other = (
        "    MT IS Reachability TLV, Type: 222, Length: 13\n"
        "    IS extended neighbor: r1.00, Metric: default 5\n  No queued"
    )
    imported = network(changed(junos_isis(TRIANGLE), 2, "  No queued", other))
    assert len(ends(imported)) == 6 and not warned(imported, "Left out")


def level(number, *circuits):
    lsps = {}
    for a, b, metric in circuits:
        lsps.setdefault(a, [f"{a}.00-00"]).append(to(b, metric))
        lsps.setdefault(b, [f"{b}.00-00"]).append(to(a, metric))
    return xr(*lsps.values(), level=number)


def test_level_1_areas_keep_the_links_of_level_2_that_join_them():
    west, east, between = ("a", "b", 10), ("c", "d", 10), ("b", "c", 30)
    areas = level(1, west) + level(1, east)
    imported = network(areas + level(2, west, east, between))
    assert len(ends(imported)) == 6 and between in ends(imported)
    assert warned(imported, "Check: Inside a level-1 area")
    # With another metric inside an area, neither level has the routes.
    assert "--area" in problems(network, areas + level(2, ("a", "b", 99), east, between))[0]


def test_a_circuit_that_only_the_other_level_has_is_named():
    line = ("a", "b", 10), ("b", "c", 10)
    imported = network(level(1, *line) + level(2, *line, ("a", "c", 5)))
    assert len(ends(imported)) == 4
    assert warned(imported, "Check: Left out 1 circuit that only level-2 has: a – c")


@pytest.mark.parametrize(
    ("writer", "pager"),
    [
        (nokia_isis, "Press any key to continue (Q to quit)\r" + " " * 37 + "\r"),
        (huawei_isis, "  ---- More ----\x1b[42D" + " " * 42 + "\x1b[42D"),
    ],
    ids=["nokia", "huawei"],
)
def test_each_vendors_pager_is_passed_over(writer, pager):
    text = writer(TRIANGLE)
    assert network(printing.as_logged(text, pager, 2)).topology == network(text).topology


@pytest.mark.parametrize("writer", WRITERS)
def test_lsps_pasted_without_their_title(writer):
    text = writer(TRIANGLE)
    start = text.rfind("\n", 0, text.index(".00-00"))
    assert network(text[start:]).topology == network(text).topology
