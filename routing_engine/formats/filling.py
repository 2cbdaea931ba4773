"""Tables that fill in a network's nodes and links, such as the bandwidths that an IGP lacks."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats.building.doubts import doubt_network
from routing_engine.formats.building.links import risk_groups_in
from routing_engine.formats.building.members import settled_members, stated_members
from routing_engine.formats.building.nodes import DEEPEST_STACK, build_nodes
from routing_engine.formats.building.placing import with_positions
from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.formats.options import ReadOptions
from routing_engine.formats.parsing.draft import Draft, Kind, counted, examples
from routing_engine.formats.parsing.node_names import NodeFinder
from routing_engine.formats.parsing.values import Values
from routing_engine.formats.readers.detection import fill
from routing_engine.formats.readers.edits import is_edits, with_edits_of
from routing_engine.model.labels import FIRST_LABEL, LAST_LABEL, read_lan_sids, written_lan_sids
from routing_engine.model.members import MEMBER_FIELDS
from routing_engine.model.network import Link, Node, Topology

Table = tuple[bytes, str]
Changes = dict[str, Any]

_NODE_FIELDS = ("label", "router_id", "sid_index", "sid_address", "label_ranges", "label_depth")
# A table can set these. It cannot clear them: a router's own word that it is overloaded stands.
_NODE_FLAGS = ("overloaded", "terminal", "junction")
_BOTH_WAYS = ("capacity_mbps", "delay_ms", "igp_cost", "risk_groups")
_INTERFACES = ("interface", "far_interface")
_GUESSED = {"capacity_mbps": "capacity_assumed", "delay_ms": "delay_inferred"}


def fill_nodes(topology: Topology, table: Table, options: ReadOptions) -> tuple[Topology, Draft]:
    """A row is matched by any of its node's names, or else by its router id."""
    draft = _read(table, "nodes", options)
    for _, values in draft.nodes:
        values["id"] = values.get("id") or values.get("router_id")
    rows, geographic = build_nodes(draft)
    draft.raise_problems()
    finder = NodeFinder(topology.nodes, (), draft, topology.links)
    nodes, points, unmatched = {node.id: node for node in topology.nodes}, {}, []
    for row in rows:
        by_name = finder.named(row.id)
        if len(found := by_name or finder.named(row.router_id or "")) != 1:
            unmatched.append(row.id)
            continue
        row = row if by_name else replace(row, label=row.name)
        stated = {name: v for name in _NODE_FIELDS if (v := getattr(row, name)) not in (None, "")}
        stated |= {name: True for name in _NODE_FLAGS if getattr(row, name)}
        nodes[found[0]] = replace(nodes[found[0]], **stated)
        if row.x is not None and row.y is not None and not row.position_inferred:
            points[found[0]] = row.x, row.y
    _warn_of_transit(draft, topology.nodes, nodes)
    topology = replace(topology, nodes=tuple(nodes.values()))
    _report(draft, "node", len(rows), unmatched)
    return with_positions(topology, points, geographic, options), draft


def fill_links(topology: Topology, table: Table, options: ReadOptions) -> tuple[Topology, Draft]:
    """A row is for all the links between its ends, unless its id or address picks one.

    A file of a solution's edits stands for a table of their new values.
    """
    if is_edits(table[0]):
        return with_edits_of(topology, *table), Draft(table[1], options)
    draft = _read(table, "links", options)
    rows = _LinkRows(topology, draft)
    for entry in draft.links:
        rows.add(Values(entry, draft))
    draft.raise_problems()
    _report(draft, "link", len(draft.links), rows.unmatched)
    filled = replace(topology, links=tuple(map(rows.applied, topology.links)))
    links = settled_members(filled, rows.bundle_rows).links
    draft.raise_problems()
    if overruled := [
        topology.describe_link(old.id)
        for old, new in zip(topology.links, links, strict=True)
        if not old.capacity_assumed and old.capacity_mbps != new.capacity_mbps
    ]:
        count = counted(len(overruled), "link")
        draft.warn(f"{draft.file_name} overrules the capacity of {count}: {examples(overruled)}.")
    doubt_network(topology := replace(topology, links=links), draft)
    draft.stated_throughout = rows.stated_throughout()
    return topology, draft


def _warn_of_transit(draft: Draft, before: tuple[Node, ...], after: dict[str, Node]) -> None:
    if barred := [node.name for node in before if after[node.id].terminal and not node.terminal]:
        draft.warn(
            f"{draft.file_name} keeps {counted(len(barred), 'node')} out of transit, to send and "
            f"receive only: {examples(barred)}."
        )


def _read(table: Table, kind: Kind, options: ReadOptions) -> Draft:
    draft = fill(Draft(table[1], options, kind, with_flows=False, fills_in=True), table[0])
    if not getattr(draft, kind) and not draft.problems:
        raise InputError(f"{table[1]}: the file holds no {kind}")
    return draft


def _report(draft: Draft, noun: str, rows: int, unmatched: list[str]) -> None:
    """A router or a circuit may be down today, so a row for it is no fault."""
    if len(unmatched) == rows:
        raise InputError(
            f"{draft.file_name}: no row names a {noun} that is there: {examples(unmatched)}"
        )
    if unmatched:
        draft.warn(
            f"Left out {counted(len(unmatched), 'row')} of {draft.file_name} for no {noun} that "
            f"is there: {examples(unmatched)}."
        )


