"""A file's tables column by column, for the user to say which is which."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from routing_engine.errors import InputError
from routing_engine.formats.archive import contents, is_archive, unpacked, zip_members
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.column_choices import (
    IGNORE,
    choice_for,
    heading_unit,
    read_choices,
)
from routing_engine.formats.parsing.draft import Draft, Kind
from routing_engine.formats.parsing.fields import DIMENSIONS
from routing_engine.formats.parsing.fields import meaning as meaning_of
from routing_engine.formats.parsing.node_names import draft_on
from routing_engine.formats.parsing.times import is_date
from routing_engine.formats.parsing.traffic_words import names_a_sampling_rate, names_a_strand
from routing_engine.formats.parsing.units import unit_factor
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.readers.attributes import unused_attributes
from routing_engine.formats.readers.detection import decoded, fill, may_be_graph, sheets_in
from routing_engine.formats.tables.columns import settle_columns, time_columns
from routing_engine.formats.tables.headings import Header, kind_by_name
from routing_engine.formats.tables.layouts import Layout, layout_of
from routing_engine.formats.tables.sheet import Row
from routing_engine.formats.tables.suggestions import MOST_COLUMNS, suggest, unknown_table
from routing_engine.formats.tables.time_columns import time_cell, time_heading
from routing_engine.model.network import Topology

_SAMPLES, _LONGEST_SAMPLE, _MOST_TABLES = 3, 40, 10


@dataclass(frozen=True)
class Column:
    """`name` is what a choice calls it: its heading, or else its number, as "#3".

    `meaning` is "ignore" if it is not used. One that is `suggested` is not in force until chosen.
    `file_unit` is the one that the heading, a row of units or the title gives, whatever is chosen.

    One that `is_open` is left to the reader, which may find in its values a time, separate traffic
    or cause for a doubt. To send its "ignore" back as a choice would stop that.
    """

    name: str
    samples: list[str]
    meaning: str
    unit: str
    chosen: bool
    suggested: bool
    file_unit: str = ""
    is_open: bool = False


@dataclass(frozen=True)
class Table:
    """`sheet` is "" in a text file."""

    file: str
    sheet: str
    kind: Kind
    understood: bool
    columns: list[Column]


def describe_tables(
    data: bytes,
    file_name: str,
    wanted: Kind,
    options: ReadOptions = DEFAULT_OPTIONS,
    topology: Topology | None = None,
) -> list[Table]:
    """Return each list of links, flows or nodes, also if the file cannot be read as it stands.

    A graph's are the attributes of its edges that are not understood. A matrix has none. Of a zip,
    only the first file counts.
    """
    draft = draft_on(topology or Topology((), ()), file_name, options, wanted)
    layouts: list[Layout] = []
    with suppress(InputError):
        if is_archive(data := unpacked(data, file_name)):
            data = next(contents(zip_members(data, file_name), file_name))[1]
        for sheet in sheets_in(data, draft)[:_MOST_TABLES]:
            layouts.append(layout_of(sheet, draft))
        if not layouts and wanted == "links":
            return _edge_attributes(data, draft)
    is_lacking = not any(
        x.header.kind == wanted if x.header else x.matrix or x.wide for x in layouts
    )
    tables = []
    for layout in layouts:
        if layout.header and len(layout.header.headings) <= MOST_COLUMNS:
            tables.append(_understood(layout, draft))
        elif not (layout.header or layout.matrix or layout.wide) and unknown_table(layout.top):
            tables.append(_unknown(layout, draft, is_lacking))
            is_lacking = False
    return tables


def _edge_attributes(data: bytes, draft: Draft) -> list[Table]:
    graph = Draft(draft.file_name, replace(draft.options, columns=()), with_flows=False)
    if may_be_graph(text := decoded(data, graph)):
        fill(graph, text)
    choices, columns = read_choices(draft.options.columns), []
    for name, sample in list(unused_attributes(graph).items())[:MOST_COLUMNS]:
        choice = choice_for(choices, name, None, "links")
        meaning, unit = (choice.field, choice.unit) if choice else (IGNORE, "")
        samples = [as_text(sample)[:_LONGEST_SAMPLE]]
        columns.append(Column(name, samples, meaning, unit, bool(choice), suggested=False))
    return [Table(draft.file_name, "", "links", True, columns)] if columns else []


def _understood(layout: Layout, draft: Draft) -> Table:
    header = layout.header
    assert header
    below = layout.top[header.index + 1 :]
    time = time_columns(header, below)
    time = time if time and time.is_firm else None
    settled = settle_columns(layout.top, header, time, layout.sheet, draft)
    meanings = {
        i: (column.field, _known(column.unit, column.field)) for i, column in settled.used.items()
    }
    meanings |= dict.fromkeys(time.positions if time else (), ("time", ""))
    unchosen = settle_columns(layout.top, _without_units_chosen(header), time, layout.sheet, draft)
    units = {i: _known(column.unit, column.field) for i, column in unchosen.used.items()}
    columns = [
        Column(
            name,
            samples,
            *meanings.get(i, (IGNORE, "")),
            chosen=i in header.choices,
            suggested=False,
            file_unit=units.get(i, ""),
        )
        for i, name, samples in _named(header.headings, below[settled.has_units_row :])
    ]
    if header.kind == "flows":
        columns = [_left_open(column, is_series=bool(time)) for column in columns]
    return Table(draft.file_name, layout.sheet.name, header.kind, True, columns)


def _left_open(column: Column, is_series: bool) -> Column:
    """Of a table of flows. A column that vies for a meaning is not, or it might win unseen."""
    if column.chosen or column.meaning != IGNORE:
        return column
    has_times = time_heading(column.name) or any(map(is_date, column.samples))
    if has_times and not is_series:
        return replace(column, meaning="time_if_it_varies", is_open=True)
    if meaning_of(column.name, "flows"):
        return column
    if names_a_sampling_rate(column.name):
        return replace(column, meaning="not_yet_chosen", is_open=True)
    if is_series and names_a_strand(column.name):
        return replace(column, meaning="separate_traffic", is_open=True)
    return replace(column, is_open=True)


def _without_units_chosen(header: Header) -> Header:
    unchosen = {
        i: column._replace(unit=heading_unit(header.headings[i], column.field))
        for i, column in header.columns.items()
        if i in header.choices and column.field in DIMENSIONS and header.choices[i].unit
    }
    return replace(header, columns=header.columns | unchosen)


def _unknown(layout: Layout, draft: Draft, with_suggestions: bool) -> Table:
    headings, below = unknown_table(layout.top) or ([], [])
    kind = kind_by_name(layout.sheet.name, draft.wanted)
    suggested = suggest(headings, below, kind, draft.node_names) if with_suggestions else {}
    choices = read_choices(draft.options.columns)
    chosen = {i: c for i, name in enumerate(headings) if (c := choice_for(choices, name, i, kind))}
    taken = {choice.field for choice in chosen.values()}
    columns = []
    for i, name, samples in _named(headings, list(below)):
        if i in chosen:
            columns.append(Column(name, samples, chosen[i].field, chosen[i].unit, True, False))
        elif (field := suggested.get(i)) and field not in taken:
            unit = _known(heading_unit(name, field), field) if field in DIMENSIONS else ""
            columns.append(Column(name, samples, field, unit, False, True))
        else:
            columns.append(Column(name, samples, IGNORE, "", False, False))
    if kind == "flows":
        is_series = any(column.meaning == "time" for column in columns)
        columns = [_left_open(column, is_series) for column in columns]
    return Table(draft.file_name, layout.sheet.name, kind, False, columns)


def _known(unit: str, field: str) -> str:
    return unit if field in DIMENSIONS and unit_factor(unit, DIMENSIONS[field]) else ""


def _named(headings: list[str], below: list[Row]) -> Iterator[tuple[int, str, list[str]]]:
    for position, heading in enumerate(headings):
        texts = dict.fromkeys(filter(None, (time_cell(row.cells, position) for row in below)))
        samples = [text[:_LONGEST_SAMPLE] for text in texts][:_SAMPLES]
        if heading or samples:
            is_own = heading and headings.count(heading) == 1
            yield position, heading if is_own else f"#{position + 1}", samples
