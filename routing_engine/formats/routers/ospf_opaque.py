"""The traffic-engineering and segment-routing data in OSPF's opaque LSAs."""

import re
from ipaddress import IPv4Address

from routing_engine.formats.routers.database import (
    MBPS_PER_BYTE_PER_S,
    Adjacency,
    Router,
    flags_in,
    frr_bandwidth_mbps,
)
from routing_engine.formats.routers.ospf_lsas import Lsa
from routing_engine.formats.routers.screen import Line, Rules

# The bits of an adjacency SID's flags, by IS-IS's letters for them.
OSPF_ADJACENCY_FLAGS = "BVLSP"
_NODE_FLAG = 0x40
_RULES = Rules()


def lan_key(designated_address: str) -> str:
    return f"LAN {designated_address}"


def port_of(line: Line, link_data: str) -> tuple[str, int]:
    """An interface's address or, if it is unnumbered, its index, which is printed like one."""
    address = line.address(link_data)
    return ("", int(IPv4Address(address))) if address.startswith("0.") else (address, 0)


def add_opaque(lsa: Lsa, router: Router) -> None:
    _RULES.apply(reader := _Reader(router), lsa.body)
    for port in reader.ports[1:]:
        router.describe_port(port)


class _Reader:
    """Fields such as "Label" and "Flags" mean what the TLV above them says."""

    def __init__(self, router: Router) -> None:
        self._router = router
        # The first takes any lines that come before a link.
        self.ports = [Adjacency("")]
        self._is_lan = self._is_own = False
        self._host = ""
        self._start("")

    def _start(self, tlv: str) -> None:
        self._tlv, self._size, self._beyond, self._is_plain = tlv, 0, "", True
        self._flags: set[str] = set()

    @_RULES.on(r"(?:Router-Address|MPLS TE router ID) ?: (\S*)")
    def _router_address(self, line: Line, address: str) -> None:
        self._router.addresses.append(self._router.router_id)
        self._router.router_id = line.address(address) or self._router.router_id

    @_RULES.on(r"Link connected to(.*)", r"Link.type ?: (.*)")
    def _link(self, line: Line, kind: str) -> None:
        self._is_lan = bool(re.search(r"broadcast|multi.?access|transit|^(0x)?2$", kind.lower()))
        self.ports.append(Adjacency(line.place))
        self._start("link")

    @_RULES.on(r"Link.ID ?: (\S+)", r"\(Link ID\) .*: (\S+)")
    def _link_id(self, _: Line, name: str) -> None:
        self.ports[-1].neighbour = lan_key(name) if self._is_lan else name

    @_RULES.on(r"(?:Link data|Interface Address) ?: (\S*)", r"\(Link Data\) .*: (\S*)")
    def _link_data(self, line: Line, value: str) -> None:
        self.ports[-1].address, self.ports[-1].interface_id = port_of(line, value)

    @_RULES.on(r"(Local|Remote) Interface (?:IP )?Address")
    def _frr_addresses(self, _: Line, end: str) -> None:
        self._start(end.lower())

    @_RULES.on(r"Neighbor Address ?: (\S*)")
    def _remote_address(self, line: Line, address: str) -> None:
        self.ports[-1].remote_address = line.address(address)

    @_RULES.on(r"(?:#0|Address|Prefix) ?: (\S+)")
    def _address(self, line: Line, value: str) -> None:
        if self._tlv == "local":
            self._link_data(line, value)
        elif self._tlv == "remote":
            self._remote_address(line, value)
        elif self._tlv == "prefix" and value.endswith("/32"):
            self._host = value.removesuffix("/32")

    @_RULES.on(r"Local (?:Interface|\(Out\)) ID ?: (\d+)(?: Remote \(In\) ID: (\d+))?")
    def _interface_id(self, line: Line, local: str, remote: str | None) -> None:
        self.ports[-1].interface_id = line.whole(local)
        self.ports[-1].remote_interface_id = line.whole(remote or "0")

    @_RULES.on(r"Remote Interface ID ?: (\d+)")
    def _remote_interface_id(self, line: Line, remote: str) -> None:
        self.ports[-1].remote_interface_id = line.whole(remote)

    @_RULES.on(r"Maximum Bandwidth:(.*)")
    def _frr_bandwidth(self, line: Line, value: str) -> None:
        self.ports[-1].set_bandwidth(frr_bandwidth_mbps(line, value), from_frr=True)

    @_RULES.on(r"Maximum bandwidth : ?(\S*)")
    def _cisco_bandwidth(self, line: Line, bytes_per_s: str) -> None:
        self.ports[-1].set_bandwidth(line.amount(bytes_per_s) * MBPS_PER_BYTE_PER_S)

    @_RULES.on(
        r"(?:Normal|Anomalous) Average Link Delay: (\S*)",
        r"Unidir(?:ectional)? Link (?:Avg )?Delay ?: (\d+)",
        r"Delay: (\d+) usec",
    )
    def _delay(self, line: Line, microseconds: str) -> None:
        self.ports[-1].delay_ms = line.amount(microseconds) / 1000

    @_RULES.on(r"(?:SRLGs?|Shared Risk Link Groups?)(?: values?)? ?: ([\d ,]+)$")
    def _risk_groups(self, _: Line, numbers: str) -> None:
        self.ports[-1].risk_groups += re.findall(r"\d+", numbers)

    @_RULES.on(r"(?:TLV Type: )?Segment Routing (?:Global )?Range")
    def _global_block(self, _: Line) -> None:
        self._start("range")

    @_RULES.on(r"(?:TLV Type: )?(?:Segment Routing )?(?:Node )?MSD")
    def _node_depth(self, _: Line) -> None:
        self._start("depth")

    @_RULES.on(r"(?:(?:Sub-)?TLV Type: )?Link MSD")
    def _link_depth(self, _: Line) -> None:
        self._start("link depth")

    @_RULES.on(r"(?:TLV Type: )?(?:Segment Routing|Extended Prefix Range)|.*L2 Bundle Member")
    def _other_tlv(self, _: Line) -> None:
        self._host = ""
        self._start("")

    @_RULES.on(r"(?:TLV Type: )?Extended Prefix")
    def _extended_prefix(self, _: Line) -> None:
        self._host, self._is_own = "", False
        self._start("prefix")

    @_RULES.on(r"Route.type ?: (?:Inter|[357]$|Ext|NSSA)")
    def _foreign_prefix(self, _: Line) -> None:
        self._host = ""
        self._start("foreign")

    @_RULES.on(r"(?:Sub-TLV Type: )?(?:Prefix SID|SID sub-TLV)")
    def _prefix_sid(self, _: Line) -> None:
        if self._tlv in ("prefix", "prefix sid"):
            self._start("prefix sid")

    @_RULES.on(r"(?:Sub-TLV Type: )?(?:LAN.)?Adj(?:acency)?(?:.SID| sub-TLV)")
    def _adjacency_sid(self, _: Line) -> None:
        self._start("adjacency sid")

    @_RULES.on(r"Range Size ?[:=] (\S*)")
    def _range_size(self, line: Line, size: str) -> None:
        self._size = line.whole(size)

    @_RULES.on(r"Flags ?: (?:0x([0-9a-f]+))?(.*)")
    def _flag_line(self, _: Line, digits: str | None, words: str) -> None:
        bits, named = int(digits or "0", 16), set(re.findall(r"\b([A-Z])-[Bb]it", words))
        if self._tlv == "prefix":
            self._is_own = bool(bits & _NODE_FLAG) or "N" in named
        self._flags = flags_in(bits, OSPF_ADJACENCY_FLAGS) | {n.replace("G", "S") for n in named}

    @_RULES.on(r"(?:Algo|Algorithm|MT-?ID) ?: ?(.+)")
    def _algorithm(self, _: Line, name: str) -> None:
        self._is_plain &= name in ("0", "0x0", "SPF")

    @_RULES.on(r"Neighbor.ID ?: (\S+)")
    def _lan_neighbour(self, _: Line, router_id: str) -> None:
        self._beyond = router_id

    @_RULES.on(r"(?:SID )?Label ?[:=] (\S*)")
    def _label(self, line: Line, label: str) -> None:
        if self._tlv == "range":
            self._router.add_label_range(line.whole(label), self._size)
        elif self._tlv == "adjacency sid" and self._is_plain:
            self.ports[-1].offer_sid(line.whole(label), self._flags, self._beyond)

    @_RULES.on(r"(?:Index|SID|SID Index) ?: (\S*)")
    def _index(self, line: Line, index: str) -> None:
        if self._tlv == "prefix sid" and self._host and self._is_plain:
            self._router.prefix_sids[self._host] = line.whole(index), self._is_own

    @_RULES.on(r"(?:Node Maximum Stack Depth =|Type: 1, Value|Sub-type: Node Max.*Value:) (\d+)")
    def _label_depth(self, line: Line, depth: str) -> None:
        if self._tlv == "depth":
            self._router.label_depth = line.whole(depth)
        elif self._tlv == "link depth":
            self.ports[-1].label_depth = line.whole(depth)
