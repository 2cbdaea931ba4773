"""Figures and lists in words. Numbers round exactly as on the pages (static/js/lib/format.js)."""

import math
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal

_RATE_UNITS = (("Tbps", 1e6), ("Gbps", 1e3), ("Mbps", 1.0), ("kbps", 1e-3))
_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)
_MOST_NAMED = 3


def fixed(value: float, decimals: int) -> str:
    """A half rounds up, as in a browser. Python's own formats round it to even."""
    return f"{Decimal(float(value)).quantize(Decimal(10) ** -decimals, context=_HALF_UP):,f}"


def four_digits(value: float) -> str:
    """Four significant digits, without trailing zeros."""
    rounded = Context(prec=4, rounding=ROUND_HALF_UP).create_decimal(repr(float(value)))
    return f"{rounded.normalize():,f}"


def padded_percent(share: float) -> str:
    """With its decimals even where they are zeros, so that a column lines up."""
    return fixed(share * 100, 2 if 0 < abs(share) < 0.01 else 1) + "%"


def percent(share: float) -> str:
    return padded_percent(share).removesuffix("%").rstrip("0").rstrip(".") + "%"


def percent_floor(share: float) -> str:
    """A proven floor rounds down, so that it stays true as written."""
    return fixed(math.floor(share * 1e4 + 1e-6) / 100, 2).rstrip("0").rstrip(".") + "%"


def percent_ceiling(share: float, padded: bool = False) -> str:
    """A proven ceiling rounds up, so that it stays true as written."""
    return (padded_percent if padded else percent)(math.ceil(share * 1e3 - 1e-6) / 1e3)


def above(share: float, threshold: float) -> str:
    """Both figures, unless they round to the same."""
    reached, limit = percent(share), percent(threshold)
    return f"just over {limit}" if reached == limit else f"{reached}, over {limit}"


def part_of(share: float) -> str:
    """A part of a whole is never rounded to all of it."""
    return "over 99.9%" if 0.9995 < share < 1 - 1e-6 else percent(share)


def rate(mbps: float) -> str:
    suitable = (unit for unit in _RATE_UNITS if abs(mbps) >= unit[1] * 0.99995)
    name, size = next(suitable, ("Mbps", 1.0))
    return f"{four_digits(0 if abs(mbps) < 1e-6 else mbps / size)} {name}"


def price(amount: float, is_floor: bool = False) -> str:
    """In whatever currency the operator has in mind. A proven floor rounds down."""
    amount = math.floor(amount * 1e3 + 1e-6) / 1e3 if is_floor else amount
    return fixed(amount, 3).rstrip("0").rstrip(".")


def duration(seconds: float) -> str:
    """In minutes under an hour, in hours under two days, and else in days."""
    if seconds < 3600:
        return f"{four_digits(seconds / 60)} min" if seconds >= 60 else f"{seconds:g} s"
    size, unit = (3600, "h") if seconds < 2 * 86_400 else (86_400, "days")
    return f"{fixed(seconds / size, 1).removesuffix('.0')} {unit}"


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def listed(names: Sequence[str], count: int | None = None) -> str:
    """The first few, and how many more there are of them, or of `count` in all."""
    more = (len(names) if count is None else count) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
