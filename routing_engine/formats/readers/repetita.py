"""REPETITA's graph and demands files. Nodes are known by their position in the list."""

import re
from itertools import pairwise

from routing_engine.formats.parsing.draft import Draft, Kind
from routing_engine.formats.parsing.identifiers import keep_ids_only_if_distinct

_OPENING = re.compile(r"(NODES|EDGES|DEMANDS) (\d{1,12})")
_SECTIONS: dict[str, tuple[Kind, tuple[str, ...]]] = {
    "NODES": ("nodes", ("label", "x", "y")),
    "EDGES": ("links", ("id", "source", "target", "igp_cost", "capacity", "delay")),
    "DEMANDS": ("flows", ("id", "source", "target", "demand")),
}


def read(text: str, draft: Draft) -> None:
    draft.format = "REPETITA"
    draft.units = {"capacity": "kbps", "demand": "kbps", "delay": "us"}
    lines = [
        (number, words)
        for number, words in enumerate(map(str.split, text.split("\n")), 1)
        if words and not words[0].startswith("#")
    ]
    starts = [
        i
        for i, (_, words) in enumerate(lines)
        if words[0] in _SECTIONS and _OPENING.fullmatch(" ".join(words))
    ]
    for start, end in pairwise([*starts, len(lines)]):
        _read_section(lines[start:end], draft)
    keep_ids_only_if_distinct(draft.links)
    keep_ids_only_if_distinct(draft.flows)


def _read_section(lines: list[tuple[int, list[str]]], draft: Draft) -> None:
    (opening, (name, promised)), rows = lines[0], lines[1:]
    kind, fields = _SECTIONS[name]
    if rows and rows[0][1][0] == "label":
        del rows[0]
    if len(rows) != int(promised):
        hint = "; is the file cut short?" if len(rows) < int(promised) else ""
        draft.problem(draft.line(opening), f"expected {promised} {kind}, found {len(rows)}{hint}")
    for position, (number, words) in enumerate(rows):
        if len(words) == len(fields):
            values: dict[str, object] = {"id": position, "one_way": True}
            values.update(zip(fields, words, strict=True))
            draft.add(kind, draft.line(number), values)
        else:
            draft.wrong_width(draft.line(number), len(words), len(fields))
