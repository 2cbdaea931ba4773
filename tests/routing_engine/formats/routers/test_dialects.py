"""One random network reads back the same from every dialect, and no cut passes in silence."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

from routing_engine.errors import InputError
from routing_engine.model.labels import read_lan_sids
from tests.routing_engine.formats import saving
from tests.routing_engine.formats.helpers import network, warned
from tests.routing_engine.formats.routers import printing
from tests.routing_engine.formats.routers.printing import Routed, routed_network
from tests.support import isis_text, ospf_text, ted_text

_PORT_FIGURES = {"address", "mbps", "delay_ms"}
# Each writer, and what its dialect does not print. One without "lans" is given none.
DIALECTS = {
    printing.frr_isis: set(),
    printing.xr_isis: set(),
    isis_text.xe_isis: set(),
    isis_text.arista_isis: set(),
    isis_text.junos_isis: set(),
    isis_text.junos_isis_detail: {*_PORT_FIGURES, "router_id", "label_depth"},
    isis_text.nokia_isis: set(),
    isis_text.huawei_isis: {*_PORT_FIGURES, "label_depth"},
    printing.cisco_ospf: set(),
    ospf_text.frr_ospf: set(),
    ospf_text.arista_ospf: {"label_depth"},
    ospf_text.junos_ospf: {"delay_ms", "label_depth"},
    printing.junos_ted: set(),
    ted_text.junos_exported_ted: set(),
    ted_text.junos_exported_ospf: set(),
    ted_text.frr_isis_json: {"lan_sid"},
    ted_text.frr_ospf_json: {"lans"},
    ted_text.bgp_ls_isis_json: {"sid", "lan_sid"},
    ted_text.bgp_ls_ospf_json: {"sid", "lan_sid"},
}
each_dialect = pytest.mark.parametrize("writer", DIALECTS, ids=lambda writer: writer.__name__)
SAVINGS = (str.encode, *saving.OF_ANY_TEXT)


def printable(routed, writer):
    has_lans = "lans" not in DIALECTS[writer]
    return Routed(routed.size, [ports for ports in routed.subnets if has_lans or len(ports) == 2])


def as_described(routed):
    """The routers, and each hop that a packet can make."""
    common = {"label_ranges": "16000-23999", "label_depth": 7, "overloaded": False}
    routers = [
        {"router": n, "router_id": f"10.255.0.{n}", "sid_index": n, **common}
        for n in routed.routers
    ]
    hops = [
        {"from": port.router, "to": far.router, "metric": port.metric, "address": port.address}
        | {"mbps": port.mbps, "delay_ms": port.delay_us / 1000}
        | {"lan_sid" if port.on_lan else "sid": port.sid_towards(far)}
        for ports in routed.subnets
        for port in ports
        for far in port.others
    ]
    return routers + hops


def as_read(topology):
    """In the form of `as_described`."""
    fields = "router_id", "sid_index", "label_ranges", "label_depth", "overloaded"
    routers = [node for node in topology.nodes if not node.lan]
    found = [{"router": _number(n.id)} | {x: getattr(n, x) for x in fields} for n in routers]
    for link in topology.links:
        if topology.node(link.source).lan:
            continue
        hop = {"from": _number(link.source), "metric": link.igp_cost, "address": link.address}
        hop["mbps"] = None if link.capacity_assumed else link.capacity_mbps
        hop["delay_ms"] = link.delay_ms
        if not topology.node(link.target).lan:
            found.append(hop | {"to": _number(link.target), "sid": link.adjacency_sid})
            continue
        labels = read_lan_sids(link.lan_sids)
        members = [x.target for x in topology.links if x.source == link.target]
        members.remove(link.source)
        found += [hop | {"to": _number(far), "lan_sid": labels.get(far)} for far in members]
    return found


def _number(node_id):
    """Of "r3", "10.255.0.3" or "0000.0000.0003"."""
    return int(re.search(r"\d+$", node_id)[0])


def tally(entries, without=()):
    return Counter(
        frozenset(
            (key, value) for key, value in entry.items() if key not in without and value is not None
        )
        for entry in entries
    )


@each_dialect
def test_a_network_reads_back_the_same_however_it_was_saved(writer):
    lacks = DIALECTS[writer]
    for seed, save in enumerate(SAVINGS):
        routed = printable(routed_network(seed), writer)
        found = as_read(network(save(writer(routed))).topology)
        # A delay that is not printed has a default. Nothing else may be made up.
        assert tally(found, lacks & {"delay_ms"}) == tally(as_described(routed), lacks), seed


def _says_so(short, whole):
    """OSPF's router LSAs are an output of their own, which is only said to lack bandwidths."""
    if warned(short, "cut short"):
        return True
    lacks_bandwidths = warned(short, "no capacity given") and not warned(whole, "no capacity given")
    figures = {"mbps", "delay_ms", "sid", "lan_sid", "sid_index", "label_ranges", "label_depth"}
    has_all_links = tally(as_read(short.topology), figures) == tally(
        as_read(whole.topology), figures
    )
    return short.format == "OSPF database" and lacks_bandwidths and has_all_links


def silent_cuts(text):
    """The last line of each part that is read as another network, with no word of it."""
    # The prompt shows that the whole is whole, so its warnings are none of a cut.
    whole, lines = network(f"{text}\nr1#\n"), text.splitlines(keepends=True)
    assert not warned(whole, "cut short")
    silent = []
    for count in range(1, len(lines)):
        with suppress(InputError):
            short = network("".join(lines[:count]))
            if short.topology != whole.topology and not _says_so(short, whole):
                silent.append(f"{count} of {len(lines)}: {lines[count - 1].strip()}")
    return silent


def one_subnet(ports):
    """Each cut is read afresh, so the network is small: a circuit, or a LAN of three."""
    subnets = (subnet for seed in range(100) for subnet in routed_network(seed, 3).subnets)
    routers = set(range(1, ports + 1))
    return Routed(ports, [next(x for x in subnets if {port.router for port in x} == routers)])


@each_dialect
def test_cut_at_any_line_it_is_refused_or_warned_of_or_the_same(writer):
    assert silent_cuts(writer(one_subnet(2))) == []
    if "lans" not in DIALECTS[writer]:
        assert silent_cuts(writer(one_subnet(3))) == []


@each_dialect
def test_damage_within_a_line_is_never_a_traceback(writer):
    random = np.random.default_rng(0)
    text = writer(routed_network(0, 3))
    for place in random.integers(len(text), size=10):
        for damaged in (text[:place], text[:place] + text[place + random.integers(1, 60) :]):
            with suppress(InputError):
                assert network(damaged).topology.links
