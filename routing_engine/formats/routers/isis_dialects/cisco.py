"""IOS XR's and IOS XE's `show isis database verbose`."""

import re

from routing_engine.formats.routers.database import set_flags
from routing_engine.formats.routers.isis_lsps import (
    BITS,
    LSP_ID,
    NUMBERS,
    LspReader,
    rules_of,
    topology_kind,
)
from routing_engine.formats.routers.screen import Line


class Cisco(LspReader):
    """IOS XR names a topology before the word IS, and IOS XE after it."""

    HEADING = rf"{LSP_ID} ?(?P<own>\*)? ?{NUMBERS}\b.* {BITS}(?: \(\d+\))?"

    def _neighbour(
        self, line: Line, metric: str, xr_topology: str, wide: str, xe_topology: str, name: str
    ) -> None:
        kind = "wide" if wide else "narrow"
        if xr_topology or xe_topology:
            kind = topology_kind(xr_topology or xe_topology)
        self.neighbour(line, kind, name, metric)

    def _prefix_sid(self, line: Line, index: str) -> None:
        self.prefix_sid(line, index, set_flags(line.text))

    def _sid(self, line: Line, label: str) -> None:
        beyond = re.search(r"(?:System|Nbr) ?(?:ID)?: ?(\S+)", line.text)
        self.adjacency.offer_sid(
            line.whole(label), set_flags(line.text), beyond[1] if beyond else ""
        )

    def _numbered_values(self, line: Line) -> None:
        """Unreserved bandwidths are listed in the same way as risk groups."""
        if self.kind == "risks":
            self.adjacency.risk_groups += re.findall(r"\]: (\d+)", line.text)

    RULES = rules_of(
        {
            r"Hostname: (.+)": LspReader.hostname,
            r"(?:TE )?Router ID: (\S*)": LspReader.router_id,
            r"IP Address: (\S*)": LspReader.own_address,
            r"Router Cap(?:ability)?: (\S*)": LspReader.capability,
            r"(?:Segment Routing: .*)?SRGB Base: (\S*) Range: ?(\S*)": LspReader.label_range,
            r"(?:(?:Node|Link) Maximum SID Depth|Label Imposition|MSD): (\d+)$": (
                LspReader.label_depth
            ),
            r"(?:.* SID Depth: )?Sub-?type: 1, Value: (\d+)$": LspReader.label_depth,
            r"Metric: (\S*) (MT \(.*\) )?IS(-Extended)? (\(MT.*\) )?(\S*)$": _neighbour,
            r"Metric: \d+ IP(?:-Extended)? ([\d.]+/\d+)$": LspReader.prefix,
            r"Prefix-SID Index: (\S*), Algorithm: ?(?:0|SPF),": _prefix_sid,
            r"Metric: \d+ (?:MT |IP|ES )|L2 Bundle|SRv6 Locator|TLV ": LspReader.other_tlv,
            r"Metric:": LspReader.damaged,
            r"Interface IP Address: (\S*)": LspReader.address,
            r"Neighbor IP Address: (\S*)": LspReader.remote_address,
            r"Local Interface ID: (\d+)(?:, Remote Interface ID: (\d+))?": LspReader.interface_id,
            r"Physical (?:LINK )?BW: ?(.*)": LspReader.bandwidth,
            r"Link Average Delay: (\S*)": LspReader.delay,
            r"(?:Appl spec )?Uni Link Delay\(Avg\.\).* Value:(\S*)": LspReader.delay,
            r"Link Min/Max Delay: (\d+)/": LspReader.least_delay,
            r"(?:Appl spec )?Uni Link Delay\(Min/Max\).* Min:(\d+)": LspReader.least_delay,
            r"(?:LAN-)?ADJ-SID: .*Adjacency-sid: ?(\S*)": _sid,
            r"(?:LAN )?Adjacency SID Value: ?(\S*)": _sid,
            r"(?:MPLS|IPv6|Application Specific) SRLG: (\S+)": LspReader.risks_towards,
            r"\[\d+\]: \d": _numbered_values,
        }
    )
