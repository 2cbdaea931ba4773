"""Random routed networks, and their databases as each kind of router lays them out.

The layouts follow published samples, except Junos's and Cisco OSPF's LAN SIDs, for which there was
none. The real FRR's output is in lab/.
"""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Port:
    router: int
    address: str
    metric: int
    mbps: int
    delay_us: int
    sid: int
    subnet: list = field(repr=False)

    @property
    def others(self):
        return [port for port in self.subnet if port is not self]

    @property
    def on_lan(self):
        return len(self.subnet) > 2

    @property
    def lan_number(self):
        return int(self.address.split(".")[2])

    def sid_towards(self, other):
        return self.sid + other.router * self.on_lan


@dataclass
class Routed:
    """Router n is "rn", with the id 10.255.0.n and the SID index n. A LAN's first port leads it."""

    size: int
    subnets: list

    @property
    def routers(self):
        return range(1, self.size + 1)

    def ports(self, router):
        return [port for subnet in self.subnets for port in subnet if port.router == router]

    def lans_led_by(self, router):
        return [s for s in self.subnets if len(s) > 2 and s[0].router == router]

    def hops(self):
        """What a packet can do in one hop."""
        return sorted(
            (a.router, b.router, a.address, a.metric, a.mbps, a.delay_us / 1000, a.sid_towards(b))
            for subnet in self.subnets
            for a in subnet
            for b in a.others
        )


def routed_network(seed, size=None):
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(3, 8))
    members = [(n, int(rng.integers(1, n))) for n in range(2, size + 1)]
    members += [rng.choice(size, rng.choice([2, 2, 2, 3]), False) + 1 for _ in range(size)]
    subnets = []
    for number, routers in enumerate(members, 1):
        subnet = []
        for host, router in enumerate(map(int, routers), 1):
            address = f"10.{number // 250}.{number % 250 + 1}.{host}"
            figures = (
                rng.integers(1, 5) * 10,
                rng.choice([100, 2500, 100_000]),
                rng.integers(1, 9000),
            )
            subnet.append(Port(router, address, *map(int, figures), 24_000 + 10 * number, subnet))
        subnets.append(subnet)
    return Routed(size, subnets)


def _system_id(router):
    return f"0000.0000.{router:04x}"


def _neighbour(port, name):
    if port.on_lan:
        return f"{name(port.subnet[0].router)}.{port.lan_number:02x}"
    return f"{name(port.others[0].router)}.00"


def frr_isis(network, te=True):
    lsps = []
    for n in network.routers:
        lines = [f"r{n}.00-00   200   0x00000002  0x1a2b    1100    0/0/0", f"  Hostname: r{n}"]
        lines += [
            f"  Router Capability: 10.255.0.{n} , D:0, S:0",
            "    Segment Routing: I:1 V:1, Global Block Base: 16000 Range: 8000",
            "    SR Local Block Base: 15000 Range: 1000",
            "    Node Maximum SID Depth: 7",
        ]
        for port in network.ports(n):
            lines += [
                f"  Extended Reachability: {_neighbour(port, _system_id)} (Metric: {port.metric})"
            ]
            lines += te * [
                f"    Local Interface IP Address(es): {port.address}",
                f"    Remote Interface IP Address(es): {port.others[0].address}",
                f"    Maximum Bandwidth: {port.mbps * 125_000:g} (Bytes/sec)",
                "    Maximum Reservable Bandwidth: 100 (Bytes/sec)",
                "    Traffic Engineering Metric: 999",
                f"    Normal Average Link Delay: {port.delay_us} (micro-sec)",
            ]
            for other in port.others:
                sid = (
                    f"Adjacency-SID: {port.sid_towards(other)}, Weight: 0, Flags: F:0 B:0, V:1, L:1"
                )
                lan = [f"    Lan-{sid}", f"    Neighbor-ID: {_system_id(other.router)}"]
                lines += lan if port.on_lan else [f"    {sid}"]
        lines += [
            f"  Extended IP Reachability: 10.255.0.{n}/32 (Metric: 10)",
            f"      SR Prefix-SID Index: {n}, Algorithm: 0, Flags: NODE PHP",
        ]
        lsps.append(lines)
        for lan in network.lans_led_by(n):
            lsps.append(
                [f"r{n}.{lan[0].lan_number:02x}-00   60   0x00000001  0x1a2b    1100    0/0/0"]
                + [f"  Extended Reachability: {_system_id(p.router)}.00 (Metric: 0)" for p in lan]
            )
    body = "\n\n".join("\n".join(lines) for lines in lsps)
    return f"Area 1:\nIS-IS Level-2 link-state database:\n{body}\n\n    {len(lsps)} LSPs\n"


