"""FRR's `show bgp link-state link-state json`: IGPs' databases as BGP-LS (RFC 9552) has them."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import msgspec

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import counted
from routing_engine.formats.routers.database import Adjacency, Database, Router
from routing_engine.formats.routers.json_output import (
    Address,
    BytesPerSecond,
    Flags,
    Prefix,
    RiskGroup,
    Whole,
    add_figures,
    add_ipv4_prefix,
    allow_for_frr,
    shaped,
)
from routing_engine.formats.routers.te_databases import TeArea, is_node_sid

# By the RFC's numbers. The others are OSPFv3, BGP, and direct and static entries.
_PROTOCOLS = {1: ("IS-IS", "level-1"), 2: ("IS-IS", "level-2"), 3: ("OSPF", "")}
_IPV4_TOPOLOGY, _IPV6_TOPOLOGY = 0, 2
_MPLS_DEPTH = 1
# IS-IS adds a number to its designated router's id, and OSPF adds that router's address on the LAN.
_LAN = re.compile(r"(\w{4}\.){3}\w\w|[\d.]+:[\d.]+")


class _Node(msgspec.Struct, rename="camel"):
    igp_router_id: str = ""
    asn: Whole | None = None
    ospf_area_id: str = ""

    @property
    def key(self) -> str:
        return self.igp_router_id.removesuffix(".00")


class _Ports(msgspec.Struct, rename="camel"):
    ipv4_interface_address: Address = ""
    ipv4_neighbor_address: Address = ""
    ipv6_interface_address: str = ""
    link_local_id: Whole = 0
    link_remote_id: Whole = 0
    multi_topology_id: Whole = _IPV4_TOPOLOGY


class _Reached(msgspec.Struct, rename="camel"):
    ip_reachability_information: Prefix


class _Nlri(msgspec.Struct, rename="camel"):
    nlri_type: str
    protocol_id: int
    identifier: int = 0
    local_node_descriptors: _Node = msgspec.field(default_factory=_Node)
    remote_node_descriptors: _Node = msgspec.field(default_factory=_Node)
    link_descriptors: _Ports | None = None
    prefix_descriptors: _Reached | None = None


class _Labels(msgspec.Struct, rename="camel"):
    lower_bound: Whole
    range_size: Whole


class _Depth(msgspec.Struct):
    type: Whole
    value: Whole


class _PrefixSid(msgspec.Struct):
    sid: Whole
    flags: Flags
    algo: Whole = 0


class _Attributes(msgspec.Struct, rename="camel"):
    node_name: str = ""
    router_id_local: Address = ""
    sr_capabilities: _Labels | None = None
    msd: list[_Depth] = []
    igp_metric: Whole | None = None
    max_link_bandwidth: BytesPerSecond = 0
    delay: Whole | None = None
    srlgs: list[RiskGroup] = []
    prefix_sid: _PrefixSid | None = None


class _Path(msgspec.Struct, rename="camel"):
    nlri: _Nlri
    link_state_attrs: _Attributes = msgspec.field(default_factory=_Attributes)
    bestpath: bool = False
    valid: bool = False


class _Domain(NamedTuple):
    """What tells one IGP's area from another's."""

    protocol: str
    area: str
    asn: int | None
    identifier: int


def read_bgp_ls(document: dict[str, Any], file_name: str) -> list[TeArea]:
    """The areas in an object whose "routes" are BGP-LS's."""
    domains: dict[_Domain, list[tuple[str, _Path]]] = defaultdict(list)
    foreign_links = 0
    for route, listed in shaped(document["routes"], dict[str, Any], file_name).items():
        place = f"{file_name} ({route[:200]})"
        # Each peer that sends an entry adds a path, and all but the best are copies.
        paths = sorted(shaped(listed, list[_Path], place), key=lambda p: (-p.bestpath, -p.valid))
        for path in paths[:1]:
            nlri, node = path.nlri, path.nlri.local_node_descriptors
            if nlri.protocol_id in _PROTOCOLS:
                protocol, level = _PROTOCOLS[nlri.protocol_id]
                domain = _Domain(protocol, level or node.ospf_area_id, node.asn, nlri.identifier)
                domains[domain].append((place, path))
            else:
                foreign_links += nlri.nlri_type == "link"
    if not domains:
        raise InputError(
            f"{file_name}: none of its routes is from IS-IS or OSPFv2, and only an IGP's links "
            "can be imported. Have a router in the IGP export its database to BGP-LS"
        )
    areas = []
    for domain, entries in domains.items():
        database = Database(domain.protocol, domain.area, _instance(domain, list(domains)))
        if foreign_links:
            links = counted(foreign_links, "link")
            database.notes.append(f"Left out {links} from neither IS-IS nor OSPFv2.")
        areas.append(_area(database, entries))
    return areas


