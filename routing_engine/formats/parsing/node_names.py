"""Finding the node that a name in a file means."""

import difflib
import ipaddress
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from routing_engine.formats.options import ReadOptions
from routing_engine.formats.parsing.draft import Draft, Kind, examples, shown
from routing_engine.formats.parsing.placeholders import name_fault
from routing_engine.formats.parsing.values import Values
from routing_engine.formats.parsing.ways_on import option
from routing_engine.model.network import Link, Node, Topology

# A suggestion compares the name with every node's, so a wholly wrong file gets only so many.
_MAX_COMPARISONS = 20_000
# ClickHouse, where many collectors keep their flows, writes IPv4 as IPv6.
_ADDRESS_FORMS = ("{}", "{}/32", "::ffff:{}")


def folded(name: str) -> str:
    """Return the form in which names are equal whatever their case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_address(name: str) -> bool:
    """Whether this is an IPv4 or IPv6 address."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def folded_names(topology: Topology) -> frozenset[str]:
    names = [name for node in topology.nodes for name in (node.id, node.label) if name]
    return frozenset(map(folded, [*names, *_by_address(topology.nodes, topology.links)]))


def draft_on(topology: Topology, file_name: str, options: ReadOptions, wanted: Kind) -> Draft:
    """A draft for a file whose names are those of this network's nodes."""
    names = folded_names(topology)
    return Draft(file_name, options, wanted, tuple(topology.node_index), node_names=names)


class NodeFinder:
    """Looks a name up among ids, then labels, then both again in any case, then addresses.

    `used` holds every name in the file. Where all are labels and only some are ids, labels come
    first: a file that counts its nodes from 1 must not land on ids that count from 0.
    """

    def __init__(
        self, nodes: Sequence[Node], used: Collection[str], draft: Draft, links: Sequence[Link] = ()
    ) -> None:
        self._nodes, self._links, self._draft = nodes, links, draft
        self._ids = {node.id: [node.id] for node in nodes}
        self._labels = _grouped([(node.label, node.id) for node in nodes if node.label])
        self._labels_first = all(name in self._labels for name in used) and not all(
            name in self._ids for name in used
        )
        self._found: dict[str, list[str]] = {}
        self._faults: dict[str, str] = {}
        self._nearest: dict[str, str] = {}
        clashes = [
            name
            for name in used
            if name in self._ids and name not in self._labels.get(name, [name])
        ]
        if clashes and not self._labels_first and draft.wanted == "flows":
            draft.warn(
                f"Names that are one node's id and another's label were read as ids: "
                f"{examples(sorted(clashes))}."
            )

    def find(self, values: Values, field: str) -> str | None:
        """Return the id of the node that the field names, or note why there is none."""
        if not (name := values.text(field, required=True)):
            return None
        if len(matches := self.named(name)) == 1:
            return matches[0]
        values.problem(self.fault(name))
        return None

    def fault(self, name: str) -> str:
        """Say why this is not the name of one node."""
        if name not in self._faults:
            self._faults[name] = self._fault(name, self.named(name))
        return self._faults[name]

    def nearest(self, name: str, others: Collection[str] = ()) -> str | None:
        """The most alike of the nodes' names and these others, unless too many have been sought."""
        if name not in self._nearest:
            if len(self._nearest) * len(self._nodes) > _MAX_COMPARISONS or not self._nodes:
                return None
            spellings = {folded(known): known for known in (*self._ids, *self._labels, *others)}
            nearest = difflib.get_close_matches(folded(name), spellings, n=1, cutoff=0.6)
            nearest = nearest or difflib.get_close_matches(folded(name), spellings, n=1, cutoff=0)
            self._nearest[name] = spellings[nearest[0]]
        return self._nearest[name]

    def named(self, name: str) -> list[str]:
        """Return the ids of all the nodes that the name could mean."""
        if name not in self._found:
            self._found[name] = self._matches(name)
        return self._found[name]

    def _matches(self, name: str) -> list[str]:
        exact = (self._labels, self._ids) if self._labels_first else (self._ids, self._labels)
        return exact[0].get(name) or exact[1].get(name) or self._folded.get(folded(name), [])

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        return {
            **_by_address(self._nodes, self._links),
            **_grouped([(folded(node.label), node.id) for node in self._nodes if node.label]),
            **_grouped([(folded(node.id), node.id) for node in self._nodes]),
        }

    @cached_property
    def _is_named_by_address(self) -> bool:
        return any(map(is_address, (*self._ids, *self._labels)))

    def _fault(self, name: str, matches: list[str]) -> str:
        if not matches and (fault := name_fault(name)):
            return f"in place of a node's name is {fault}"
        if matches:
            return f"{shown(name)} names {len(matches)} nodes; use an id: {examples(matches)}"
        if is_address(name) and not self._is_named_by_address:
            return (
                f"unknown node {shown(name)}; no router has this address as its router_id or "
                f"among its other_addresses ({option('--nodes')})"
            )
        if (nearest := self.nearest(name)) is None:
            return f"unknown node {shown(name)}"
        return f"unknown node {shown(name)}; the nearest name is {shown(nearest)}"


def _by_address(nodes: Sequence[Node], links: Sequence[Link]) -> dict[str, list[str]]:
    """A router id outranks any other router's use of that address."""
    others = [(link.address, link.source) for link in links if link.address]
    others += [(name, node.id) for node in nodes for name in (node.addresses or "").split()]
    router_ids = [(node.router_id, node.id) for node in nodes if node.router_id]
    found: dict[str, list[str]] = {}
    for pairs in (others, router_ids):
        spelt = (
            (form.format(folded(name)), owner) for name, owner in pairs for form in _ADDRESS_FORMS
        )
        found |= _grouped(list(dict.fromkeys(spelt)))
    return found


def _grouped(pairs: list[tuple[str, str]]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name, node_id in pairs:
        groups[name].append(node_id)
    return dict(groups)
