"""From OSPF's router and network LSAs to a database for each area."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Network

from routing_engine.formats.routers.database import Adjacency, Database, Router
from routing_engine.formats.routers.ospf_lsas import Lsa, read_lsas
from routing_engine.formats.routers.ospf_opaque import add_opaque, lan_key, port_of
from routing_engine.formats.routers.screen import Line, Rules

_BORDER = re.compile(r"Area Border Router|Flags: .*\bABR\b")
_RULES = Rules()


def read_ospf(lines: Sequence[Line]) -> Iterator[Database]:
    areas: dict[tuple[str, str], list[Lsa]] = defaultdict(list)
    for lsa in (lsas := read_lsas(lines)):
        areas[lsa.process, lsa.area].append(lsa)
    if lsas and not any(lsa.kind == "router" for lsa in lsas):
        raise lsas[0].start.fault(
            "the links are in the router LSAs; give `show ip ospf database router` with these"
        )
    for (process, area), listed in areas.items():
        database = Database("OSPF", area, process)
        for lsa in listed:
            if lsa.kind == "router":
                database.routers[lsa.advertiser] = _router(lsa)
            elif lsa.kind == "network":
                _add_lan(lsa, database)
        if not any(lsa.kind == "network" for lsa in listed):
            _add_implied_lans(database)
        for lsa in listed:
            if lsa.kind == "opaque" and lsa.advertiser in database.routers:
                add_opaque(lsa, database.routers[lsa.advertiser])
        if len(areas) == 1 and any(_BORDER.match(x.text) for lsa in listed for x in lsa.body):
            database.notes.append("This area has border routers. Other areas are not imported.")
        yield database


@dataclass
class _Link:
    start: Line
    kind: str
    id: str = ""
    data: str = ""
    metric: int | None = None


class _Body:
    """Of a router LSA or a network LSA."""

    def __init__(self, lsa: Lsa) -> None:
        self.links: list[_Link] = []
        self.members: list[Adjacency] = []
        self.promised: int | None = None
        self.mask = ""
        _RULES.apply(self, lsa.body)

    @_RULES.on(r"Number of Links: (\S*)")
    def _count(self, line: Line, count: str) -> None:
        self.promised = line.whole(count)

    @_RULES.on(r"Link connected to: .*(virtual)", r"Link connected to: .*(stub|transit|router)")
    def _link(self, line: Line, kind: str) -> None:
        self.links.append(_Link(line, kind.lower()))

    @_RULES.on(r"\(Link (ID|Data)\) .*: (\S+)")
    def _link_field(self, _: Line, name: str, value: str) -> None:
        if self.links:
            setattr(self.links[-1], name.lower(), value)

    @_RULES.on(r"TOS 0 Metrics?: ?(\S*)")
    def _metric(self, line: Line, metric: str) -> None:
        if self.links:
            self.links[-1].metric = line.whole(metric)

    @_RULES.on(r"Network Mask: /?(\S+)")
    def _mask(self, _: Line, mask: str) -> None:
        self.mask = mask

    @_RULES.on(r"Attached Router: (\S+)")
    def _member(self, line: Line, router_id: str) -> None:
        self.members.append(Adjacency(line.place, router_id, 0))


def _router(lsa: Lsa) -> Router:
    body = _Body(lsa)
    whole = [link for link in body.links if link.id and link.data and link.metric is not None]
    if body.promised is None or len(whole) < max(body.promised, len(body.links)):
        count = "" if body.promised is None else f" of its {body.promised} links"
        raise lsa.start.fault(
            f"the LSA of {lsa.advertiser} shows {len(whole)}{count or ' links'}; "
            "save the whole output, with paging off"
        )
    router = Router(lsa.start.place, lsa.advertiser, router_id=lsa.start.address(lsa.advertiser))
    for link in whole:
        if link.kind == "virtual":
            raise link.start.fault("a virtual link crosses another area, which cannot be modelled")
        if link.kind == "stub":
            router.add_prefix(_subnet(link.id, link.data))
            continue
        neighbour = lan_key(link.id) if link.kind == "transit" else link.id
        adjacency = Adjacency(link.start.place, neighbour, link.metric)
        adjacency.address, adjacency.interface_id = port_of(link.start, link.data)
        router.adjacencies.append(adjacency)
    return router


def _add_lan(lsa: Lsa, database: Database) -> None:
    """A designated router that changed its id leaves an old LSA behind, with the same address."""
    body = _Body(lsa)
    lan = database.routers.setdefault(lan_key(lsa.id), Router(lsa.start.place, is_lan=True))
    lan.adjacencies += body.members
    lan.subnets.append(_subnet(lsa.id, body.mask))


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
            "to share a LAN. Add `show ip ospf database network` to have that checked."
        )


def _subnet(address: str, mask: str) -> str:
    with suppress(ValueError):
        return str(IPv4Network(f"{address}/{mask}", strict=False))
    return ""
