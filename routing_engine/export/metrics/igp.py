"""Which IGP the routers run, as the operator states it. A network does not say."""

import re
from contextlib import suppress
from ipaddress import IPv4Address
from typing import NamedTuple

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import shown
from routing_engine.model.drained import DRAINING_COSTS

PROTOCOLS = {"isis": "IS-IS", "ospf": "OSPF"}
IGP_FORM = "isis|ospf[:LEVEL_OR_AREA[:PROCESS]]"
HIGHEST_NARROW_METRIC = 63
_PROCESS = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,39}")


class IgpProcess(NamedTuple):
    """`area` is a level in IS-IS. That or the `process` is empty where it is not known."""

    protocol: str
    area: str = ""
    process: str = ""

    @property
    def title(self) -> str:
        return PROTOCOLS[self.protocol]

    @property
    def highest_metric(self) -> int:
        """One more than IS-IS's takes a link out of the routes altogether."""
        return DRAINING_COSTS[self.title]

    @classmethod
    def from_text(cls, text: str) -> "IgpProcess":
        """Read such as "isis", "isis:2:core" or "ospf:0.0.0.1"."""
        given, area, process = cls(*(part.strip() for part in text.split(":", 2)))
        if (protocol := given.lower().replace("-", "")) not in PROTOCOLS:
            raise InputError(f"The IGP is isis or ospf, not {shown(given)}.")
        if process and not _PROCESS.fullmatch(process):
            raise InputError(
                "A process's name is up to 40 letters, digits, dots, hyphens and underscores, "
                f"not {shown(process)}."
            )
        return cls(protocol, area and (_level if protocol == "isis" else _area)(area), process)


def _level(text: str) -> str:
    if found := re.fullmatch(r"(?:l|level[- ]?)?([12])", text, re.IGNORECASE):
        return found[1]
    raise InputError(f"An IS-IS level is 1 or 2, not {shown(text)}.")


def _area(text: str) -> str:
    """It stays in the form in which the routers have it."""
    with suppress(ValueError):
        IPv4Address(int(text) if re.fullmatch(r"0|[1-9][0-9]{0,9}", text) else text)
        return text
    raise InputError(f"An OSPF area is such as 0 or 0.0.0.1, not {shown(text)}.")
