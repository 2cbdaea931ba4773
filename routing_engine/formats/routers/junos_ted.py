"""Junos's `show ted database extensive`, as a database for each protocol's area or level."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routing_engine.formats.parsing.draft import counted
from routing_engine.formats.routers.database import (
    Adjacency,
    Database,
    Router,
    flags_in,
    open_end_note,
)
from routing_engine.formats.routers.screen import Line, Rules
from routing_engine.formats.routers.te_databases import (
    TeArea,
    adjacency_flags,
    databases_of,
    is_node_sid,
)

# A name, and then its IPv4 and IPv6 router ids if it has them.
_NODE = r"([^\s(,]+)(?:\(([\d.]+)\))?(?:\([0-9a-f:.]+\))?"
_EXPORTED_LEVELS = {"Exported ISIS-L1": "level-1", "Exported ISIS-L2": "level-2"}
_IPV4_TOPOLOGY, _IPV6_TOPOLOGY = "0", "2"
_WHOLE = "save the whole output, with `| no-more`"
_RULES = Rules()


class _Source(NamedTuple):
    """Where entries are from. BGP-LS's have an `export` number, which is no area's or level's."""

    protocol: str
    area: str
    export: str
    instance: str


def read_ted(lines: Sequence[Line]) -> Iterator[Database]:
    _RULES.apply(reader := _Reader(), _without_brief_form(lines))
    reader.finish()
    for source, area in reader.areas.items():
        database = area.database
        database.instance = _instance(source, list(reader.areas))
        database.withdrawn = reader.named - database.routers.keys()
        if source in reader.without_igp_metrics:
            database.notes.append(
                "Some links show no IGP metric, so their TE metric is taken for it. "
                "They differ only where te-metric is configured."
            )
        if lines[-1].command is None:
            # Its counts are of nodes and links, so they miss a cut in the last node's figures.
            database.notes.append(open_end_note(lines[-1].place))
        if reader.foreign_links:
            links = counted(reader.foreign_links, "link")
            database.notes.append(f"Left out {links} from neither IS-IS nor OSPF.")
    # Where BGP-LS repeats what the router's own IGP has, the IGP's comes first and is kept.
    sources = sorted(reader.areas, key=lambda source: bool(source.export))
    return databases_of(reader.areas[source] for source in sources)


def _without_brief_form(lines: Sequence[Line]) -> list[Line]:
    """A log may have the brief form too. Its links have no metrics."""
    kept, brief_headings, is_brief = [], [], False
    for line in lines:
        if line.text.startswith("ID Type Age"):
            brief_headings.append(line)
            is_brief = True
        elif line.text.startswith(("NodeID: ", "TED database: ")):
            is_brief = False
        if not is_brief:
            kept.append(line)
    if brief_headings and not any(line.text.startswith("NodeID: ") for line in kept):
        raise brief_headings[0].fault(
            "this form has no metrics; give `show ted database extensive`"
        )
    return kept


def _source(protocol: str, detail: str, instance: str) -> _Source | None:
    """From such as "IS-IS" and "2", "OSPF" and "0.0.0.1", or "Exported ISIS-L2" and "4"."""
    if protocol in ("IS-IS", "OSPF"):
        return _Source(protocol, f"level-{detail}" if protocol == "IS-IS" else detail, "", instance)
    export = detail or "0"
    if protocol in _EXPORTED_LEVELS:
        return _Source("IS-IS", _EXPORTED_LEVELS[protocol], export, instance)
    # Each OSPF area has its own export, and the area's number is not shown.
    return _Source("OSPF", export, export, instance) if protocol == "Exported OSPF" else None


def _instance(source: _Source, sources: list[_Source]) -> str:
    """A number is named only if it is needed, so that an export's two levels are one instance."""
    words = ["exported"] if source.export else []
    alike = [other for other in sources if other[:2] == source[:2] and other.export]
    if source.export and len({other.export for other in alike}) > 1:
        words.append(source.export)
    if source.instance != "0":
        words += ["instance", source.instance]
    return " ".join(words)


def _key(node: str) -> str:
    return node.removesuffix(".00")


