"""FRR's `show isis database detail`."""

from collections.abc import Sequence

from routing_engine.formats.routers.database import frr_bandwidth_mbps, set_flags
from routing_engine.formats.routers.isis_lsps import (
    BITS,
    LSP_ID,
    NUMBERS,
    Lsp,
    LspReader,
    rules_of,
    topology_kind,
)
from routing_engine.formats.routers.screen import Line

_PREFIX_FLAGS = {"NODE": "N", "READVERTISED": "R"}


class Frr(LspReader):
    """Heads an LSP with a hostname, but names its neighbours by system id."""

    HEADING = rf"{LSP_ID} ?(?P<own>\*)? ?\d+ {NUMBERS}\)? {BITS}"
    IS_COUNTED = True
    _lan_sid = 0, ""

    def read(self, lines: Sequence[Line]) -> Lsp:
        self.lsp.names_by_system_id = True
        return super().read(lines)

    def _neighbour(self, line: Line, tlv: str, name: str, metric: str | None, rest: str) -> None:
        kind = {"is": "narrow", "extended": "wide"}.get(tlv.lower()) or topology_kind(rest)
        self.neighbour(line, kind, name, metric or "")

    def _bandwidth(self, line: Line, value: str) -> None:
        mbps = frr_bandwidth_mbps(line, value)
        if self.adjacency.bandwidth_mbps is None:
            self.adjacency.set_bandwidth(mbps, from_frr=True)

    def _prefix_sid(self, line: Line, index: str, words: str) -> None:
        self.prefix_sid(line, index, [_PREFIX_FLAGS.get(word, "") for word in words.split()])

    def _sid(self, line: Line, label: str) -> None:
        self.adjacency.offer_sid(line.whole(label), set_flags(line.text))

    def _lan_sid_of_next_line(self, line: Line, label: str) -> None:
        self._lan_sid = line.whole(label), line.text

    def _lan_neighbour(self, _: Line, beyond: str) -> None:
        label, text = self._lan_sid
        self.adjacency.offer_sid(label, set_flags(text), beyond)

    RULES = rules_of(
        {
            r"Hostname: (.+)": LspReader.hostname,
            r"TE Router ID: (\S*)": LspReader.router_id,
            r"IPv4 Interface Address: (\S*)": LspReader.own_address,
            r"Router Capability: (\S*)": LspReader.capability,
            r"(?:Segment Routing: .*)?(?:SRGB|Global Block) Base: (\S*) Range: ?(\S*)": (
                LspReader.label_range
            ),
            r"Node Maximum SID Depth: (\S+)": LspReader.label_depth,
            r"(IS|Extended|MT) Reachability: (\S*)(?: \(Metric: (\S*)\))?(.*)": _neighbour,
            r"(?:Extended )?IP Reachability: ([\d.]+/\d+) \(Metric: \d+\)$": LspReader.prefix,
            r"SR Prefix-SID Index: (\S*), Algorithm: 0,(.*)": _prefix_sid,
            r"[\w ]+ Reachability: |SRv6 Locator": LspReader.other_tlv,
            r"(?:Local )?Interface IP Address(?:\(es\))?: (\S*)": LspReader.address,
            r"(?:Remote Interface|Neighbor) IP Address(?:\(es\))?: (\S*)": LspReader.remote_address,
            r"Link Local ID: (\d+)": LspReader.interface_id,
            r"Link Remote ID: (\d+)": LspReader.remote_interface_id,
            r"Maximum Bandwidth:(.*)": _bandwidth,
            r"(?:Normal|Anomalous) Average Link Delay: (\S*)": LspReader.delay,
            r"(?:Normal|Anomalous) Min/Max Link Delay: (\S*) /": LspReader.least_delay,
            r"Adjacency-SID: (\S*),.*Flags:": _sid,
            r"Lan-Adjacency-SID: (\S*),": _lan_sid_of_next_line,
            r"Neighbor-ID: (\S+)": _lan_neighbour,
            r"(?:IPv6 )?Shared Risk Link Group: Neighbor (\S+)": LspReader.risks_towards,
            r"SRLG Values:(.*)": LspReader.risk_groups,
        }
    )
