"""Real TCP and UDP through the exported rules, on a triangle of switches A, B and C."""

import select
from collections import Counter, defaultdict
from contextlib import ExitStack
from dataclasses import replace
from itertools import pairwise
from statistics import median

import numpy as np
import pytest

from routing_engine import solve
from routing_engine.export.ovs import default_mapping
from routing_engine.model.network import Flow, Link, Node, Topology
from routing_engine.model.plan import Plan, Solution
from routing_engine.settings import SolveSettings
from tests.lab import conversations
from tests.lab.conversations import BULK, REQUEST, SILENCE, at_once, connected, listening, tcp, udp
from tests.lab.switched_network import switched_network

TOLERANCE = 0.05
# Rates in Mbps by route. The terminal h hangs off A.
A_TO_B = {"AB": 100, "ACB": 90}
B_TO_A = {"BA": 20, "BCA": 80}
MOSTLY_DIRECT = {"AB": 85, "ACB": 15}
MOSTLY_BY_C = {"AB": 25, "ACB": 75}
STARVED = {"BA": 0}


def links_of(route):
    return tuple(map("".join, pairwise(route)))


def triangle_plan(flows):
    links = tuple(
        Link(near + far, near, far, 1000, 1, reverse=far + near)
        for circuit in ("AB", "AC", "CB", "hA")
        for near, far in (circuit, circuit[::-1])
    )
    topology = Topology((*map(Node, "ABC"), Node("h", terminal=True)), links)
    demands, paths, rates_mbps = [], [], []
    for number, (protocol, split, _) in enumerate(flows):
        source, *_, target = next(iter(split))
        demands.append(Flow(str(number), source, target, 200, protocol))
        paths.append(tuple(map(links_of, split)))
        rates_mbps += split.values()
    solution = Solution(sum(rates_mbps), 1, np.array(rates_mbps, dtype=float))
    return Plan(topology, tuple(demands), tuple(paths), (solution,), {})


def flow(protocol, split, dst_port=None):
    return protocol, split, dst_port


@pytest.fixture
def build(tmp_path):
    with ExitStack() as stack:

        def network_for(*flows, ip_version=4, starved_flows="drop"):
            plan = triangle_plan(flows)
            mapping = default_mapping(plan.topology) | {"starved_flows": starved_flows}
            mapping["flows"] = {str(n): {"dst_port": port} for n, (*_, port) in enumerate(flows)}
            for number, entry in enumerate(mapping["nodes"].values(), start=1):
                entry["host_mac"] = f"02:00:00:00:00:{number:02x}"
                if ip_version == 6:
                    entry["prefix"] = f"fd00:{number}::/64"
            return stack.enter_context(switched_network(plan, mapping, tmp_path))

        yield network_for


class Traffic:
    """What crossed the links between switches. A conversation is known by its server's port."""

    def __init__(self, network):
        nodes = {host.address: node for node, host in network.hosts.items()}
        # By (sender, server's port), and then by client's port.
        self._data_bytes = defaultdict(lambda: defaultdict(Counter))
        self._acknowledged_over = defaultdict(lambda: defaultdict(set))
        for link, packets in network.packets_by_link().items():
            for packet in packets:
                port, client_port = sorted((packet.source_port, packet.target_port))
                if packet.payload_bytes:
                    connections = self._data_bytes[nodes[packet.source], port]
                    connections[client_port][link] += packet.payload_bytes
                else:
                    self._acknowledged_over[nodes[packet.target], port][client_port].add(link)

    def assert_split(self, port, split):
        """Each link has its planned share of the bytes, and each connection has one path."""
        sender = next(iter(split))[0]
        connections = self._data_bytes[sender, port].values()
        routes = {frozenset(links_of(route)): rate_mbps for route, rate_mbps in split.items()}
        planned = Counter()
        for links, rate_mbps in routes.items():
            planned.update(dict.fromkeys(links, rate_mbps / sum(split.values())))
        link_bytes = sum(connections, Counter())
        sent_bytes = sum(count for link, count in link_bytes.items() if link[0] == sender)
        measured = {link: link_bytes[link] / sent_bytes for link in planned}
        print(f"port {port}:", *(f"{k} {measured[k]:.1%} of {planned[k]:.1%}" for k in planned))
        assert measured == pytest.approx(planned, abs=TOLERANCE)
        assert set(map(frozenset, connections)) == routes.keys()

    def assert_follows(self, port, split):
        """The data is split as planned, and each connection's acknowledgements retrace it."""
        self.assert_split(port, split)
        sender = next(iter(split))[0]
        assert self._acknowledged_over[sender, port] == {
            client_port: {link[::-1] for link in links}
            for client_port, links in self._data_bytes[sender, port].items()
        }


