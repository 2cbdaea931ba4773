"""LEMON graph format, with the @oppositeLinks and @flows sections of the paper's programs."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from routing_engine.formats.parsing.draft import Draft, Kind, shown
from routing_engine.formats.readers.attributes import named_values

# The paper's packet size, which every row must fill in: it leaves the simulator's setting in force.
STANDARD_PACKET_BYTES = "590"
FLOW_COLUMNS = (
    *("id", "source", "target", "demand", "packet_bytes", "packets"),
    *("protocol", "start_s", "end_s", "k"),
)
_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*)"|(\([^()]*\)|\S+)')
_SECTIONS = ("nodes", "arcs", "edges", "oppositelinks", "flows", "attributes")


@dataclass
class _Row:
    place: str
    line: str
    comment: str

    @cached_property
    def tokens(self) -> list[str]:
        if '"' not in self.line and "(" not in self.line:
            return self.line.split()
        found = _TOKEN.findall(self.line)
        return [bare or re.sub(r"\\(.)", r"\1", quoted) for quoted, bare in found]


def read(text: str, draft: Draft) -> None:
    draft.format, draft.geographic = "LGF", False
    draft.units = {"capacity": "Mbps", "demand": "Mbps", "delay": "ms"}
    sections = _sections(text, draft)
    for name, rows in sections:
        if name == "nodes":
            _read_nodes(rows, draft)
        elif name in ("arcs", "edges"):
            for row, values in _table(rows, "links", draft):
                draft.add(
                    "links",
                    row.place,
                    {**values, "one_way": name == "arcs" or draft.options.one_way_links},
                )
        elif name == "flows":
            draft.check_count("flows", len(rows))
            for row in rows:
                _read_flow(row, draft)
        elif name == "attributes":
            attributes = {row.tokens[0]: row.tokens[-1] for row in rows}
            draft.name = attributes.get("name")
            draft.geographic = attributes.get("coordinates") == "geographic"
    _read_opposites([r for name, rows in sections if name == "oppositelinks" for r in rows], draft)


def _sections(text: str, draft: Draft) -> list[tuple[str, list[_Row]]]:
    sections: list[tuple[str, list[_Row]]] = []
    comment = ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("#"):
            comment = line[1:].strip()
            continue
        if line.startswith("@"):
            sections.append((line.split()[0][1:].lower(), []))
            if sections[-1][0] not in _SECTIONS:
                draft.warn(f"The section {shown(line)} is not used.")
        elif line and sections:
            sections[-1][1].append(_Row(draft.line(number), line, comment))
        comment = ""
    return sections


def _table(rows: list[_Row], kind: Kind, draft: Draft) -> list[tuple[_Row, dict[str, Any]]]:
    if not rows:
        return []
    draft.check_count(kind, len(rows) - 1)
    header = ["id" if name == "label" else name for name in rows[0].tokens if name != "-"]
    if any(name.isdecimal() for name in header):
        draft.problem(rows[0].place, "expected the names of the columns, such as 'label'")
        draft.raise_problems()
    if kind == "links":
        header = ["source", "target", *header]
    table = []
    for row in rows[1:]:
        if len(row.tokens) == len(header):
            table.append(
                (row, named_values(dict(zip(header, row.tokens, strict=True)), kind, draft))
            )
        else:
            draft.wrong_width(row.place, len(row.tokens), len(header))
    return table


def _read_nodes(rows: list[_Row], draft: Draft) -> None:
    table = _table(rows, "nodes", draft)
    switches = [(row, values) for row, values in table if values.get("type") != "T"]
    # The paper's files name each switch in a comment above its row.
    if all(0 < len(row.comment) <= 40 for row, _ in switches):
        for row, values in switches:
            values.setdefault("label", row.comment)
    for row, values in table:
        draft.add("nodes", row.place, values)


def _read_opposites(rows: list[_Row], draft: Draft) -> None:
    links = {entry.values.get("id"): entry.values for entry in draft.links}
    for row in rows:
        if len(row.tokens) != 2:
            draft.wrong_width(row.place, len(row.tokens), 2)
        elif unknown := [link_id for link_id in row.tokens if link_id not in links]:
            draft.problem(row.place, f"unknown link {shown(unknown[0])}")
        else:
            links[row.tokens[0]]["reverse"] = row.tokens[1]


def _read_flow(row: _Row, draft: Draft) -> None:
    required = len(FLOW_COLUMNS) - 1
    extras = [token for token in row.tokens[required:] if "=" in token]
    columns = row.tokens[: len(row.tokens) - len(extras)]
    if len(columns) not in (required, required + 1):
        draft.wrong_width(row.place, len(columns), required)
        return
    values = dict(zip(FLOW_COLUMNS, columns, strict=False))
    if values["packet_bytes"] == STANDARD_PACKET_BYTES:
        del values["packet_bytes"]
    if extras:
        values |= named_values(dict(token.split("=", 1) for token in extras), "flows", draft)
    draft.add("flows", row.place, values)
