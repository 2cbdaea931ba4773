"""What a settled lab must show, worked out from its description and with none of Flowfront."""

import math
import re
from dataclasses import replace

from tests.lab.description import MAX_METRIC, PROTOCOLS


def expected_next_hops(network, protocol):
    """For each pair of routers, the set of (outgoing address, neighbour's address)."""
    hops = [(port, other) for subnet, port in network.ports() for other in subnet.others(port)]
    closed = {router.name for router in network.routers if router.overloaded and protocol == "isis"}
    dear = {router.name for router in network.routers if router.max_metric and protocol == "ospf"}
    hops = [(replace(a, metric=MAX_METRIC) if a.router in dear else a, b) for a, b in hops]
    names, table = [router.name for router in network.routers], {}
    for target in names:
        usable = [(port, other) for port, other in hops if other.router not in closed - {target}]
        cost = dict.fromkeys(names, math.inf) | {target: 0}
        for _ in names:
            for port, other in usable:
                cost[port.router] = min(cost[port.router], port.metric + cost[other.router])
        for port, other in usable:
            if cost[port.router] == port.metric + cost[other.router] < math.inf:
                table.setdefault((port.router, target), set()).add((port.address, other.address))
    return table


def route_faults(lab):
    for protocol in PROTOCOLS:
        expected, found = expected_next_hops(lab.network, protocol), lab.next_hops(protocol)
        for pair in expected.keys() | found.keys():
            if found.get(pair) != expected.get(pair):
                yield f"{protocol} routes {pair} by {found.get(pair)}, not {expected.get(pair)}"


def database_faults(lab, engineered):
    """Routes can be right while the record of an idle link is still on its way."""
    outputs, network = lab.outputs(), lab.network
    for name, pattern, expected in _records(network, engineered):
        # OSPF shows a withdrawn record for a while, at the greatest age.
        live = re.sub(r"LS age: 3600\n.*?(?=LS age:|\Z)", "", outputs[name], flags=re.DOTALL)
        found = len(re.findall(pattern, live))
        # FRR does not withdraw every opaque record of a broadcast port that has gone down.
        if found < expected or (found > expected and name != "ospf_opaque"):
            yield f"{name} has {found} of '{pattern}', not {expected}"


def _records(network, engineered):
    routers, ports = len(network.routers), network.ports()
    shared = [subnet for subnet in network.subnets if subnet.broadcast]
    attached = sum(len(subnet.ports) for subnet in shared)
    yield "isis", "Extended Reachability", len(ports) + attached
    yield "isis", "Hostname:", routers
    yield "ospf_router", "connected to: (another Router|a Transit)", len(ports)
    yield "ospf_network", "Attached Router", attached
    if not engineered:
        return
    yield "isis", "Link Delay", len(ports)
    yield "isis", "Prefix-SID Index", routers
    yield "isis", "Maximum SID Depth", routers
    yield "isis", "Adjacency-SID", sum(len(subnet.ports) - 1 for subnet, _ in ports)
    yield "ospf_opaque", "Link Delay", len(ports)
    yield "ospf_opaque", "Prefix SID Sub-TLV", routers
    yield "ospf_opaque", "Maximum Stack Depth", routers
    yield "ospf_opaque", "Extended Link TLV", len(ports)