def xr_isis(network, level=2):
    """Each router's links are in a second fragment."""
    lines = [f"IS-IS core (Level-{level}) Link State Database"]
    state = "0x000004d1   0x93a2        1100 /1200         0/0/0"
    for n in network.routers:
        lines += [
            f"r{n}.00-00      {'*' * (n == 1)} {state}",
            f"  Hostname:       r{n}",
            f"  Router Cap:     10.255.{n // 256}.{n % 256} D:0 S:0",
            "    Segment Routing: I:1 V:0, SRGB Base: 16000 Range: 8000",
            "    SR Local Block: Base: 15000 Range: 1000",
            "    Node Maximum SID Depth: ",
            "      Label Imposition: 7",
            "  Metric: 0          IP-Extended 10.255.255.255/32",
            "    Prefix-SID Index: 999, Algorithm:0, R:0 N:0 P:0 E:0 V:0 L:0",
            f"  Metric: 0          IP-Extended 10.255.{n // 256}.{n % 256}/32",
            f"    Prefix-SID Index: {n}, Algorithm:0, R:0 N:1 P:0 E:0 V:0 L:0",
            f"    Prefix-SID Index: {n + 500}, Algorithm:128, R:0 N:1 P:0 E:0 V:0 L:0",
            f"r{n}.00-01        {state}",
        ]
        for port in network.ports(n):
            neighbour = _neighbour(port, "r{}".format)
            lines += [
                f"  Metric: {port.metric}         IS-Extended {neighbour}",
                f"    Interface IP Address: {port.address}",
                f"    Neighbor IP Address: {port.others[0].address}",
                f"    Physical BW: {int(np.float32(port.mbps * 125_000)) // 125} kbits/sec",
                "      [0]: 0        kbits/sec          [1]: 0        kbits/sec",
                f"    Link Average Delay: {port.delay_us} us",
                "    Link Min/Max Delay: 1/99999 us",
            ]
            for other in port.others:
                before, after = ("LAN-", f" System ID:r{other.router}") if port.on_lan else ("", "")
                for backup, label in ((1, 99_999), (0, port.sid_towards(other))):
                    flags = f"F:0 B:{backup} V:1 L:1 S:0 P:0 weight:0"
                    lines += [f"    {before}ADJ-SID: {flags} Adjacency-sid:{label}{after}"]
            lines += [f"  Metric: 777        MT (IPv6 Unicast) IS-Extended {neighbour}"]
            lines += ["    Physical BW: 1 kbits/sec"]
        for lan in network.lans_led_by(n):
            lines += [f"r{n}.{lan[0].lan_number:02x}-00        {state}"]
            lines += [f"  Metric: 0          IS-Extended r{port.router}.00" for port in lan]
    return "\n".join(lines) + "\n"


def junos_ted(network):
    def node(n):
        return f"r{n}.00(10.255.0.{n})"

    lans = [subnet for subnet in network.subnets if len(subnet) > 2]
    lines = [f"TED database: {network.size + len(lans)} ISIS nodes {network.size} INET nodes"]
    for n in network.routers:
        links = len(network.ports(n))
        lines += [f"NodeID: {node(n)}", f"  Type: Rtr, Age: 9 secs, LinkIn: 1, LinkOut: {links}"]
        lines += ["  Protocol: IS-IS(2)", f"   10.255.0.{n}"]
        for port in network.ports(n):
            far = port.others[0]
            to = _neighbour(port, "r{}".format) if port.on_lan else node(far.router)
            speed = f"{port.mbps / 1000:g}Gbps" if port.mbps >= 1000 else f"{port.mbps}Mbps"
            remote = "0.0.0.0" if port.on_lan else far.address
            lines += [
                f"    To: {to}, Local: {port.address}, Remote: {remote}",
                "      Metric: 999",
                f"      IGP metric: {port.metric}",
                f"      Average delay: {port.delay_us}",
                "      Minimum delay: 1",
                f"      Static BW: {speed}",
                "      Reservable BW: 1Mbps",
                "      P2P Adjacency-SID:",
                "        IPV6, SID: 99999, Flags: 0xb0, Weight: 0",
            ]
            for other in port.others:
                beyond = f", Neighbor: r{other.router}.00" * port.on_lan
                lines += [
                    f"        IPV4, SID: {port.sid_towards(other)}, Flags: 0x30, Weight: 0{beyond}"
                ]
            lines += ["      Link MSD:", "         - Type: 1, Value: 3"]
        lines += [
            "   Prefixes:",
            f"     10.255.0.{n}/32",
            "       Flags: 0x00",
            "       Prefix-SID:",
        ]
        lines += [
            f"         SID: {n}, Flags: 0x40, Algo: 0",
            "         SID: 500, Flags: 0x40, Algo: 128",
        ]
        lines += [
            "   SPRING-Capabilities:",
            "     SRGB block [Start: 16000, Range: 8000, Flags: 0xc0]",
        ]
        lines += ["   Node MSD:", "      - Type: 1, Value: 7", "      - Type: 2, Value: 16"]
    for lan in lans:
        lines += [f"NodeID: {_neighbour(lan[0], 'r{}'.format)}"]
        lines += [
            f"  Type: Net, Age: 9 secs, LinkIn: 3, LinkOut: {len(lan)}",
            "  Protocol: IS-IS(2)",
        ]
        for port in lan:
            lines += [
                f"    To: {node(port.router)}, Local: 0.0.0.0, Remote: 0.0.0.0",
                "      Metric: 0",
            ]
    return "\n".join(lines) + "\n"


