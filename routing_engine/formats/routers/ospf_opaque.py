"""The traffic-engineering and segment-routing data in OSPF's opaque LSAs."""

import re
from ipaddress import IPv4Address

from routing_engine.formats.parsing.draft import shown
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
# By the type of the opaque LSA, which begins its id, and the type of the TLV.
_TLVS_THAT_MATTER = {
    ("1", 16): "risk groups",
    ("1", 27): "delays",
    ("4", 12): "label depths",
    ("8", 6): "label depths",
}
COMMON_RULES = Rules()


def lan_key(designated_address: str) -> str:
    return f"LAN {designated_address}"


def port_of(line: Line, link_data: str) -> tuple[str, int]:
    """An interface's address or, if it is unnumbered, its index, which is printed like one."""
    address = line.address(link_data)
    return ("", int(IPv4Address(address))) if address.startswith("0.") else (address, 0)


class OpaqueReader:
    """Adds one LSA to its router. Its rules are FRR's and Cisco's, and other dialects call them.

    Fields such as "Label" and "Flags" mean what the TLV above them says. `unread` names what
    matters to a plan, and is advertised in a form that is not decoded.
    """

    def __init__(self, router: Router) -> None:
        self.router = router
        # The first takes any lines that come before a link.
        self.ports = [Adjacency("")]
        self._is_lan = self._is_own = False
        self._host = self._opaque_type = ""
        self.unread: set[str] = set()
        self.start("")

    def add(self, lsa: Lsa) -> None:
        self._opaque_type = lsa.id.partition(".")[0]
        self.read(lsa)
        if self.ports[-1].risk_groups:
            self.unread.discard("risk groups")
        for port in self.ports[1:]:
            self.router.describe_port(port)

    def read(self, lsa: Lsa) -> None:
        COMMON_RULES.apply(self, lsa.body)

    def bandwidth_with_unit(self, line: Line, rate: str) -> None:
        """Such as "2.5Gbps" or "10.00 Gbps"."""
        parts = re.fullmatch(r"(\S+?) ?([kKMGT]?)bps", rate)
        if not parts:
            raise line.fault(
                f"expected a rate and its unit in {shown(line.text)}; is it cut short?"
            )
        self.ports[-1].set_bandwidth(line.rate_mbps(parts[1], parts[2]))

    @COMMON_RULES.on(r"Unknown TLV: \[type\((0x[0-9a-f]+)\)")
    def skip_tlv(self, _: Line, number: str) -> None:
        tlv_type = int(number, 16 if number.startswith("0x") else 10)
        if what := _TLVS_THAT_MATTER.get((self._opaque_type, tlv_type)):
            self.unread.add(what)
        self.start("")

    def start(self, tlv: str) -> None:
        self._tlv, self._size, self._beyond, self._is_plain = tlv, 0, "", True
        self._flags: set[str] = set()

    @COMMON_RULES.on(r"(?:Router-Address|MPLS TE router ID) ?: (\S*)")
    def router_address(self, line: Line, address: str) -> None:
        self.router.addresses.append(self.router.router_id)
        self.router.router_id = line.address(address) or self.router.router_id

    @COMMON_RULES.on(r"Link connected to(.*)", r"Link.type ?: (.*)")
    def link(self, line: Line, kind: str) -> None:
        self._is_lan = bool(re.search(r"broadcast|multi.?access|transit|^(0x)?2\b", kind.lower()))
        self.ports.append(Adjacency(line.place))
        self.start("link")

    @COMMON_RULES.on(r"Link.ID ?: (\S+)", r"\(Link ID\) .*: (\S+)")
    def link_id(self, _: Line, name: str) -> None:
        self.ports[-1].neighbour = lan_key(name) if self._is_lan else name

    @COMMON_RULES.on(r"(?:Link data|Interface Address) ?: (\S*)", r"\(Link Data\) .*: (\S*)")
    def link_data(self, line: Line, value: str) -> None:
        self.ports[-1].address, self.ports[-1].interface_id = port_of(line, value)

    @COMMON_RULES.on(r"(Local|Remote) Interface (?:IP )?Address")
    def _frr_addresses(self, _: Line, end: str) -> None:
        self.start(end.lower())

    @COMMON_RULES.on(r"Neighbor Address ?: (\S*)")
    def remote_address(self, line: Line, address: str) -> None:
        self.ports[-1].remote_address = line.address(address)

    @COMMON_RULES.on(r"(?:#0|Address|Prefix) ?: (\S+)")
    def address(self, line: Line, value: str) -> None:
        if self._tlv == "local":
            self.link_data(line, value)
        elif self._tlv == "remote":
            self.remote_address(line, value)
        elif self._tlv == "prefix" and value.endswith("/32"):
            self._host = value.removesuffix("/32")

    @COMMON_RULES.on(r"Local (?:Interface|\(Out\)) ID ?: (\d+)(?: Remote \(In\) ID: (\d+))?")
    def interface_ids(self, line: Line, local: str, remote: str | None) -> None:
        self.ports[-1].interface_id = line.whole(local)
        self.ports[-1].remote_interface_id = line.whole(remote or "0")

    @COMMON_RULES.on(r"Remote Interface ID ?: (\d+)")
    def _remote_interface_id(self, line: Line, remote: str) -> None:
        self.ports[-1].remote_interface_id = line.whole(remote)

    @COMMON_RULES.on(r"Maximum Bandwidth:(.*)")
    def _frr_bandwidth(self, line: Line, value: str) -> None:
        self.ports[-1].set_bandwidth(frr_bandwidth_mbps(line, value), from_frr=True)

    @COMMON_RULES.on(r"Maximum bandwidth : ?(\S*)")
    def _cisco_bandwidth(self, line: Line, bytes_per_s: str) -> None:
        self.ports[-1].set_bandwidth(line.amount(bytes_per_s) * MBPS_PER_BYTE_PER_S)

    @COMMON_RULES.on(
        r"(?:Normal|Anomalous) Average Link Delay: (\S*)",
        r"Unidir(?:ectional)? Link (?:Avg )?Delay ?: (\d+)",
        r"Delay: (\d+) usec",
    )
    def delay(self, line: Line, microseconds: str) -> None:
        self.ports[-1].delay_ms = line.amount(microseconds) / 1000

    @COMMON_RULES.on(r"(?:SRLGs?|Shared Risk Link Groups?)(?: values?)? ?: ([\d ,]+)$")
    def _risk_groups(self, _: Line, numbers: str) -> None:
        self.ports[-1].risk_groups += re.findall(r"\d+", numbers)

    @COMMON_RULES.on(r"(?:Number of )?(?:SRLG|Shared Risk Link Group)")
    def _other_risk_groups(self, _: Line) -> None:
        self.unread.add("risk groups")

    @COMMON_RULES.on(r"(?:TLV Type: )?Segment Routing (?:Global )?Range")
    def _global_block(self, _: Line) -> None:
        self.start("range")

    @COMMON_RULES.on(r"(?:TLV Type: )?(?:Segment Routing )?(?:Node )?MSD")
    def _node_depth(self, _: Line) -> None:
        self.start("depth")

    @COMMON_RULES.on(r"(?:(?:Sub-)?TLV Type: )?Link MSD")
    def _link_depth(self, _: Line) -> None:
        self.start("link depth")

    @COMMON_RULES.on(r"(?:TLV Type: )?(?:Segment Routing|Extended Prefix Range)|.*L2 Bundle Member")
    def _other_tlv(self, _: Line) -> None:
        self._host = ""
        self.start("")

    @COMMON_RULES.on(r"(?:TLV Type: )?Extended Prefix")
    def extended_prefix(self, _: Line) -> None:
        self._host, self._is_own = "", False
        self.start("prefix")

    @COMMON_RULES.on(r"Route.type ?: (?:Inter|[357]$|Ext|NSSA)")
    def foreign_prefix(self, _: Line) -> None:
        self._host = ""
        self.start("foreign")

    @COMMON_RULES.on(r"(?:Sub-TLV Type: )?(?:Prefix SID|SID sub-TLV)")
    def prefix_sid(self, _: Line) -> None:
        if self._host:
            self.start("prefix sid")

    @COMMON_RULES.on(r"(?:Sub-TLV Type: )?(?:LAN.)?Adj(?:acency)?(?:.SID| sub-TLV)")
    def adjacency_sid(self, _: Line) -> None:
        self.start("adjacency sid")

    @COMMON_RULES.on(r"Range Size ?[:=] (\S*)")
    def range_size(self, line: Line, size: str) -> None:
        self._size = line.whole(size)

    @COMMON_RULES.on(r"Flags ?: (?:0x([0-9a-f]+))?(.*)")
    def flag_line(self, _: Line, digits: str | None, words: str) -> None:
        bits, named = int(digits or "0", 16), set(re.findall(r"\b([A-Z])-[Bb]it", words))
        if self._tlv == "prefix":
            self._is_own = bool(bits & _NODE_FLAG) or "N" in named
        self._flags = flags_in(bits, OSPF_ADJACENCY_FLAGS) | {n.replace("G", "S") for n in named}

    @COMMON_RULES.on(r"(?:Algo|Algorithm|MT-?ID) ?: ?(.+)")
    def algorithm(self, _: Line, name: str) -> None:
        self._is_plain &= name in ("0", "0x0", "SPF", "Shortest Path First")

    @COMMON_RULES.on(r"Neighbor.ID ?: (\S+)")
    def lan_neighbour(self, _: Line, router_id: str) -> None:
        self._beyond = router_id

    @COMMON_RULES.on(r"(?:SID )?Label ?[:=] (\S*)")
    def label(self, line: Line, label: str) -> None:
        if self._tlv == "range":
            self.router.add_label_range(line.whole(label), self._size)
        elif self._tlv == "adjacency sid" and self._is_plain:
            self.ports[-1].offer_sid(line.whole(label), self._flags, self._beyond)

    @COMMON_RULES.on(r"(?:Index|SID|SID Index) ?: (\S*)")
    def index(self, line: Line, index: str) -> None:
        if self._tlv == "prefix sid" and self._host and self._is_plain:
            self.router.prefix_sids[self._host] = line.whole(index), self._is_own

    @COMMON_RULES.on(
        r"(?:Node Maximum Stack Depth =|Type: 1, Value|Sub-type: Node Max.*Value:) (\d+)"
    )
    def _label_depth(self, line: Line, depth: str) -> None:
        if self._tlv == "depth":
            self.router.label_depth = line.whole(depth)
        elif self._tlv == "link depth":
            self.ports[-1].label_depth = line.whole(depth)
