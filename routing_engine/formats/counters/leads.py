"""Where each port leads: by the table of ports, its address, its neighbour or its description."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from routing_engine.formats.counters.interface_names import is_management, is_virtual, short_name
from routing_engine.formats.counters.interfaces import Interface, Lead
from routing_engine.formats.counters.labels import Identity
from routing_engine.formats.counters.port_table import EDGE, IGNORE, PortRule
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.parsing.draft import examples, shown
from routing_engine.formats.parsing.name_lists import names_in
from routing_engine.model.network import Link

# The words with which descriptions begin by custom, as LibreNMS and Akvorado read them.
_FACES_OUTWARDS = re.compile(
    r"\W*(cust(omer)?s?|transit|peering|peer|upstream|ixp?|pni|cdn|edge|external|access)(?![a-z])",
    re.IGNORECASE,
)
_OUTWARD_KINDS = re.compile(r"\b(cust(omer)?|transit|peering|edge|external)\b", re.IGNORECASE)
NOT_SAID = "nothing says where it leads"


class Leads:
    """Sets the `lead` of interfaces."""

    def __init__(self, rules: Sequence[PortRule], routers: Routers) -> None:
        self._routers = routers
        self._named: dict[tuple[str, str], PortRule] = {}
        self._patterns: list[PortRule] = []
        self._fallbacks: list[PortRule] = []
        for rule in rules:
            if rule.interface == "*":
                self._fallbacks.append(rule)
            elif "*" in rule.router + rule.interface:
                self._patterns.append(rule)
            else:
                router = routers.named(rule.router) or rule.router
                self._named[router, short_name(rule.interface)] = rule

    def missing(self, interfaces: Sequence[Interface]) -> list[Interface]:
        """Return the listed ports that the counters lack, of routers that they have."""
        named = [each for each in interfaces if each.router and each.name]
        routers = {each.router for each in named}
        present = {(each.router, name) for each in named for name in _names(each.identity)}
        return [
            Interface(Identity((rule.router,), (rule.interface,)), key[0])
            for key, rule in self._named.items()
            if key[0] in routers and key not in present
        ]

    def place(self, interfaces: Sequence[Interface]) -> None:
        # A column of addresses may have the router's own in every row.
        addresses = Counter((each.router, each.identity.address) for each in interfaces)
        for each in interfaces:
            is_own = addresses[each.router, each.identity.address] == 1
            each.lead = self._lead(each, each.identity.address if is_own else "")

    def fall_back(self, interface: Interface) -> None:
        """Apply a row for all of a router's other ports, if nothing is known of this one."""
        if interface.lead.reason == NOT_SAID and (rule := self._first(self._fallbacks, interface)):
            interface.lead = self._by_rule(rule, interface)
            interface.is_by_default = True
            if interface.lead.kind == "member":
                interface.lead = Lead("unplaced", reason=interface.lead.reason)

    def _lead(self, interface: Interface, address: str) -> Lead:
        identity, router = interface.identity, interface.router
        near = router or "".join(identity.routers[:1])
        rules = (self._named.get((near, name)) for name in _names(identity))
        rule, pattern = next(filter(None, rules), None), self._first(self._patterns, interface)
        if not router:
            rule = rule or pattern or self._first(self._fallbacks, interface)
            if rule and rule.leads_to.casefold() == IGNORE:
                return Lead("ignored")
            fault = self._routers.fault(near) if near else "it names no router of the network"
            return Lead("unusable", reason=fault)
        link = self._own_link(identity, address, router)
        interface.has_address = link is not None
        interface.is_sure = bool(rule or link)
        if rule:
            return self._by_rule(rule, interface)
        if link:
            return _over([link], router)
        stated = self._stated(identity, router)
        if stated and (stated.is_placed or not pattern):
            return stated
        if pattern:
            return self._by_rule(pattern, interface)
        if is_virtual(identity.name, identity.kind):
            return Lead("ignored")
        return self._described(identity, router)

    def _own_link(self, identity: Identity, address: str, router: str) -> Link | None:
        """The link that has this interface's address, or its name for an id."""
        routers, topology = self._routers, self._routers.topology
        for text in filter(None, (address, *identity.names)):
            if link := routers.link_with(text, router) or routers.link_in_subnet(text, router):
                return link
            is_id = text in topology.link_index and not text.isdecimal()
            if is_id and topology.link(text).source == router:
                return topology.link(text)
        return None

    def _stated(self, identity: Identity, router: str) -> Lead | None:
        """By the columns of the neighbour and the link."""
        routers = self._routers
        if identity.far == "":
            return Lead("edge")
        neighbour = routers.named(identity.far) if identity.far else None
        if identity.far and not neighbour:
            if link := routers.link_in_subnet(identity.far, router, is_far=True):
                return _over([link], router)
            return Lead(
                "unplaced" if identity.name else "unusable", reason=routers.fault(identity.far)
            )
        if identity.link:
            lead = self._over_ids(identity.link, router)
            if lead and neighbour in (None, lead.neighbour):
                return lead
            # Beside an interface's name, it may be a carrier's name for the circuit.
            if not identity.name:
                ends = f"{routers.name(router)} to {routers.name(neighbour or router)}"
                where = f"joins {ends}" if neighbour else f"is at {routers.name(router)}"
                return Lead("unusable", reason=f"no link {shown(identity.link)} {where}")
        if not neighbour:
            return None
        back = routers.link_with(identity.far or "", neighbour)
        if back and back.target == router:
            return _over([back], router)
        return self._towards(neighbour, router, bool(identity.name))

    def _over_ids(self, text: str, router: str) -> Lead | None:
        topology = self._routers.topology
        ids = [text] if text in topology.link_index else names_in(text)
        if not ids or not topology.link_index.keys() >= set(ids):
            return None
        links = list(map(topology.link, ids))
        ends = {frozenset((link.source, link.target)) for link in links}
        return _over(links, router) if len(ends) == 1 and router in ends.pop() else None

    def _towards(self, neighbour: str, router: str, is_one_port: bool = True) -> Lead:
        routers = self._routers
        if neighbour in routers.neighbours[router]:
            return Lead("link", neighbour)
        if is_one_port and neighbour != router and (lan := routers.lan_between(router, neighbour)):
            return Lead("link", lan)
        names = routers.name(router), routers.name(neighbour)
        return Lead("unusable", neighbour, reason="no link joins {} to {}".format(*names))

    def _described(self, identity: Identity, router: str) -> Lead:
        routers = self._routers
        text = identity.description or (identity.name if not _is_numbered(identity.name) else "")
        others = routers.mentioned(text) - {router}
        leads = {self._towards(other, router) for other in others}
        placed = sorted(lead.neighbour for lead in leads if lead.is_placed)
        names = examples(map(routers.name, placed or sorted(others)))
        # The first word may be part of a router's name, as in edge-r2.
        word = _FACES_OUTWARDS.match(text)
        is_outward = word and routers.mentioned(text[word.end() :]) >= others
        if is_outward or _OUTWARD_KINDS.search(identity.kind):
            reason = f"it seems to face outwards, but names {names}"
            return Lead("unplaced", reason=reason) if placed else Lead("edge")
        if is_management(identity.name):
            return Lead("ignored")
        if len(placed) == 1:
            return Lead("link", placed[0])
        if placed:
            return Lead("unplaced", reason=f"its description names several neighbours: {names}")
        if others:
            reason = f"its description names {names}, but no link leads there"
            return Lead("unplaced", reason=reason)
        return Lead("unplaced", reason=NOT_SAID)

    def _by_rule(self, rule: PortRule, interface: Interface) -> Lead:
        routers, router, text = self._routers, interface.router or "", rule.leads_to
        if text.casefold() == IGNORE:
            return Lead("ignored")
        neighbour = routers.named(text)
        if text.casefold() == EDGE and (text == EDGE or not neighbour):
            return Lead("edge")
        if (lead := self._over_ids(text.removeprefix("link "), router)) and (
            neighbour not in routers.neighbours[router]
        ):
            return lead
        if neighbour:
            return self._towards(neighbour, router)
        reason = (
            f"the table of ports has {shown(text)}, which is no neighbour, link or bundle of it"
        )
        return Lead("member", text, reason=reason)

    def _first(self, rules: Sequence[PortRule], interface: Interface) -> PortRule | None:
        identity, router = interface.identity, interface.router
        routers = [*identity.routers, *([router, self._routers.name(router)] if router else [])]
        texts = [*_names(identity), *identity.names, identity.description]
        is_pair = not identity.name and (identity.far is not None or identity.link)
        for rule in () if is_pair and router else rules:
            is_here = any(map(_pattern(rule.router).fullmatch, routers))
            is_here = is_here or (router is not None and self._routers.named(rule.router) == router)
            if is_here and any(map(_pattern(rule.interface).fullmatch, texts)):
                return rule
        return None


def _is_numbered(name: str) -> bool:
    """Whether this is such as xe-0/0/1. Others may describe themselves, as "to-Birch" does."""
    return bool(re.fullmatch(r"(?!to[-_ ])[A-Za-z-]*[ -]?\d[\d/:.]*", name))


def _names(identity: Identity) -> list[str]:
    numbers = [name.removeprefix("ifIndex ") for name in identity.names]
    return [
        short_name(name)
        for name in (identity.label, *identity.names, *numbers, identity.address)
        if name
    ]


def _over(links: Sequence[Link], router: str) -> Lead:
    far = links[0].target if links[0].source == router else links[0].source
    return Lead("link", far, tuple(links))


@lru_cache(maxsize=4096)
def _pattern(text: str) -> re.Pattern[str]:
    """Each piece is taken at its first place, so no pattern is slow."""
    first, *pieces = map(re.escape, text.split("*"))
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[:-1])
    return re.compile(first + middle + (f".*{pieces[-1]}" if pieces else ""), re.IGNORECASE)