def _instance(domain: _Domain, domains: list[_Domain]) -> str:
    """Only what differs is named."""
    words = []
    if domain.asn is not None and any(other.asn != domain.asn for other in domains):
        words.append(f"AS {domain.asn}")
    if any(other.identifier != domain.identifier for other in domains):
        words.append(f"instance {domain.identifier}")
    return " ".join(words)


def _area(database: Database, entries: list[tuple[str, _Path]]) -> TeArea:
    area, names = TeArea(database), {}
    for place, path in entries:
        nlri, attributes = path.nlri, path.link_state_attrs
        key = nlri.local_node_descriptors.key
        if not key:
            raise InputError(f"{place}: it has no igpRouterId; save the output as FRR prints it")
        router = area.router(key, place)
        router.is_lan = bool(_LAN.fullmatch(key))
        if nlri.nlri_type == "node":
            _describe(router, attributes)
            if attributes.node_name and not router.is_lan:
                names[key] = attributes.node_name
        elif nlri.nlri_type == "link":
            _add_link(area, path, place)
        elif nlri.prefix_descriptors:
            sid, index = attributes.prefix_sid, None
            if sid and sid.algo == 0:
                index = sid.sid, is_node_sid(int(sid.flags, 16), database.protocol)
            add_ipv4_prefix(router, nlri.prefix_descriptors.ip_reachability_information, index)
        if re.fullmatch(r"(\d{1,3}\.){3}\d{1,3}", key):
            router.router_id = key
    area.rename(names)
    allow_for_frr(area)
    return area


def _describe(router: Router, attributes: _Attributes) -> None:
    router.router_id = attributes.router_id_local
    labels = attributes.sr_capabilities
    if labels:
        router.add_label_range(labels.lower_bound, labels.range_size)
    router.label_depth = _label_depth(attributes)


def _label_depth(attributes: _Attributes) -> int | None:
    return next((depth.value for depth in attributes.msd if depth.type == _MPLS_DEPTH), None)


def _add_link(area: TeArea, path: _Path, place: str) -> None:
    nlri, attributes = path.nlri, path.link_state_attrs
    ports = nlri.link_descriptors
    if ports is None:
        raise InputError(f"{place}: it has no linkDescriptors; save the output as FRR prints it")
    if ports.multi_topology_id not in (_IPV4_TOPOLOGY, _IPV6_TOPOLOGY):
        return
    link = Adjacency(place, nlri.remote_node_descriptors.key, attributes.igp_metric)
    link.address, link.remote_address = ports.ipv4_interface_address, ports.ipv4_neighbor_address
    link.interface_id, link.remote_interface_id = ports.link_local_id, ports.link_remote_id
    add_figures(link, attributes.max_link_bandwidth, attributes.delay, attributes.srlgs)
    has_only_ipv6 = bool(ports.ipv6_interface_address) and not link.address
    is_ipv6 = has_only_ipv6 or ports.multi_topology_id == _IPV6_TOPOLOGY
    area.add_link(nlri.local_node_descriptors.key, link, is_ipv6)
