"""Finding a table's header, and what kind of table it heads."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Any

from routing_engine.formats.parsing.column_choices import CHOSEN, Choice, choice_for, chosen_meaning
from routing_engine.formats.parsing.draft import Kind
from routing_engine.formats.parsing.fields import BY_WORDS, Meaning, meaning
from routing_engine.formats.parsing.heading_words import is_bare_device, is_neighbour
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.units import Dimension, split_quantity, unit_in
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.sheet import Row

HEADER_SEARCH_ROWS = 50

_SHEET_NAMES: dict[Kind, str] = {
    "flows": "flow|demand|traffic",
    "links": "link|edge|circuit|topolog",
    "nodes": "node|site|router",
}
_TELLING_FIELDS: dict[Kind, set[str]] = {
    "flows": {"demand", "time"},
    "links": {"capacity", "delay", "round_trip", "length", "igp_cost"},
}
_OF_NODES = {"latitude", "x", "position", "latitude_first", "terminal", "sid_index"}
_ENDS = {"source", "target"}
_WIDEST_TWO_ROWS = 200


@dataclass(frozen=True)
class Header:
    """`index` counts the rows above its last, and `depth` its own rows, which may be none.

    `columns` has the recognised ones, by position, and `choices` the user's choices that applied.
    """

    index: int
    kind: Kind
    columns: dict[int, Meaning]
    headings: list[str]
    choices: dict[int, Choice]
    depth: int = 1

    @property
    def fields(self) -> set[str]:
        return {column.field for column in self.columns.values()}

    @property
    def may_be_a_link(self) -> bool:
        """Its ends are letters, as are those of a row from A to B."""
        return sum(len(c.name) == 1 for c in self.columns.values() if c.field in _ENDS) >= 2


def kind_by_name(sheet_name: str, otherwise: Kind) -> Kind:
    named = (kind for kind, words in _SHEET_NAMES.items() if re.search(words, sheet_name.lower()))
    return next(named, otherwise)


def find_header(
    rows: Sequence[Row], wanted: Kind, sheet_name: str = "", choices: Sequence[Choice] = ()
) -> Header | None:
    """Return the fullest header among the rows: a title may happen to read as a thin one."""
    expected = kind_by_name(sheet_name, wanted)
    singles = {
        index: header
        for index, depth, headings in _candidates(rows, choices)
        if (header := header_of(headings, expected, choices, index, depth))
        and not _names_rows(header, rows[index + 1 :])
    }
    first = min((index for index in singles if singles[index].fields >= _ENDS), default=0)
    singles = {i: header for i, header in singles.items() if i <= first or not header.may_be_a_link}
    doubles = (
        header_of(_joined(upper.cells, lower.cells), expected, choices, index, 2)
        for index, (upper, lower) in enumerate(pairwise(rows), 1)
        if _is_two_rows(upper.cells, lower.cells, singles.get(index - 1))
    )
    fuller = [
        header
        for header in filter(None, doubles)
        if header.index not in singles or len(header.fields) > len(singles[header.index].fields)
    ]
    return max([*fuller, *singles.values()], key=lambda header: len(header.fields), default=None)


def flows_header(rows: Sequence[Row], index: int, choices: Sequence[Choice]) -> Header:
    """Read this row as the header of a table of flows, whatever it lacks."""
    cells = rows[index].cells
    if any(map(is_figure, cells)):
        return _as("flows", [f"#{n}" for n in range(1, len(cells) + 1)], choices, index - 1, 0)
    return _as("flows", list(map(as_text, cells)), choices, index, 1)


def title_unit(titles: Sequence[Row], sheet_name: str, dimension: Dimension = "rate") -> str:
    cells = [sheet_name, *(as_text(cell) for row in titles for cell in row.cells)]
    return unit_in(", ".join(cells), dimension)


def is_figure(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(split_quantity(cell.replace(",", "")))


def _candidates(
    rows: Sequence[Row], choices: Sequence[Choice]
) -> Iterator[tuple[int, int, list[str]]]:
    if any(re.fullmatch(r"#\d+", choice.heading) for choice in choices):
        # By number any row would do, so it is the first of the table's width.
        width = max((len(row.cells) for row in rows), default=0)
        for index, row in enumerate(rows):
            if len(row.cells) == width and any(map(is_figure, row.cells)):
                yield index - 1, 0, [f"#{n}" for n in range(1, width + 1)]
                return
            if 2 * sum(cell != "" for cell in row.cells) > width:
                yield index, 1, list(map(as_text, row.cells))
                return
    for index, row in enumerate(rows):
        # No heading starts with a digit, and a wide table has many numbers.
        yield index, 1, [as_text(cell) if isinstance(cell, str) else "" for cell in row.cells]


def _is_two_rows(upper: list[Any], lower: list[Any], alone: Header | None) -> bool:
    """The upper one's headings span several columns, so it has gaps or repeats.

    If it is a header `alone`, the lower one must not be a link: "Router" is under both ends.
    """
    if len(upper) > _WIDEST_TWO_ROWS or any(is_figure(cell) for cell in (*upper, *lower)):
        return False
    if alone:
        ends = [i for i, column in alone.columns.items() if column.field in _ENDS]
        under = {lower[i] for i in ends if i < len(lower) and lower[i] != upper[i]}
        if not ends or (len(under) > 1 and len(ends) == len({upper[i] for i in ends})):
            return False
    named = [cell for cell in upper if cell != ""]
    return len(set(named)) >= 2 and len(set(named)) < max(len(upper), len(lower))


def _joined(upper: list[Any], lower: list[Any]) -> list[str]:
    headings, group = [], ""
    for above, below in zip_longest(map(as_text, upper), map(as_text, lower), fillvalue=""):
        group = above or group
        forms = [f"{group} {below}".strip(), f"{above} ({below})", below] if below else [above]
        known = (form for form in forms if any(meaning(form, kind) for kind in _SHEET_NAMES))
        headings.append(next(known, forms[0]))
    return headings


def header_of(
    headings: list[str], expected: Kind, choices: Sequence[Choice], index: int = 0, depth: int = 1
) -> Header | None:
    headers = {kind: _as(kind, headings, choices, index, depth) for kind in _SHEET_NAMES}
    links, flows, nodes = headers["links"], headers["flows"], headers["nodes"]
    possible = [
        h for h in (flows, links) if h.fields >= _ENDS and not _heads_matrix(h, links, flows)
    ]
    if len(possible) == 2:
        lead = _evidence(flows, links, flows) - _evidence(links, links, flows)
        return flows if lead > 0 or (lead == 0 and expected == "flows") else links
    if possible:
        return possible[0]
    is_described = nodes.fields & _OF_NODES or expected == "nodes"
    return nodes if nodes.fields & {"id", "label", "router_id"} and is_described else None


def _evidence(header: Header, links: Header, flows: Header) -> int:
    """A bandwidth alone could be either kind's. Beside a column of traffic, it is a capacity."""
    other = flows if header is links else links
    telling = {i: c for i, c in header.columns.items() if c.field in _TELLING_FIELDS[header.kind]}
    if any(column.rank == CHOSEN for column in telling.values()):
        return 2
    has_traffic = any(
        c.field == "demand" and i not in links.columns for i, c in flows.columns.items()
    )
    return any(i not in other.columns or (header is links and has_traffic) for i in telling)


