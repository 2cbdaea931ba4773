"""Where Arista EOS words an opaque LSA otherwise than Cisco does."""

import re

from routing_engine.formats.routers.ospf_lsas import Lsa
from routing_engine.formats.routers.ospf_opaque import COMMON_RULES, OpaqueReader
from routing_engine.formats.routers.screen import Line, Rules

_RULES = Rules()


class AristaOpaque(OpaqueReader):
    def read(self, lsa: Lsa) -> None:
        _RULES.apply(self, lsa.body)

    @_RULES.on(r"TE router ID: ?(\S*)")
    def _te_address(self, line: Line, address: str) -> None:
        self.router_address(line, address)

    @_RULES.on(r"Maximum link BW: ?(.*)")
    def _bandwidth(self, line: Line, rate: str) -> None:
        self.bandwidth_with_unit(line, rate)

    @_RULES.on(r"Average unidirectional link delay: (\S*) us")
    def _average_delay(self, line: Line, microseconds: str) -> None:
        self.delay(line, microseconds)

    @_RULES.on(r"SRGB Base: (\S*)(?: Size: (\S*))?")
    def _range(self, line: Line, first: str, size: str | None) -> None:
        self.router.add_label_range(line.whole(first), line.whole(size or ""))

    @_RULES.on(r"Segment Routing Extended Prefix TLV")
    def _prefix_tlv(self, line: Line) -> None:
        self.extended_prefix(line)

    @_RULES.on(r"Route Type: (?:Intra-Area|Unspecified), Prefix: ([^\s,]+)")
    def _prefix(self, line: Line, prefix: str) -> None:
        self.address(line, prefix)

    @_RULES.on(r"Prefix-SID Sub-TLV")
    def _prefix_sid_tlv(self, line: Line) -> None:
        self.prefix_sid(line)

    @_RULES.on(r"Flags: \[(.*)\]")
    def _flag_letters(self, line: Line, letters: str) -> None:
        self.flag_line(line, None, " ".join(f"{x}-bit" for x in re.findall(r"\w+", letters)))

    @_RULES.on(r"Multi-Topology ID: (\S*)")
    def _topology(self, line: Line, number: str) -> None:
        self.algorithm(line, number)

    @_RULES.on(r"MT-ID: (\d+), SID: ?(\S*)")
    def _index_field(self, line: Line, topology: str, index: str) -> None:
        self.algorithm(line, topology)
        self.index(line, index)

    @_RULES.on(r"SID: ?(\S*)")
    def _label_field(self, line: Line, label: str) -> None:
        self.label(line, label)

    @_RULES.on(r"Unsupported (?:sub-)?TLV: Type:? (\d+)")
    def _unsupported(self, line: Line, number: str) -> None:
        self.skip_tlv(line, number)

    @_RULES.on("")
    def _as_cisco(self, line: Line) -> None:
        COMMON_RULES.apply(self, [line])
