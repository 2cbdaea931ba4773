"""A routed network's IS-IS database, as IOS XE, Arista, Junos, Nokia and Huawei lay it out.

Each takes a `printing.Routed`, and lists every link again in an IPv6 topology, at another metric.
FRR's and IOS XR's writers are in `printing`.
"""

import numpy as np

IPV6_METRIC = 777
# A protected SID, which is listed first and is the worse choice.
PROTECTED_SID = 99_999


def _system_id(router):
    return f"0000.0000.{router:04x}"


def _neighbour(port):
    if port.on_lan:
        return f"r{port.subnet[0].router}.{port.lan_number:02x}"
    return f"r{port.others[0].router}.00"


def _kbps(port):
    """With the noise of a 32-bit float."""
    return int(np.float32(port.mbps * 125_000)) // 125


def _sids(port):
    """The far port, whether the SID is protected, and its label."""
    for other in port.others:
        yield other, True, PROTECTED_SID
        yield other, False, port.sid_towards(other)


def _lsps(network, of_router, of_lan):
    """The lines of each LSP, in the order of their ids."""
    lsps = []
    for n in network.routers:
        lsps.append(of_router(n, network.ports(n)))
        for lan in network.lans_led_by(n):
            lsps.append(of_lan(n, f"{lan[0].lan_number:02x}", [f"r{p.router}.00" for p in lan]))
    return lsps


def _text(before, lsps, after=()):
    return "\n".join([*before, *(line for lsp in lsps for line in lsp), *after]) + "\n"


def xe_isis(network):
    state = "0x00000031   0x0C1D                1100/1199      0/0/0"

    def of_router(n, ports):
        lines = [f"r{n}.00-00          {'*' if n == 1 else ' '} {state}", f"  Hostname: r{n}"]
        for port in ports:
            lines += [
                f"  Metric: {port.metric}         IS-Extended {_neighbour(port)}",
                f"    Interface IP Address: {port.address}",
                "    Admin. Weight: 999",
                f"    Physical LINK BW: {_kbps(port)} kbits/sec",
                "      [0]:        0 kbits/sec, [1]:        0 kbits/sec",
                f"    Uni Link Delay(Avg.) A-bit:0 Value:{port.delay_us}",
                "    Uni Link Delay(Min/Max) A-bit:0 Min:1 Max:99999",
            ]
            for other, protected, label in _sids(port):
                sid = f"Adjacency SID Value:{label} F:0 B:{protected:d} V:1 L:1 S:0 P:0 Weight:0"
                lines += [f"    LAN {sid} Nbr:r{other.router}" if port.on_lan else f"    {sid}"]
            lines += [f"  Metric: {IPV6_METRIC}        IS (MT-IPv6) {_neighbour(port)}"]
        return [
            *lines,
            f"  Router CAP:   10.255.0.{n}, D:0, S:0",
            "    Segment Routing: I:1 V:0, SRGB Base: 16000 Range: 8000",
            "    Segment Routing Local Block: SRLB Base: 15000 Range: 1000",
            "    Node-MSD",
            "      MSD: 7",
            f"  Metric: 10         IP 10.255.0.{n}/32",
            f"    Prefix-SID Index: {n}, Algorithm: SPF, R:0 N:1 P:0 E:0 V:0 L:0",
        ]

    def of_lan(n, number, members):
        listed = (f"  Metric: 0          IS-Extended {member}" for member in members)
        return [f"r{n}.{number.upper()}-00            {state}", *listed]

    title = [
        "Tag core:",
        "IS-IS Level-2 Link State Database:",
        "LSPID                 LSP Seq Num  LSP Checksum  LSP Holdtime/Rcvd      ATT/P/OL",
    ]
    return _text(title, _lsps(network, of_router, of_lan))


