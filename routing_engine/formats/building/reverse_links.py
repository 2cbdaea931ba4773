"""Pairing each one-way link with the one that leads back."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import replace

from routing_engine.formats.parsing.draft import shown
from routing_engine.formats.parsing.values import Values
from routing_engine.model.network import Link


def pair_reverses(links: dict[str, Link], origins: dict[str, Values]) -> list[Link]:
    """Keep the pairs that the file states. Pair the rest by circuit, by likeness, then in order."""
    reverses = _stated_pairs(links, origins)
    likenesses: tuple[Callable[[Link], Hashable], ...] = (
        lambda link: (origins[link.id].text("circuit"), link.capacity_mbps, link.delay_ms),
        lambda link: origins[link.id].text("circuit"),
        lambda link: None,
    )
    for likeness in likenesses:
        waiting: dict[Hashable, deque[str]] = defaultdict(deque)
        for link in links.values():
            if link.id in reverses:
                continue
            if opposites := waiting.get((link.target, link.source, likeness(link))):
                reverses[link.id] = opposites.popleft()
                reverses[reverses[link.id]] = link.id
            else:
                waiting[link.source, link.target, likeness(link)].append(link.id)
    return [
        link if link.reverse else replace(link, reverse=reverses.get(link.id))
        for link in links.values()
    ]


def _stated_pairs(links: dict[str, Link], origins: dict[str, Values]) -> dict[str, str]:
    reverses: dict[str, str] = {}
    for link in links.values():
        if link.reverse is None:
            continue
        back = links.get(link.reverse)
        if back is None or (back.source, back.target) != (link.target, link.source):
            fault = "does not lead back" if back else "is not a link"
            origins[link.id].problem(
                f"the reverse of link {shown(link.id)}, {shown(link.reverse)}, {fault}"
            )
        else:
            reverses[link.id] = back.id
            reverses.setdefault(back.id, link.id)
    return reverses
