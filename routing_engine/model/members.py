"""The members of bundles, which both directions of a circuit share."""

from collections.abc import Iterator
from dataclasses import replace

from routing_engine.model.network import Link, Topology

MAX_MEMBERS = 1024
# Each field, in an operator's words.
MEMBER_FIELDS = {"members": "members", "min_members": "minimum of members"}


def member_faults(topology: Topology) -> Iterator[tuple[str, str]]:
    """Yield a link's id and what is wrong with its members, once for each circuit."""
    faulty: set[str | None] = set()
    for link in topology.links:
        if not (link.members or link.min_members) or link.id in faulty:
            continue
        if fault := _fault(link, topology.link(link.reverse or link.id)):
            faulty.add(link.reverse)
            yield link.id, f"link {topology.describe_link(link.id)} {fault}"


def with_members_both_ways(topology: Topology) -> Topology:
    """Where one direction alone states them, give them to the other."""

    def shared(link: Link) -> Link:
        back = topology.link(link.reverse or link.id)
        members, least = link.members or back.members, link.min_members or back.min_members
        return replace(link, members=members, min_members=least) if members or least else link

    if not any(link.members or link.min_members for link in topology.links):
        return topology
    return replace(topology, links=tuple(map(shared, topology.links)))


def _fault(link: Link, back: Link) -> str | None:
    for field, words in MEMBER_FIELDS.items():
        out, home = getattr(link, field), getattr(back, field)
        if out and home and out != home:
            return f"has {out} as its {words}, but the way back has {home}"
    members, least = link.members or back.members, link.min_members or back.min_members or 1
    if members is None:
        return f"needs {least} members to be up, but none are given" if least > 1 else None
    if members > MAX_MEMBERS:
        return f"has {members:,} members, and the limit is {MAX_MEMBERS:,}"
    return f"needs {least} members to be up, but has only {members}" if least > members else None
