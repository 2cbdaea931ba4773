"""The LSAs in `show ip ospf database router`, `network` and `opaque-area`, from FRR or Cisco."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Address

from routing_engine.formats.routers.screen import Line, Rules

_MAX_AGE_S = 3600
_RULES = Rules()


@dataclass
class Lsa:
    """`kind` is "router", "network" or "opaque". `body` is the lines that its header leaves."""

    start: Line
    process: str
    area: str
    is_flushed: bool
    kind: str = ""
    id: str = ""
    advertiser: str = ""
    sequence: int = 0
    body: list[Line] = field(default_factory=list)


def read_lsas(lines: Sequence[Line]) -> list[Lsa]:
    """Those that count: of an LSA that is listed again the later version, unless it is flushed."""
    _RULES.apply(reader := _Reader(), lines)
    latest: dict[tuple[str, ...], Lsa] = {}
    for lsa in reader.lsas:
        if not (lsa.kind and lsa.id and lsa.advertiser):
            raise lsa.start.fault("this LSA lacks its type, id or router; is it cut short?")
        key = lsa.process, lsa.area, lsa.kind, lsa.id, lsa.advertiser
        if key not in latest or lsa.sequence >= latest[key].sequence:
            latest[key] = lsa
    return [lsa for lsa in latest.values() if lsa.kind != "other" and not lsa.is_flushed]


def dotted_area(text: str) -> str:
    """Area 1 is 0.0.0.1."""
    is_number = text.isascii() and text.isdecimal() and len(text) <= 10 and int(text) < 2**32
    return str(IPv4Address(int(text))) if is_number else text


class _Reader:
    def __init__(self) -> None:
        self.lsas: list[Lsa] = []
        self._process, self._area = "", "0.0.0.0"
        self._lsa: Lsa | None = None

    @_RULES.on(r"OSPFv3 Router with ID")
    def _version_three(self, line: Line) -> None:
        raise line.fault("this is OSPFv3; only OSPFv2's database can be imported")

    @_RULES.on(r"OSPF Router with ID \S+(?: \(Process ID ([^)]*)\))?")
    def _process_heading(self, _: Line, process: str | None) -> None:
        name = (process or "").replace(",", "").removesuffix(" VRF default")
        self._process, self._lsa = name and f"process {name}", None

    @_RULES.on(r".*(?:Link States|Opaque-LSA) \(Area ([\d.]+)")
    def _area_heading(self, _: Line, area: str) -> None:
        self._area, self._lsa = dotted_area(area), None

    @_RULES.on(r"LS age: ?(MAXAGE)?\(?(\d*)(.*)")
    def _age(self, line: Line, at_most: str | None, age_s: str, rest: str) -> None:
        # The top bit of the age means "do not age".
        is_flushed = bool(at_most) or line.whole(age_s) % 2**15 >= _MAX_AGE_S or "MAXAGE" in rest
        self._lsa = Lsa(line, self._process, self._area, is_flushed)
        self.lsas.append(self._lsa)

    @_RULES.on(r"LS Type: (.+)")
    def _type(self, _: Line, name: str) -> None:
        words = name.lower()
        if self._lsa and "opaque" in words and "area" in words:
            self._lsa.kind = "opaque"
        elif self._lsa:
            self._lsa.kind = next(
                (k for k in ("router", "network") if words.startswith(k)), "other"
            )

    @_RULES.on(r"Link State ID: (\S+)")
    def _id(self, _: Line, name: str) -> None:
        if self._lsa:
            self._lsa.id = name

    @_RULES.on(r"Advertising Router: (\S+)")
    def _advertiser(self, _: Line, name: str) -> None:
        if self._lsa:
            self._lsa.advertiser = name

    @_RULES.on(r"LS Seq Number: (?:0x)?([0-9a-f]{8})")
    def _sequence(self, _: Line, digits: str) -> None:
        # It is signed, and counts up from 80000001.
        if self._lsa:
            self._lsa.sequence = int(digits, 16) ^ 2**31

    @_RULES.on("")
    def _body(self, line: Line) -> None:
        if self._lsa:
            self._lsa.body.append(line)