def _as(
    kind: Kind, headings: list[str], choices: Sequence[Choice], index: int, depth: int
) -> Header:
    columns, chosen = {}, {}
    for position, heading in enumerate(headings):
        if choice := choice_for(choices, heading, position, kind):
            chosen[position], found = choice, chosen_meaning(choice, heading)
        else:
            found = meaning(heading, kind) if heading and not heading[0].isdigit() else None
        if found:
            columns[position] = found
    if kind != "nodes":
        _find_lacking_ends(columns, headings, chosen)
    return Header(index, kind, columns, headings, chosen, depth)


def _find_lacking_ends(
    columns: dict[int, Meaning], headings: list[str], chosen: dict[int, Choice]
) -> None:
    """With nothing better, "Source name" is the source, and so is "Device" beside "Neighbour"."""
    for end in _ENDS - {column.field for column in columns.values()}:
        for position, column in columns.items():
            if column.field == f"{end}_label":
                columns[position] = column._replace(field=end)
    if all(column.field != "source" for column in columns.values()) and any(
        column.field == "target" and is_neighbour(headings[i]) for i, column in columns.items()
    ):
        bare = [i for i, name in enumerate(headings) if i not in chosen and is_bare_device(name)]
        columns |= {i: Meaning("source", BY_WORDS, headings[i]) for i in bare}


def _heads_matrix(header: Header, *kinds: Header) -> bool:
    """Columns A and B are a link's ends beside a capacity or the like; otherwise, nodes."""
    return header.may_be_a_link and all(each.fields <= _ENDS for each in kinds)


def _names_rows(header: Header, below: Sequence[Row]) -> bool:
    """Nodes may be called "Site A" and "Site B": then those head rows too, as in a matrix."""
    targets = {folded(header.headings[i]) for i, c in header.columns.items() if c.field == "target"}
    firsts = (next((cell for cell in row.cells if cell != ""), "") for row in below)
    starts = {folded(as_text(cell)) for cell in firsts} - {
        folded(next(filter(None, header.headings)))
    }
    return header.fields <= _ENDS and not header.choices and not targets.isdisjoint(starts)
