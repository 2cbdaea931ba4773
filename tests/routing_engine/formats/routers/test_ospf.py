"""What OSPF output holds besides one whole network: other VRFs, stale LSAs and other commands."""

import re

import pytest

from tests.routing_engine.formats.helpers import network, problems, warned, zipped
from tests.routing_engine.formats.routers import printing
from tests.routing_engine.formats.routers.printing import Port, Routed, cisco_ospf, routed_network
from tests.routing_engine.formats.routers.test_databases import ends, hops, to, xr
from tests.support.ospf_text import arista_ospf, frr_ospf, junos_ospf

WRITERS = [frr_ospf, arista_ospf, junos_ospf]
SMALL, LARGE = routed_network(1, 3), routed_network(2, 5)
HIGHEST = 2**24 - 1


def joined(*groups):
    """A circuit or a LAN for each group of routers, at 100 Mbps and the metric 10."""
    subnets = []
    for number, routers in enumerate(groups, 1):
        subnets.append(subnet := [])
        for n in routers:
            subnet.append(Port(n, f"10.0.{number}.{n}", 10, 100, 5, 24_000 + 10 * number, subnet))
    return Routed(max(map(max, groups)), subnets)


def routers(imported):
    return [int(node.id.split(".")[3]) for node in imported.topology.nodes if not node.lan]


def holds(imported, routed):
    """Whether it has the network's hops. Not every layout has delays."""
    return [hop[:5] + hop[6:] for hop in hops(imported.topology)] == [
        hop[:5] + hop[6:] for hop in routed.hops()
    ]


def cisco_vrf(routed, area=0, vrf=""):
    return cisco_ospf(routed, area).replace("ID 1)", f"ID 1, VRF {vrf or 'default'})")


@pytest.mark.parametrize("writer", [*WRITERS, cisco_vrf])
def test_vrfs_are_separate_networks(writer):
    text = writer(SMALL, vrf="guest") + "r1# show more\n" + writer(LARGE)
    (refusal,) = problems(network, text)
    assert "VRF guest 0.0.0.0 (3 routers)" in refusal and "a network of its own" in refusal
    assert holds(network(text, area="guest"), SMALL)
    for name in ("default", "vrf default area 0", re.search(r"such as '(.*)'", refusal)[1]):
        assert holds(network(text, area=name), LARGE)


def test_a_junos_instance_is_known_by_the_command_that_asked_for_it():
    text = f"me@r1> show ospf database instance guest extensive\n{junos_ospf(SMALL)}"
    text += f"me@r1> show ospf database extensive | no-more\n{junos_ospf(LARGE)}"
    assert holds(network(text, area="instance guest"), SMALL)
    assert holds(network(text, area="master"), LARGE)
    files = {"a": junos_ospf(SMALL, vrf="guest"), "b": junos_ospf(LARGE)}
    assert holds(network(zipped(files), area="master"), LARGE)


@pytest.mark.parametrize(
    "second",
    [
        cisco_ospf(SMALL).replace("Process ID 1", "Process ID 20"),
        arista_ospf(SMALL).replace("Instance ID 1", "Instance ID 20"),
        re.sub(r"(?m)^(?= +OSPF Router)", "OSPF Instance: 20\n\n", frr_ospf(SMALL)),
    ],
    ids=["Cisco", "Arista", "FRR"],
)
def test_a_process_is_chosen_by_its_number(second):
    text = second + cisco_ospf(LARGE)
    assert "--area" in problems(network, text, area="0")[0]
    for name in ("20", "process 20", "ospf 20 area 0"):
        assert holds(network(text, area=name), SMALL)


def test_a_number_is_an_area_before_it_is_a_process():
    text = cisco_ospf(LARGE) + cisco_ospf(SMALL, area=1).replace("ID 1)", "ID 2)")
    assert holds(network(text, area="1"), SMALL)
    assert holds(network(text, area="process 1"), LARGE)
    assert "there is no area" in problems(network, text, area="process 1 area 1")[0]


@pytest.mark.parametrize("writer", [*WRITERS, cisco_ospf])
def test_routers_that_the_printing_one_cannot_reach_are_left_out(writer):
    imported = network(writer(joined((1, 2), (3, 4, 5))))
    assert routers(imported) == [1, 2] and len(imported.topology.nodes) == 2
    assert warned(imported, "Check: Left out 3 routers not reachable")


def test_a_router_that_is_joined_to_nothing_does_not_make_the_others_stale():
    assert routers(network(frr_ospf(joined((2, 3))))) == [1, 2, 3]


def test_ciscos_mark_counts_in_the_base_topology_unless_another_router_reaches_it():
    def marked(topology):
        mark = f"  Adv Router is not-reachable in topology {topology} with MTID 0\n"
        return re.sub(r"(?=  LS age.*\n.*\n.*ID: 10.255.0.[34]\n)", mark, text)

    # With no heading, only the marks tell.
    text = re.sub(r".*OSPF Router with.*", "", cisco_ospf(joined((1, 2), (3, 4))))
    assert routers(network(marked("Base"))) == [1, 2]
    assert routers(network(marked("Voice"))) == [1, 2, 3, 4]
    assert routers(network(text + marked("Base"))) == [1, 2, 3, 4]


@pytest.mark.parametrize("writer", WRITERS)
def test_a_flush_outranks_the_same_version_in_another_output(writer):
    text = writer(joined((1, 2), (2, 3), (3, 1)))
    flushed = re.sub(r"(?<=ge: )42(?=\n.*\n.*\n.*ID: 10.255.0.3\n)", "3600", text)
    flushed = re.sub(r"(Router +10.255.0.3 .*0x80000002 +)42", r"\g<1>3600", flushed)
    imported = network(flushed + text)
    assert routers(imported) == [1, 2] and warned(imported, "10.255.0.3, whose LSA has aged out")
    assert not warned(imported, "no entry here")


