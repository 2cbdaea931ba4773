"""Junos's `show isis database extensive`, and `detail`, which is the first part of each LSP."""

import re
from collections.abc import Sequence

from routing_engine.formats.routers.database import set_flags
from routing_engine.formats.routers.isis_lsps import (
    LSP_ID,
    SEQUENCE,
    Lsp,
    LspReader,
    rules_of,
    topology_kind,
)
from routing_engine.formats.routers.screen import Line

_MULTI_TOPOLOGY_TLV = "222"


class Junos(LspReader):
    """An LSP begins with a digest of its neighbours and prefixes. Its TLVs say them again."""

    HEADING = rf"{LSP_ID} Sequence: {SEQUENCE}, Checksum: \w+, Lifetime: (?P<lifetime>\d+) secs.*"
    _tlv_title = ""

    def read(self, lines: Sequence[Line]) -> Lsp:
        self.lsp.hides_overload = True
        return super().read(lines)

    def _attributes(self, line: Line, words: str) -> None:
        self.lsp.hides_overload = False
        self.attributes(line, words)

    def _sid_index(self, line: Line, index: str) -> None:
        self.lsp.sid_index = line.whole(index)

    def _label_block(self, line: Line, size: str, first: str) -> None:
        self.label_range(line, first, size)

    def _digested_neighbour(self, line: Line, topology: str, name: str, metric: str) -> None:
        is_standard = topology.lower() in ("", "ipv4 unicast ")
        self.neighbour(line, "wide" if is_standard else topology_kind(topology), name, metric)

    def _begin_tlvs(self, _: Line) -> None:
        self.other_tlv()
        self.lsp.adjacencies.clear()
        self.lsp.router.label_ranges.clear()
        self.lsp.sid_index = None

    def _begin_tlv(self, line: Line, number: str) -> None:
        self.other_tlv()
        self._tlv_title = line.text if number == _MULTI_TOPOLOGY_TLV else ""

    def _neighbour(self, line: Line, before: str, wide: str, name: str, metric: str) -> None:
        kind = "wide" if wide else "narrow"
        topology = self._tlv_title + before
        if topology.lower() not in ("", "ipv4 unicast "):
            kind = topology_kind(topology)
        self.neighbour(line, kind, name, metric)

    def _any_address(self, line: Line, address: str) -> None:
        """A port's address and the router's own are worded alike."""
        if self.kind not in ("", "narrow") and not self.adjacency.address:
            self.address(line, address)
        else:
            self.own_address(line, address)

    def _prefix_sid(self, line: Line, index: str) -> None:
        self.prefix_sid(line, index, set_flags(line.text))

    def _sid(self, line: Line, label: str, beyond: str | None, flags: str) -> None:
        self.adjacency.offer_sid(line.whole(label), flags, re.sub(r"\.00$", "", beyond or ""))

    def _sid_of_tlv(self, line: Line, label: str) -> None:
        self.adjacency.offer_sid(line.whole(label), set_flags(line.text))

    RULES = rules_of(
        {
            r"IPV4 Index: (\S*)": _sid_index,
            r"Start Index ?: \d+, Size ?: (\d+), Label-Range: \[ ?(\d+),": _label_block,
            r"([\w ]*)IS neighbor: (\S+) Metric: (\d+)": _digested_neighbour,
            r"IP (?:IPV4 Unicast )?prefix: ([\d.]+/\d+),? .*Internal.* Up": LspReader.prefix,
            r"Checksum: .* Attributes: \w+ <(.*)>": _attributes,
            r"TLVs:": _begin_tlvs,
            r"[\w -]*IS Reachability TLV, Type: (\d+)": _begin_tlv,
            r"Hostname: (.+)": LspReader.hostname,
            r"IP router id: (\S*)": LspReader.router_id,
            r"IP address: (\S*)": _any_address,
            r"Router Capability: Router ID (\S*)": LspReader.capability,
            r"(?:SPRING Capability .*)?Range: (\d+), SID-Label: (\d+)": _label_block,
            r"Base MPLS Imposition MSD: ?Type: 1, Value: (\S*)": LspReader.label_depth,
            r"([\w ]*)IS (extended )?neighbor: (\S+),.* Metric: default (\d+)": _neighbour,
            r"[\w ]*IS (?:extended )?neighbor:": LspReader.damaged,
            r"IP extended prefix: ([\d.]+/\d+) metric \d+ up": LspReader.prefix,
            r"(?:Node|Prefix) SID, .*Algo: SPF\(0\), Value: (\S*)": _prefix_sid,
            r"[\w ]+ prefix: |Header: |SRv6 Locator": LspReader.other_tlv,
            r"Neighbor's IP address: (\S*)": LspReader.remote_address,
            r"Local interface index: (\d+), Remote interface index: (\d+)": LspReader.interface_id,
            r"Maximum bandwidth:(.*)": LspReader.bandwidth,
            r"Unidirectional link delay: (\d+)": LspReader.delay,
            r"Min unidirectional link delay: (\d+)": LspReader.least_delay,
            r"\w+ IPv4 Adj-SID: (\d+), Weight: \d+,(?: Neighbor: (\S+),)? Flags: (\S+)": _sid,
            r"P2P IPV4 Adj-SID - .* Label: (\S*)": _sid_of_tlv,
            r"SRLG neighbor: ([^\s,]+)": LspReader.risks_towards,
            r"(?:SRLG|Shared risk link group)(?: values?)?: ([\w ,.-]+)$": LspReader.risk_groups,
        }
    )
