"""Headings that no list has, understood word by word: "Local Device", "Commit Rate"."""

import re

from routing_engine.formats.parsing.draft import Kind


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_SIDES = {
    "source": _set("a local from src source near origin ingress head left"),
    "target": _set(
        "b z remote to dst dest destination target far neighbor neighbour peer egress tail right"
    ),
}
# What an end may be. A router is a better one than the site that it stands in.
_THINGS = (
    _set("device router node host hostname system sysname sys switch ne pe"),
    _set("site pop location loc city"),
    _set("termination"),
)
_FILLERS = _set("side end endpoint name id")
_FAR_SIDES = _set("remote neighbor neighbour peer")
_RATES = _set("bandwidth bw rate bitrate")
_OF_A_DELAY = _set("link measured avg average mean min minimum")
# The words that name each figure, and those that may stand beside them.
_FIGURES: dict[Kind, dict[str, tuple[frozenset[str], frozenset[str]]]] = {
    "links": {
        "capacity": (
            _RATES | _set("capacity speed cir"),
            _set("link port line circuit commit committed interface if high max maximum total")
            | _set("physical installed nominal provisioned configured contracted information"),
        ),
        "round_trip": (
            _set("rtt round roundtrip ping"),
            _set("trip time delay latency") | _OF_A_DELAY,
        ),
        "delay": (_set("delay latency owd"), _set("one way oneway propagation") | _OF_A_DELAY),
        "length": (_set("length distance"), _set("link fibre fiber route cable span circuit")),
        "igp_cost": (_set("igp isis ospf"), _set("metric cost weight link")),
    },
    "flows": {
        "demand": (
            _RATES | _set("demand traffic throughput load"),
            _set("peak avg average mean p95 95th 95 percentile max maximum total busy hour")
            | _set("measured forecast offered flow data"),
        ),
    },
    "nodes": {"id": (_THINGS[0], _set("name"))},
}
_MONEY = re.compile(
    r"[$€£¥₹]|(?<![a-z])(eur|euros?|usd|gbp|chf|jpy|[sn]ek|nok|dkk|pln|czk|[ac][au]d|inr|dollars?"
    r"|mrc|nrc|price|currency|month(ly)?|annual|year(ly)?)(?![a-z])",
    re.IGNORECASE,
)


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", heading)
    return re.findall(r"[^\W_]+", spaced.casefold())


def field_by_words(heading: str, kind: Kind) -> str | None:
    words = set(words_of(heading))
    if words & {"two", "2"} and "way" in words and words & {"delay", "latency"}:
        words = words - {"two", "2", "way"} | {"roundtrip"}
    for field, (names, qualifiers) in _FIGURES[kind].items():
        if words & names and words <= names | qualifiers:
            return field
    if kind == "nodes":
        return None
    things = frozenset().union(*_THINGS)
    if words & (things | {"end", "side", "endpoint"}):
        words = {{"1": "a", "2": "b"}.get(word, word) for word in words}
    sides = [end for end, own in _SIDES.items() if words & own]
    return sides[0] if len(sides) == 1 and words <= _SIDES[sides[0]] | things | _FILLERS else None


def end_grade(heading: str) -> int:
    """Of several columns for one end, that of the lowest grade is used."""
    words = set(words_of(heading))
    return next((grade for grade, own in zip((1, 3, 4), _THINGS, strict=True) if words & own), 2)


def is_bare_device(heading: str) -> bool:
    """Such as "Hostname", which is a link's source where another column is its neighbour."""
    words = set(words_of(heading))
    return bool(words & _THINGS[0]) and words <= _THINGS[0] | {"name"}


def is_neighbour(heading: str) -> bool:
    return not _FAR_SIDES.isdisjoint(words_of(heading))


def speaks_of_money(text: str) -> bool:
    return bool(_MONEY.search(text))