@pytest.mark.parametrize("writer", WRITERS)
def test_a_virtual_link_refuses_its_own_area_alone(writer):
    backbone = re.sub(
        r"another Router \(point-to-point\)|a Point-to-point Network",
        "a Virtual Link",
        writer(joined((1, 2))).replace("PointToPoint (1)", "Virtual (4)"),
    )
    text = backbone + writer(SMALL, area=1)
    assert holds(network(text, area="1"), SMALL)
    assert "a virtual link of area 0.0.0.0" in problems(network, text, area="0")[0]
    assert "0.0.0.1'" in problems(network, text)[0]


OTHER_COMMANDS = """\
{0}show ip ospf vrf all neighbor
VRF Name: guest
Neighbor ID     Pri State           Dead Time Address         Interface
{0}show mpls table
  Label: none
  Maximum Bandwidth: unlimited
  Number of Links: many
{0}show ip ospf database
       OSPF Router with ID (10.255.0.1)
                Router Link States (Area 0.0.0.0)
Link ID         ADV Router      Age  Seq#       CkSum  Link count
10.255.0.1      10.255.0.1       42 0x80000009 0x1a2b 3
{0}show ospf database
    OSPF database, Area 0.0.0.0
 Type       ID               Adv Rtr           Seq      Age  Opt  Cksum  Len
Router  *10.255.0.1       10.255.0.1       0x80000009    42  0x22 0x1a2b  60
{0}show ospfv3 database router
            OSPFv3 Router with ID (10.255.0.1) (Process ID 1)
                Router Link States (Area 0)
  LS age: 42
  LS Type: Router Links
  Link State ID: 0
  Advertising Router: 10.255.0.1
{0}
"""


@pytest.mark.parametrize("writer", [*WRITERS, cisco_ospf])
@pytest.mark.parametrize("prompt", ["r1# ", "RP/0/RP0/CPU0:r1#", "me@r1> ", "me@r1:~$ ", "## "])
def test_other_commands_in_a_log_change_nothing(writer, prompt):
    others = OTHER_COMMANDS.format(prompt)
    imported = network(others + writer(SMALL) + others)
    assert imported.topology == network(writer(SMALL)).topology
    assert warned(imported, "this is OSPFv3")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (re.sub(r"(?m)^  .*\n(?<!0\.0\.0\.0\n)", "", junos_ospf(SMALL)), "this is a summary"),
        ("OSPF Router with ID (1.1.1.1)\nLink ID  ADV Router  Age  Seq#\n", "this is a summary"),
        ("OSPF Process 1 with Router ID 1.1.1.1\nType : Router\nLs age : 3\n", "Huawei's"),
        ("Rtr Base OSPFv2 Instance 0 Link State Database (type: All)\n", "Nokia's"),
        ("    OSPF3 database, Area 0.0.0.0\n", "OSPFv3"),
        (frr_ospf(SMALL).replace("TOS 0 Metric", "Cost"), "the layout is not that of"),
        (frr_ospf(SMALL).replace("a Stub Network", "a Tunnel"), "kind of link is not known"),
        (re.sub(r"(?s)Router +10.255.0.2 .*?count \d+", "", junos_ospf(SMALL)), "heading is lost"),
        (junos_ospf(SMALL).replace("0x22 0x1a2b", "0x22\n0x1a2b"), "cut short or wrapped"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_refusal_names_the_true_cause(text, cause):
    (refusal,) = problems(network, text)
    assert cause in refusal and "lists a neighbour" not in refusal


def test_output_that_stops_between_two_lsas_is_doubted():
    text = junos_ospf(joined((1, 2), (2, 3)))
    imported = network(text[: text.index("Router   10.255.0.3")])
    assert warned(imported, "Check: Routers list neighbours that have no entry here: 10.255.0.3")


def test_what_a_router_prints_undecoded_is_named():
    assert warned(network(arista_ospf(SMALL)), "The label depths that 10.255.0.1")
    text = junos_ospf(SMALL).replace("TEMetric (5)", "Unknown (16)", 1)
    assert warned(network(text), "The risk groups that 10.255.0.1 advertise")


@pytest.mark.parametrize("writer", [frr_ospf, printing.frr_isis])
def test_frrs_default_bandwidth_is_none_and_a_doubt(writer):
    routed = joined((1, 2), (2, 3))
    for port in (*routed.ports(1), *routed.ports(2)):
        port.mbps = 10
    imported = network(writer(routed))
    found = sorted((x.capacity_mbps, x.capacity_assumed) for x in imported.topology.links)
    assert found == [(100, False), (100, False), (1000, True), (1000, True)]
    assert warned(imported, "Check: The 10 Mbps of 3 ports")
    assert {x.capacity_mbps for x in network(cisco_ospf(routed)).topology.links} == {10, 100}


def test_the_highest_metric_takes_out_its_own_direction_alone():
    imported = network(xr(("a.00-00", to("b", HIGHEST)), ("b.00-00", to("a"))))
    assert ends(imported) == [("b", "a", 10)] and imported.topology.links[0].reverse is None
    assert warned(imported, "one direction of 1 circuit, as it has the highest metric: a → b")

    lan = joined((1, 2, 3))
    lan.ports(3)[0].metric = HIGHEST
    topology = network(printing.xr_isis(lan)).topology
    assert [x.target for x in topology.links if "r3" in (x.source, x.target)] == ["r3"]


@pytest.mark.parametrize("writer", WRITERS)
def test_ospfs_highest_metric_is_only_a_high_cost(writer):
    routed = joined((1, 2), (1, 3))
    routed.ports(1)[0].metric = 65_535
    assert holds(network(writer(routed)), routed)
