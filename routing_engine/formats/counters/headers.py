"""Finding the header of a table of counters, and what each column is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from routing_engine.formats.counters.figures import (
    IN,
    OUT,
    Figure,
    figure_headed,
    figure_named,
    may_only_name_a_unit,
    unit_named,
)
from routing_engine.formats.counters.labels import FIELDS, field_of, identity_of
from routing_engine.formats.counters.legends import labels_in
from routing_engine.formats.counters.routers import Routers
from routing_engine.formats.parsing.column_choices import IGNORE, Choice, read_choices
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.parsing.times import has_date
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.tables.decimal_marks import possible_marks
from routing_engine.formats.tables.headings import is_figure, title_unit
from routing_engine.formats.tables.matrix import is_total
from routing_engine.formats.tables.rates import is_measured
from routing_engine.formats.tables.sheet import Row, samples_in
from routing_engine.formats.tables.time_columns import TimeColumns, find_time, heading_note
from routing_engine.formats.tables.wide_series import time_columns_of, with_labels_joined

_PORT_FIELDS = frozenset(("source", "target", "router", "address", "link", "pair"))
_CHOSEN_FIGURES = {"in": IN, "out": OUT, "rate": "", "demand": ""}
# LibreNMS's older list of ports.
_DOWN_AND_UP = {"down": IN, "up": OUT}
# Beside counters, a number under these is how long a poll covers.
_LENGTHS = ("period", "interval")
# Cacti adds a column for each line that it draws without a legend.
_UNNAMED_LINE = re.compile(r"col\d+-\w+")


@dataclass
class Header:
    """A long table has `labels` and `figures` by position, and a wide one `legends`.

    `index` counts the rows above it, and `unit` is the one that they give.
    """

    index: int
    width: int
    time: TimeColumns | None
    unit: str = ""
    labels: dict[int, str] = field(default_factory=dict)
    figures: dict[int, Figure] = field(default_factory=dict)
    legends: dict[int, dict[str, str]] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    has_units_row: bool = False

    @property
    def ends(self) -> list[int]:
        """The columns that no row may stop short of."""
        return [at for at, name in self.labels.items() if _field(name) in ("source", "target")]


def find_header(
    top: Sequence[Row], sheet_name: str, title: str, routers: Routers, draft: Draft
) -> Header | None:
    """Return the first row that heads a long table, or else the fullest that heads a wide one."""
    rows = [(index, row) for index, row in enumerate(top) if not all(map(is_figure, row.cells))]
    found = next(filter(None, (_long(top, index, routers, draft) for index, _ in rows)), None)
    if not found:
        headed = [index for index, row in rows if not any(map(is_figure, row.cells[1:]))]
        wide = filter(None, (_wide(top, index, title or sheet_name, routers) for index in headed))
        found = max(wide, key=lambda header: len(header.legends), default=None)
    if found:
        found.unit = title_unit(top[: found.index], sheet_name)
        for row in top[found.index + 1 : found.index + 2]:
            _take_units(row, found)
    return found


def _take_units(row: Row, header: Header) -> None:
    """The row under the headings may have their units."""
    cells = {at: "".join(map(as_text, row.cells[at : at + 1])) for at in range(header.width)}
    units = {at: unit_named(cells[at].strip("()[]")) for at in (*header.figures, *header.legends)}
    if any(units.values()) and not any(cell[:1].isdecimal() for cell in cells.values()):
        header.has_units_row = True
        for at, unit in units.items():
            if unit and at in header.legends:
                header.legends[at]["unit"] = unit
            elif unit:
                header.figures[at] = header.figures[at]._replace(unit=unit)


def _field(name: str) -> str:
    return (field_of(name) or ("",))[0]


def _long(top: Sequence[Row], index: int, routers: Routers, draft: Draft) -> Header | None:
    headings = [as_text(cell).lstrip("# ") for cell in top[index].cells]
    below, choices = top[index + 1 :], _choices(headings, draft)
    header = Header(index, len(headings), _time(top[index], below, choices))
    has_router = any(_field(heading) == "router" for heading in headings)
    has_down_and_up = _DOWN_AND_UP.keys() <= {heading.casefold() for heading in headings}
    figures = {}
    for at, heading in enumerate(headings):
        is_end = _field(heading) in ("source", "target") and not has_router
        if header.time and at in header.time.positions:
            continue
        if choice := choices.get(at):
            if choice.field in _CHOSEN_FIGURES:
                unit = unit_named(choice.unit) or (figure_named(heading) or Figure()).unit
                figures[at] = Figure(_CHOSEN_FIGURES[choice.field], unit, -1)
            elif choice.field != IGNORE:
                header.labels[at] = choice.field
        elif has_down_and_up and heading.casefold() in _DOWN_AND_UP:
            figures[at] = Figure(_DOWN_AND_UP[heading.casefold()])
        elif not is_end and _field(heading) != "metric" and (figure := figure_headed(heading)):
            figures[at] = figure
        elif _field(heading) and heading not in header.labels.values():
            header.labels[at] = "unit" if _field(heading) == "unit" else heading
    header.figures = _best(figures, headings)
    _find_link_ids(header, headings, below, routers)
    if not header.figures or _PORT_FIELDS.isdisjoint(map(_field, header.labels.values())):
        return None
    used = {
        *header.figures,
        *header.labels,
        *choices,
        *(header.time.positions if header.time else ()),
    }
    header.unused = [heading for at, heading in enumerate(headings) if heading and at not in used]
    draft.columns_used.update(choice.text for choice in choices.values())
    return header


def _choices(headings: Sequence[str], draft: Draft) -> dict[int, Choice]:
    meanings = {*FIELDS, *_CHOSEN_FIGURES, "time", IGNORE}
    return {
        at: choice
        for choice in read_choices(draft.options.columns)
        for at, heading in enumerate(headings)
        if not choice.table and choice.field in meanings and choice.names(heading, at)
    }


def _time(heading: Row, below: Sequence[Row], choices: dict[int, Choice]) -> TimeColumns | None:
    for at, choice in choices.items():
        if choice.field == "time":
            return TimeColumns(at, note=heading_note(as_text(heading.cells[at])))
    cells = ["" if at in choices else cell for at, cell in enumerate(heading.cells)]
    time = find_time(heading._replace(cells=cells), below)
    # The first column may be of times and have no heading, but not of routers named by numbers.
    if not time and not _field(as_text(cells[0])) and 0 not in choices:
        time = time_columns_of(heading._replace(cells=cells), below)
    is_length = time and time.name in _LENGTHS and below and not has_date(time.text(below[0].cells))
    return None if is_length else time


def _best(figures: dict[int, Figure], headings: Sequence[str]) -> dict[int, Figure]:
    """One column for each direction, or else one for both."""
    if all(figure.direction != OUT for figure in figures.values()):
        unsure = [at for at in figures if may_only_name_a_unit(headings[at])]
        figures |= {at: figures[at]._replace(direction="") for at in unsure}
    best: dict[str, int] = {}
    for at in sorted(figures, key=lambda at: figures[at].rank):
        best.setdefault(figures[at].direction, at)
    if len(best) > 1 and "" in best:
        is_chosen = figures[best[""]].rank < 0
        best = {way: at for way, at in best.items() if (way == "") == is_chosen}
    return {at: figures[at] for at in best.values()}


def _find_link_ids(
    header: Header, headings: Sequence[str], below: Sequence[Row], routers: Routers
) -> None:
    """A column headed "id" has links' ids only if each joins its row's ends. It may count rows."""
    column = next((at for at, heading in enumerate(headings) if heading.casefold() == "id"), None)
    if column is None or "link" in map(_field, header.labels.values()):
        return
    topology = routers.topology
    for cells in (row.cells for row in below if samples_in([row], column)):
        link_id = as_text(cells[column])
        named = {routers.named(as_text(cells[at])) for at in header.ends if at < len(cells)}
        link = topology.link(link_id) if link_id in topology.link_index else None
        if not link or (header.ends and named != {link.source, link.target}):
            return
    if header.ends or not header.labels:
        header.labels[column] = "link"


def _wide(top: Sequence[Row], index: int, title: str, routers: Routers) -> Header | None:
    if not (time := time_columns_of(top[index], top[index + 1 :])):
        return None
    headings = with_labels_joined(map(as_text, top[index].cells))
    header = Header(index, len(headings), time)
    title = _title(top[:index], routers) or title
    for at, heading in enumerate(headings):
        if at in time.positions or not heading:
            continue
        # The first row may have units.
        cells = [cell for cell in samples_in(top[index + 1 :], at) if is_measured(cell)]
        is_text = cells and not any(
            is_figure(x) or possible_marks(x) or unit_named(x) for x in cells
        )
        if is_text or is_total(heading) or _UNNAMED_LINE.fullmatch(heading):
            header.unused.append(heading)
        else:
            header.legends[at] = labels_in(heading, title, routers)
    names_a_port = any(
        labels.get("metric") or any(map(routers.named, identity_of(labels, routers.names).routers))
        for labels in header.legends.values()
    )
    return header if names_a_port else None


def _title(rows: Sequence[Row], routers: Routers) -> str:
    """Cacti's export of a graph begins with its title, which names the router and the port."""
    for cells in (list(map(as_text, row.cells)) for row in rows):
        if cells[0].casefold().rstrip(":") == "title":
            return "".join(cells[1:2])
    texts = (as_text(row.cells[0]) for row in rows)
    return next((text for text in texts if "interface" in labels_in(text, "", routers)), "")
