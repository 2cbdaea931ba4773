"""What a file may leave unsaid, and the reader's answer to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from routing_engine.errors import InputError
from routing_engine.formats.limits import MAX_DELAY_MS, MAX_RATE_MBPS
from routing_engine.model.records import is_number

RATE_UNITS = ("bps", "kbps", "Mbps", "Gbps", "Tbps")
TIME_UNITS = ("ns", "us", "ms", "s")
COORDINATES = ("geographic", "schematic")
DECIMAL_MARKS = (".", ",")
DATE_ORDERS = ("dmy", "mdy")


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """A field left at None is worked out from the file.

    The units apply to numbers for which the file states none. `capacity_scale` multiplies every
    capacity, the default included. With `one_way_links`, each row or edge is one direction.
    `area` picks one area or level of a link-state database that has several. Each of `columns`
    says what a column is, as "HEADING=MEANING" or "HEADING=MEANING:UNIT".
    """

    capacity_scale: float = 1.0
    default_capacity_mbps: float = 1000.0
    default_delay_ms: float = 1.0
    capacity_unit: str | None = None
    demand_unit: str | None = None
    delay_unit: str | None = None
    coordinates: Literal["geographic", "schematic"] | None = None
    one_way_links: bool = False
    decimal_mark: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    area: str | None = None
    columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(problems)

    def _problems(self) -> Iterator[str]:
        for name, value, limit in (
            ("capacity scale", self.capacity_scale, MAX_RATE_MBPS),
            ("default capacity", self.default_capacity_mbps, MAX_RATE_MBPS),
            ("default delay", self.default_delay_ms, MAX_DELAY_MS),
        ):
            if not (is_number(value) and 0 < value <= limit):
                yield f"{name}: expected a number above 0 and at most {limit:g}, not {value!r}"
        for name, choice, choices in (
            ("capacity unit", self.capacity_unit, RATE_UNITS),
            ("demand unit", self.demand_unit, RATE_UNITS),
            ("delay unit", self.delay_unit, TIME_UNITS),
            ("coordinates", self.coordinates, COORDINATES),
            ("decimal mark", self.decimal_mark, DECIMAL_MARKS),
            ("date order", self.date_order, DATE_ORDERS),
        ):
            if choice is not None and choice not in choices:
                yield f"{name}: expected {' or '.join(map(repr, choices))}, not {choice!r}"
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                yield f"encoding: {self.encoding!r} is not known; try utf-8, cp1252 or cp1250"


DEFAULT_OPTIONS = ReadOptions()
