"""Whose each LSP is, and which router a neighbour's name or system id means.

FRR heads an LSP with a hostname but names neighbours by system id, and never prints the two
together. FRR and IOS XE also cut long hostnames short.
"""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from routing_engine.errors import InputError
from routing_engine.formats.routers.database import Adjacency, subnet_holds
from routing_engine.formats.routers.isis_listings import Listing
from routing_engine.formats.routers.isis_lsps import SYSTEM_ID, Lsp

FIRST = ("00", "00")
_ASK = "add the output of `show isis hostname` to the file"


@dataclass
class System:
    """A router's LSPs by LAN number and fragment, those of the LANs that it speaks for included."""

    printed: str
    lsps: dict[tuple[str, str], Lsp] = field(default_factory=dict)
    has_namesake: bool = False

    @property
    def name(self) -> str:
        """Its hostname, with its system id if another router has that hostname too."""
        names = (lsp.router.name for (lan, _), lsp in self.lsps.items() if lan == "00")
        hostname = next(filter(None, names), self.printed)
        return f"{hostname} ({self.system_id})" if self.has_namesake else hostname

    @property
    def system_id(self) -> str:
        """Empty where the output does not give it."""
        ids = (lsp.system_id for lsp in self.lsps.values())
        return next(filter(None, ids), self.printed.lower() * _is_system_id(self.printed))

    @property
    def is_purged(self) -> bool:
        return all(lsp.is_purged for lsp in self.lsps.values())

    def adjacencies(self) -> Iterator[tuple[str, Adjacency]]:
        """Each with the number of the LAN whose LSP lists it."""
        for lsp in self.lsps.values():
            for listed in lsp.adjacencies.values():
                yield from ((lsp.lan, adjacency) for adjacency in listed)


def systems_of(listings: Sequence[Listing]) -> dict[str, System]:
    """By name, with their purged LSPs. Of an LSP that is listed again, the later version counts."""
    merged: dict[str, System] = {}
    in_listings = [_in_listing(listing) for listing in listings]
    _mark_namesakes([system for systems in in_listings for system in systems])
    # A purge has no hostname of its own, so it goes by the name of a copy that has.
    names = {
        (each.printed, each.system_id): each.name
        for systems in in_listings
        for each in systems
        if not each.is_purged
    }
    for systems in in_listings:
        _refuse_namesakes(systems)
        alive = {system.name for system in systems if not system.is_purged}
        for system in systems:
            name = system.name
            if system.is_purged:
                name = names.get((system.printed, system.system_id), name)
                if name in alive:
                    # The router has a new system id, and this is left from the old one.
                    continue
            kept = merged.setdefault(name, System(system.printed, {}, system.has_namesake)).lsps
            for number, lsp in system.lsps.items():
                if number not in kept or _version(lsp) >= _version(kept[number]):
                    kept[number] = lsp
    return merged


def _version(lsp: Lsp) -> tuple[int, bool, int]:
    """Of two copies of one version, the longer is from the command that prints more."""
    return lsp.sequence, lsp.is_purged, lsp.line_count


def _mark_namesakes(systems: Sequence[System]) -> None:
    ids = defaultdict(set)
    for system in systems:
        if system.system_id and not system.is_purged:
            ids[system.name].add(system.system_id)
    for system in systems:
        system.has_namesake = bool(system.system_id) and len(ids[system.name]) > 1


def _refuse_namesakes(systems: Sequence[System]) -> None:
    """Those whose system ids are not printed cannot be told apart."""
    seen: dict[str, Lsp] = {}
    for system in systems:
        first = system.lsps.get(FIRST)
        if first and not first.is_purged:
            twin = seen.setdefault(system.name, first)
            if _identity(twin) != _identity(first):
                raise InputError(
                    f"{first.router.place}: two routers have the hostname {system.name!r}; "
                    "give each its own, or turn dynamic hostnames off"
                )


def _identity(lsp: Lsp) -> object:
    addresses = lsp.interface_addresses[:1]
    return lsp.system_id or lsp.router.router_id or lsp.fallback_id or addresses or lsp.sequence


def _in_listing(listing: Listing) -> list[System]:
    """A router's LSPs stand together, so a second of one number begins another router's."""
    systems: list[System] = []
    latest: dict[str, System] = {}
    for lsp in listing.lsps:
        owner = lsp.system_id or lsp.owner
        if owner not in latest or (lsp.lan, lsp.fragment) in latest[owner].lsps:
            latest[owner] = System(lsp.owner)
            systems.append(latest[owner])
        latest[owner].lsps[lsp.lan, lsp.fragment] = lsp
    return systems


