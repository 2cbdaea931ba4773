"""Numbers and their units, as people write them."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal

Dimension = Literal["rate", "time", "length"]

BASE_UNITS: dict[Dimension, str] = {"rate": "Mbps", "time": "ms", "length": "km"}

_POWERS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}
_PERIODS_S = {"s": 1, "m": 60, "h": 3600, "d": 86_400}
_RATE_UNIT = re.compile(
    r"(?:(?P<binary>[kmgt])(?:i|ibi|ebi)(?=b)|(?P<prefix>k(?:ilo)?|m(?:ega)?|g(?:iga?)?|t(?:era)?))?"
    r"-?(?:(?P<what>bytes?|octets?|bits?|b)(?P<per>ps|_?s(?:ec(?:ond)?)?"
    r"|(?:/|_?per_?)(?P<count>[1-9]\d{0,3})?(?P<period>s(?:ec(?:ond)?s?)?|min(?:ute)?s?|h(?:r|ours?)?|days?)"
    r")?|b?e)?",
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
        **dict.fromkeys(("cm", "centimetres", "centimeters"), "1e-5"),
        **dict.fromkeys(("mi", "mile", "miles"), "1.609344"),
        **dict.fromkeys(("ft", "feet"), "3.048e-4"),
    },
}
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*(\D*)", re.ASCII)
_LONGEST_QUANTITY = 100
# In running text, a unit has to be spelt out. One that follows a number is that number's.
_UNIT_IN_TEXT = {
    "rate": re.compile(
        r"(?<![^\W_])(?<!/)(?<!\d )(?:(?:[kMGT]i?|kilo|mega|giga|tera)? ?(?:b|bits?|bytes?)"
        r"(?:ps|(?:/|[ _]per[ _])(?:s(?:ec(?:ond)?)?|\d* ?(?:min|h|hour|day)))"
        r"|[kMGT]bits?)(?![^\W_])",
        re.IGNORECASE,
    ),
    "time": re.compile(
        r"(?:(?<=[(\[_])|(?<=\bin )|(?<=, )|^)(?:[mnuµμ]s|(?:milli|micro|nano)seconds)(?![^\W_])"
    ),
}


@lru_cache(maxsize=256)
def unit_factor(unit: str, dimension: Dimension) -> Decimal | None:
    """Return how many base units one `unit` is, or None if it is no unit of this dimension."""
    if dimension != "rate":
        factor = _FACTORS[dimension].get("".join(unit.split()).casefold())
        return Decimal(factor) if factor else None
    match = _rate_parts(unit)
    if not match or is_total_of_data(unit):
        return None
    power = _POWERS[(match["binary"] or match["prefix"] or "")[:1].lower()]
    bits = Decimal(1024 if match["binary"] else 1000) ** power * (8 if counts_bytes(unit) else 1)
    return bits / _period_s(match) / 1_000_000


def _rate_parts(unit: str) -> re.Match[str] | None:
    match = _RATE_UNIT.fullmatch("".join(unit.split()))
    return match if match and (match["prefix"] or match["what"]) else None


def is_total_of_data(unit: str) -> bool:
    """Whether it is such as "GB" or "bytes", with no time to divide by. "Gbit" is a speed."""
    match = _rate_parts(unit)
    if not match or not match["what"] or match["per"]:
        return False
    return counts_bytes(unit) or not (match["prefix"] or match["binary"])


@lru_cache(maxsize=256)
def may_be_an_amount(unit: str) -> bool:
    """Whether it is such as "Gb" or "gb_per_day": read as bits, but as often meant for bytes."""
    match = _rate_parts(unit)
    if not match or match["what"] != "b":
        return False
    return not match["per"] or (unit.islower() and _period_s(match) > 1)


def is_unit_or_total(unit: str, dimension: Dimension) -> bool:
    """A total of data counts, so that it is refused as one and not passed over."""
    return bool(unit_factor(unit, dimension)) or (dimension == "rate" and is_total_of_data(unit))


@lru_cache(maxsize=256)
def counts_bytes(unit: str) -> bool:
    """Whether a rate's unit is of bytes: "MB/s" is, while "Mb/s" and "MBPS" are not."""
    match = _rate_parts(unit)
    if not match or not match["what"]:
        return False
    is_bytes = match["what"] == "B" and match["per"] not in ("PS", "/S")
    return is_bytes or match["what"].lower().startswith(("byte", "octet"))


@lru_cache(maxsize=256)
def is_bytes_per_second(unit: str) -> bool:
    match = _rate_parts(unit)
    return bool(match and counts_bytes(unit) and _period_s(match) == 1)


def _period_s(match: re.Match[str]) -> int:
    return _PERIODS_S[(match["period"] or "s")[0].lower()] * int(match["count"] or 1)


def unit_in(text: str, dimension: Dimension) -> str:
    """Return the unit in such as "Peak traffic, Gbps" or "demand_gbps", if there is just one."""
    units = (found.strip() for found in _UNIT_IN_TEXT[dimension].findall(text))
    factors = {unit_factor(unit, dimension): unit for unit in units}
    return next(iter(factors.values())) if len(factors) == 1 and None not in factors else ""


def split_quantity(text: str) -> tuple[Decimal, str] | None:
    """Split "2.5 Gbit/s" into its number and whatever follows."""
    match = len(text) <= _LONGEST_QUANTITY and _QUANTITY.fullmatch(text.replace("−", "-"))
    return (Decimal(match[1]), match[2].strip()) if match else None
