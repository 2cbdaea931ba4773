"""From a draft's links to checked one-way links, with capacities and delays filled in."""

import re
from collections import Counter
from dataclasses import replace

from routing_engine.formats.building.geography import (
    FIBRE_KM_PER_MS,
    SHORTEST_DELAY_MS,
    Point,
    fibre_delay_ms,
    great_circle_km,
)
from routing_engine.formats.building.members import settled_members, stated_members
from routing_engine.formats.building.nodes import DEEPEST_STACK
from routing_engine.formats.building.reverse_links import pair_reverses
from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.formats.parsing.draft import Draft, counted, examples, shown
from routing_engine.formats.parsing.identifiers import stated_ids, unused_numbers
from routing_engine.formats.parsing.speeds import label_speed_mbps
from routing_engine.formats.parsing.values import Values, as_text
from routing_engine.model.labels import FIRST_LABEL, LAST_LABEL
from routing_engine.model.network import Link, Node, Topology

# How the warnings of a guess begin, after their count of links.
NO_CAPACITY, NO_DELAY = "no capacity given", "no delay or distance given"
INFERRED_DELAY = "delay inferred from"


def build_links(
    draft: Draft, ends: list[tuple[Values, str, str]], points: dict[str, Point]
) -> list[Link]:
    """`ends` has each entry with its two nodes. `points` are the known places on the globe."""
    ids = stated_ids([values for values, _, _ in ends], "link")
    reverse_ids = [values.text("reverse") for values, _, _ in ends]
    numbers = unused_numbers({*ids, *reverse_ids}, start=0)
    filler = _Filler(draft, points)
    links: dict[str, Link] = {}
    origins: dict[str, Values] = {}
    for (values, source, target), stated_id, reverse_id in zip(ends, ids, reverse_ids, strict=True):
        link = filler.link(values, stated_id or next(numbers), source, target)
        if values.flag("one_way"):
            directions = [replace(link, reverse=reverse_id or None)]
        else:
            back_id = reverse_id or (f"{stated_id}:r" if stated_id else next(numbers))
            back = replace(link.turned(back_id), interface=values.text("far_interface") or None)
            directions = [replace(link, reverse=back_id), back]
        for direction in directions:
            if direction.id in links and origins[direction.id].text("id") != stated_id:
                values.problem(f"the link id {shown(direction.id)} is already used")
            elif direction.id in links and origins[direction.id] is values:
                values.problem("a link cannot be its own reverse")
            links[direction.id], origins[direction.id] = direction, values
    filler.report(len(links))
    paired = pair_reverses(links, origins)
    if draft.problems:
        return paired
    named = dict.fromkeys(end for _, *both in ends for end in both)
    network = Topology(tuple(map(Node, named)), tuple(paired))
    return list(settled_members(network, origins).links)


class _Filler:
    """Finds each link's capacity and delay, and counts how it came by them."""

    def __init__(self, draft: Draft, points: dict[str, Point]) -> None:
        self._draft, self._points = draft, points
        self._assumptions: Counter[str] = Counter()
        self._labels: list[str] = []

    def link(self, values: Values, link_id: str, source: str, target: str) -> Link:
        capacity_mbps, capacity_assumed = self._capacity_mbps(values)
        capacity_mbps *= self._draft.options.capacity_scale
        if capacity_mbps > MAX_RATE_MBPS:
            values.problem("the capacity is impossibly large once scaled")
        delay_ms, delay_inferred = self._delay_ms(values, source, target)
        bundle = stated_members(values, self._draft, _speed_label(values))
        return Link(
            id=link_id,
            source=source,
            target=target,
            capacity_mbps=capacity_mbps,
            delay_ms=delay_ms,
            igp_cost=values.number("igp_cost", low=0),
            capacity_assumed=capacity_assumed,
            delay_inferred=delay_inferred,
            risk_groups=risk_groups_in(values.raw("risk_groups")),
            address=values.text("address") or None,
            adjacency_sid=values.whole_number("adjacency_sid", FIRST_LABEL, LAST_LABEL),
            lan_sids=as_text(values.raw("lan_sids")) or None,
            label_depth=values.whole_number("label_depth", 0, DEEPEST_STACK),
            members=bundle.get("members"),
            min_members=bundle.get("min_members"),
            interface=values.text("interface") or None,
        )

    def report(self, total: int) -> None:
        for assumption, count in self._assumptions.items():
            self._draft.warn(f"{count:,} of {counted(total, 'link')}: {assumption}.")
        if self._labels:
            self._draft.warn(f"Speeds read from labels: {examples(self._labels)}.")

    def _assume(self, values: Values, assumption: str) -> None:
        self._assumptions[assumption] += 1 if values.flag("one_way") else 2

    def _capacity_mbps(self, values: Values) -> tuple[float, bool]:
        if values.has("capacity"):
            if assumed := bool(values.flag("capacity_assumed")):
                self._assume(values, values.text("capacity_note") or "capacity marked as assumed")
            return values.amount("capacity") or 0.0, assumed
        if speed_mbps := label_speed_mbps((label := _speed_label(values))[:200]):
            self._labels.append(f"{shown(label)} as {speed_mbps:,.10g} Mbps")
            self._assume(values, "capacity read from a label")
            return speed_mbps, False
        default_mbps = float(self._draft.options.default_capacity_mbps)
        self._assume(values, f"{NO_CAPACITY}, so the default of {default_mbps:,.10g} Mbps")
        return default_mbps, True

    def _delay_ms(self, values: Values, source: str, target: str) -> tuple[float, bool]:
        if values.has("delay"):
            return values.amount("delay") or 0.0, bool(values.flag("delay_inferred"))
        if values.has("round_trip"):
            self._assume(values, "delay taken as half the round-trip time")
            return (values.amount("round_trip") or 0.0) / 2, True
        if values.has("length"):
            basis, length_km = "its length", values.amount("length") or 0.0
        elif source in self._points and target in self._points:
            basis = "the great-circle distance"
            length_km = great_circle_km(self._points[source], self._points[target])
        else:
            default_ms = float(self._draft.options.default_delay_ms)
            self._assume(values, f"{NO_DELAY}, so the default of {default_ms:g} ms")
            return default_ms, True
        self._assume(values, f"{INFERRED_DELAY} {basis} at {FIBRE_KM_PER_MS:g} km/ms")
        delay_ms = fibre_delay_ms(length_km)
        if delay_ms < SHORTEST_DELAY_MS:
            self._assume(values, f"both ends at one spot, so a delay of {SHORTEST_DELAY_MS} ms")
        return max(delay_ms, SHORTEST_DELAY_MS), True


def _speed_label(values: Values) -> str:
    """The label that gives the speed of a link with no capacity, if any does."""
    labels = () if values.has("capacity") else map(as_text, values.raw("speed_labels") or ())
    return next((label for label in labels if label_speed_mbps(label[:200])), "")


def risk_groups_in(raw: object) -> tuple[str, ...]:
    parts = raw if isinstance(raw, list) else [raw]
    names = (name.strip() for part in parts for name in re.split(r"[;,|]", as_text(part)))
    return tuple(dict.fromkeys(filter(None, names)))