class Directory:
    """`system_ids` has the name for each system id that is known."""

    def __init__(self, systems: dict[str, System], hostnames: dict[str, str]) -> None:
        self._systems = systems
        self._by_name: dict[str, set[str]] = defaultdict(set)
        owners: dict[str, set[str]] = defaultdict(set)
        for name, system in systems.items():
            self._by_name[system.printed].add(name)
            for _, adjacency in system.adjacencies():
                owners[adjacency.address].add(name)
        self._by_name |= {name: {name} for name in systems if name not in self._by_name}
        self._by_address = {a: min(names) for a, names in owners.items() if a and len(names) == 1}
        self.system_ids = {
            system.system_id: name for name, system in systems.items() if system.system_id
        } | {
            system_id: name if name in systems else min(self._by_name.get(name, {name}))
            for system_id, name in hostnames.items()
            if name in systems or len(self._by_name.get(name, ())) < 2
        }
        self._identify_by_addresses()
        self._identify_by_lans()
        if any(lsp.names_by_system_id for each in systems.values() for lsp in each.lsps.values()):
            self._identify_by_order()

    def name_of(self, printed: str, adjacency: Adjacency, lister: str = "") -> str:
        """A router whose LSP is not there keeps the name as printed."""
        if _is_system_id(printed):
            return self.system_ids.get(printed.lower(), printed)
        names = self._by_name.get(printed, {printed})
        if len(names) == 1:
            return min(names)
        if (name := self._by_address.get(adjacency.remote_address)) in names:
            return str(name)
        if lister:
            own = {lister, self._systems[lister].printed}
            answering = [name for name in names if own & self._neighbours(name)]
            if len(answering) == 1:
                return answering[0]
        raise InputError(
            f"{adjacency.place}: {printed!r} could be {' or '.join(sorted(names))}, as the router "
            "prints their names alike; turn its dynamic hostnames off, or read another router"
        )

    def _unknown(self) -> Iterator[tuple[str, str, str, Adjacency]]:
        """The lister, and the system id and LAN number that it lists."""
        for name, system in self._systems.items():
            for _, adjacency in system.adjacencies():
                printed, _, lan = adjacency.neighbour.lower().rpartition(".")
                if _is_system_id(printed) and printed not in self.system_ids:
                    yield name, printed, lan, adjacency

    def _identify_by_addresses(self) -> None:
        """A circuit's far end has the address that the near end names, or shares its subnet."""
        taken = set(self.system_ids.values())
        subnet_of, sharing = {}, defaultdict(set)
        for address, owner in self._by_address.items():
            own = (net for lsp in self._systems[owner].lsps.values() for net in lsp.router.subnets)
            if subnet := next((net for net in own if subnet_holds(net, address)), None):
                subnet_of[address] = subnet
                sharing[subnet].add(owner)
        for lister, system_id, lan, adjacency in self._unknown():
            others = sharing[subnet_of.get(adjacency.address, "")] - {lister}
            name = self._by_address.get(adjacency.remote_address)
            name = name or (min(others) if len(others) == 1 else None)
            if lan == "00" and name and name not in taken:
                self.system_ids[system_id] = name
                taken.add(name)

    def _identify_by_lans(self) -> None:
        """A router that speaks for a LAN lists it under its own system id."""
        own = defaultdict(set)
        for lister, system_id, lan, _ in self._unknown():
            if lan != "00" and (lan, "00") in self._systems[lister].lsps:
                own[lister].add(system_id)
        taken = set(self.system_ids.values())
        self.system_ids |= {
            min(ids): n for n, ids in own.items() if len(ids) == 1 and n not in taken
        }

    def _identify_by_order(self) -> None:
        """LSPs are listed by system id, so between two known routers the rest pair off in order."""
        unknown = list(self._unknown())
        id_of = {name: system_id for system_id, name in self.system_ids.items()}
        known = [id_of[name] for name in self._systems if name in id_of]
        in_order = known == sorted(known)
        names, ids, passed = defaultdict(list), defaultdict(list), 0
        for name, system in self._systems.items():
            passed += name in id_of and in_order
            if name not in id_of and next(system.adjacencies(), None):
                names[passed].append(name)
        for system_id in sorted({system_id for _, system_id, _, _ in unknown}):
            ids[bisect(known, system_id) if in_order else 0].append(system_id)
        guessed: dict[str, str] = {}
        for gap in names.keys() & ids.keys():
            if len(names[gap]) == len(ids[gap]) and (in_order or len(ids[gap]) == 1):
                guessed |= zip(ids[gap], names[gap], strict=True)
            else:
                guessed |= dict.fromkeys(ids[gap], "")
        self.system_ids |= guessed
        self._check(guessed, unknown)

    def _check(
        self, guessed: dict[str, str], listed: list[tuple[str, str, str, Adjacency]]
    ) -> None:
        """A router that was placed by order must list most of the routers that list it."""
        answers = defaultdict(list)
        for lister, system_id, _, adjacency in listed:
            if (name := guessed.get(system_id)) is not None:
                answered = bool(name) and (name == lister or lister in self._neighbours(name))
                answers[system_id].append((answered, adjacency.place))
        for system_id, found in answers.items():
            if 2 * sum(answered for answered, _ in found) < len(found):
                raise InputError(f"{found[0][1]}: cannot tell which router {system_id} is; {_ASK}")

    def _neighbours(self, name: str) -> set[str]:
        adjacencies = self._systems[name].adjacencies()
        printed = (adjacency.neighbour.rpartition(".")[0] for _, adjacency in adjacencies)
        return {self.system_ids.get(each.lower(), each) for each in printed}


def _is_system_id(text: str) -> bool:
    return bool(re.fullmatch(SYSTEM_ID, text))
