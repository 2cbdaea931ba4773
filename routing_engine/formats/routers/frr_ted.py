"""FRR's `show isis mpls-te database json` and `show ip ospf mpls-te database json`."""

from ipaddress import IPv4Address
from typing import Annotated, Any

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
from routing_engine.formats.routers.te_databases import TeArea, adjacency_flags, is_node_sid

# A system id or a router id, as one number.
_VertexId = Annotated[int, msgspec.Meta(ge=0, lt=2**48)]
# An origin's protocol and level. FRR does not say which OSPF area an entry is from.
_ORIGINS = {
    "ISIS_L1": ("IS-IS", "level-1"),
    "ISIS_L2": ("IS-IS", "level-2"),
    "OSPFv2": ("OSPF", ""),
}
_GONE = ("Delete", "Orphan")


class _Labels(msgspec.Struct, rename="kebab"):
    srgb_lower: Whole = 0
    srgb_size: Whole = 0
    msd: Whole | None = None


class _Vertex(msgspec.Struct, rename="kebab"):
    vertex_id: _VertexId
    origin: str
    status: str = ""
    name: str = ""
    router_id: Address = "0.0.0.0"
    vertex_type: str = ""
    segment_routing: _Labels = msgspec.field(default_factory=_Labels)


class _Attributes(msgspec.Struct, rename="kebab"):
    local_address: Address = ""
    remote_address: Address = ""
    local_address_v6: str = ""
    local_identifier: Whole = 0
    remote_identifier: Whole = 0
    max_link_bandwidth: BytesPerSecond = 0
    delay: Whole | None = None
    srlgs: list[RiskGroup] | None = None
    remote_asn: Whole | None = None


class _AdjacencySid(msgspec.Struct, rename="kebab"):
    flags: Flags
    # SRv6's SIDs, which are addresses, come in the same list.
    adj_sid: Whole | str = ""


class _Edge(msgspec.Struct, rename="kebab"):
    origin: str
    local_vertex_id: _VertexId
    edge_attributes: _Attributes
    status: str = ""
    remote_vertex_id: _VertexId | None = None
    metric: Whole | None = None
    segment_routing: list[_AdjacencySid] = []


class _PrefixSid(msgspec.Struct, rename="kebab"):
    pref_sid: Whole
    flags: Flags
    algo: Whole = 0


class _Subnet(msgspec.Struct, rename="kebab"):
    subnet_id: Prefix
    status: str = ""
    vertex_id: _VertexId | None = None
    segment_routing: _PrefixSid | None = None


class _Ted(msgspec.Struct, rename="camel"):
    vertices_count: Whole = 0
    edges_count: Whole = 0
    vertices: list[_Vertex] = []
    edges: list[_Edge] = []
    subnets: list[_Subnet] = []


def read_frr_ted(document: dict[str, Any], file_name: str) -> list[TeArea]:
    """The areas in an object with the key "ted"."""
    ted = shaped(document["ted"], _Ted, file_name)
    for kind, count, listed in (
        ("vertices", ted.vertices_count, ted.vertices),
        ("edges", ted.edges_count, ted.edges),
    ):
        if len(listed) < count:
            raise InputError(
                f"{file_name}: of its {count} {kind} only {len(listed)} are here; "
                "save the whole output"
            )
    origins = sorted({edge.origin for edge in ted.edges if edge.origin in _ORIGINS})
    if not origins:
        raise InputError(
            f"{file_name}: this traffic-engineering database has no links. FRR fills it only "
            "from ports with `link-params`, under `mpls-te on`; or import the IGP's own database"
        )
    if origins == ["ISIS_L1", "ISIS_L2"] and _has_circuit_across_levels(ted):
        area = _area(ted, origins, Database("IS-IS", "level-1-2"), file_name)
        area.database.doubts.append(
            "The routers run both levels, and FRR keeps each port only as the last of the two to "
            "arrive has it. If their links or metrics differ, import `show isis database detail`."
        )
        return [area]
    return [_area(ted, [origin], Database(*_ORIGINS[origin]), file_name) for origin in origins]


