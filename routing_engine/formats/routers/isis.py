"""From IS-IS LSPs to a database for each level."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import deepcopy

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import examples
from routing_engine.formats.parsing.ways_on import option
from routing_engine.formats.routers.database import (
    ONLY_IPV6_NOTE,
    Adjacency,
    Database,
    Router,
    open_end_note,
)
from routing_engine.formats.routers.isis_listings import Listing, read_lsps
from routing_engine.formats.routers.isis_lsps import Lsp
from routing_engine.formats.routers.isis_systems import Directory, System, systems_of
from routing_engine.formats.routers.screen import Line


def read_isis(lines: Sequence[Line]) -> Iterator[Database]:
    """Each level's IPv4 links, and as a spare its IPv6 links."""
    listings, hostnames = read_lsps(lines)
    levels: dict[tuple[str, str], list[Listing]] = defaultdict(list)
    for listing in listings:
        if listing.lsps:
            levels[listing.instance, listing.level].append(listing)
    # What is cut off may belong to any level, so all of them are told.
    open_ends = [_note_of_the_end(listing) for listing in listings if listing.is_open]
    for (instance, level), listed in levels.items():
        systems = systems_of(listed)
        _refuse_if_cut_short(systems, listed)
        directory = Directory(systems, hostnames)
        database = Database("IS-IS", level, instance, notes=list(open_ends))
        _fill(database, systems, directory, ("wide", "narrow"))
        yield database
        spare = Database("IS-IS", level, f"{instance} IPv6".strip(), is_spare=True)
        spare.notes += open_ends
        spare.notes.append(ONLY_IPV6_NOTE)
        try:
            _fill(spare, systems, directory, ("ipv6",))
        except InputError as refusal:
            spare.refusal = refusal
        yield spare


def _fill(
    database: Database, systems: dict[str, System], directory: Directory, kinds: Sequence[str]
) -> None:
    headless, unsure = [], []
    id_of = {name: system_id for system_id, name in directory.system_ids.items()}
    for name, system in systems.items():
        for lan in dict.fromkeys(lan for lan, _ in system.lsps):
            key = _key(name, lan)
            fragments = [
                lsp
                for _, lsp in sorted(system.lsps.items())
                if lsp.lan == lan and not lsp.is_purged
            ]
            if not fragments or fragments[0].fragment != "00":
                database.withdrawn.add(key)
                headless += [name] if fragments else []
                continue
            router = _router(fragments, kinds)
            router.name, router.is_lan = name, lan != "00"
            router.addresses += [id_of[name]] if name in id_of else []
            unsure += _place_risks(router, _listed(fragments, "risks"))
            for adjacency in router.adjacencies:
                _resolve(adjacency, directory, name)
            database.routers[key] = router
            if fragments[0].is_own and not router.is_lan:
                database.printed_by.add(key)
            if fragments[0].is_unreachable:
                database.unreachable.add(key)
    if headless:
        database.notes.append(
            f"Left out LSPs that lack their first fragment, as routers do: {examples(headless)}."
        )
    if unsure:
        database.doubts.append(
            "Nothing tells which of several parallel links a risk group is for, so all of them "
            f"are put in it: {examples(unsure)}."
        )
    namesakes = [name for name, system in systems.items() if system.has_namesake]
    if namesakes:
        database.doubts.append(
            "Routers share a hostname, so their system ids are added to their names: "
            f"{examples(namesakes)}."
        )
    _add_remarks(database, [lsp for each in systems.values() for lsp in each.lsps.values()])


def _add_remarks(database: Database, lsps: Sequence[Lsp]) -> None:
    lsps = [lsp for lsp in lsps if not lsp.is_purged]
    if database.area == "level-1" and any(lsp.is_attached for lsp in lsps):
        database.notes.append("This level-1 area is attached to others, which are not imported.")
    if any(lsp.hides_overload for lsp in lsps):
        database.doubts.append(
            "This output does not show every overload bit, so a router that has one may be given "
            "transit. Save all of `show isis database extensive`, which also has the bandwidths."
        )
    unread = [place for lsp in lsps for place in lsp.unread_risks]
    if unread:
        database.doubts.append(
            f"Risk groups are advertised in a layout that is not known ({unread[0]}), so some are "
            f"left out. Give them in a links table ({option('--links')})."
        )


def _listed(fragments: Sequence[Lsp], kind: str) -> list[Adjacency]:
    return [each for lsp in fragments for each in lsp.adjacencies.get(kind, ())]


