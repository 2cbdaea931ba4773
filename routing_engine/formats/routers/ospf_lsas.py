"""OSPF's LSAs, and the layout that FRR, Cisco and Arista share for `show ip ospf database`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from ipaddress import IPv4Address
from typing import NamedTuple

from routing_engine.formats.routers.screen import Line, Rules

MAX_AGE_S = 3600
# The line with which OSPF's part of a terminal's log begins, in any layout.
OPENING = re.compile(
    r"OSPF\w* (Router with ID|database, Area|Process \S+ with Router ID)|LS [Aa]ge:"
    r"|.*Link States \(Area|(Rtr \S+ )?OSPF\w* (Instance \d+ )?Link State Database"
    r"|Type ID Adv Rtr Seq"
)
_DEFAULT_VRFS = ("default", "master")
_RULES = Rules()


class Scope(NamedTuple):
    """One area of one process. `vrf` is "" for the default."""

    process: str = ""
    vrf: str = ""
    area: str = "0.0.0.0"


@dataclass
class Link:
    """One of a router LSA's. `kind` is "router", "transit", "stub" or "virtual"."""

    start: Line
    kind: str
    id: str = ""
    data: str = ""
    metric: int | None = None


@dataclass
class Lsa:
    """`kind` is "router", "network", "opaque" or "other".

    `body` has the lines that no field took, which an opaque LSA's `dialect` reads. `is_last` says
    that its output has nothing after it, and `meets_prompt` that a prompt follows.
    """

    start: Line
    scope: Scope
    printed_by: str = ""
    dialect: str = ""
    kind: str = ""
    id: str = ""
    advertiser: str = ""
    sequence: int = 0
    length_bytes: int = 0
    is_flushed: bool = False
    is_unreachable: bool = False
    is_border: bool = False
    link_count: int | None = None
    links: list[Link] = field(default_factory=list)
    mask: str = ""
    members: list[tuple[Line, str]] = field(default_factory=list)
    body: list[Line] = field(default_factory=list)
    is_last: bool = True
    meets_prompt: bool = False

    def set_sequence(self, digits: str) -> None:
        """It is signed, and counts up from 80000001."""
        self.sequence = int(digits, 16) ^ 2**31


def latest(lsas: Iterable[Lsa]) -> list[Lsa]:
    """Of an LSA that is listed again, the version that OSPF would keep."""
    kept: dict[object, Lsa] = {}
    for lsa in lsas:
        if not (lsa.kind and lsa.id and lsa.advertiser):
            raise lsa.start.fault("this LSA lacks its type, id or router; is it cut short?")
        key = lsa.scope, lsa.kind, lsa.id, lsa.advertiser
        if key not in kept or _recency(lsa) >= _recency(kept[key]):
            kept[key] = lsa
    return [lsa for lsa in kept.values() if lsa.kind != "other"]


def _recency(lsa: Lsa) -> tuple[int, bool, bool]:
    """A flush keeps the sequence number. One router may reach what another cannot."""
    return lsa.sequence, lsa.is_flushed, not lsa.is_unreachable


def dotted_area(text: str) -> str:
    """Area 1 is 0.0.0.1."""
    is_number = text.isascii() and text.isdecimal() and len(text) <= 10 and int(text) < 2**32
    return str(IPv4Address(int(text))) if is_number else text


def vrf_named(name: str) -> str:
    return "" if name in _DEFAULT_VRFS else name


class Listing:
    """What a layout's rules fill in. Outside an LSA, they fill one that is dropped.

    `summary` is where LSAs are first listed without their contents.
    """

    def __init__(self) -> None:
        self.lsas: list[Lsa] = []
        self.summary: Line | None = None
        self.scope = Scope()
        self.lsa = Lsa(Line("", 0, ""), self.scope)

    def begin(self, line: Line) -> None:
        self.go_on(line)
        self.lsa = Lsa(line, self.scope)
        self.lsas.append(self.lsa)

    def go_on(self, heading: Line) -> None:
        """End the LSA at a heading, which shows that the output does not stop in it."""
        self.lsa.is_last = heading.file_name != self.lsa.start.file_name
        self.end(heading)

    def end(self, line: Line) -> None:
        self.lsa = Lsa(line, self.scope)

    def take_other(self, line: Line) -> None:
        """For a line that no rule knows."""
        if line.command is not None:
            self.lsa.meets_prompt = True
            self.end(line)
        elif line.file_name != self.lsa.start.file_name or OPENING.match(line.text):
            self.end(line)
        else:
            self.lsa.body.append(line)


def read_listing(lines: Iterable[Line]) -> Listing:
    _RULES.apply(reader := _Reader(), list(lines))
    return reader