def cisco_ospf(network, area=0):
    def lsa(kind, lsa_id, n, *body):
        head = ["", "  LS age: 42", f"  LS Type: {kind}", f"  Link State ID: {lsa_id}"]
        return [*head, f"  Advertising Router: 10.255.0.{n}", "  LS Seq Number: 80000002", *body]

    def link_id(port):
        return port.subnet[0].address if port.on_lan else f"10.255.0.{port.others[0].router}"

    title = "            OSPF Router with ID (10.255.0.1) (Process ID 1)"
    routers = [title, f"\t\tRouter Link States (Area {area})"]
    lans = [title, f"\t\tNet Link States (Area {area})"]
    opaque = [title, f"\t\tType-10 Opaque Link Area Link States (Area {area})"]
    for n in network.routers:
        ports, own = network.ports(n), f"10.255.0.{n}"
        routers += lsa("Router Links", own, n, f"  Number of Links: {len(ports)}")
        opaque += lsa("Opaque Area Link", "4.0.0.0", n, "    Segment Routing Range TLV: Length: 12")
        opaque += [
            "      Range Size: 8000",
            "        SID sub-TLV: Length 3",
            "         Label: 16000",
        ]
        opaque += ["    Node MSD TLV: Length: 2", "        Type: 1, Value 7"]
        opaque += ["    Segment Routing Local Block TLV: Length: 12", "      Range Size: 1000"]
        opaque += ["        SID sub-TLV: Length 3", "         Label: 15000"]
        opaque += lsa("Opaque Area Link", "7.0.0.1", n, "    Extended Prefix TLV: Length: 20")
        opaque += ["      Route-type: 1", "      Flags     : 0x40", f"      Prefix    : {own}/32"]
        for algorithm, index in ((0, n), (1, n + 500)):
            opaque += ["      SID sub-TLV: Length: 8", "        Flags     : 0x0"]
            opaque += [f"        Algo      : {algorithm}", f"        SID Index : {index}"]
        for number, port in enumerate(ports, 1):
            routers += [
                "    Link connected to: "
                + ("a Transit Network" if port.on_lan else "another Router (point-to-point)"),
                f"     (Link ID) Neighboring Router ID: {link_id(port)}",
                f"     (Link Data) Router Interface address: {port.address}",
                f"       TOS 0 Metrics: {port.metric}",
            ]
            opaque += lsa(
                *("Opaque Area Link", f"1.0.0.{number}", n),
                f"    Link connected to {'Broadcast' if port.on_lan else 'Point-to-Point'} network",
                f"      Link ID : {link_id(port)}",
                f"      Interface Address : {port.address}",
                "      Admin Metric : 999",
                f"      Maximum bandwidth : {int(np.float32(port.mbps * 125_000))}",
                f"      Unidir Link Avg Delay : {port.delay_us}, Anomalous : no",
            )
            opaque += lsa(
                "Opaque Area Link", f"8.0.0.{number}", n, "    Extended Link TLV: Length: 76"
            )
            opaque += [f"      Link-type : {1 + port.on_lan}", f"      Link ID   : {link_id(port)}"]
            opaque += [f"      Link Data : {port.address}"]
            for other in port.others:
                for flags, label in (("0xe0", 99_999), ("0x60", port.sid_towards(other))):
                    opaque += [f"      {'LAN ' * port.on_lan}Adj sub-TLV: Length: 7"]
                    opaque += [f"        Flags     : {flags}", "        MTID      : 0"]
                    opaque += [f"        Neighbor ID: 10.255.0.{other.router}"] * port.on_lan
                    opaque += [f"        Label     : {label}"]
            opaque += ["      Link MSD sub-TLV: Length: 2", "        Type: 1, Value 3"]
        for lan in network.lans_led_by(n):
            length = f"  Length: {24 + 4 * len(lan)}"
            lans += lsa("Network Links", lan[0].address, n, length, "  Network Mask: /24")
            lans += [f"\tAttached Router: 10.255.0.{port.router}" for port in lan]
    return "\n".join(routers + lans + opaque) + "\n"


PAGERS = (
    " --More-- \b\b\b\b\b\b\b\b\b\b          \b\b\b\b\b\b\b\b\b\b",
    "---(more 42%)---\r                \r",
    "\x1b[7m--More--\x1b[27m\x1b[K",
    " --More--         ",
)


def as_logged(text, pager, page_lines):
    """As a terminal program saves it on Windows."""
    lines = [pager * (number % page_lines == 0) + x for number, x in enumerate(text.split("\n"), 1)]
    session = ["=~=~= log 2026.01.05 =~=~=", "login: admin", "RP/0/RP0/CPU0:r1#show ...", *lines]
    return "\r\n".join([*session, "RP/0/RP0/CPU0:r1#exit"])
