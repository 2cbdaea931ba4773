"""What differs between two versions of a network."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from routing_engine.naming import name_ends
from routing_engine.network import Link, Topology

_FIELDS = {
    "capacity_mbps": ("capacity", " Mbps"),
    "delay_ms": ("delay", " ms"),
    "igp_cost": ("IGP cost", ""),
}


@dataclass(frozen=True, slots=True)
class Difference:
    """A link that is added or removed has its capacity as `after` or `before`."""

    change: Literal["added", "removed", "changed"]
    kind: Literal["link", "node", "traffic"]
    id: str
    name: str
    text: str
    field: str | None = None
    before: float | None = None
    after: float | None = None


def differences(before: Topology, after: Topology, demand_scale: float = 1.0) -> list[Difference]:
    """Each direction of a circuit is a link of its own."""
    found = [*_nodes("removed", before, after), *_nodes("added", after, before)]
    found += _links(before, after)
    if demand_scale != 1:
        text = f"All traffic is multiplied by {demand_scale:g}."
        found.append(
            Difference("changed", "traffic", "", "Traffic", text, "demand_scale", 1, demand_scale)
        )
    return found


def _nodes(
    change: Literal["added", "removed"], having: Topology, lacking: Topology
) -> Iterator[Difference]:
    for node in having.nodes:
        if node.id not in lacking.node_index:
            yield Difference(change, "node", node.id, node.name, f"{node.name} is {change}.")


def _links(before: Topology, after: Topology) -> Iterator[Difference]:
    # Ids last through edits, so a circuit that replaces another is not that one, resized.
    later = {(link.id, link.source, link.target) for link in after.links}
    kept = {link.id for link in before.links if (link.id, link.source, link.target) in later}
    for old in before.links:
        name = name_ends(before, old)
        if old.id not in kept:
            text = f"{name} is removed: {_figures(old)}."
            yield Difference("removed", "link", old.id, name, text, before=old.capacity_mbps)
            continue
        for field, (label, unit) in _FIELDS.items():
            was, now = getattr(old, field), getattr(after.link(old.id), field)
            if was != now:
                text = f"{name}: {label} from {_written(was, unit)} to {_written(now, unit)}."
                yield Difference("changed", "link", old.id, name, text, field, was, now)
    for new in after.links:
        if new.id not in kept:
            name = name_ends(after, new)
            text = f"{name} is added: {_figures(new)}."
            yield Difference("added", "link", new.id, name, text, after=new.capacity_mbps)


def _figures(link: Link) -> str:
    return ", ".join(
        f"{label} {_written(value, unit)}"
        for field, (label, unit) in _FIELDS.items()
        if (value := getattr(link, field)) is not None
    )


def _written(value: float | None, unit: str) -> str:
    return "none" if value is None else f"{value:,.10g}{unit}"
