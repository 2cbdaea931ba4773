"""A `printing.Routed` network's OSPF database, as FRR, Arista EOS and Junos lay it out.

The layouts follow published output. There was none with Arista's delays, or with a LAN adjacency
SID from Arista or Junos. Each writer takes the area, and the VRF that its heading names.
"""

from tests.routing_engine.formats.routers.printing import Port, Routed


def _id(router: int) -> str:
    return f"10.255.0.{router}"


def _link_id(port: Port) -> str:
    return port.subnet[0].address if port.on_lan else _id(port.others[0].router)


def _lans(network: Routed) -> list[list[Port]]:
    return [lan for router in network.routers for lan in network.lans_led_by(router)]


def _ports(network: Routed) -> list[tuple[int, Port]]:
    """Each with its number on its router."""
    return [pair for router in network.routers for pair in enumerate(network.ports(router), 1)]


def _text(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"


def _links_as_cisco(network: Routed, router: int, circuit: tuple[str, str], metric: str):
    """`circuit` has the vendor's words for a point-to-point link and for its address."""
    lines = [f"  Number of Links: {len(network.ports(router)) + 1}"]
    for port in network.ports(router):
        kind, data = ("a Transit Network", "Router Interface address:") if port.on_lan else circuit
        far = "Designated Router address" if port.on_lan else "Neighboring Router ID"
        lines += ["", f"    Link connected to: {kind}", f"     (Link ID) {far}: {_link_id(port)}"]
        lines += [f"     (Link Data) {data} {port.address}", f"       {metric}: {port.metric}"]
    return [
        *lines,
        "    Link connected to: a Stub Network",
        f"     (Link ID) Network/subnet number: {_id(router)}",
        "     (Link Data) Network Mask: 255.255.255.255",
        f"       {metric}: 0",
    ]


def frr_ospf(network: Routed, area: int = 0, vrf: str = "") -> str:
    """`show ip ospf database router`, `network` and `opaque-area`, from after FRR 8.4."""

    def heading(title):
        name = [f"VRF Name: {vrf}"] * bool(vrf)
        return [
            *name,
            "",
            "       OSPF Router with ID (10.255.0.1)",
            f"{title} (Area 0.0.0.{area})",
        ]

    def lsa(kind, lsa_id, router, length=60):
        return [
            *("", "  LS age: 42", "  LS Flags: 0x6", f"  LS Type: {kind}"),
            *(f"  Link State ID: {lsa_id}", f"  Advertising Router: {_id(router)}"),
            *("  LS Seq Number: 80000002", f"  Length: {length}"),
        ]

    opaque = "Area-Local Opaque-LSA"
    circuit = "another Router (point-to-point)", "Router Interface address:"
    lines = heading("                Router Link States")
    for n in network.routers:
        lines += lsa("router-LSA", _id(n), n) + _links_as_cisco(network, n, circuit, "TOS 0 Metric")
    lines += heading("                Net Link States")
    for lan in _lans(network):
        lines += lsa("network-LSA", lan[0].address, lan[0].router, 24 + 4 * len(lan))
        lines += ["  Network Mask: /24", *(f"\tAttached Router: {_id(p.router)}" for p in lan)]
    lines += heading(f"                {opaque}")
    for number, port in _ports(network):
        n, kind = port.router, "Multiaccess (2)" if port.on_lan else "Point-to-point (1)"
        lines += lsa(opaque, f"1.0.0.{number}", n)
        lines += [f"  Router-Address: {_id(n)}", f"  Link-Type: {kind}"]
        lines += [f"  Link-ID: {_link_id(port)}", "  Local Interface IP Address(es): 1"]
        lines += [f"    #0: {port.address}", "  Traffic Engineering Metric: 999"]
        lines += [f"  Maximum Bandwidth: {port.mbps * 125_000:g} (Bytes/sec)"]
        lines += [f"  Normal Average Link Delay: {port.delay_us} (micro-sec)"]
        if number == 1:
            lines += [*lsa(opaque, "4.0.0.0", n), "  Segment Routing Global Range TLV:"]
            lines += ["    Range Size = 8000", "    SID Label = 16000"]
            lines += ["  Segment Routing Local Range TLV:", "    Range Size = 1000"]
            lines += ["    SID Label = 15000", "  Segment Routing MSD TLV:"]
            lines += ["    Node Maximum Stack Depth = 7", *lsa(opaque, "7.0.0.1", n)]
            lines += ["  Extended Prefix TLV: Length 20", "\tRoute Type: 1", "\tFlags: 0x40"]
            lines += [f"\tAddress: {_id(n)}/32", "  Prefix SID Sub-TLV: Length 8"]
            lines += ["\tAlgorithm: 0", "\tFlags: 0x0", "\tMT-ID:0x0", f"\tIndex: {n}"]
        lines += [*lsa(opaque, f"8.0.0.{number}", n), "  Extended Link TLV: Length 44"]
        lines += [f"\tLink Type: 0x{1 + port.on_lan}", f"\tLink ID: {_link_id(port)}"]
        lines += [f"\tLink data: {port.address}"]
        for other in port.others:
            lines += [f"  {'LAN-' * port.on_lan}Adj-SID Sub-TLV: Length 7", "\tFlags: 0x60"]
            lines += ["\tMT-ID:0x0", *[f"\tNeighbor ID: {_id(other.router)}"] * port.on_lan]
            lines += [f"\tLabel: {port.sid_towards(other)}"]
    return _text(lines)


def arista_ospf(network: Routed, area: int = 0, vrf: str = "") -> str:
    """`show ip ospf database detail`. It does not decode label depths."""

    def lsa(kind, lsa_id, router, length=60):
        return [
            *("", "  LS Age: 42", "  Options: (E DC)", f"  LS Type: {kind} Links"),
            *(f"  Link State ID: {lsa_id}", f"  Advertising Router: {_id(router)}"),
            *("  LS Seq Number: 0x80000002", f"  Length: {length}"),
        ]

    opaque, circuit = "Opaque Type 10", ("a Point-to-point Network", "")
    lines = [
        f"            OSPF Router with ID(10.255.0.1) (Instance ID 1) (VRF {vrf or 'default'})"
    ]
    lines += [f"                 Router Link States (Area 0.0.0.{area})"]
    for n in network.routers:
        lines += lsa("Router", _id(n), n) + _links_as_cisco(network, n, circuit, "TOS 0 Metrics")
    lines += [f"                 Network Link States (Area 0.0.0.{area})"]
    for lan in _lans(network):
        lines += lsa("Network", lan[0].address, lan[0].router, 24 + 4 * len(lan))
        lines += ["  Network Mask: 255.255.255.0"]
        lines += [f"        Attached Router: {_id(port.router)}" for port in lan]
    lines += [f"                 {opaque} Link States (Area 0.0.0.{area})"]
    for number, port in _ports(network):
        n = port.router
        rate = f"{port.mbps / 1000:.2f} Gbps" if port.mbps >= 1000 else f"{port.mbps:.2f} Mbps"
        lines += lsa(opaque, f"1.0.0.{number}", n)
        lines += [f"   Link Type: {'Multi-access' if port.on_lan else 'Point-to-point'}"]
        lines += [f"   Link Id: {_link_id(port)}", f"   Interface Address: {port.address}"]
        lines += ["   TE default metric: 999", f"   Maximum link BW: {rate}"]
        lines += ["   Maximum reservable link BW: 1.00 Mbps"]
        lines += [f"   Average unidirectional link delay: {port.delay_us} us"]
        if number == 1:
            lines += [*lsa(opaque, "4.0.0.0", n), "  Segment Routing Router Information TLV"]
            lines += ["    Label Range", "      SRGB Base: 16000, Size: 8000"]
            lines += ["  Unsupported TLV: Type 12, Length 2", *lsa(opaque, "7.0.0.0", n)]
            lines += ["  Segment Routing Extended Prefix TLV"]
            lines += [f"    Route Type: Intra-Area, Prefix: {_id(n)}/32, AF: IPv4 unicast"]
            lines += ["    Flags:  [N]"]
            for algorithm, index in (("Shortest Path First", n), ("128", n + 500)):
                lines += ["    Prefix-SID Sub-TLV", f"      Algorithm: {algorithm}"]
                lines += ["      Flags:  [NP]", f"      MT-ID: 0, SID: {index}"]
        lines += [*lsa(opaque, f"8.0.0.{number}", n), "  Segment Routing Extended Link TLV"]
        lines += [f"    Link Type: {'2 (Transit)' if port.on_lan else '1 (Point-to-point)'}"]
        lines += [f"    Link Id: {_link_id(port)}", f"    Link Data: {port.address}"]
        for other in port.others:
            for flags, label in (("B, V, L", 999), ("V, L", port.sid_towards(other))):
                lines += [f"    {'LAN ' * port.on_lan}Adj-SID Sub-TLV", f"      Flags: [{flags}]"]
                lines += ["      Multi-Topology ID: 0"]
                lines += [f"      Neighbor ID: {_id(other.router)}"] * port.on_lan
                lines += [f"      SID: {label}"]
    return _text(lines)


def junos_ospf(network: Routed, area: int = 0, vrf: str = "") -> str:
    """`show ospf database extensive`, without delays or label depths."""

    def lsa(kind, lsa_id, router, body, length=60):
        own = "*" if router == 1 else " "
        heading = (
            f"{kind:8}{own}{lsa_id:16} {_id(router):16} 0x80000002    42  0x22 0x1a2b {length}"
        )
        return [heading, *body, "  Aging timer 00:59:18"]

    def tlv(name, *value):
        return [f"    {name}, length 4:", *(f"      {each}" for each in value)]

    lines = [f"Instance: {vrf}"] * bool(vrf) + ["", f"    OSPF database, Area 0.0.0.{area}"]
    lines += [" Type       ID               Adv Rtr           Seq      Age  Opt  Cksum  Len"]
    for n in network.routers:
        body = [f"  bits 0x0, link count {len(network.ports(n)) + 1}"]
        for port in network.ports(n):
            kind = "Transit (2)" if port.on_lan else "PointToPoint (1)"
            body += [f"  id {_link_id(port)}, data {port.address}, Type {kind}"]
            body += [f"    Topology count: 0, Default metric: {port.metric}"]
        body += [f"  id {_id(n)}, data 255.255.255.255, Type Stub (3)"]
        body += ["    Topology count: 0, Default metric: 0", "  Topology default (ID 0)"]
        body += ["    Type: PointToPoint, Node ID: 10.255.0.1", "      Metric: 999, Bidirectional"]
        lines += lsa("Router", _id(n), n, body)
    for lan in _lans(network):
        body = ["  mask 255.255.255.0", *(f"  attached router {_id(p.router)}" for p in lan)]
        lines += lsa("Network", lan[0].address, lan[0].router, body, 24 + 4 * len(lan))
    for number, port in _ports(network):
        n, kind = port.router, 1 + port.on_lan
        rate = f"{port.mbps / 1000:g}Gbps" if port.mbps > 1000 else f"{port.mbps}Mbps"
        body = tlv("Link (2)") + tlv("Linktype (1)", kind) + tlv("LinkID (2)", _link_id(port))
        body += tlv("LocIfAdr (3)", port.address) + tlv("TEMetric (5)", 999)
        body += tlv("MaxBW (6)", rate) + tlv("MaxRsvBW (7)", "1Mbps")
        lines += lsa("OpaqArea", f"1.0.0.{number}", n, body)
        if number == 1:
            body = tlv("SID/Label Range (9)") + tlv("Range Size (1)", 8000)
            body += tlv("SID/Label (1)") + tlv("Label (1)", 16000)
            lines += lsa("OpaqArea", "4.0.0.0", n, body)
            body = tlv("Extended Prefix (1)") + tlv("Route Type (1)", 1)
            body += tlv("Prefix Length (2)", 32) + tlv("Flags (4)", "0x40")
            body += tlv("Prefix (5)", _id(n))
            for algorithm, index in ((0, n), (128, n + 500)):
                body += tlv("Prefix Sid (2)") + tlv("Flags (1)", "0x00") + tlv("MT ID (2)", 0)
                body += tlv("Algorithm (3)", algorithm) + tlv("SID (4)", index)
            lines += lsa("OpaqArea", "7.0.0.1", n, body)
        body = tlv("Extended Link (1)") + tlv("Link Type (1)", kind)
        body += tlv("Link Id (2)", _link_id(port)) + tlv("Link Data (3)", port.address)
        for other in port.others:
            for flags, label in (("0xe0", 999), ("0x60", port.sid_towards(other))):
                body += tlv("Lan Adjacency Sid (3)" if port.on_lan else "Adjacency Sid (2)")
                body += tlv("Flags (1)", flags) + tlv("MT ID (2)", 0) + tlv("Weight (3)", 0)
                body += tlv("Neighbor ID (4)", _id(other.router)) * port.on_lan
                body += tlv("Label (4)", label)
        body += tlv("Invalid (32768)") + tlv("Flags (1)", "0x60") + tlv("Label (4)", 99)
        lines += lsa("OpaqArea", f"8.0.0.{number}", n, body)
    return _text(lines)
