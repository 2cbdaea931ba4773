"""A mapping, checked against a network and put in the form that rules are built from."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any

from routing_engine.errors import InputError
from routing_engine.export.ovs.mapping import FORMAT, VERSION, attached_hosts, switch_links
from routing_engine.export.ovs.marks import Mark, mark_problems, marks_of
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.records import Record

_HIGHEST_SWITCH_PORT = 0xFEFF  # OpenFlow reserves the numbers above it.


@dataclass(frozen=True, slots=True)
class Site:
    """Where a node's own traffic enters and leaves: a port of the switch with this node id."""

    switch: str
    port: int
    prefix: IPv4Network | IPv6Network
    mac: str | None


@dataclass(frozen=True, slots=True)
class Wiring:
    """Keyed by node, link and flow ids. `link_ports` has only the links between two switches.

    `marks` are by priority, and empty unless they tell some classes apart.
    """

    switch_names: dict[str, str]
    sites: dict[str, Site]
    link_ports: dict[str, int]
    flow_ports: dict[str, int]
    drop_starved: bool
    marks: dict[int, Mark] = field(default_factory=dict)

    @property
    def queue_count(self) -> int:
        return len(set(self.marks.values()))


def check_mapping(mapping: Any, topology: Topology, flows: FlowSet = ()) -> Wiring:
    """Raise InputError with every fault in the mapping. Entries for other ids are passed over."""
    _check_outline(mapping)
    hosts = attached_hosts(topology)
    ends = {end for flow in flows for end in (flow.source, flow.target)}
    problems: list[str] = []

    def entry(section: str, key: str, *required: str) -> Record:
        value = mapping.get(section, {}).get(key, {})
        problems.extend(
            f"{section}[{key!r}]: {fault}" for fault in _faults(value, _FIELDS[section], required)
        )
        return value

    nodes = {
        node.id: entry(
            "nodes",
            node.id,
            *(() if node.id in hosts else ("switch",)),
            *(("prefix", "host_port") if node.id in ends else ()),
        )
        for node in topology.nodes
    }
    links = {link.id: entry("links", link.id, "port") for link in switch_links(topology, hosts)}
    matches = {flow.id: entry("flows", flow.id) for flow in flows}
    classes = {key: entry("classes", key) for key in mapping.get("classes", {})}
    problems += [
        f"classes[{key!r}]: expected a priority, such as '1'"
        for key in classes
        if not _matches(r"0|-?[1-9][0-9]*")(key)
    ]
    if problems:
        raise InputError(problems)
    levels = {flow.priority for flow in flows}
    marks = marks_of({level: classes.get(str(level), {}).get("dscp") for level in levels})
    wiring = Wiring(
        switch_names={key: node["switch"] for key, node in nodes.items() if key not in hosts},
        sites={key: _site(hosts.get(key, key), node) for key, node in nodes.items() if key in ends},
        link_ports={key: link["port"] for key, link in links.items()},
        flow_ports={key: port for key, match in matches.items() if (port := match.get("dst_port"))},
        drop_starved=mapping.get("starved_flows", "drop") == "drop",
        marks=marks if len(set(marks.values())) > 1 else {},
    )
    problems += [*_reused(topology, wiring), *_prefix_conflicts(flows, wiring)]
    if problems := [*problems, *mark_problems(marks)]:
        raise InputError(problems)
    return wiring


def _site(switch: str, node: Record) -> Site:
    return Site(switch, node["host_port"], ip_network(node["prefix"]), node.get("host_mac"))


def _is_prefix(value: Any) -> bool:
    if not _matches(r"[0-9A-Fa-f.:/]+")(value):
        return False
    try:
        ip_network(value)
    except ValueError:
        return False
    return True


def _matches(pattern: str) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, str) and re.fullmatch(pattern, value) is not None


def _up_to(highest: int) -> tuple[Callable[[Any], bool], str]:
    return lambda value: type(value) is int and 1 <= value <= highest, f"from 1 to {highest}"


