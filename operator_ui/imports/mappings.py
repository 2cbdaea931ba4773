"""An import's tables column by column, and saving what the user says of them for next time."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.imports.sources import Sources
from operator_ui.models import ColumnMapping, SourceFile, User
from operator_ui.services import audit
from routing_engine.errors import InputError
from routing_engine.formats import ReadOptions
from routing_engine.formats.described_tables import Column, Table, describe_tables
from routing_engine.formats.parsing.column_choices import (
    IGNORE,
    MEANINGS,
    UNITS,
    Choice,
    heading_unit,
    read_choices,
)
from routing_engine.formats.parsing.draft import Kind
from routing_engine.formats.parsing.node_names import folded
from routing_engine.formats.parsing.traffic_words import amount_in
from routing_engine.formats.parsing.units import is_total_of_data
from routing_engine.formats.parsing.values import UNIT_OPTIONS
from routing_engine.model.records import Record

_PERIODS = ("min", "5min", "h", "day")


class MappingInUseError(ConflictError):
    """Saving under this name would replace what it says of some columns."""


def tables_of(sources: Sources, options: ReadOptions) -> list[Table]:
    files: list[tuple[SourceFile | None, Kind]] = [
        (sources.network, "links"),
        (sources.nodes, "nodes"),
        (sources.links, "links"),
        (sources.flows, "flows"),
    ]
    network = sources.topology.load() if sources.topology else None
    return [
        table
        for file, kind in files
        if file
        for table in describe_tables(bytes(file.content), file.name, kind, options, network)
    ]


def with_recognised(sources: Sources, options: ReadOptions) -> tuple[ReadOptions, list[str]]:
    """Add the choices that were saved for a table with these headings. Also returns their names."""
    saved = [(each.name, table) for each in ColumnMapping.objects.all() for table in each.tables]
    saved.sort(key=lambda named: -len(named[1]["headings"]))
    recognised, names = [], []
    for table in tables_of(sources, options) if saved else ():
        headings = {column.name for column in table.columns}
        for name, known in saved:
            if headings >= set(known["headings"]) and (table.sheet or known["kind"] == table.kind):
                recognised.append(known)
                names.append(name)
                break
    return _with_saved(options, recognised, (), sources), list(dict.fromkeys(names))


def with_chosen(
    options: ReadOptions, columns: Sequence[str], mapping: str = "", sources: Sources | None = None
) -> ReadOptions:
    """The columns that are given now amend the saved mapping, as do units stated in `sources`."""
    saved = ColumnMapping.objects.filter(name=mapping).first() if mapping else None
    if mapping and not saved:
        raise InputError(f"mapping: none is saved as {mapping!r}")
    return _with_saved(options, saved.tables if saved else [], columns, sources)


def _with_saved(
    options: ReadOptions, saved: Sequence[Record], given: Sequence[str], sources: Sources | None
) -> ReadOptions:
    choices = [(known, each) for known in saved for each in _choices(known)]
    options = replace(options, columns=(*(choice.text for _, choice in choices), *given))
    has_units = any(choice.unit for _, choice in choices)
    found: dict[tuple[Kind | None, str], Column] = {
        (table.kind, folded(column.name)): column
        for table in (tables_of(sources, options) if sources and has_units else ())
        for column in table.columns
    }
    texts = (
        _with_unit_in_force(choice, known, found.get((choice.table, choice.heading)), options)
        for known, choice in choices
    )
    return replace(options, columns=(*texts, *given))


def _with_unit_in_force(
    choice: Choice, known: Record, column: Column | None, options: ReadOptions
) -> str:
    """A saved unit is about an earlier file, so it yields to any that is stated for this one.

    It still corrects a file that states the same wrong unit as the earlier one did.
    """
    if not choice.unit:
        return choice.text
    without_unit = f"{choice.text.rpartition('=')[0]}={choice.field}"
    if column and column.file_unit:
        then = known.get("file_units", {}).get(column.name, heading_unit(column.name, choice.field))
        if column.file_unit != then or column.file_unit == choice.unit:
            return without_unit
    asked = getattr(options, UNIT_OPTIONS[choice.field]) if choice.field in UNIT_OPTIONS else None
    return f"{without_unit}:{asked or choice.unit}"


def _choices(known: Record) -> tuple[Choice, ...]:
    return read_choices(tuple(known["columns"]))


def describe(tables: Sequence[Table], mappings: Sequence[str] = ()) -> Record:
    """All that the editor of columns needs."""
    described = list(map(asdict, tables))
    units = UNITS | {"demand": tuple(dict.fromkeys((*UNITS["demand"], *_totals_over_time(tables))))}
    return {"tables": described, "mappings": list(mappings), "meanings": MEANINGS, "units": units}


def _totals_over_time(tables: Sequence[Table]) -> Iterator[str]:
    """A column of gigabytes needs its period, in its own unit."""
    for table in tables:
        for column in table.columns if table.kind == "flows" else ():
            if is_total_of_data(amount := amount_in(column.name)):
                yield from (f"{amount}/{period}" for period in _PERIODS)


@transaction.atomic
def save(user: User, name: str, tables: Sequence[Table], may_replace: bool | None = None) -> None:
    """Add the tables to the mapping of that name, in place of any that they contradict.

    Left open, `may_replace` is true of the user's own mapping.
    """
    mapping, _ = ColumnMapping.objects.select_for_update().get_or_create(
        name=name, defaults={"tables": [], "created_by": user}
    )
    before, mapping.tables = mapping.columns, _amended(user, mapping, tables, may_replace)
    mapping.save(update_fields=["tables"])
    replaced = [text for text in before if text not in mapping.columns]
    audit.record(user, "column_mapping.saved", mapping, replaced=replaced)


def check_saving(user: User, name: str, tables: Sequence[Table], may_replace: bool | None) -> None:
    """Raise what `save` would, before a long file is read in vain."""
    if mapping := ColumnMapping.objects.filter(name=name).first():
        _amended(user, mapping, tables, may_replace)


def _amended(
    user: User, mapping: ColumnMapping, tables: Sequence[Table], may_replace: bool | None
) -> list[Record]:
    records = [
        _record(table)
        for table in tables
        if table.understood and any(column.chosen for column in table.columns)
    ]
    if not records:
        raise InputError("There is no mapping to save, as no column's meaning has been chosen.")
    is_own = mapping.created_by_id == user.pk
    if not (is_own or user.is_administrator):
        raise InputError(f"The mapping “{mapping}” is someone else's; choose another name.")
    now = {(c.table, c.heading): (c.field, c.unit) for new in records for c in _choices(new)}
    kept, contradicted = [], list[str]()
    for known in mapping.tables:
        differing = [
            c.text
            for c in _choices(known)
            if now.get((c.table, c.heading)) not in (None, (c.field, c.unit))
        ]
        contradicted += differing
        is_repeated = any(
            (new["kind"], set(new["headings"])) == (known["kind"], set(known["headings"]))
            for new in records
        )
        kept += [] if differing or is_repeated else [known]
    if contradicted and not (is_own if may_replace is None else may_replace):
        raise MappingInUseError(
            f"The mapping “{mapping}” already says {', '.join(contradicted)}. "
            "Choose another name, or agree to replace it.",
            columns=mapping.columns,
        )
    # Raises if the mapping has grown too long to be used.
    read_choices(tuple(text for table in (*kept, *records) for text in table["columns"]))
    return [*kept, *records]


def _record(table: Table) -> Record:
    return {
        "kind": table.kind,
        "headings": [column.name for column in table.columns],
        "columns": [
            f"{table.kind}:{column.name}={column.meaning}" + f":{column.unit}" * bool(column.unit)
            for column in table.columns
            if column.meaning in (IGNORE, *MEANINGS[table.kind]) and not column.is_open
        ],
        "file_units": {column.name: column.file_unit for column in table.columns if column.unit},
    }
