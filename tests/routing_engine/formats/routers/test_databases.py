"""Link-state databases read as the networks that they were printed from."""

import re
from contextlib import suppress
from itertools import permutations
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine.errors import InputError
from routing_engine.formats import (
    ReadOptions,
    links_csv,
    nodes_csv,
    read_network,
    to_graphml,
    to_lgf,
)
from routing_engine.model.labels import read_lan_sids
from tests.lab.backbone import BACKBONE, GRANITE
from tests.routing_engine.formats.helpers import (
    ABC,
    demands,
    flows,
    network,
    problems,
    warned,
    zipped,
)
from tests.routing_engine.formats.routers import printing
from tests.routing_engine.formats.routers.printing import routed_network

LAB = Path(__file__).with_name("lab")
ISIS = (LAB / "isis.txt").read_text()
OSPF = {name: (LAB / f"ospf_{name}.txt").read_text() for name in ("router", "network", "opaque")}
# FRR's OSPF does not print its adjacency SIDs.
OSPF_SIDS = "source,target,interface_address,adjacency_sid\n" + "".join(
    f"{a.address},{b.address},{a.address},{7000 + n}\n"
    for n, (a, b) in enumerate(
        (pair for x in BACKBONE.subnets for pair in permutations(x.ports, 2)), 1
    )
)
PRINTERS = [printing.frr_isis, printing.xr_isis, printing.junos_ted, printing.cisco_ospf]
seeds = st.integers(0, 2**32)


def hops(topology):
    number = {n.id: int(n.router_id.split(".")[3]) for n in topology.nodes if not n.lan}
    found = []
    for link in topology.links:
        beyond = {link.target: link.adjacency_sid}
        if topology.node(link.target).lan:
            beyond = read_lan_sids(link.lan_sids)
        figures = link.address, link.igp_cost, link.capacity_mbps, link.delay_ms
        if link.source in number:
            found += [
                (number[link.source], number[to], *figures, sid) for to, sid in beyond.items()
            ]
    return sorted(found, key=lambda hop: hop if hop[2] else (hop[0], hop[1], hop[-1]))


def ends(imported):
    return sorted((link.source, link.target, link.igp_cost) for link in imported.topology.links)


def xr(*lsps, level=2):
    """Each is an id, perhaps with its flags, and then its lines."""
    lines = [f"IS-IS 1 (Level-{level}) Link State Database"]
    for heading, *body in lsps:
        lsp_id, _, state = heading.partition(" ")
        lines += [f"{lsp_id}  {state or '0x00000002 0x0001 900 /1200 0/0/0'}", *body]
    return "\n".join(lines) + "\n"


def to(neighbour, metric=10):
    return f"  Metric: {metric}   IS-Extended {neighbour}.00"


PAIR = ("a.00-00", to("b")), ("b.00-00", to("a", 20))


@pytest.mark.parametrize("printer", PRINTERS)
@given(seed=seeds, pager=st.sampled_from(printing.PAGERS), page_lines=st.integers(2, 40))
def test_a_logged_database_is_the_network_it_came_from(printer, seed, pager, page_lines):
    routed = routed_network(seed)
    topology = network(printing.as_logged(printer(routed), pager, page_lines)).topology
    assert hops(topology) == routed.hops()
    routers = [node for node in topology.nodes if not node.lan]
    assert [(n.router_id, n.sid_index, n.label_ranges, n.label_depth) for n in routers] == [
        (f"10.255.0.{n}", n, "16000-23999", 7) for n in routed.routers
    ]
    for link in topology.links:
        if (back := topology.link(link.reverse)).address and link.address:
            assert link.address.rpartition(".")[0] == back.address.rpartition(".")[0]


@given(seeds)
def test_frr_without_addresses_is_matched_up_by_the_order_of_its_lsps(seed):
    routed = routed_network(seed)
    found = hops(network(printing.frr_isis(routed, te=False)).topology)
    assert sorted((a, b, metric, sid) for a, b, _, metric, _, _, sid in found) == sorted(
        (a, b, metric, sid) for a, b, _, metric, _, _, sid in routed.hops()
    )


@pytest.mark.parametrize("printer", PRINTERS)
@given(seed=seeds, cut=st.floats(0, 1), lost=st.integers(0, 60))
def test_damaged_output_is_read_or_refused_but_never_crashes(printer, seed, cut, lost):
    text = printer(routed_network(seed))
    place = int(cut * len(text))
    for damaged in (text[:place], text[:place] + text[place + lost :]):
        with suppress(InputError):
            assert network(damaged).topology.links


@pytest.mark.parametrize("printer", [printing.frr_isis, printing.junos_ted])
@given(seed=seeds, cut=st.floats(0.05, 0.95))
def test_output_that_counts_itself_is_never_short_of_links_in_silence(printer, seed, cut):
    whole = network(text := printer(routed_network(seed)))
    with suppress(InputError):
        short = network(text[: int(cut * len(text))])
        assert ends(short) == ends(whole) or warned(short, "may be cut short")