_RULES = {
    "switch": (
        _matches(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,62}"),
        "up to 63 letters, digits, dots, hyphens and underscores, first a letter or digit",
    ),
    "prefix": (_is_prefix, "a prefix with no host bits set, such as 10.0.1.0/24 or fd00:1::/64"),
    "host_mac": (_matches(r"[0-9A-Fa-f]{2}(:[0-9A-Fa-f]{2}){5}"), "like 02:00:00:00:00:01"),
    "host_port": _up_to(_HIGHEST_SWITCH_PORT),
    "port": _up_to(_HIGHEST_SWITCH_PORT),
    "dst_port": _up_to(0xFFFF),
    "dscp": (lambda value: type(value) is int and 0 <= value <= 63, "from 0 to 63"),
}
_FIELDS = {
    "nodes": ("switch", "prefix", "host_port", "host_mac"),
    "links": ("port",),
    "flows": ("dst_port",),
    "classes": ("dscp",),
}


def _check_outline(mapping: Any) -> None:
    if not isinstance(mapping, dict) or mapping.get("format") != FORMAT:
        raise InputError(f'not a mapping: "format" should be "{FORMAT}"')
    known = ("format", "version", "starved_flows", *_FIELDS)
    problems = [f"{key!r} is not one of {', '.join(known)}" for key in mapping if key not in known]
    if (version := mapping.get("version")) != VERSION:
        problems.append(f"version: this release reads mapping version {VERSION}, not {version!r}")
    if (choice := mapping.get("starved_flows", "drop")) not in ("drop", "ignore"):
        problems.append(f'starved_flows: expected "drop" or "ignore", not {choice!r}')
    problems += [
        f"{section}: expected an object with an entry for each id"
        for section in _FIELDS
        if not isinstance(mapping.get(section, {}), dict)
    ]
    if problems:
        raise InputError(problems)


def _faults(entry: Any, allowed: tuple[str, ...], required: tuple[str, ...]) -> Iterator[str]:
    if not isinstance(entry, dict):
        yield f"expected an object with {', '.join(allowed)}"
        return
    yield from (f"{name} is missing" for name in required if entry.get(name) is None)
    for name, value in entry.items():
        if name not in ("name", *allowed):
            yield f"{name!r} is not one of name, {', '.join(allowed)}"
        elif name != "name" and value is not None and not _RULES[name][0](value):
            yield f"{name} should be {_RULES[name][1]}, not {value!r}"


def _reused(topology: Topology, wiring: Wiring) -> Iterator[str]:
    names = wiring.switch_names
    # Names are compared without case, as some file systems compare the files named after them.
    claims = [(f"the name {name.lower()}", f"nodes[{key!r}]") for key, name in names.items()]
    ports = [
        (topology.link(key).source, port, f"links[{key!r}]")
        for key, port in wiring.link_ports.items()
    ]
    ports += [(site.switch, site.port, f"nodes[{key!r}]") for key, site in wiring.sites.items()]
    claims += [(f"port {port} of node {switch!r}", place) for switch, port, place in ports]
    owners: dict[str, str] = {}
    for thing, place in claims:
        if owners.setdefault(thing, place) != place:
            yield f"{place}: {thing} is already used by {owners[thing]}"


def _prefix_conflicts(flows: FlowSet, wiring: Wiring) -> Iterator[str]:
    prefix = {key: site.prefix for key, site in wiring.sites.items()}
    # Prefixes nest or are apart, so in this order each can only lie in the last outermost one.
    outer = None
    for key in sorted(prefix, key=lambda key: (prefix[key].version, prefix[key])):
        if outer is not None and prefix[key].network_address in prefix[outer]:
            yield f"nodes[{key!r}]: {prefix[key]} overlaps {prefix[outer]} of nodes[{outer!r}]"
        else:
            outer = key
    for source, target in dict.fromkeys((flow.source, flow.target) for flow in flows):
        if prefix[source].version != prefix[target].version:
            yield f"nodes[{source!r}] sends to nodes[{target!r}]: one is IPv4 and the other IPv6"
