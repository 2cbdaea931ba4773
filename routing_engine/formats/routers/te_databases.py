"""Traffic-engineering databases, which list the links of every area and protocol together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from routing_engine.formats.parsing.draft import counted, examples
from routing_engine.formats.routers.database import (
    ONLY_IPV6_NOTE,
    Adjacency,
    Database,
    Router,
    flags_in,
)
from routing_engine.formats.routers.ospf_opaque import OSPF_ADJACENCY_FLAGS

_ISIS_ADJACENCY_FLAGS = "FBVLSP"
_LIMITS = (
    "A traffic-engineering database has only the links that have it enabled, and no "
    "overload bits. If the IGP has others, its routes will differ from these."
)


@dataclass
class TeArea:
    """One area or level, as it is read. Its routers hold their IPv4 links.

    A port with both kinds of address is listed twice, so its IPv6 entry is kept apart.
    """

    database: Database
    ipv6_links: dict[str, list[Adjacency]] = field(default_factory=lambda: defaultdict(list))

    def router(self, key: str, place: str) -> Router:
        """The router, which is added if it is new."""
        return self.database.routers.setdefault(key, Router(place, key))

    def add_link(self, key: str, link: Adjacency, is_ipv6: bool) -> None:
        router = self.router(key, link.place)
        if is_ipv6 and not router.is_lan:
            self.ipv6_links[key].append(link)
        else:
            router.adjacencies.append(link)

    def rename(self, names: dict[str, str]) -> None:
        """Call routers by their hostnames, unless two share one. Their ids still name them."""
        routers = self.database.routers
        uses = Counter([*names.values(), *routers])
        new_keys = {key: name for key, name in names.items() if uses[name] == 1}
        for key, name in new_keys.items():
            routers[key].name = name
            routers[key].addresses.append(key)
        for key, router in routers.items():
            for link in (*router.adjacencies, *self.ipv6_links[key]):
                link.neighbour = new_keys.get(link.neighbour, link.neighbour)
        self.database.routers = {new_keys.get(key, key): each for key, each in routers.items()}
        self.ipv6_links = defaultdict(
            list, {new_keys.get(key, key): links for key, links in self.ipv6_links.items()}
        )

    def contents(self) -> tuple[object, ...]:
        """What two reports of one area have in common. One of them may not name OSPF's area."""
        database = self.database
        links = {
            (key, link.neighbour, link.address, link.metric, link.bandwidth_mbps)
            for key, router in database.routers.items()
            for link in (*router.adjacencies, *self.ipv6_links[key])
        }
        return database.area if database.protocol == "IS-IS" else database.protocol, links


def databases_of(areas: Iterable[TeArea]) -> Iterator[Database]:
    """Each area once, though two outputs or two protocols may report it, and its IPv6 links."""
    seen = []
    uses: Counter[str] = Counter()
    for area in areas:
        database, contents = area.database, area.contents()
        if contents in seen:
            continue
        seen.append(contents)
        uses[database.name] += 1
        if uses[database.name] > 1:
            database.instance = f"{database.instance} output {uses[database.name]}".strip()
        database.notes.append(_LIMITS)
        spare = _ipv6_database(area)
        database.notes += _notes_on_ipv6(area)
        yield database
        yield spare


def adjacency_flags(bits: int, protocol: str) -> set[str]:
    """The flags of an adjacency SID, in IS-IS's letters."""
    of_ospf = flags_in(bits, OSPF_ADJACENCY_FLAGS)
    # Junos shows OSPF's exported labels with IS-IS's bits, which as OSPF's would mean no label.
    if protocol == "OSPF" and "V" in of_ospf:
        return of_ospf
    return flags_in(bits, _ISIS_ADJACENCY_FLAGS)


def is_node_sid(bits: int, protocol: str) -> bool:
    """Whether a prefix SID's own flags say that it is the router's. OSPF's never do."""
    return protocol == "IS-IS" and flags_in(bits, "RN") == {"N"}


def _ipv6_database(area: TeArea) -> Database:
    database = area.database
    return replace(
        database,
        instance=f"{database.instance} IPv6".strip(),
        routers={
            key: router if router.is_lan else replace(router, adjacencies=area.ipv6_links[key])
            for key, router in database.routers.items()
        },
        notes=[*database.notes, ONLY_IPV6_NOTE],
        doubts=list(database.doubts),
        is_spare=True,
    )


def _notes_on_ipv6(area: TeArea) -> list[str]:
    alone = []
    for key, router in area.database.routers.items():
        neighbours = {link.neighbour for link in router.adjacencies}
        alone += [
            f"{key} → {link.neighbour}"
            for link in area.ipv6_links[key]
            if link.neighbour not in neighbours
        ]
    if not alone:
        return []
    return [f"Left out {counted(len(alone), 'link')} listed only for IPv6: {examples(alone)}."]