def _has_circuit_across_levels(ted: _Ted) -> bool:
    ends = {(edge.local_vertex_id, edge.remote_vertex_id, edge.origin) for edge in ted.edges}
    pairs = {(near, far) for near, far, _ in ends}
    return any((far, near) in pairs and (far, near, level) not in ends for near, far, level in ends)


def _area(ted: _Ted, origins: list[str], database: Database, file_name: str) -> TeArea:
    area, protocol = TeArea(database), database.protocol
    edges = [
        (f"{file_name} (edges[{index}])", edge)
        for index, edge in enumerate(ted.edges)
        if edge.origin in origins and edge.status not in _GONE
    ]
    # A router in both levels has one vertex, of either.
    with_links = {edge.local_vertex_id for _, edge in edges}
    names = {}
    for index, vertex in enumerate(ted.vertices):
        is_inside = vertex.origin in origins and vertex.vertex_type != "Remote ASBR"
        if vertex.status not in _GONE and (is_inside or vertex.vertex_id in with_links):
            key = _key(vertex.vertex_id, protocol)
            _describe(area.router(key, f"{file_name} (vertices[{index}])"), vertex)
            if vertex.name:
                names[key] = vertex.name
    inner = [(place, edge) for place, edge in edges if edge.edge_attributes.remote_asn is None]
    for place, edge in inner:
        ports = edge.edge_attributes
        is_ipv6 = bool(ports.local_address_v6) and not ports.local_address
        area.add_link(_key(edge.local_vertex_id, protocol), _link(edge, place, protocol), is_ipv6)
    _add_subnets(ted.subnets, database)
    area.rename(names)
    allow_for_frr(area)
    if len(inner) < len(edges):
        database.notes.append(f"Left out {counted(len(edges) - len(inner), 'link')} to another AS.")
    if any(edge.edge_attributes.srlgs is not None for _, edge in inner):
        database.doubts.append(
            "FRR's JSON leaves out the first of each link's risk groups, so some are missing. "
            "Import the IGP's own database to have them all."
        )
    if any(vertex.vertex_type == "ABR" for vertex in ted.vertices):
        database.doubts.append(
            "There are area border routers, and this output does not say which area a link is "
            "in. If it is a border router's, import the OSPF database itself, and one area of it."
        )
    return area


def _key(vertex_id: int, protocol: str) -> str:
    if protocol == "OSPF" and vertex_id < 2**32:
        return str(IPv4Address(vertex_id))
    return vertex_id.to_bytes(6).hex(".", 2)


def _describe(router: Router, vertex: _Vertex) -> None:
    labels = vertex.segment_routing
    if vertex.router_id != "0.0.0.0":
        router.router_id = vertex.router_id
    router.add_label_range(labels.srgb_lower, labels.srgb_size)
    router.label_depth = labels.msd


def _link(edge: _Edge, place: str, protocol: str) -> Adjacency:
    ports = edge.edge_attributes
    link = Adjacency(place, metric=edge.metric)
    if edge.remote_vertex_id is not None:
        link.neighbour = _key(edge.remote_vertex_id, protocol)
    link.address, link.remote_address = ports.local_address, ports.remote_address
    link.interface_id, link.remote_interface_id = ports.local_identifier, ports.remote_identifier
    add_figures(link, ports.max_link_bandwidth, ports.delay, ports.srlgs or [])
    for sid in edge.segment_routing:
        if isinstance(sid.adj_sid, int):
            link.offer_sid(sid.adj_sid, adjacency_flags(int(sid.flags, 16), protocol))
    return link


def _add_subnets(subnets: list[_Subnet], database: Database) -> None:
    for subnet in subnets:
        if subnet.vertex_id is None or subnet.status in _GONE:
            continue
        router = database.routers.get(_key(subnet.vertex_id, database.protocol))
        sid, index = subnet.segment_routing, None
        if sid and sid.algo == 0:
            index = sid.pref_sid, is_node_sid(int(sid.flags, 16), database.protocol)
        if router:
            add_ipv4_prefix(router, subnet.subnet_id, index)
