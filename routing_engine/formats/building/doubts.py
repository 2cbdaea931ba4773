"""What is valid, and yet so unlikely that the file was probably misread. Any format may have it."""

import re
from collections import Counter
from statistics import median

from routing_engine.formats.building.geography import FIBRE_KM_PER_MS, great_circle_km
from routing_engine.formats.building.placing import known_positions
from routing_engine.formats.parsing.draft import Draft, examples, shown
from routing_engine.formats.parsing.placeholders import may_be_placeholder
from routing_engine.formats.parsing.values import Values
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.network import FlowSet, Topology

# No one link carries a petabit. With no unit stated, 10 Tbps is more likely 10 Gbps in kbps.
_UNHEARD_OF_MBPS, _UNLIKELY_MBPS = 1e9, 1e7
_WIDE_AREA_KM = 100
_LEAST_WIDE_AREA_MS, _MOST_MS = 0.1, 1000
# How many times faster or slower than light in fibre is beyond any error of a map or a route.
_TOO_FAST, _TOO_SLOW = 10, 200
_FAR_BEYOND_CAPACITY = 20
_HOSTNAME = re.compile(r"[\w-]+(\.[\w-]+)*\.[a-z][a-z0-9-]*")
_FEWEST_PAIRS_TWICE = 3


def doubt_network(topology: Topology, draft: Draft) -> None:
    _doubt_capacities(topology, draft)
    _doubt_delays(topology, draft)
    _doubt_names(topology, draft)


def doubt_directions(
    ends: list[tuple[Values, str, str]], names: dict[str, str], draft: Draft
) -> None:
    """`ends` are the file's links, each with its two nodes."""
    two_way = [
        (values, a, b)
        for values, a, b in ends
        if not values.flag("one_way") and not values.has("reverse")
    ]
    count = Counter((a, b) for _, a, b in two_way)
    mirrored = [f"{names[a]} – {names[b]}" for a, b in count if a < b and (b, a) in count]
    fix = f"If each is one direction, choose one-way links ({option('--one-way-links')})."
    if mirrored and all(count[b, a] == n for (a, b), n in count.items()):
        draft.doubt(
            "Every link is listed twice, once from each end, so all are read as parallel links "
            f"and the capacity is doubled. {fix}"
        )
    elif mirrored and not draft.nodes_declared:
        draft.doubt(
            "Each row is a link in both directions, so rows that mirror each other are parallel "
            f"links: {examples(mirrored)}. {fix}"
        )
    elif len(count) >= _FEWEST_PAIRS_TWICE and all(n % 2 == 0 for n in count.values()):
        rows = Counter(
            repr([values.raw(field) for field in values.fields]) for values, _, _ in two_way
        )
        if all(n % 2 == 0 for n in rows.values()):
            draft.doubt("Every link is listed twice, so all are read as parallel links.")


def doubt_demands(flows: FlowSet, topology: Topology, draft: Draft) -> None:
    demand_mbps = sum(flow.demand_mbps for flow in flows)
    capacity_mbps = sum(link.capacity_mbps for link in topology.links)
    if demand_mbps > _FAR_BEYOND_CAPACITY * capacity_mbps > 0:
        cause = f"the demands' unit ({option('--demand-unit')})"
        if any(link.capacity_assumed for link in topology.links):
            cause += ", and the capacities that were assumed"
        draft.doubt(
            f"The demand is {demand_mbps / capacity_mbps:,.0f} times the capacity of all the links "
            f"together. Check {cause}."
        )


def _doubt_capacities(topology: Topology, draft: Draft) -> None:
    hosts = {node.id for node in topology.nodes if node.is_host}
    stated = (
        x
        for x in topology.links
        if not x.capacity_assumed and hosts.isdisjoint((x.source, x.target))
    )
    most_mbps = (
        max((link.capacity_mbps for link in stated), default=0) / draft.options.capacity_scale
    )
    is_unsure = "capacity" in draft.unsure_units and "capacity" not in draft.units
    if most_mbps >= (_UNLIKELY_MBPS if is_unsure else _UNHEARD_OF_MBPS):
        fix = (
            f"give their unit ({option('--capacity-unit')})"
            if "capacity" in draft.unsure_units
            else "correct their unit"
        )
        draft.doubt(
            f"Capacities reach {most_mbps / 1e6:,.0f} Tbps. If they are in bps or kbps, {fix}."
        )


def _doubt_delays(topology: Topology, draft: Draft) -> None:
    stated = [link for link in topology.links if not link.delay_inferred and link.delay_ms > 0]
    placed = known_positions(topology).items() if topology.geographic else ()
    points = {node: point for node, point in placed if point != (0, 0)}
    spans = (
        (link.delay_ms, great_circle_km(points[link.source], points[link.target]))
        for link in stated
        if link.source in points and link.target in points
    )
    slowness = [ms * FIBRE_KM_PER_MS / km for ms, km in spans if km > _WIDE_AREA_KM]
    is_unsure = bool(draft.unsure_units & {"delay", "round_trip"})
    fix = (
        f"give their unit ({option('--delay-unit')})"
        if is_unsure
        else "correct their unit, or the coordinates"
    )
    if slowness and not 1 / _TOO_FAST < (ratio := median(slowness)) < _TOO_SLOW:
        draft.doubt(f"Delays are {ratio:.2g} times those of fibre. If that is wrong, {fix}.")
    elif stated and is_unsure and not slowness:
        delays_ms = [link.delay_ms for link in stated]
        # One value throughout is a placeholder, in any unit.
        is_explained = len(points) > 1 or (len(set(delays_ms)) == 1 and len(delays_ms) > 2)
        is_tiny = max(delays_ms) < _LEAST_WIDE_AREA_MS and not is_explained
        if is_tiny or median(delays_ms) > _MOST_MS:
            draft.doubt(
                f"The longest delay is {max(delays_ms):,.4g} ms, that of "
                f"{max(delays_ms) * FIBRE_KM_PER_MS:,.0f} km of fibre. If that is wrong, {fix}."
            )


def _doubt_names(topology: Topology, draft: Draft) -> None:
    linked = {end for link in topology.links for end in (link.source, link.target)}
    if hollow := [
        shown(node) for node in topology.node_index if node in linked and may_be_placeholder(node)
    ]:
        draft.doubt(f"These are read as nodes, but may stand for none: {examples(hollow)}.")
    names = {node.name.casefold(): node.name for node in topology.nodes}
    alike = [
        f"{shown(names[short])} and {shown(name)}"
        for key, name in names.items()
        if _HOSTNAME.fullmatch(key)
        for dot in re.finditer(r"\.(?=[a-z])", key)
        if (short := key[: dot.start()]) in names
    ]
    if alike:
        draft.doubt(f"These names are alike, but were kept as separate nodes: {examples(alike)}.")