@pytest.mark.parametrize("opposite", [[], [flow("tcp", B_TO_A)]], ids=["one flow", "two flows"])
def test_data_follows_its_split_whichever_end_connects(build, opposite):
    network = build(flow("tcp", A_TO_B), *opposite)
    a, b = network.hosts["A"], network.hosts["B"]
    at_once(tcp(a, b, 1001, BULK, REQUEST), tcp(b, a, 1002, REQUEST, BULK))
    traffic = Traffic(network)
    traffic.assert_follows(1001, A_TO_B)
    traffic.assert_follows(1002, A_TO_B)


@pytest.mark.parametrize("ip_version", [4, 6])
def test_several_flows_at_once_each_keep_their_split(build, ip_version):
    from_c = {"CB": 30, "CAB": 70}
    flows = [flow("tcp", split) for split in (A_TO_B, B_TO_A, from_c)]
    network = build(*flows, flow("udp", MOSTLY_DIRECT), ip_version=ip_version)
    a, b, c = map(network.hosts.get, "ABC")
    at_once(tcp(b, a, 1001, BULK, BULK), tcp(b, c, 1002, REQUEST, BULK), udp(a, b, 1003))
    traffic = Traffic(network)
    traffic.assert_follows(1001, A_TO_B)
    traffic.assert_follows(1001, B_TO_A)
    traffic.assert_follows(1002, from_c)
    traffic.assert_split(1003, MOSTLY_DIRECT)


def test_an_opposite_udp_flow_has_no_say_in_tcp(build):
    network = build(flow("tcp", A_TO_B), flow("udp", B_TO_A))
    a, b = network.hosts["A"], network.hosts["B"]
    at_once(tcp(b, a, 1001, REQUEST, BULK), udp(b, a, 1002))
    traffic = Traffic(network)
    traffic.assert_follows(1001, A_TO_B)
    traffic.assert_split(1002, B_TO_A)


def test_a_starved_opposite_flow_leaves_handshakes_and_acknowledgements(build):
    network = build(flow("tcp", A_TO_B), flow("tcp", STARVED))
    a, b = network.hosts["A"], network.hosts["B"]
    at_once(tcp(a, b, 1001, BULK, SILENCE), tcp(b, a, 1002, SILENCE, BULK))
    traffic = Traffic(network)
    traffic.assert_follows(1001, A_TO_B)
    traffic.assert_follows(1002, A_TO_B)


@pytest.mark.parametrize(
    ("sender", "planned", "starved"),
    [("B", {"AB": 1}, STARVED), ("h", {"Ah": 1}, {"hA": 0})],
    ids=["two switches", "one switch"],
)
def test_a_starved_flow_delivers_no_data_whichever_end_connects(build, sender, planned, starved):
    network = build(flow("tcp", planned), flow("tcp", starved))
    a, other = network.hosts["A"], network.hosts[sender]
    with (
        listening(other, 1001) as there,
        listening(a, 1002) as here,
        connected(a, there, [9001, 9002]) as (opened_by_a, accepted_by_other),
        connected(other, here, [9003, 9004]) as (opened_by_other, accepted_by_a),
    ):
        for end, write in zip(accepted_by_other + opened_by_other, BULK * 2, strict=True):
            end.sendall(write)
        # These cross the same queues later, so anything delivered has come by their end.
        at_once(tcp(a, other, 1003, BULK, SILENCE, count=40))
        assert select.select(opened_by_a + accepted_by_a, [], [], 0)[0] == []


def test_an_ignored_starved_flow_reaches_the_other_rules(build):
    network = build(flow("tcp", {"Ah": 1}), flow("tcp", {"hA": 0}), starved_flows="ignore")
    h, a = network.hosts["h"], network.hosts["A"]
    delivery = f"set_field:{a.mac}->eth_dst,output:{a.switch_port}"
    with listening(a, 1001) as listener, connected(h, listener, [9001]) as ([near], [far]):
        near.sendall(b"get")
        at_once(tcp(a, h, 1002, BULK, SILENCE, count=40))
        assert select.select([far], [], [], 0)[0] == []
        network.switches["A"].add_rule(f"priority=1,tcp,in_port={h.switch_port},actions={delivery}")
        assert far.recv(3) == b"get"


