"""A network's routers and links, by the names and addresses that monitoring knows them by."""

import ipaddress
import re
from collections import defaultdict
from contextlib import suppress

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.node_names import NodeFinder, folded, is_address
from routing_engine.model.network import Link, Topology

_HOST = re.compile(r"(?:\w+://)?(?:\[(?P<v6>[^\]]+)\]|(?P<name>[^:/]+))(?::\d{1,5})?/?")
_ROUTING_ENGINE = re.compile(r"^re[01][-.]|[-._]re[01](?=\.|$)")
_WORD = re.compile(r"[^\W_]+")
_LONGEST_NAME_WORDS = 8
# A shorter name is in a description only as it is spelt: "a" is a word, and "A" a router.
_SHORTEST_FOLDED = 3
Address = ipaddress.IPv4Interface | ipaddress.IPv6Interface


class Routers:
    """Finds routers by name, host name or address, and the links between them."""

    def __init__(self, topology: Topology, draft: Draft) -> None:
        self.topology, self.names, self._draft = topology, draft.node_names, draft
        self.prefer_as(())
        self._between: dict[tuple[str, str], list[Link]] = defaultdict(list)
        self._by_address: dict[object, list[Link]] = defaultdict(list)
        self.neighbours: dict[str, set[str]] = defaultdict(set)
        for link in topology.links:
            self._between[link.source, link.target].append(link)
            self.neighbours[link.source].add(link.target)
            self.neighbours[link.target].add(link.source)
            if address := _address(link.address or ""):
                self._by_address[address.ip].append(link)
        self._hosts: dict[str, set[str]] = defaultdict(set)
        self._short_hosts: dict[str, set[str]] = defaultdict(set)
        self._in_text: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for node in topology.nodes:
            for name in filter(None, (node.id, node.label, node.router_id)):
                self._learn(name, node.id)

    def prefer_as(self, used: tuple[str, ...]) -> None:
        """Read names as labels or as ids, going by all those that a file uses."""
        self._finder = NodeFinder(self.topology.nodes, used, self._draft, self.topology.links)

    def _learn(self, name: str, node_id: str) -> None:
        host = _ROUTING_ENGINE.sub("", folded(name))
        self._hosts[host].add(node_id)
        shorter = _without_domains(host)
        for short in shorter:
            self._short_hosts[short].add(node_id)
        for spelling in (name, host, *shorter):
            if spelling and not spelling.isdecimal():
                is_short = len(spelling) < _SHORTEST_FOLDED and spelling.isalpha()
                if not is_short or spelling == name:
                    words = _WORD.findall(spelling if is_short else folded(spelling))
                    self._in_text[tuple(words)].add(node_id)

    def exactly(self, name: str) -> str | None:
        found = self._finder.named(name)
        return found[0] if len(found) == 1 else None

    def named(self, name: str) -> str | None:
        """Return the id of the one router that is called so, less any port and domain."""
        if self._finder.named(name) or not (match := _HOST.fullmatch(name)):
            return self.exactly(name)
        host = match["v6"] or match["name"]
        if self._finder.named(host):
            return self.exactly(host)
        host = _ROUTING_ENGINE.sub("", folded(host))
        candidates = (self._hosts.get(short) for short in (host, *_without_domains(host)))
        found = next(filter(None, candidates), None) or self._short_hosts.get(host, set())
        return next(iter(found)) if len(found) == 1 else None

    def fault(self, name: str) -> str:
        host = _HOST.fullmatch(name)
        bare = (host["v6"] or host["name"]) if host else name
        return self._finder.fault(bare if is_address(bare) else name)

    def name(self, node_id: str) -> str:
        return self.topology.node(node_id).name

    def mentioned(self, text: str) -> set[str]:
        """Return the routers that a description names. The longest name at each place counts."""
        spelt, found, start = _WORD.findall(text), set(), 0
        words = [folded(word) for word in spelt]
        while start < len(words):
            ends = range(min(start + _LONGEST_NAME_WORDS, len(words)), start, -1)
            end = next((end for end in ends if tuple(words[start:end]) in self._in_text), 0)
            found |= self._in_text.get(tuple(words[start:end]) or (spelt[start],), set())
            start = max(end, start + 1)
        return found

    def between(self, source: str, target: str) -> list[Link]:
        return self._between.get((source, target), [])

    def lan_between(self, router: str, other: str) -> str | None:
        shared = self.neighbours[router] & self.neighbours[other]
        lans = [node_id for node_id in shared if self.topology.node(node_id).lan]
        return lans[0] if len(lans) == 1 else None

    def link_with(self, text: str, router: str | None = None) -> Link | None:
        """Return the link whose own end has this address. It may be on a given router."""
        address = _address(text)
        links = self._by_address.get(address.ip, []) if address else []
        own = [link for link in links if router in (None, link.source)]
        return own[0] if len(own) == 1 else None

    def link_in_subnet(self, text: str, router: str, is_far: bool = False) -> Link | None:
        """Return the router's link in the subnet of this address, its own or the far end's."""
        if not (address := _address(text)):
            return None
        bits = address.max_prefixlen
        stated = address.network.prefixlen
        # With no mask it is the other half of a /31, or else of a /30.
        for length in (stated,) if stated < bits else (bits - 1, bits - 2):
            subnet = ipaddress.ip_network((address.ip, length), strict=False)
            links = (self.topology.links[at] for at in self.topology.links_at_node[router])
            ends = {x: own.ip for x in links if (own := _address(x.address or ""))}
            if found := [link for link, end in ends.items() if end in subnet]:
                used = {address.ip, *(ends[link] for link in found)}
                if length == bits - 2 and used & {subnet[0], subnet[-1]}:
                    return None
                is_one = len({frozenset((link.id, link.reverse)) for link in found}) == 1
                is_taken = stated == bits and any((x.source == router) != is_far for x in found)
                return found[0] if is_one and not is_taken else None
        return None


def _address(text: str) -> Address | None:
    if text[:1].isdecimal() or ":" in text:
        with suppress(ValueError):
            return ipaddress.ip_interface(text)
    return None


def _without_domains(host: str) -> list[str]:
    """cr1.lon.example.net is also cr1.lon.example, cr1.lon and cr1."""
    parts = [] if is_address(host) or " " in host else host.split(".")
    shorter = (".".join(parts[:count]) for count in range(len(parts) - 1, 0, -1))
    return [name for name in shorter if not name.replace(".", "").isdecimal()]
