"""What routers advertise, whichever protocol carried it and whoever printed it."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network

from routing_engine.errors import InputError
from routing_engine.formats.routers.screen import Line
from routing_engine.model.labels import FIRST_LABEL

MBPS_PER_BYTE_PER_S = 8e-6
# What an FRR port advertises until it is given a bandwidth. Up to FRR 8.4 that is 10 Gbps
# overflowed in 32 bits, which no real port has. Since then it is a speed that one may have.
_OLD_FRR_DEFAULT_MBPS = 1410.065
FRR_DEFAULT_MBPS = 10
# IS-IS's highest metric takes a direction out of the shortest-path calculation.
_UNUSABLE_METRIC = 2**24 - 1
ONLY_IPV6_NOTE = "The routers advertise no IPv4 links, so these are their IPv6 links."


@dataclass
class Adjacency:
    """One router's side of a circuit, or its port on a LAN. `neighbour` is a key of `routers`.

    `sids` holds a label and its rank for each router beyond, or under "" for the only one.
    """

    place: str
    neighbour: str = ""
    metric: int | None = None
    address: str = ""
    remote_address: str = ""
    interface_id: int = 0
    remote_interface_id: int = 0
    bandwidth_mbps: float | None = None
    delay_ms: float | None = None
    sids: dict[str, tuple[tuple[bool, bool], int]] = field(default_factory=dict)
    risk_groups: list[str] = field(default_factory=list)
    label_depth: int | None = None
    has_frr_default: bool = False

    @property
    def is_usable(self) -> bool:
        """Whether the IGP may send traffic out of this port."""
        return self.metric != _UNUSABLE_METRIC

    def set_bandwidth(self, mbps: float, from_frr: bool = False) -> None:
        """Zero is none, and so is FRR's default. Its 10 Mbps counts only if FRR printed it."""
        # It travels as a 32-bit float, so the digits after the sixth are noise.
        mbps = float(f"{mbps:.6g}")
        self.has_frr_default = from_frr and mbps == FRR_DEFAULT_MBPS
        is_unset = self.has_frr_default or math.isclose(mbps, _OLD_FRR_DEFAULT_MBPS, abs_tol=0.01)
        self.bandwidth_mbps = None if is_unset or not mbps else mbps

    def offer_sid(self, label: int, flags: Collection[str], beyond: str = "") -> None:
        """Flags are IS-IS's letters. A persistent label is best, then an unprotected one.

        One for IPv6 (F), one that a set of links shares (S), and an index (no V) are of no use.
        """
        if label >= FIRST_LABEL and "V" in flags and "F" not in flags and "S" not in flags:
            ranked = ("P" not in flags, "B" in flags), label
            self.sids[beyond] = min(ranked, self.sids.get(beyond, ranked))

    def is_same_port(self, other: "Adjacency") -> bool:
        if self.interface_id and other.interface_id:
            return self.interface_id == other.interface_id
        return bool(self.address) and self.address == other.address

    def absorb(self, other: "Adjacency") -> None:
        """Take what another advertisement of this port adds."""
        for name in (
            *("address", "remote_address", "interface_id", "remote_interface_id"),
            *("bandwidth_mbps", "delay_ms", "label_depth", "has_frr_default"),
        ):
            if not getattr(self, name) and getattr(other, name):
                setattr(self, name, getattr(other, name))
        self.sids = other.sids | self.sids
        self.risk_groups += other.risk_groups


@dataclass
class Router:
    """A router, or a LAN, whose adjacencies are its members.

    `prefix_sids` has an index for each address, and whether it is flagged as the router's own.
    `hosts` are the /32 prefixes that it advertises.
    """

    place: str
    name: str = ""
    is_lan: bool = False
    overloaded: bool = False
    router_id: str = ""
    addresses: list[str] = field(default_factory=list)
    hosts: list[str] = field(default_factory=list)
    subnets: list[str] = field(default_factory=list)
    prefix_sids: dict[str, tuple[int, bool]] = field(default_factory=dict)
    label_ranges: list[range] = field(default_factory=list)
    label_depth: int | None = None
    adjacencies: list[Adjacency] = field(default_factory=list)

    def add_prefix(self, prefix: str) -> None:
        address, _, length = prefix.partition("/")
        if length == "32":
            self.addresses.append(address)
            self.hosts.append(address)
        else:
            self.subnets.append(prefix)

    def add_label_range(self, first: int, size: int) -> None:
        if size and (labels := range(first, first + size)) not in self.label_ranges:
            self.label_ranges.append(labels)

    def describe_port(self, detail: Adjacency) -> None:
        """Add to the adjacency that a separate advertisement is about, if that can be told."""
        towards = [each for each in self.adjacencies if each.neighbour == detail.neighbour]
        same = [each for each in towards if each.is_same_port(detail)]
        if not same and len(towards) == 1 and not (detail.address and towards[0].address):
            same = towards
        if same:
            same[0].absorb(detail)

    def absorb(self, other: "Router") -> None:
        """Take what another fragment or level says of the router itself."""
        self.router_id = self.router_id or other.router_id
        self.addresses += other.addresses
        self.hosts += other.hosts
        self.subnets += other.subnets
        self.prefix_sids = other.prefix_sids | self.prefix_sids
        self.label_ranges = self.label_ranges or other.label_ranges
        if self.label_depth is None:
            self.label_depth = other.label_depth


@dataclass
class Database:
    """One area or level of one instance of a protocol. `area` is "level-2" or a dotted number.

    One that `is_spare` counts only if no other has links. Its `notes`, `doubts` and `refusal`
    reach the user only if it is the one that is imported.

    These hold keys of routers: `printed_by`, those whose own output this is; `unreachable`, those
    that the output marks so; and `withdrawn`, those whose entry is listed but purged or flushed.
    """

    protocol: str
    area: str
    instance: str = ""
    routers: dict[str, Router] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_spare: bool = False
    doubts: list[str] = field(default_factory=list)
    refusal: InputError | None = None
    printed_by: set[str] = field(default_factory=set)
    unreachable: set[str] = field(default_factory=set)
    withdrawn: set[str] = field(default_factory=set)

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self.protocol, self.instance, self.area)))


@lru_cache(maxsize=1024)
def _subnet(text: str) -> IPv4Network:
    return IPv4Network(text, strict=False)


def subnet_holds(subnet: str, address: str) -> bool:
    with suppress(ValueError):
        return IPv4Address(address) in _subnet(subnet)
    return False


def set_flags(text: str) -> set[str]:
    """The letters that are set in such as "F:0 B:1, V:1"."""
    return set(re.findall(r"\b([A-Z]):1", text))


def flags_in(bits: int, letters: str) -> set[str]:
    """The letters name a byte's bits, from the highest."""
    return {letter for place, letter in enumerate(letters) if bits & (0x80 >> place)}


def frr_bandwidth_mbps(line: Line, value: str) -> float:
    """Without its unit, the number may be cut short."""
    number, unit, _ = value.strip().partition(" (Bytes/sec)")
    return line.amount(number if unit else "") * MBPS_PER_BYTE_PER_S


def open_end_note(place: str, lacking: str = "prompt") -> str:
    """For output that stops at this place, with nothing to show that it is whole."""
    return f"No {lacking} follows the database ({place}), so it may be cut short."
