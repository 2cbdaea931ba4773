"""From the names in a flow's `avoid` to the nodes, links and risk groups that they mean."""

import re
from functools import cached_property

from routing_engine.formats.limits import MAX_NAME_LENGTH
from routing_engine.formats.parsing.draft import Draft, examples, shown
from routing_engine.formats.parsing.name_lists import names_in
from routing_engine.formats.parsing.node_names import NodeFinder, folded, folded_names
from routing_engine.formats.parsing.pair_names import known_ends
from routing_engine.formats.parsing.values import Values, is_given
from routing_engine.model.network import Topology
from routing_engine.model.rules import AVOIDABLE, avoid_name

_NOUNS = {"node": "node", "link": "link", "group": "risk group"}
_SAYS_KIND = re.compile(rf"(?i)({'|'.join(AVOIDABLE)})\s*:\s*(.+)")
_JOINS = re.compile(r"\s*[-–—>→]+\s*")


class AvoidedNames:
    """A name is a node, else a link, else a risk group, else the links between two nodes."""

    def __init__(self, topology: Topology, nodes: NodeFinder, draft: Draft) -> None:
        self._topology, self._nodes, self._draft = topology, nodes, draft
        self._found: dict[str, list[str]] = {}

    def read(self, values: Values) -> tuple[str, ...]:
        entries = []
        for name in names_in(values.raw("avoid")):
            # A name may hold a comma, and "NA" may be a region, so the whole is tried first.
            parts = [name] if self._entries(name) else map(str.strip, re.split("[,|]", name))
            for part in parts:
                entries += self._entries(part)
                if not self._entries(part) and is_given(part):
                    values.problem(self._fault(part))
        return tuple(dict.fromkeys(entries))

    def _entries(self, name: str) -> list[str]:
        if name not in self._found:
            self._found[name] = [avoid_name(self._topology, *each) for each in self._meant(name)]
        return self._found[name]

    def _meant(self, name: str) -> list[tuple[str, str]]:
        readings = {kind: ids for kind in AVOIDABLE if (ids := self._ids(kind, name))}
        exact = [kind for kind, ids in readings.items() if self._is_spelt(name, kind, ids[0])]
        if readings:
            kind, *others = exact or readings
            if others:
                self._draft.doubt(
                    f"To avoid, {shown(name)} is read as the {_NOUNS[kind]}. For the "
                    f"{_NOUNS[others[0]]} of that name, write {others[0]}:{name}."
                )
            ids = readings[kind]
        elif said := _SAYS_KIND.fullmatch(name):
            kind, name = said[1].lower(), said[2]
            ids = self._ids(kind, name)
        else:
            return [("link", link) for link in self._links_between(name)]
        if len(ids) > 1:
            self._draft.doubt(
                f"{shown(name)} names {len(ids)} {_NOUNS[kind]}s, and all are avoided: "
                f"{examples(ids)}."
            )
        return [(kind, id_) for id_ in ids]

    def _ids(self, kind: str, name: str) -> list[str]:
        if kind == "node":
            return self._nodes.named(name)
        alike = self._by_folded_name[kind].get(folded(name), [])
        return [name] if name in alike else alike

    def _is_spelt(self, name: str, kind: str, id_: str) -> bool:
        return name == id_ or (kind == "node" and name == self._topology.node(id_).label)

    def _links_between(self, name: str) -> list[str]:
        readings = [
            (source, target)
            for source, target in known_ends(name, self._node_names)
            if _JOINS.fullmatch(name[len(source) : -len(target)])
        ]
        if len(readings) != 1:
            return []
        sources, targets = map(self._nodes.named, readings[0])
        links = self._topology.links
        forth = [x.id for x in links if x.source in sources and x.target in targets]
        # A link's reverse is closed with it.
        back = (x for x in links if x.source in targets and x.target in sources)
        return forth + [link.id for link in back if link.reverse not in forth]

    def _fault(self, name: str) -> str:
        fault = f"there is no node, link or risk group {shown(name)} to avoid"
        words = name.split()
        if len(words) > 1 and all(folded(word) in self._node_names for word in words):
            return f"{fault}; put ';' between names"
        if nearest := self._nodes.nearest(name[:MAX_NAME_LENGTH], self._topology.links_in_group):
            return f"{fault}; the nearest name is {shown(nearest)}"
        return fault

    @cached_property
    def _node_names(self) -> frozenset[str]:
        return folded_names(self._topology)

    @cached_property
    def _by_folded_name(self) -> dict[str, dict[str, list[str]]]:
        found: dict[str, dict[str, list[str]]] = {"link": {}, "group": {}}
        topology = self._topology
        for kind, ids in (("link", topology.link_index), ("group", topology.links_in_group)):
            for id_ in ids:
                found[kind].setdefault(folded(id_), []).append(id_)
        return found
