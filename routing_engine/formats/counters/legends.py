"""A column's heading or a graph's legend as labels: "r1 xe-0/0/0 in", "A -> B (Mbps)"."""

import re

from routing_engine.formats.counters.figures import (
    DIRECTIONS,
    LONGEST_NAME,
    figure_headed,
    figure_named,
)
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.parsing.pair_names import known_ends, labels, lone_end, possible_ends
from routing_engine.formats.parsing.traffic_words import counts_packets

_BRACES = re.compile(r"\{.*\}")
_ARROW = re.compile(r"[-=–—]>|[→⟶⇒➔➜]")
_BREAKS = re.compile(r"[\s_.:,|(\[-]+")
_ROUTER_ENDS = (re.compile(r"[\s,|]|:(?!\d+(?:\s|$))|$"), re.compile(r"[/_.-]"))
_PUNCTUATION = " -–—:,|_./"
_GRAPH_WORDS = re.compile(r"^(?:(?:traffic|interface|port)[\s:][\s:–—-]*)+", re.IGNORECASE)
_MOST_WORDS_OF_A_FIGURE = 5


def labels_in(legend: str, title: str, routers: Routers) -> dict[str, str]:
    """What it counts is under "metric". `title` names the port, if the legend does not."""
    legend = legend[:LONGEST_NAME]
    if "=" in legend and (found := labels(legend)) and not _ARROW.search(legend):
        return {"metric": _BRACES.sub("", legend)} | found if "{" in legend else found
    if known_ends(legend, routers.names):
        return _port_in(legend, routers) or {}
    name, metric = _split_figure(legend)
    port = _port_in(name, routers)
    if not port:
        port = _port_in(f"{title} {name}".strip(), routers) if title else None
    return (port or {"router": name or title}) | {"metric": metric}


def _split_figure(legend: str) -> tuple[str, str]:
    """Return the port's name, and the words before or after it that say what is counted."""
    if _is_figure(legend):
        return "", legend
    breaks = list(_BREAKS.finditer(legend))
    ends = [(legend[: x.start()], legend[x.start() :]) for x in breaks[-_MOST_WORDS_OF_A_FIGURE:]]
    starts = [(legend[x.end() :], legend[: x.start()]) for x in breaks[:_MOST_WORDS_OF_A_FIGURE]]
    name, after = next((cut for cut in ends if _is_figure(cut[1])), (legend, ""))
    figure = figure_named(after)
    if figure and not figure.direction:
        for rest, before in reversed(starts):
            if _is_figure(before):
                return rest.removesuffix(after), f"{before} {after}"
    return name, after


def _is_figure(text: str) -> bool:
    """Errors and packets count too, so that they are not taken for traffic."""
    words = re.findall(r"[^\W_]+", text.casefold())
    if not words or _ARROW.search(text):
        return False
    if figure_named(text):
        return bool(figure_headed(text)) and not words[0].isdecimal()
    is_metric = len(words) == 1 and words[0].startswith("if")
    others = [word for word in words if word not in DIRECTIONS]
    is_other = all(counts_packets(word) or not figure_named(word) for word in others)
    return is_metric or (is_other and len(others) < len(words))


def _port_in(text: str, routers: Routers) -> dict[str, str] | None:
    text = text.strip()
    if len(pairs := known_ends(text, routers.names)) == 1:
        return {"source": pairs[0][0], "target": pairs[0][1]}
    if _ARROW.search(text) and (ends := lone_end(text) or next(iter(possible_ends(text)), None)):
        if routers.named(ends[0]) or not (port := _router_first(ends[0], routers)):
            return {"source": ends[0], "target": ends[1]}
        return port | {"description": ends[1]}
    return _router_first(text, routers)


def _router_first(text: str, routers: Routers) -> dict[str, str] | None:
    """The router's name, then its interface's, and then any description."""
    strong, weak = ([cut.start() for cut in ends.finditer(text)] for ends in _ROUTER_ENDS)
    lookups = [
        *((cut, routers.exactly) for cut in reversed(strong)),
        *((cut, routers.named) for cut in strong[:1] if "/" not in text[:cut] and text[cut:]),
        *((cut, routers.named) for cut in weak if text[cut] in "/_"),
        *((cut, routers.exactly) for cut in reversed(weak)),
    ]
    cut = next((cut for cut, find in lookups if find(text[:cut])), None)
    if cut is None:
        return None
    rest = _GRAPH_WORDS.sub("", text[cut:].strip(_PUNCTUATION))
    name, _, description = rest.partition(" ")
    if name.casefold() in ("to", "from"):
        name, description = rest, rest
    name, description = name.rstrip(_PUNCTUATION), description.strip(_PUNCTUATION)
    return {"router": text[:cut], "interface": name, "description": description}
