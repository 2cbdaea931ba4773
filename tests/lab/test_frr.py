"""A live FRR lab's database imports as what was configured, and is routed as FRR routes it."""

from typing import NamedTuple

import pytest

from routing_engine.formats import parse_network
from routing_engine.model.labels import read_lan_sids
from routing_engine.model.problem import Problem
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.paths.igp import Igp
from routing_engine.routings.igp import IgpRouting
from tests.lab.backbone import BACKBONE, GRANITE
from tests.lab.description import PROTOCOLS, Network
from tests.lab.frr import DAEMONS
from tests.lab.namespaces import require
from tests.lab.routers import running_lab

CUT, DRAINED_ROUTER = "ba-gr", "basalt"
# After the cut, these are all that granite has.
DRAINED_CIRCUITS = ("co-gr", "do-gr")
TE_COMMANDS = {
    "isis": ("isisd", "show isis mpls-te database json"),
    "ospf": ("ospfd", "show ip ospf mpls-te database json"),
}
STAGES = ("intact", "cut")
each_stage = pytest.mark.parametrize("stage", STAGES)
each_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)


class Snapshot(NamedTuple):
    network: Network
    outputs: dict
    next_hops: dict
    adjacency_labels: dict
    te_json: dict

    @classmethod
    def of(cls, lab):
        next_hops = {protocol: lab.next_hops(protocol) for protocol in PROTOCOLS}
        te_json = {name: lab.routers["amber"].ask(*asked) for name, asked in TE_COMMANDS.items()}
        return cls(lab.network, lab.outputs(), next_hops, lab.adjacency_labels(), te_json)

    def imported(self, protocol):
        text = "".join(text for name, text in self.outputs.items() if name.startswith(protocol))
        return parse_network(text.encode(), f"{protocol}.txt").topology


@pytest.fixture(scope="module")
def snapshots():
    require("mount", *DAEMONS)
    with running_lab(BACKBONE) as lab:
        lab.enable_traffic_engineering()
        intact = Snapshot.of(lab)
        lab.cut(CUT)
        taken = {"intact": intact, "cut": Snapshot.of(lab)}
        lab.drain_router(DRAINED_ROUTER)
        taken["router drained"] = Snapshot.of(lab)
        lab.drain_subnets(*DRAINED_CIRCUITS)
        return taken | {"circuits drained": Snapshot.of(lab)}


@each_stage
@each_protocol
def test_routers_import_as_configured(snapshots, stage, protocol):
    nodes = snapshots[stage].imported(protocol).nodes
    assert {
        node.id: (node.router_id, node.sid_index, node.label_ranges, node.label_depth)
        for node in nodes
        if not node.lan
    } == {
        router.node_id(protocol): (
            router.router_id,
            router.sid_index,
            f"{router.labels(protocol)[0]}-{router.labels(protocol)[-1]}",
            router.label_depth,
        )
        for router in BACKBONE.routers
    }
    assert {node.id for node in nodes if node.overloaded} == {
        router.name for router in BACKBONE.routers if router.overloaded and protocol == "isis"
    }


@each_stage
@each_protocol
def test_links_import_as_configured(snapshots, stage, protocol):
    network, topology = snapshots[stage].network, snapshots[stage].imported(protocol)
    (lan,) = (node.id for node in topology.nodes if node.lan)
    by_address = {link.address: link for link in topology.links if link.source != lan}
    assert by_address.keys() == {port.address for _, port in network.ports()}
    assert len(topology.links) == sum(1 + subnet.is_lan for subnet, _ in network.ports())
    for subnet, port in network.ports():
        link, far = by_address[port.address], subnet.others(port)[0]
        near_id, far_id = (network.router(end.router).node_id(protocol) for end in (port, far))
        assert (link.source, link.target) == (near_id, lan if subnet.is_lan else far_id)
        assert link.igp_cost == port.metric
        assert link.capacity_mbps == pytest.approx(port.bandwidth_mbps or far.bandwidth_mbps)
        assert not link.capacity_assumed
        assert link.delay_ms == pytest.approx(port.delay_us / 1000)
        back = topology.link(link.reverse)
        if subnet.is_lan:
            assert (back.source, back.target, back.igp_cost) == (lan, near_id, 0)
        else:
            assert back.address == far.address


@each_protocol
def test_the_te_json_has_the_links_of_the_text(snapshots, protocol):
    """OSPF's lacks those on broadcast networks, and says so."""

    def figures(topology):
        return {
            (x.source, x.target, x.address, x.igp_cost, x.capacity_mbps, x.delay_ms)
            for x in topology.links
        }

    snapshot = snapshots["intact"]
    imported = parse_network(snapshot.te_json[protocol].encode(), "ted.json")
    expected = figures(snapshot.imported(protocol))
    if protocol == "ospf":
        shown = {port.address for subnet, port in BACKBONE.ports() if not subnet.broadcast}
        expected = {link for link in expected if link[2] in shown}
        assert "5 ports whose far end is not shown" in imported.warnings[0]
    assert figures(imported.topology) == expected


