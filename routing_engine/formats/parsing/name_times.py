"""The time in a file's name."""

import re

_CLOCK = (
    r"(?:[-_T ./]{0,3}(?P<hour>[0-2]\d)(?:[-_:.h/]?(?P<minute>[0-5]\d)"
    r"(?:[-_:.m]?(?P<second>[0-5]\d)(?:\.\d{3})?)?)?(?P<zone>Z|\+\d\d:?\d\d)?)?(?!\d)"
    r"(?:[ _]?(?P<half>[AP]M)(?![a-z]))?"
)
_YEAR = r"(?:19[7-9]|20\d)\d"
_DATES = [
    re.compile(rf"(?<!\d)(?P<date>{date}){_CLOCK}", re.ASCII | re.IGNORECASE)
    for date in (
        rf"{_YEAR}(?P<mark>[-_./]?)(?:0[1-9]|1[0-2])(?P=mark)[0-3]\d",
        rf"[0-3]?\d(?P<mark>[-_.])[0-3]?\d(?P=mark){_YEAR}",
        rf"[0-3]?\d[-_ ]?(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*[-_ ]?{_YEAR}",
        rf"{_YEAR}-(?:0[1-9]|1[0-2])(?![-_.]?\d)",
    )
]
_UNIX = re.compile(r"(?<![\da-fA-F])1\d{9}(\d{3}){0,3}(?![\da-fA-F])", re.ASCII)


def time_in_name(name: str) -> str:
    """Return the time as a table would have it, or "" if the name has none.

    >>> time_in_name("IntraTM-2005-01-31-00-30.xml")
    '2005-01-31 00:30:00'
    """
    for pattern in _DATES:
        if found := pattern.search(name):
            clock = ":".join(found[part] or "00" for part in ("hour", "minute", "second"))
            words = (found["date"].replace("_", "-"), clock, found["half"], found["zone"])
            return " ".join(filter(None, words))
    unix = _UNIX.search(name)
    return unix[0] if unix else ""
