"""The listings of LSPs in a terminal's log: their instance, their level, and whether they end."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from routing_engine.formats.routers.isis_dialects import DIALECTS
from routing_engine.formats.routers.isis_lsps import SYSTEM_ID, Lsp, LspReader
from routing_engine.formats.routers.screen import Line, Rules

_ANY_ID = r"(?:[UH]{1,2} ){0,2}\S+\.[0-9a-fA-F]{2}-[0-9a-fA-F]{2}"
_WRAPPED_ID = re.compile(rf"({_ANY_ID} ?\*?) ?\\?")
_HEADINGS = [(re.compile(dialect.HEADING), dialect) for dialect in DIALECTS]
_MAY_BE_HEADING = re.compile(rf"(?:LSP ID ?: ?)?{_ANY_ID}(?![^ *+])")
_RULES = Rules()

# The lines with which IS-IS's part of a log may begin.
OPENING = re.compile(
    r"IS-IS |LSP ?ID |(Area|Tag) \S+:$|Level System ID|([UH]{1,2} ){0,2}\S+\.00-00\b"
    r"|(Rtr|Router) \S+ ISIS Instance \d+ Database|Displaying Level [12] database"
    r"|Database information for IS-?IS|Level-[12] Link State Database"
    r"|\S+> ?sh\w* isis da\w* .*instance "
)


@dataclass
class Listing:
    """The LSPs under one title. `is_open` until something shows that all of them are here."""

    instance: str
    level: str
    lsps: list[Lsp] = field(default_factory=list)
    is_open: bool = False
    is_counted: bool = False
    last_place: str = ""

    @property
    def is_summary(self) -> bool:
        """Whether it has headings alone."""
        return bool(self.lsps) and not any(lsp.line_count for lsp in self.lsps)


def read_lsps(lines: Sequence[Line]) -> tuple[list[Listing], dict[str, str]]:
    """Return the listings, and the hostname of each system id in any `show isis hostname`."""
    reader = _Reader()
    for _, of_file in groupby(lines, key=lambda line: line.file_name):
        reader.read_file(_unwrapped(list(of_file)))
    detailed = [listing for listing in reader.listings if not listing.is_summary]
    # A summary's later versions would displace the LSPs that have something to say.
    listings = detailed if any(listing.lsps for listing in detailed) else reader.listings
    return listings, reader.hostnames


def _unwrapped(lines: list[Line]) -> list[Line]:
    """Cisco puts a long LSP id on a line of its own."""
    joined: list[Line] = []
    for line in lines:
        is_state = joined and line.text.lstrip("* ").startswith("0x")
        lsp_id = _WRAPPED_ID.fullmatch(joined[-1].text) if is_state else None
        if lsp_id:
            joined[-1] = joined[-1]._replace(text=f"{lsp_id[1].strip()} {line.text}")
        else:
            joined.append(line)
    return joined


class _Reader:
    """Hands each LSP's lines to its dialect. Lines outside an LSP are passed over."""

    def __init__(self) -> None:
        self.listings: list[Listing] = []
        self.hostnames: dict[str, str] = {}
        self._instance, self._level = "", "level-2"
        self._listing: Listing | None = None
        self._dialect: LspReader | None = None
        self._body: list[Line] = []

    def read_file(self, lines: Sequence[Line]) -> None:
        for line in lines:
            if _MAY_BE_HEADING.match(line.text):
                self._heading(line)
            else:
                if line.command is not None:
                    self._end_listing()
                    self._instance = ""
                _RULES.apply(self, [line])
            if self._listing:
                self._listing.last_place = line.place
        self._end_lsp()
        self._listing, self._instance = None, ""

    def _heading(self, line: Line) -> None:
        self._end_lsp()
        for pattern, dialect in _HEADINGS:
            match = pattern.fullmatch(line.text)
            if match:
                self._begin_lsp(line, dialect, match.groupdict(""))
                return
        if re.search(r" 0x\w+ 0x\w+ \S+ L[12]", line.text):
            # A row of Junos's or Nokia's summary.
            return
        if self._listing or "0x" in line.text:
            raise line.fault(
                "this LSP's heading is cut short or wrapped, or is not from FRR, IOS XR, IOS XE, "
                "Arista EOS, Junos, Nokia SR OS or Huawei VRP"
            )

    def _begin_lsp(self, line: Line, dialect: type[LspReader], heading: dict[str, str]) -> None:
        level = f"level-{heading['level']}" if "level" in heading else self._level
        listing = self._listing
        if listing is None or listing.level != level:
            listing = self._begin_listing(level)
        listing.is_counted = dialect.IS_COUNTED
        self._dialect = dialect(line, heading)

    def _end_lsp(self) -> None:
        if self._dialect and self._listing:
            self._listing.lsps.append(self._dialect.read(self._body))
        self._dialect, self._body = None, []

    def _begin_listing(self, level: str) -> Listing:
        self._end_listing()
        self._level = level
        self._listing = Listing(self._instance, level, is_open=True)
        self.listings.append(self._listing)
        return self._listing

    def _end_listing(self) -> None:
        """Where the router gives no count, it is enough that something else follows."""
        self._end_lsp()
        if self._listing and not self._listing.is_counted:
            self._listing.is_open = False
        self._listing = None

    @_RULES.on(
        r"(?:Area|Tag) (?!address(?:es)?:)(\S+):$",
        r"Database information for IS-?IS ?\((\S+)\)",
        r"IS-IS Instance: (\S+)(?: VRF: (\S+))?",
        r"\S+> ?sh\w* isis da\w* .*instance (\S+)",
    )
    def _instance_title(self, _: Line, name: str, vrf: str | None = None) -> None:
        self._end_listing()
        self._instance = "" if name in ("null", "master") else name
        if vrf not in (None, "default", "Base"):
            self._instance += f" VRF {vrf}"

    @_RULES.on(r"(?:Rtr|Router) (\S+) ISIS Instance (\d+) Database")
    def _nokia_title(self, line: Line, router: str, number: str) -> None:
        self._instance_title(line, number, router)

    @_RULES.on(r"ISIS instance: (\S+), Routing Instance: (\S+)")
    def _junos_instance(self, _: Line, *names: str) -> None:
        """This follows the level's title."""
        self._instance = " ".join(name for name in names if name not in ("Default", "master"))
        self._begin_listing(self._level)

    @_RULES.on(
        r"IS-IS (?:(\S+) )?\(?Level.([12])\)? (?:link.state database|LSP \S+\.\w\w-\w\w)",
        r"()Level-([12]) Link State Database",
        r"()Displaying Level ([12]) database",
    )
    def _level_title(self, _: Line, instance: str | None, level: str) -> None:
        self._instance = instance or self._instance
        self._begin_listing(f"level-{level}")

    @_RULES.on(
        r"(\d+) LSPs$",
        r"Total Level-[12] LSP count: (\d+)",
        r"Level \([12]\) LSP Count ?: (\d+)",
        r"Total LSP\(s\): (\d+)",
    )
    def _count(self, line: Line, count: str) -> None:
        self._end_lsp()
        listing = self._listing
        if listing is None:
            return
        if 0 < len(listing.lsps) < line.whole(count):
            raise line.fault(
                f"the router counts {count} LSPs, but only {len(listing.lsps)} are here; "
                "save the whole output, with paging off"
            )
        listing.is_open = False
        self._listing = None

    @_RULES.on(r"Level System ID", r"Total LSP count: ")
    def _something_else(self, _: Line) -> None:
        self._end_listing()

    @_RULES.on(rf"(?:[12] |\* |[12] \* )({SYSTEM_ID}) (\S+)(?: \(\S+\))?$")
    def _hostname_row(self, _: Line, system_id: str, name: str) -> None:
        self.hostnames[system_id.lower()] = name

    @_RULES.on(r"\*? ?(?:\d+ )?0x[0-9a-f]+ 0x[0-9a-f]+ .* \d/\d/\d")
    def _rest_of_heading(self, line: Line) -> None:
        raise line.fault("an LSP's heading has lost its id")

    @_RULES.on("")
    def _line_of_lsp(self, line: Line) -> None:
        if self._dialect:
            self._body.append(line)