@each_stage
def test_adjacency_labels_are_those_that_each_router_gave_its_neighbours(snapshots, stage):
    """IS-IS alone, as FRR 8.4 fails to print OSPF's."""
    labels = {}
    for link in snapshots[stage].imported("isis").links:
        beyond = read_lan_sids(link.lan_sids)
        if link.adjacency_sid is not None:
            beyond[link.target] = link.adjacency_sid
        labels |= {(link.address, neighbour): label for neighbour, label in beyond.items()}
    assert labels == snapshots[stage].adjacency_labels


@each_stage
@each_protocol
def test_next_hops_equal_frrs(snapshots, stage, protocol):
    snapshot = snapshots[stage]
    assert _next_hops(snapshot.imported(protocol), protocol) == snapshot.next_hops[protocol]


@each_protocol
def test_next_hops_after_a_cut_are_predicted_from_the_intact_database(snapshots, protocol):
    topology = snapshots["intact"].imported(protocol)
    addresses = {port.address for port in BACKBONE.subnet(CUT).ports}
    down = [index for index, link in enumerate(topology.links) if link.address in addresses]
    before, after = (snapshots[stage].next_hops[protocol] for stage in STAGES)
    assert _next_hops(topology, protocol, down) == after != before


@each_protocol
@pytest.mark.parametrize(
    ("earlier", "stage", "circuits"),
    [("cut", "router drained", ()), ("router drained", "circuits drained", DRAINED_CIRCUITS)],
)
def test_next_hops_after_drains_are_predicted_from_the_intact_database(
    snapshots, protocol, earlier, stage, circuits
):
    topology = snapshots["intact"].imported(protocol)
    by_address = {link.address: link.id for link in topology.links}
    cut, *drained = (by_address[BACKBONE.subnet(x).ports[0].address] for x in (CUT, *circuits))
    router = BACKBONE.router(DRAINED_ROUTER).node_id(protocol)
    outage = Scenario((cut,), drained_links=tuple(drained), drained_nodes=(router,))
    ours = _next_hops(topology, protocol, outage=outage)
    frrs, before = (snapshots[each].next_hops[protocol] for each in (stage, earlier))
    assert ours.keys() == frrs.keys()
    # Under OSPF's max-metric, a router's own traffic finds all of its ports equally dear.
    pairs = [pair for pair in frrs if (pair[0], protocol) != (DRAINED_ROUTER, "ospf")]
    assert {pair: ours[pair] for pair in pairs} == {pair: frrs[pair] for pair in pairs}
    assert any(frrs[pair] != before[pair] for pair in pairs)


def test_the_lab_has_the_ties_and_the_overload_that_it_is_there_for(snapshots):
    owner = {port.address: port.router for _, port in BACKBONE.ports()}

    def neighbours(protocol, *pair):
        return sorted(owner[far] for _, far in snapshots["intact"].next_hops[protocol][pair])

    assert neighbours("isis", "amber", "emerald") == ["basalt", "basalt", "cobalt"]
    assert neighbours("isis", "basalt", "dolomite") == ["dolomite", GRANITE]
    assert neighbours("isis", "emerald", GRANITE) == ["basalt", "dolomite"]
    assert neighbours("isis", "amber", "dolomite") == ["basalt", "basalt"]
    assert neighbours("ospf", "amber", "dolomite") == ["flint"]


def _next_hops(topology, protocol, down=None, outage=INTACT):
    """Flowfront's, in the form of `Lab.next_hops`."""
    problem = Problem(topology, (), (), 0.0)
    table = IgpRouting(problem, Igp(problem)).during(outage).igp.next_hops(down)
    names = {router.node_id(protocol): router.name for router in BACKBONE.routers}
    found = {}
    for row, target in enumerate(topology.nodes):
        onward = _next_links(topology, table, row)
        for source in (onward.keys() & names.keys()) if target.id in names else ():
            found[names[source], names[target.id]] = {
                (first.address, topology.link(last.reverse).address)
                for first in onward[source]
                for last in (onward[first.target] if topology.node(first.target).lan else [first])
            }
    return found


def _next_links(topology, table, row):
    ends = table.hops_end[row]
    return {
        topology.nodes[table.order[row, place]].id: [
            topology.links[hop] for hop in table.hops[row, ends[place - 1] : ends[place]]
        ]
        for place in range(1, table.reached[row])
    }
