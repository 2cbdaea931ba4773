"""SNDlib's native text format, for whole networks and for demands alone."""

import re

from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.readers.sndlib import add_demand, add_link, set_unit

_OPENING = re.compile(r"([A-Z_]+) \(( \))?")
_ENDS = r"(?P<id>\S+) \( (?P<source>\S+) (?P<target>\S+) \)"
# Each section's row, and how to describe it when a line does not fit.
_ROWS = {
    "NODES": (re.compile(r"(?P<id>\S+)( \( ((?P<x>\S+) (?P<y>\S+) )?\))?"), "id ( x y )"),
    "LINKS": (
        re.compile(_ENDS + r" (?P<installed>\S+) \S+ \S+ \S+ \( (?P<modules>(\S+ \S+ )*)\)"),
        "id ( source target ) capacity and three costs ( pairs of capacity and cost )",
    ),
    "DEMANDS": (
        re.compile(_ENDS + r" (?P<routing_unit>\S+) (?P<value>\S+) \S+"),
        "id ( source target ) routing_unit value max_path_length",
    ),
}


def read(text: str, draft: Draft) -> None:
    draft.format = "SNDlib native"
    section, opened_at, depth = "", "", 0
    for number, raw in enumerate(text.split("\n"), 1):
        line = " ".join(re.findall(r"[()]|[^\s()]+", raw.partition("#")[0]))
        place = draft.line(number)
        if not line or line.startswith("?"):
            continue
        if opening := _OPENING.fullmatch(line) if not depth else None:
            section, opened_at, depth = opening[1], place, 0 if opening[2] else 1
        elif not depth:
            draft.problem(place, "expected the start of a section, such as 'LINKS ('")
        elif line == ")":
            depth -= 1
        elif section in _ROWS:
            _read_row(section, line, place, draft)
        elif section == "META":
            key, _, value = line.partition("=")
            if key.strip() == "unit":
                set_unit(value.strip(), draft)
            elif key.strip() == "time":
                draft.time = value.strip()
        else:
            depth = max(0, depth + line.count("(") - line.count(")"))
    if depth:
        draft.problem(opened_at, f"{section} is never closed; is the file cut short?")


def _read_row(section: str, line: str, place: str, draft: Draft) -> None:
    pattern, form = _ROWS[section]
    if not (match := pattern.fullmatch(line)):
        draft.problem(place, f"expected {form}")
    elif section == "NODES":
        draft.add("nodes", place, match.groupdict())
    else:
        ends = {name: match[name] for name in ("id", "source", "target")}
        if section == "LINKS":
            add_link(draft, place, ends, match["installed"], match["modules"].split()[::2])
        else:
            add_demand(draft, place, ends, match["value"], match["routing_unit"])