def arista_isis(network):
    def heading(n, number):
        return f"    r{n}.{number}-00     41  5120  1100    310 L2  {_system_id(n)}.{number}-00  <>"

    def of_router(n, ports):
        lines = [heading(n, "00")]
        lines += ["      Time remaining until refresh: 800 s"] * (n == 1)
        lines += [f"      Hostname: r{n}", "      Area addresses: 49.0001"]
        lines += [f"      Interface address: {port.address}" for port in ports]
        lines += [f"      Interface address: 2001:db8::{n}"]
        for port in ports:
            speed = f"{port.mbps / 1000:.2f} Gbps" if port.mbps >= 1000 else f"{port.mbps:.2f} Mbps"
            lines += [
                f"      IS Neighbor          : {_neighbour(port)}        Metric: {port.metric}",
                f"        IPv4 Interface Address: {port.address}",
            ]
            for other, protected, label in _sids(port):
                sid = f"Adj-sid: {label} flags: [L V{' B' * protected}] weight: 0x0"
                lan = f"LAN-{sid} system ID: {_system_id(other.router)}"
                lines += [f"        {lan if port.on_lan else sid}"]
            lines += [
                "        TE default metric: 999",
                f"        Maximum link BW: {speed}",
                "        Maximum reservable link BW: 1.00 Mbps",
                "        Min/Max unidirectional link delay: 1/99999 us",
                f"        Average unidirectional link delay: {port.delay_us} us",
                "        Application Specific Link Attributes:",
                "            Maximum link BW: 0.00 bps",
                f"      IS Neighbor (MT-IPv6): {_neighbour(port)}        Metric: {IPV6_METRIC}",
                "        Adj-sid: 99998 flags: [L V F] weight: 0x0",
            ]
        return [
            *lines,
            f"      Reachability         : 10.255.0.{n}/32 Metric: 10 Type: 1 Up",
            f"        SR Prefix-SID: {n} Flags: [N] Algorithm: 0",
            f"        SR Prefix-SID: {n + 500} Flags: [N] Algorithm: 128",
            f"      Reachability (MT-IPv6): 2001:db8::{n}/128 Metric: 10 Type: 1 Up",
            f"        SR Prefix-SID: {n + 700} Flags: [N] Algorithm: 0",
            f"      Router Capabilities: Router Id: 10.255.0.{n} Flags: []",
            "          SRLB Base: 965536 Range: 65536",
            "        Maximum SID depth:",
            "          Base MPLS imposition (MSD type 1):  7",
            "        SR Capability: Flags: [I]",
            "          SRGB Base: 16000 Range: 8000",
        ]

    def of_lan(n, number, members):
        listed = (f"      IS Neighbor          : {member}        Metric: 0" for member in members)
        return [heading(n, number), *listed]

    title = [
        "IS-IS Instance: core VRF: default",
        "  IS-IS Level 2 Link State Database",
        "    LSPID                   Seq Num  Cksum  Life Length IS  Received LSPID        Flags",
    ]
    return _text(title, _lsps(network, of_router, of_lan))


def _junos_sids(port):
    for other, protected, label in _sids(port):
        kind, beyond = ("LAN", f" Neighbor: r{other.router},") if port.on_lan else ("P2P", "")
        flags = "-BVL--" if protected else "--VL--"
        yield f"      {kind} IPv4 Adj-SID:   {label}, Weight:   0,{beyond} Flags: {flags}"
        yield f"      {kind} IPv6 Adj-SID:   99998, Weight:   0,{beyond} Flags: F-VL--"


