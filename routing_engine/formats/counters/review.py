"""What was not matched, and what in the counters looks like a misreading."""

from collections.abc import Sequence

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats.counters.interfaces import Interface
from routing_engine.formats.counters.results import Matched, Unmatched
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.parsing.draft import DOUBT, Draft, counted, examples
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.counters import Counters
from routing_engine.model.naming import name_link
from routing_engine.model.network import Link, Topology
from routing_engine.support.wording import part_of, percent, rate

_MOST_NAMED = 10
# A counter may read a little over the capacity, through jitter in its polling.
_OVER_CAPACITY = 1.2
# No backbone is planned whose busiest link is this empty.
_NEARLY_EMPTY = 1e-4
_TOO_FULL, _TOO_EMPTY = "Links carry more than their capacity", "No link carries even"
_BITS_IN_A_BYTE = 8


def unmatched_among(interfaces: Sequence[Interface], routers: Routers) -> tuple[Unmatched, ...]:
    return tuple(
        Unmatched(*_described(each, routers), each.lead.reason) for each in _left_out(interfaces)
    )


def matched_among(interfaces: Sequence[Interface], routers: Routers) -> tuple[Matched, ...]:
    left_out = set(_left_out(interfaces))
    found = (
        Matched(*_described(each, routers), _leads_to(each, routers))
        for each in interfaces
        if each.mbps and each not in left_out
    )
    return tuple(sorted(found, key=lambda each: each[:2]))


def _left_out(interfaces: Sequence[Interface]) -> list[Interface]:
    """Heaviest first."""
    found = [x for x in interfaces if x.lead.kind in ("unplaced", "unusable") and x.mbps]
    return sorted(found, key=lambda each: -(each.mean_mbps or 0))


def _described(interface: Interface, routers: Routers) -> tuple[str, str, str, float | None]:
    identity = interface.identity
    router = routers.name(interface.router) if interface.router else "".join(identity.routers[:1])
    return router, identity.label, identity.description, interface.mean_mbps


def _leads_to(interface: Interface, routers: Routers) -> str:
    lead = interface.lead
    if lead.kind != "link":
        return {"edge": "the edge", "ignored": "not counted"}.get(lead.kind, lead.reason)
    is_one_of_several = lead.links and routers.between(interface.router or "", lead.neighbour)[1:]
    links = f" (link {', '.join(link.id for link in lead.links)})" if is_one_of_several else ""
    return routers.name(lead.neighbour) + links


def name_unmatched(interfaces: Sequence[Interface], routers: Routers) -> str:
    """List the heaviest, each with its traffic and the reason."""
    left_out = _left_out(interfaces)
    named = [
        f"{each.title(routers)}, {'no value' if mbps is None else rate(mbps)} ({each.lead.reason})"
        for each in left_out[:_MOST_NAMED]
        for mbps in [each.mean_mbps]
    ]
    rest = len(left_out) - len(named)
    return "; ".join(named) + (f"; and {rest:,} more" if rest else "")


def review_interfaces(interfaces: Sequence[Interface], routers: Routers, draft: Draft) -> None:
    if left_out := _left_out(interfaces):
        busy = [each for each in left_out if each.mean_mbps]
        named = name_unmatched(busy or left_out, routers)
        idle = len(left_out) - len(busy)
        also = f" Nor are {counted(idle, 'port')} with no traffic." if busy and idle else ""
        way_on = f" Say where each leads ({option('--ports')})." * any(x.name for x in busy)
        (draft.doubt if busy else draft.warn)(
            f"Not matched to the network, and not used: {named}.{also}{way_on}"
        )
    placed = [each for each in interfaces if each.lead.is_placed]
    if absent := [each.title(routers) for each in placed if each.name and each.mean_mbps is None]:
        draft.warn(f"Ports have no values, so a total with them is not known: {examples(absent)}.")
    if narrow := [each for each in placed if each.wraps_at_mbps < _capacity_mbps(each, routers)]:
        draft.doubt(
            f"Counters have 32 bits, so traffic above {rate(narrow[0].wraps_at_mbps)} would be "
            f"read as less: {examples(each.title(routers) for each in narrow)}. Export "
            "ifHCInOctets and ifHCOutOctets."
        )
    if repeated := [each for each in placed if each.has_repeats]:
        may_be_parts = any(not each.name and _has_parts(each, routers) for each in repeated)
        (draft.doubt if may_be_parts else draft.warn)(
            f"Repeated values count once: {examples(each.title(routers) for each in repeated)}."
            + " If they are of separate links or ports, name each in a column headed link or "
            "interface." * may_be_parts
        )
    _doubt_host_names(interfaces, routers, draft)


