"""A variant's edits on a later version of their network, and those that no longer hold there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from routing_engine.errors import InputError
from routing_engine.model.differences import differences
from routing_engine.model.naming import name_link
from routing_engine.model.network import Link, Node, Topology
from routing_engine.model.records import Record
from routing_engine.whatif.edits import edited

# The parts of the edits whose entries have a source and a target, and what each does there.
_WITH_ENDS = {"added_links": "adds a link", "added_flows": "adds a flow", "growth": "grows traffic"}


@dataclass(frozen=True)
class Conflict:
    """Why one edit does not carry over.

    `part` is a key of the edits. In `links` the edit is that of the `link` and the `field`, and in
    a list that at the `position`. With no `part`, the edits fail together.
    """

    text: str
    part: str | None = None
    position: int | None = None
    link: str | None = None
    field: str | None = None


@dataclass(frozen=True)
class Carried:
    """`edits` are by the later network's ids. So is `made_for`: what they touch, as it was."""

    edits: Record
    made_for: Topology
    conflicts: list[Conflict]


def carried_edits(edits: Record, before: Topology, after: Topology) -> Carried:
    """`before` is the network that they were made for, or an earlier answer's `made_for`."""
    before = _touched(edits, before)
    ids = _link_ids(before, after)
    links = (replace(x, id=ids[x.id], reverse=x.reverse and ids[x.reverse]) for x in before.links)
    before, edits = replace(before, links=tuple(links)), dict(edits)
    if "links" in edits:
        edits["links"] = {ids.get(link, link): values for link, values in edits["links"].items()}
    if "removed_links" in edits:
        edits["removed_links"] = [ids.get(link, link) for link in edits["removed_links"]]
    conflicts = [
        *_of_links(edits, before, after),
        *_of_nodes(edits, before, after),
        *_of_additions(edits, before, after),
    ]
    if not conflicts:
        try:
            edited(after, edits)
        except InputError as error:
            conflicts = list(map(Conflict, error.problems))
    return Carried(edits, before, conflicts)


def _touched(edits: Record, network: Topology) -> Topology:
    """The nodes that the edits name, and all the links between each pair that they name."""
    named = (*edits.get("links", ()), *edits.get("removed_links", ()))
    pairs = {_pair(network.link(link)) for link in named if link in network.link_index}
    pairs |= {frozenset(_ends(added)) for added in edits.get("added_links", ())}
    ends = {end for part in _WITH_ENDS for each in edits.get(part, ()) for end in _ends(each)}
    nodes = ends.union(edits.get("removed_nodes", ()), *pairs)
    added = {name for node in edits.get("added_nodes", ()) for name in _names(Node(**node))}
    return Topology(
        tuple(node for node in network.nodes if node.id in nodes or added & _names(node)),
        tuple(link for link in network.links if _pair(link) in pairs),
    )


def _link_ids(before: Topology, after: Topology) -> dict[str, str]:
    """Each link's later id. One that has gone gets an id that names nothing there.

    Imports keep ids. A link that returns under another is known by its ends and its figures, so
    that an edit never moves to a parallel link or to a replacement.
    """

    def figures(link: Link) -> tuple[object, ...]:
        return link.source, link.target, link.address, link.capacity_mbps, link.delay_ms

    later = {(link.id, link.source, link.target) for link in after.links}
    ids = {x.id: x.id for x in before.links if (x.id, x.source, x.target) in later}
    unclaimed = [link for link in after.links if link.id not in ids]
    taken = {*before.link_index, *after.link_index}
    for link in before.links:
        if link.id in ids:
            continue
        if alike := next((x for x in unclaimed if figures(x) == figures(link)), None):
            unclaimed.remove(alike)
            ids[link.id] = alike.id
        elif link.id in after.link_index:
            ids[link.id] = next(name for n in count(1) if (name := f"{link.id}~{n}") not in taken)
            taken.add(ids[link.id])
        else:
            ids[link.id] = link.id
    return ids


def _of_links(edits: Record, before: Topology, after: Topology) -> Iterator[Conflict]:
    changes = [each for each in differences(before, after) if each.change == "changed"]
    for link, values in edits.get("links", {}).items():
        if link not in before.link_index:  # the edits add it
            continue
        name = name_link(before, before.link(link))
        if link not in after.link_index:
            yield Conflict(f"The link {name}, which it edits, has gone.", "links", link=link)
            continue
        for change in (each for each in changes if each.id == link):
            # More members bring more of the capacity that the link has.
            is_basis = change.field == "capacity_mbps" and "members" in values
            if change.field in values or is_basis:
                field = change.field if change.field in values else "members"
                how = change.text.removeprefix(f"{change.name}: ")
                text = f"The link {name}, which it edits, has changed: {how}"
                yield Conflict(text, "links", link=link, field=field)
    for position, link in enumerate(edits.get("removed_links", ())):
        if link in before.link_index and link not in after.link_index:
            name = name_link(before, before.link(link), "↔")
            text = f"The link {name}, which it removes, has already gone."
            yield Conflict(text, "removed_links", position)


def _of_nodes(edits: Record, before: Topology, after: Topology) -> Iterator[Conflict]:
    gone = {node.id: node.name for node in before.nodes if node.id not in after.node_index}
    for position, node in enumerate(edits.get("removed_nodes", ())):
        if node in gone:
            text = f"The node {gone[node]}, which it removes, has already gone."
            yield Conflict(text, "removed_nodes", position)
    for part, does in _WITH_ENDS.items():
        for position, each in enumerate(edits.get(part, ())):
            if lost := [gone[end] for end in _ends(each) if end in gone]:
                yield Conflict(f"The node {lost[0]}, at which it {does}, has gone.", part, position)


def _of_additions(edits: Record, before: Topology, after: Topology) -> Iterator[Conflict]:
    new_nodes = [node for node in after.nodes if node.id not in before.node_index]
    for position, node in enumerate(edits.get("added_nodes", ())):
        names = _names(Node(**node))
        if same := next((each for each in new_nodes if names & _names(each)), None):
            text = f"There is now a node {same.name}, which it adds too."
            yield Conflict(text, "added_nodes", position)
    new_links = {_pair(x): x for x in reversed(after.links) if x.id not in before.link_index}
    for position, added in enumerate(edits.get("added_links", ())):
        if link := new_links.get(frozenset(_ends(added))):
            text = f"There is a new link {name_link(after, link, '↔')}, where it adds one too."
            yield Conflict(text, "added_links", position)


def _names(node: Node) -> set[str]:
    return {node.id.casefold(), node.name.casefold()}


def _pair(link: Link) -> frozenset[str]:
    return frozenset((link.source, link.target))


def _ends(record: Record) -> list[str]:
    return [record[end] for end in ("source", "target") if record.get(end) is not None]
