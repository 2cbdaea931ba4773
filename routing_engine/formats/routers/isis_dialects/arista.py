"""Arista EOS's `show isis database detail`, and `traffic-engineering`, which adds to it."""

import re

from routing_engine.formats.routers.isis_lsps import (
    LSP_ID,
    SYSTEM_ID,
    LspReader,
    rules_of,
    topology_kind,
)
from routing_engine.formats.routers.screen import Line


class Arista(LspReader):
    """A heading may be marked U, for unreachable, or H, for a hostname that two routers have."""

    HEADING = (
        rf"(?:H )?(?:H?(?P<unreachable>U)H? )?(?:H )?{LSP_ID} (?P<sequence>\d{{1,10}}) \d+ "
        rf"(?P<lifetime>\d+)(?: \d+)? L\S+ (?:(?P<system_id>{SYSTEM_ID})\S* )?<(?P<attributes>.*)>"
    )

    def _is_own(self, _: Line) -> None:
        self.lsp.is_own = True

    def _neighbour(self, line: Line, remark: str | None, name: str, metric: str) -> None:
        kind = "wide"
        if remark:
            kind = "narrow" if "narrow" in remark.lower() else topology_kind(remark)
        self.neighbour(line, kind, name, metric)

    def _prefix_sid(self, line: Line, index: str, flags: str) -> None:
        self.prefix_sid(line, index, flags.split())

    def _sid(self, line: Line, label: str, flags: str) -> None:
        beyond = re.search(SYSTEM_ID, line.text)
        self.adjacency.offer_sid(line.whole(label), flags.split(), beyond[0] if beyond else "")

    RULES = rules_of(
        {
            r"Time remaining until refresh": _is_own,
            r"Hostname: (.+)": LspReader.hostname,
            r"TE IPv4 router ID: (\S*)": LspReader.router_id,
            # With a capital A, it is the port that a risk group is about.
            r"Interface (?-i:a)ddress: (\S*)": LspReader.own_address,
            r"Router Capabilities: (?:Router Id: )?(\S*)": LspReader.capability,
            r"SRGB Base: (\S*) Range: ?(\S*)": LspReader.label_range,
            r"Base MPLS imposition \(MSD type 1\): ?(\S*)": LspReader.label_depth,
            r"IS Neighbor ?(\(.*\))? ?: (\S+) Metric: (\S+)": _neighbour,
            r"IS Neighbor\b": LspReader.damaged,
            r"Reachability ?(?:\(Narrow.*\))?: ([\d.]+/\d+) (?!.*Down)": LspReader.prefix,
            r"SR Prefix-SID: (\S*) Flags: \[(.*)\] Algorithm: 0$": _prefix_sid,
            r"Reachability|SRv6 Locator|Segment Binding|Unsupported TLV": LspReader.other_tlv,
            r"(?:IPv4 )?Interface Address: (\S*)": LspReader.address,
            r"(?:IPv4 )?Neighbor Address: (\S*)": LspReader.remote_address,
            r"Local link (?:ID|identifier): (\d+)": LspReader.interface_id,
            r"Remote link (?:ID|identifier): (\d+)": LspReader.remote_interface_id,
            r"Maximum link BW:(.*)": LspReader.bandwidth,
            r"Average unidirectional link delay: (\S*) us": LspReader.delay,
            r"Min/Max unidirectional link delay: (\d+)/\d+ us": LspReader.least_delay,
            r"(?:LAN-)?Adj-sid: (\S*) flags: \[(.*?)\]": _sid,
            r"[\w ]*Shared Risk Link Group: Neighbor (\S+)": LspReader.risks_towards,
            r"Group ID:(.*)": LspReader.risk_groups,
        }
    )