def _links_of(interface: Interface, routers: Routers) -> Sequence[Link]:
    lead = interface.lead
    return lead.links or routers.between(interface.router or "", lead.neighbour)


def _capacity_mbps(interface: Interface, routers: Routers) -> float:
    links = _links_of(interface, routers)
    return max((np.inf if x.capacity_assumed else x.capacity_mbps for x in links), default=np.inf)


def _has_parts(interface: Interface, routers: Routers) -> bool:
    links = _links_of(interface, routers)
    return len(links) != 1 or bool(routers.topology.bundle_of(links[0].id))


def _doubt_host_names(interfaces: Sequence[Interface], routers: Routers, draft: Draft) -> None:
    """cr1.lon and cr1.ams are both cr1 without their domains."""
    hosts: dict[str, dict[str, None]] = {}
    for each in interfaces:
        name = "".join(each.identity.routers[:1]).casefold().partition(":")[0]
        if each.router and "." in name and not routers.exactly(name):
            hosts.setdefault(each.router, {})[name] = None
    for router, names in hosts.items():
        if not all(max(names, key=len).startswith(name) for name in names):
            draft.doubt(f"Several hosts are read as {routers.name(router)}: {examples(names)}.")


def review_counters(
    counters: Counters, routers: Routers, unit_is_assumed: bool, draft: Draft
) -> None:
    """Raise `InputError` if nothing tells bits from bytes."""
    topology = routers.topology
    positions = counters.link_positions(topology)
    peaks_mbps = np.nanmax(counters.rates_mbps, axis=0)
    usual_mbps = np.nanmedian(counters.rates_mbps, axis=0)
    loads, usual_load = [], 0.0
    for column, links in enumerate([topology.links[at] for at in own] for own in positions):
        capacity_mbps = sum(link.capacity_mbps for link in links)
        if capacity_mbps and not any(link.capacity_assumed for link in links):
            loads.append((peaks_mbps[column] / capacity_mbps, name_link(topology, links[0])))
            usual_load = max(usual_load, usual_mbps[column] / capacity_mbps)
    loads.sort(reverse=True)
    if unit_is_assumed:
        _settle_bits(usual_load, draft)
    if over := [f"{name} at {percent(load)}" for load, name in loads if load > _OVER_CAPACITY]:
        draft.doubt(
            f"{_TOO_FULL}: {examples(over)}. Either that or the unit of "
            "the counters is wrong, or a counter's reset was taken for traffic."
        )
    elif loads and loads[0][0] < _NEARLY_EMPTY:
        draft.doubt(f"{_TOO_EMPTY} {percent(_NEARLY_EMPTY)} of its capacity. Is the unit right?")
    seen = {position for own in positions for position in own}
    if unseen := [link for at, link in enumerate(topology.links) if at not in seen]:
        names = examples(name_link(topology, link) for link in unseen)
        draft.warn(f"{len(unseen):,} of {len(topology.links):,} links have no counter: {names}.")
    if gaps := int(np.isnan(counters.rates_mbps).sum()):
        draft.warn(
            f"{gaps:,} of {counters.rates_mbps.size:,} values "
            f"({part_of(gaps / counters.rates_mbps.size)}) are missing. They are not taken as zero."
        )


def is_cured(warning: str, peaks: Counters, topology: Topology) -> bool:
    """Whether this doubts the counters against capacities, which each port's peak now fits."""
    if not warning.startswith((DOUBT + _TOO_FULL, DOUBT + _TOO_EMPTY)):
        return False
    loads = []
    for mbps, own in zip(peaks.rates_mbps[0], peaks.link_positions(topology), strict=True):
        links = [topology.links[at] for at in own]
        capacity_mbps = sum(link.capacity_mbps for link in links)
        if capacity_mbps and not any(link.capacity_assumed for link in links):
            loads.append(mbps / capacity_mbps)
    return bool(loads) and _NEARLY_EMPTY <= max(loads) <= _OVER_CAPACITY


def _settle_bits(usual_load: float, draft: Draft) -> None:
    """Collectors keep bytes, and show bits. Only a link that bytes would not fit tells which."""
    if usual_load * _BITS_IN_A_BYTE <= _OVER_CAPACITY:
        raise InputError(
            f"{draft.file_name}: gives no unit, and bytes taken for bits would be an eighth of the "
            f"load; say whether it has bps or B/s ({option('--counter-unit')}). A rate of octets "
            "is in B/s, unless it was multiplied by 8"
        )
    draft.warn("No unit is given. Bits per second are assumed, as bytes would not fit the links.")
