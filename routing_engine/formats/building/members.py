"""The members of a bundle, from a column of them or from a capacity such as "4x100G"."""

import re
from collections.abc import Mapping

from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.speeds import member_speeds_mbps
from routing_engine.formats.parsing.values import Values
from routing_engine.model.members import MAX_MEMBERS, member_faults, with_members_both_ways
from routing_engine.model.network import Topology

_PORTS_MBPS = (1_000, 10_000, 40_000, 100_000, 400_000, 800_000)
_INTERFACE_NAME = re.compile(r"[A-Za-z][- ]?\d|\d/\d+/\d")


def stated_members(values: Values, draft: Draft, speed_label: str = "") -> dict[str, int]:
    """Those of `members` and `min_members` that the entry gives."""
    members = _counted(values, draft)
    written = speed_label or values.written("capacity")
    speeds_mbps = member_speeds_mbps(written)
    if len(set(speeds_mbps)) > 1:
        draft.warn(f"{shown(written)} is one link and no bundle, as its parts differ in speed.")
    elif len(speeds_mbps) > 1:
        if members not in (None, len(speeds_mbps)):
            values.problem(
                f"the capacity {shown(written)} has {len(speeds_mbps)} members, not {members}"
            )
        members = len(speeds_mbps)
    elif members and members > 1:
        _doubt_capacity(values, members, draft)
    # Routers write a minimum of 0 where none is set.
    least = values.whole_number("min_members", 0, MAX_MEMBERS)
    return {name: n for name, n in (("members", members), ("min_members", least)) if n}


def settled_members(topology: Topology, origins: Mapping[str, Values]) -> Topology:
    """Check each circuit's, and give them to both its directions. `origins` are by link id."""
    for link_id, fault in member_faults(topology):
        origins[link_id].problem(fault)
    return with_members_both_ways(topology)


def _counted(values: Values, draft: Draft) -> int | None:
    if _INTERFACE_NAME.search(values.written("members")):
        draft.doubt("Members that are listed by name are not counted. Give their number instead.")
        return None
    members = values.whole_number("members", 0, MAX_MEMBERS)
    if members == 0:
        draft.doubt("A circuit of 0 members is read as a plain link that is up.")
    return members or None


def _doubt_capacity(values: Values, members: int, draft: Draft) -> None:
    """A port's speed that does not divide into ports is more likely that of each member."""
    mbps = values.amount("capacity")
    if mbps and mbps in _PORTS_MBPS and mbps / members not in _PORTS_MBPS:
        draft.doubt(
            "Capacities are not multiplied by the members: each is read as its whole bundle's. "
            "If they are each member's, write them as in 4x100G."
        )