@pytest.mark.parametrize(
    ("ends", "writes"),
    [("AB", (BULK, REQUEST)), ("BA", (REQUEST, BULK))],
    ids=["A connects", "B connects"],
)
def test_a_port_names_the_service_at_whichever_end_listens(build, ends, writes):
    network = build(flow("tcp", MOSTLY_BY_C, dst_port=443), flow("tcp", A_TO_B))
    client, server = map(network.hosts.get, ends)
    at_once(tcp(client, server, 443, *writes), tcp(client, server, 1001, *writes))
    traffic = Traffic(network)
    traffic.assert_follows(443, MOSTLY_BY_C)
    traffic.assert_follows(1001, A_TO_B)


def test_opposite_flows_can_name_the_same_port(build):
    network = build(flow("tcp", A_TO_B, dst_port=443), flow("tcp", B_TO_A, dst_port=443))
    at_once(tcp(network.hosts["B"], network.hosts["A"], 443, BULK, BULK))
    traffic = Traffic(network)
    traffic.assert_follows(443, A_TO_B)
    traffic.assert_follows(443, B_TO_A)


@pytest.mark.parametrize("opposite", [[], [flow("tcp", {"Ah": 1})]], ids=["one flow", "two flows"])
def test_two_hosts_on_one_switch_talk_without_leaving_it(build, opposite):
    network = build(flow("tcp", {"hA": 1}), flow("udp", {"hA": 1}), *opposite)
    h, a = network.hosts["h"], network.hosts["A"]
    at_once(
        tcp(h, a, 1001, BULK, REQUEST, count=40),
        tcp(a, h, 1002, REQUEST, BULK, count=40),
        udp(h, a, 1003, count=40),
    )
    assert not any(network.packets_by_link().values())


def test_the_higher_class_keeps_its_rate_and_its_path_on_an_overloaded_network(tmp_path):
    """Bulk floods A to B, at the ingress, and C to B, in the core. Voice has half of each."""
    count, rounds, voice_mbps = 8, 20, 0.2
    topology = triangle_plan([]).topology
    links = (replace(x, capacity_mbps=0.4 if "B" in x.id else 100) for x in topology.links)
    flows = (
        Flow("bulk", "A", "B", 5, "udp"),
        Flow("direct", "A", "B", voice_mbps, "udp", priority=1),
        Flow("by C", "h", "B", voice_mbps, "udp", priority=1, avoid=("AB",)),
    )
    plan = solve(replace(topology, links=tuple(links)), flows, SolveSettings("lp"))
    mapping = default_mapping(plan.topology, flows)
    for number, entry in enumerate(mapping["nodes"].values(), start=1):
        entry["host_mac"] = f"02:00:00:00:00:{number:02x}"
    round_mbits = count * (len(conversations.DATAGRAM) + 46) * 8 / 1e6
    with switched_network(plan, mapping, tmp_path) as network:
        a, h, b = map(network.hosts.get, "AhB")
        seconds = conversations.marked_beside_a_flood(
            a, [a, h], b, dscp=46, count=count, interval_s=round_mbits / voice_mbps, rounds=rounds
        )
        ports = {x: [p.target_port for p in own] for x, own in network.packets_by_link().items()}
    bulk_share = (ports["AB"] + ports["CB"]).count(1000) / (rounds * conversations.FLOOD)
    print(f"voice {rounds * round_mbits / seconds:.3f} Mbps; {bulk_share:.0%} of bulk arrived")
    assert bulk_share < 0.9
    for port, route in ((1001, ["AB"]), (1002, ["AC", "CB"])):
        crossed = {link: own.count(port) for link, own in ports.items() if port in own}
        assert crossed == dict.fromkeys(route, rounds * count)
        # While voice waits at the full link, no bulk is sent.
        places = np.flatnonzero(np.equal(ports[route[-1]], port)).reshape(rounds, count)
        assert median(places[:, -1] - places[:, 0]) == count - 1