@pytest.mark.parametrize(
    "text", [ISIS, (LAB / "isis_without_te.txt").read_text(), "".join(OSPF.values())]
)
def test_the_labs_own_output_has_each_directions_metric(text):
    topology = network(text).topology
    name = {router.router_id: router.name for router in BACKBONE.routers}
    found = [(name.get(x.source, x.source), x.igp_cost) for x in topology.links if x.igp_cost]
    ports = [port for subnet in BACKBONE.subnets for port in subnet.ports]
    assert sorted(found) == sorted((port.router, port.metric) for port in ports)


def test_a_long_hostname_the_overload_bit_and_a_missing_bandwidth():
    imported = network(ISIS)
    flint = imported.topology.node("flint")
    assert flint.overloaded and flint.terminal and not flint.is_host
    assert imported.topology.link(f"{GRANITE}>dolomite@10.0.9.2").capacity_mbps == 10_000
    assert warned(imported, "For 1 link only the far end advertises a bandwidth")
    assert warned(network(OSPF["router"]), "A links table (--links)")


def test_the_shared_lab(shared):
    for area, first in (("is-is", "alder"), ("ospf", "198.51.100.1")):
        topology = read_network(shared / "samples/routers", ReadOptions(area=area)).topology
        assert (len(topology.nodes), len(topology.links)) == (6, 14)
        leaving = [
            (x.igp_cost, x.capacity_mbps, x.delay_ms) for x in topology.links if x.source == first
        ]
        assert leaving == [(10, 10_000, 2), (10, 1000, 2.5), (20, 100_000, 5)]
        assert sum(link.capacity_assumed for link in topology.links) == 2


def test_several_files_are_one_database_and_faults_name_their_own_file():
    whole = network("".join(OSPF.values())).topology
    assert network(zipped(OSPF | {"notes.txt": "hello"})).topology == whole
    spoilt = OSPF | {"opaque": OSPF["opaque"].replace("Bandwidth: 1.25e+09", "Bandwidth: lots", 1)}
    assert re.match(
        r"net/opaque, line \d+: expected a number", problems(network, zipped(spoilt))[0]
    )
    assert "only if they are a router's" in problems(network, zipped({"a": ABC, "b": ABC}))[0]
    assert "show ip ospf database router" in problems(network, OSPF["opaque"])[0]


def test_flows_name_routers_by_any_of_their_addresses():
    table = "source,target,demand_mbps\n203.0.113.1,10.0.6.2,1\n2030.0011.3002,203.0.113.4/32,2\n"
    assert demands(flows(table, on=ISIS)) == [("amber", "emerald", 1), ("basalt", "dolomite", 2)]
    series = (
        "time,source,target,demand_mbps\n2026-01-01,203.0.113.1,flint,1\n2026-01-02,amber,flint,3\n"
    )
    assert flows(series, on=ISIS).series.demands_mbps.tolist() == [[1], [3]]


def test_what_routers_advertise_outlasts_a_conversion():
    topology = network(ISIS).topology
    copies = [network(write(topology)) for write in (to_graphml, to_lgf)]
    for copy in (*copies, network(links_csv(topology), nodes_csv(topology))):
        assert (copy.topology.nodes, copy.topology.links) == (topology.nodes, topology.links)


def test_links_that_the_igp_would_not_use_are_left_out_and_named():
    imported = network(
        xr(
            ("a.00-00", to("b"), to("b", 30), to("c"), to("d", 2**24 - 1), to("gone"), to("e")),
            ("b.00-00", to("a", 20)),
            ("c.00-00",),
            ("d.00-00", to("a", 2**24 - 1)),
            ("e.00-01", to("a")),
            ("gone.00-00 0x00000002 0x0000 0 /0 0/0/0", to("a")),
        )
    )
    assert ends(imported) == [("a", "b", 10), ("b", "a", 20)]
    assert warned(imported, "Left out 4 links that only one end advertises")
    assert warned(imported, "at the highest metric, which the IGP does not use: a – d")
    assert warned(imported, "lack their first fragment, as routers do: e")


def test_only_the_first_fragment_overloads_and_the_later_of_two_copies_counts():
    overloaded = "0x00000009 0x0001 900 /1200 0/0/1"
    later = xr((f"a.00-00 {overloaded}", to("b", 50)), (f"b.00-01 {overloaded}",))
    for text in (xr(*PAIR) + later, later + xr(*PAIR)):
        imported = network(text)
        assert ends(imported) == [("a", "b", 50), ("b", "a", 20)]
        assert {node.id: node.overloaded for node in imported.topology.nodes} == {
            "a": True,
            "b": False,
        }


