"""Many cells at once, where each is a bare number or no measurement."""

import re
from collections.abc import Sequence
from decimal import Decimal

import msgspec
import numpy as np

from routing_engine.formats.limits import MAX_RATE_MBPS
from routing_engine.model.plan import Floats

_NUMBERS = msgspec.json.Decoder(list[float | None])
# Such as 1.200, which is a thousand times more if the point groups thousands.
_THREE_DECIMALS = re.compile(rb"\.\d{3},(?:(?<=,[1-9].{5})|(?<=,[1-9]\d.{5})|(?<=,[1-9]\d\d.{5}))")


def listed(cells: Sequence[str], decimal_mark: str) -> bytes | None:
    """The cells with decimal points, and a comma on either side of each.

    None if one holds anything but digits, an exponent and the mark, which may be "" for none.
    """
    text = "\n".join(["", *cells, ""]).encode(errors="replace")
    for word in (b"NaN", b"nan", b"null") if b"n" in text or b"N" in text else ():
        text = text.replace(b"\n%b\n" % word, b"\n\n").replace(b"\n%b\n" % word, b"\n\n")
    if text.translate(None, b"0123456789eE+-\n" + decimal_mark.encode()):
        return None
    return text.translate(bytes.maketrans(b",\n", b".,"))


def with_three_decimals(text: bytes) -> int | None:
    """The position of the first such cell."""
    marks = np.frombuffer(text, np.uint8)
    may_have = ((marks[:-4] == ord(".")) & (marks[4:] == ord(",")) & (marks[2:-2] > ord("."))).any()
    found = _THREE_DECIMALS.search(text) if may_have else None
    return text.count(b",", 1, found.start()) if found else None


def rates_mbps(text: bytes, factor: Decimal) -> Floats | None:
    """Each number times the factor, rounded once, or NaN for none. None unless all are rates."""
    _, digits, power = factor.normalize().as_tuple()
    if digits not in ((1,), (8,)):  # only a power of two multiplies a float exactly
        return None
    if power:
        text = b"," + text[1:].replace(b",", b"e%d," % int(power))
    blank = b",e%d," % int(power) if power else b",,"
    if blank in text:
        text = text.replace(blank, b",null,").replace(blank, b",null,")
    try:
        numbers = _NUMBERS.decode(b"[%b]" % text[1:-1])
    except msgspec.DecodeError:
        return None
    mbps = np.array(numbers, np.float64) * digits[0]
    return None if (np.signbit(mbps) | (mbps > MAX_RATE_MBPS)).any() else mbps
