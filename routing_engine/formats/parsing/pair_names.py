"""The two nodes that a column's heading names, as in "A -> B" or `bps{src="A",dst="B"}`."""

import re
from collections.abc import Container
from itertools import product

from routing_engine.formats.parsing.fields import meaning
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.units import unit_factor

_ARROW = re.compile(r"[-=–—]*>+|[→⟶⇒➔➜]")
_SEPARATORS = [re.compile(r"[\s_-]to[\s_-]", re.IGNORECASE), re.compile(r"--|__|[-–—_:/|,]")]
_SPACES = re.compile(r"\s+")
_LABEL = re.compile(r"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^,}"']*))""")
_END_LABELS = (
    re.compile(r"src|source|from|ingress|origin", re.IGNORECASE),
    re.compile(r"dst|dest|target|to(?![a-z])|egress", re.IGNORECASE),
)
_RATE = r"[a-z]{0,4}(?:bps|(?:b|bits?|bytes?)(?:/|[_ ]per[_ ])s(?:ec(?:ond)?)?)"
_UNITS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"[(\[]\s*(?:in )?({_RATE}|[a-z]{{1,4}}bits?|[a-z]{{1,9}}/\d{{0,4}} ?[a-z]+)\s*[)\]]$",
        rf"(?:^|[\s_,])({_RATE})(?=$|\s*\{{)",
    )
]
LONGEST_HEADING = 1000


def split_unit(heading: str) -> tuple[str, str]:
    """Return the heading less its unit of rate, and that unit or ""."""
    for pattern in _UNITS:
        if (found := pattern.search(heading)) and unit_factor(found[1], "rate"):
            return (heading[: found.start()] + heading[found.end() :]).strip(" ,"), found[1]
    return heading, ""


def labels(heading: str) -> dict[str, str]:
    """Return the labels of a Prometheus series."""
    return {name: "".join(value).strip() for name, *value in _LABEL.findall(heading)}


def possible_ends(heading: str, at_spaces: bool = True) -> list[tuple[str, str]]:
    """Return every way to read a source and a target. A name may hold a separator itself."""
    if len(heading) > LONGEST_HEADING:
        return []
    found = labels(heading)
    if ends := list(product(_end_labels(found, 0), _end_labels(found, 1))):
        return ends
    cuts = list(_ARROW.finditer(heading))
    separators = [*_SEPARATORS, _SPACES] if at_spaces else _SEPARATORS
    cuts = cuts or [cut for separator in separators for cut in separator.finditer(heading)]
    ends = [(heading[: cut.start()].strip(), heading[cut.end() :].strip()) for cut in cuts]
    return [pair for pair in ends if all(pair)]


def known_ends(heading: str, names: Container[str]) -> list[tuple[str, str]]:
    """Of `possible_ends`, return those that are both among these folded names."""
    ends = dict.fromkeys(possible_ends(heading))
    return [pair for pair in ends if all(folded(end) in names for end in pair)]


def spells_a_pair(text: str) -> bool:
    """Whether this is a pair whatever the nodes are called: it has an arrow, or labels for both."""
    found = labels(text[:LONGEST_HEADING])
    return bool(_ARROW.search(text[:LONGEST_HEADING]) or all(_end_labels(found, e) for e in (0, 1)))


def lone_end(text: str) -> tuple[str, str] | None:
    """Read such as "A ->" or `{src="A"}`, where a collector had no name for the other end."""
    if len(text) > LONGEST_HEADING:
        return None
    found = labels(text)
    sources, targets = _end_labels(found, 0), _end_labels(found, 1)
    ends = (
        ["".join(sources[:1]), "".join(targets[:1])] if sources or targets else _ARROW.split(text)
    )
    ends = [end.strip() for end in ends]
    return (ends[0], ends[1]) if len(ends) == 2 and not all(ends) else None


def _end_labels(found: dict[str, str], end: int) -> list[str]:
    """A label such as `src` wins over one such as `src_router` or `src_port`."""
    field = ("source", "target")[end]
    exact = [name for name in found if (known := meaning(name, "flows")) and known.field == field]
    return [found[name] for name in exact or filter(_END_LABELS[end].match, found)]