def test_unnumbered_parallel_links_pair_by_interface_and_keep_their_own_risk_groups():
    def port(neighbour, metric, local, remote):
        ids = f"    Local Interface ID: {local}, Remote Interface ID: {remote}"
        return (
            to(neighbour, metric),
            ids,
            f"    Interface IP Address: 10.0.0.{1 + (neighbour == 'a')}",
        )

    risks = (
        "  MPLS SRLG: b.00",
        "    Local Interface ID: 2, Remote Interface ID: 8",
        "      [0]: 7, [1]: 9",
    )
    text = xr(
        ("a.00-00", *port("b", 10, 1, 7), *port("b", 20, 2, 8), *risks),
        ("b.00-00", *port("a", 11, 8, 2), *port("a", 21, 7, 1)),
    )
    topology = network(text).topology
    assert {
        (x.igp_cost, topology.link(x.reverse).igp_cost, x.risk_groups) for x in topology.links
    } == {
        *((a, b, ()) for a, b in ((10, 21), (21, 10))),
        *((a, b, ("IGP SRLG 7", "IGP SRLG 9")) for a, b in ((20, 11), (11, 20))),
    }


def test_routers_that_all_run_both_levels_route_by_the_first_with_the_seconds_te_data():
    upper = xr(("a.00-00", to("b", 5), "    Physical BW: 40000 kbits/sec"), PAIR[1])
    imported = network(xr(*PAIR, level=1) + upper)
    assert [(x.igp_cost, x.capacity_mbps) for x in imported.topology.links] == [(10, 40), (20, 40)]
    assert warned(imported, "Level 2's links or metrics differ")
    assert ends(network(xr(("a.00-00",), level=1) + upper))[0] == ("a", "b", 5)


def test_several_areas_are_refused_until_one_is_chosen():
    small, large = routed_network(1, 3), routed_network(2, 5)
    for text, area in (
        (printing.cisco_ospf(large) + printing.cisco_ospf(small, area=7), "7"),
        (printing.cisco_ospf(large) + printing.cisco_ospf(small, area=7), "area 0.0.0.7"),
        (printing.xr_isis(small, level=1) + printing.xr_isis(large), "Level 1"),
        (printing.cisco_ospf(large) + printing.frr_isis(small), "isis"),
    ):
        (refusal,) = problems(network, text)
        assert "(3 routers)" in refusal and "(5 routers)" in refusal and "--area" in refusal
        assert hops((chosen := network(text, area=area)).topology) == small.hops()
        assert warned(chosen, "Only ")
    assert "there is no area '9'" in problems(network, text, area="9")[0]


def test_a_flushed_lsa_is_gone():
    text = printing.cisco_ospf(routed_network(1, 3)).replace(
        "LS age: 42", "LS age: MAXAGE(3601)", 1
    )
    assert "10.255.0.1" not in network(text).topology.node_index


def test_an_older_ted_gives_its_te_metric_and_says_so():
    text = re.sub(r".*IGP metric.*\n", "", printing.junos_ted(routed_network(1, 3)))
    imported = network(text.replace("Reservable BW: 1Mbps", "SRLG: duct-1 42"))
    assert {link.igp_cost for link in imported.topology.links} <= {999, 0}
    assert imported.topology.links[0].risk_groups == ("IGP SRLG duct-1", "IGP SRLG 42")
    assert warned(imported, "their TE metric is taken")


def _without_lsp(text, name):
    return re.sub(rf"(?s){name}\.\w\w-00.*?\n\n", "", text)


# FRR's output with no addresses, and with r2's LSPs aged out.
_UNCLEAR = _without_lsp(printing.frr_isis(routed_network(1, 4), te=False), "r2")
_UNCLEAR = re.sub(r"\d+ LSPs", "3 LSPs", _UNCLEAR)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (_without_lsp(ISIS, "cobalt"), "only 7 are here"),
        (ISIS[: ISIS.index("emerald.00-00")], "the output stops in this LSP"),
        (
            _UNCLEAR,
            "add the output of `show isis hostname`",
        ),
        (
            xr(("a.00-00", "  Router ID: 10.0.0.1"), ("a.00-00", "  Router ID: 10.0.0.2")),
            "two routers",
        ),
        (xr(("a.00-00", to("b"))), "only part of a database"),
        (xr(("a.00-00",), ("b.00-00",)), "no router lists a neighbour"),
        (
            xr(("a.00-00", "  Metric: 10   IS-Exte", "nded b.00"), PAIR[1]),
            "line 3: this entry has lost",
        ),
        (xr(("a.00-00 Sequence: 0x22, Checksum: 0x89",)), "heading is cut short"),
        (OSPF["router"][: OSPF["router"].rindex("Link connected")], "save the whole output"),
        (
            OSPF["router"].replace("another Router (point-to-point)", "a Virtual Link", 1),
            "virtual link",
        ),
        (OSPF["router"].replace("OSPF Router", "OSPFv3 Router"), "OSPFv3"),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_what_cannot_be_modelled_is_refused_with_its_cause(text, cause):
    assert cause in problems(network, text)[0]


def test_the_hostname_table_settles_which_router_is_which():
    table = "".join(f"2      0000.0000.000{n} r{n}\n" for n in range(1, 5))
    imported = network(f"Level  System ID      Dynamic Hostname\n{table}{_UNCLEAR}")
    assert [node.id for node in imported.topology.nodes if not node.lan] == ["r1", "r3", "r4"]
    assert warned(imported, "→ r2")
