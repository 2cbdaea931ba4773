"""Which port a row or a series is of, going by its headings or labels."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from routing_engine.formats.parsing.fields import meaning
from routing_engine.formats.parsing.values import as_text, is_given

# Within a field, an earlier name is tried before a later one.
_NAMES = {
    "router": "router routername sysname hostname device devicename node nodename host switch "
    "agenthost instance",
    "interface": "interface ifname interfacename port portname intf iface localinterface localport "
    "sourceinterface sourceport member ifdescr name ifindex portid",
    "description": "description ifalias alias descr desc portdescription portdescr ifdescription "
    "interfacedescription",
    "address": "address interfaceaddress ifaddress localaddress localip ip ipaddress ipv4address "
    "ipv6address interfaceip ifip ipadentaddr subnet",
    "target": "remotesysname lldpremsysname lldpneighbor lldpneighbour remoteaddress remoteip "
    "neighboraddress neighbouraddress neighborip neighbourip peerip peeraddress nexthop",
    "link": "link linkid links linkname circuit circuitid",
    "bundle": "bundle lag memberof parent parentinterface aggregate portchannel",
    "kind": "iftype type media role portdescrtype",
    "metric": "metric metricname direction dir field oid counter measurement",
    "unit": "unit units",
    "pair": "pair",
}
_FIELDS = {
    name: (field, rank)
    for field, names in _NAMES.items()
    for rank, name in enumerate(names.split())
}
FIELDS = frozenset((*_NAMES, "source"))
_NUMBERS_OF_PORTS = ("ifindex", "portid")
# What a table may have in place of a blank end, unless a node is called so.
_NO_END = frozenset(("", "-", "–", "—", "*", "n/a", "na", "none", "null", "nan", "\\n"))
_OUTSIDE = frozenset(("edge", "external", "outside"))


class Identity(NamedTuple):
    """All that a file says of a port. `routers` and `names` are alternatives, the best first.

    `far` is the name or address of its neighbour, and "" where that is plainly left blank. A row
    with no source `is_entering`: it is written as seen from outside.
    """

    routers: tuple[str, ...]
    names: tuple[str, ...] = ()
    far: str | None = None
    description: str = ""
    address: str = ""
    link: str = ""
    bundle: str = ""
    kind: str = ""
    is_entering: bool = False

    @property
    def name(self) -> str:
        return self.names[0] if self.names else self.address

    @property
    def label(self) -> str:
        """What a list of ports calls it, even if it has no name."""
        return self.name or (f"→ {self.far}" if self.far else self.link)


@lru_cache(maxsize=1024)
def field_of(label: str) -> tuple[str, int] | None:
    """Return what a heading or a label is, with its rank among others of that field."""
    if label == "__name__":
        return "metric", 0
    if found := _FIELDS.get(_bare(label)):
        return found[0], found[1] + 1000 * (found[0] == "target")
    known = meaning(label, "flows") if label[:1].isalpha() else None
    if known and (field := known.field.removesuffix("_label")) in ("source", "target"):
        return field, known.rank + 500 * (field != known.field)
    return None


def by_field(labels: Mapping[str, str]) -> dict[str, list[tuple[str, str]]]:
    """Return each field's labels and their values, the best first."""
    found = defaultdict(list)
    for (field, _), label in sorted((known, x) for x in labels if (known := field_of(x))):
        found[field].append((_bare(label), as_text(labels[label])))
    return found


def identity_of(labels: Mapping[str, str], node_names: frozenset[str]) -> Identity:
    """`node_names` are the network's, folded."""
    fields = by_field(labels)

    def first(field: str) -> str:
        return next((value for _, value in fields[field] if is_given(value)), "")

    def ends(field: str) -> list[str]:
        blank = (_NO_END | _OUTSIDE) - node_names
        return [value for _, value in fields[field] if value.casefold() not in blank]

    if not fields["interface"] and {"device", "instance"} <= dict(fields["router"]).keys():
        # So node_exporter labels a host's interfaces.
        fields["interface"] = [each for each in fields["router"] if each[0] == "device"]
        fields["router"].remove(fields["interface"][0])
    names = tuple(
        f"ifIndex {value}" if label in _NUMBERS_OF_PORTS else value
        for label, value in fields["interface"]
        if value
    )
    # Nokia's ifDescr has the description after the name.
    description = first("description") or next((name for name in names[1:] if ", " in name), "")
    routers = [value for _, value in fields["router"] if value]
    sources, targets = ends("source"), ends("target")
    far, is_entering = next(iter(targets), None), False
    if fields["source"] and not sources and targets and not routers:
        sources, far, is_entering = targets, "", True
    elif names and not routers and not fields["source"]:
        # To a collector, the target is the router that it polls.
        sources, far = targets, None
    elif far is None and _is_outside(fields, bool(names or first("address") or first("link"))):
        far = ""
    if not names and not first("address"):
        # Such a row is of one port, and not of all that lead to the same place.
        own = first("link") if far == "" else description if far is None else ""
        names = (own,) if own and (far == "" or not first("link")) else ()
    kind = " ".join(value for _, value in fields["kind"])
    others = first("address"), first("link"), first("bundle"), kind
    return Identity((*sources, *routers), names, far, description, *others, is_entering)


def _is_outside(fields: Mapping[str, list[tuple[str, str]]], has_name: bool) -> bool:
    """A port with no target faces outwards. One with no neighbour may only lack LLDP."""
    if any(value.casefold() in _OUTSIDE for _, value in fields["target"]):
        return True
    return bool(fields["target"]) and (not has_name or "target" in dict(fields["target"]))


def _bare(label: str) -> str:
    return re.sub(r"[\W_]", "", label.casefold())
