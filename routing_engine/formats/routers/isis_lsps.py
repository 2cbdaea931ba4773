"""An IS-IS LSP, and how one is filled in from its lines. Each vendor's words are a dialect."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from routing_engine.formats.routers.database import Adjacency, Router
from routing_engine.formats.routers.screen import Line, Rules

SYSTEM_ID = r"[0-9a-fA-F]{4}\.[0-9a-fA-F]{4}\.[0-9a-fA-F]{4}"
# The parts of a heading that several dialects share.
LSP_ID = r"(?P<owner>\S+)\.(?P<lan>[0-9a-fA-F]{2})-(?P<fragment>[0-9a-fA-F]{2})"
SEQUENCE = r"(?P<sequence>0[xX][0-9a-fA-F]{1,8})"
NUMBERS = rf"{SEQUENCE} 0[xX][0-9a-fA-F]+ (?P<lifetime>\(?\d+)"
BITS = r"(?P<attached>\d)/\d/(?P<overloaded>\d)"

_ANY_RISK_GROUP = r"(?!.*(?:ex|in)clude)(?:[\w-]+ ){0,3}(?:SRLGs?|Shared Risk)\b"


@dataclass
class Lsp:
    """`owner` is as it is printed, which may be a hostname cut short. `lan` is "00" for a router.

    `adjacencies` are by kind: "wide", "narrow", "ipv6", "other" for other topologies, or "risks"
    for those that list SRLGs. `fallback_id` is the router id in its capabilities, and `sid_index`
    one that is printed without its loopback. `unread_risks` are places.
    """

    owner: str
    lan: str
    fragment: str
    sequence: int
    is_purged: bool
    is_attached: bool
    router: Router
    fallback_id: str = ""
    adjacencies: dict[str, list[Adjacency]] = field(default_factory=lambda: defaultdict(list))
    system_id: str = ""
    interface_addresses: list[str] = field(default_factory=list)
    sid_index: int | None = None
    is_own: bool = False
    is_unreachable: bool = False
    hides_overload: bool = False
    names_by_system_id: bool = False
    unread_risks: list[str] = field(default_factory=list)
    line_count: int = 0


class LspReader:
    """Reads one LSP. A dialect gives its `HEADING`, and `RULES` that lead to these methods.

    The heading's named groups are those that `__init__` asks for. A dialect that `IS_COUNTED`
    always ends a level with its number of LSPs. What is said of nothing of interest goes to a
    router or an adjacency that is dropped.
    """

    HEADING: ClassVar[str]
    RULES: ClassVar[Rules]
    IS_COUNTED: ClassVar[bool] = False

    def __init__(self, line: Line, heading: Mapping[str, str]) -> None:
        self.lsp = Lsp(
            heading["owner"],
            heading["lan"].lower(),
            heading["fragment"].lower(),
            sequence=0,
            is_purged=False,
            is_attached=heading.get("attached") == "1",
            router=Router(line.place, overloaded=heading.get("overloaded") == "1"),
            system_id=heading.get("system_id", "").lower(),
            is_own=bool(heading.get("own")),
            is_unreachable=bool(heading.get("unreachable")),
        )
        self._with_risks: list[Adjacency] = []
        if "sequence" in heading:
            self.version(line, heading["sequence"], heading["lifetime"])
        self.attributes(line, heading.get("attributes", ""))
        self.other_tlv()

    def read(self, lines: Sequence[Line]) -> Lsp:
        """The LSP, given the lines under its heading."""
        self.RULES.apply(self, lines)
        lsp = self.lsp
        lsp.line_count = len(lines)
        lsp.unread_risks += [each.place for each in self._with_risks if not each.risk_groups]
        if lsp.is_purged:
            # A purge may carry the hostname of the router that purged it.
            lsp.router = Router(lsp.router.place)
            lsp.adjacencies.clear()
        return lsp

    def version(self, _: Line, sequence: str, lifetime: str) -> None:
        """A purged LSP has no time left, or the time until it is forgotten, in brackets."""
        self.lsp.sequence = int(sequence, 16 if "x" in sequence.lower() else 10)
        self.lsp.is_purged = lifetime.startswith("(") or not lifetime.strip("0")

    def attributes(self, _: Line, words: str) -> None:
        self.lsp.router.overloaded |= bool(re.search(r"Overload|\bO[VL]\b", words))
        self.lsp.is_attached |= bool(re.search(r"Att|\bATT\b", words))

    def other_tlv(self, *_: object) -> None:
        """The lines that follow are no longer about the last neighbour or prefix."""
        self.adjacency, self.kind, self._host = Adjacency(""), "", ""
        self._capable = self.lsp.router

    def damaged(self, line: Line) -> None:
        raise line.fault("this entry has lost its neighbour or prefix; is it cut short or wrapped?")

    # The router itself

    def hostname(self, _: Line, name: str) -> None:
        self.other_tlv()
        self.lsp.router.name = name

    def router_id(self, line: Line, address: str) -> None:
        self.other_tlv()
        self.lsp.router.router_id = line.address(address)

    def own_address(self, line: Line, address: str) -> None:
        if _ipv4(line, address):
            self.lsp.interface_addresses.append(line.address(address))

    def capability(self, line: Line, address: str) -> None:
        """One with the D flag is another router's, passed down from level 2."""
        self.other_tlv()
        if re.search(r"\bD: ?1|Flags: (\[[^]]*D|0x0?[23]\b)", line.text):
            self._capable = Router("")
        else:
            self.lsp.fallback_id = self.lsp.fallback_id or line.address(address)

    def label_range(self, line: Line, first: str, size: str) -> None:
        self._capable.add_label_range(line.whole(first), line.whole(size))

    def label_depth(self, line: Line, depth: str) -> None:
        """It is the port's under a neighbour, and otherwise the router's."""
        if self.adjacency.place:
            self.adjacency.label_depth = line.whole(depth)
        elif self._capable.label_depth is None:
            self._capable.label_depth = line.whole(depth)

    def prefix(self, _: Line, prefix: str) -> None:
        self.other_tlv()
        self.lsp.router.add_prefix(prefix)
        self._host = prefix.removesuffix("/32") if prefix.endswith("/32") else ""

    def masked_prefix(self, line: Line, address: str, mask: str) -> None:
        length = sum(int(byte).bit_count() for byte in (line.address(mask) or "0").split("."))
        self.prefix(line, f"{address}/{length}")

    def prefix_sid(self, line: Line, index: str, flags: Collection[str]) -> None:
        """One that is advertised again (R) is another router's, and a label (V) is no index."""
        if self._host and "R" not in flags and "V" not in flags:
            self.lsp.router.prefix_sids[self._host] = line.whole(index), "N" in flags

    # Its neighbours

    def neighbour(self, line: Line, kind: str, name: str, metric: str | None = None) -> None:
        match = re.fullmatch(r"(.+)\.([0-9a-fA-F]{2})", name)
        if not match:
            raise line.fault(f"expected a neighbour such as name.00, found {name!r}")
        self.other_tlv()
        self.kind = kind
        self.adjacency = Adjacency(line.place, f"{match[1]}.{match[2].lower()}")
        if metric is not None:
            self.adjacency.metric = line.whole(metric)
        self.lsp.adjacencies[kind].append(self.adjacency)

    def address(self, line: Line, address: str) -> None:
        self.adjacency.address = self.adjacency.address or _ipv4(line, address)

    def remote_address(self, line: Line, address: str) -> None:
        self.adjacency.remote_address = self.adjacency.remote_address or _ipv4(line, address)

    def interface_id(self, line: Line, local: str, remote: str | None = None) -> None:
        self.adjacency.interface_id = line.whole(local)
        if remote:
            self.remote_interface_id(line, remote)

    def remote_interface_id(self, line: Line, remote: str) -> None:
        self.adjacency.remote_interface_id = line.whole(remote)

    def bandwidth(self, line: Line, value: str) -> None:
        """Such as "10.00 Gbps". The first counts, as later ones are for single applications."""
        match = re.fullmatch(r"([\d.e+]+) ?([kmgt]?)(?:bps|bits/sec)", value.strip().lower())
        if not match:
            raise line.fault(f"expected a bandwidth, found {value!r}; is it cut short or wrapped?")
        if self.adjacency.bandwidth_mbps is None:
            self.adjacency.set_bandwidth(line.rate_mbps(match[1], match[2]))

    def delay(self, line: Line, microseconds: str) -> None:
        self.adjacency.delay_ms = line.amount(microseconds) / 1000

    def least_delay(self, line: Line, microseconds: str) -> None:
        """It stands in where there is no average."""
        if self.adjacency.delay_ms is None:
            self.delay(line, microseconds)

    def risks_towards(self, line: Line, name: str) -> None:
        """An entry for single applications may list no groups, and refer to the general one."""
        self.neighbour(line, "risks", name)
        if "application" not in line.text.lower():
            self._with_risks.append(self.adjacency)

    def risk_groups(self, line: Line, names: str) -> None:
        if self.kind == "risks":
            self.adjacency.risk_groups += names.replace(",", " ").split()
        else:
            self.unknown_risks(line)

    def unknown_risks(self, line: Line) -> None:
        if self.kind != "risks":
            self.lsp.unread_risks.append(line.place)


def rules_of(methods: Mapping[str, Callable[..., None]]) -> Rules:
    """A dialect's rules, in order. Risk groups that none of them takes are not passed over."""
    rules = Rules()
    for pattern, method in methods.items():
        rules.on(pattern)(method)
    rules.on(_ANY_RISK_GROUP)(LspReader.unknown_risks)
    return rules


def topology_kind(words: str) -> str:
    """The kind of an adjacency in the topology of this name, which is not the standard one."""
    is_ipv6 = "ipv6" in words.lower() and not re.search("multicast|mgmt|dstsrc", words.lower())
    return "ipv6" if is_ipv6 else "other"


def _ipv4(line: Line, address: str) -> str:
    return "" if ":" in address else line.address(address)
