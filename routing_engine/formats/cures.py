"""Which of an import's warnings still hold, once its network or its flows have been changed.

Warnings are stored as text, so each kind is known by how it begins. One that is not known here,
or whose cure cannot be seen, stays.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

from routing_engine.formats.building.doubts import doubt_demands, doubt_network
from routing_engine.formats.building.flows import doubt_rules
from routing_engine.formats.building.geography import SHORTEST_DELAY_MS
from routing_engine.formats.building.review import (
    is_about_guesses,
    review_flows,
    review_guesses,
    review_topology,
)
from routing_engine.formats.building.traffic_doubts import link_load_doubts
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import DOUBT, Draft, doubts_first
from routing_engine.formats.routers.entries import BANDWIDTH_HINT
from routing_engine.model.in_place import lost_lists
from routing_engine.model.network import FlowSet, Topology

_N = r"[\d,]+"
_OF_LINKS = rf"{_N} of {_N} links?: "
_LOST_LISTS = rf"{DOUBT}The network lacks a router or a link of {_N} polic"
_REVIEWED = (
    rf"Placed {_N} nodes? without coordinates",
    "Several nodes share a name",
    rf"The network is in {_N} disconnected parts",
    rf"{_N} links? with (no reverse for acknowledgements|a capacity of 0):",
    rf"Only {_N} of {_N} links have an IGP cost",
    _LOST_LISTS,
)
_DEFAULT_DELAY = re.compile(rf"{_OF_LINKS}no delay .* the default of (\S+) ms")
_ROUND_TRIP = rf"{_OF_LINKS}delay .*round-trip time"


def _has_assumed_capacity(network: Topology) -> bool:
    return any(link.capacity_assumed for link in network.links)


def _has_inferred_delay(network: Topology) -> bool:
    return any(link.delay_inferred for link in network.links)


def _is_doubted(opening: str) -> Callable[[Topology], bool]:
    def is_raised(network: Topology) -> bool:
        doubt_network(network, draft := Draft("", DEFAULT_OPTIONS, unsure_units=set(_UNSURE)))
        return any(_is_among(warning, [opening]) for warning in draft.warnings)

    return is_raised


# These hold for as long as the network has the fault.
_WHILE: dict[str, Callable[[Topology], bool]] = {
    re.escape(BANDWIDTH_HINT): _has_assumed_capacity,
    f"{_OF_LINKS}both ends at one spot": lambda network: any(
        link.delay_inferred and link.delay_ms == SHORTEST_DELAY_MS for link in network.links
    ),
    f"{DOUBT}No IGP metric is shown for": lambda network: any(
        link.igp_cost is None for link in network.links
    ),
    rf"{_N} routers? with the overload bit": lambda network: any(
        node.overloaded for node in network.nodes
    ),
    rf"Kept {_N} nodes? that the file lacks": lambda network: bool(
        network.node_index.keys() - {end for x in network.links for end in (x.source, x.target)}
    ),
}
_UNSURE = ("capacity", "delay")
_HIGH_CAPACITIES = f"{DOUBT}Capacities reach "
_ODD_DELAYS = rf"{DOUBT}(Delays are \S+ times those of fibre|The longest delay is )"
_PLACEHOLDERS = f"{DOUBT}These are read as nodes, but may stand for none"
# These may hold of a network that does not show the fault, so only its removal cures them.
_UNTIL_REMOVED: dict[str, Callable[[Topology], bool]] = {
    f"{DOUBT}No (column|attribute) is read as the capacity,": _has_assumed_capacity,
    f"{DOUBT}No column is read as the delay,": _has_inferred_delay,
    **{each: _is_doubted(each) for each in (_HIGH_CAPACITIES, _ODD_DELAYS, _PLACEHOLDERS)},
}

# By a link's field: how the note begins that says its values are an earlier version's,
_KEPT = {
    "capacity_mbps": rf"The file gives no capacity for {_N} links?,",
    "delay_ms": rf"The file gives no delay for {_N} links?,",
    "members": rf"The file gives no count of members for {_N} links?,",
}
# and the warnings about those values, which go wherever the values go.
_OF_VALUES = {
    "capacity_mbps": (
        f"{_OF_LINKS}capacity read from a label",
        "Speeds read from labels:",
        "The file gives no unit for capacity;",
        f"{DOUBT}Capacities are not multiplied by ",
        _HIGH_CAPACITIES,
    ),
    "delay_ms": ("The file gives no unit for (delay|round trip);", _ODD_DELAYS),
    "members": (
        f"{DOUBT}The capacity of some bundles has changed,",
        f"{DOUBT}Members that are listed by name",
    ),
}
# Those about values that a file had and that were not read.
_OF_UNREAD = {
    "capacity_mbps": f"{DOUBT}No (column|attribute) is read as the capacity,",
    "delay_ms": f"({DOUBT}No column is read as the delay,|The delays that .* cannot be read)",
}

_UNREACHABLE = rf"{_N} unreachable flows? will carry nothing:"
_IDLE = rf"{_N} flows? with a demand of 0:"
_OF_FLOWS = (
    _UNREACHABLE,
    _IDLE,
    rf"{DOUBT}The demand is {_N} times the capacity",
    f"{DOUBT}A flow that avoids one of its own ends",
    f"{DOUBT}A delay of 0 ms is read as a limit",
    f"{DOUBT}The flows join neighbours",
)


def recounted(
    warnings: Sequence[str], network: Topology, options: ReadOptions = DEFAULT_OPTIONS
) -> tuple[str, ...]:
    """With those that can be read off a network as they now are: gone, new or counted again."""
    if default := next(filter(None, map(_DEFAULT_DELAY.match, warnings)), None):
        options = replace(options, default_delay_ms=_as_on_a_link(default[1], network))
    has_round_trips = any(_is_among(warning, [_ROUND_TRIP]) for warning in warnings)
    kept = (
        warning
        for warning in warnings
        if not (is_about_guesses(warning) or _is_among(warning, (*_REVIEWED, _ROUND_TRIP)))
        and all(holds(network) for kind, holds in _WHILE.items() if _is_among(warning, [kind]))
    )
    guesses = review_guesses(network, options, has_round_trips)
    return with_lost_lists((*kept, *guesses, *review_topology(network)), network)


def _as_on_a_link(written_ms: str, network: Topology) -> float:
    """A warning has rounded it."""
    delays_ms = (link.delay_ms for link in network.links if link.delay_inferred)
    return next((ms for ms in delays_ms if f"{ms:g}" == written_ms), float(written_ms))


def with_lost_lists(warnings: Iterable[str], network: Topology) -> tuple[str, ...]:
    """With the one on policies that name what the network lacks, if any now do."""
    others = (warning for warning in warnings if not _is_among(warning, [_LOST_LISTS]))
    return doubts_first((*others, *(DOUBT + each for each in lost_lists(network))))


def uncured(
    warnings: Iterable[str], before: Topology, after: Topology, stated: Collection[str] = ()
) -> tuple[str, ...]:
    """Without those that an edit or a table has cured. It `stated` these fields of every link."""
    fields = [field for field in _KEPT if field in stated]
    settled = [each for field in fields for each in (_KEPT[field], *_OF_VALUES[field])]
    settled += (kind for field, kind in _OF_UNREAD.items() if field in fields)

    def is_cured(warning: str) -> bool:
        faults = (has for kind, has in _UNTIL_REMOVED.items() if _is_among(warning, [kind]))
        return _is_among(warning, settled) or any(has(before) and not has(after) for has in faults)

    return tuple(warning for warning in warnings if not is_cured(warning))


def without_rows_left_out(warnings: Iterable[str], file_name: str, noun: str) -> tuple[str, ...]:
    """A table that is given again says anew which of its rows name no such node or link."""
    kind = rf"Left out {_N} rows? of {re.escape(file_name)} for no {noun} "
    return tuple(warning for warning in warnings if not _is_among(warning, [kind]))


def of_kept_values(earlier: Iterable[str], warnings: Sequence[str]) -> list[str]:
    """The `earlier` warnings about values that a new version, with `warnings`, has taken over."""
    kept = [field for field in _KEPT if any(_is_among(each, [_KEPT[field]]) for each in warnings)]
    kinds = [kind for field in kept for kind in _OF_VALUES[field]]
    return [warning for warning in earlier if _is_among(warning, kinds)]


def is_about_flows(warning: str) -> bool:
    """Whether `recounted_for_flows` looks at it."""
    return _is_among(warning, _OF_FLOWS)


def recounted_for_flows(
    warnings: Sequence[str], flows: FlowSet, network: Topology, peaks: FlowSet | None = None
) -> tuple[str, ...]:
    """Each kind that is there is looked for again. A series has each flow's `peaks` too."""
    kinds = [kind for kind in _OF_FLOWS if any(_is_among(each, [kind]) for each in warnings)]
    draft, peaks = Draft("", DEFAULT_OPTIONS), peaks or flows
    doubt_demands(flows, network, draft)
    doubt_rules([flow for flow in flows if flow.has_rules], network, draft)
    busy = (flow for flow in peaks if flow.demand_mbps > 0)
    found = (*draft.warnings, *link_load_doubts(busy, network), *review_flows(peaks, network))
    others = (warning for warning in warnings if not _is_among(warning, kinds))
    return doubts_first((*others, *(warning for warning in found if _is_among(warning, kinds))))


def _is_among(warning: str, kinds: Iterable[str]) -> bool:
    return any(re.match(kind, warning) for kind in kinds)