def _router(fragments: Sequence[Lsp], kinds: Sequence[str]) -> Router:
    """The first fragment alone has the overload bit. Wide metrics replace narrow ones."""
    router = Router(fragments[0].router.place, overloaded=fragments[0].router.overloaded)
    for lsp in fragments:
        router.absorb(lsp.router)
        router.addresses += lsp.interface_addresses
    router.router_id = router.router_id or _implied_id(fragments, router.hosts)
    indexes = [lsp.sid_index for lsp in fragments if lsp.sid_index is not None]
    if indexes and len(set(router.hosts)) == 1:
        router.prefix_sids.setdefault(router.hosts[0], (indexes[0], True))
    of_kinds = (_listed(fragments, kind) for kind in kinds)
    for adjacency in deepcopy(next(filter(None, of_kinds), [])):
        # A neighbour with more to say than one TLV holds is listed again.
        continued = [earlier for earlier in router.adjacencies if _continues(adjacency, earlier)]
        if continued:
            continued[0].absorb(adjacency)
        else:
            router.adjacencies.append(adjacency)
    return router


def _implied_id(fragments: Sequence[Lsp], hosts: Sequence[str]) -> str:
    """Some routers list their loopback's address alone, and others every port's."""
    addresses = [address for lsp in fragments for address in lsp.interface_addresses]
    candidates = [lsp.fallback_id for lsp in fragments]
    candidates += [address for address in addresses if len(addresses) == 1 or address in hosts]
    return next(filter(None, candidates), "")


def _continues(adjacency: Adjacency, earlier: Adjacency) -> bool:
    if adjacency.neighbour != earlier.neighbour:
        return False
    if not adjacency.neighbour.endswith(".00") and adjacency.metric == earlier.metric:
        # A LAN's SIDs run on in entries that do not name the port again.
        names_port = adjacency.address or adjacency.interface_id
        if not names_port and not adjacency.sids.keys() & earlier.sids.keys():
            return True
    if not adjacency.is_same_port(earlier):
        return False
    # Unnumbered ports all borrow one address, and then each has its own bandwidth and SID.
    repeats = (adjacency.bandwidth_mbps and earlier.bandwidth_mbps) or (
        adjacency.sids.keys() & earlier.sids.keys()
    )
    return bool(adjacency.interface_id and earlier.interface_id) or not repeats


def _place_risks(router: Router, entries: Sequence[Adjacency]) -> list[str]:
    """Put the ports in their risk groups. Return the circuits for which that took a guess."""
    unsure = []
    # The surest come first, as the same groups are often listed again for IPv6.
    for entry in sorted(entries, key=lambda each: len(_ports_meant(router, each))):
        ports = _ports_meant(router, entry)
        placed = {group for port in ports for group in port.risk_groups}
        new = [group for group in dict.fromkeys(entry.risk_groups) if group not in placed]
        for port in ports:
            port.risk_groups += new
        if new and len(ports) > 1:
            unsure.append(f"{router.name} – {entry.neighbour.removesuffix('.00')}")
    return unsure


def _ports_meant(router: Router, entry: Adjacency) -> list[Adjacency]:
    """The port that the entry names, or else those that it does not rule out."""
    towards = [port for port in router.adjacencies if port.neighbour == entry.neighbour]
    return [port for port in towards if port.is_same_port(entry)] or [
        port for port in towards if not (port.address and entry.address)
    ]


def _resolve(adjacency: Adjacency, directory: Directory, lister: str) -> None:
    printed, _, lan = adjacency.neighbour.rpartition(".")
    adjacency.neighbour = _key(directory.name_of(printed, adjacency, lister), lan)
    adjacency.sids = {
        beyond and directory.name_of(beyond, Adjacency(adjacency.place)): sid
        for beyond, sid in adjacency.sids.items()
    }


def _key(name: str, lan: str) -> str:
    return name if lan == "00" else f"{name}.{lan}"


def _refuse_if_cut_short(systems: dict[str, System], listings: Sequence[Listing]) -> None:
    """Output that lacks its closing count, and routers that it names, has lost its end."""
    unended = [listing for listing in listings if listing.is_open and listing.is_counted]
    adjacencies = (each for system in systems.values() for _, each in system.adjacencies())
    if unended and len({each.neighbour.rpartition(".")[0] for each in adjacencies}) > len(systems):
        raise InputError(
            f"{unended[-1].lsps[-1].router.place}: the output stops in this LSP, before those of "
            "some routers that it names; save all of it, with paging off"
        )


def _note_of_the_end(listing: Listing) -> str:
    mark = "closing count of LSPs" if listing.is_counted else "prompt"
    return open_end_note(listing.last_place, mark)