def junos_isis(network, extensive=True):
    def lsp(lsp_id, digest, tlvs):
        rest = [
            "",
            f"  Header: LSP ID: {lsp_id}, Length: 310 bytes",
            "    Remaining lifetime: 1100 secs, Level: 2, Interface: 0",
            "",
            f"  Packet: LSP ID: {lsp_id}, Length: 310 bytes, Lifetime : 1198 secs",
            "    Checksum: 0x1c2d, Sequence: 0x29, Attributes: 0x3 <L1 L2>",
            "",
            "  TLVs:",
            *tlvs,
            "  No queued transmissions",
        ]
        heading = f"{lsp_id} Sequence: 0x29, Checksum: 0x1c2d, Lifetime: 1100 secs"
        return ["", heading, *digest, *(rest if extensive else ())]

    def of_router(n, ports):
        digest = [
            f"  IPV4 Index: {n}",
            "  Node Segment Blocks Advertised:",
            "    Start Index : 0, Size : 8000, Label-Range: [ 16000, 23999 ]",
        ]
        tlvs = [f"    IP router id: 10.255.0.{n}", f"    IP address: 10.255.0.{n}"]
        tlvs += [f"    Hostname: r{n}", "    Extended IS Reachability TLV, Type: 22, Length: 99"]
        for port in ports:
            name = _neighbour(port)
            speed = f"{port.mbps / 1000:g}Gbps" if port.mbps >= 1000 else f"{port.mbps}Mbps"
            digest += [
                f"   IPV4 Unicast IS neighbor: {name}            Metric:       {port.metric}",
                f"     Two-way fragment: {name}-00, Two-way first fragment: {name}-00",
                *_junos_sids(port),
                f"   IPV6 Unicast IS neighbor: {name}            Metric:      {IPV6_METRIC}",
            ]
            tlvs += [
                f"    IS extended neighbor: {name}, Metric: default {port.metric} SubTLV len: 80",
                f"      IP address: {port.address}",
                "      Traffic engineering metric: 999",
                "      Maximum reservable bandwidth: 1Mbps",
                f"      Maximum bandwidth: {speed}",
                f"      Unidirectional link delay: {port.delay_us}",
                "      Min unidirectional link delay: 1",
                *_junos_sids(port),
            ]
        digest += [f"   IP IPV4 Unicast prefix: 10.255.0.{n}/32     Metric:      0 Internal Up"]
        tlvs += [
            f"    Router Capability:  Router ID 10.255.0.{n}, Flags: 0x00",
            "      SPRING Capability - Flags: 0xc0(I:1,V:1), Range: 8000, SID-Label: 16000",
            "      Node MSD Advertisement Sub-TLV:Type:  23, Length: 4",
            "        Base MPLS Imposition MSD:Type:  1, Value: 7",
            "        Entropy Readable Label Depth MSD:Type:  2, Value: 16",
            f"    IP extended prefix: 10.255.0.{n}/32 metric 0 up",
            f"      Node SID, Flags: 0x40(R:0,N:1,P:0,E:0,V:0,L:0), Algo: SPF(0), Value: {n}",
        ]
        return lsp(f"r{n}.00-00", digest, tlvs)

    def of_lan(n, number, members):
        digest = [
            f"   IS neighbor: {member}                 Metric:        0" for member in members
        ]
        tlvs = [f"    IS extended neighbor: {member}, Metric: default 0" for member in members]
        return lsp(f"r{n}.{number}-00", digest, tlvs)

    title = ["IS-IS level 1 link-state database:", "", "IS-IS level 2 link-state database:"]
    return _text(title, _lsps(network, of_router, of_lan))


def junos_isis_detail(network):
    """It has no router ids, addresses, bandwidths, delays or label depths."""
    return junos_isis(network, extensive=False)