class _Reader:
    def __init__(self) -> None:
        self.areas: dict[_Source, TeArea] = {}
        self.without_igp_metrics: set[_Source | None] = set()
        self.named: set[str] = set()
        self.foreign_links = 0
        self._source: _Source | None = None
        self._sources_of_node: set[_Source] = set()
        self._topology = _IPV4_TOPOLOGY
        self._heading: tuple[Line, int] | None = None
        self._node_line: Line | None = None
        self._node = self._router_id = self._protocol = self._host = self._block = ""
        self._is_lan = self._is_own = self._lacks_igp_metric = False
        self._links_left = 0
        self._router, self._link = Router(""), Adjacency("")

    def finish(self) -> None:
        self._end_node()
        if self._heading and len(self.named) < self._heading[1]:
            line, count = self._heading
            raise line.fault(f"of its {count} nodes only {len(self.named)} are here; {_WHOLE}")

    def _end_node(self) -> None:
        self._end_link()
        if self._node_line and self._links_left > 0:
            raise self._node_line.fault(f"some of this node is missing; {_WHOLE}")
        self._router, self._source, self._sources_of_node = Router(""), None, set()

    def _end_link(self) -> None:
        if self._source and self._link.place and self._link.metric is None and self._node_line:
            raise self._node_line.fault(
                "a link of this node has no metric; give all of `show ted database extensive`"
            )
        if self._link.place and self._lacks_igp_metric and not self._is_lan:
            self.without_igp_metrics.add(self._source)
        self._link = Adjacency("")

    @_RULES.on(r"TED database: (\d+) ISIS nodes (\d+) INET nodes")
    def _counts(self, line: Line, *counts: str) -> None:
        self._heading = line, max(map(line.whole, counts))

    @_RULES.on(rf"NodeID: {_NODE}")
    def _node_heading(self, line: Line, node: str, router_id: str | None) -> None:
        self._end_node()
        self.named.add(_key(node))
        # It is incomplete until a line says how many links it has.
        self._node_line, self._node, self._links_left = line, _key(node), 1
        is_address = re.fullmatch(r"(\d{1,3}\.){3}\d{1,3}", node)
        self._router_id = router_id or (node if is_address else "")

    @_RULES.on(r"Type: ([^\s,]+) ?, Age: .*LinkOut: (\d+)")
    def _type(self, line: Line, kind: str, links: str) -> None:
        self._is_lan, self._links_left = kind == "Net", line.whole(links)

    @_RULES.on(r"Protocol: ((?:Exported )?[^\s(,]+)(?:\((\S+)\))?(?:, MI: (\d+))?(?:, MT: (\d+))?")
    def _protocol_heading(
        self, line: Line, protocol: str, detail: str, instance: str, topology: str
    ) -> None:
        self._end_link()
        self._router = Router(line.place, self._node, self._is_lan, router_id=self._router_id)
        self._source = source = _source(protocol, detail or "", instance or "0")
        self._topology = topology or _IPV4_TOPOLOGY
        if source is None:
            return
        self._protocol = source.protocol
        area = self.areas.setdefault(source, TeArea(Database(source.protocol, source.area)))
        # A node has a part for each topology. One that is printed again replaces its earlier self.
        if source not in self._sources_of_node:
            self._sources_of_node.add(source)
            area.database.routers[self._node] = self._router
            area.ipv6_links[self._node] = []
        self._router = area.database.routers[self._node]

    @_RULES.on(rf"To: {_NODE}(?:, Local: (\S+), Remote: ([^\s,]+))?")
    def _link_heading(self, line: Line, node: str, _: str, local: str, remote: str) -> None:
        self._end_link()
        self._link, self._lacks_igp_metric = Adjacency(line.place, _key(node)), True
        self._link.address, self._link.remote_address = (
            line.address(each) if each and ":" not in each else "" for each in (local, remote)
        )
        self._links_left -= 1
        if self._source is None:
            self.foreign_links += 1
        elif self._topology in (_IPV4_TOPOLOGY, _IPV6_TOPOLOGY):
            is_ipv6 = self._topology == _IPV6_TOPOLOGY or ":" in (local or "")
            self.areas[self._source].add_link(self._node, self._link, is_ipv6)

    @_RULES.on(r"Local interface index: (\d+), Remote interface index: (\d+)")
    def _interface_ids(self, line: Line, *ids: str) -> None:
        self._link.interface_id, self._link.remote_interface_id = map(line.whole, ids)

    @_RULES.on(r"(IGP )?Metric: (\S*)$")
    def _metric(self, line: Line, is_igp: str | None, metric: str) -> None:
        if self._lacks_igp_metric:
            self._link.metric, self._lacks_igp_metric = line.whole(metric), not is_igp

    @_RULES.on(r"Static BW: (\S+?)([kmgt]?)bps$", r"Static BW:()()")
    def _bandwidth(self, line: Line, number: str, prefix: str) -> None:
        self._link.set_bandwidth(line.rate_mbps(number, prefix))

    @_RULES.on(r"Average delay: (\S*)")
    def _delay(self, line: Line, microseconds: str) -> None:
        self._link.delay_ms = line.amount(microseconds) / 1000

    @_RULES.on(r"SRLG: (.+)")
    def _risk_groups(self, _: Line, names: str) -> None:
        self._link.risk_groups += re.findall(r"[^\s,;|]+", names)

    @_RULES.on(r"IPV4, SID: (\S*), Flags: 0x([0-9a-f]+)(?:.*Neighbor(?: ?ID)?: ([^\s,(]+))?")
    def _adjacency_sid(self, line: Line, label: str, flags: str, beyond: str | None) -> None:
        letters = adjacency_flags(int(flags, 16), self._protocol)
        self._link.offer_sid(line.whole(label), letters, _key(beyond or ""))

    @_RULES.on(r"([0-9a-f.:]+)/(\d+)$")
    def _prefix(self, _: Line, address: str, length: str) -> None:
        # A prefix has a metric too, which is not the last link's.
        self._end_link()
        self._host, self._is_own = address if length == "32" and "." in address else "", False

    @_RULES.on(r"Flags: 0x([0-9a-f]+)$")
    def _prefix_flags(self, _: Line, flags: str) -> None:
        self._is_own = self._protocol == "OSPF" and "N" in flags_in(int(flags, 16), "AN")

    @_RULES.on(r"SID: (\S*), Flags: 0x([0-9a-f]+), Algo: 0$")
    def _prefix_sid(self, line: Line, index: str, flags: str) -> None:
        if self._protocol == "IS-IS":
            self._is_own = is_node_sid(int(flags, 16), self._protocol)
        if self._host:
            self._router.prefix_sids[self._host] = line.whole(index), self._is_own
            self._router.addresses += [self._host] if self._is_own else []

    @_RULES.on(r"SRGB block \[Start: (\S*), Range: (\S*),")
    def _label_range(self, line: Line, first: str, size: str) -> None:
        self._router.add_label_range(line.whole(first), line.whole(size))

    @_RULES.on(r"(Node|Link) MSD")
    def _depths(self, _: Line, of: str) -> None:
        self._block = of.lower()

    @_RULES.on(r"-? ?Type: 1, Value: (\d+)")
    def _label_depth(self, line: Line, depth: str) -> None:
        if self._block == "node":
            self._router.label_depth = line.whole(depth)
        elif self._block == "link":
            self._link.label_depth = line.whole(depth)
