"""The names of line speeds, such as "STM-64x4", "2x10G + 1x STM-1" or "100GBASE-LR4"."""

import re
from decimal import Decimal

from routing_engine.formats.parsing.units import unit_factor

_OC1_MBPS = Decimal("51.84")
_CARRIERS_MBPS = {"t1": 1.544, "ds1": 1.544, "e1": 2.048, "e3": 34.368, "t3": 44.736, "ds3": 44.736}
_TIMES = r"\s*[x×*]\s*"
_SPEED = re.compile(
    rf"(?<![\w.,])(?:(?P<times>\d{{1,3}}){_TIMES})?(?:"
    r"(?P<sonet>OC|STM|STS)[- ]?(?P<level>\d{1,4})c?"
    r"|(?P<carrier>[TE][13]|DS-?[13])"
    r"|(?P<base>\d{1,4}(?:\.\d)?)(?P<giga>G)?[- ]?BASE(?:-?[A-Z][A-Z0-9]{0,5})?"
    r"|(?P<number>\d{1,9}(?:[.,]\d{1,9})?)(?P<upto>\s*(?:-|–|to|/)\s*\d{1,9}(?:\.\d{1,9})?)?\s*-?"
    r"(?P<unit>(?:[kMGT]|kilo|mega|giga?|tera)(?:b(?:its?)?(?:ps|/s(?:ec)?|s)?|b?E)?)"
    r"|(?P<gigabit>GigE|Gb?E|Gigabit)|(?P<fast>Fast[- ]?Ethernet)"
    rf")(?:\s*\(?{_TIMES}(?P<times_after>\d{{1,3}})(?![.,]?\d)\)?)?(?!\w)",
    re.IGNORECASE,
)
# Such as ge-0/0/1, GE 0/1 or e1/1. In "OC-12/48" and "STM1/4" the numbers are speeds.
_INTERFACE = re.compile(
    r"(?<![\w.,])(?!OC|STM|STS)[A-Za-z]{1,24}[- ]?\d{1,3}(?:/\d{1,3})+(?:[.:]\d{1,5})?"
    r"(?![\w/])(?!\s*[kMGT]b)",
    re.IGNORECASE,
)
_OPTIC = re.compile(r"\b(?:[SLEZFDC]R\d?|[SL]X|CWDM4|Q?SFP(?:\+|28|56|-DD)?|XFP|CFP\d?)(?![\w+])")
# A speed may be said again in brackets, as in "100G (4x25G)".
_SAID_TWICE = re.compile(r"([^()]*)\(([^()]*)\)")
_SEVERAL = re.compile(r"[xX×*+]")
_LANES_MBPS = (25_000, 50_000)
_MOST_LINES = 9_999


def named_speed_mbps(text: str) -> float | None:
    """Read text that is nothing but line speeds, and perhaps an interface's or an optic's name."""
    text = _without_names(text)
    twice = _SAID_TWICE.fullmatch(text)
    speeds = {_sum_mbps(part) for part in twice.groups() if part.strip()} if twice else set()
    return _sum_mbps(text) or (speeds.pop() if len(speeds) == 1 else None)


def member_speeds_mbps(text: str) -> list[float]:
    """The speed of each line that such text names. The lanes of one optic are one line.

    >>> member_speeds_mbps("200G (2 x 100G)"), member_speeds_mbps("100G (4x25G)")
    ([100000.0, 100000.0], [100000.0])
    """
    if not _SEVERAL.search(text) or not (whole_mbps := named_speed_mbps(text)):
        return []
    plain = _without_names(text)
    if not (speeds := _each_mbps(plain)) and (twice := _SAID_TWICE.fullmatch(plain)):
        outside, inside = map(_each_mbps, twice.groups())
        is_lanes = outside and inside and (_OPTIC.search(text) or inside[0] in _LANES_MBPS)
        speeds = outside if is_lanes else max(outside, inside, key=len)
    return list(map(float, speeds)) or [whole_mbps]


def _without_names(text: str) -> str:
    return _OPTIC.sub("", _INTERFACE.sub("", text[:200])).strip(" :-")


def _sum_mbps(text: str) -> float | None:
    return float(sum(_each_mbps(text))) or None


def _each_mbps(text: str) -> list[Decimal]:
    speeds: list[Decimal] = []
    for part in text.strip(" :-").split("+"):
        match = _SPEED.fullmatch(part.strip())
        if not match or match["upto"] or not _speed(match) or _times(match) > _MOST_LINES:
            return []
        speeds += [_line_speed(match)] * _times(match)
    return speeds


def label_speed_mbps(label: str) -> float | None:
    """Find the line speed in free text. Of a range or a choice, this is the lowest.

    >>> label_speed_mbps("Leased OC-192c"), label_speed_mbps("2 x 2.5 Gbps + 1G")
    (9953.28, 6000.0)
    """
    parts = [_lowest(part) for part in _INTERFACE.sub(" ", label).split("+")]
    if speeds := list(filter(None, parts)):
        return float(sum(speeds))
    # With no other speed, that of a gigabit interface will do.
    return 1000.0 if re.search(r"(?i)(?<!\w)(GigE|Gb?E)[- ]\d+/", label) else None


def _lowest(text: str) -> Decimal | None:
    return min(filter(None, map(_speed, _SPEED.finditer(text))), default=None)


def _speed(match: re.Match[str]) -> Decimal:
    return _line_speed(match) * _times(match)


def _times(match: re.Match[str]) -> int:
    return int(match["times"] or 1) * int(match["times_after"] or 1)


def _line_speed(match: re.Match[str]) -> Decimal:
    """It is 0 where the unit is not a rate's."""
    if match["sonet"]:
        speed = _OC1_MBPS * int(match["level"]) * (3 if match["sonet"].upper() == "STM" else 1)
    elif match["carrier"]:
        speed = Decimal(str(_CARRIERS_MBPS[match["carrier"].lower().replace("-", "")]))
    elif match["base"]:
        speed = Decimal(match["base"]) * (1000 if match["giga"] else 1)
    elif match["number"]:
        factor = unit_factor(match["unit"].lower(), "rate")
        if factor is None:
            return Decimal(0)
        number = re.sub(r",(?=\d{3}$)", "", match["number"]).replace(",", ".")
        speed = Decimal(number) * factor
    else:
        speed = Decimal(1000 if match["gigabit"] else 100)
    return speed