def nokia_isis(network):
    def heading(n, number):
        return [
            "-" * 79,
            f"LSP ID    : r{n}.{number}-00                                   Level     : L2",
            "Sequence  : 0x29                   Checksum  : 0x1c2d   Lifetime  : 1100",
            "Attributes: L1L2                   Max Area  : 3        Alloc Len : 310",
            f"SYS ID    : {_system_id(n)}         SysID Len : 6        Used Len  : 310",
            "",
            "TLVs :",
        ]

    def neighbour(name, metric):
        return [f"    Nbr   : {name}", f"    Default Metric  : {metric}", "    Sub TLV Len     : 0"]

    def of_router(n, ports):
        lines = [
            *heading(n, "00"),
            f"  IS-Hostname   : r{n}",
            "  Router ID   :",
            f"    Router ID   : 10.255.0.{n}",
            f"  Router Cap : 10.255.0.{n}, D:0, S:0",
            "       SRGB Base:16000, Range:8000",
            "    Node MSD Cap: BMI : 7 ERLD : 15",
        ]
        for port in ports:
            lines += [
                "  TE IS Nbrs   :",
                *neighbour(_neighbour(port), port.metric),
                f"    IF Addr   : {port.address}",
                f"    MaxLink BW: {_kbps(port)} kbps",
                "    Resvble BW: 1000 kbps",
                "    TE Metric : 999",
                f"        Delay Min : {port.delay_us} Max : 99999",
            ]
            for other, protected, label in _sids(port):
                lan = f"LAN-Adj-SID: 00 00 00 00 00 {other.router:02x} "
                start = lan if port.on_lan else "Adj-SID:"
                lines += [f"    {start} Flags:v4{'B' * protected}VL Weight:0 Label:{label}"]
                lines += [f"    {start} Flags:v6VL Weight:0 Label:17"]
            lines += ["  MT IS Nbrs     :", "    MT ID           : 2"]
            lines += neighbour(_neighbour(port), IPV6_METRIC)
        return [
            *lines,
            "  TE IP Reach   :",
            "    Default Metric  : 0",
            "    Control Info:   S, prefLen 32",
            f"    Prefix   : 10.255.0.{n}",
            "    Sub TLV   :",
            f"      Prefix-SID Index:{n}, Algo:0, Flags:NnP",
            f"      Prefix-SID Index:{n + 500}, Algo:128, Flags:NnP",
            "",
        ]

    def of_lan(n, number, members):
        listed = (line for member in members for line in neighbour(member, 0))
        return [*heading(n, number), "  TE IS Nbrs   :", *listed, ""]

    lsps = _lsps(network, of_router, of_lan)
    title = ["=" * 79, "Rtr Base ISIS Instance 0 Database (detail)", "=" * 79, ""]
    title += ["Displaying Level 1 database", "-" * 79, "Level (1) LSP Count : 0", ""]
    title += ["Displaying Level 2 database"]
    return _text(title, lsps, [f"Level (2) LSP Count : {len(lsps)}", "=" * 79])


def huawei_isis(network):
    """It has no ports' addresses, bandwidths, delays or label depths."""

    def heading(n, number):
        return [
            f"{_system_id(n)}.{number}-00{'*' * (n == 1)}  0x00000029 0x1c2d   1100   310   0/0/0",
            f" SOURCE       r{n}.{number}",
        ]

    def of_router(n, ports):
        lines = [*heading(n, "00"), f" HOST NAME    r{n}", " AREA ADDR    49.0001"]
        lines += [f" INTF ADDR    {port.address}" for port in ports]
        lines += [f" INTF ADDR    10.255.0.{n}", f" INTF ADDR V6 2001:DB8::{n}"]
        for port in ports:
            lines += [f"+NBR  ID      {_neighbour(port)}  COST: {port.metric}"] * (1 + port.on_lan)
            for other, protected, label in _sids(port):
                lan = f"Lan-Adj-Sid   {label}     {_system_id(other.router)}"
                start = lan if port.on_lan else f"Adj-Sid   {label}"
                lines += [f"   {start}    F:0 B:{protected:d} V:1 L:1 S:0 P:0 Weight: 0"]
            lines += [f"+MT NBR ID    {_neighbour(port)}  COST: {IPV6_METRIC}      MT: 2 (IPV6)"]
        return [
            *lines,
            f"+IP-Extended  10.255.0.{n}      255.255.255.255  COST: 0",
            f"   Prefix-Sid   {n}        Algorithm: 0   Flag: R:0 N:1 P:0 E:0 V:0 L:0",
            f" Router Cap   10.255.0.{n}          D: 0  S: 0",
            "   Segment Routing Cap   I: 1   V: 0   SRGB Base: 16000      Range: 8000",
            "",
        ]

    def of_lan(n, number, members):
        return [*heading(n, number), *(f"+NBR  ID      {each}  COST: 0" for each in members), ""]

    lsps = _lsps(network, of_router, of_lan)
    title = [
        "                        Database information for ISIS(1)",
        "",
        "                          Level-2 Link State Database",
        "",
        "LSPID                  Seq Num    Checksum   HoldTime       Length   ATT/P/OL",
        "-" * 77,
    ]
    return _text(title, lsps, [f"Total LSP(s): {len(lsps)}"])
