"""Flows sent through the lab as packets, and read back as loads on an imported topology's links."""

from typing import NamedTuple

import numpy as np

from benchmarks.mpls.customers import ROUTER_PORT
from benchmarks.mpls.machine import Guest
from routing_engine.model.network import FlowSet, Link, Topology
from routing_engine.model.plan import Floats
from tests.lab.backbone import BACKBONE

PACKETS_PER_MBPS = 3


class Wire(NamedTuple):
    """Where a link's packets are counted. One that leaves a LAN is counted as it arrives."""

    router: str
    subnet: str
    direction: str


def wire_of(topology: Topology, link: Link) -> Wire:
    if topology.node(link.source).lan and link.reverse:
        return wire_of(topology, topology.link(link.reverse))._replace(direction="ingress")
    subnet = next(subnet for subnet, port in BACKBONE.ports() if port.address == link.address)
    return Wire(link.source, subnet.name, "egress")


def measured_loads_mbps(guest: Guest, topology: Topology, flows: FlowSet) -> Floats:
    """Raises `RuntimeError` unless every packet reaches its customer."""
    bursts = [(f.source, f.target, round(f.demand_mbps * PACKETS_PER_MBPS)) for f in flows]
    counts = guest.call("send", bursts)
    for router, ports in counts.items():
        sent = sum(packets for _, target, packets in bursts if target == router)
        if (arrived := ports[ROUTER_PORT]["egress"]) != sent:
            raise RuntimeError(f"{router}'s customer got {arrived:,} packets of {sent:,}: {counts}")
    wires = (wire_of(topology, link) for link in topology.links)
    return np.array([counts[at][port][way] for at, port, way in wires]) / PACKETS_PER_MBPS
