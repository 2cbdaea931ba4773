"""Headings that no list has, understood word by word: "Local Device", "Commit Rate"."""

import re

from routing_engine.formats.parsing.draft import Kind


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_SIDES = {
    "source": word_set("a local from src source near origin ingress head left"),
    "target": word_set(
        "b z remote to dst dest destination target far neighbor neighbour peer egress tail right"
    ),
}
# Too weak to name an end, but enough to tell which of two is which.
_LEANINGS = {
    "source": _SIDES["source"] | word_set("in input entry exporter headend"),
    "target": _SIDES["target"] | word_set("out output exit next nexthop nh tailend endpoint"),
}
# What an end may be. A router is a better one than the site that it stands in.
_THINGS = (
    word_set("device router node host hostname system sysname sys switch ne pe"),
    word_set("site pop location loc city"),
    word_set("termination"),
)
_FILLERS = word_set("side end endpoint name id")
_FAR_SIDES = word_set("remote neighbor neighbour peer")
_RATES = word_set("bandwidth bw rate bitrate")
_OF_A_DELAY = word_set("link measured avg average mean min minimum")
# The words that name each figure, and those that may stand beside them.
_FIGURES: dict[Kind, dict[str, tuple[frozenset[str], frozenset[str]]]] = {
    "links": {
        "capacity": (
            _RATES | word_set("capacity speed cir"),
            word_set("link port line circuit commit committed interface if high max maximum total")
            | word_set("physical installed nominal provisioned configured contracted information"),
        ),
        "round_trip": (
            word_set("rtt round roundtrip ping"),
            word_set("trip time delay latency") | _OF_A_DELAY,
        ),
        "delay": (
            word_set("delay latency owd"),
            word_set("one way oneway propagation") | _OF_A_DELAY,
        ),
        "length": (
            word_set("length distance"),
            word_set("link fibre fiber route cable span circuit"),
        ),
        "igp_cost": (word_set("igp isis ospf"), word_set("metric cost weight link")),
    },
    "flows": {
        "demand": (
            _RATES | word_set("demand traffic throughput load"),
            word_set("peak avg average mean p95 95th 95 percentile max maximum total busy hour")
            | word_set("measured forecast offered flow data"),
        ),
    },
    "nodes": {"id": (_THINGS[0], word_set("name"))},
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


def is_target_first(first: str, second: str) -> bool:
    """Whether two ends' headings seem the other way round, as labels in alphabetical order are."""

    def leaning_to_source(heading: str) -> int:
        words = set(words_of(heading))
        return len(words & _LEANINGS["source"]) - len(words & _LEANINGS["target"])

    return leaning_to_source(first) < leaning_to_source(second)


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
