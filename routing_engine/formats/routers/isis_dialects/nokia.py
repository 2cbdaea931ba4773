"""Nokia SR OS's `show router isis database detail`."""

import re
from collections.abc import Sequence

from routing_engine.errors import InputError
from routing_engine.formats.routers.isis_lsps import LSP_ID, SYSTEM_ID, Lsp, LspReader, rules_of
from routing_engine.formats.routers.screen import Line

_KINDS_OF_TOPOLOGIES = {"0": "wide", "2": "ipv6"}


class Nokia(LspReader):
    """Each value has a line of its own, so some wait here for the line that they belong to."""

    HEADING = rf"LSP ID ?: ?{LSP_ID} Level ?: L(?P<level>[12])"
    IS_COUNTED = True
    _topology = "0"
    _narrow_metric = ""
    _narrow_prefix = ""
    _prefix_length = ""

    def read(self, lines: Sequence[Line]) -> Lsp:
        lsp = super().read(lines)
        for kind in ("wide", "ipv6"):
            for adjacency in lsp.adjacencies.get(kind, ()):
                if adjacency.metric is None:
                    raise InputError(
                        f"{adjacency.place}: this neighbour has lost its metric; is it cut short?"
                    )
        return lsp

    def _system_id(self, _: Line, system_id: str) -> None:
        self.lsp.system_id = system_id.lower()

    def _begin_tlv(self, line: Line) -> None:
        self.other_tlv()
        self._topology = "" if line.text.startswith("MT") else "0"

    def _topology_id(self, _: Line, number: str) -> None:
        self._topology = number

    def _neighbour(self, line: Line, name: str) -> None:
        self.neighbour(line, _KINDS_OF_TOPOLOGIES.get(self._topology, "other"), name)

    def _metric(self, line: Line, metric: str) -> None:
        """A prefix begins with the same words."""
        if self.adjacency.place and self.adjacency.metric is None:
            self.adjacency.metric = line.whole(metric)
        else:
            self.other_tlv()

    def _metric_of_later_line(self, _: Line, metric: str) -> None:
        self._narrow_metric = metric

    def _narrow_neighbour(self, line: Line, name: str) -> None:
        self.neighbour(line, "narrow", name, self._narrow_metric)
        self._narrow_metric = ""

    def _prefix_of_next_line(self, _: Line, address: str) -> None:
        self._narrow_prefix = address

    def _mask(self, line: Line, mask: str) -> None:
        if self._narrow_prefix:
            self.masked_prefix(line, self._narrow_prefix, mask)

    def _control(self, _: Line, flags: str, length: str) -> None:
        """D marks a prefix that is passed down from level 2."""
        self._prefix_length = "" if "D" in flags or self._topology != "0" else length

    def _prefix(self, line: Line, address: str) -> None:
        if self._prefix_length:
            self.prefix(line, f"{address}/{self._prefix_length}")
        self._prefix_length = ""

    def _prefix_sid(self, line: Line, index: str, flags: str) -> None:
        self.prefix_sid(line, index, flags)

    def _sid(self, line: Line, beyond: str, flags: str, label: str) -> None:
        """On a LAN it names the neighbour, by the six bytes of its system id."""
        beyond = re.sub(r"^(\w\w) (\w\w) (\w\w) (\w\w) (\w\w) (\w\w)", r"\1\2.\3\4.\5\6", beyond)
        self.adjacency.offer_sid(line.whole(label), flags, beyond.strip())

    def _numbers(self, line: Line) -> None:
        if self.kind == "risks":
            self.risk_groups(line, line.text)

    RULES = rules_of(
        {
            r"Sequence ?: (0x[0-9a-f]{1,8}) .*Lifetime ?: (\(?\d+)": LspReader.version,
            r"Attributes ?: (.*)": LspReader.attributes,
            r"(O[VL])$": LspReader.attributes,
            rf"SYS ID ?: ({SYSTEM_ID})": _system_id,
            r"IS-Hostname ?: (.+)": LspReader.hostname,
            r"Router ID ?: (\S+)": LspReader.router_id,
            r"I/F Address ?: (\S+)": LspReader.own_address,
            r"Router Cap ?: (\S*)": LspReader.capability,
            r"SRGB Base ?: ?(\S*) Range ?: ?(\S*)": LspReader.label_range,
            r"(?:Node|Link) MSD.* BMI ?: ?(\d+)": LspReader.label_depth,
            r"(?:TE|MT) (?:IS Nbrs|IP\w* Reach|SRLGs)|IS Neighbors|\w+\.? Reach": _begin_tlv,
            r"MT ID ?: (\d+)": _topology_id,
            r"Nbr ?: ?(\S*)": _neighbour,
            r"Default Metric ?: \(.*\) (\S*)": _metric_of_later_line,
            r"Default Metric ?: ?(\S*)": _metric,
            r"Neighbor ?: (\S+)": _narrow_neighbour,
            r"IP Address ?: ([\d.]+)$": _prefix_of_next_line,
            r"IP Mask ?: (\S+)": _mask,
            r"Control Info ?:(.*), prefLen (\d+)": _control,
            r"Prefix ?: ([\d.]+)$": _prefix,
            r"Prefix-SID Index: ?(\S*), Algo: ?0, Flags: ?(\S*)": _prefix_sid,
            r"(?:IF|Lcl) Addr ?: (\S*)": LspReader.address,
            r"(?:Nbr IP|Rem Addr) ?: (\S*)": LspReader.remote_address,
            r"LclId ?: (\d+)": LspReader.interface_id,
            r"RmtId ?: (\d+)": LspReader.remote_interface_id,
            r"MaxLink BW ?:(.*)": LspReader.bandwidth,
            r"Delay ?: (\d+)$": LspReader.delay,
            r"Delay Min ?: (\d+)": LspReader.least_delay,
            r"(?:LAN-)?Adj-SID: (.*?)Flags: ?v4(\S*) .*Label: ?(\S*)": _sid,
            r"SRLGs ?: (\S+)": LspReader.risks_towards,
            r"\d[\d ]*$": _numbers,
        }
    )