class _Reader(Listing):
    def __init__(self) -> None:
        super().__init__()
        self._printed_by = ""
        # FRR names these in lines of their own, before the router's heading.
        self._announced = Scope()
        self._is_next_unreachable = False

    @_RULES.on(r"OSPF Instance: (\d+)$")
    def _frr_instance(self, line: Line, number: str) -> None:
        self._announced = Scope(process=f"instance {number}")
        self.end(line)

    @_RULES.on(r"VRF Name: (\S+)")
    def _frr_vrf(self, line: Line, name: str) -> None:
        self._announced = self._announced._replace(vrf=vrf_named(name))
        self.end(line)

    @_RULES.on(r"OSPF Router with ID ?\(?([\d.]*)(.*)")
    def _router_heading(self, line: Line, router_id: str, rest: str) -> None:
        self.scope, self._announced, self._printed_by = self._announced, Scope(), router_id
        if process := re.search(r"\((Process|Instance) ID ([^\s,)]+)", rest):
            self.scope = self.scope._replace(process=f"{process[1].lower()} {process[2]}")
        if vrf := re.search(r"\bVRF ([^\s,)]+)", rest):
            self.scope = self.scope._replace(vrf=vrf_named(vrf[1]))
        self.end(line)

    @_RULES.on(r".*(?:Link States|Opaque-LSA) \(Area ([\d.]+)")
    def _area_heading(self, line: Line, area: str) -> None:
        self.scope = self.scope._replace(area=dotted_area(area))
        self.go_on(line)

    @_RULES.on(r"Link ID ADV Router Age")
    def _summary_heading(self, line: Line) -> None:
        self.summary = self.summary or line

    @_RULES.on(r"Adv Router is not.reachable(?: in topology (\S+))?")
    def _unreachable(self, _: Line, topology: str | None) -> None:
        self._is_next_unreachable = topology in (None, "Base")

    @_RULES.on(r"LS age: ?(MAXAGE)?\(?(\d*)(.*)")
    def _age(self, line: Line, at_most: str | None, age_s: str, rest: str) -> None:
        self.begin(line)
        self.lsa.printed_by = self._printed_by
        self.lsa.is_unreachable, self._is_next_unreachable = self._is_next_unreachable, False
        is_marked = bool(at_most) or "MAXAGE" in rest.upper()
        # The top bit of the age means "do not age".
        self.lsa.is_flushed = is_marked or line.whole(age_s) % 2**15 >= MAX_AGE_S

    @_RULES.on(r"LS Type: Opaque Type 10 Links")
    def _arista_opaque(self, _: Line) -> None:
        self.lsa.kind, self.lsa.dialect = "opaque", "Arista"

    @_RULES.on(r"LS Type: (.+)")
    def _type(self, _: Line, name: str) -> None:
        words = name.lower()
        if "opaque" in words and "area" in words:
            self.lsa.kind = "opaque"
        elif words.startswith("network") and "summary" not in words:
            self.lsa.kind = "network"
        else:
            self.lsa.kind = "router" if words.startswith("router") else "other"

    @_RULES.on(r"Link State ID: (\S+)")
    def _id(self, _: Line, name: str) -> None:
        self.lsa.id = name

    @_RULES.on(r"Advertising Router: (\S+)")
    def _advertiser(self, _: Line, name: str) -> None:
        self.lsa.advertiser = name

    @_RULES.on(r"LS Seq Number: (?:0x)?([0-9a-f]{8})")
    def _sequence(self, _: Line, digits: str) -> None:
        self.lsa.set_sequence(digits)

    @_RULES.on(r"Length: (\d+)$")
    def _length(self, line: Line, length: str) -> None:
        self.lsa.length_bytes = self.lsa.length_bytes or line.whole(length)

    @_RULES.on(r"Area Border Router|Flags: .*\bABR\b")
    def _border(self, _: Line) -> None:
        self.lsa.is_border = True

    @_RULES.on("")
    def _contents(self, line: Line) -> None:
        self._announced = Scope()
        self.take_other(line)
        if self.lsa.kind in ("router", "network"):
            _CONTENTS.apply(self.lsa, [line])


# What router and network LSAs hold. Opaque LSAs use some of the same words for other things.
_CONTENTS = Rules()


@_CONTENTS.on(r"Number of Links ?: ?(\S*)")
def _count(lsa: Lsa, line: Line, count: str) -> None:
    lsa.link_count = line.whole(count)


@_CONTENTS.on(r"Link connected to ?: .*?(virtual|stub|transit|router|point-to-point)")
def _link(lsa: Lsa, line: Line, kind: str) -> None:
    lsa.links.append(Link(line, kind.lower().replace("point-to-point", "router")))


@_CONTENTS.on(r"Link connected to")
def _unknown_link(_: Lsa, line: Line) -> None:
    raise line.fault("this kind of link is not known; is the line cut short, or of another router?")


@_CONTENTS.on(r"\(Link (ID|Data)\) .*: (\S+)", r"\(Link (Data)\) ([\d.]+)$")
def _link_field(lsa: Lsa, _: Line, name: str, value: str) -> None:
    if lsa.links:
        setattr(lsa.links[-1], name.lower(), value)


@_CONTENTS.on(r"TOS 0 Metrics?: ?(\S*)")
def _metric(lsa: Lsa, line: Line, metric: str) -> None:
    if lsa.links:
        lsa.links[-1].metric = line.whole(metric)


@_CONTENTS.on(r"Network Mask: /?(\S+)")
def _mask(lsa: Lsa, _: Line, mask: str) -> None:
    lsa.mask = mask


@_CONTENTS.on(r"Attached Router: (\S+)")
def _member(lsa: Lsa, line: Line, router_id: str) -> None:
    lsa.members.append((line, router_id))
