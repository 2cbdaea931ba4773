"""Huawei VRP's `display isis lsdb verbose`."""

import re

from routing_engine.formats.routers.database import Adjacency, set_flags
from routing_engine.formats.routers.isis_lsps import (
    BITS,
    LSP_ID,
    NUMBERS,
    SYSTEM_ID,
    LspReader,
    rules_of,
)
from routing_engine.formats.routers.screen import Line


class Huawei(LspReader):
    """Heads an LSP with a system id, and names neighbours by hostname. A + marks a wide metric."""

    HEADING = rf"{LSP_ID} ?(?P<own>[*+]+)? ?{NUMBERS}\)?(?: ?\(\d+\))? \d+ {BITS}"
    IS_COUNTED = True

    def _source(self, _: Line, name: str) -> None:
        """The name by which others list it, which may have been given by hand."""
        if not re.fullmatch(SYSTEM_ID, name):
            self.lsp.system_id, self.lsp.owner = self.lsp.owner.lower(), name

    def _neighbour(self, line: Line, wide: str, name: str, metric: str) -> None:
        self.neighbour(line, "wide" if wide else "narrow", name, metric)

    def _neighbour_in_topology(self, line: Line, name: str, metric: str, topology: str) -> None:
        self.neighbour(line, "ipv6" if topology == "2" else "other", name, metric)

    def _prefix_sid(self, line: Line, index: str) -> None:
        self.prefix_sid(line, index, _flags(line))

    def _sid(self, line: Line, label: str, beyond: str = "") -> None:
        self._drop_bare_twin()
        self.adjacency.offer_sid(line.whole(label), _flags(line), beyond)

    def _drop_bare_twin(self) -> None:
        """A neighbour is listed with nothing under it, and then again with its SIDs."""
        listed = self.lsp.adjacencies.get(self.kind, [])
        if len(listed) > 1 and not (self.adjacency.address or self.adjacency.sids):
            bare = Adjacency(listed[-2].place, self.adjacency.neighbour, self.adjacency.metric)
            if listed[-2] == bare:
                del listed[-2]

    RULES = rules_of(
        {
            r"SOURCE (\S+)\.[0-9a-f]{2}$": _source,
            r"HOST NAME (.+)": LspReader.hostname,
            r"Router ID:? ([\d.]+)": LspReader.router_id,
            r"INTF ADDR ([\d.]+)$": LspReader.own_address,
            r"Router Cap ([\d.]+)": LspReader.capability,
            r"(?:Segment Routing Cap .*)?SRGB Base: (\S*) Range: ?(\S*)": LspReader.label_range,
            r"(\+)?NBR ID (\S+) COST: (\S+)": _neighbour,
            r"\+?MT NBR ID (\S+) COST: (\S+) MT: (\d+)": _neighbour_in_topology,
            r"\+?(?:MT )?NBR ID": LspReader.damaged,
            r"\+?IP-(?:Extended|Internal) ([\d.]+) ([\d.]+) COST: \d+$": LspReader.masked_prefix,
            r"Prefix-Sid (\S+) Algorithm: 0\b": _prefix_sid,
            r"\+?(?:MT )?IP(?:-|V6)": LspReader.other_tlv,
            r"Adj-Sid (\d+)": _sid,
            r"Lan-Adj-Sid (\d+) (\S+)": _sid,
        }
    )


def _flags(line: Line) -> set[str]:
    return set_flags(line.text.replace(": ", ":"))
