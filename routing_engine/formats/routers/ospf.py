"""From OSPF's LSAs, in any vendor's layout, to a database for each area."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from ipaddress import IPv4Network

from routing_engine.formats.parsing.draft import examples
from routing_engine.formats.routers import ospf_junos, ospf_lsas
from routing_engine.formats.routers.database import Adjacency, Database, Router
from routing_engine.formats.routers.ospf_arista import AristaOpaque
from routing_engine.formats.routers.ospf_gaps import check_whole, notes_on_the_end
from routing_engine.formats.routers.ospf_lsas import OPENING, Lsa, Scope
from routing_engine.formats.routers.ospf_opaque import OpaqueReader, lan_key, port_of
from routing_engine.formats.routers.screen import Line

_OPAQUE_READERS = {"": OpaqueReader, "Arista": AristaOpaque, "Junos": ospf_junos.JunosOpaque}
_COMMANDS = "`show ip ospf database router`, or from Junos `show ospf database extensive`"
_OTHER_ROUTER = "OSPF is read only as FRR, Cisco, Arista and Junos print it"
# Outputs that cannot be read, by their headings.
_FOREIGN = {
    r"OSPFv?3 |Rtr \S+ OSPFv3": "this is OSPFv3; only OSPFv2's database can be imported",
    r"OSPF Process \S+ with Router ID": f"this is Huawei's or H3C's layout; {_OTHER_ROUTER}",
    r"(Rtr \S+ )?OSPF.* Link State Database": f"this is Nokia's layout; {_OTHER_ROUTER}",
}


def read_ospf(lines: Sequence[Line]) -> Iterator[Database]:
    """What cannot be read is a spare database with a refusal, as a log may hold more."""
    lines, foreign = _without_foreign_outputs(lines)
    listings = [ospf_lsas.read_listing(lines), ospf_junos.read_listing(lines)]
    listed = [lsa for listing in listings for lsa in listing.lsas]
    areas: dict[Scope, list[Lsa]] = defaultdict(list)
    for lsa in ospf_lsas.latest(listed):
        areas[lsa.scope].append(lsa)
    for scope, lsas in areas.items():
        database = Database("OSPF", scope.area, _instance(scope, list(areas)))
        database.printed_by = {x.printed_by for x in listed if x.scope == scope and x.printed_by}
        _fill(database, lsas)
        if len(areas) == 1 and any(lsa.is_border for lsa in lsas):
            database.notes.append("This area has border routers. Other areas are not imported.")
        yield database
    if listed and not any(lsa.kind == "router" for lsa in listed):
        yield _unread(listed[0].start, f"the links are in the router LSAs; give {_COMMANDS} too")
    for line in (listing.summary for listing in listings if listing.summary):
        yield _unread(line, f"this is a summary, which has no links; give {_COMMANDS}")
    for cause, line in foreign.items():
        database = _unread(line, cause)
        database.notes.append(f"Passed over {line.place}: {cause}.")
        yield database


def _without_foreign_outputs(lines: Sequence[Line]) -> tuple[list[Line], dict[str, Line]]:
    """Return the other lines, and where each cause first applies."""
    kept: list[Line] = []
    foreign: dict[str, Line] = {}
    skipped_file = None
    for line in lines:
        if line.command is not None or line.file_name != skipped_file:
            skipped_file = None
        if line.text.startswith(("OSPF", "Rtr ")) and OPENING.match(line.text):
            causes = [cause for mark, cause in _FOREIGN.items() if re.match(mark, line.text)]
            skipped_file = line.file_name if causes else None
            if causes:
                foreign.setdefault(causes[0], line)
        if skipped_file is None:
            kept.append(line)
    return kept, foreign


def _unread(line: Line, cause: str) -> Database:
    return Database("OSPF", "", is_spare=True, refusal=line.fault(cause))


def _instance(scope: Scope, scopes: Sequence[Scope]) -> str:
    """The default VRF is named only beside others."""
    if any(each.vrf for each in scopes):
        return f"{scope.process} VRF {scope.vrf or 'default'}".strip()
    return scope.process


def _fill(database: Database, lsas: Sequence[Lsa]) -> None:
    for lsa in lsas:
        if lsa.is_flushed:
            _withdraw(lsa, database)
            continue
        check_whole(lsa)
        if lsa.kind == "router":
            _add_router(lsa, database)
        elif lsa.kind == "network":
            _add_lan(lsa, database)
    if flushed := [lsa.advertiser for lsa in lsas if lsa.kind == "router" and lsa.is_flushed]:
        database.notes.append(
            f"Left out {examples(flushed)}, whose LSA has aged out or is flushed."
        )
    if not any(lsa.kind == "network" for lsa in lsas):
        _add_implied_lans(database)
    _add_opaque_lsas([lsa for lsa in lsas if lsa.kind == "opaque" and not lsa.is_flushed], database)
    database.notes += notes_on_the_end(lsas, database)


def _withdraw(lsa: Lsa, database: Database) -> None:
    if lsa.kind == "network":
        database.withdrawn.add(lan_key(lsa.id))
    elif lsa.kind == "router":
        database.withdrawn.add(lsa.advertiser)


def _add_router(lsa: Lsa, database: Database) -> None:
    router = Router(lsa.start.place, lsa.advertiser, router_id=lsa.start.address(lsa.advertiser))
    database.routers[lsa.advertiser] = router
    if lsa.is_unreachable:
        database.unreachable.add(lsa.advertiser)
    for link in lsa.links:
        if link.kind == "stub":
            router.add_prefix(_subnet(link.id, link.data))
        elif link.kind != "virtual":
            neighbour = lan_key(link.id) if link.kind == "transit" else link.id
            adjacency = Adjacency(link.start.place, neighbour, link.metric)
            adjacency.address, adjacency.interface_id = port_of(link.start, link.data)
            router.adjacencies.append(adjacency)
        elif not (lsa.is_unreachable or database.refusal):
            database.refusal = link.start.fault(
                f"a virtual link of area {database.area} crosses another area, which cannot be "
                "modelled; only the other areas can be imported"
            )


def _add_lan(lsa: Lsa, database: Database) -> None:
    """A designated router that changed its id leaves an old LSA behind, with the same address."""
    lan = database.routers.setdefault(lan_key(lsa.id), Router(lsa.start.place, is_lan=True))
    lan.adjacencies += [Adjacency(line.place, router_id, 0) for line, router_id in lsa.members]
    if (subnet := _subnet(lsa.id, lsa.mask)) not in lan.subnets:
        lan.subnets.append(subnet)


def _add_implied_lans(database: Database) -> None:
    lans: dict[str, Router] = {}
    for key, router in database.routers.items():
        for port in router.adjacencies:
            if port.neighbour.startswith(lan_key("")):
                lan = lans.setdefault(port.neighbour, Router(port.place, is_lan=True))
                lan.adjacencies.append(Adjacency(port.place, key, 0))
    if lans:
        database.routers |= lans
        database.notes.append(
            "There are no network LSAs, so routers that name one designated router are taken "
            "to share a LAN. Add `show ip ospf database network` (Junos: `show ospf database "
            "network extensive`) to have that checked."
        )


def _add_opaque_lsas(lsas: Sequence[Lsa], database: Database) -> None:
    unread: dict[str, list[str]] = defaultdict(list)
    for lsa in lsas:
        if lsa.advertiser in database.routers:
            for what in sorted(add_opaque(lsa, database.routers[lsa.advertiser])):
                unread[what].append(lsa.advertiser)
    for what, routers in unread.items():
        database.notes.append(
            f"The {what} that {examples(routers)} advertise cannot be read from this output. "
            "A table can give them."
        )


def add_opaque(lsa: Lsa, router: Router) -> set[str]:
    """Return what it advertises that could not be read."""
    reader = _OPAQUE_READERS[lsa.dialect](router)
    reader.add(lsa)
    return reader.unread


def _subnet(address: str, mask: str) -> str:
    with suppress(ValueError):
        return str(IPv4Network(f"{address}/{mask}", strict=False))
    return ""
