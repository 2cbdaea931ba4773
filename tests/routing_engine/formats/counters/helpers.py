"""A small network with parallel links and a bundle, and shorthand for reading its counters."""

import math

import pytest

from routing_engine.formats import ReadOptions
from routing_engine.formats.counters import PortRule, parse_counters
from tests.routing_engine.formats.helpers import network

NETWORK = network(
    """\
id,source,target,capacity_mbps,members,interface_address,one_way,reverse
ab,Alder,Birch,10000,,10.0.0.0,true,ba
ba,Birch,Alder,10000,,,true,ab
north,Birch,Cedar,10000,,10.0.1.1,true,north:r
north:r,Cedar,Birch,10000,,10.0.1.2,true,north
south,Birch,Cedar,10000,,10.0.2.1,true,south:r
south:r,Cedar,Birch,10000,,10.0.2.2,true,south
cd,Cedar,Damson,30000,3,,true,dc
dc,Damson,Cedar,30000,3,,true,cd
""",
    "id,router_id\nAlder,192.0.2.1\nBirch,192.0.2.2\nCedar,192.0.2.3\nDamson,192.0.2.4\n",
).topology
PORTS = "router,interface,description,in_mbps,out_mbps"
START_S = 1_709_251_200


def read(*lines, on=NETWORK, ports=(), unit=None, name="file", **options):
    data = lines[0] if isinstance(lines[0], bytes) else ("\n".join(lines) + "\n").encode()
    rules = [PortRule(*row.split(",")) for row in ports]
    return parse_counters(data, name, on, ReadOptions(**options), rules, unit)


def rates(found):
    """Such as "A>B:north", with its rate, or its rates over time. None was not measured."""
    counters, by_port = found.counters, {}
    for port, column in zip(counters.ports, counters.rates_mbps.T.tolist(), strict=True):
        name = ">".join((end or " ")[0].strip() for end in (port.source, port.target))
        values = [None if math.isnan(mbps) else pytest.approx(mbps) for mbps in column]
        by_port[":".join((name, *port.links))] = values[0] if counters.times_s is None else values
    return by_port


def reasons(found):
    return {f"{each.router} {each.interface}": each.reason for each in found.unmatched}