class _LinkRows:
    """A row about one link outranks a row about several, and either outranks the way back."""

    def __init__(self, topology: Topology, draft: Draft) -> None:
        self.unmatched: list[str] = []
        self.bundle_rows: dict[str, Values] = {}
        self._topology, self._draft, self._scale = topology, draft, draft.options.capacity_scale
        self._finder = NodeFinder(topology.nodes, (), draft, topology.links)
        self._between: dict[str, dict[str, list[Link]]] = defaultdict(lambda: defaultdict(list))
        for link in topology.links:
            self._between[link.source][link.target].append(link)
        self._given: dict[str, dict[str, tuple[int, Any]]] = defaultdict(dict)
        self._lan_sids: dict[str, dict[str, int]] = defaultdict(dict)

    def add(self, values: Values) -> None:
        names = values.text("source", required=True), values.text("target", required=True)
        sources, targets = map(self._finder.named, names)
        changes = self._changes(values)
        links = self._links(*sources, *targets) if len(sources) == len(targets) == 1 else []
        picked = [link for link in links if link.id == values.text("id")]
        if interface := values.text("interface"):
            picked = picked or [link for link in links if link.interface == interface]
        if address := values.text("address"):
            picked = picked or [link for link in links if link.address == address]
            links = [link for link in links if not link.address]
        if not (links := picked or links):
            self.unmatched.append(" – ".join(names) + f" at {address}" * bool(address))
        elif self._topology.node(targets[0]).lan and "adjacency_sid" in changes:
            values.problem("a SID across a LAN leads to one router: give that as the target")
        elif len(links) > 1 and "adjacency_sid" in changes:
            values.problem(
                f"{len(links)} links join these routers; say whose SID this is, with a column "
                "interface_address or id"
            )
        elif len(links) > 1 and changes.keys() & _INTERFACES:
            values.problem(
                f"{len(links)} links join these routers; say whose interface this is, with a "
                "column interface_address or id"
            )
        for link in links:
            self._give(link, targets[0], dict(changes), 2 * bool(picked), values)

    def applied(self, link: Link) -> Link:
        changes = {name: value for name, (_, value) in self._given[link.id].items()}
        changes |= {flag: False for name, flag in _GUESSED.items() if name in changes}
        if "risk_groups" in changes:
            changes["risk_groups"] = tuple(dict.fromkeys(link.risk_groups + changes["risk_groups"]))
        if labels := self._lan_sids[link.id]:
            changes["lan_sids"] = written_lan_sids(read_lan_sids(link.lan_sids) | labels)
        return replace(link, **changes)

    def stated_throughout(self) -> set[str]:
        """A link out of a LAN has no delay, and only a bundle has members."""
        links = self._topology.links
        having = {
            "capacity_mbps": links,
            "delay_ms": [link for link in links if not self._topology.node(link.source).lan],
            "members": [link for link in links if (link.members or 1) > 1] or links,
        }
        return {name for name in having if all(name in self._given[x.id] for x in having[name])}

    def _links(self, source: str, target: str) -> list[Link]:
        """Those that join the two, or else lead into a LAN that does."""
        leaving = self._between[source]
        return leaving.get(target) or [
            link
            for via, links in leaving.items()
            if self._topology.node(via).lan and target in self._between[via]
            for link in links
        ]

    def _changes(self, values: Values) -> Changes:
        capacity_mbps, round_trip_ms = values.amount("capacity"), values.amount("round_trip")
        if capacity_mbps and capacity_mbps * self._scale > MAX_RATE_MBPS:
            values.problem("the capacity is impossibly large once scaled")
        changes = {
            "capacity_mbps": capacity_mbps and capacity_mbps * self._scale,
            "delay_ms": values.amount("delay") if round_trip_ms is None else round_trip_ms / 2,
            "igp_cost": values.number("igp_cost", low=0),
            "risk_groups": risk_groups_in(values.raw("risk_groups")) or None,
            "adjacency_sid": values.whole_number("adjacency_sid", FIRST_LABEL, LAST_LABEL),
            "label_depth": values.whole_number("label_depth", 0, DEEPEST_STACK),
            **{name: values.text(name) or None for name in _INTERFACES},
            **stated_members(values, self._draft),
        }
        return {name: value for name, value in changes.items() if value is not None}

    def _give(self, link: Link, target: str, changes: Changes, rank: int, values: Values) -> None:
        for name, flag in _GUESSED.items():
            # In a table that Flowfront wrote, a guess that nobody has changed is still a guess.
            if values.flag(flag) and changes.get(name) == getattr(link, name):
                del changes[name]
        if link.target != target and "adjacency_sid" in changes:
            self._lan_sids[link.id][target] = changes.pop("adjacency_sid")
        if (far := changes.pop("far_interface", None)) and link.reverse and link.target == target:
            self._set(self._topology.link(link.reverse), {"interface": far}, rank, values)
        self._set(link, changes, rank + 1, values)
        if changes.keys() & MEMBER_FIELDS.keys():
            self.bundle_rows |= dict.fromkeys((link.id, link.reverse or link.id), values)
        if link.reverse:
            names = (*MEMBER_FIELDS, *(() if values.flag("one_way") else _BOTH_WAYS))
            shared = {name: changes[name] for name in names if name in changes}
            self._set(self._topology.link(link.reverse), shared, rank, values)

    def _set(self, link: Link, changes: Changes, rank: int, values: Values) -> None:
        given = self._given[link.id]
        for name, value in changes.items():
            if name in ("delay_ms", "igp_cost") and self._topology.node(link.source).lan:
                continue
            earlier_rank, earlier = given.get(name, (-1, ()))
            if name == "risk_groups":
                given[name] = rank, earlier + value
            elif rank > earlier_rank:
                given[name] = rank, value
            elif rank == earlier_rank and value != earlier and rank % 2:
                values.problem(
                    f"an earlier row gives link {link.id} another {name}; tell parallel links "
                    "apart with a column interface_address or id"
                )
