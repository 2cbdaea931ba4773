"""What a heading or a metric's name says that it counts: which direction, and in what unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from routing_engine.formats.parsing.heading_words import word_set, words_of
from routing_engine.formats.parsing.units import is_total_of_data, unit_factor, unit_in

# Stands for the unit of a running total of octets.
TOTAL = "octets"
IN, OUT = "in", "out"
OPPOSITE = {IN: OUT, OUT: IN}
DIRECTIONS = {
    **dict.fromkeys(word_set("in inbound input incoming ingress rx receive received recv"), IN),
    **dict.fromkeys(word_set("out outbound output outgoing egress tx transmit sent"), OUT),
    "transmitted": OUT,
}
_BYTES = word_set("octets octet bytes byte")
_RATE_WORDS = word_set("rate irate deriv derivative")
_PEAKS = word_set("peak max maximum p95 95th 95 percentile pct95")
_TRAFFIC = _BYTES | _RATE_WORDS | word_set("traffic load throughput bits bitrate value demand")
_FILLERS = word_set(
    "if hc total counter counters cumulative avg average mean current last measured interface port "
    "link data per s sec second bandwidth bw usage used"
)
_NOT_TRAFFIC = re.compile(
    r"(?<![a-z])(err(or)?s?|errs|discards?|drops?|dropped|pkts|packets?|pps|speed|status|percent"
    r"|util\w*|mtu|uptime|prev|multicast|broadcast)(?![a-z])|%"
)
_JOINED = re.compile(r"(?i)(?<![a-z])(?:if)?(hc)?(in|out|rx|tx)(?=octets|bytes|bits|[kmg]?bps)")
_BRACKETED = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]+?)\s*[)\]]")
_LABELS = re.compile(r"\{.*\}")
_PREPOSITION = re.compile(r"\w\W*[ (]in [kmgt]?i?b", re.IGNORECASE)
_TIMES_EIGHT = re.compile(r"\*\s*8\s*$|^\s*8\s*\*")
LONGEST_NAME = 500
_PEAK_RANK = 8


class Figure(NamedTuple):
    """Either part may be unsaid. Of several columns for a direction, the lowest `rank` is used."""

    direction: str = ""
    unit: str = ""
    rank: int = 0
    name: str = ""

    @property
    def is_peak(self) -> bool:
        return self.rank >= _PEAK_RANK


@lru_cache(maxsize=1024)
def figure_headed(heading: str) -> Figure | None:
    """Recognise a column of traffic, such as "mbps", "In Rate (bps)" or "ifHCOutOctets"."""
    if len(heading) > LONGEST_NAME or not (found := figure_named(heading)):
        return None
    unit = _stated_unit(heading)
    words = set(_words(heading.replace(unit, " ") if unit else heading))
    known = _TRAFFIC | _FILLERS | _PEAKS | DIRECTIONS.keys()
    says_traffic = found.direction or found.unit or words & _TRAFFIC
    return found if says_traffic and words <= known else None


@lru_cache(maxsize=1024)
def figure_named(name: str) -> Figure | None:
    """Read a metric's name, or a query. It is None if that counts errors, packets or the like."""
    name = _LABELS.sub("", name[:LONGEST_NAME])
    words = _words(name)
    if _NOT_TRAFFIC.search(" ".join(words) + "%" * ("%" in name)):
        return None
    directions = {DIRECTIONS[word] for word in words if word in DIRECTIONS}
    direction = OUT if OUT in directions else IN if directions else ""
    unit = _stated_unit(name) or _implied_unit(name, set(words))
    is_narrow = unit == TOTAL and "hc" not in words
    rank = (
        _PEAK_RANK * (not _PEAKS.isdisjoint(words)) + 4 * (not unit) + (unit == TOTAL) + is_narrow
    )
    return Figure(direction, unit, rank, name)


def may_only_name_a_unit(heading: str) -> bool:
    """Whether "in" may be no direction, as in "Traffic in Mbps"."""
    return bool(_PREPOSITION.search(heading))


def unit_named(text: str) -> str:
    """Read a unit that stands by itself, as in a column of units."""
    if text.casefold() in _BYTES:
        return TOTAL
    return text if unit_factor(text, "rate") else unit_in(text, "rate")


def _words(name: str) -> list[str]:
    return words_of(_JOINED.sub(r" \1 \2 ", name))


def _stated_unit(name: str) -> str:
    notes = (note for note in _BRACKETED.findall(name) if len(note) > 1)
    units = (note for note in notes if unit_factor(note, "rate") and not is_total_of_data(note))
    return next(units, "") or unit_in(_JOINED.sub(r" \1 \2 ", name), "rate")


def _implied_unit(name: str, words: set[str]) -> str:
    """A sum with a counter, other than its rate in bits, could be in any unit."""
    if "bits" in words and words & _RATE_WORDS:
        return "bps"
    if not words & _BYTES or words & {"increase", "delta"}:
        return ""
    if re.search(r"[*/]", _TIMES_EIGHT.sub("", name)):
        return ""
    if words & _RATE_WORDS:
        return "bps" if _TIMES_EIGHT.search(name) else "B/s"
    return "" if "*" in name else TOTAL
