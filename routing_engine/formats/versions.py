"""A network that is imported again, as the next version of an earlier one."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from itertools import count

from routing_engine.errors import InputError
from routing_engine.formats.building.placing import known_positions, with_positions
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import DOUBT, counted, examples
from routing_engine.formats.reading import Imported
from routing_engine.formats.routers.entries import ADVERTISED_GROUP
from routing_engine.model.labels import read_lan_sids, written_lan_sids
from routing_engine.model.members import with_members_both_ways
from routing_engine.model.network import Link, Node, Topology


def as_next_version(
    imported: Imported,
    earlier: Topology,
    options: ReadOptions = DEFAULT_OPTIONS,
    needed_nodes: Collection[str] = (),
) -> Imported:
    """Keep the earlier ids, and what the file lacks: positions, risk groups, capacities, delays.

    So are the members of bundles, interfaces' names and the policies in place. Those of the
    `needed_nodes` that are gone stay, with no links.
    """
    topology = _with_earlier_nodes(imported.topology, earlier)
    topology, notes = _with_earlier_links(topology, earlier, options)
    if gone := [
        n for n in earlier.nodes if n.id in needed_nodes and n.id not in topology.node_index
    ]:
        topology = replace(topology, nodes=topology.nodes + tuple(gone))
        notes.append(
            f"Kept {counted(len(gone), 'node')} that the file lacks, with no links, as flows "
            f"start or end there: {examples(node.name for node in gone)}."
        )
    own = known_positions(topology)
    if not own or topology.geographic == earlier.geographic:
        lacking = topology.node_index.keys() - own.keys()
        points = {node: at for node, at in known_positions(earlier).items() if node in lacking}
        topology = with_positions(topology, points, earlier.geographic, options)
    topology = replace(topology, name=earlier.name, policies=earlier.policies)
    return imported.with_topology(topology, notes, options)


def _with_earlier_nodes(topology: Topology, earlier: Topology) -> Topology:
    """A router with a new name and the same router id keeps its id, and so its flows."""
    left = {n.router_id: n.id for n in earlier.nodes if n.id not in topology.node_index}
    ids = {
        node.id: left.pop(node.router_id, node.id)
        if node.router_id and node.id not in earlier.node_index
        else node.id
        for node in topology.nodes
    }
    if earlier.node_index.keys().isdisjoint(ids.values()):
        raise InputError(
            f"The file has no node of “{earlier.name}”, so it is not a new version of that network."
        )

    def renamed(node: Node) -> Node:
        if ids[node.id] != node.id:
            return replace(node, id=ids[node.id], label=node.name)
        is_unnamed = not node.label and node.router_id in (None, node.id)
        if is_unnamed and node.id in earlier.node_index:
            return replace(node, label=earlier.node(node.id).label)
        return node

    def rewired(link: Link) -> Link:
        labels = {ids.get(to, to): label for to, label in read_lan_sids(link.lan_sids).items()}
        lan_sids = written_lan_sids(labels)
        return replace(link, source=ids[link.source], target=ids[link.target], lan_sids=lan_sids)

    nodes, links = map(renamed, topology.nodes), map(rewired, topology.links)
    return replace(topology, nodes=tuple(nodes), links=tuple(links))


def _with_earlier_links(
    topology: Topology, earlier: Topology, options: ReadOptions
) -> tuple[Topology, list[str]]:
    was = earlier_links(topology, earlier)
    ids, taken = {}, {*earlier.link_index, *topology.link_index}
    for link in topology.links:
        ids[link.id] = was[link.id].id if link.id in was else link.id
        if link.id not in was and link.id in earlier.link_index:
            ids[link.id] = next(name for n in count(2) if (name := f"{link.id}#{n}") not in taken)
            taken.add(ids[link.id])
    stated_groups = {group for link in topology.links for group in link.risk_groups}
    has_own_default = options.default_capacity_mbps != DEFAULT_OPTIONS.default_capacity_mbps
    links, kept, resized = [], defaultdict[str, int](int), []
    for link in topology.links:
        old = was.get(link.id)
        link = replace(link, id=ids[link.id], reverse=link.reverse and ids[link.reverse])
        if old and link.capacity_assumed and not (old.capacity_assumed and has_own_default):
            link = replace(
                link, capacity_mbps=old.capacity_mbps, capacity_assumed=old.capacity_assumed
            )
            kept["capacity"] += not old.capacity_assumed
        if old and link.delay_inferred and not old.delay_inferred:
            link = replace(link, delay_ms=old.delay_ms, delay_inferred=False)
            kept["delay"] += 1
        if (
            old
            and old.interface
            and not link.interface
            and _is_same_port(link, old, topology, earlier)
        ):
            link = replace(link, interface=old.interface)
        if old and old.members and not link.members:
            link = replace(link, members=_members_at(link.capacity_mbps, old))
            kept["count of members"] += old.members > 1
            if old.members > 1 and link.capacity_mbps != old.capacity_mbps:
                resized.append(link)
        if old and old.min_members and not link.min_members:
            fits = old.min_members <= (link.members or 1)
            link = replace(link, min_members=old.min_members if fits else link.members)
            kept["minimum of members"] += old.min_members > 1
        if old:
            own = (g for g in old.risk_groups if not g.startswith(ADVERTISED_GROUP))
            groups = {*link.risk_groups, *(group for group in own if group not in stated_groups)}
            ordered = old.risk_groups if groups == set(old.risk_groups) else tuple(sorted(groups))
            link = replace(link, risk_groups=ordered)
        links.append(link)
    notes = [
        f"The file gives no {what} for {counted(n, 'link')}, so the earlier one is kept."
        for what, n in kept.items()
        if n
    ]
    topology = _with_agreed_members(replace(topology, links=tuple(links)))
    if resized:
        counts = (
            f"{topology.describe_link(x.id)} as {topology.link(x.id).members}" for x in resized
        )
        notes.append(
            f"{DOUBT}The capacity of some bundles has changed, and the file does not give their "
            f"members. They are taken so: {examples(counts)}. Give them in a table of links."
        )
    return topology, notes


def _is_same_port(link: Link, old: Link, topology: Topology, earlier: Topology) -> bool:
    """Parallel links with no address may have changed places, and a metric goes by the name."""

    def is_alone(network: Topology) -> bool:
        near = (network.links[each] for each in network.links_at_node[old.source])
        return sum((x.source, x.target) == (old.source, old.target) for x in near) == 1

    is_unchanged = link == replace(old, interface=None, risk_groups=link.risk_groups)
    return (
        bool(link.address and old.address)
        or is_unchanged
        or all(map(is_alone, (topology, earlier)))
    )


def _members_at(capacity_mbps: float, old: Link) -> int:
    """Members have come or gone if the capacity has moved by whole ones.

    Twice the capacity may as well be faster members. The count then stays, so that the loss of one
    is not understated.
    """
    members = old.members or 1
    if not old.capacity_mbps:
        return members
    count = members * capacity_mbps / old.capacity_mbps
    is_whole = math.isclose(count, round(count), rel_tol=1e-3)
    return round(count) if is_whole and 1 <= round(count) < 2 * members else members


def _with_agreed_members(topology: Topology) -> Topology:
    """Where a bundle's directions were carried over differently, the more fragile holds."""

    def agreed(link: Link) -> Link:
        back = topology.link(link.reverse or link.id)
        if not (link.members and back.members):
            return link
        members = min(link.members, back.members)
        least = min(max(link.min_members or 0, back.min_members or 0), members)
        return replace(link, members=members, min_members=least or None)

    return with_members_both_ways(replace(topology, links=tuple(map(agreed, topology.links))))


def earlier_links(topology: Topology, earlier: Topology) -> dict[str, Link]:
    """Match links between the same ends, the most alike first. A row's number says little."""
    likenesses: tuple[Callable[[Link], Hashable], ...] = (
        lambda link: (link.address, link.interface) if link.interface else object(),
        lambda link: (link.address, link.id, link.capacity_mbps, link.delay_ms),
        lambda link: (link.address, link.capacity_mbps, link.delay_ms),
        lambda link: (link.address, link.id),
        lambda link: link.address,
    )
    was: dict[str, Link] = {}
    for likeness in (*likenesses, None):
        waiting: dict[Hashable, deque[Link]] = defaultdict(deque)
        matched = {link.id for link in was.values()}
        for link in earlier.links:
            if link.id not in matched:
                waiting[link.source, link.target, likeness and likeness(link)].append(link)
        for link in topology.links:
            alike = waiting[link.source, link.target, likeness and likeness(link)]
            # Another address is another port, whose capacity and risks may differ.
            if (
                link.id not in was
                and alike
                and (likeness or not (link.address and alike[0].address))
            ):
                was[link.id] = alike.popleft()
    return was
