"""What FRR's two forms of JSON share: finding them in a log, their values, and their faults."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from ipaddress import IPv4Address, IPv4Interface, IPv4Network
from typing import Annotated, Any, TypeVar

import msgspec

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import counted, examples
from routing_engine.formats.parsing.ways_on import option
from routing_engine.formats.routers.database import (
    MBPS_PER_BYTE_PER_S,
    Adjacency,
    Database,
    Router,
)
from routing_engine.formats.routers.te_databases import TeArea

_OCTET = r"(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])"
_ADDRESS = rf"{_OCTET}(\.{_OCTET}){{3}}"

Whole = Annotated[int, msgspec.Meta(ge=0, lt=2**32)]
BytesPerSecond = Annotated[float, msgspec.Meta(ge=0, le=1e18)]
Address = Annotated[str, msgspec.Meta(pattern=rf"\A{_ADDRESS}\Z")]
Prefix = Annotated[str, msgspec.Meta(pattern=rf"\A{_ADDRESS}/(3[0-2]|[12]?[0-9])\Z|:")]
Flags = Annotated[str, msgspec.Meta(pattern=r"\A0x[0-9a-fA-F]{1,4}\Z")]
Shape = TypeVar("Shape")

_OPENING = re.compile(r'^[ \t]*(?=\{\s*")', re.MULTILINE)
# The bits above these flag a delay as anomalous.
_DELAY_BITS = 2**24 - 1
_OSPF_COSTS_KEPT = 256
# A subnet with a longer prefix has room for two ports at most.
_LONGEST_LAN_PREFIX = 29


class RiskGroup(msgspec.Struct):
    srlg: Whole


def documents_in(text: str, file_name: str) -> Iterator[dict[str, Any]]:
    """The objects that begin a line. Prompts may stand around them, and each area has its own."""
    limits.check_json_size(text, file_name)
    opening = _OPENING.search(text)
    while opening:
        try:
            document, end = json.JSONDecoder().raw_decode(text, opening.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{file_name}, line {error.lineno}: the JSON is cut short or damaged here; "
                "save all of it, with paging off"
            ) from error
        except (RecursionError, ValueError) as error:
            raise InputError(f"{file_name}: nested too deeply, or a number is too long") from error
        yield document
        opening = _OPENING.search(text, end)


def shaped(value: object, shape: type[Shape], place: str) -> Shape:
    """The value as that type. Keys that the type lacks are passed over."""
    try:
        return msgspec.convert(value, shape)
    except msgspec.ValidationError as error:
        cause = re.sub(r"`str` matching regex '.*'", "an address, a prefix or flags", str(error))
        raise InputError(f"{place}: this is not as FRR prints it. {cause}") from error


def add_figures(
    link: Adjacency, bytes_per_s: float, delay_us: int | None, groups: list[RiskGroup]
) -> None:
    link.set_bandwidth(bytes_per_s * MBPS_PER_BYTE_PER_S, from_frr=True)
    if delay_us is not None:
        link.delay_ms = (delay_us & _DELAY_BITS) / 1000
    link.risk_groups = [str(group.srlg) for group in groups]


def add_ipv4_prefix(router: Router, prefix: str, sid: tuple[int, bool] | None) -> None:
    """`sid` is an index, and whether it is flagged as the router's own. IPv6 is passed over."""
    if ":" in prefix:
        return
    subnet = IPv4Interface(prefix).network
    router.add_prefix(str(subnet))
    if sid and subnet.num_addresses == 1:
        router.prefix_sids[str(subnet.network_address)] = sid


def allow_for_frr(area: TeArea) -> None:
    """Mend, or else doubt, what FRR loses as it builds this database from the IGP's."""
    database = area.database
    _restore_lans(database)
    _leave_out_loose_ends(area)
    links = [
        (key, link)
        for key, router in database.routers.items()
        for link in router.adjacencies or area.ipv6_links[key]
        if not router.is_lan
    ]
    costs = [link.metric for _, link in links if link.metric]
    if database.protocol == "OSPF" and costs and max(costs) < _OSPF_COSTS_KEPT:
        database.doubts.append(
            f"FRR's traffic-engineering database keeps an OSPF cost only below {_OSPF_COSTS_KEPT}: "
            "it shows 1,000 as 232. If any of yours is higher, import the OSPF database itself."
        )
    for _, link in links:
        if database.protocol == "OSPF" and link.metric == 0:
            link.metric = None
    without_metric = [f"{key} → {link.neighbour}" for key, link in links if link.metric is None]
    if without_metric:
        database.doubts.append(
            f"No IGP metric is shown for {counted(len(without_metric), 'link')}, so routes will "
            f"not be the routers': {examples(without_metric)}. Import the IGP's own database, "
            f"or give igp_cost in a links table ({option('--links')})."
        )


def _restore_lans(database: Database) -> None:
    """FRR keeps no LANs: each port names one neighbour on it, or none. Their subnet shows it."""
    ports: dict[IPv4Network, list[tuple[str, Adjacency]]] = defaultdict(list)
    lans = {key for key, router in database.routers.items() if router.is_lan}
    for key, router in database.routers.items():
        subnets = [IPv4Network(subnet) for subnet in router.subnets]
        for link in router.adjacencies:
            if link.address and link.neighbour not in lans:
                holders = [subnet for subnet in subnets if IPv4Address(link.address) in subnet]
                if holders:
                    own = max(holders, key=lambda subnet: subnet.prefixlen)
                    ports[own].append((key, link))
    for subnet, members in ports.items():
        if subnet.prefixlen > _LONGEST_LAN_PREFIX or not _is_lan(members):
            continue
        lan_key = f"LAN {subnet}"
        for key, link in members:
            lan = Router(link.place, is_lan=True, subnets=[str(subnet)])
            database.routers.setdefault(lan_key, lan).adjacencies.append(
                Adjacency(link.place, key, 0)
            )
            link.neighbour, link.remote_address = lan_key, ""
            if len(members) > 2:
                # It does not say which neighbour its one label is for.
                link.sids = {}


def _is_lan(ports: list[tuple[str, Adjacency]]) -> bool:
    """Circuits that a summary covers are none: a router has two, or they name each other."""
    neighbour_of = {key: link.neighbour for key, link in ports}
    if len(ports) < 2 or len(neighbour_of) < len(ports):
        return False
    if any(neighbour and neighbour not in neighbour_of for neighbour in neighbour_of.values()):
        return False
    return any(far == key or neighbour_of.get(far) != key for key, far in neighbour_of.items())


def _leave_out_loose_ends(area: TeArea) -> None:
    loose = []
    for key, router in area.database.routers.items():
        loose += [
            f"{key} {link.address}".strip() for link in router.adjacencies if not link.neighbour
        ]
        router.adjacencies = [link for link in router.adjacencies if link.neighbour]
        area.ipv6_links[key] = [link for link in area.ipv6_links[key] if link.neighbour]
    if loose:
        area.database.doubts.append(
            f"Left out {counted(len(loose), 'port')} whose far end is not shown, as on a LAN or "
            f"towards a router without traffic engineering: {examples(loose)}. The IGP may "
            "still use them; its own database has them all."
        )
