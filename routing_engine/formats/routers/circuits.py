"""The circuits and LANs of a database: only what both ends advertise, as the IGP has it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Address
from typing import NamedTuple

from routing_engine.formats.parsing.draft import counted, examples
from routing_engine.formats.routers.database import Adjacency, Database

# Addresses further apart than a /24 are not taken for the two ends of one circuit.
_SUBNET_SIZE = 256


class Port(NamedTuple):
    router: str
    adjacency: Adjacency


@dataclass
class Wiring:
    """`lans` has those of three ports or more, by key. A LAN of two is a circuit.

    Each has a port that `is_usable`. The others only receive.
    """

    circuits: list[tuple[Port, Port]] = field(default_factory=list)
    lans: dict[str, list[Port]] = field(default_factory=dict)
    one_sided: list[str] = field(default_factory=list)
    unusable: list[str] = field(default_factory=list)
    unsure: list[str] = field(default_factory=list)

    @property
    def groups(self) -> list[Sequence[Port]]:
        """The ports of each circuit and of each LAN."""
        return [*self.circuits, *self.lans.values()]

    @property
    def routers(self) -> set[str]:
        return {port.router for ports in self.groups for port in ports}

    def parts(self) -> list[set[str]]:
        """The sets of routers that are joined to each other."""
        part_of = {router: {router} for router in self.routers}
        for first, *others in self.groups:
            for other in others:
                smaller, larger = sorted((part_of[first.router], part_of[other.router]), key=len)
                if smaller is not larger:
                    larger |= smaller
                    part_of |= dict.fromkeys(smaller, larger)
        return list({id(part): part for part in part_of.values()}.values())

    def doubts(self) -> Iterator[str]:
        one_way = [
            f"{port.router} → {ports[1 - place].router if len(ports) == 2 else 'a LAN'}"
            for ports in self.groups
            for place, port in enumerate(ports)
            if not port.adjacency.is_usable
        ]
        if one_way:
            yield (
                f"Left out one direction of {counted(len(one_way), 'circuit')}, as it has the "
                f"highest metric: {examples(one_way)}. The way back is kept, as FRR still uses it. "
                "If your routers do not, take the circuit out."
            )

    def notes(self) -> Iterator[str]:
        if self.one_sided:
            yield (
                f"Left out {counted(len(self.one_sided), 'link')} that only one end advertises, "
                f"as the IGP does: {examples(self.one_sided)}."
            )
        if self.unusable:
            yield (
                f"Left out {counted(len(self.unusable), 'circuit')} at the highest metric, which "
                f"the IGP does not use: {examples(self.unusable)}."
            )
        if self.unsure:
            yield (
                "No address tells which two directions of these parallel links make a circuit, so "
                f"they are paired by metric: {examples(self.unsure)}."
            )


def wiring_of(database: Database) -> Wiring:
    routers, wiring = database.routers, Wiring()
    towards: dict[tuple[str, str], list[Adjacency]] = defaultdict(list)
    for key, router in routers.items():
        for adjacency in router.adjacencies:
            if adjacency.neighbour != key:
                towards[key, adjacency.neighbour].append(adjacency)
    on_lans: dict[str, list[Port]] = defaultdict(list)
    for (a, b), ours in towards.items():
        theirs = towards.get((b, a), [])
        if routers[a].is_lan:
            continue
        if not theirs:
            wiring.one_sided += [f"{a} → {b}"] * len(ours)
        elif routers[b].is_lan:
            on_lans[b] += [Port(a, each) for each in ours]
        elif a < b:
            _pair(a, b, list(ours), list(theirs), wiring)
    for lan, ports in on_lans.items():
        if len(ports) == 1:
            wiring.one_sided.append(f"{ports[0].router} → {lan}")
        elif not any(port.adjacency.is_usable for port in ports):
            wiring.unusable += [f"{port.router} – {lan}" for port in ports]
        elif len({port.router for port in ports}) < 2:
            continue
        elif len(ports) == 2:
            wiring.circuits.append((ports[0], ports[1]))
        else:
            wiring.lans[lan] = ports
    return wiring


def _pair(a: str, b: str, ours: list[Adjacency], theirs: list[Adjacency], wiring: Wiring) -> None:
    pairs, sides = [], (ours, theirs)
    for distance in (_by_names, _by_subnet):
        pairs += _take_nearest(ours, theirs, distance)
    if min(len(ours), len(theirs)) and max(len(ours), len(theirs)) > 1:
        if any(len({(x.metric, x.bandwidth_mbps) for x in side}) > 1 for side in sides):
            wiring.unsure.append(f"{a} – {b}")
        for side in sides:
            side.sort(key=lambda each: each.metric or 0)
    pairs += zip(ours, theirs, strict=False)
    wiring.one_sided += [f"{a} → {b}"] * len(ours[len(theirs) :])
    wiring.one_sided += [f"{b} → {a}"] * len(theirs[len(ours) :])
    for one, other in pairs:
        if not (one.is_usable or other.is_usable):
            wiring.unusable.append(f"{a} – {b}")
        else:
            wiring.circuits.append((Port(a, one), Port(b, other)))


def _take_nearest(
    ours: list[Adjacency],
    theirs: list[Adjacency],
    distance: Callable[[Adjacency, Adjacency], int | None],
) -> list[tuple[Adjacency, Adjacency]]:
    """Remove and return the pairs that have a distance, nearest first."""
    candidates = sorted(
        (gap, i, j)
        for i, one in enumerate(ours)
        for j, other in enumerate(theirs)
        if (gap := distance(one, other)) is not None
    )
    partner: dict[int, int] = {}
    for _, i, j in candidates:
        if i not in partner and j not in partner.values():
            partner[i] = j
    pairs = [(ours[i], theirs[j]) for i, j in sorted(partner.items())]
    ours[:] = [each for i, each in enumerate(ours) if i not in partner]
    theirs[:] = [each for j, each in enumerate(theirs) if j not in partner.values()]
    return pairs


def _by_names(one: Adjacency, other: Adjacency) -> int | None:
    """Interface ids come first, as unnumbered ports all borrow one address."""
    ends = (one, other), (other, one)
    if any(a.interface_id and a.interface_id == b.remote_interface_id for a, b in ends):
        return 0 if all(a.interface_id == b.remote_interface_id for a, b in ends) else 2
    return 1 if any(a.address and a.address == b.remote_address for a, b in ends) else None


def _by_subnet(one: Adjacency, other: Adjacency) -> int | None:
    if not (one.address and other.address):
        return None
    gap = int(IPv4Address(one.address)) ^ int(IPv4Address(other.address))
    return gap if gap < _SUBNET_SIZE else None
