"""Numbers, units and the names of line speeds, as people write them."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal

Dimension = Literal["rate", "time", "length"]

BASE_UNITS: dict[Dimension, str] = {"rate": "Mbps", "time": "ms", "length": "km"}

_PREFIX_MBPS = {"": "1e-6", "k": "1e-3", "m": "1", "g": "1e3", "t": "1e6"}
_RATE_UNIT = re.compile(
    r"(?P<prefix>k(?:ilo)?|m(?:ega)?|g(?:iga?)?|t(?:era)?)?-?"
    r"(?:(?P<what>bytes?|bits?|b)(?P<per>ps|(?:/|_|_?per_?)?s(?:ec(?:ond)?)?)?|b?e)?",
    re.IGNORECASE,
)
_FACTORS = {
    "time": {
        **dict.fromkeys(("ns", "nsec", "nanosecond", "nanoseconds"), "1e-6"),
        **dict.fromkeys(("us", "μs", "usec", "μsec", "microsecond", "microseconds"), "1e-3"),
        **dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), "1"),
        **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "1e3"),
    },
    "length": {
        **dict.fromkeys(("km", "kilometres", "kilometers"), "1"),
        **dict.fromkeys(("m", "metres", "meters"), "1e-3"),
        **dict.fromkeys(("mi", "mile", "miles"), "1.609344"),
    },
}
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*(\D*)", re.ASCII)

_LONGEST_QUANTITY = 100

_OC1_MBPS = Decimal("51.84")
_CARRIERS_MBPS = {"t1": 1.544, "ds1": 1.544, "e1": 2.048, "e3": 34.368, "t3": 44.736, "ds3": 44.736}
_SPEED = re.compile(
    r"(?<![\w.,])(?:(?P<times>\d{1,3})\s*[x×*]\s*)?(?:"
    r"(?P<sonet>OC|STM|STS)[- ]?(?P<level>\d{1,4})c?"
    r"|(?P<carrier>[TE][13]|DS-?[13])"
    r"|(?P<number>\d{1,9}(?:[.,]\d{1,9})?)(?:\s*(?:-|–|to|/)\s*\d{1,9}(?:\.\d{1,9})?)?\s*-?"
    r"(?P<unit>(?:[kMGT]|kilo|mega|giga?|tera)(?:b(?:its?)?(?:ps|/s(?:ec)?|s)?|b?E)?)"
    r"|(?P<gigabit>GigE|Gb?E|Gigabit)|(?P<fast>Fast[- ]?Ethernet)"
    r")(?!\w)",
    re.IGNORECASE,
)


@lru_cache(maxsize=256)
def unit_factor(unit: str, dimension: Dimension) -> Decimal | None:
    """Return how many base units one `unit` is, or None if it is no unit of this dimension."""
    unit = "".join(unit.split())
    if dimension != "rate":
        factor = _FACTORS[dimension].get(unit.casefold())
        return Decimal(factor) if factor else None
    match = _RATE_UNIT.fullmatch(unit)
    if not match or not (match["prefix"] or match["what"]):
        return None
    if match["what"] == "B" and not match["per"]:
        return None  # "GB" is a volume, with no time to divide it by.
    bits = Decimal(_PREFIX_MBPS[(match["prefix"] or "")[:1].lower()])
    return bits * 8 if counts_bytes(unit) else bits


@lru_cache(maxsize=256)
def counts_bytes(unit: str) -> bool:
    """Whether a rate's unit is bytes per second: "MB/s" is, while "Mb/s" and "MBPS" are not."""
    return "byte" in unit.lower() or bool(re.search(r"B(ps|/s)", unit))


def split_quantity(text: str) -> tuple[Decimal, str] | None:
    """Split "2.5 Gbit/s" into its number and whatever follows."""
    match = len(text) <= _LONGEST_QUANTITY and _QUANTITY.fullmatch(text.replace("−", "-"))
    return (Decimal(match[1]), match[2].strip()) if match else None


def named_speed_mbps(text: str) -> float | None:
    """Read text that is nothing but a line speed, such as "STM-64" or "4x100G"."""
    match = _SPEED.fullmatch(text)
    is_range = match and match["number"] and re.search(r"\d\s*(?:-|–|to|/)\s*\d", text)
    return _speed_mbps(match) if match and not is_range else None


def label_speed_mbps(label: str) -> float | None:
    """Find the line speed in free text. Of a range or a choice, this is the lowest.

    >>> label_speed_mbps("Leased OC-192c"), label_speed_mbps("2 x 2.5 Gbps")
    (9953.28, 5000.0)
    """
    return min(filter(None, map(_speed_mbps, _SPEED.finditer(label))), default=None)


def _speed_mbps(match: re.Match[str]) -> float | None:
    if match["sonet"]:
        speed = _OC1_MBPS * int(match["level"]) * (3 if match["sonet"].upper() == "STM" else 1)
    elif match["carrier"]:
        speed = Decimal(str(_CARRIERS_MBPS[match["carrier"].lower().replace("-", "")]))
    elif match["number"]:
        factor = unit_factor(match["unit"].lower(), "rate")
        if factor is None:
            return None
        number = re.sub(r",(?=\d{3}$)", "", match["number"]).replace(",", ".")
        speed = Decimal(number) * factor
    else:
        speed = Decimal(1000 if match["gigabit"] else 100)
    return float(speed * int(match["times"] or 1))
