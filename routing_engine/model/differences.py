"""What differs between two versions of a network."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from routing_engine.model.members import MEMBER_FIELDS
from routing_engine.model.naming import name_link
from routing_engine.model.network import Link, Node, Topology

_FIELDS = {
    "capacity_mbps": ("capacity", " Mbps"),
    "delay_ms": ("delay", " ms"),
    "igp_cost": ("IGP cost", ""),
}
_NODE_DETAILS = {
    "name": "name",
    "overloaded": "overload bit",
    "is_host": "terminal mark",
    "router_id": "router id",
    "sid_index": "SID index",
    "sid_address": "loopback with the SID",
    "label_ranges": "label range",
    "label_depth": "label depth",
}
_LINK_DETAILS = {
    "risk_groups": "risk groups",
    "interface": "interface",
    "address": "address",
    "adjacency_sid": "adjacency SID",
    "lan_sids": "adjacency SIDs",
    "label_depth": "label depth",
}


@dataclass(frozen=True, slots=True)
class Difference:
    """A link that is added or removed has its capacity as `after` or `before`."""

    change: Literal["added", "removed", "changed"]
    kind: Literal["link", "node", "traffic", "policies"]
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


def version_differences(before: Topology, after: Topology) -> list[Difference]:
    """Those, and then what an import can change but an edit cannot: names, SIDs and the like."""
    found = differences(before, after)
    for node in before.nodes:
        if node.id in after.node_index:
            found += _details("node", node.name, node, after.node(node.id))
    for link in before.links:
        if link.id in after.link_index:
            name = name_link(before, link, beside=after)
            found += _details("link", name, link, after.link(link.id))
    return [*found, *_policies(before, after)]


def _policies(before: Topology, after: Topology) -> Iterator[Difference]:
    old, new = ({policy.ends: policy for policy in each.policies} for each in (before, after))
    counts = {
        "added": len(new.keys() - old.keys()),
        "changed": sum(not old[ends].routes_like(new[ends]) for ends in old.keys() & new.keys()),
        "removed": len(old.keys() - new.keys()),
    }
    if parts := [f"{count:,} {change}" for change, count in counts.items() if count]:
        text = f"Policies in place: {', '.join(parts)}."
        yield Difference("changed", "policies", "", "Policies in place", text)


def _details(
    kind: Literal["link", "node"], name: str, old: Node | Link, new: Node | Link
) -> Iterator[Difference]:
    for field, label in (_NODE_DETAILS if kind == "node" else _LINK_DETAILS).items():
        was, now = (_worded(getattr(each, field)) for each in (old, new))
        if was != now:
            text = f"{name}: {label} from {was} to {now}."
            yield Difference("changed", kind, old.id, name, text, field)


def _worded(value: object) -> str:
    if isinstance(value, bool):
        return "set" if value else "clear"
    if isinstance(value, tuple):
        return ", ".join(sorted(value)) or "none"
    return "none" if value is None else str(value)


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
        name = name_link(before, old, beside=after)
        if old.id not in kept:
            text = f"{name} is removed: {_figures(old)}."
            yield Difference("removed", "link", old.id, name, text, before=old.capacity_mbps)
            continue
        new = after.link(old.id)
        for field, (label, _) in _FIELDS.items():
            was, now = getattr(old, field), getattr(new, field)
            if was != now:
                text = f"{name}: {label} from {_written(old, field)} to {_written(new, field)}."
                yield Difference("changed", "link", old.id, name, text, field, was, now)
        bundles = (each.bundle_of(old.id) or (1, 1) for each in (before, after))
        for (field, label), was, now in zip(MEMBER_FIELDS.items(), *bundles, strict=True):
            if was != now:
                text = f"{name}: {label} from {was} to {now}."
                yield Difference("changed", "link", old.id, name, text, field, was, now)
    for new in after.links:
        if new.id not in kept:
            name = name_link(after, new, beside=before)
            text = f"{name} is added: {_figures(new)}."
            yield Difference("added", "link", new.id, name, text, after=new.capacity_mbps)


def _figures(link: Link) -> str:
    figures = ", ".join(
        f"{label} {_written(link, field)}"
        for field, (label, _) in _FIELDS.items()
        if getattr(link, field) is not None
    )
    return figures + (f", {link.members} members" if (link.members or 1) > 1 else "")


def _written(link: Link, field: str) -> str:
    if (value := getattr(link, field)) is None:
        return "none"
    mark = " (assumed)" if field == "capacity_mbps" and link.capacity_assumed else ""
    return f"{value:,.10g}{_FIELDS[field][1]}{mark}"
