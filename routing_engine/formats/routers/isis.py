"""From IS-IS LSPs to a database for each level."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import deepcopy

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import examples
from routing_engine.formats.routers.database import Adjacency, Database, Router
from routing_engine.formats.routers.isis_lsps import Listing, Lsp, read_lsps
from routing_engine.formats.routers.isis_systems import Directory, System, systems_of
from routing_engine.formats.routers.screen import Line


def read_isis(lines: Sequence[Line]) -> Iterator[Database]:
    listings, hostnames = read_lsps(lines)
    levels: dict[tuple[str, str], list[Listing]] = defaultdict(list)
    for listing in listings:
        levels[listing.instance, listing.level].append(listing)
    for (instance, level), listed in levels.items():
        systems = systems_of(listed)
        database = Database("IS-IS", level, instance)
        if any(listing.is_open for listing in listed):
            database.notes.append(_doubt_of_the_end(systems, listed[-1]))
        directory = Directory(systems, hostnames)
        _fill(database, systems, directory, ("wide", "narrow"))
        yield database
        spare = Database("IS-IS", level, f"{instance} IPv6".strip(), is_spare=True)
        spare.notes.append("The routers advertise no IPv4 links, so these are their IPv6 links.")
        _fill(spare, systems, directory, ("ipv6",))
        yield spare


def _fill(
    database: Database, systems: dict[str, System], directory: Directory, kinds: Sequence[str]
) -> None:
    headless = []
    id_of = {name: system_id for system_id, name in directory.system_ids.items()}
    for name, system in systems.items():
        for lan in dict.fromkeys(lan for lan, _ in system.lsps):
            fragments = [lsp for number, lsp in sorted(system.lsps.items()) if number[0] == lan]
            if fragments[0].fragment != "00":
                headless.append(name)
                continue
            router = _router(fragments, kinds)
            router.name, router.is_lan = name, lan != "00"
            router.addresses += [id_of[name]] if name in id_of else []
            for adjacency in router.adjacencies:
                _resolve(adjacency, directory)
            database.routers[_key(name, lan)] = router
    if headless:
        database.notes.append(
            f"Left out LSPs that lack their first fragment, as routers do: {examples(headless)}."
        )
    is_attached = any(lsp.is_attached for each in systems.values() for lsp in each.lsps.values())
    if is_attached and database.area == "level-1":
        database.notes.append("This level-1 area is attached to others, which are not imported.")


def _router(fragments: Sequence[Lsp], kinds: Sequence[str]) -> Router:
    """The first fragment alone has the overload bit. Wide metrics replace narrow ones."""
    router = Router(fragments[0].router.place, overloaded=fragments[0].router.overloaded)
    for lsp in fragments:
        router.absorb(lsp.router)
    fallbacks = (lsp.fallback_id for lsp in fragments)
    router.router_id = router.router_id or next(filter(None, fallbacks), "")

    def listed(kind: str) -> list[Adjacency]:
        return [each for lsp in fragments for each in lsp.adjacencies.get(kind, ())]

    for adjacency in deepcopy(next(filter(None, map(listed, kinds)), [])):
        # A neighbour with more to say than one TLV holds is listed again.
        if any(_continues(adjacency, earlier) for earlier in router.adjacencies):
            router.describe_port(adjacency)
        else:
            router.adjacencies.append(adjacency)
    for risks in listed("risks"):
        router.describe_port(risks)
    return router


def _continues(adjacency: Adjacency, earlier: Adjacency) -> bool:
    if adjacency.neighbour != earlier.neighbour or not adjacency.is_same_port(earlier):
        return False
    # Unnumbered ports all borrow one address, and then each has its own bandwidth and SID.
    repeats = (adjacency.bandwidth_mbps and earlier.bandwidth_mbps) or (
        adjacency.sids and earlier.sids
    )
    return bool(adjacency.interface_id and earlier.interface_id) or not repeats


def _resolve(adjacency: Adjacency, directory: Directory) -> None:
    printed, _, lan = adjacency.neighbour.rpartition(".")
    adjacency.neighbour = _key(directory.name_of(printed, adjacency), lan)
    adjacency.sids = {
        beyond and directory.name_of(beyond, Adjacency(adjacency.place)): sid
        for beyond, sid in adjacency.sids.items()
    }


def _key(name: str, lan: str) -> str:
    return name if lan == "00" else f"{name}.{lan}"


def _doubt_of_the_end(systems: dict[str, System], listing: Listing) -> str:
    """FRR ends with a count, so output without one may have lost its last routers."""
    place = listing.lsps[-1].router.place
    adjacencies = (each for system in systems.values() for _, each in system.adjacencies())
    if len({each.neighbour.rpartition(".")[0] for each in adjacencies}) > len(systems):
        raise InputError(
            f"{place}: the output stops in this LSP, before those of some routers that it names; "
            "save all of it, with paging off"
        )
    return f"The output lacks its closing count of LSPs, so the last ({place}) may be cut short."
