"""A live FRR lab's database imports as what was configured, and is routed as FRR routes it."""

from pathlib import Path
from typing import NamedTuple

import pytest

from routing_engine import Flow
from routing_engine.evaluation.edited import plan_of_edits
from routing_engine.export import Rollout, router_files
from routing_engine.formats import ReadOptions, parse_network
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
from tests.lab.waiting import wait_until_clear

CUT, DRAINED_ROUTER = "ba-gr", "basalt"
# After the cut, these are all that granite has.
DRAINED_CIRCUITS = ("co-gr", "do-gr")
TE_COMMANDS = {
    "isis": ("isisd", "show isis mpls-te database json"),
    "ospf": ("ospfd", "show ip ospf mpls-te database json"),
}
# One of two parallel circuits, one whose ends differ, and a port on the LAN, by their addresses.
NEW_METRICS = {"10.0.1.1": 100, "10.0.1.2": 100, "10.0.3.1": 5, "10.0.3.2": 5, "10.0.10.2": 7}
IGPS = {"isis": "isis:2", "ospf": "ospf"}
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
        return _imported(self.outputs, protocol).topology


def _imported(outputs, protocol):
    text = "".join(text for name, text in outputs.items() if name.startswith(protocol))
    return parse_network(text.encode(), f"{protocol}.txt")


def _metrics(outputs, protocol):
    return {x.address: x.igp_cost for x in _imported(outputs, protocol).topology.links if x.address}


def _plan(snapshot, protocol, names_interfaces=True):
    """For the `NEW_METRICS`, on the lab's database and a table of its interfaces."""
    imported, rows = _imported(snapshot.outputs, protocol), ["source,target,id,source_interface"]
    names = {port.address: subnet.name for subnet, port in BACKBONE.ports()}
    links = [link for link in imported.topology.links if link.address]
    rows += [f"{x.source},{x.target},{x.id},{names[x.address]}" for x in links]
    if names_interfaces:
        imported = imported.filled_in(None, ("\n".join(rows).encode(), "a.csv"), ReadOptions())
    edits = {x.id: {"igp_cost": NEW_METRICS[x.address]} for x in links if x.address in NEW_METRICS}
    flow = Flow(
        "1", *(BACKBONE.router(name).node_id(protocol) for name in ("amber", GRANITE)), 9000
    )
    return plan_of_edits(imported.topology, (flow,), {"ack_ratio": 0}, [edits])


def _loaded(lab, intact, folder, network):
    """Once each protocol's files are in, by vtysh, and the lab has settled as that `network`."""
    for protocol in PROTOCOLS:
        files = router_files(_plan(intact, protocol), 0, "linux", Rollout(igp=IGPS[protocol]))
        routers = {each.node_id(protocol): lab.routers[each.name] for each in BACKBONE.routers}
        for path in sorted(path for path in files if path.startswith(f"{folder}/")):
            routers[Path(path).stem.partition("-")[2]].load(files[path])
    lab.network = network
    lab.settle()
    # Routes can be right while the metric of an idle link is still on its way.
    wanted = {port.address: port.metric for _, port in network.ports()}
    wait_until_clear(lambda: (x for x in PROTOCOLS if _metrics(lab.outputs(), x) != wanted), 90)
    return Snapshot.of(lab)


def _refusal_of_an_unfinished_file(lab, intact):
    files = router_files(_plan(intact, "ospf", False), 0, "linux", Rollout(igp="ospf"))
    with pytest.raises(RuntimeError) as refused:
        lab.routers["amber"].load(next(text for path, text in files.items() if "/" in path))
    return str(refused.value)


@pytest.fixture(scope="module")
def snapshots():
    require("mount", "vtysh", *DAEMONS)
    with running_lab(BACKBONE) as lab:
        lab.enable_traffic_engineering()
        intact = Snapshot.of(lab)
        taken = {"intact": intact, "refusal": _refusal_of_an_unfinished_file(lab, intact)}
        taken["tuned"] = _loaded(lab, intact, "metrics", BACKBONE.with_metrics(NEW_METRICS))
        taken["rolled back"] = _loaded(lab, intact, "metrics-rollback", BACKBONE)
        lab.cut(CUT)
        taken["cut"] = Snapshot.of(lab)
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


@each_protocol
def test_exported_metrics_load_give_the_planned_next_hops_and_roll_back(snapshots, protocol):
    intact, tuned, back = (snapshots[stage] for stage in ("intact", "tuned", "rolled back"))
    planned, _ = _plan(intact, protocol).applied(0)
    assert tuned.next_hops[protocol] == _next_hops(planned.topology, protocol)
    assert back.next_hops[protocol] == intact.next_hops[protocol] != tuned.next_hops[protocol]
    before = _metrics(intact.outputs, protocol)
    assert _metrics(tuned.outputs, protocol) == before | NEW_METRICS
    assert _metrics(back.outputs, protocol) == before


def test_a_file_with_no_interface_does_not_load(snapshots):
    assert "Unknown command" in snapshots["refusal"] and "UNFINISHED" in snapshots["refusal"]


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
