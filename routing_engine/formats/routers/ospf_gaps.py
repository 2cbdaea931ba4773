"""Signs that OSPF's output is not whole. It has no closing count, so only its LSAs can tell."""

import re
from collections.abc import Iterator, Sequence

from routing_engine.formats.parsing.draft import examples
from routing_engine.formats.routers.database import Database
from routing_engine.formats.routers.ospf_lsas import Lsa

_NETWORK_HEADER_BYTES, _MEMBER_BYTES = 24, 4
_SAVE = "save the whole output, with paging off"
_VALUE = re.compile(r"0x[0-9a-f]+|\d[\w.+/]*|\[.*\]")


def check_whole(lsa: Lsa) -> None:
    """Refuse a router or network LSA that lacks some of what it counts."""
    if lsa.kind == "network" and lsa.is_last:
        promised = (lsa.length_bytes - _NETWORK_HEADER_BYTES) // _MEMBER_BYTES
        if len(lsa.members) < max(promised, 1):
            raise lsa.start.fault(f"the output stops in the network LSA of {lsa.id}; {_SAVE}")
    if lsa.kind != "router":
        return
    whole = sum(bool(link.id and link.data) and link.metric is not None for link in lsa.links)
    if whole == len(lsa.links) == lsa.link_count:
        return
    shows = f"the LSA of {lsa.advertiser} shows {whole} of its {lsa.link_count} links"
    if lsa.link_count is None:
        shows = f"the LSA of {lsa.advertiser} does not say how many links it has"
    elif whole > lsa.link_count:
        raise lsa.start.fault(
            f"the LSA of {lsa.advertiser} counts {lsa.link_count} links, but {whole} follow, so "
            f"another's heading is lost; {_SAVE}"
        )
    if lsa.is_last and whole >= len(lsa.links) - 1:
        raise lsa.start.fault(f"{shows}, and the output stops there; {_SAVE}")
    raise lsa.start.fault(
        f"{shows}, though the output goes on. Lines are lost or wrapped, or the layout is not that "
        "of FRR, Cisco, Arista or Junos; save the whole output, unfiltered, from a wide terminal"
    )


def notes_on_the_end(lsas: Sequence[Lsa], database: Database) -> Iterator[str]:
    """Opaque LSAs count nothing, so an output that ends in one is compared with itself."""
    open_ends = [lsa for lsa in lsas if lsa.is_last and not lsa.meets_prompt]
    has_lans = any(router.is_lan for router in database.routers.values())
    if open_ends and has_lans and not any(lsa.kind == "network" for lsa in lsas):
        # Without those, nothing names a lost router whose links are all on LANs.
        place = open_ends[-1].start.place
        yield f"No prompt follows the database ({place}), so it may be cut short."
    opaque = [lsa for lsa in lsas if lsa.kind == "opaque"]
    if not (ends := [lsa for lsa in opaque if lsa.is_last]):
        return
    layouts = set(map(_layout, opaque))
    for last in (lsa for lsa in ends if not lsa.meets_prompt):
        own = _layout(last)
        if any(layout[: len(own)] == own for layout in layouts - {own}):
            yield (
                f"The output may be cut short: its last LSA ({last.start.place}) stops where "
                "others like it go on."
            )
            return
    if lacking := _lacking_what_others_have(database):
        yield (
            f"Some segment-routing data is missing at {examples(lacking)}. Unless it is not "
            f"configured there, the output is cut short after {ends[-1].start.place}."
        )


def _layout(lsa: Lsa) -> tuple[str, ...]:
    return tuple(_VALUE.sub("", line.text) for line in lsa.body)


def _lacking_what_others_have(database: Database) -> list[str]:
    routers = [(key, each) for key, each in database.routers.items() if not each.is_lan]
    ports = [(key, port) for key, router in routers for port in router.adjacencies]
    features = (
        [(key, bool(router.prefix_sids)) for key, router in routers],
        [(key, bool(router.label_ranges)) for key, router in routers],
        [(key, bool(port.sids)) for key, port in ports],
    )
    in_use = [feature for feature in features if any(has for _, has in feature)]
    return [key for feature in in_use for key, has in feature if not has]
