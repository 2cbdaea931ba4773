"""Signs that OSPF's output is not whole. It has no closing count, so only its LSAs can tell."""

from collections.abc import Iterator, Sequence

from routing_engine.formats.parsing.draft import examples
from routing_engine.formats.routers.database import Database, open_end_note
from routing_engine.formats.routers.ospf_lsas import Lsa

_NETWORK_HEADER_BYTES, _MEMBER_BYTES = 24, 4
_SAVE = "save the whole output, with paging off"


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
    """Opaque LSAs count nothing, and only network LSAs name a router that is on LANs alone."""
    has_lans = any(router.is_lan for router in database.routers.values())
    may_lack_routers = has_lans and not any(lsa.kind == "network" for lsa in lsas)
    ends = [lsa for lsa in lsas if lsa.is_last and (lsa.kind == "opaque" or may_lack_routers)]
    if not ends:
        return
    place = ends[-1].start.place
    lacking = _lacking_what_others_have(database)
    if lacking:
        yield (
            f"Some segment-routing data is missing at {examples(lacking)}. Unless it is not "
            f"configured there, the output is cut short after {place}."
        )
    elif not all(lsa.meets_prompt for lsa in ends):
        yield open_end_note(place)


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
